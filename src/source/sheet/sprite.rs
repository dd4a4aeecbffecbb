//! Where a page holds a frame, and how the frame is put back.

use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Curve, Point, Rect, point};
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::source::Report;
use crate::{Error, Result};

/// How a page holds a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Turn {
    Upright,
    Clockwise,
    UpsideDown,
    Anticlockwise,
}

/// The pixels of one frame.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sprite {
    /// Its top left corner on the page.
    corner: Position,
    /// The size of what the page holds of it, when upright.
    size: Extent,
    turn: Turn,
    /// Its size before its clear borders were trimmed, and the place in that of what was kept.
    pub untrimmed: Extent,
    offset: [i64; 2],
}

/// A sprite in the numbers of its list, which a packer that scales leaves with fractions.
pub(super) struct Stated {
    pub corner: [f64; 2],
    pub size: [f64; 2],
    pub turn: Turn,
    pub untrimmed: [f64; 2],
    pub offset: [f64; 2],
}

impl Stated {
    pub fn overhangs(&self) -> bool {
        /// Less than rounding would show.
        const SLACK: f64 = 0.01;
        (0..2).any(|i| {
            self.offset[i] < -SLACK || self.offset[i] + self.size[i] > self.untrimmed[i] + SLACK
        })
    }

    /// Each edge moves to the nearest side of a pixel.
    pub fn rounded(self, report: &Report) -> Sprite {
        let Self { corner, size, turn, untrimmed, offset } = self;
        if self.overhangs() {
            report.warn("a frame reaches outside its own untrimmed size, and is cut to that; pack the sheet again");
        }
        if [corner, size, untrimmed, offset].as_flattened().iter().any(|v| v.fract() != 0.0) {
            report.warn("frames have fractions of pixels, and are cut at the nearest whole ones; scale the art before it is packed");
        }
        let starts = turn.applied_to(corner);
        let kept = [0, 1].map(|i| (starts[i] + size[i]).round() - starts[i].round());
        // The margins are rounded apart, so that an untrimmed frame gains none.
        let whole = [0, 1]
            .map(|i| offset[i].round() + kept[i] + (untrimmed[i] - offset[i] - size[i]).round());
        Sprite {
            corner: corner.map(|v| v.round() as u32),
            size: Extent(kept.map(|v| v as u32)),
            turn,
            untrimmed: Extent(whole.map(|v| v as u32)),
            offset: offset.map(|v| (v.round() as i32).into()),
        }
    }
}

impl Turn {
    /// A width and height, once turned or turned back.
    pub(super) fn applied_to<T>(self, [width, height]: [T; 2]) -> [T; 2] {
        match self {
            Self::Upright | Self::UpsideDown => [width, height],
            Self::Clockwise | Self::Anticlockwise => [height, width],
        }
    }
}

impl Sprite {
    pub fn plain(corner: Position, size: Extent) -> Self {
        Self { corner, size, turn: Turn::Upright, untrimmed: size, offset: [0; 2] }
    }

    pub fn check(&self, name: &str, page: Extent) -> Result<()> {
        let held = self.turn.applied_to(self.size.0);
        if (0..2).any(|i| u64::from(self.corner[i]) + u64::from(held[i]) > page[i].into()) {
            let [x, y] = self.corner;
            return Err(Error::Input(format!(
                "the frame {name:?}, of {}x{} pixels at {x},{y}, lies outside the sheet of {}x{}; give the image that was packed with these frames",
                held[0], held[1], page[0], page[1]
            )));
        }
        if self.untrimmed.contains(&0) {
            return Err(super::broken(format!("the frame {name:?} has no size")));
        }
        limits::IMAGE_SIDE.check(self.untrimmed.longer().into())?;
        limits::IMAGE_PIXELS.check(self.untrimmed.count() as u64)
    }

    /// Upright and untrimmed.
    pub fn pixels(&self, page: &Bitmap) -> Bitmap {
        let Extent([width, height]) = self.size;
        Bitmap::from_fn(self.untrimmed, |at| {
            let inside = |i: usize| {
                u32::try_from(i64::from(at[i]) - self.offset[i]).ok().filter(|&v| v < self.size[i])
            };
            let Some((x, y)) = inside(0).zip(inside(1)) else { return Rgba8(0) };
            let [x, y] = match self.turn {
                Turn::Upright => [x, y],
                Turn::Clockwise => [height - 1 - y, x],
                Turn::UpsideDown => [width - 1 - x, height - 1 - y],
                Turn::Anticlockwise => [y, width - 1 - x],
            };
            page[[self.corner[0] + x, self.corner[1] + y]]
        })
    }

    /// Its share of some curves over a page, from that page's texture coordinates to its own.
    pub fn curves(&self, over_page: &[Curve], page: Extent) -> Vec<Curve> {
        let [left, top] = self.corner.map(f64::from);
        let [width, height] = self.size.0.map(f64::from);
        let upright = |uv: Point| {
            let [x, y] = [uv.x * f64::from(page[0]) - left, uv.y * f64::from(page[1]) - top];
            match self.turn {
                Turn::Upright => point(x, y),
                Turn::Clockwise => point(y, height - x),
                Turn::UpsideDown => point(width - x, height - y),
                Turn::Anticlockwise => point(width - y, x),
            }
        };
        let mut own = Vec::new();
        for curve in over_page {
            add_inside(curve.map(upright), Rect::of_size(self.size), &mut own);
        }
        let to_unit = |v: f64, i: usize| (v + self.offset[i] as f64) / f64::from(self.untrimmed[i]);
        own.iter().map(|curve| curve.map(|p| point(to_unit(p.x, 0), to_unit(p.y, 1)))).collect()
    }
}

/// Adds the parts of a curve that lie in a rectangle.
fn add_inside(curve: Curve, room: Rect, out: &mut Vec<Curve>) {
    if room.union(curve.hull()) == room {
        return out.push(curve);
    }
    for (piece, _) in curve.monotone_parts(0.0) {
        let depths: [&dyn Fn(Point) -> f64; 4] =
            [&|p| p.x - room.left, &|p| room.right - p.x, &|p| p.y - room.top, &|p| {
                room.bottom - p.y
            }];
        out.extend(depths.into_iter().try_fold(piece, kept_part));
    }
}

/// The part of a monotone curve where `depth` is not negative.
fn kept_part(curve: Curve, depth: &dyn Fn(Point) -> f64) -> Option<Curve> {
    /// These place the cut to a billionth of the curve.
    const HALVINGS: u32 = 30;
    let starts_inside = match [curve.start(), curve.end()].map(|end| depth(end) >= 0.0) {
        [true, true] => return Some(curve),
        [false, false] => return None,
        [starts_inside, _] => starts_inside,
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..HALVINGS {
        let middle = 0.5 * (low + high);
        if (depth(curve.split(middle).0.end()) >= 0.0) == starts_inside {
            low = middle;
        } else {
            high = middle;
        }
    }
    let (head, tail) = curve.split(low);
    Some(if starts_inside { head } else { tail })
}
