//! What is left of a scene once it is known which outlines cover a place.
//!
//! Constants are folded and hidden paint is dropped, so two places that look alike get equal
//! programs, and the edge between them goes.

use rustc_hash::FxHashMap;

use super::lattice::Detail;
use super::{Binary, Layer, LayerId, Layers, Scene, Stacked, Traced, Unary};
use crate::Rgba;
use crate::fbt::members::RegionNumber;
use crate::geometry::{Point, Rect};
use crate::partition::OutlineId;
use crate::picture::colour::Rgba8;

/// What is asked of each place. A place belongs to the region that has the largest share of it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Take {
    AsDrawn,
    /// Its colour if its region had this one.
    Filled(Rgba8),
    /// An opaque colour whose low bytes are its region's number.
    Numbered,
}

/// A region, and its share of a colour if nothing but other regions lay over it.
type Owner = Option<(RegionNumber, f32)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Value {
    /// The bits of a colour.
    Constant([u32; 4]),
    /// The result of an earlier instruction.
    Slot { index: u32, opaque: bool },
}

const CLEAR: Value = Value::Constant([0; 4]);

impl Value {
    fn of(colour: Rgba) -> Self {
        if colour.alpha() > 0.0 { Self::Constant(colour.0.map(f32::to_bits)) } else { CLEAR }
    }

    fn colour(self) -> Option<Rgba> {
        match self {
            Self::Constant(bits) => Some(Rgba(bits.map(f32::from_bits))),
            Self::Slot { .. } => None,
        }
    }

    fn is_opaque(self) -> bool {
        matches!(self, Self::Slot { opaque: true, .. })
            || self.colour().is_some_and(|c| c.alpha() >= 1.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Instruction {
    Paint(LayerId),
    Unary(Unary, Value),
    Binary(Binary, Value, Value),
}

impl Instruction {
    fn map(self, mut f: impl FnMut(Value) -> Value) -> Self {
        match self {
            Self::Paint(_) => self,
            Self::Unary(op, a) => Self::Unary(op, f(a)),
            Self::Binary(op, a, b) => Self::Binary(op, f(a), f(b)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Program {
    instructions: Vec<Instruction>,
    result: Value,
}

impl Program {
    /// The program for the places in `tile` that just the outlines of `cover` cover.
    pub fn new(layers: Layers, cover: &[OutlineId], tile: Rect, take: Take) -> Self {
        let (instructions, known, owners) = Default::default();
        let mut compiler =
            Compiler { layers, cover, tile, instructions, known, owners, filled: None };
        let drawing = LayerId(layers.scene.layers.len() as u32 - 1);
        let owner = if take == Take::AsDrawn { None } else { compiler.owner(drawing) };
        let region = owner.map_or(RegionNumber::NONE, |owner| owner.0);
        let result = match take {
            Take::AsDrawn => compiler.layer(drawing),
            Take::Numbered => Value::of(Rgba8(0xff00_0000 | u32::from(region.0)).into()),
            Take::Filled(_) if owner.is_none() => CLEAR,
            Take::Filled(colour) => {
                compiler.known.clear();
                compiler.filled = Some((region, colour.into()));
                compiler.layer(drawing)
            }
        };
        Self { instructions: compiler.instructions, result }.without_dead_code()
    }

    fn without_dead_code(self) -> Self {
        let mut live = vec![false; self.instructions.len()];
        let mark = |value, live: &mut [bool]| {
            if let Value::Slot { index, .. } = value {
                live[index as usize] = true;
            }
            value
        };
        mark(self.result, &mut live);
        for (i, instruction) in self.instructions.iter().enumerate().rev() {
            if live[i] {
                instruction.map(|value| mark(value, &mut live));
            }
        }
        let kept: Vec<usize> = (0..live.len()).filter(|&i| live[i]).collect();
        let renumber = |value| match value {
            Value::Slot { index, opaque } => {
                Value::Slot { index: kept.partition_point(|&i| i < index as usize) as u32, opaque }
            }
            constant => constant,
        };
        let instructions = kept.iter().map(|&i| self.instructions[i].map(renumber)).collect();
        Self { instructions, result: renumber(self.result) }
    }

    /// The number of its instructions.
    pub fn len(&self) -> usize {
        self.instructions.len()
    }

    pub fn constant(&self) -> Option<Rgba> {
        self.result.colour()
    }

    /// `slots` is scratch space.
    pub fn run(&self, layers: Layers, uv: Point, slots: &mut Vec<Rgba>) -> Rgba {
        let read = |value: Value, slots: &[Rgba]| match value {
            Value::Slot { index, .. } => slots[index as usize],
            constant => constant.colour().unwrap_or_default(),
        };
        slots.clear();
        for &instruction in &self.instructions {
            slots.push(match instruction {
                Instruction::Paint(id) => match layers.get(id) {
                    Layer::Ramp(ramp) => ramp.at(uv),
                    Layer::ImagePaint(picture) => picture.at(uv),
                    Layer::Mosaic(mosaic) => mosaic.at(uv),
                    _ => Rgba::CLEAR,
                },
                Instruction::Unary(op, a) => op.apply(read(a, slots), &layers.scene.recolours),
                Instruction::Binary(op, a, b) => op.apply(read(a, slots), read(b, slots)),
            });
        }
        read(self.result, slots)
    }

    fn paints(&self) -> impl Iterator<Item = LayerId> {
        self.instructions.iter().filter_map(|instruction| match *instruction {
            Instruction::Paint(id) => Some(id),
            _ => None,
        })
    }

    /// The traced images that it reads.
    pub fn traced<'a>(&self, scene: &'a Scene) -> impl Iterator<Item = (LayerId, &'a Traced)> {
        self.paints().filter_map(move |id| match scene.layer(id) {
            Layer::Traced(traced) => Some((id, traced)),
            _ => None,
        })
    }

    /// What it asks of a lattice over `rect`.
    pub fn detail(&self, layers: Layers, rect: Rect) -> Detail {
        let of_paint = |id: LayerId| match (layers.get(id), layers.scene.layer(id)) {
            (Layer::ImagePaint(side), Layer::Traced(traced)) => {
                Some(Detail::of_pixels(side.to_pixels, traced.to_pixels.stretch()))
            }
            (Layer::Ramp(ramp), _) => Some(Detail::of_ramp(ramp, rect)),
            (Layer::Mosaic(mosaic), _) => Some(Detail::of_mosaic(mosaic)),
            (Layer::ImagePaint(picture), _) => Some(Detail::of_picture(picture)),
            _ => None,
        };
        self.paints().filter_map(of_paint).fold(Detail::default(), Detail::join)
    }
}

/// The members of a stack that some outline of `cover` belongs to, from the top down.
fn covered<'a>(
    mut members: &'a [Stacked],
    cover: &'a [OutlineId],
) -> impl Iterator<Item = &'a Stacked> {
    cover.iter().rev().filter_map(move |outline| {
        let (lower, rest) =
            members.split_at(members.partition_point(|m| m.outlines.end <= outline.0));
        let member = rest.first().filter(|m| m.outlines.contains(&outline.0))?;
        members = lower;
        Some(member)
    })
}

/// The owner of one layer over another.
fn heavier(top: Owner, below: Owner) -> Owner {
    let (Some((_, hiding)), Some((region, share))) = (top, below) else { return top.or(below) };
    let showing = share * (1.0 - hiding);
    if showing >= hiding && showing > 0.0 { Some((region, showing)) } else { top }
}

struct Compiler<'a> {
    layers: Layers<'a>,
    cover: &'a [OutlineId],
    tile: Rect,
    instructions: Vec<Instruction>,
    /// The shared layers met so far.
    known: FxHashMap<LayerId, Value>,
    owners: FxHashMap<LayerId, Owner>,
    /// A region, and the colour that replaces its paints.
    filled: Option<(RegionNumber, Rgba)>,
}

impl Compiler<'_> {
    fn owner(&mut self, id: LayerId) -> Owner {
        let layers = self.layers;
        match *layers.get(id) {
            Layer::Claimed(claim, paint) if layers.scene.regions.upholds(claim) => {
                Some((claim.region, self.alpha(paint)))
            }
            Layer::Fill(outline, inner) if self.cover.binary_search(&outline).is_ok() => {
                self.owner(inner)
            }
            Layer::Shared(inner) => self.owners.get(&id).copied().unwrap_or_else(|| {
                let owner = self.owner(inner);
                self.owners.insert(id, owner);
                owner
            }),
            Layer::Stack(ref members) => {
                let covered: Vec<&Stacked> = covered(members, self.cover).collect();
                covered.iter().rev().fold(None, |below, top| heavier(self.owner(top.layer), below))
            }
            Layer::Unary(Unary::Alpha | Unary::Luminance, _) => None,
            Layer::Unary(_, input) => self.owner(input),
            Layer::Binary(Binary::In, top, mask) => {
                let (region, share) = self.owner(top)?;
                let passed = self.alpha(mask);
                (passed > 0.0).then_some((region, share * passed))
            }
            Layer::Binary(_, top, below) => heavier(self.owner(top), self.owner(below)),
            _ => None,
        }
    }

    /// A layer's alpha, or 1 if that varies.
    fn alpha(&mut self, id: LayerId) -> f32 {
        self.layer(id).colour().map_or(1.0, Rgba::alpha)
    }

    fn layer(&mut self, id: LayerId) -> Value {
        match *self.layers.get(id) {
            Layer::Colour(colour) => Value::of(colour),
            Layer::Fill(outline, _) if self.cover.binary_search(&outline).is_err() => CLEAR,
            Layer::Fill(_, paint) => self.layer(paint),
            Layer::Claimed(claim, paint) => {
                let own = self.layer(paint);
                let is_replaced = |filled: &(RegionNumber, Rgba)| {
                    filled.0 == claim.region && self.layers.scene.regions.upholds(claim)
                };
                let filled = self.filled.filter(is_replaced);
                filled.map_or(own, |(_, colour)| self.binary(Binary::In, Value::of(colour), own))
            }
            Layer::Shared(inner) => self.known.get(&id).copied().unwrap_or_else(|| {
                let value = self.layer(inner);
                self.known.insert(id, value);
                value
            }),
            Layer::Stack(ref members) => self.stack(members),
            Layer::Ramp(ref ramp) => self.paint(id, ramp.constant_over(self.tile)),
            Layer::ImagePaint(ref picture) => self.paint(id, picture.constant_over(self.tile)),
            Layer::Mosaic(ref mosaic) => self.paint(id, mosaic.constant_over(self.tile)),
            Layer::Traced(_) => self.paint(id, None),
            Layer::Unary(op, input) => {
                let input = self.layer(input);
                let keeps_alpha = matches!(op, Unary::Alpha | Unary::ToLinear | Unary::ToEncoded);
                match input.colour() {
                    Some(colour) => Value::of(op.apply(colour, &self.layers.scene.recolours)),
                    None if op == Unary::Alpha && input.is_opaque() => {
                        Value::of(Rgba([0.0, 0.0, 0.0, 1.0]))
                    }
                    None => {
                        self.emit(Instruction::Unary(op, input), keeps_alpha && input.is_opaque())
                    }
                }
            }
            Layer::Binary(op, top, below) => match (op, self.layer(below)) {
                (Binary::In, CLEAR) => CLEAR,
                (_, below) => {
                    let top = self.layer(top);
                    self.binary(op, top, below)
                }
            },
        }
    }

    fn paint(&mut self, id: LayerId, constant: Option<Rgba>) -> Value {
        constant.map_or_else(
            || self.emit(Instruction::Paint(id), self.layers.scene.is_opaque(id)),
            Value::of,
        )
    }

    /// Looks only at the members that something covers, from the top down to the first opaque one.
    fn stack(&mut self, members: &[Stacked]) -> Value {
        let mut visible = Vec::new();
        for member in covered(members, self.cover) {
            let value = self.layer(member.layer);
            visible.push((member.blend, value));
            if member.blend == Binary::OVER && value.is_opaque() {
                break;
            }
        }
        visible.into_iter().rev().fold(CLEAR, |below, (blend, top)| self.binary(blend, top, below))
    }

    fn binary(&mut self, op: Binary, top: Value, below: Value) -> Value {
        if let (Some(top), Some(below)) = (top.colour(), below.colour()) {
            return Value::of(op.apply(top, below));
        }
        let only_subtracts =
            |bits: [u32; 4], from: usize| [from, 3].iter().all(|&k| f32::from_bits(bits[k]) <= 0.0);
        match (op, top, below) {
            (Binary::Blend(_) | Binary::Xor | Binary::Atop, CLEAR, _) => below,
            (Binary::Blend(_) | Binary::Xor | Binary::Out, _, CLEAR) => top,
            (Binary::In | Binary::Out, CLEAR, _) | (Binary::In | Binary::Atop, _, CLEAR) => CLEAR,
            (Binary::Arithmetic(k), _, CLEAR) if only_subtracts(k, 1) => CLEAR,
            (Binary::Arithmetic(k), CLEAR, _) if only_subtracts(k, 2) => CLEAR,
            (Binary::OVER, ..) if top.is_opaque() => top,
            (Binary::In, ..) if below.is_opaque() => top,
            (Binary::Out, ..) if below.is_opaque() => CLEAR,
            _ => {
                let opaque =
                    matches!(op, Binary::Blend(_)) && (top.is_opaque() || below.is_opaque());
                self.emit(Instruction::Binary(op, top, below), opaque)
            }
        }
    }

    fn emit(&mut self, instruction: Instruction, opaque: bool) -> Value {
        self.instructions.push(instruction);
        Value::Slot { index: self.instructions.len() as u32 - 1, opaque }
    }
}
