//! Writes cells, their lists and their fills as texels.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::cells::PaddedCell;
use super::list::{Edge, FillRun};
use super::paints::Paints;
use crate::fbt::words::{Content, Node, Shade};
use crate::geometry::extent::Extent;
use crate::gpu::constants::{
    COLOUR_STEPS, FILL_SHIFT, HAS_STEP, IS_FLOOR, MORE_EDGES, MORE_RUNS, RISES, STARTS_FULL,
    TINTED_FILL,
};
use crate::gpu::data::{Address, Channel, Texel};
use crate::gpu::packer::Packer;
use crate::gpu::sheet::Stamp;
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::{Fbt, Result, Rgba};

/// Returns the address of the first cell. Fills lie before it, and are named by how far before.
pub(super) fn write(paints: Paints, cells: &[PaddedCell], packer: &mut Packer) -> Result<Address> {
    let mut used = BTreeSet::new();
    collect_fills(paints, cells, &mut used);
    let fills = used.into_iter().map(|fill| (fill, write_fill(paints, fill, packer))).collect();
    let first_cell = packer.data.reserve(cells.len());
    let mut writer = CellWriter { paints, packer, fills, first_cell, lists: HashMap::new() };
    let first_fill = writer.fills.values().map(|address| address.0).min().unwrap_or(first_cell.0);
    // Their share of an edge's bits is half of what an address has.
    limits::EXPORT_TEXELS.check(2 * u64::from(first_cell.0 - first_fill))?;
    writer.cells(cells, first_cell);
    Ok(first_cell)
}

/// The texels of some cells and their lists. `seen` holds the lists that are counted already.
pub(super) fn count<'a>(cells: &'a [PaddedCell], seen: &mut HashSet<&'a [FillRun]>) -> usize {
    let mut texels = cells.len();
    for PaddedCell { list, children } in cells {
        texels += if seen.insert(&list.runs) { list.len() } else { 0 };
        texels += count(children, seen);
    }
    texels
}

/// The fills that need a record.
fn collect_fills(paints: Paints, cells: &[PaddedCell], used: &mut BTreeSet<Node>) {
    for PaddedCell { list, children } in cells {
        used.extend(list.runs.iter().map(|run| run.fill));
        used.extend(needs_record(paints, list.rest).then_some(list.rest));
        collect_fills(paints, children, used);
    }
}

/// A cell can hold its remaining fill itself only if that is one fixed colour.
fn needs_record(paints: Paints, fill: Node) -> bool {
    shade_index(fill).is_some() || paints.weights_of(fill).is_some()
}

fn shade_index(fill: Node) -> Option<usize> {
    match fill.content() {
        Content::Shaded(index) => Some(index),
        _ => None,
    }
}

fn flat_colour(fbt: &Fbt, fill: Node) -> Rgba {
    fbt.colour(fill, [0.0; 2])
}

/// A flat fill is its colour; if it follows the tints, it is its base and then its weights. A shade
/// is the map from (u, v) to its lattice, and then the lattice's record. The last channel tells which.
fn write_fill(paints: Paints, fill: Node, packer: &mut Packer) -> Address {
    let fbt = paints.colours;
    let texels = match (shade_index(fill), paints.weights_of(fill)) {
        (Some(index), weights) => return write_shade(fbt, weights, &fbt.shades[index], packer),
        (None, None) => vec![flat_colour(fbt, fill)],
        (None, Some(weights)) => {
            let [base, weights] = [fbt, weights].map(|part| part.stored_colour(fill, [0.0; 2]));
            vec![base + Rgba([0.0, 0.0, 0.0, TINTED_FILL]), weights]
        }
    };
    packer.data.extend(texels.iter().map(|texel| texel.0.map(Channel::float)))
}

fn write_shade(fbt: &Fbt, weights: Option<&Fbt>, shade: &Shade, packer: &mut Packer) -> Address {
    let [u, v] = [0, 1].map(|i| shade.origin[i] / fbt.grid[i] as f32);
    let [across, down] = [0, 1].map(|i| shade.density[i] * fbt.grid[i] as f32);
    let map = [u, v, across, -down.max(f32::EPSILON)].map(Channel::float);
    let mut record = Texel::default();
    record[2] = Channel::bits(weights.is_some().into());
    let address = packer.data.extend([map, record]);
    let [width, height] = shade.size.map(u32::from);
    let pixels = fbt.lattice(shade).to_vec();
    let stamp = match weights {
        None => Stamp::bare(Bitmap { size: Extent([width, height]), pixels }),
        Some(weights) => {
            let pixels = [&pixels, weights.lattice(shade)].concat();
            Stamp::blended(Bitmap { size: Extent([width, 2 * height]), pixels })
        }
    };
    packer.stamp_at(address.offset(1), stamp);
    address
}

struct CellWriter<'a> {
    paints: Paints<'a>,
    packer: &'a mut Packer,
    fills: HashMap<Node, Address>,
    first_cell: Address,
    /// Cells along a level or upright edge share one list.
    lists: HashMap<&'a [FillRun], Address>,
}

impl<'a> CellWriter<'a> {
    fn fill_index(&self, fill: Node) -> u32 {
        self.first_cell.0 - self.fills[&fill].0
    }

    /// A cell is its remaining fill in two channels, its list, and its children.
    fn cells(&mut self, cells: &'a [PaddedCell], first: Address) {
        for (i, PaddedCell { list, children }) in cells.iter().enumerate() {
            let has_record = needs_record(self.paints, list.rest);
            let rest = if has_record {
                [Channel::bits(self.fill_index(list.rest)), Channel::bits(0)]
            } else {
                let colour = flat_colour(self.paints.colours, list.rest).clamped();
                let [r, g, b, a] = colour.0.map(|c| (c * COLOUR_STEPS).round() as u16);
                [Channel::pair([r, g]), Channel::pair([b, a])]
            };
            let list = Channel::bits(self.list(&list.runs).0 << 1 | u32::from(has_record));
            let mut first_child = Address::default();
            if !children.is_empty() {
                first_child = self.packer.data.reserve(children.len());
                self.cells(children, first_child);
            }
            *self.packer.data.texel(first.offset(i)) =
                [rest[0], rest[1], list, first_child.channel()];
        }
    }

    fn list(&mut self, runs: &'a [FillRun]) -> Address {
        if runs.is_empty() {
            return Address::default();
        }
        if let Some(&address) = self.lists.get(runs) {
            return address;
        }
        let mut texels = Vec::new();
        for (run, number) in runs.iter().zip(1..) {
            let shared = self.fill_index(run.fill) << FILL_SHIFT
                | flag(MORE_RUNS, number < runs.len())
                | flag(STARTS_FULL, run.starts_full);
            let edges = run.edges.iter().zip(1..);
            texels.extend(
                edges.map(|(&e, n)| edge(e, shared | flag(MORE_EDGES, n < run.edges.len()))),
            );
        }
        let address = self.packer.data.extend(texels);
        self.lists.insert(runs, address);
        address
    }
}

fn flag(bit: u32, is_set: bool) -> u32 {
    if is_set { bit } else { 0 }
}

/// The start, how far the control point and the end are from it along each axis, and the flags.
fn edge(Edge { points: [start, control, end], is_floor, has_step }: Edge, flags: u32) -> Texel {
    let from_start = |p: [u16; 2]| Channel::pair([0, 1].map(|i| p[i].abs_diff(start[i])));
    let own = flag(HAS_STEP, has_step) | flag(RISES, end[1] < start[1]) | flag(IS_FLOOR, is_floor);
    [Channel::pair(start), from_start(control), from_start(end), Channel::bits(flags | own)]
}
