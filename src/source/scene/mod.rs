//! A drawing as layers of paint inside outlines. Its colour is evaluated, never rasterised.

mod inks;
mod lattice;
mod live;
mod mosaic;
mod ops;
mod paint;
mod pixel_lattice;
mod program;
#[cfg(test)]
mod tests;
mod traced;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use lattice::{PICTURE_DENSITY, fine_density};
pub(crate) use live::{Claim, Rank};
pub(crate) use mosaic::{Mosaic, MosaicPart, PartContent};
pub(crate) use ops::{Binary, Blend, Recolour, Unary, transfer};
pub(crate) use paint::{GradientShape, ImagePaint, Interpolation, Ramp, Spread};
pub(crate) use program::Take;
pub(crate) use traced::Traced;

use super::ink::{Inks, Painter, Plan};
use crate::geometry::Rect;
use crate::partition::{Outline, OutlineId};
use crate::{Encoding, Rgba};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LayerId(u32);

pub(crate) enum Layer {
    Colour(Rgba),
    Ramp(Ramp),
    ImagePaint(ImagePaint),
    Mosaic(Mosaic),
    /// In each region, one of its sides stands for it.
    Traced(Traced),
    /// A layer inside an outline, and nothing outside it.
    Fill(OutlineId, LayerId),
    /// A paint that its region's colour may replace.
    Claimed(Claim, LayerId),
    /// From the bottom up.
    Stack(Vec<Stacked>),
    /// A layer that several others use, as in a filter, and that is worked out once.
    Shared(LayerId),
    Unary(Unary, LayerId),
    /// The first layer is on top.
    Binary(Binary, LayerId, LayerId),
}

/// A member of a stack. It is clear wherever none of its outlines covers.
pub(crate) struct Stacked {
    pub layer: LayerId,
    pub blend: Binary,
    pub outlines: Range<u32>,
}

/// Layers refer only to earlier ones, and the last is the drawing.
#[derive(Default)]
pub(crate) struct Scene {
    layers: Vec<Layer>,
    pub recolours: Vec<Recolour>,
    pub regions: live::SceneRegions,
}

/// One take of a scene, in sRGB.
pub(crate) struct SceneTake {
    pub scene: Arc<Scene>,
    pub take: Take,
}

impl Painter for SceneTake {
    fn inks<'a>(&'a self, outlines: &'a [Outline], plan: Plan, texels: Rect) -> Box<dyn Inks + 'a> {
        let inks = inks::SceneInks::new(&self.scene, outlines, Encoding::Srgb, plan, texels);
        Box::new(inks.for_take(self.take))
    }
}

/// A scene within one region, where each traced image shows one side.
#[derive(Clone, Copy)]
struct Layers<'a> {
    scene: &'a Scene,
    sides: &'a [(LayerId, Layer)],
}

impl<'a> Layers<'a> {
    fn get(self, id: LayerId) -> &'a Layer {
        let side = self.sides.iter().find(|side| side.0 == id);
        side.map_or_else(|| self.scene.layer(id), |side| &side.1)
    }
}

impl Scene {
    fn with<'a>(&'a self, sides: &'a [(LayerId, Layer)]) -> Layers<'a> {
        Layers { scene: self, sides }
    }

    pub fn add(&mut self, layer: Layer) -> LayerId {
        self.layers.push(layer);
        LayerId(self.layers.len() as u32 - 1)
    }

    fn layer(&self, id: LayerId) -> &Layer {
        &self.layers[id.0 as usize]
    }

    /// Whether a paint hides what is under it.
    pub fn is_opaque(&self, id: LayerId) -> bool {
        match self.layer(id) {
            Layer::Colour(colour) => colour.alpha() == 1.0,
            Layer::Ramp(ramp) => ramp.is_opaque(),
            Layer::Claimed(_, paint) => self.is_opaque(*paint),
            _ => false,
        }
    }

    pub fn inks<'a>(
        &'a self,
        outlines: &'a [Outline],
        encoding: Encoding,
        plan: Plan,
        tile: Rect,
    ) -> Box<dyn Inks + 'a> {
        Box::new(inks::SceneInks::new(self, outlines, encoding, plan, tile))
    }
}
