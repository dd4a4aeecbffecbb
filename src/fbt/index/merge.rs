//! From a window's slabs to the fewest bands that a lookup needs.
//!
//! Slabs are cut at every height where anything happens. A lookup needs far fewer cuts: it passes a
//! band's pieces from the west and skips those that are absent at its height, so one band can serve
//! many slabs. Slabs join the band above them for as long as that lookup still finds the right paint
//! in every one of them.

use std::ops::Range;

use super::slabs::{Slab, SlabWall, Slabs};
use crate::fbt::map::Window;
use crate::fbt::paints::Paint;
use crate::geometry::Curve;

/// Past this many walls, trying every way to merge costs too much, and a band grows only at its sides.
const MAX_MERGED_WALLS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Wall {
    /// By its place in the window.
    pub arc: u32,
    /// To its east.
    pub paint: Paint,
    /// Whether it parts the same two regions as the wall before it, at other heights. Such walls
    /// are one *fence*.
    pub continues: bool,
}

pub(super) struct Band {
    pub bottom: f64,
    /// West of every wall.
    pub first: Paint,
    /// From west to east.
    pub walls: Vec<Wall>,
}

/// Makes the bands of one window after another, in buffers that are kept.
#[derive(Default)]
pub(super) struct Merger {
    bands: Vec<Band>,
    spare: Vec<Vec<Wall>>,
}

/// What the bands are for.
struct Setting<'a> {
    slabs: &'a Slabs,
    window: &'a Window,
    pieces: &'a [Curve],
}

/// Where one of a band's fences is, over a range of heights.
enum Whereabouts {
    /// West of the window, for all of those heights.
    West,
    Inside(u32),
    /// East of the window, or absent. A lookup passes neither.
    Beyond,
    /// In two pieces at once, or west of the window for only part of the way.
    Mixed,
}

impl From<&SlabWall> for Wall {
    fn from(wall: &SlabWall) -> Self {
        Self { arc: wall.arc, paint: wall.paint, continues: false }
    }
}

impl Band {
    fn fences(&self) -> impl Iterator<Item = &[Wall]> {
        self.walls.chunk_by(|_, next| next.continues)
    }

    /// The paint of each region, from the west.
    fn paints(&self) -> impl Iterator<Item = Paint> {
        [self.first].into_iter().chain(self.fences().map(|fence| fence[0].paint))
    }

    fn has(&self, wall: &SlabWall) -> bool {
        self.walls.iter().any(|own| own.arc == wall.arc)
    }
}

impl Merger {
    /// From the window's top to its bottom. None if there would be more than `most` bands and walls.
    pub fn bands(
        &mut self,
        slabs: &Slabs,
        window: &Window,
        pieces: &[Curve],
        most: usize,
    ) -> Option<&[Band]> {
        self.spare.extend(self.bands.drain(..).map(|band| band.walls));
        let setting = Setting { slabs, window, pieces };
        // The last band serves the slabs from this one on.
        let mut first_served = 0;
        // The bands before it, and their walls.
        let mut finished = 0;
        for (i, slab) in slabs.all.iter().enumerate() {
            let mut band = match self.bands.pop() {
                Some(last) => last,
                None => {
                    let only = self.band_of(slab, slabs);
                    self.bands.push(only);
                    continue;
                }
            };
            let has_grown = match band.walls.len() > MAX_MERGED_WALLS {
                true => setting.widen(&mut band, slabs.all[first_served].top, slab),
                false => self.merge(&mut band, &slabs.all[first_served..=i], &setting),
            };
            if !has_grown {
                finished += 1 + band.walls.len();
                let next = self.band_of(slab, slabs);
                self.bands.push(std::mem::replace(&mut band, next));
                first_served = i;
            }
            self.bands.push(band);
            if finished > most {
                return None;
            }
        }
        let last = self.bands.last().map_or(0, |band| 1 + band.walls.len());
        (finished + last <= most).then_some(&self.bands)
    }

    fn empty_band(&mut self, slab: &Slab) -> Band {
        let mut walls = self.spare.pop().unwrap_or_default();
        walls.clear();
        Band { bottom: slab.bottom, first: slab.first, walls }
    }

    fn band_of(&mut self, slab: &Slab, slabs: &Slabs) -> Band {
        let mut band = self.empty_band(slab);
        band.walls.extend(slabs.walls(slab).iter().map(Wall::from));
        band
    }

    /// Tries each way to lay the last slab's regions over the band's, and keeps the shortest that
    /// serves all the slabs. Returns whether there is one.
    fn merge(&mut self, band: &mut Band, served: &[Slab], setting: &Setting) -> bool {
        let Some((slab, earlier)) = served.split_last() else { return false };
        let walls = setting.slabs.walls(slab);
        // A piece cannot be in two fences, so one that both have fixes the way.
        let fixed = walls.iter().zip(0..).find_map(|(wall, i)| {
            let holds = |fence: &[Wall]| fence.iter().any(|own| own.arc == wall.arc);
            Some(band.fences().position(holds)? as isize - i)
        });
        let every_way = -(walls.len() as isize)..=band.fences().count() as isize;

        let (mut best, mut trial) = (self.empty_band(slab), self.empty_band(slab));
        let mut is_found = false;
        for shift in fixed.map_or(every_way, |shift| shift..=shift) {
            if !align(band, slab.first, walls, shift, &mut trial)
                || is_found && trial.walls.len() >= best.walls.len()
            {
                continue;
            }
            // Only a new piece can spoil an earlier slab.
            let is_same = trial.walls.len() == band.walls.len();
            if setting.serves(&trial, slab)
                && (is_same || earlier.iter().rev().all(|slab| setting.serves(&trial, slab)))
            {
                std::mem::swap(&mut best, &mut trial);
                is_found = true;
            }
        }
        if is_found {
            std::mem::swap(band, &mut best);
        }
        self.spare.extend([best.walls, trial.walls]);
        is_found
    }
}

/// Makes `out` the band with a slab's walls added, the slab's first region lying on the band's region
/// `shift`. Returns false if two regions that then coincide differ in paint.
fn align(band: &Band, first: Paint, walls: &[SlabWall], shift: isize, out: &mut Band) -> bool {
    // The slab's regions that hang over the band's west, and the band's that the slab starts after.
    let (overhang, skipped) = ((-shift).max(0) as usize, shift.max(0) as usize);
    let slab_paints = [first].into_iter().chain(walls.iter().map(|wall| wall.paint));
    if slab_paints.skip(overhang).zip(band.paints().skip(skipped)).any(|(a, b)| a != b) {
        return false;
    }

    // Whatever hangs over either side starts a fence of its own.
    out.first = if overhang > 0 { first } else { band.first };
    out.walls.clear();
    out.walls.extend(walls[..overhang].iter().map(Wall::from));
    let mut rest = walls[overhang..].iter();
    for (i, fence) in band.fences().enumerate() {
        out.walls.extend(fence);
        let laid = if i >= skipped { rest.next() } else { None };
        let new = laid.filter(|wall| fence.iter().all(|own| own.arc != wall.arc));
        out.walls.extend(new.map(|wall| Wall { continues: true, ..wall.into() }));
    }
    out.walls.extend(rest.map(Wall::from));
    true
}

impl Setting<'_> {
    /// Grows a band that starts at `top` down over `slab`, if that takes only new fences at its
    /// sides. That is enough for pieces that run side by side, which enter and leave one by one.
    fn widen(&self, band: &mut Band, top: f64, slab: &Slab) -> bool {
        let walls = self.slabs.walls(slab);
        let west = walls.iter().take_while(|wall| !band.has(wall)).count();
        let east = walls[west..].iter().rev().take_while(|wall| !band.has(wall)).count();
        let (before, after) = (&walls[..west], &walls[walls.len() - east..]);

        // The earlier slabs stay right if their lookups pass all of the first, and none of the second.
        let earlier = |wall: &SlabWall| self.whereabouts(&[wall.into()], top..slab.top);
        if !(before.iter().all(|wall| matches!(earlier(wall), Whereabouts::West))
            && before.last().is_none_or(|wall| wall.paint == band.first)
            && after.iter().all(|wall| matches!(earlier(wall), Whereabouts::Beyond)))
        {
            return false;
        }
        let (first, count) = (band.first, band.walls.len());
        band.first = if west > 0 { slab.first } else { first };
        band.walls.extend(after.iter().chain(before).map(Wall::from));
        band.walls.rotate_right(west);
        if self.serves(band, slab) {
            band.bottom = slab.bottom;
            return true;
        }
        band.walls.rotate_left(west);
        band.walls.truncate(count);
        band.first = first;
        false
    }

    fn whereabouts(&self, fence: &[Wall], heights: Range<f64>) -> Whereabouts {
        let Range { start: top, end: bottom } = heights;
        let arc_of = |wall: &Wall| &self.window.arcs[wall.arc as usize];
        let piece_of = |wall: &Wall| &self.pieces[arc_of(wall).piece as usize];
        let overlaps =
            |wall: &&Wall| piece_of(wall).start().y < bottom && piece_of(wall).end().y > top;
        let mut present = fence.iter().filter(overlaps);
        let Some(wall) = present.next() else { return Whereabouts::Beyond };
        if present.next().is_some() {
            return Whereabouts::Mixed;
        }

        // A monotone piece stays on the side by which it comes into the window, or leaves it.
        let (arc, piece) = (arc_of(wall), piece_of(wall));
        let x = if bottom <= arc.top.at.y {
            arc.top.at.x
        } else if top >= arc.bottom.at.y {
            arc.bottom.at.x
        } else {
            return Whereabouts::Inside(wall.arc);
        };
        let spans_all = piece.start().y <= top && piece.end().y >= bottom;
        if x <= self.window.rect.left && spans_all {
            Whereabouts::West
        } else if x >= self.window.rect.right {
            Whereabouts::Beyond
        } else {
            Whereabouts::Mixed
        }
    }

    /// Whether passing the band's pieces finds the slab's regions, at every height of the slab.
    ///
    /// Pieces run on beyond the window, so the fences must be: those west of it, then the slab's
    /// own walls in order, then those that are beyond.
    fn serves(&self, band: &Band, slab: &Slab) -> bool {
        let walls = self.slabs.walls(slab);
        let (mut on_left, mut matched, mut is_beyond) = (band.first, 0, false);
        for fence in band.fences() {
            let paint = fence[0].paint;
            let is_next = |arc| walls.get(matched) == Some(&SlabWall { arc, paint });
            match self.whereabouts(fence, slab.top..slab.bottom) {
                Whereabouts::West if matched == 0 && !is_beyond => on_left = paint,
                Whereabouts::Inside(arc) if !is_beyond && is_next(arc) => matched += 1,
                Whereabouts::Beyond => is_beyond = true,
                _ => return false,
            }
        }
        matched == walls.len() && on_left == slab.first
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fbt::map::{Arcs, PlanarMap};

    /// The bands of a polygon in one texel: the walls in each of each band's fences.
    fn fences(corners: &[[f64; 2]]) -> Vec<Vec<usize>> {
        let map = PlanarMap::of_polygon(corners);
        let arcs = Arcs::new(&map).unwrap();
        let (mut slabs, mut merger) = (Slabs::default(), Merger::default());
        assert!(slabs.cut(&arcs, &arcs.whole).unwrap());
        let bands = merger.bands(&slabs, &arcs.whole, &arcs.pieces, usize::MAX).unwrap();
        bands.iter().map(|band| band.fences().map(<[_]>::len).collect()).collect()
    }

    #[test]
    fn a_diamonds_four_slabs_become_one_band_of_two_fences() {
        assert_eq!(fences(&[[0.5, 0.1], [0.9, 0.5], [0.5, 0.9], [0.1, 0.5]]), [[2, 2]]);
    }

    #[test]
    fn a_level_edge_across_the_texel_needs_a_cut_and_no_piece() {
        assert_eq!(fences(&[[0.0, 0.5], [1.0, 0.5], [1.0, 1.0], [0.0, 1.0]]), [[0; 0]; 2]);
    }
}
