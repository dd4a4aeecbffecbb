//! Writes cells, their lists and their paints as texels.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::PaddedCell;
use super::list::{Edge, flag};
use super::regions;
use crate::fbt::members::RegionNumber;
use crate::fbt::paints::{Paint, Paints, Shade};
use crate::geometry::extent::Extent;
use crate::gpu::constants::{COLOUR_STEPS, FILL_SHIFT, RISES, TINTED_FILL};
use crate::gpu::data::{Address, Channel, Texel};
use crate::gpu::packer::Packer;
use crate::gpu::sheet::Stamp;
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::{Fbt, Result, Rgba};

/// Only lists this short are looked for again. They are those along a level or upright edge.
const LONGEST_SHARED: usize = 16;

/// Returns the address of the first cell. Paints lie before it, and are named by how far before.
pub(super) fn write(fbt: &Fbt, cells: &[PaddedCell], packer: &mut Packer) -> Result<Address> {
    let first_record = packer.data.len() as u32;
    let mut records =
        Records { fbt, packer, addresses: FxHashMap::default(), rests: FxHashMap::default() };
    records.add_paints(cells);
    let first_cell = records.packer.data.reserve(cells.len());
    // Their share of an edge's bits is half of what an address has.
    limits::EXPORT_TEXELS.check(2 * u64::from(first_cell.0 - first_record))?;
    let lists = FxHashMap::with_capacity_and_hasher(cells.len(), Default::default());
    CellWriter { records, first_cell, lists }.cells(cells, first_cell);
    Ok(first_cell)
}

/// The texels of some cells and their lists. `seen` holds the lists that are counted already.
pub(super) fn count<'a>(cells: &'a [PaddedCell], seen: &mut FxHashSet<&'a [Edge]>) -> usize {
    let mut texels = cells.len();
    for PaddedCell { list, children } in cells {
        let is_new = list.edges.len() > LONGEST_SHARED || seen.insert(&list.edges);
        texels += if is_new { list.edges.len() } else { 0 };
        texels += count(children, seen);
    }
    texels
}

/// How a cell holds its remaining paint.
#[derive(Clone, Copy)]
enum Rest {
    /// One fixed colour, in two channels.
    Colour([Channel; 2]),
    Record(Address),
}

struct Records<'a> {
    fbt: &'a Fbt,
    packer: &'a mut Packer,
    addresses: FxHashMap<Paint, Address>,
    rests: FxHashMap<Paint, Rest>,
}

/// Whether any of a paint's samples can change.
fn is_live(paints: &Paints, paint: Paint) -> bool {
    let blends = paints.blends.get(paints.samples_of(paint)).unwrap_or_default();
    blends.iter().any(|blend| blend.weights.0 != 0) || paints.region_of(paint) != RegionNumber::NONE
}

impl Records<'_> {
    fn add_paints(&mut self, cells: &[PaddedCell]) {
        for PaddedCell { list, children } in cells {
            for run in list.edges.chunk_by(|a, b| a.paint == b.paint) {
                self.address(run[0].paint);
            }
            if !self.rests.contains_key(&list.rest) {
                let rest = self.rest(list.rest);
                self.rests.insert(list.rest, rest);
            }
            self.add_paints(children);
        }
    }

    fn rest(&mut self, paint: Paint) -> Rest {
        match paint {
            Paint::Flat(sample) if !is_live(&self.fbt.paints, paint) => {
                let steps =
                    self.colour(sample).clamped().0.map(|c| (c * COLOUR_STEPS).round() as u16);
                Rest::Colour([0, 2].map(|i| Channel::pair([steps[i], steps[i + 1]])))
            }
            _ => Rest::Record(self.address(paint)),
        }
    }

    fn colour(&self, sample: u32) -> Rgba {
        self.fbt.layout.in_working_space(self.fbt.paints.samples[sample as usize].into())
    }

    /// A flat paint is its colour; if it follows the tints, it is its base and then its weights. A shade
    /// is the map from (u, v) to its lattice, and then the lattice's record. The last channel tells which.
    fn address(&mut self, paint: Paint) -> Address {
        if let Some(&known) = self.addresses.get(&paint) {
            return known;
        }
        let paints = &self.fbt.paints;
        let floats = |colour: Rgba| colour.0.map(Channel::float);
        let address = match (paint, is_live(paints, paint)) {
            (Paint::Shaded(shade), is_live) => {
                self.add_shade(&paints.shades[shade as usize], is_live)
            }
            (Paint::Flat(sample), false) => self.packer.data.extend([floats(self.colour(sample))]),
            (Paint::Flat(sample), true) if !paints.regions.is_empty() => {
                self.packer.data.extend([regions::record(paints.members[sample as usize])])
            }
            (Paint::Flat(sample), true) => {
                let blend = paints.blends[sample as usize];
                let base = Rgba::from(blend.base) + Rgba([0.0, 0.0, 0.0, TINTED_FILL]);
                self.packer.data.extend([base, blend.weights.into()].map(floats))
            }
        };
        self.addresses.insert(paint, address);
        address
    }

    fn add_shade(&mut self, shade: &Shade, is_live: bool) -> Address {
        let (paints, grid) = (&self.fbt.paints, self.fbt.map.grid);
        let [u, v] = [0, 1].map(|i| shade.origin[i] / grid[i] as f32);
        let [across, down] = [0, 1].map(|i| shade.density[i] * grid[i] as f32);
        let map = [u, v, across, -down.max(f32::EPSILON)].map(Channel::float);
        let mut record = Texel::default();
        let members = paints.members.get(shade.samples()).unwrap_or_default();
        record[2] = Channel::bits((is_live && members.is_empty()).into());
        record[3] = Channel::bits(members.first().map_or(0, |member| member.region.0.into()));
        let address = self.packer.data.extend([map, record]);
        let size = shade.extent();
        let stamp = if is_live {
            let planes = [0, 1].map(|plane| shade.samples().map(move |i| paints.planes(i)[plane]));
            let pixels = planes.into_iter().flatten().collect();
            Stamp::blended(Bitmap { size: Extent([size[0], 2 * size[1]]), pixels })
        } else {
            Stamp::bare(Bitmap { size, pixels: paints.samples[shade.samples()].to_vec() })
        };
        self.packer.stamp_at(address.offset(1), stamp);
        address
    }
}

struct CellWriter<'a> {
    records: Records<'a>,
    first_cell: Address,
    lists: FxHashMap<&'a [Edge], Address>,
}

impl<'a> CellWriter<'a> {
    /// A cell is its remaining paint in two channels, its list, and its children.
    fn cells(&mut self, cells: &'a [PaddedCell], first: Address) {
        for (i, PaddedCell { list, children }) in cells.iter().enumerate() {
            let (rest, has_record) = match self.records.rests[&list.rest] {
                Rest::Colour(channels) => (channels, false),
                Rest::Record(address) => {
                    ([self.first_cell.0 - address.0, 0].map(Channel::bits), true)
                }
            };
            let list = Channel::bits(self.list(&list.edges).0 << 1 | u32::from(has_record));
            let mut first_child = Address::default();
            if !children.is_empty() {
                first_child = self.records.packer.data.reserve(children.len());
                self.cells(children, first_child);
            }
            *self.records.packer.data.texel(first.offset(i)) =
                [rest[0], rest[1], list, first_child.channel()];
        }
    }

    fn list(&mut self, edges: &'a [Edge]) -> Address {
        if edges.is_empty() {
            return Address::default();
        }
        let Records { packer, addresses, .. } = &mut self.records;
        let next = Address(packer.data.len() as u32);
        let address = match edges.len() <= LONGEST_SHARED {
            true => *self.lists.entry(edges).or_insert(next),
            false => next,
        };
        if address == next {
            for run in edges.chunk_by(|a, b| a.paint == b.paint) {
                let back = self.first_cell.0 - addresses[&run[0].paint].0;
                packer.data.extend(run.iter().map(|edge| edge_texel(edge, back)));
            }
        }
        address
    }
}

/// The start, how far the control point and the end are from it along each axis, and the flags.
fn edge_texel(&Edge { points: [start, control, end], flags, .. }: &Edge, paint: u32) -> Texel {
    let from_start = |p: [u16; 2]| Channel::pair([0, 1].map(|i| p[i].abs_diff(start[i])));
    let flags = flags | flag(RISES, end[1] < start[1]) | paint << FILL_SHIFT;
    [Channel::pair(start), from_start(control), from_start(end), Channel::bits(flags)]
}
