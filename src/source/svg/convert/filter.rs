//! SVG filters. Point-wise primitives join the scene, so outlines stay sharp through them.
//! The rest (blurs, lighting, noise) are drawn once as pixels.

use std::collections::HashMap;

use filtra::types::{self as ft, ColorMatrix, CompositeOperator, Input, Primitive};
use resvg::usvg::Group;

use super::filter_graph::{FilterGraph, FilterResult};
use super::{Builder, Placement};
use crate::geometry::{Affine, Point, Rect};
use crate::source::scene::{Binary, Layer, LayerId, Recolour, Unary};
use crate::source::svg::tree::filter::{chained, reach, rect};
use crate::source::svg::tree::pixels;
use crate::{Result, Rgba};

/// A longer filter is drawn as pixels from end to end.
const MAX_PRIMITIVES: usize = 96;
/// So is what lies beyond this many layers: offsets can double them at each step.
const MAX_LAYERS: usize = 4 * MAX_PRIMITIVES;
/// A blur narrower than this share of the texture, and than this share of one of the drawing's own
/// pixels, is taken for none. At 64 times a 256-pixel view it would be a quarter of a pixel.
const NARROWEST_BLUR: f64 = 1.0 / 65_536.0;
const NARROWEST_BLUR_PIXELS: f64 = 1.0 / 16.0;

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
        let (reach, mut needed) = (reach(group, &filter), rect(filter.region));
        let rim = map.inverse().map_or(0.0, |back| 4.0 * back.stretch() / pixels::DENSITY);
        if let Some(result) = reach.touched[last]
            .filter(|result| result.has_area() && result.inflate(rim).area() < 0.25 * needed.area())
        {
            needed = needed.intersect(result.inflate(reach.farthest + rim));
            subregions.iter_mut().for_each(|subregion| *subregion = subregion.intersect(needed));
        }
        let mut graph = FilterGraph {
            group,
            filter,
            subregions,
            reach,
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
                    None => {
                        let place =
                            Placement { claim: self.filtered_claim, ..Placement::apart(map) };
                        (self.children(graph.group, place)?, false)
                    }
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
        let is_idle = matches!(&node.primitive, Primitive::GaussianBlur(blur)
            if !self.blurs(graph, blur.std_dev_x, blur.std_dev_y));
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
            (_, &[input]) if is_idle => {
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
        let shape = if self.blurs(graph, std_dev_x, std_dev_y) {
            let blur = ft::GaussianBlur { std_dev_x, std_dev_y, edge_mode: ft::EdgeMode::None };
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

    /// The pixels of one primitive, or of the `shadow` that it casts.
    fn sampled(
        &mut self,
        graph: &mut FilterGraph,
        index: usize,
        shadow: Option<ft::GaussianBlur>,
        offset: Point,
    ) -> Result<LayerId> {
        if !graph.drawn.contains_key(&index) {
            let drawn = self.draw_primitive(graph, index, shadow)?;
            graph.drawn.insert(index, drawn);
        }
        let to_filter = (graph.map * Affine::translate(offset)).inverse();
        Ok(match graph.drawn[&index].clone().zip(to_filter) {
            Some((drawn, to_filter)) => self.scene.add(drawn.layer(to_filter)),
            None => self.colour(Rgba::CLEAR),
        })
    }

    /// Whether a blur is wide enough to be one.
    fn blurs(&self, graph: &FilterGraph, x: f32, y: f32) -> bool {
        let deviation = f64::from(x.max(y)) * (self.proportions * graph.map).stretch();
        deviation > NARROWEST_BLUR.min(NARROWEST_BLUR_PIXELS * self.pixel)
    }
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
