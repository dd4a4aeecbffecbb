//! From a cell's inked trapezoids to the fewest bands that lookup needs.
//!
//! Trapezoids come in slabs, cut at every height where anything happens. A lookup needs far fewer
//! cuts: it passes a band's pieces from the left and skips those that are absent at its height, so
//! one band can serve many slabs. Slabs join the band above them for as long as that lookup still
//! finds the right ink in every one of them.

use std::ops::Range;

use crate::geometry::Rect;
use crate::partition::{Cell, Part, PieceId, Pieces, Trapezoids};
use crate::source::Ink;

/// Pieces at different heights that part the same two regions, and the ink to their right.
#[derive(Clone)]
pub(super) struct PieceChain {
    pub pieces: Vec<PieceId>,
    pub ink: Ink,
}

#[derive(Clone)]
pub(super) struct DraftBand {
    pub bottom: f64,
    /// The ink left of every wall.
    pub first: Ink,
    /// From left to right.
    pub walls: Vec<PieceChain>,
}

impl DraftBand {
    pub fn entries(&self) -> usize {
        self.walls.iter().map(|wall| wall.pieces.len()).sum()
    }

    /// The ink of a region. Region `i` is left of wall `i`.
    fn ink(&self, region: usize) -> Ink {
        region.checked_sub(1).map_or(self.first, |wall| self.walls[wall].ink)
    }
}

/// A piece that runs from the top of a slab to its bottom, and the ink to its right.
#[derive(Clone, Copy, PartialEq)]
struct SlabWall {
    piece: PieceId,
    ink: Ink,
}

/// A slab with only its visible walls: neighbouring regions never have the same ink.
struct Slab {
    top: f64,
    bottom: f64,
    first: Ink,
    walls: Vec<SlabWall>,
}

impl From<&Slab> for DraftBand {
    fn from(slab: &Slab) -> Self {
        let chain = |wall: &SlabWall| PieceChain { pieces: vec![wall.piece], ink: wall.ink };
        Self {
            bottom: slab.bottom,
            first: slab.first,
            walls: slab.walls.iter().map(chain).collect(),
        }
    }
}

/// Past this many entries, trying every way to merge costs too much, and a band grows only at its sides.
const MAX_MERGED_ENTRIES: usize = 8;

/// `inks` has one for each trapezoid. The bands run from the cell's top to its bottom. None if
/// there would be more than `most` bands and entries.
pub(super) fn bands(
    cell: &Cell,
    trapezoids: &Trapezoids,
    inks: &[Ink],
    pieces: &Pieces,
    most: usize,
) -> Option<Vec<DraftBand>> {
    debug_assert_eq!(inks.len(), trapezoids.all.len());
    let slabs = visible_slabs(trapezoids, inks, pieces.tolerance());
    let setting = Setting { rect: cell.rect, parts: cell.distinct_parts(), pieces };
    let mut bands: Vec<DraftBand> = Vec::new();
    // The last band serves the slabs from this one on.
    let mut first_served = 0;
    // The bands before it, and their entries.
    let mut finished = 0;
    for (i, slab) in slabs.iter().enumerate() {
        if let Some(band) = bands.last_mut().filter(|band| band.entries() > MAX_MERGED_ENTRIES)
            && widen(band, slabs[first_served].top, slab, &setting)
        {
            continue;
        }
        let last = bands.last_mut().filter(|band| band.entries() <= MAX_MERGED_ENTRIES);
        // Try each way to lay the slab's regions over the band's. A new piece can spoil an earlier
        // slab, so all are checked again; the newest is the likeliest to fail.
        let serves_all = |band: &DraftBand| {
            slabs[first_served..=i].iter().rev().all(|slab| serves(band, slab, &setting))
        };
        let merged = last.as_ref().and_then(|band| {
            // A piece cannot be in two chains, so one that both have fixes the way.
            let fixed = slab.walls.iter().zip(0..).find_map(|(wall, i)| {
                Some(
                    band.walls.iter().position(|chain| chain.pieces.contains(&wall.piece))?
                        as isize
                        - i,
                )
            });
            let shifts = fixed
                .map_or(-(slab.walls.len() as isize)..=band.walls.len() as isize, |shift| {
                    shift..=shift
                });
            let candidates = shifts.filter_map(|shift| aligned(band, slab, shift));
            candidates.filter(serves_all).min_by_key(DraftBand::entries)
        });
        if let Some((last, merged)) = last.zip(merged) {
            *last = merged;
        } else {
            finished += bands.last().map_or(0, |band| 1 + band.entries());
            bands.push(slab.into());
            first_served = i;
        }
        if finished > most {
            return None;
        }
    }
    debug_assert_eq!(bands.last().map(|band| band.bottom), Some(cell.rect.bottom));
    (finished + bands.last().map_or(0, |band| 1 + band.entries()) <= most).then_some(bands)
}

/// Drops slivers, and walls with the same ink on both sides, and joins slabs that are then alike.
fn visible_slabs(trapezoids: &Trapezoids, inks: &[Ink], tolerance: f64) -> Vec<Slab> {
    let mut slabs: Vec<Slab> = Vec::with_capacity(trapezoids.slabs.len());
    for members in &trapezoids.slabs {
        let (top, bottom) =
            (trapezoids.all[members.start].top, trapezoids.all[members.start].bottom);
        let mut wide = members.clone().filter(|&i| trapezoids.all[i].widest() > tolerance);
        let first = inks[wide.next().unwrap_or(members.start)];
        let (mut walls, mut before) = (Vec::new(), first);
        for i in wide {
            if inks[i] != before {
                walls.extend(trapezoids.all[i].wall.map(|piece| SlabWall { piece, ink: inks[i] }));
                before = inks[i];
            }
        }
        match slabs.last_mut() {
            Some(last) if last.first == first && last.walls == walls => last.bottom = bottom,
            _ => slabs.push(Slab { top, bottom, first, walls }),
        }
    }
    slabs
}

/// `band` grown to hold `slab`, whose first region is laid on the band's region `shift`. None if
/// two regions that then coincide differ in ink.
fn aligned(band: &DraftBand, slab: &Slab, shift: isize) -> Option<DraftBand> {
    // The slab's regions that hang over the band's left, and the band's that the slab starts after.
    let (overhang, skipped) = ((-shift).max(0) as usize, shift.max(0) as usize);
    let slab_inks = [slab.first].into_iter().chain(slab.walls.iter().map(|wall| wall.ink));
    if slab_inks.skip(overhang).zip(skipped..=band.walls.len()).any(|(ink, i)| ink != band.ink(i)) {
        return None;
    }

    // Whatever hangs over either side starts a chain of its own.
    let empty = |wall: &SlabWall| PieceChain { pieces: Vec::new(), ink: wall.ink };
    let mut walls: Vec<PieceChain> = slab.walls[..overhang].iter().map(empty).collect();
    walls.extend(band.walls.iter().cloned());
    walls.extend(slab.walls.iter().skip(walls.len() - skipped).map(empty));
    for (chain, wall) in walls[skipped..].iter_mut().zip(&slab.walls) {
        if !chain.pieces.contains(&wall.piece) {
            chain.pieces.push(wall.piece);
        }
    }
    debug_assert!(walls.iter().all(|chain| !chain.pieces.is_empty()));
    let first = if overhang > 0 { slab.first } else { band.first };
    Some(DraftBand { bottom: slab.bottom, first, walls })
}

/// Grows a band that starts at `top` down over `slab`, if that takes only new chains at its sides.
/// That is enough for a bundle of pieces that run side by side, which enter and leave one by one.
fn widen(band: &mut DraftBand, top: f64, slab: &Slab, setting: &Setting) -> bool {
    let is_new =
        |wall: &&SlabWall| !band.walls.iter().any(|chain| chain.pieces.contains(&wall.piece));
    let left = slab.walls.iter().take_while(is_new).count();
    let right = slab.walls[left..].iter().rev().take_while(is_new).count();
    let chain = |wall: &SlabWall| PieceChain { pieces: vec![wall.piece], ink: wall.ink };
    let before: Vec<PieceChain> = slab.walls[..left].iter().map(chain).collect();
    let after: Vec<PieceChain> = slab.walls[slab.walls.len() - right..].iter().map(chain).collect();

    // The earlier slabs stay right if their lookups pass all of the first, and none of the second.
    let earlier = |chain: &PieceChain| whereabouts(chain, top..slab.top, setting);
    if !(before.iter().all(|chain| matches!(earlier(chain), Whereabouts::Left))
        && before.last().is_none_or(|chain| chain.ink == band.first)
        && after.iter().all(|chain| matches!(earlier(chain), Whereabouts::Beyond)))
    {
        return false;
    }
    let (first, count) = (band.first, band.walls.len());
    band.first = if left > 0 { slab.first } else { first };
    band.walls.splice(..0, before);
    band.walls.extend(after);
    if serves(band, slab, setting) {
        band.bottom = slab.bottom;
        return true;
    }
    band.walls.truncate(left + count);
    band.walls.drain(..left);
    band.first = first;
    false
}

/// A cell, with one part for each piece, in the order of the pieces.
struct Setting<'a> {
    rect: Rect,
    parts: Vec<Part>,
    pieces: &'a Pieces,
}

/// Where one of a band's chains is, over a range of heights.
enum Whereabouts {
    /// Left of the cell, for all of those heights.
    Left,
    Inside(PieceId),
    /// Right of the cell, or absent. A lookup passes neither.
    Beyond,
    /// In two pieces at once, or left of the cell for only part of the way.
    Mixed,
}

fn whereabouts(
    chain: &PieceChain,
    Range { start: top, end: bottom }: Range<f64>,
    setting: &Setting,
) -> Whereabouts {
    let Setting { rect, parts, pieces } = setting;
    let heights = |id: PieceId| pieces.curve(id).start().y..pieces.curve(id).end().y;
    let overlaps = |&id: &PieceId| heights(id).start < bottom && heights(id).end > top;
    let mut present = chain.pieces.iter().copied().filter(overlaps);
    let Some(piece) = present.next() else { return Whereabouts::Beyond };
    let part = parts.binary_search_by_key(&piece, |part| part.piece).ok().map(|i| &parts[i]);
    let (Some(part), None) = (part, present.next()) else { return Whereabouts::Mixed };

    // A monotone piece stays on the side by which it comes into the cell, or leaves it.
    let x = if bottom <= part.top.y {
        part.top.x
    } else if top >= part.bottom.y {
        part.bottom.x
    } else {
        return Whereabouts::Inside(piece);
    };
    let spans_all = heights(piece).start <= top && heights(piece).end >= bottom;
    if x <= rect.left && spans_all {
        Whereabouts::Left
    } else if x >= rect.right {
        Whereabouts::Beyond
    } else {
        Whereabouts::Mixed
    }
}

/// Whether passing the band's pieces finds the slab's regions, at every height of the slab.
///
/// Pieces run on beyond the cell, so the chains must be: those left of the cell, then the slab's
/// own walls in order, then those that are beyond.
fn serves(band: &DraftBand, slab: &Slab, setting: &Setting) -> bool {
    let (mut passed, mut matched, mut is_beyond) = (0, 0, false);
    for chain in &band.walls {
        let is_next = |piece| slab.walls.get(matched) == Some(&SlabWall { piece, ink: chain.ink });
        match whereabouts(chain, slab.top..slab.bottom, setting) {
            Whereabouts::Left if matched == 0 && !is_beyond => passed += 1,
            Whereabouts::Inside(piece) if !is_beyond && is_next(piece) => matched += 1,
            Whereabouts::Beyond => is_beyond = true,
            _ => return false,
        }
    }
    matched == slab.walls.len() && band.ink(passed) == slab.first
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::extent::Extent;
    use crate::geometry::{Curve, edges, point};
    use crate::partition::{Outline, Rule};
    use crate::picture::colour::Rgba8;

    /// The bands of a polygon in one texel: the entries in each of each band's chains.
    fn chains(corners: &[[f64; 2]]) -> Vec<Vec<usize>> {
        let line =
            |([x0, y0], [x1, y1]): ([f64; 2], [f64; 2])| Curve::line(point(x0, y0), point(x1, y1));
        let curves = edges(corners).map(line).collect();
        let outlines = [Outline::new(curves, Rule::NonZero)];
        let (pieces, cell) = Pieces::new(&outlines, Extent::square(1)).unwrap();
        let (trapezoids, mut inks) = (Trapezoids::new(&cell, &pieces), Vec::new());
        trapezoids.each_cover(&cell, &outlines, |_, cover| {
            inks.push(Ink::Flat(Rgba8(cover.len() as u32)))
        });
        let lengths = |band: &DraftBand| band.walls.iter().map(|wall| wall.pieces.len()).collect();
        bands(&cell, &trapezoids, &inks, &pieces, usize::MAX).unwrap().iter().map(lengths).collect()
    }

    #[test]
    fn a_diamonds_four_slabs_become_one_band_of_two_chains() {
        assert_eq!(chains(&[[0.5, 0.1], [0.9, 0.5], [0.5, 0.9], [0.1, 0.5]]), [[2, 2]]);
    }

    #[test]
    fn a_level_edge_across_the_texel_needs_a_cut_and_no_piece() {
        assert_eq!(chains(&[[0.0, 0.5], [1.0, 0.5], [1.0, 1.0], [0.0, 1.0]]), [[0; 0]; 2]);
    }
}
