//! How a material should treat a texture's alpha.

use crate::fbt::map::Arcs;
use crate::fbt::paints::Paints;
use crate::geometry::extent::Extent;
use crate::guard::IS_SLIM;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::{AnyTexture, Encoding, Fbt, Layout, Rgba, Texture};

/// A cut-out may be partly clear over this share of what shows: a soft rim, but no shadow.
const RIM: f32 = 0.02;
/// Between these an alpha is partly clear. Below them nothing shows.
const PARTLY_CLEAR: std::ops::Range<f32> = 0.01..0.99;

/// How a material treats alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Alpha {
    /// It is ignored, and the surface writes depth.
    Opaque,
    /// Clear parts are holes, and the rest writes depth.
    Cutout,
    /// The surface is blended over what is behind it.
    Blend,
}

impl Alpha {
    /// The least that shows the texture as it is.
    pub fn of(texture: &AnyTexture) -> Self {
        if texture.layout().encoding == Encoding::Data {
            return Self::Opaque;
        }
        let Shares { has_hole, shown, partly_clear } = match texture {
            AnyTexture::Fbt(fbt) => Shares::of_map(fbt),
            _ if IS_SLIM => return Self::Blend,
            _ => Shares::of_points(texture),
        };
        match has_hole {
            false => Self::Opaque,
            true if partly_clear <= RIM * shown => Self::Cutout,
            true => Self::Blend,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Opaque => "opaque",
            Self::Cutout => "cutout",
            Self::Blend => "blend",
        }
    }

    /// What a shader's file name ends with.
    pub(crate) fn suffix(self) -> String {
        if self == Self::Blend { String::new() } else { format!("_{}", self.name()) }
    }
}

/// How much of a texture has each kind of alpha. The two areas are in any one unit.
struct Shares {
    has_hole: bool,
    shown: f32,
    partly_clear: f32,
}

impl Shares {
    fn of_points(texture: &AnyTexture) -> Self {
        const POINTS: u32 = 96;
        let has_hole = texture.mips().levels[0].pixels.iter().any(|texel| texel.0 >> 24 < 255);
        let points = Extent::square(if has_hole { POINTS } else { 0 }).positions();
        let alpha =
            |at: [u32; 2]| texture.sample(at.map(|i| (i as f32 + 0.5) / POINTS as f32)).alpha();
        let sum = points.fold(Rgba::CLEAR, |sum, at| sum + kinds(alpha(at)));
        Self { has_hole, shown: sum.0[SHOWS], partly_clear: sum.0[IS_PARTLY_CLEAR] }
    }

    /// By exact area, so that no hole is too small to count.
    fn of_map(fbt: &Fbt) -> Self {
        const SIDE: u32 = 32;
        /// As a share of a pixel: more than rounding leaves of a sum.
        const LEAST_HOLE: f32 = 1e-4;
        let kind = |&sample: &Rgba8| Rgba8::from(kinds(Rgba::from(sample).alpha()));
        let paints =
            Paints { samples: fbt.paints.samples.iter().map(kind).collect(), ..fbt.paints.clone() };
        let has_kind =
            |channel: usize| paints.samples.iter().any(|s| s.0.to_le_bytes()[channel] > 0);
        let plain = Self { has_hole: has_kind(NOT_OPAQUE), shown: 0.0, partly_clear: 0.0 };
        // Every flat fill shows somewhere, but a lattice runs on past its own.
        if !plain.has_hole || !has_kind(IS_PARTLY_CLEAR) && fbt.map.tiles.is_empty() {
            return plain;
        }
        let layout = Layout { linear_light: false, ..fbt.layout };
        let means =
            Arcs::new(&fbt.map).and_then(|arcs| arcs.means(&paints, layout, Extent::square(SIDE)));
        let Ok(means) = means else { return plain };
        let sum = means.pixels.iter().fold(Rgba::CLEAR, |sum, &mean| sum + mean);
        let has_hole = means.pixels.iter().any(|mean| mean.0[NOT_OPAQUE] > LEAST_HOLE);
        Self { has_hole, shown: sum.0[SHOWS], partly_clear: sum.0[IS_PARTLY_CLEAR] }
    }
}

/// The channels of [`kinds`].
const NOT_OPAQUE: usize = 0;
const SHOWS: usize = 1;
const IS_PARTLY_CLEAR: usize = 2;

/// What an alpha is, as a colour, so that the mean of those colours is the area of each kind.
fn kinds(alpha: f32) -> Rgba {
    let mut kinds = Rgba::CLEAR;
    kinds.0[NOT_OPAQUE] = f32::from(alpha < 1.0 - 0.5 * LEVEL);
    kinds.0[SHOWS] = f32::from(alpha > PARTLY_CLEAR.start);
    kinds.0[IS_PARTLY_CLEAR] = f32::from(PARTLY_CLEAR.contains(&alpha));
    kinds
}
