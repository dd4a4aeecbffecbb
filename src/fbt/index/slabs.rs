//! Cuts a window into slabs, at every height where an arc ends or the left side changes.

use std::ops::Range;

use crate::Result;
use crate::fbt::map::{Arcs, FillId, Window};
use crate::fbt::paints::Paint;

/// With fewer arcs, cutting every slab is as quick as asking whether one will do.
const BUNDLE: usize = 8;

/// An arc, by its place in the window, and the paint to its east.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct SlabWall {
    pub arc: u32,
    pub paint: Paint,
}

/// Heights between which the same arcs run in the same order.
#[derive(Clone)]
pub(super) struct Slab {
    pub top: f64,
    pub bottom: f64,
    /// West of every wall.
    pub first: Paint,
    walls: Range<usize>,
}

/// The slabs of one window after another, in buffers that are kept.
#[derive(Default)]
pub(super) struct Slabs {
    pub all: Vec<Slab>,
    walls: Vec<SlabWall>,
    /// The paint of each fill that has been met in the window.
    paints: Vec<(FillId, Paint)>,
    cuts: Vec<f64>,
    /// The arcs of a slab, each with its x half way down.
    order: Vec<(f64, u32)>,
}

/// Each fill's coverage at a point, where that is not zero. It is 1 for one fill, except in a sliver
/// between two arcs that rounding has crossed.
#[derive(Clone, Copy)]
struct Coverage([(FillId, i32); 8]);

impl Coverage {
    const NONE: Self = Self([(FillId::OUTSIDE, 0); 8]);

    /// Only a damaged map has more fills in one place than there is room for.
    fn add(&mut self, fill: FillId, change: i32) {
        let known = self.0.iter().position(|&(other, count)| other == fill && count != 0);
        if let Some(place) = known.or_else(|| self.0.iter().position(|entry| entry.1 == 0)) {
            self.0[place] = (fill, self.0[place].1 + change);
        }
    }

    fn strongest(&self) -> FillId {
        self.0.iter().fold(self.0[0], |best, &next| if next.1 > best.1 { next } else { best }).0
    }
}

impl Slabs {
    pub fn walls(&self, slab: &Slab) -> &[SlabWall] {
        &self.walls[slab.walls.clone()]
    }

    /// A measure of the work on the latest window.
    pub fn trapezoids(&self) -> usize {
        self.cuts.len() * (1 + self.order.len()) + self.walls.len()
    }

    /// Returns whether each fill has just one paint in the window. If not, the slabs are of no use.
    pub fn cut(&mut self, arcs: &Arcs, window: &Window) -> Result<bool> {
        self.all.clear();
        self.walls.clear();
        self.paints.clear();
        self.cuts.clear();
        if window.arcs.len() >= BUNDLE
            && let Some(first) = self.order_as_bundle(arcs, window)
        {
            let mut coverage = Coverage::NONE;
            coverage.add(first, 1);
            return self.add_slab(arcs, window, window.rect.top..window.rect.bottom, coverage);
        }

        self.cuts.extend([window.rect.top, window.rect.bottom]);
        self.cuts.extend(window.steps.iter().map(|step| step.y));
        self.cuts.extend(window.arcs.iter().flat_map(|arc| [arc.top.at.y, arc.bottom.at.y]));
        self.cuts.sort_unstable_by(f64::total_cmp);
        self.cuts.dedup();
        let mut on_left = Coverage::NONE;
        for i in 1..self.cuts.len() {
            let (top, bottom) = (self.cuts[i - 1], self.cuts[i]);
            for step in window.steps.iter().filter(|step| step.y == top) {
                on_left.add(step.fill, step.change);
            }
            self.order_in_slab(arcs, window, top..bottom);
            if !self.add_slab(arcs, window, top..bottom, on_left)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn order_in_slab(&mut self, arcs: &Arcs, window: &Window, heights: Range<f64>) {
        self.order.clear();
        for (arc, i) in window.arcs.iter().zip(0..) {
            if arc.top.at.y <= heights.start && arc.bottom.at.y >= heights.end {
                self.order.push((0.0, i));
            }
        }
        if self.order.len() > 1 {
            let middle = heights.start.midpoint(heights.end);
            for (x, arc) in &mut self.order {
                *x = window.arcs[*arc as usize].end_at_y(middle, &arcs.pieces).at.x;
            }
            self.sort();
        }
    }

    /// By insertion, as there are few.
    fn sort(&mut self) {
        for i in 1..self.order.len() {
            let own = self.order[i].0;
            let passed = self.order[..i].iter().rev().take_while(|other| other.0 > own).count();
            self.order[i - passed..=i].rotate_right(1);
        }
    }

    /// Pieces that all run past the window's top and bottom make one slab, though they come in by
    /// its sides. If these do, it returns the fill west of them all.
    fn order_as_bundle(&mut self, arcs: &Arcs, window: &Window) -> Option<FillId> {
        let rect = window.rect;
        let mut side_crossings = 0;
        self.order.clear();
        for (arc, i) in window.arcs.iter().zip(0..) {
            let piece = &arcs.pieces[arc.piece as usize];
            if piece.start().y > rect.top || piece.end().y < rect.bottom {
                return None;
            }
            let ends = [arc.top.at, arc.bottom.at].into_iter();
            side_crossings +=
                ends.filter(|p| p.x == rect.left && p.y > rect.top && p.y < rect.bottom).count();
            self.order.push((piece.piece().x_at(rect.centre().y), i));
        }
        self.sort();
        // Any other step, or a change of fill between two of them, is a level edge.
        let inner_steps = window.steps.iter().filter(|step| step.y > rect.top).count();
        let arc = |i: usize| &window.arcs[self.order[i].1 as usize];
        let is_unbroken = (1..self.order.len()).all(|i| arc(i - 1).east == arc(i).west);
        (is_unbroken && inner_steps == 2 * side_crossings).then_some(arc(0).west)
    }

    /// Passes the arcs in order, and keeps those at which the paint changes.
    fn add_slab(
        &mut self,
        arcs: &Arcs,
        window: &Window,
        heights: Range<f64>,
        mut coverage: Coverage,
    ) -> Result<bool> {
        let Some(first) = self.paint(arcs, window, coverage.strongest())? else { return Ok(false) };
        let (start, mut before) = (self.walls.len(), first);
        for i in 0..self.order.len() {
            let arc = self.order[i].1;
            coverage.add(window.arcs[arc as usize].west, -1);
            coverage.add(window.arcs[arc as usize].east, 1);
            let Some(paint) = self.paint(arcs, window, coverage.strongest())? else {
                return Ok(false);
            };
            if std::mem::replace(&mut before, paint) != paint {
                self.walls.push(SlabWall { arc, paint });
            }
        }
        match self.all.last_mut() {
            Some(last)
                if last.first == first && self.walls[last.walls.clone()] == self.walls[start..] =>
            {
                last.bottom = heights.end;
                self.walls.truncate(start);
            }
            _ => {
                let walls = start..self.walls.len();
                self.all.push(Slab { top: heights.start, bottom: heights.end, first, walls });
            }
        }
        Ok(true)
    }

    fn paint(&mut self, arcs: &Arcs, window: &Window, fill: FillId) -> Result<Option<Paint>> {
        if let Some(paint) = arcs.map.fill(fill).flat_paint() {
            return Ok(Some(paint));
        }
        if let Some(known) = self.paints.iter().find(|known| known.0 == fill) {
            return Ok(Some(known.1));
        }
        let paint = arcs.paint(window, fill)?;
        self.paints.extend(paint.map(|paint| (fill, paint)));
        Ok(paint)
    }
}
