//! A rectangle of a map, as the arcs that part its fills and the fills down its left side.
//!
//! A fill's coverage at a point is a sum: its steps above the point, plus one for each arc west of
//! the point that has it to the east, less one for each that has it to the west. Clipping keeps that
//! sum exactly, so level edges, the order of arcs and crossings that rounding has made need no care.

use super::{Fill, FillId, PlanarMap, Tile, nearest_paint, unit_of};
use crate::Result;
use crate::fbt::paints::Paint;
use crate::geometry::{Curve, Point, Rect, least, most, point};
use crate::guard::meter::{Meter, Work};

/// A part of a monotone piece that runs downward.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc<F = FillId> {
    /// An index into [`Arcs::pieces`].
    pub piece: u32,
    pub is_straight: bool,
    pub west: F,
    pub east: F,
    pub top: End,
    pub bottom: End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct End {
    /// The piece's parameter. A straight arc has no use for it.
    pub t: f64,
    pub at: Point,
}

/// A change in one fill's coverage, going down a side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CoverageStep<F = FillId> {
    pub fill: F,
    pub y: f64,
    pub change: i32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Window {
    pub rect: Rect,
    pub arcs: Vec<Arc>,
    /// Sorted by fill and then by height. Those at the top give the coverage there.
    pub steps: Vec<CoverageStep>,
    /// The indices of the map's tiles that touch it, in order.
    pub tiles: Vec<u32>,
}

/// A map's curves as monotone pieces, ready to be cut into windows.
pub(crate) struct Arcs<'a> {
    pub map: &'a PlanarMap,
    /// In texels. Each runs downward, and none is level.
    pub pieces: Vec<Curve>,
    pub whole: Window,
    /// Any bytes can be a map, so the work on one is bounded.
    pub meter: Meter,
}

impl<F: Copy> Arc<F> {
    #[inline]
    pub fn bounds(&self) -> Rect {
        let (top, bottom) = (self.top.at, self.bottom.at);
        Rect::new(least(top.x, bottom.x), top.y, most(top.x, bottom.x), bottom.y)
    }

    pub fn with_fills<G>(&self, west: G, east: G) -> Arc<G> {
        let Self { piece, is_straight, top, bottom, .. } = *self;
        Arc { piece, is_straight, west, east, top, bottom }
    }

    /// The arc as a curve of its own.
    pub fn to_curve(self, pieces: &[Curve]) -> Curve {
        if self.is_straight {
            return Curve::line(self.top.at, self.bottom.at);
        }
        let part = pieces[self.piece as usize].between(self.top.t, self.bottom.t);
        part.with_ends(self.top.at, self.bottom.at)
    }

    /// Where it passes a height.
    #[inline]
    pub fn end_at_y(&self, y: f64, pieces: &[Curve]) -> End {
        let (top, bottom) = (self.top.at, self.bottom.at);
        if self.is_straight {
            let x = top.x + (y - top.y) / (bottom.y - top.y) * (bottom.x - top.x);
            return self.held(0.0, point(x, y));
        }
        let piece = pieces[self.piece as usize].piece();
        let t = piece.t_at_y(y);
        self.held(t, point(piece.at(t).x, y))
    }

    /// The parts west and east of `x`.
    fn cut_at_x(self, x: f64, pieces: &[Curve]) -> [Self; 2] {
        let (top, bottom) = (self.top.at, self.bottom.at);
        let end = if self.is_straight {
            self.held(0.0, point(x, top.y + (x - top.x) / (bottom.x - top.x) * (bottom.y - top.y)))
        } else {
            let piece = pieces[self.piece as usize].piece();
            let t = piece.t_at_x(x);
            self.held(t, point(x, piece.at(t).y))
        };
        let (upper, lower) = (Self { bottom: end, ..self }, Self { top: end, ..self });
        if top.x < bottom.x { [upper, lower] } else { [lower, upper] }
    }

    /// A cut is held inside the arc, so that both parts stay monotone.
    #[inline]
    fn held(&self, t: f64, at: Point) -> End {
        End { t: least(most(t, self.top.t), self.bottom.t), at: self.bounds().nearest(at) }
    }

    /// What the arc adds to the left side of anything east of it.
    pub fn steps(&self) -> [CoverageStep<F>; 4] {
        let (top, bottom) = (self.top.at.y, self.bottom.at.y);
        [(self.east, top, 1), (self.west, top, -1), (self.east, bottom, -1), (self.west, bottom, 1)]
            .map(|(fill, y, change)| CoverageStep { fill, y, change })
    }
}

/// Sorts steps by fill and then by height, and adds up those in one place.
pub(crate) fn summed<F: Ord + Copy>(mut steps: Vec<CoverageStep<F>>) -> Vec<CoverageStep<F>> {
    steps.sort_unstable_by(|a, b| a.fill.cmp(&b.fill).then(a.y.total_cmp(&b.y)));
    steps.dedup_by(|next, kept| {
        let is_same = next.fill == kept.fill && next.y == kept.y;
        if is_same {
            kept.change += next.change;
        }
        is_same
    });
    steps.retain(|step| step.change != 0);
    steps
}

/// The arcs that lie west of a window. Those of one chain come one after another and are added up
/// as they come, which leaves few steps to sort.
struct Passed {
    steps: Vec<CoverageStep>,
    /// The sum of the latest arcs.
    run: Option<Arc>,
}

impl Passed {
    #[inline]
    fn add(&mut self, arc: Arc) {
        if let Some(run) = &mut self.run {
            if (run.west, run.east) == (arc.west, arc.east) {
                if run.bottom.at.y == arc.top.at.y {
                    return run.bottom = arc.bottom;
                } else if run.top.at.y == arc.bottom.at.y {
                    return run.top = arc.top;
                }
            } else if (run.west, run.east) == (arc.east, arc.west) {
                // The chain has turned back, and undoes what it did.
                if run.bottom.at.y == arc.bottom.at.y {
                    return run.bottom = arc.top;
                } else if run.top.at.y == arc.top.at.y {
                    return run.top = arc.bottom;
                }
            }
        }
        self.steps.extend(self.run.replace(arc).into_iter().flat_map(|run| run.steps()));
    }

    fn into_steps(mut self, rect: Rect) -> Vec<CoverageStep> {
        self.steps.extend(self.run.into_iter().flat_map(|run| run.steps()));
        self.steps.retain_mut(|step| {
            step.y = most(step.y, rect.top);
            step.y < rect.bottom
        });
        summed(self.steps)
    }
}

impl Window {
    /// The part inside `rect`, in the memory of `spare`.
    fn clip(&self, rect: Rect, pieces: &[Curve], tiles: &[Tile], spare: Self) -> Self {
        let rect = rect.intersect(self.rect);
        let Self { mut arcs, mut steps, tiles: mut touching, .. } = spare;
        arcs.clear();
        // Mostly about half are inside, and growing a list costs more than spare room in it.
        arcs.reserve(self.arcs.len().min(8 + self.arcs.len() * 3 / 4));
        steps.clone_from(&self.steps);
        let mut passed = Passed { steps, run: None };
        for whole in &self.arcs {
            let bounds = whole.bounds();
            if bounds.bottom <= rect.top || bounds.top >= rect.bottom || bounds.left >= rect.right {
                continue;
            }
            let mut arc = *whole;
            if bounds.right <= rect.left {
                passed.add(arc);
                continue;
            }
            if bounds.top < rect.top {
                arc.top = arc.end_at_y(rect.top, pieces);
            }
            if bounds.bottom > rect.bottom {
                arc.bottom = arc.end_at_y(rect.bottom, pieces);
            }
            let bounds = arc.bounds();
            if bounds.right <= rect.left {
                passed.add(arc);
            } else if bounds.left < rect.right {
                if bounds.left < rect.left {
                    let [outside, inside] = arc.cut_at_x(rect.left, pieces);
                    passed.add(outside);
                    arc = inside;
                }
                if bounds.right > rect.right {
                    arc = arc.cut_at_x(rect.right, pieces)[0];
                }
                if arc.top.at.y < arc.bottom.at.y {
                    arcs.push(arc);
                }
            }
        }
        let touches = |tile: &u32| tiles[*tile as usize].rect().touches(rect);
        touching.clear();
        touching.extend(self.tiles.iter().copied().filter(touches));
        Self { rect, arcs, steps: passed.into_steps(rect), tiles: touching }
    }

    /// The fill that covers all of it, if one does.
    pub fn only_fill(&self) -> Option<FillId> {
        match (&self.arcs[..], &self.steps[..]) {
            ([], [step]) => Some(step.fill),
            _ => None,
        }
    }

    /// Every fill that shows, in order.
    pub fn fills(&self) -> Vec<FillId> {
        let beside_arcs = self.arcs.iter().flat_map(|arc| [arc.west, arc.east]);
        let mut fills: Vec<FillId> = beside_arcs.chain(self.steps.iter().map(|s| s.fill)).collect();
        fills.sort_unstable();
        fills.dedup();
        fills
    }

    /// Those of its tiles that are a fill's.
    pub fn tiles_of(&self, fill: &Fill) -> &[u32] {
        let Fill::Tiled(range) = fill else { return &[] };
        let first = self.tiles.partition_point(|&tile| tile < range.start);
        &self.tiles[first..self.tiles.partition_point(|&tile| tile < range.end)]
    }

    /// A point on a fill's border, or beside it.
    pub fn place_of(&self, fill: FillId) -> Point {
        let arc = self.arcs.iter().find(|arc| arc.west == fill || arc.east == fill);
        let step = || self.steps.iter().find(|step| step.fill == fill);
        let level_edge =
            || point(self.rect.centre().x, step().map_or(self.rect.top, |step| step.y));
        arc.map_or_else(level_edge, |arc| arc.bounds().centre())
    }
}

impl<'a> Arcs<'a> {
    pub fn new(map: &'a PlanarMap) -> Result<Self> {
        Self::refined(map, |piece, parts| parts.push(piece))
    }

    /// `refine` adds the parts of a monotone piece to a list, in order.
    pub fn refined(map: &'a PlanarMap, refine: fn(Curve, &mut Vec<Curve>)) -> Result<Self> {
        let meter = Meter::default();
        let count = map.chains.iter().map(|chain| chain.degrees.len()).sum();
        let (mut pieces, mut arcs) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut parts = Vec::new();
        for chain in &map.chains {
            // A hook that is no longer than this was made by rounding.
            let rounding = unit_of(map.grid) * f64::from(1 << chain.shift);
            for curve in map.curves(chain) {
                for (piece, _) in curve.monotone_parts(rounding) {
                    refine(piece, &mut parts);
                }
                meter.spend(Work::Piece, parts.len())?;
                for part in parts.drain(..).filter(|part| part.start().y != part.end().y) {
                    let (piece, sides) = match part.start().y < part.end().y {
                        true => (part, chain.sides),
                        false => (part.reversed(), chain.sides.swapped()),
                    };
                    arcs.push(Arc {
                        piece: pieces.len() as u32,
                        is_straight: piece.degree() == 1,
                        west: sides.right,
                        east: sides.left,
                        top: End { t: 0.0, at: piece.start() },
                        bottom: End { t: 1.0, at: piece.end() },
                    });
                    pieces.push(piece);
                }
            }
        }
        let rect = Rect::of_size(map.grid);
        let steps = vec![CoverageStep { fill: FillId::OUTSIDE, y: rect.top, change: 1 }];
        let tiles = (0..map.tiles.len() as u32).collect();
        let unclipped = Window { rect, arcs, steps, tiles };
        let whole = unclipped.clip(rect, &pieces, &map.tiles, Window::default());
        Ok(Self { map, pieces, whole, meter })
    }

    /// The part of a window that is inside `rect`.
    pub fn clip(&self, window: &Window, rect: Rect) -> Result<Window> {
        self.clip_reusing(window, rect, Window::default())
    }

    /// Clips in the memory of a window that is no longer needed.
    pub fn clip_reusing(&self, window: &Window, rect: Rect, spare: Window) -> Result<Window> {
        let count = window.arcs.len() + window.steps.len() + window.tiles.len();
        self.meter.spend(Work::Clip, 1 + count)?;
        Ok(window.clip(rect, &self.pieces, &self.map.tiles, spare))
    }

    /// A fill's paint throughout a window. None if it has several there.
    pub fn paint(&self, window: &Window, id: FillId) -> Result<Option<Paint>> {
        let fill = self.map.fill(id);
        if let Some(paint) = fill.flat_paint() {
            return Ok(Some(paint));
        }
        let tiles = window.tiles_of(fill).iter().map(|&tile| &self.map.tiles[tile as usize]);
        let mut inside = tiles.filter(|tile| tile.rect().intersect(window.rect).has_area());
        match inside.next() {
            Some(first) => Ok(inside.all(|tile| tile.paint == first.paint).then_some(first.paint)),
            None => self.nearest_paint(window, id).map(Some),
        }
    }

    /// For a sliver of a fill that rounding has moved out of its tiles.
    pub fn nearest_paint(&self, window: &Window, id: FillId) -> Result<Paint> {
        let fill = self.map.fill(id);
        let all = match fill {
            Fill::Flat(sample) => return Ok(Paint::Flat(*sample)),
            Fill::Tiled(range) => self.map.tiles_in(range),
        };
        let place = window.place_of(id);
        let near = window.tiles_of(fill).iter().map(|&tile| &self.map.tiles[tile as usize]);
        self.meter.spend(Work::Clip, window.arcs.len() + near.len())?;
        if let Some(paint) = nearest_paint(near, place) {
            return Ok(paint);
        }
        self.meter.spend(Work::Clip, all.len())?;
        Ok(nearest_paint(all.iter(), place).unwrap_or(all[0].paint))
    }
}
