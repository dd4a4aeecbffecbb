//! A tiled fill as one image, which its outline then clips.

use super::Layers;
use crate::Encoding;
use crate::fbt::map::Tile;
use crate::fbt::paints::{Paint, Paints};
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Point, Rect, point};
use crate::picture::bitmap::{Bitmap, neighbourhood};

/// The pixels on an image's side.
const MOST_PIXELS: f64 = 4096.0;
/// In pixels: how far a renderer's bicubic filter reads past the shape.
const FILTER_REACH: u32 = 2;

/// Where an image's pixels lie.
struct Grid {
    /// Pixels to a texel.
    density: Point,
    /// The top left, in pixels from the texture's.
    first: Point,
    size: Extent,
}

impl Grid {
    /// It covers `bounds`, and is as fine as the finest lattice.
    fn new(paints: &Paints, tiles: &[Tile], bounds: Rect) -> Self {
        let density_of = |tile: &Tile, axis: usize| match tile.paint {
            Paint::Flat(_) => 1.0,
            Paint::Shaded(shade) => f64::from(paints.shades[shade as usize].density[axis]),
        };
        let [across, down] = [(0, bounds.width()), (1, bounds.height())].map(|(axis, length)| {
            let finest = tiles.iter().map(|tile| density_of(tile, axis)).fold(1.0, f64::max);
            finest.min(MOST_PIXELS / length.max(f64::MIN_POSITIVE))
        });
        let density = point(across, down);
        // Pixels lie as a traced image's samples do, and a filter reads one past the shape.
        let margin = if paints.nearest { 0.0 } else { 1.0 };
        let covered = bounds.scale(density).inflate(margin);
        let first = point(covered.left.round(), covered.top.round());
        let sides = [covered.right - first.x, covered.bottom - first.y];
        Self { density, first, size: Extent(sides.map(|side| side.round().max(1.0) as u32)) }
    }

    /// In texels.
    fn centre(&self, [x, y]: Position) -> Point {
        let centre = self.first + point(x.into(), y.into()) + point(0.5, 0.5);
        point(centre.x / self.density.x, centre.y / self.density.y)
    }

    /// The pixels whose centres are in a tile, or within `reach` pixels of it.
    fn pixels_of(&self, tile: &Tile, reach: u32) -> impl Iterator<Item = Position> {
        let own = tile.rect().scale(self.density).shift(self.first * -1.0).inflate(reach.into());
        let range = |low: f64, high: f64, axis: usize| {
            low.round() as u32..(high.round() as u32).min(self.size[axis])
        };
        let columns = range(own.left, own.right, 0);
        range(own.top, own.bottom, 1).flat_map(move |y| columns.clone().map(move |x| [x, y]))
    }
}

/// An image that covers `bounds`, and the texels that it lies on.
pub(super) fn of(layers: &Layers, tiles: &[Tile], bounds: Rect) -> (Rect, Bitmap<[u8; 4]>) {
    let paints = &layers.fbt.paints;
    let grid = Grid::new(paints, tiles, bounds.intersect(Rect::of_size(layers.fbt.map.grid)));
    let chosen = paint_of_each_pixel(layers, tiles, &grid);

    // Pixels with no paint lie under other shapes. Repeating a colour keeps them opaque and small.
    let mut latest = paints.stored_colour(tiles[0].paint, tiles[0].rect().centre().into());
    let mut pixels = Vec::with_capacity(grid.size.count());
    for at in grid.size.positions() {
        if let Some(paint) = chosen[at] {
            latest = paints.stored_colour(paint, grid.centre(at).into());
        }
        pixels.push(latest.to_bytes(Encoding::Srgb));
    }
    let texels_per_pixel = point(1.0 / grid.density.x, 1.0 / grid.density.y);
    let rect = Rect::of_size(grid.size).shift(grid.first).scale(texels_per_pixel);
    (rect, Bitmap { size: grid.size, pixels })
}

/// A lattice is right only where its fill shows in its tile, and just beside that. Elsewhere in the
/// tile it may hold any colour, which a filter would bring into the shape from the next tile.
fn paint_of_each_pixel(layers: &Layers, tiles: &[Tile], grid: &Grid) -> Bitmap<Option<Paint>> {
    // First by tiles alone, which also serves the slivers that hold no pixel's centre.
    let mut chosen = Bitmap::filled(grid.size, None);
    for reach in [FILTER_REACH, 0] {
        for tile in tiles {
            grid.pixels_of(tile, reach).for_each(|at| chosen[at] = Some(tile.paint));
        }
    }
    // Then the pixels that show spread their paints outward, a ring at a time.
    let shows = |at: Position| layers.fill_at(grid.centre(at)) == Some(tiles[0].fill);
    let mut is_settled = Bitmap::from_fn(grid.size, |at| chosen[at].is_some() && shows(at));
    let mut ring: Vec<Position> = grid.size.positions().filter(|&at| is_settled[at]).collect();
    for _ in 0..FILTER_REACH {
        for from in std::mem::take(&mut ring) {
            for near in neighbourhood(from) {
                let to = chosen.held(near);
                if !std::mem::replace(&mut is_settled[to], true) {
                    chosen[to] = chosen[from];
                    ring.push(to);
                }
            }
        }
    }
    chosen
}
