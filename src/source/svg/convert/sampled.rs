//! The primitives of a filter that are drawn as pixels.
//!
//! Most are drawn whole, at one density for the canvas. A blur that is too narrow for that is drawn
//! as finely as it needs, and only near the edges of what it blurs.

use std::sync::Arc;

use filtra::types::{self as ft, Input, Primitive};
use resvg::usvg::{self, Group};

use super::Builder;
use super::filter_graph::{Drawn, FilterGraph};
use super::variation::{Layout, Variation};
use crate::geometry::extent::Extent;
use crate::geometry::{Affine, Point, Rect, point};
use crate::guard::meter::Work;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::source::scene::{ImagePaint, Interpolation, Layer, Mosaic, MosaicPart, PartContent};
use crate::source::svg::tree::pixels;
use crate::{Result, Wrap};

/// A blur wider than this many pixels is drawn on fewer of them.
const AMPLE_DEVIATION: f64 = 12.0;
/// One narrower than this would be off by more than about three levels, and is drawn on more.
pub(crate) const LEAST_DEVIATION: f64 = 2.0;
/// With this many pixels to a deviation, its lattice is within about one level.
const FINE_DEVIATION: f64 = 3.0;
/// How far beyond the texture a filter can still draw from, as a share of the texture.
const MARGIN: f64 = 0.5;
const MAX_SIDE: f64 = 3.0 * pixels::DENSITY;
/// Fine blurs may draw this many pixels in all, which takes a few seconds.
pub(super) const FINE_PIXELS: f64 = (1u32 << 26) as f64;
/// A filter of more passes gets fewer of those, so that they take at most half the limit on work.
const FINE_PASSES: f64 = 8.0;
/// Beyond this many pixels across the canvas, `f32` no longer places an edge to a tenth of one.
const FINEST_DENSITY: f64 = (1u32 << 19) as f64;

impl Drawn {
    pub fn layer(self, to_filter: Affine) -> Layer {
        match self {
            Self::Whole(pixels, to_pixels) => {
                Layer::ImagePaint(paint(pixels, to_pixels * to_filter))
            }
            Self::Fine(root, to_pixels) => {
                Layer::Mosaic(Mosaic { root, to_pixels: to_pixels * to_filter })
            }
        }
    }
}

fn paint(pixels: Arc<Bitmap>, to_pixels: Affine) -> ImagePaint {
    ImagePaint {
        pixels,
        to_pixels,
        interpolation: Interpolation::Linear,
        wrap: Wrap::Clamp,
        is_filtered: true,
    }
}

fn whole(r: Rect) -> Rect {
    Rect::new(r.left.floor(), r.top.floor(), r.right.ceil(), r.bottom.ceil())
}

/// From pixels to those of a bitmap of `rect`.
fn within(rect: Rect) -> Affine {
    Affine::translate(point(-rect.left, -rect.top))
}

/// Whether the filters are so many that their cost should be counted before any is run.
pub(super) fn may_be_too_much(tree: &usvg::Tree) -> bool {
    /// So many primitives over the whole canvas are about a sixteenth of the limit on work.
    const CANVASES: f32 = 32.0;
    filtered_area(tree.root(), tree.size().width() * tree.size().height()) > CANVASES
}

/// In canvases, once for each primitive.
fn filtered_area(group: &Group, canvas: f32) -> f32 {
    let primitives: usize = group.filters().iter().map(|filter| filter.nodes().len()).sum();
    let area = group.abs_layer_bounding_box().map_or(0.0, |own| own.width() * own.height());
    let inside = group.children().iter().map(|child| match child {
        usvg::Node::Group(inner) => filtered_area(inner, canvas),
        _ => 0.0,
    });
    primitives as f32 * (area / canvas).min(1.0) + inside.sum::<f32>()
}

/// One primitive, with only those that it needs before it.
struct Job<'a> {
    group: &'a Group,
    filter: ft::Filter<&'a Group>,
    /// Pixels to each of the filter's units.
    scale: Point,
}

impl<'a> Job<'a> {
    /// `shadow` is a blur of the primitive's input, of which only the alpha counts, in its place.
    fn new(graph: &FilterGraph<'a>, index: usize, shadow: Option<ft::GaussianBlur>) -> Self {
        let mut nodes = graph.filter.nodes()[..=index].to_vec();
        if let Some(blur) = shadow {
            nodes[index].primitive = Primitive::GaussianBlur(blur);
            let sources =
                nodes[index].inputs.iter_mut().filter(|input| **input == Input::SourceGraphic);
            sources.for_each(|input| *input = Input::SourceAlpha);
        }
        let mut is_needed = vec![false; index];
        is_needed.push(true);
        for (i, node) in nodes.iter().enumerate().rev() {
            for input in &node.inputs {
                if let Input::Result(earlier) = *input {
                    is_needed[earlier] |= is_needed[i];
                }
            }
        }
        let mut filter = ft::Filter::new(graph.filter.region);
        let mut renamed = vec![Input::SourceGraphic; nodes.len()];
        for (i, mut node) in nodes.into_iter().enumerate().filter(|(i, _)| is_needed[*i]) {
            for input in &mut node.inputs {
                if let Input::Result(earlier) = *input {
                    *input = renamed[earlier];
                }
            }
            renamed[i] = filter.push(node);
        }
        Self { group: graph.group, filter, scale: point(1.0, 1.0) }
    }

    fn deviation(&self) -> Option<Point> {
        match &self.filter.nodes().last()?.primitive {
            Primitive::GaussianBlur(blur) => Some([blur.std_dev_x, blur.std_dev_y].into()),
            _ => None,
        }
    }

    fn to_pixels(&self) -> Affine {
        Affine::scale(self.scale.x, self.scale.y)
    }

    /// How often each pixel is visited: once to draw it, and once for each input of each primitive.
    fn passes(&self) -> usize {
        1 + self.filter.nodes().iter().map(|node| node.inputs.len().max(1)).sum::<usize>()
    }

    /// Runs the filter on the pixels of `frame`, and returns those of `kept`.
    fn run(&self, frame: Rect, kept: Rect, builder: &Builder) -> Result<Bitmap> {
        let size = Extent([frame.width() as u32, frame.height() as u32]);
        builder.meter.spend(Work::FilterPixel, size.count() * self.passes())?;
        if builder.is_rehearsal {
            builder.meter.hold(kept.area() as usize * size_of::<Rgba8>())?;
            return Ok(Bitmap::filled(Extent::square(1), Default::default()));
        }
        let to_frame = within(frame) * self.to_pixels();
        let mut bytes = pixels::draw(self.group, to_frame, size);
        let [scale_x, scale_y] = self.scale.into();
        filtra::apply(
            &self.filter,
            filtra::cpu::PixmapMut::from_data(&mut bytes, size[0], size[1]),
            &mut filtra::cpu::BufferPool::new(0),
            filtra::Transform::new(scale_x, scale_y, -frame.left as f32, -frame.top as f32),
            |root, subregion, area, out| {
                let to_area =
                    Affine::translate(point((-area.x0).into(), (-area.y0).into())) * to_frame;
                let map = to_area * Affine::translate([subregion.x, subregion.y].into());
                pixels::draw_into(root, map, Extent([area.width(), area.height()]), out);
            },
        );
        let all = pixels::bitmap(&bytes, size);
        let [left, top] = [kept.left - frame.left, kept.top - frame.top].map(|d| d as u32);
        let size = Extent([kept.width() as u32, kept.height() as u32]);
        Ok(Bitmap {
            size,
            pixels: size.positions().map(|[x, y]| all[[left + x, top + y]]).collect(),
        })
    }
}

impl Builder<'_> {
    /// Draws a primitive, or the `shadow` that it casts. None if nothing of it can show.
    pub fn draw_primitive(
        &mut self,
        graph: &FilterGraph,
        index: usize,
        shadow: Option<ft::GaussianBlur>,
    ) -> Result<Option<Drawn>> {
        let Some(to_filter) = graph.map.inverse() else { return Ok(None) };
        let mut job = Job::new(graph, index, shadow);
        let to_canvas = self.proportions * graph.map;
        job.scale = point(to_canvas.x.length(), to_canvas.y.length()) * pixels::DENSITY;
        if let Some(deviation) = job.deviation() {
            let in_pixels = [deviation.x * job.scale.x, deviation.y * job.scale.y];
            if in_pixels.contains(&0.0) {
                self.report.warn("a blur along one axis is approximated by samples, so its other edges soften when magnified; give it a small deviation along both");
            }
            if in_pixels.iter().any(|&pixels| pixels > 0.0 && pixels < LEAST_DEVIATION)
                && let Some(fine) =
                    self.draw_finely(&mut job, graph, index, to_filter.bounds(Rect::UNIT))?
            {
                return Ok(Some(fine));
            }
            let narrower = in_pixels[0].min(in_pixels[1]);
            job.scale = job.scale * (AMPLE_DEVIATION / narrower.max(AMPLE_DEVIATION)).max(0.25);
        }
        let region = graph.needed.intersect(to_filter.bounds(Rect::UNIT.inflate(MARGIN)));
        job.scale = point(
            job.scale.x.min(MAX_SIDE / region.width()),
            job.scale.y.min(MAX_SIDE / region.height()),
        );
        let frame = whole(region.scale(job.scale));
        let kept = whole(graph.subregions[index].scale(job.scale)).intersect(frame);
        if !(region.has_area()
            && kept.has_area()
            && frame.width().max(frame.height()) <= MAX_SIDE + 2.0)
        {
            return Ok(None);
        }
        let pixels = self.hold(job.run(frame, kept, self)?)?;
        Ok(Some(Drawn::Whole(pixels, within(kept) * job.to_pixels())))
    }

    /// A narrow blur, as finely as the limits allow. None leaves the job as it was, to be drawn whole.
    fn draw_finely(
        &mut self,
        job: &mut Job,
        graph: &FilterGraph,
        index: usize,
        canvas: Rect,
    ) -> Result<Option<Drawn>> {
        let (ordinary, deviation) = (job.scale, job.deviation().unwrap_or_default());
        let wanted = |deviation: f64, least: f64| {
            if deviation > 0.0 { (FINE_DEVIATION / deviation).max(least) } else { least }
        };
        let wanted = point(wanted(deviation.x, ordinary.x), wanted(deviation.y, ordinary.y));
        let carried = graph.reach.carried[index];
        let area = graph.subregions[index].intersect(canvas.inflate(graph.reach.farthest));
        let area = graph.reach.touched[index].map_or(area, |touched| touched.intersect(area));
        if !area.has_area() {
            return Ok(None);
        }
        let variation = Variation::of(job.group, &job.filter);
        let mut gain = (wanted.x / ordinary.x).max(wanted.y / ordinary.y);
        let weight = (job.passes() as f64 / FINE_PASSES).max(1.0);
        let mut is_short = !carried.is_finite();
        while gain > 1.0 && carried.is_finite() {
            let scale = point(wanted.x.min(ordinary.x * gain), wanted.y.min(ordinary.y * gain));
            // Each part overlaps the next by a pixel, and reads all that the filter carries into it.
            let margin = (carried * scale.x.max(scale.y)).ceil() + 2.0;
            let planned = (gain * pixels::DENSITY <= FINEST_DENSITY)
                .then(|| {
                    variation.lay_out(
                        whole(area.scale(scale)),
                        scale,
                        margin,
                        self.fine_pixels_left / weight,
                    )
                })
                .flatten();
            if let Some((layout, cost)) = planned {
                self.fine_pixels_left -= cost * weight;
                self.warn_if_short(is_short);
                job.scale = scale;
                return Ok(Some(Drawn::Fine(
                    self.draw_part(&layout, job, margin)?.into(),
                    job.to_pixels(),
                )));
            }
            (gain, is_short) = (0.5 * gain, true);
        }
        self.warn_if_short(is_short);
        Ok(None)
    }

    fn warn_if_short(&self, is_short: bool) {
        if is_short {
            self.report.warn("a blur or shadow is too fine for the area that it covers, and is softer than it should be when magnified; widen it, or split the drawing");
        }
    }

    fn draw_part(&mut self, layout: &Layout, job: &Job, margin: f64) -> Result<MosaicPart> {
        let (rect, content) = match layout {
            Layout::Calm(rect) => {
                let corner = point(rect.centre().x.floor(), rect.centre().y.floor());
                let pixel = Rect::bounding([corner, corner + point(1.0, 1.0)]);
                (
                    *rect,
                    PartContent::Flat(
                        job.run(pixel.inflate(margin), pixel, self)?.pixels[0].into(),
                    ),
                )
            }
            Layout::Busy(rect) => {
                let kept = rect.inflate(1.0);
                let pixels = self.hold(job.run(rect.inflate(margin), kept, self)?)?;
                (*rect, PartContent::Pixels(paint(pixels, within(kept))))
            }
            Layout::Halves(halves) => {
                let halves = [
                    self.draw_part(&halves[0], job, margin)?,
                    self.draw_part(&halves[1], job, margin)?,
                ];
                (halves[0].rect.union(halves[1].rect), PartContent::Halves(halves.into()))
            }
        };
        Ok(MosaicPart { rect, content })
    }
}
