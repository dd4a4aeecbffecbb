//! A texture with its inner workings drawn on it.

use std::collections::HashMap;

use crate::geometry::extent::Extent;
use crate::geometry::{Point, point};
use crate::guard::spelling::{INSPECT, phrase};
use crate::picture::colour::{LEVEL, Rgba8};
use crate::{AnyTexture, Error, Fbt, MipMap, Result, Rgba, Silmap, Texture, Umb};

/// A view of a texture's inner workings, drawn over it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Overlay {
    /// .fbt: each region of each texel in a colour of its own.
    Regions,
    /// .fbt baked for inspection: the samples that were invalidated.
    #[cfg_attr(feature = "cli", value(alias = "invalidated"))]
    Invalid,
    /// .silmap: the cells that could not hold their edges.
    Overfull,
    /// The texels or cells; for a .silmap, the deformed grid.
    #[cfg_attr(feature = "cli", value(alias = "cells"))]
    Grid,
    /// The edges: curves, boundaries or outlines.
    #[cfg_attr(feature = "cli", value(alias = "boundaries", alias = "outlines"))]
    Features,
    /// .fbt baked for inspection: a line to where each hole's colour came from.
    Holes,
}

const GRID: Rgba = Rgba([0.0, 0.3, 0.55, 0.55]);
const FEATURE: Rgba = Rgba([1.0, 0.0, 1.0, 1.0]);
const ALARM: Rgba = Rgba([0.45, 0.0, 0.0, 0.45]);
const LINK: Rgba = Rgba([0.0, 0.85, 0.2, 1.0]);
const SOLVED: Rgba = Rgba([1.0, 0.75, 0.0, 1.0]);

pub(crate) struct Overlaid<'a> {
    texture: &'a AnyTexture,
    overlays: Vec<Overlay>,
    /// By source pixel: the way to where its colour came from, in pixels.
    holes: HashMap<[i32; 2], Point>,
}

/// A pixel of the output, in some grid's units.
#[derive(Clone, Copy)]
struct Pen {
    at: Point,
    width: f64,
}

impl Pen {
    fn new(uv: [f32; 2], size: [f32; 2], grid: Extent) -> Self {
        let scaled = |v: [f32; 2]| Point::from([0, 1].map(|i| v[i] * grid[i] as f32));
        Self { at: scaled(uv), width: scaled(size).x.abs().max(scaled(size).y.abs()).max(1e-9) }
    }

    /// How much of the pixel a line about one pixel wide covers, `distance` away.
    fn line(self, distance: f64) -> f32 {
        (1.1 - distance / self.width).clamp(0.0, 1.0) as f32
    }

    fn segment(self, a: Point, b: Point) -> f32 {
        self.line(self.at.distance_to_segment(a, b))
    }

    fn square_grid(self) -> f32 {
        self.line((self.at.x - self.at.x.round()).abs().min((self.at.y - self.at.y.round()).abs()))
    }
}

impl<'a> Overlaid<'a> {
    pub fn new(texture: &'a AnyTexture, overlays: &[Overlay]) -> Result<Self> {
        for overlay in overlays {
            let needs = match (overlay, texture) {
                (Overlay::Grid, _)
                | (Overlay::Regions, AnyTexture::Fbt(_))
                | (Overlay::Overfull, AnyTexture::Silmap(_)) => continue,
                (Overlay::Invalid | Overlay::Holes, AnyTexture::Fbt(fbt))
                    if !fbt.holes.is_empty() =>
                {
                    continue;
                }
                (Overlay::Invalid | Overlay::Holes, _) => {
                    phrase!("a .fbt baked with {INSPECT} from an image with edges")
                }
                (Overlay::Features, AnyTexture::Image(_)) => "a baked texture",
                (Overlay::Features, _) => continue,
                (Overlay::Regions, _) => "a .fbt",
                (Overlay::Overfull, _) => "a .silmap",
            };
            return Err(Error::Input(format!(
                "the overlay {} needs {needs}",
                format!("{overlay:?}").to_lowercase()
            )));
        }
        let pixel = |u, v| Pen::new([u, v], [0.0; 2], Extent(texture.layout().size)).at;
        let hole = |&[u, v, from_u, from_v]: &[f32; 4]| {
            ([pixel(u, v).x as i32, pixel(u, v).y as i32], pixel(from_u, from_v) - pixel(u, v))
        };
        let holes = if let AnyTexture::Fbt(fbt) = texture {
            fbt.holes.iter().map(hole).collect()
        } else {
            HashMap::new()
        };
        let mut overlays = overlays.to_vec();
        overlays.sort();
        Ok(Self { texture, overlays, holes })
    }

    fn on_fbt(&self, fbt: &Fbt, overlay: Overlay, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        let (pen, pixel) =
            (Pen::new(uv, size, fbt.map.grid), Pen::new(uv, size, Extent(fbt.layout().size)));
        let leaf = fbt.index().leaf_at(fbt.index().to_texels(uv).into()).rect;
        match overlay {
            Overlay::Grid => {
                let sides = [
                    pen.at.x - leaf.left,
                    pen.at.y - leaf.top,
                    leaf.right - pen.at.x,
                    leaf.bottom - pen.at.y,
                ];
                GRID * pen.line(sides.into_iter().fold(f64::MAX, f64::min))
            }
            Overlay::Regions => {
                let name = [
                    fbt.index().paint_at(uv),
                    (leaf.left * 256.0) as u32,
                    (leaf.top * 256.0) as u32,
                ]
                .map(u32::to_le_bytes);
                Rgba::from(Rgba8(crate::container::crc32(name.as_flattened()) | 0xff40_4040)) * 0.8
            }
            Overlay::Features => {
                // Level edges and those on texel sides are not stored as curves, so this looks
                // for what they do: part two regions of different colour.
                let around = [[-1.0, 0.0], [1.0, 0.0], [0.0, -1.0], [0.0, 1.0]]
                    .map(|step| [0, 1].map(|i| uv[i] + step[i] * size[i]));
                FEATURE
                    * (0.5
                        * around.into_iter().filter(|&other| parts(fbt, uv, other)).count() as f32)
                        .min(1.0)
                        .sqrt()
            }
            Overlay::Invalid
                if self.holes.contains_key(&[pixel.at.x as i32, pixel.at.y as i32]) =>
            {
                ALARM
            }
            Overlay::Holes => Extent::square(9).positions().fold(Rgba::CLEAR, |drawn, [x, y]| {
                let at = [pixel.at.x as i32 + x as i32 - 4, pixel.at.y as i32 + y as i32 - 4];
                let centre = point(f64::from(at[0]) + 0.5, f64::from(at[1]) + 0.5);
                let Some(&way) = self.holes.get(&at) else { return drawn };
                let dot = pixel.line(((pixel.at - centre).length() - 0.1).max(0.0));
                drawn.over(
                    if way.length() < 0.5 { SOLVED } else { LINK }
                        * dot.max(pixel.segment(centre, centre + way)),
                )
            }),
            _ => Rgba::CLEAR,
        }
    }
}

/// Whether a visible edge lies between two points.
fn parts(fbt: &Fbt, mut a: [f32; 2], mut b: [f32; 2]) -> bool {
    if fbt.index().paint_at(a) == fbt.index().paint_at(b) {
        return false;
    }
    for _ in 0..6 {
        let middle = [0, 1].map(|i| 0.5 * (a[i] + b[i]));
        *(if fbt.index().paint_at(middle) == fbt.index().paint_at(a) { &mut a } else { &mut b }) =
            middle;
    }
    (fbt.sample(a) - fbt.sample(b)).peak() > 4.0 * LEVEL
}

fn on_silmap(silmap: &Silmap, overlay: Overlay, uv: [f32; 2], size: [f32; 2]) -> Rgba {
    let (cell, at) = silmap.locate(uv);
    let (pen, star, boundaries) = (
        Pen { at: at.into(), ..Pen::new(uv, size, Extent(silmap.grid())) },
        silmap.star(cell),
        silmap.boundaries(cell),
    );
    let arms = || {
        star.upright
            .into_iter()
            .chain(star.level)
            .zip(boundaries.upright.into_iter().chain(boundaries.level))
    };
    let ink = |all: bool| {
        arms()
            .filter(|arm| all || arm.1)
            .map(|arm| pen.segment(star.centre, arm.0))
            .fold(0.0, f32::max)
    };
    match overlay {
        Overlay::Grid => GRID * ink(true),
        Overlay::Features => FEATURE * ink(false),
        _ => ALARM * f32::from(silmap.is_overfull(cell)),
    }
}

fn on_umb(umb: &Umb, overlay: Overlay, uv: [f32; 2], size: [f32; 2]) -> Rgba {
    if overlay == Overlay::Grid {
        return GRID * Pen::new(uv, size, Extent::square(umb.levels[0].side)).square_grid();
    }
    for umbrella in umb.around(0, uv) {
        let Some(sector) = umb.sector(umbrella, umbrella.local(uv), 0.0) else { continue };
        let pen = Pen {
            at: umbrella.local(uv).into(),
            width: (size[0].max(size[1]) * umbrella.density()).into(),
        };
        let [a, b] = sector
            .vertices
            .map(|i| Point::from(umb.spokes[i]) * umb.radii[umbrella.outline as usize + i].into());
        if pen.segment(a, b) > 0.0 || sector.along[0] + sector.along[1] < 1.0 {
            return FEATURE * pen.segment(a, b);
        }
    }
    Rgba::CLEAR
}

impl Texture for Overlaid<'_> {
    fn sample(&self, uv: [f32; 2]) -> Rgba {
        self.texture.sample(uv)
    }

    fn sample_box(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        let inside = self.layout().fold(uv);
        let drawn = self.overlays.iter().map(|&overlay| match self.texture {
            AnyTexture::Fbt(fbt) => self.on_fbt(fbt, overlay, inside, size),
            AnyTexture::Silmap(silmap) => on_silmap(silmap, overlay, inside, size),
            AnyTexture::Umb(umb) => on_umb(umb, overlay, inside, size),
            AnyTexture::Image(image) => {
                GRID * Pen::new(inside, size, Extent(image.size())).square_grid()
            }
        });
        drawn.fold(self.texture.sample_box(uv, size), |below, top| top.over(below))
    }

    fn mips(&self) -> &MipMap {
        self.texture.mips()
    }
}
