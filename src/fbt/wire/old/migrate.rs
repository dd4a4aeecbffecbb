//! Recovers the planar map from the leaves of an older file.

use rustc_hash::FxHashMap;

use super::OldFbt;
use crate::fbt::index::bands::Band;
use crate::fbt::index::words::{Content, Entry, Node};
use crate::fbt::index::{Index, Leaf};
use crate::fbt::map::sketch::{Heights, NO_HEIGHTS, Pieces, Rounding, Sketch, Wall};
use crate::fbt::paints::Paint;
use crate::fbt::{Fbt, Settings};
use crate::geometry::{Curve, Rect};
use crate::guard::error::require;
use crate::guard::meter::{Meter, Work};
use crate::{Result, Texture};

struct Migration<'a> {
    index: &'a Index,
    sketch: Sketch<Paint>,
    pieces: Vec<Curve>,
    /// Each piece's place among those, by its first point and its degree.
    numbers: FxHashMap<(usize, usize), u32>,
    /// A small file can use one large leaf in every texel.
    meter: Meter,
}

impl OldFbt {
    pub(super) fn migrated(self) -> Result<Fbt> {
        let Self { index, mip_size, fineness, holes } = self;
        index.check()?;
        let (sketch, pieces, numbers, meter) = Default::default();
        let mut migration = Migration { index: &index, sketch, pieces, numbers, meter };
        (0..index.grid.height()).try_for_each(|y| migration.add_row(y))?;

        let Migration { sketch, pieces: curves, .. } = migration;
        let pieces = Pieces { curves: &curves, origins: &[], sources: &curves };
        let (map, paints) = sketch.finish(index.grid, &pieces, &index.paints, Rounding::LEAST);
        let memory_bytes = index.memory_parts().iter().map(|part| part.1).sum::<usize>()
            + crate::texture::mipmap::level_sizes(mip_size)
                .map(|size| 4 * size.count())
                .sum::<usize>()
            + index.grid.count() * (fineness * fineness) as usize;
        let settings = Settings {
            fineness,
            mip_size,
            memory_bytes: memory_bytes as u32,
            lattice_steps: index.grid,
            ..Settings::default()
        };
        Ok(Fbt { holes, ..Fbt::new(index.layout(), map, paints, settings) })
    }
}

fn paint_of(fill: Node) -> Paint {
    match fill.content() {
        Content::Shaded(shade) => Paint::Shaded(shade as u32),
        // The checks have made sure that a fill is never split, and has no bands.
        Content::Flat(i) | Content::Split(i) | Content::Bands(i) => Paint::Flat(i as u32),
    }
}

impl Migration<'_> {
    fn add_row(&mut self, y: u32) -> Result<()> {
        let (width, top) = (self.index.grid.width() as usize, f64::from(y));
        let spans_before = self.sketch.spans();
        let mut x = 0;
        let texels = &self.index.nodes[y as usize * width..][..width];
        for alike in texels.chunk_by(|a, b| a == b && a.is_fill()) {
            let rect = Rect::new(x as f64, top, (x + alike.len()) as f64, top + 1.0);
            self.add_node(Leaf { node: alike[0], rect, texel_top: top })?;
            x += alike.len();
        }
        self.meter.spend(Work::Span, self.sketch.spans() - spans_before)
    }

    fn add_node(&mut self, leaf: Leaf) -> Result<()> {
        let index = self.index;
        if let Content::Split(first) = leaf.node.content() {
            let mut quarters = leaf.rect.quarters().into_iter().zip(&index.nodes[first..]);
            return quarters
                .try_for_each(|(rect, &node)| self.add_node(Leaf { node, rect, ..leaf }));
        }
        let mut strips = index.strips(&leaf, leaf.rect);
        strips.try_for_each(|(band, strip)| self.add_band(leaf.rect, strip, band))
    }

    /// Cuts a band wherever a piece ends. Between two cuts, each piece is a wall or is absent.
    fn add_band(&mut self, cell: Rect, strip: Rect, band: Band) -> Result<()> {
        let mut walls = Vec::with_capacity(band.entries.len());
        let mut cuts = vec![strip.top, strip.bottom];
        for &[entry, fill] in band.entries {
            let piece = self.number(Entry(entry))?;
            let curve = &self.pieces[piece as usize];
            let heights = curve.start().y..curve.end().y;
            cuts.extend([heights.start, heights.end].map(|y| y.clamp(strip.top, strip.bottom)));
            let outside = outside(curve, cell);
            walls.push((heights, Wall { piece, paint: paint_of(Node(fill)), outside }));
        }
        cuts.sort_unstable_by(f64::total_cmp);
        cuts.dedup();
        self.meter.spend(Work::Pair, cuts.len() * walls.len())?;
        for slab in cuts.windows(2) {
            let present =
                walls.iter().filter(|(own, _)| own.start <= slab[0] && own.end >= slab[1]);
            let mut present: Vec<Wall<Paint>> = present.map(|(_, wall)| wall.clone()).collect();
            self.sketch.add_slab(cell, slab[0]..slab[1], paint_of(band.first), &mut present);
        }
        Ok(())
    }

    fn number(&mut self, entry: Entry) -> Result<u32> {
        let (first, degree) = (entry.first_point(), entry.degree());
        let curve = Curve::from_fn(degree, |i| self.index.points[first + i].into());
        require(curve.start().y <= curve.end().y, "a curve runs upward")?;
        Ok(*self.numbers.entry((first, degree)).or_insert_with(|| {
            self.pieces.push(curve);
            self.pieces.len() as u32 - 1
        }))
    }
}

/// The heights at which a piece is west of a cell, and east of it. A piece along a side is outside.
fn outside(curve: &Curve, cell: Rect) -> [Heights; 2] {
    let (top, bottom) = (curve.start(), curve.end());
    // `sense` is 1 for what lies east of the line, and -1 for what lies west.
    let beyond = |x: f64, sense: f64| match [top, bottom].map(|end| (end.x - x) * sense) {
        [a, b] if a >= 0.0 && b >= 0.0 => top.y..bottom.y,
        [a, _] if a > 0.0 => top.y..curve.piece().y_at(x),
        [_, b] if b > 0.0 => curve.piece().y_at(x)..bottom.y,
        _ => NO_HEIGHTS,
    };
    [beyond(cell.left, -1.0), beyond(cell.right, 1.0)]
}
