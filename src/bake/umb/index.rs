//! Lists the umbrellas that can show, or cast a shadow, in each cell of a level's grid.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use rayon::prelude::*;

use crate::geometry::extent::{Extent, SignedPosition};
use crate::geometry::{Point, Rect, point};
use crate::umb::{Level, MAX_IN_CELL, REACH, Sector, Umbrella};
use crate::{Error, Result, Umb, Wrap};

/// The umbrellas of one level.
#[derive(Clone)]
pub(super) struct Generation {
    /// The cells across its grid.
    pub side: u32,
    pub members: Range<usize>,
}

/// Replaces the texture's levels with one for each generation.
pub(super) fn index(umb: &mut Umb, generations: &[Generation]) -> Result<()> {
    umb.levels = Vec::new();
    umb.cells = vec![0];
    umb.lists = Vec::new();
    for Generation { side, members } in generations.iter().cloned() {
        // Sorted by cell and then by umbrella, each cell's list is in one piece, from front to back.
        let mut entries: Vec<(u32, u32)> = members
            .into_par_iter()
            .flat_map_iter(|i| cells_under(umb, i, side).map(move |cell| (cell, i as u32)))
            .collect();
        entries.par_sort_unstable();
        entries.dedup();
        umb.levels.push(Level { side, first_cell: umb.cells.len() as u32 - 1 });
        let mut rest = &entries[..];
        for cell in 0..side * side {
            let count = rest.iter().take_while(|entry| entry.0 == cell).count();
            if count > MAX_IN_CELL {
                return Err(Error::Limit {
                    what: "umbrellas piled in one place",
                    limit: MAX_IN_CELL as u64,
                    advice: "lower the count, the size or the range of scales",
                });
            }
            umb.lists.extend(rest[..count].iter().map(|entry| entry.1));
            umb.cells.push(umb.lists.len() as u32);
            rest = &rest[count..];
        }
    }
    Ok(())
}

/// The numbers of the cells that an umbrella or its shadow can touch. Lengths here are in cells.
fn cells_under(umb: &Umb, index: usize, side: u32) -> impl Iterator<Item = u32> {
    let umbrella = &umb.umbrellas[index];
    let longest = grown_radii(umb, umbrella).iter().copied().fold(0.0, f32::max);

    // One circle around both the umbrella and its shadow rules out most cells.
    let half_shadow = Point::from(umb.appearance.light) * (-0.5 * f64::from(side));
    let centre = Point::from(umbrella.centre) * side.into() + half_shadow;
    let radius =
        f64::from(longest * REACH / umbrella.density()) * f64::from(side) + half_shadow.length();
    let first = [centre.x, centre.y].map(|v| (v - radius).floor() as i32);
    let span = Extent::square((2.0 * radius) as u32 + 2);

    // The outline decides the rest. A cell's centre may miss it by half of the cell's diagonal and
    // half of the shadow, which is this many of the umbrella's radii.
    let slack =
        ((FRAC_1_SQRT_2 + half_shadow.length()) / f64::from(side)) as f32 * umbrella.density();
    let is_under = move |&[x, y]: &SignedPosition| {
        let cell = Rect::UNIT.shift(point(x.into(), y.into()));
        let local = || umbrella.turn(((cell.centre() - centre) * (1.0 / f64::from(side))).into());
        (cell.nearest(centre) - centre).length() <= radius
            && meets_outline(umb, umbrella, local(), slack)
    };
    let cells = span.positions().map(move |[x, y]| [first[0] + x as i32, first[1] + y as i32]);
    let number = move |[x, y]: SignedPosition| {
        Wrap::Repeat.index(y, side) * side + Wrap::Repeat.index(x, side)
    };
    cells.filter(is_under).map(number)
}

/// The largest outline that an umbrella draws in.
fn grown_radii<'a>(umb: &'a Umb, umbrella: &Umbrella) -> &'a [f32] {
    &umb.radii[umbrella.grown as usize..][..umb.vertices()]
}

/// Whether a point in an umbrella's own frame is inside that outline, or within `slack` of it.
fn meets_outline(umb: &Umb, umbrella: &Umbrella, local: [f32; 2], slack: f32) -> bool {
    let radii = grown_radii(umb, umbrella);
    let Sector { vertices, along } = Sector::new(&umb.spokes, local);
    let is_inside = along[0] / radii[vertices[0]] + along[1] / radii[vertices[1]] <= REACH;
    let vertex = |i: usize| Point::from(umb.spokes[i]) * (REACH * radii[i % radii.len()]).into();
    let distance = |i: usize| Point::from(local).distance_to_segment(vertex(i), vertex(i + 1));
    is_inside || (0..radii.len()).any(|i| distance(i) <= slack.into())
}
