//! SVG filters. Point-wise primitives join the scene, so outlines stay sharp through them.
//! The rest (blurs, lighting, noise) are drawn once as pixels.

use std::collections::HashMap;
use std::sync::Arc;

use filtra::types::{self as ft, ColorMatrix, CompositeOperator, Input, Primitive};
use resvg::usvg::Group;

use super::build::{Builder, Placement};
use super::pixels;
use super::reach::{Reach, reach};
use crate::bitmap::Bitmap;
use crate::extent::Extent;
use crate::geometry::{Affine, Point, Rect, point};
use crate::meter::{Meter, Work};
use crate::source::scene::{Binary, ImagePaint, Interpolation, Layer, LayerId, Recolour, Unary};
use crate::{Result, Rgba, Wrap};

/// A longer filter is drawn as pixels from end to end.
const MAX_PRIMITIVES: usize = 96;
/// So is what lies beyond this many layers: offsets can double them at each step.
const MAX_LAYERS: usize = 4 * MAX_PRIMITIVES;
/// A blur wider than this many pixels is drawn on fewer of them.
const AMPLE_DEVIATION: f64 = 12.0;
/// How far beyond the texture a filter can still draw from, as a share of the texture.
const MARGIN: f64 = 0.5;
const MAX_SIDE: f64 = 3.0 * pixels::DENSITY;

/// A result, and whether it is in linear light.
type FilterResult = (LayerId, bool);

struct FilterGraph<'a> {
    group: &'a Group,
    filter: ft::Filter<&'a Group>,
    subregions: Vec<Rect>,
    /// The part of the filter's region that must be drawn.
    needed: Rect,
    /// From the filter's units to texture coordinates.
    map: Affine,
    /// Results by input and offset.
    known: HashMap<(Option<usize>, [u64; 2]), FilterResult>,
    /// Pixels by primitive, with the map from the filter's units.
    drawn: HashMap<usize, (Arc<Bitmap>, Affine)>,
}

fn rect(r: ft::Rect) -> Rect {
    Rect::new(r.x.into(), r.y.into(), (r.x + r.width).into(), (r.y + r.height).into())
}

/// All of a group's filters as one graph.
fn chained(group: &Group) -> ft::Filter<&Group> {
    let region = group.filters().iter().map(|f| rect(f.region)).fold(Rect::EMPTY, Rect::union);
    let Rect { left, top, right, bottom } = region;
    let mut all =
        ft::Filter::new(ft::Rect::from_ltrb(left as f32, top as f32, right as f32, bottom as f32));
    for filter in group.filters() {
        let mut sources = [Input::SourceGraphic, Input::SourceAlpha];
        if let Some(last) = all.nodes().len().checked_sub(1).map(Input::Result) {
            let only_alpha = std::array::from_fn(|i| f32::from(i == 18));
            sources = [
                last,
                all.push(ft::Node::new(
                    Primitive::ColorMatrix(ColorMatrix::Matrix(only_alpha)),
                    [last],
                )),
            ];
        }
        let first = all.nodes().len();
        for (node, subregion) in ft::Filter::as_ref(filter).nodes().iter().zip(filter.subregions())
        {
            let input = |input: &Input| match *input {
                Input::SourceGraphic => sources[0],
                Input::SourceAlpha => sources[1],
                Input::Result(index) => Input::Result(first + index),
            };
            all.push(ft::Node {
                inputs: node.inputs.iter().map(input).collect(),
                subregion: subregion.into(),
                ..node.clone()
            });
        }
    }
    all
}

impl Builder<'_> {
    pub fn filtered(&mut self, group: &Group, map: Affine) -> Result<LayerId> {
        let filter = chained(group);
        let Some(last) = filter.nodes().len().checked_sub(1) else {
            return Ok(self.colour(Rgba::CLEAR));
        };
        let mut subregions: Vec<Rect> = filter
            .subregions()
            .into_iter()
            .map(|r| rect(r).intersect(rect(filter.region)))
            .collect();
        // A region far larger than what the filter touches is cut down. Any other stays, as its
        // sides are then likely to be edges already.
        let (Reach { touched, farthest }, mut needed) =
            (reach(group, &filter), rect(filter.region));
        let rim = map.inverse().map_or(0.0, |back| 4.0 * back.stretch() / pixels::DENSITY);
        if let Some(result) = touched[last]
            .filter(|result| result.has_area() && result.inflate(rim).area() < 0.25 * needed.area())
        {
            needed = needed.intersect(result.inflate(farthest + rim));
            subregions.iter_mut().for_each(|subregion| *subregion = subregion.intersect(needed));
        }
        let mut graph = FilterGraph {
            group,
            filter,
            subregions,
            needed,
            map,
            known: HashMap::new(),
            drawn: HashMap::new(),
        };
        self.input(&mut graph, Input::Result(last), Point::default(), false)
    }

    /// An input moved by `offset`, in the light that its user works in.
    fn input(
        &mut self,
        graph: &mut FilterGraph,
        input: Input,
        offset: Point,
        linear: bool,
    ) -> Result<LayerId> {
        let (layer, is_linear) = self.input_as_made(graph, input, offset)?;
        Ok(match (is_linear, linear) {
            _ if input == Input::SourceAlpha => layer,
            (false, true) => self.scene.add(Layer::Unary(Unary::ToLinear, layer)),
            (true, false) => self.scene.add(Layer::Unary(Unary::ToEncoded, layer)),
            _ => layer,
        })
    }

    fn input_as_made(
        &mut self,
        graph: &mut FilterGraph,
        input: Input,
        offset: Point,
    ) -> Result<FilterResult> {
        let index = if let Input::Result(index) = input { Some(index) } else { None };
        let key = (index, [offset.x, offset.y].map(f64::to_bits));
        let map = graph.map * Affine::translate(offset);
        let (layer, linear) = match graph.known.get(&key) {
            Some(&known) => known,
            None => {
                let (layer, linear) = match index {
                    Some(index) => self.primitive(graph, index, offset)?,
                    None => (self.children(graph.group, Placement::apart(map))?, false),
                };
                let region = index.map_or(graph.needed, |index| graph.subregions[index]);
                let clipped = self.within(region, map, layer)?;
                let clipped = (self.scene.add(Layer::Shared(clipped)), linear);
                graph.known.insert(key, clipped);
                clipped
            }
        };
        Ok((
            if input == Input::SourceAlpha {
                self.scene.add(Layer::Unary(Unary::Alpha, layer))
            } else {
                layer
            },
            linear,
        ))
    }

    fn primitive(
        &mut self,
        graph: &mut FilterGraph,
        index: usize,
        offset: Point,
    ) -> Result<FilterResult> {
        let node = graph.filter.nodes()[index].clone();
        let linear = node.color_interpolation == ft::ColorInterpolation::LinearRgb;
        if graph.filter.nodes().len() > MAX_PRIMITIVES || graph.known.len() > MAX_LAYERS {
            self.report
                .warn("a very long filter is approximated by samples, and blurs when magnified");
            return Ok((self.sampled(graph, index, None, offset)?, false));
        }
        let mut inputs = |this: &mut Self| -> Result<Vec<LayerId>> {
            node.inputs.iter().map(|&input| this.input(graph, input, offset, linear)).collect()
        };
        let layer = match (&node.primitive, &node.inputs[..]) {
            (Primitive::Flood(flood), _) => {
                let ft::Color { r, g, b, a } = flood.color.with_opacity(flood.opacity);
                return Ok((self.colour(Rgba::from_straight([r, g, b, a])), false));
            }
            (Primitive::Image(root), _) => {
                let corner = graph.filter.subregions()[index];
                let map = graph.map * Affine::translate(offset + [corner.x, corner.y].into());
                return Ok((self.children(root, Placement::apart(map))?, false));
            }
            (Primitive::Offset(by), &[input]) => {
                return self.input_as_made(graph, input, offset + [by.dx, by.dy].into());
            }
            (Primitive::GaussianBlur(blur), &[input])
                if blur.std_dev_x <= 0.0 && blur.std_dev_y <= 0.0 =>
            {
                return self.input_as_made(graph, input, offset);
            }
            (Primitive::Merge(_), _) => {
                inputs(self).map(|layers| self.combined(Binary::OVER, layers))?
            }
            (Primitive::Blend(ft::Blend { mode, no_composite: false }), [_, _]) => inputs(self)
                .map(|layers| self.combined(Binary::Blend(*mode), [layers[1], layers[0]]))?,
            (Primitive::Composite(composite), [_, _]) => inputs(self).map(|layers| {
                self.combined(operator(composite.operator), [layers[1], layers[0]])
            })?,
            (Primitive::ColorMatrix(m), [_]) => {
                inputs(self).map(|l| self.recoloured(Recolour::Matrix(matrix(m)), l[0]))?
            }
            (Primitive::ComponentTransfer(transfer), [_]) => inputs(self)
                .map(|layers| self.recoloured(Recolour::Transfer(transfer.clone()), layers[0]))?,
            (Primitive::DropShadow(shadow), &[input]) => {
                self.drop_shadow(graph, index, shadow, input, offset, linear)?
            }
            (primitive, _) => {
                if let Some(name) = sharp_primitive(primitive) {
                    self.report.warn(format!(
                        "{name} is approximated by samples, and blurs when magnified"
                    ));
                }
                return Ok((self.sampled(graph, index, None, offset)?, false));
            }
        };
        Ok((layer, linear))
    }

    /// Layers from the bottom up: two, or any number for an `op` that is associative.
    fn combined(&mut self, op: Binary, layers: impl IntoIterator<Item = LayerId>) -> LayerId {
        // In pairs, so that the depth of the scene does not follow their number.
        let mut layers: Vec<LayerId> = layers.into_iter().collect();
        while layers.len() > 1 {
            let pair = |pair: &[LayerId]| {
                pair.get(1).map_or(pair[0], |&top| self.scene.add(Layer::Binary(op, top, pair[0])))
            };
            layers = layers.chunks(2).map(pair).collect();
        }
        layers.pop().unwrap_or_else(|| self.colour(Rgba::CLEAR))
    }

    fn recoloured(&mut self, recolour: Recolour, layer: LayerId) -> LayerId {
        self.scene.recolours.push(recolour);
        self.scene.add(Layer::Unary(Unary::Recolour(self.scene.recolours.len() as u32 - 1), layer))
    }

    fn drop_shadow(
        &mut self,
        graph: &mut FilterGraph,
        index: usize,
        shadow: &ft::DropShadow,
        input: Input,
        offset: Point,
        linear: bool,
    ) -> Result<LayerId> {
        let (std_dev_x, std_dev_y, moved) =
            (shadow.std_dev_x, shadow.std_dev_y, offset + [shadow.dx, shadow.dy].into());
        let shape = if std_dev_x > 0.0 || std_dev_y > 0.0 {
            let blur = Primitive::GaussianBlur(ft::GaussianBlur {
                std_dev_x,
                std_dev_y,
                edge_mode: ft::EdgeMode::None,
            });
            let blurred = self.sampled(graph, index, Some(blur), moved)?;
            self.within(graph.subregions[index], graph.map * Affine::translate(moved), blurred)?
        } else {
            self.input(graph, input, moved, linear)?
        };
        let ft::Color { r, g, b, a } = shadow.color.with_opacity(shadow.opacity);
        let colour = Rgba::from_straight([r, g, b, a]);
        let colour = self.colour(if linear { colour.to_linear() } else { colour });
        let (shadow, source) =
            (self.combined(Binary::In, [shape, colour]), self.input(graph, input, offset, linear)?);
        Ok(self.combined(Binary::OVER, [shadow, source]))
    }

    /// The pixels of one primitive, or of `instead` in its place.
    fn sampled(
        &mut self,
        graph: &mut FilterGraph,
        index: usize,
        instead: Option<Primitive<&Group>>,
        offset: Point,
    ) -> Result<LayerId> {
        if !graph.drawn.contains_key(&index)
            && let Some((pixels, to_pixels)) =
                draw(graph, index, instead, self.proportions, &self.meter)?
        {
            graph.drawn.insert(index, (self.hold(pixels)?, to_pixels));
        }
        let (Some((pixels, to_pixels)), Some(to_filter)) =
            (graph.drawn.get(&index), (graph.map * Affine::translate(offset)).inverse())
        else {
            return Ok(self.colour(Rgba::CLEAR));
        };
        let (interpolation, wrap) = (Interpolation::Linear, Wrap::Clamp);
        let picture = ImagePaint {
            pixels: pixels.clone(),
            to_pixels: *to_pixels * to_filter,
            interpolation,
            wrap,
            is_filtered: true,
        };
        Ok(self.scene.add(Layer::ImagePaint(picture)))
    }
}

/// Runs the filter up to a primitive. Returns the pixels inside its subregion, and the map to them.
fn draw(
    graph: &FilterGraph,
    index: usize,
    instead: Option<Primitive<&Group>>,
    proportions: Affine,
    meter: &Meter,
) -> Result<Option<(Bitmap, Affine)>> {
    let mut filter = ft::Filter::new(graph.filter.region);
    graph.filter.nodes()[..index].iter().for_each(|node| _ = filter.push(node.clone()));
    let mut last = graph.filter.nodes()[index].clone();
    last.primitive = instead.unwrap_or(last.primitive);

    let Some(to_filter) = graph.map.inverse() else { return Ok(None) };
    let region = graph.needed.intersect(to_filter.bounds(Rect::UNIT.inflate(MARGIN)));
    let to_canvas = proportions * graph.map;
    let mut scale = point(to_canvas.x.length(), to_canvas.y.length()) * pixels::DENSITY;
    if let Primitive::GaussianBlur(blur) = &last.primitive {
        let deviation =
            (f64::from(blur.std_dev_x) * scale.x).min(f64::from(blur.std_dev_y) * scale.y);
        scale = scale * (AMPLE_DEVIATION / deviation.max(AMPLE_DEVIATION)).max(0.25);
    }
    let scale =
        point(scale.x.min(MAX_SIDE / region.width()), scale.y.min(MAX_SIDE / region.height()));
    let whole = |r: Rect| Rect::new(r.left.floor(), r.top.floor(), r.right.ceil(), r.bottom.ceil());
    let frame = whole(region.scale(scale));
    let kept = whole(graph.subregions[index].scale(scale)).intersect(frame);
    if !(region.has_area()
        && kept.has_area()
        && frame.width().max(frame.height()) <= MAX_SIDE + 2.0)
    {
        return Ok(None);
    }
    let to_pixels =
        |r: Rect| Affine::translate(point(-r.left, -r.top)) * Affine::scale(scale.x, scale.y);
    let size = [frame.width() as u32, frame.height() as u32];
    let steps: usize =
        graph.filter.nodes()[..=index].iter().map(|node| node.inputs.len().max(1)).sum();
    meter.spend(Work::FilterPixel, Extent(size).count() * (1 + steps))?;
    let mut bytes = pixels::draw(graph.group, to_pixels(frame), Extent(size));
    filter.push(last);
    let transform = filtra::Transform::new(
        scale.x as f32,
        scale.y as f32,
        -frame.left as f32,
        -frame.top as f32,
    );
    let target = filtra::cpu::PixmapMut::from_data(&mut bytes, size[0], size[1]);
    filtra::apply(
        &filter,
        target,
        &mut filtra::cpu::BufferPool::new(0),
        transform,
        |root, subregion, area, out| {
            let to_area =
                Affine::translate(point((-area.x0).into(), (-area.y0).into())) * to_pixels(frame);
            let map = to_area * Affine::translate([subregion.x, subregion.y].into());
            pixels::draw_into(root, map, Extent([area.width(), area.height()]), out);
        },
    );
    let all = pixels::bitmap(&bytes, Extent(size));
    let ([left, top], size) = (
        [kept.left - frame.left, kept.top - frame.top].map(|d| d as u32),
        [kept.width() as u32, kept.height() as u32],
    );
    let pixels = Extent(size).positions().map(|[x, y]| all[[left + x, top + y]]).collect();
    Ok(Some((Bitmap { size: Extent(size), pixels }, to_pixels(kept))))
}

/// The name of a sampled primitive whose result can have sharp edges.
fn sharp_primitive<I>(primitive: &Primitive<I>) -> Option<&'static str> {
    match primitive {
        Primitive::GaussianBlur(_) => None,
        Primitive::ConvolveMatrix(_) => Some("feConvolveMatrix"),
        Primitive::DisplacementMap(_) => Some("feDisplacementMap"),
        Primitive::Morphology(_) => Some("feMorphology"),
        Primitive::Tile(_) => Some("feTile"),
        Primitive::Turbulence(_) => Some("feTurbulence"),
        Primitive::DiffuseLighting(_) | Primitive::SpecularLighting(_) => Some("a lighting filter"),
        _ => Some("a filter primitive"),
    }
}

fn operator(operator: CompositeOperator) -> Binary {
    match operator {
        CompositeOperator::Over => Binary::OVER,
        CompositeOperator::In => Binary::In,
        CompositeOperator::Out => Binary::Out,
        CompositeOperator::Atop => Binary::Atop,
        CompositeOperator::Xor => Binary::Xor,
        CompositeOperator::Lighter => Binary::arithmetic([0.0, 1.0, 1.0, 0.0]),
        CompositeOperator::Arithmetic { k1, k2, k3, k4 } => Binary::arithmetic([k1, k2, k3, k4]),
    }
}

/// The matrices of Filter Effects Level 1, section 9.6.
fn matrix(kind: &ColorMatrix) -> [f32; 20] {
    const GREY: [f32; 3] = [0.213, 0.715, 0.072];
    const QUARTER_TURN: [[f32; 3]; 3] =
        [[-0.213, -0.715, 0.928], [0.143, 0.140, -0.283], [-0.787, 0.715, 0.072]];
    let (kept, turned) = match *kind {
        ColorMatrix::Matrix(matrix) => return matrix,
        ColorMatrix::LuminanceToAlpha => {
            return std::array::from_fn(|i| {
                i.checked_sub(15).map_or(0.0, |c| [0.2126, 0.7152, 0.0722, 0.0, 0.0][c])
            });
        }
        ColorMatrix::Saturate(amount) => (amount, 0.0),
        ColorMatrix::HueRotate(degrees) => {
            (libm::cosf(degrees.to_radians()), libm::sinf(degrees.to_radians()))
        }
    };
    std::array::from_fn(|i| match (i / 5, i % 5) {
        (row @ 0..3, column @ 0..3) => {
            GREY[column]
                + kept * (f32::from(row == column) - GREY[column])
                + turned * QUARTER_TURN[row][column]
        }
        (row, column) => f32::from(row == column),
    })
}
