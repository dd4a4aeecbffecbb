//! What a lossy file's header says that it did to the pixels.

use crate::picture::colour::LEVEL;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Loss {
    /// Whether chroma was kept at half the resolution.
    pub is_subsampled: bool,
    /// The least noise to expect beside an edge.
    pub noise: f32,
}

/// None for a format that keeps its pixels.
pub(crate) fn loss(bytes: &[u8]) -> Option<Loss> {
    match bytes {
        [0xff, 0xd8, segments @ ..] => of_jpeg(segments),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', chunks @ ..] => {
            of_webp(chunks)
        }
        _ => None,
    }
}

fn of_jpeg(mut rest: &[u8]) -> Option<Loss> {
    const TABLES: u8 = 0xdb;
    const FRAMES: [u8; 3] = [0xc0, 0xc1, 0xc2];
    const SCAN: u8 = 0xda;
    let (mut step, mut is_subsampled) = (None, false);
    while let [0xff, marker, high, low, body @ ..] = rest
        && *marker != SCAN
    {
        let (body, after) =
            body.split_at_checked(usize::from(u16::from_be_bytes([*high, *low])).checked_sub(2)?)?;
        match body {
            // The first step of luma's table, where that has 8 bits.
            [0, first, ..] if *marker == TABLES => step = Some(*first),
            [_, _, _, _, _, 3, _, luma, _, _, chroma, ..] if FRAMES.contains(marker) => {
                is_subsampled = luma != chroma
            }
            _ => {}
        }
        rest = after;
    }
    // Rounding to a step leaves 0.29 of it, and the steps of finer detail are larger.
    Some(Loss { is_subsampled, noise: (0.5 + 0.3 * f32::from(step?)) * LEVEL })
}

fn of_webp(mut rest: &[u8]) -> Option<Loss> {
    loop {
        let (name, after) = rest.split_first_chunk::<4>()?;
        let (length, body) = after.split_first_chunk::<4>()?;
        if name == b"VP8 " {
            // Its steps are arithmetic-coded. Its filter leaves about what a good JPEG does.
            return Some(Loss { is_subsampled: true, noise: 1.5 * LEVEL });
        }
        rest = body.get((u32::from_le_bytes(*length) as usize).checked_next_multiple_of(2)?..)?;
    }
}
