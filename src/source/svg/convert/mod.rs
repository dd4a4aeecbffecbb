//! Converting: from usvg's tree to the outlines and the scene of a [`Drawing`].
//!
//! This file walks groups and paths. Each other kind of paint or effect extends [`Builder`] in a
//! file of its own.

mod filter;
mod filter_graph;
mod gradient;
mod image;
mod pattern;
mod reuse;
mod sampled;
mod variation;

use std::collections::HashMap;
use std::sync::Arc;

use resvg::usvg::{self, Group, Node};

#[cfg(feature = "render")]
pub(super) use sampled::LEAST_DEVIATION;

use super::read::links::Losses;
use super::tree::Normalised;
use super::tree::log::Told;
use super::tree::outline::{self, affine, polygon, rect};
use crate::geometry::{Affine, Curve, Rect, point};
use crate::guard::limits;
use crate::guard::meter::Meter;
use crate::partition::{Outline, OutlineId, Rule};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
use crate::source::Report;
use crate::source::image::Embedding;
use crate::source::scene::{Binary, Blend, Claim, Layer, LayerId, Rank, Scene, Stacked, Unary};
use crate::{Result, Rgba};
use image::Rendition;

struct Builder<'a> {
    pub scene: Scene,
    pub outlines: Vec<Outline>,
    pub report: &'a Report,
    /// The texture's sides, as shares of the longer one.
    pub proportions: Affine,
    /// One of the drawing's own pixels, as a share of its longer side.
    pub pixel: f64,
    /// What is left for the detail of narrow blurs, and of steep gradients.
    pub fine_pixels_left: f64,
    pub fine_samples_left: f64,
    /// The number of curves so far.
    pub curves: u64,
    pub meter: Meter,
    /// Whether filters are only paid for, and not run.
    pub is_rehearsal: bool,
    pub shared: reuse::SharedLayers,
    /// Images and sampled patterns already made, by their address and their size.
    pub images: HashMap<(usize, u32), Arc<Bitmap>>,
    pub embedding: Embedding,
    pub losses: Losses,
    /// How each image is drawn, by its address.
    pub renditions: HashMap<usize, Rendition>,
    /// Pixel art that is drawn first and fills the canvas, and the number of its outlines.
    pub first_squares: Option<(Arc<Bitmap>, usize)>,
    /// Gradients already made, by their address, placement and opacity.
    pub ramps: HashMap<(usize, [u64; 8]), LayerId>,
    /// That of the group whose filter is being converted.
    pub filtered_claim: Option<Claim>,
}

/// Where a node is drawn.
#[derive(Clone, Copy)]
struct Placement {
    /// To texture coordinates.
    pub map: Affine,
    /// Whether it lands straight on the canvas, so that opaque paint hides all before it.
    pub on_canvas: bool,
    /// Whether it is part of a clip path, where only its fill's shape counts.
    pub in_clip: bool,
    /// In texture coordinates. Nothing outside it can show.
    pub window: Rect,
    /// The region that it is in. None where ids make no regions, as in a mask or a pattern.
    pub claim: Option<Claim>,
}

impl Placement {
    pub fn apart(map: Affine) -> Self {
        Self { map, on_canvas: false, in_clip: false, window: Rect::UNIT, claim: None }
    }

    /// The same, for paints that rank no lower than `rank` in their region.
    fn ranked(self, rank: Rank) -> Self {
        let raised = |claim: Claim| Claim { rank: claim.rank.with(rank), ..claim };
        Self { claim: self.claim.map(raised), ..self }
    }
}

/// An SVG, normalised.
pub(crate) struct Drawing {
    pub size: usvg::Size,
    pub outlines: Vec<Outline>,
    pub scene: Scene,
    pub meter: Meter,
    /// If it is nothing but pixel art, that.
    pub squares: Option<Arc<Bitmap>>,
}

pub(super) fn convert(
    input: Normalised,
    embedding: Embedding,
    has_regions: bool,
    report: &Report,
) -> Result<Drawing> {
    let Normalised { tree, losses } = input;
    // A rehearsal only counts the filters' work, so too much is refused before any is done.
    if sampled::may_be_too_much(&tree) {
        pass(&tree, embedding, losses.clone(), Pass::Rehearsal, &Report::default())?;
    }
    pass(
        &tree,
        embedding,
        losses,
        if has_regions { Pass::WithRegions } else { Pass::Plain },
        report,
    )
}

#[derive(PartialEq)]
enum Pass {
    Rehearsal,
    Plain,
    WithRegions,
}

fn pass(
    tree: &usvg::Tree,
    embedding: Embedding,
    losses: Losses,
    kind: Pass,
    report: &Report,
) -> Result<Drawing> {
    let size = point(tree.size().width().into(), tree.size().height().into());
    let proportions = Affine::scale(size.x / size.x.max(size.y), size.y / size.x.max(size.y));
    let (scene, outlines, images, ramps) = Default::default();
    let mut builder = Builder {
        scene,
        outlines,
        report,
        proportions,
        pixel: 1.0 / size.x.max(size.y),
        fine_pixels_left: sampled::FINE_PIXELS,
        fine_samples_left: gradient::FINE_SAMPLES,
        curves: 0,
        meter: Meter::default(),
        is_rehearsal: kind == Pass::Rehearsal,
        shared: Default::default(),
        images,
        embedding,
        losses,
        renditions: HashMap::new(),
        first_squares: None,
        ramps,
        filtered_claim: None,
    };
    let claim = (kind == Pass::WithRegions).then(Claim::default);
    let place = Placement { on_canvas: true, claim, ..Placement::apart(outline::to_unit(tree)) };
    let (built, heard) = Report::listening(|| builder.children(tree.root(), place));
    Told::default().warn_of_the_rest(&heard, report);
    built?;
    let Builder { mut outlines, scene, meter, first_squares, .. } = builder;
    scene.reveal_regions(&mut outlines);
    let squares = first_squares.filter(|first| first.1 == outlines.len()).map(|first| first.0);
    Ok(Drawing { size: tree.size(), outlines, scene, meter, squares })
}

fn straight(colour: usvg::Color, alpha: f32) -> Rgba {
    let [r, g, b] = [colour.red, colour.green, colour.blue].map(|c| f32::from(c) * LEVEL);
    Rgba([r, g, b, alpha])
}

impl Builder<'_> {
    /// The stack of a group's children, without the group's own transform and effects.
    pub fn children(&mut self, group: &Group, place: Placement) -> Result<LayerId> {
        let mut stack = Vec::new();
        self.add_children(group, place, &mut stack)?;
        Ok(self.scene.add(Layer::Stack(stack)))
    }

    fn add_children(
        &mut self,
        group: &Group,
        place: Placement,
        stack: &mut Vec<Stacked>,
    ) -> Result<()> {
        group.children().iter().try_for_each(|node| self.add_node(node, place, stack))
    }

    fn add_node(
        &mut self,
        node: &Node,
        mut place: Placement,
        stack: &mut Vec<Stacked>,
    ) -> Result<()> {
        if let Some(claim) = place.claim.as_mut().filter(|_| !node.id().is_empty()) {
            let region = self.scene.regions.named(node.id(), claim.region)?;
            *claim = Claim {
                region,
                rank: if region == claim.region { claim.rank } else { Rank::default() },
            };
        }
        match node {
            Node::Group(group) => self.add_group(group, place, stack),
            Node::Text(text) => {
                let place = place.ranked(Rank { is_text: true, ..Rank::default() });
                self.add_group(text.flattened(), place, stack)
            }
            Node::Path(path) if path.is_visible() => self.add_path(path, place, stack),
            Node::Image(image) if image.is_visible() && !place.in_clip => {
                self.add_member(stack, Binary::OVER, |this| this.image(image, place))
            }
            _ => Ok(()),
        }
    }

    pub fn add_member(
        &mut self,
        stack: &mut Vec<Stacked>,
        blend: Binary,
        make: impl FnOnce(&mut Self) -> Result<LayerId>,
    ) -> Result<()> {
        let first = self.outlines.len() as u32;
        let layer = make(self)?;
        let outlines = first..self.outlines.len() as u32;
        stack.extend((!outlines.is_empty()).then_some(Stacked { layer, blend, outlines }));
        Ok(())
    }

    fn add_group(
        &mut self,
        group: &Group,
        place: Placement,
        stack: &mut Vec<Stacked>,
    ) -> Result<()> {
        let map = place.map * affine(group.transform());
        if !group.should_isolate() {
            return self.add_children(group, Placement { map, ..place }, stack);
        }
        let blend = blend_mode(group.blend_mode());
        let is_translucent = group.opacity().get() < 1.0 || blend != Binary::OVER;
        let place = place.ranked(Rank { is_translucent, ..Rank::default() });
        self.add_member(stack, blend, |this| {
            let before = this.outlines.len();
            let mut layer = match group.filters().is_empty() || place.in_clip {
                true => this.children(group, Placement { map, on_canvas: false, ..place })?,
                false => {
                    let outer = std::mem::replace(&mut this.filtered_claim, place.claim);
                    let layer = this.filtered(group, map)?;
                    this.filtered_claim = outer;
                    layer
                }
            };
            // What is all off the canvas needs no clip or mask.
            let content_end = this.outlines.len();
            if content_end == before {
                return Ok(layer);
            }
            for clip in std::iter::successors(group.clip_path(), |clip| clip.clip_path()) {
                let place =
                    Placement { in_clip: true, ..Placement::apart(map * affine(clip.transform())) };
                let (shape, made) =
                    this.once(std::ptr::from_ref(clip) as usize, place.map, |this| {
                        this.children(clip.root(), place)
                    })?;
                if made.len() == 1 {
                    this.confine(before..content_end, made.start);
                }
                layer = this.inside(layer, shape);
            }
            if place.in_clip {
                return Ok(layer);
            }
            for mask in std::iter::successors(group.mask(), |mask| mask.mask()) {
                let (mask, _) =
                    this.once(std::ptr::from_ref(mask) as usize, map, |this| this.mask(mask, map))?;
                layer = this.inside(layer, mask);
            }
            Ok(this.faded(layer, group.opacity().get()))
        })
    }

    fn mask(&mut self, mask: &usvg::Mask, map: Affine) -> Result<LayerId> {
        let mut layer = self.children(mask.root(), Placement::apart(map))?;
        if mask.kind() == usvg::MaskType::Luminance {
            if mask.color_interpolation() == usvg::ColorInterpolation::LinearRGB {
                layer = self.scene.add(Layer::Unary(Unary::ToLinear, layer));
            }
            layer = self.scene.add(Layer::Unary(Unary::Luminance, layer));
        }
        self.within(rect(mask.rect()), map, layer)
    }

    fn add_path(
        &mut self,
        path: &usvg::Path,
        place: Placement,
        stack: &mut Vec<Stacked>,
    ) -> Result<()> {
        let fill_first = path.paint_order() == usvg::PaintOrder::FillAndStroke;
        for is_fill in [fill_first, !fill_first] {
            let (curves, rule, source, opacity) = match (path.fill(), path.stroke()) {
                (Some(fill), _) if is_fill => {
                    let rule = if fill.rule() == usvg::FillRule::EvenOdd {
                        Rule::EvenOdd
                    } else {
                        Rule::NonZero
                    };
                    (
                        outline::curves(path.data(), place.map, true),
                        rule,
                        fill.paint(),
                        fill.opacity(),
                    )
                }
                (_, Some(stroke)) if !is_fill && !place.in_clip => {
                    let curves = outline::stroke(path.data(), stroke, place.map)?;
                    (curves, Rule::NonZero, stroke.paint(), stroke.opacity())
                }
                _ => continue,
            };
            let bounds = curves
                .iter()
                .map(Curve::hull)
                .fold(Rect::EMPTY, Rect::union)
                .intersect(place.window);
            if !bounds.has_area() {
                continue;
            }
            self.add_member(stack, Binary::OVER, |this| {
                let first = this.outlines.len();
                let paint = match place.in_clip {
                    true => this.colour(Rgba::WHITE),
                    false => this.paint(source, opacity.get(), place.map, bounds)?,
                };
                let hides_earlier = place.on_canvas && this.scene.is_opaque(paint);
                let is_translucent = opacity.get() < 1.0 || is_see_through(source);
                let rank = Rank { is_stroke: !is_fill, is_translucent, ..Rank::default() };
                let paint = this.scene.claimed(place.ranked(rank).claim.unwrap_or_default(), paint);
                let own = this.outlines.len();
                this.confine(first..own, own);
                this.fill(Outline { hides_earlier, ..Outline::new(curves, rule) }, paint)
            })?;
        }
        Ok(())
    }

    /// A paint that is needed only inside `bounds`, in texture coordinates.
    fn paint(
        &mut self,
        paint: &usvg::Paint,
        opacity: f32,
        map: Affine,
        bounds: Rect,
    ) -> Result<LayerId> {
        match paint {
            usvg::Paint::Color(colour) => {
                Ok(self.colour(Rgba::from_straight(straight(*colour, opacity).0)))
            }
            usvg::Paint::LinearGradient(gradient) => {
                self.linear_gradient(gradient, opacity, map, bounds)
            }
            usvg::Paint::RadialGradient(gradient) => {
                self.radial_gradient(gradient, opacity, map, bounds)
            }
            usvg::Paint::Pattern(pattern) => {
                self.pattern(pattern, map, bounds).map(|tiles| self.faded(tiles, opacity))
            }
        }
    }

    /// Counts pixels that the scene will keep.
    pub fn hold(&mut self, pixels: Bitmap) -> Result<Arc<Bitmap>> {
        self.meter.hold(size_of_val(&pixels.pixels[..])).map(|()| Arc::new(pixels))
    }

    pub fn colour(&mut self, colour: Rgba) -> LayerId {
        self.scene.add(Layer::Colour(colour))
    }

    pub fn fill(&mut self, mut outline: Outline, paint: LayerId) -> Result<LayerId> {
        if !outline.curves.iter().all(outline::is_finite) {
            self.report.warn("a shape with coordinates too large to draw is left out");
            outline.curves.clear();
        }
        self.curves += outline.curves.len() as u64;
        limits::CURVES.check(self.curves)?;
        if outline.hides_earlier {
            self.shared.clear();
        }
        self.meter.hold(size_of_val(&outline.curves[..]))?;
        self.outlines.push(outline);
        Ok(self.scene.add(Layer::Fill(OutlineId(self.outlines.len() as u32 - 1), paint)))
    }

    /// `layer`, inside closed curves.
    pub fn enclosed(&mut self, curves: Vec<Curve>, layer: LayerId) -> Result<LayerId> {
        self.fill(Outline::new(curves, Rule::EvenOdd), layer)
    }

    /// `layer`, inside a mapped rectangle.
    pub fn within(&mut self, rect: Rect, map: Affine, layer: LayerId) -> Result<LayerId> {
        self.enclosed(
            if rect.has_area() { polygon(&rect.corners(), map) } else { Vec::new() },
            layer,
        )
    }

    fn inside(&mut self, layer: LayerId, mask: LayerId) -> LayerId {
        self.scene.add(Layer::Binary(Binary::In, layer, mask))
    }

    fn faded(&mut self, layer: LayerId, opacity: f32) -> LayerId {
        let mask = self.colour(Rgba([0.0, 0.0, 0.0, opacity]));
        self.inside(layer, mask)
    }
}

/// A pattern counts, since it is most often a hatching over some other fill.
fn is_see_through(paint: &usvg::Paint) -> bool {
    let has_clear_stop = |stops: &[usvg::Stop]| stops.iter().any(|stop| stop.opacity().get() < 1.0);
    match paint {
        usvg::Paint::Color(_) => false,
        usvg::Paint::LinearGradient(gradient) => has_clear_stop(gradient.stops()),
        usvg::Paint::RadialGradient(gradient) => has_clear_stop(gradient.stops()),
        usvg::Paint::Pattern(_) => true,
    }
}

fn blend_mode(mode: usvg::BlendMode) -> Binary {
    macro_rules! same_names {
        ($($name:ident)*) => {
            match mode {
                $(usvg::BlendMode::$name => Binary::Blend(Blend::$name),)*
                usvg::BlendMode::PlusLighter => Binary::arithmetic([0.0, 1.0, 1.0, 0.0]),
            }
        };
    }
    same_names!(
        Normal Multiply Screen Overlay Darken Lighten ColorDodge ColorBurn
        HardLight SoftLight Difference Exclusion Hue Saturation Color Luminosity
    )
}
