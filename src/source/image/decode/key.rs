//! Clears a colour key, and takes it out of the edges that were blended with it.

use image::{ImageBuffer, Pixel};

use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;

pub(super) type Deep = ImageBuffer<image::Rgba<u16>, Vec<u16>>;

/// A blend lies within this many pixels of the key, and of the colour that it is a blend of.
const REACH: i32 = 2;
/// It is no further than this from the line between them: rounding, and a little shading.
const OFF_LINE: f32 = 6.0 * LEVEL;
/// Pixel art has chance blends too. Anti-aliased art has them along at least this share of its
/// rim, in at least this many strengths.
const LEAST_BLENDED_SHARE: f32 = 0.4;
const FEWEST_STRENGTHS: usize = 8;

/// Returns whether any pixel had the key.
pub(super) fn clear(image: &mut Deep, key: [u8; 3]) -> bool {
    let size = Extent([image.width(), image.height()]);
    let level = |deep: u16| (f32::from(deep) / 257.0).round() as u8;
    let are_keyed = Bitmap::from_fn(size, |[x, y]| image[(x, y)].to_rgb().0.map(level) == key);
    let key = Rgba([key[0], key[1], key[2], u8::MAX].map(|channel| f32::from(channel) * LEVEL));

    let is_on_rim =
        |&at: &Position| !are_keyed[at] && are_keyed.around(at).any(|is_keyed| is_keyed);
    let rim: Vec<Position> = size.positions().filter(is_on_rim).collect();
    let blends: Vec<_> =
        rim.iter().filter_map(|&at| Some((at, unmixed(image, &are_keyed, at, key)?))).collect();
    let mut strengths: Vec<u8> = blends.iter().map(|(_, pixel)| level(pixel[3])).collect();
    strengths.sort_unstable();
    strengths.dedup();
    if blends.len() as f32 >= LEAST_BLENDED_SHARE * rim.len() as f32
        && strengths.len() >= FEWEST_STRENGTHS
    {
        blends.into_iter().for_each(|([x, y], pixel)| image.put_pixel(x, y, pixel));
    }

    for [x, y] in size.positions().filter(|&at| are_keyed[at]) {
        image.put_pixel(x, y, image::Rgba([0; 4]));
    }
    are_keyed.pixels.contains(&true)
}

/// An opaque pixel as the colour nearby that it is a blend of, with its share as alpha.
fn unmixed(
    image: &Deep,
    are_keyed: &Bitmap<bool>,
    at: Position,
    key: Rgba,
) -> Option<image::Rgba<u16>> {
    let colour = |[x, y]: Position| Rgba(image[(x, y)].0.map(|deep| f32::from(deep) / 65535.0));
    let own = colour(at);
    let near = Extent::square(2 * REACH as u32 + 1)
        .positions()
        .map(|[x, y]| are_keyed.held([(at[0] + x) as i32 - REACH, (at[1] + y) as i32 - REACH]));
    let blend = |inner: Rgba| {
        let share = own.share_between(key, inner);
        ((key.lerp(inner, share) - own).peak() <= OFF_LINE).then_some((share, inner))
    };
    let blends = near.filter(|&at| !are_keyed[at]).map(colour).filter_map(blend);
    // The least share is that of the purest colour.
    let (share, inner) = blends.filter(|blend| blend.0 > 0.0).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let [red, green, blue, _] = inner.0;
    let is_blend = share < 1.0 - OFF_LINE && own.alpha() == 1.0;
    is_blend.then(|| image::Rgba([red, green, blue, share].map(|v| (65535.0 * v).round() as u16)))
}
