//! Sprite sheets and animations: one image, whose parts become textures of their own.

use super::{Input, Options, picture};
use crate::geometry::extent::{Extent, Position};
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::source::image::{self, Diagnosis, Hints};
use crate::source::{Baked, Report, reporting};
use crate::{Error, Fbt, Result};

/// A grid of tiles, as Tiled has it.
#[derive(Clone, Copy)]
pub(crate) struct Tiling {
    pub tile: Extent,
    /// The pixels around all the tiles, and between each two.
    pub margin: u32,
    pub spacing: u32,
}

/// How to find a sheet's parts.
pub(crate) enum Cutting {
    Tiles(Tiling),
    Frames(Vec<Sprite>),
    Animation,
}

/// One part of a sheet.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sprite {
    pub name: String,
    /// Its top left corner on the sheet.
    pub corner: Position,
    /// The size of what the sheet holds of it, when upright.
    pub size: Extent,
    /// Whether the sheet holds it turned a quarter clockwise.
    pub is_rotated: bool,
    /// Its size before its clear borders were trimmed, and the place in that of what was kept.
    pub untrimmed: Extent,
    pub offset: Position,
    /// In milliseconds.
    pub duration: Option<f64>,
}

impl Sprite {
    fn plain(number: usize, corner: Position, size: Extent) -> Self {
        Self {
            name: number.to_string(),
            corner,
            size,
            is_rotated: false,
            untrimmed: size,
            offset: [0; 2],
            duration: None,
        }
    }

    fn check(&self, sheet: Extent) -> Result<()> {
        let Extent([width, height]) = self.size;
        let held = if self.is_rotated { [height, width] } else { [width, height] };
        let fits = |corner: Position, size: [u32; 2], room: Extent| {
            (0..2).all(|i| u64::from(corner[i]) + u64::from(size[i]) <= room[i].into())
        };
        let name = &self.name;
        if !fits(self.corner, held, sheet) {
            let [x, y] = self.corner;
            return Err(Error::Input(format!(
                "the frame {name:?}, of {}x{} pixels at {x},{y}, lies outside the sheet of {}x{}; give the image that was packed with these frames",
                held[0], held[1], sheet[0], sheet[1]
            )));
        }
        if !fits(self.offset, self.size.0, self.untrimmed) || self.untrimmed.contains(&0) {
            return Err(Error::Input(format!(
                "the frame {name:?} does not fit in its own untrimmed size; pack the sheet again"
            )));
        }
        limits::IMAGE_SIDE.check(self.untrimmed.longer().into())?;
        limits::IMAGE_PIXELS.check(self.untrimmed.count() as u64)
    }

    /// Upright and untrimmed.
    fn pixels(&self, sheet: &Bitmap) -> Bitmap {
        Bitmap::from_fn(self.untrimmed, |at| {
            let [x, y] = [0, 1].map(|i| at[i].wrapping_sub(self.offset[i]));
            if x >= self.size.width() || y >= self.size.height() {
                return Rgba8(0);
            }
            let [x, y] = if self.is_rotated { [self.size.height() - 1 - y, x] } else { [x, y] };
            sheet[[self.corner[0] + x, self.corner[1] + y]]
        })
    }
}

impl Tiling {
    /// Row by row.
    fn sprites(self, sheet: Extent) -> Result<Vec<Sprite>> {
        let counts = Extent([self.count(sheet, 0)?, self.count(sheet, 1)?]);
        limits::SPRITES.check(counts.count() as u64)?;
        let corner =
            |at: Position| [0, 1].map(|i| self.margin + at[i] * (self.tile[i] + self.spacing));
        let sprite = |(number, at)| Sprite::plain(number, corner(at), self.tile);
        Ok(counts.positions().enumerate().map(sprite).collect())
    }

    fn count(self, sheet: Extent, axis: usize) -> Result<u32> {
        let [side, tile, margin, spacing] =
            [sheet[axis], self.tile[axis], self.margin, self.spacing].map(i64::from);
        let count = (side - margin + spacing) / (tile + spacing);
        let left = side - margin + spacing - count * (tile + spacing);
        // Tools differ in whether a margin, or one more gap, follows the last tile.
        if count > 0 && [0, margin, spacing, margin + spacing].contains(&left) {
            return Ok(count as u32);
        }
        let fault = match count > 0 {
            true => format!("{left} are left over after {count} {}", ["columns", "rows"][axis]),
            false => "not one fits".into(),
        };
        Err(Error::Input(format!(
            "the sheet of {}x{} pixels does not divide into tiles of {}x{}, with a margin of {margin} and a spacing of {spacing}: {fault}; check those sizes",
            sheet[0], sheet[1], self.tile[0], self.tile[1]
        )))
    }
}

/// An image that has been diagnosed once, so that all its parts are treated alike.
pub(crate) struct SpriteSheet {
    pixels: Bitmap,
    diagnosis: Diagnosis,
    /// Tiles that are all clear are left out.
    pub sprites: Vec<Sprite>,
}

impl SpriteSheet {
    /// None if an animation is asked for and the image is still.
    pub fn open(
        input: &Input,
        cutting: &Cutting,
        options: &Options,
    ) -> Result<Baked<Option<Self>>> {
        reporting(|report| {
            let Some((straight, mut sprites)) = cut(input, cutting, options, report)? else {
                return Ok(None);
            };
            limits::SPRITES.check(sprites.len() as u64)?;
            sprites.iter().try_for_each(|sprite| sprite.check(straight.size))?;
            // A trimmed frame is baked at its whole size.
            let in_all = sprites.iter().map(|sprite| sprite.untrimmed.count() as u64).sum();
            limits::FRAME_PIXELS.check(in_all)?;
            let pixels = picture::stored(straight, options, report);
            if let Cutting::Tiles(_) = cutting {
                sprites.retain(|tile| tile.pixels(&pixels).pixels.iter().any(|pixel| pixel.0 != 0));
            }
            let Some(part_side) = sprites.iter().map(|sprite| sprite.untrimmed.longer()).max()
            else {
                return Err(Error::Input("every tile is clear; check the image".into()));
            };
            let hints = Hints { part_side: Some(part_side), ..options.hints(&input.bytes)? };
            let diagnosis = Diagnosis::of(&pixels, &hints);
            report.diagnose(&diagnosis);
            Ok(Some(Self { pixels, diagnosis, sprites }))
        })
    }

    pub fn size(&self) -> Extent {
        self.pixels.size
    }

    pub fn pixels_of(&self, sprite: usize) -> Bitmap {
        self.sprites[sprite].pixels(&self.pixels)
    }

    pub(super) fn bake(&self, sprite: usize, options: &Options, report: &Report) -> Result<Fbt> {
        picture::from_pixels(self.pixels_of(sprite), &self.diagnosis, options, report)
    }
}

fn cut(
    input: &Input,
    cutting: &Cutting,
    options: &Options,
    report: &Report,
) -> Result<Option<(image::Straight, Vec<Sprite>)>> {
    let still = || image::decode_straight(&input.bytes, options.decoding(), report);
    Ok(match cutting {
        Cutting::Frames(frames) => Some((still()?, frames.clone())),
        Cutting::Tiles(tiling) => {
            let sheet = still()?;
            let tiles = tiling.sprites(sheet.size)?;
            Some((sheet, tiles))
        }
        Cutting::Animation => image::decode_animation(&input.bytes, options.decoding(), report)?
            .map(|(strip, durations)| {
                let frames = stacked(strip.size, &durations);
                (strip, frames)
            }),
    })
}

/// The frames of a strip, which lie one below the other.
fn stacked(strip: Extent, durations: &[f64]) -> Vec<Sprite> {
    let size = Extent([strip.width(), strip.height() / durations.len() as u32]);
    let frame = |(number, &duration): (usize, &f64)| Sprite {
        duration: Some(duration),
        ..Sprite::plain(number, [0, number as u32 * size.height()], size)
    };
    durations.iter().enumerate().map(frame).collect()
}
