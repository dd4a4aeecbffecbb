//! Picks the way from each kind of art to each kind of texture.

use std::sync::Arc;

use super::budget::{too_small, within_budget};
use super::pages::Pages;
use super::{Baked, Input, Options, Size, fbt, load, picture, silmap, tints};
use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::guard::spelling::{MAX_BYTES, REGIONS, SIZE, TINT, TINT_MASK, phrase};
use crate::source::{Report, Source, reporting, text};
use crate::{Encoding, Error, Fbt, Layout, Result, Silmap, Texture};

/// A silhouette map of a drawing has this many cells on its longer side, unless told otherwise.
const SILMAP_SIDE: u32 = 128;
/// That of an image has no more than this, which leaves a quarter of the limit on memory for edges.
const MOST_SILMAP_CELLS: usize = 2048 * 2048;
/// A budget may make a drawing's grid this many times as fine as the default.
const MOST_GROWTH: u32 = 8;

/// What one texture is made from.
#[derive(Clone, Copy)]
pub(crate) enum Art<'a> {
    File(&'a Input),
    /// By its place among the sheet's sprites.
    Sprite(&'a Pages, usize),
}

impl Art<'_> {
    pub fn fbt(self, options: &Options) -> Result<Baked<Fbt>> {
        reporting(|report| {
            let baked = self.any_fbt(options, report)?;
            if self.is_drawing() && options.max_bytes.or(options.max_gpu_bytes).is_none() {
                fbt::warn_if_outweighed(&baked, report);
            }
            if options.regions {
                fbt::warn_of_idle_regions(&baked, report);
            }
            fbt::warn_if_unexportable(&baked, report);
            Ok(baked)
        })
    }

    pub fn silmap(self, options: &Options) -> Result<Baked<Silmap>> {
        reporting(|report| {
            let (fbt, own_side) = self.reference(options, report)?;
            if !(fbt.tints().is_empty() && options.tints.is_empty()) {
                report.warn("a .silmap cannot have tints, so their colours are fixed; use a .fbt to change them");
            }
            if !fbt.regions().is_empty() || options.regions {
                report.warn("a .silmap cannot have regions, so their colours are fixed; use a .fbt to change them");
            }
            let grid = silmap_grid(&fbt.layout(), own_side, options, report)?;
            silmap::bake(&fbt, grid, options, report)
        })
    }

    pub fn is_drawing(self) -> bool {
        matches!(self, Self::File(input) if text::is_markup(&input.bytes))
    }

    fn any_fbt(self, options: &Options, report: &Report) -> Result<Fbt> {
        if let Self::File(input) = self {
            crate::container::check_contents(&input.bytes)?;
        }
        tints::check(options)?;
        match (self.is_drawing(), options.tint_mask.is_some()) {
            (false, false) if !options.tints.is_empty() => report.warn(format!(
                "{TINT} is for drawings; an image keeps its colours unless {TINT_MASK} says which change"
            )),
            (true, true) => report.warn(format!("{TINT_MASK} is for images; a drawing takes {TINT}")),
            _ => {}
        }
        let (fbt, cause) = match self {
            Self::Sprite(..) if options.regions => {
                return Err(Error::Conflict(phrase!(
                    "the frames of a sheet cannot have regions; leave out {REGIONS}, and recolour them with {TINT_MASK}"
                )));
            }
            // A blank frame is part of its animation.
            Self::Sprite(sheet, sprite) => return sheet.bake(sprite, options, report),
            Self::File(input) if self.is_drawing() => {
                let source = tints::drawing(input, options, report)?;
                let cause = match source.outlines.is_empty() {
                    true => "nothing is drawn inside its viewBox",
                    false => "all that is drawn is clear, clipped or masked",
                };
                (of_drawing(&source, options, report)?, cause)
            }
            Self::File(input) if options.regions => {
                let source = load::provinces(input, options, report)?;
                let plan = source.plan(options.grid(&source.layout)?);
                (within_budget(&source, plan, options, report)?, "every pixel is clear")
            }
            Self::File(input) => (picture::bake(input, options, report)?, "every pixel is clear"),
        };
        if options.encoding == Encoding::Srgb
            && fbt.paints.samples.iter().all(|sample| sample.0 == 0)
        {
            report.warn(format!("the texture is blank: {cause}"));
        }
        Ok(fbt)
    }

    /// The texture that a silhouette map is made from, and an image's own number of cells across.
    fn reference(self, options: &Options, report: &Report) -> Result<(Fbt, Option<u32>)> {
        if let Self::File(input) = self {
            match Fbt::from_bytes(&input.bytes) {
                Err(Error::NotATexture) => {}
                Err(Error::WrongFormat { found, .. }) => {
                    return Err(Error::Input(format!(
                        "a .{found} cannot be converted; start from its source or a .fbt"
                    )));
                }
                loaded => return Ok((loaded?, None)),
            }
        }
        let tell = options.progress.clone();
        let whole = Options {
            size: None,
            max_bytes: None,
            max_gpu_bytes: None,
            inspect: false,
            tints: Vec::new(),
            tint_mask: None,
            progress: tell.map(|tell| Arc::new(move |share: f32| tell(0.5 * share)) as _),
            ..options.clone()
        };
        let fbt = self.any_fbt(&whole, report)?;
        let own_side = Extent(fbt.layout().size).longer().min(limits::GRID_SIDE.most as u32);
        Ok((fbt, (!self.is_drawing()).then_some(own_side)))
    }
}

/// A drawing that is only a grid of squares is stored as pixel art is.
fn of_drawing(source: &Source, options: &Options, report: &Report) -> Result<Fbt> {
    let plan = source.plan(options.grid(&source.layout)?);
    let Some(squares) = source.squares.as_ref().filter(|_| options.encoding == Encoding::Srgb)
    else {
        return within_budget(source, plan, options, report);
    };
    let whole = Options { size: None, ..options.clone() };
    let mut fbt = picture::of_squares(source.layout, squares, None, &whole, report)?;
    fbt.settings.drawing_size = source.drawing_size;
    Ok(fbt)
}

/// The grid that was asked for or else the default, changed to suit a budget.
fn silmap_grid(
    layout: &Layout,
    own_side: Option<u32>,
    options: &Options,
    report: &Report,
) -> Result<Extent> {
    let asked = own_side.unwrap_or(SILMAP_SIDE);
    let fits = |&side: &u32| layout.extent(side).count() <= MOST_SILMAP_CELLS;
    let side = (1..=asked).rev().find(fits).unwrap_or(asked);
    if side < asked && options.size.is_none() && options.max_bytes.is_none() {
        report.warn(format!(
            "to stay within the limit on memory, it has {side} cells across and not one for each pixel; choose with {SIZE}, or use a .fbt"
        ));
    }
    let bytes = |grid| silmap::memory_bytes(grid, options.precision);
    let wanted = options.size.unwrap_or(Size::Longer(side)).resolve(layout, limits::GRID_SIDE)?;
    let is_binding = |&budget: &usize| options.size.is_none() || bytes(wanted) > budget;
    let Some(budget) = options.max_bytes.filter(is_binding) else { return Ok(wanted) };

    // A drawing gains from every cell that fits; an image has no more than its pixels.
    let may_grow = options.size.is_none() && own_side.is_none();
    let longest = if may_grow { MOST_GROWTH * side } else { wanted.longer() };
    let mut grids = (1..=longest).rev().map(|side| layout.extent(side));
    let grid = grids
        .find(|&grid| bytes(grid) <= budget)
        .ok_or_else(|| too_small(budget, bytes(Extent::square(1))))?;
    if options.size.is_some() {
        report.warn(format!(
            "to fit in {MAX_BYTES}, the grid is {}x{}, which is less than {SIZE}",
            grid[0], grid[1]
        ));
    }
    Ok(grid)
}
