//! One picture that holds every mip level of every texture. Each level has a border that follows
//! its own wrapping, so that hardware filtering never reads a neighbour.

use half::f16;

use super::atlas::MAX_WIDTH;
use crate::bitmap::{Bitmap, count, positions};
use crate::{MipMap, Result, limits};

pub(super) struct Sheet {
    pub texels: Bitmap<[f16; 4]>,
    corners: Vec<[u32; 2]>,
}

/// Widths to try: the tightest of them is kept.
const TRIES: u32 = 96;

impl Sheet {
    pub fn new(sizes: &[[u32; 2]]) -> Result<Self> {
        let bordered: Vec<[u32; 2]> = sizes.iter().map(|size| size.map(|side| side + 2)).collect();
        let narrowest = bordered.iter().map(|size| size[0]).max().unwrap_or(1);
        let widths = (0..TRIES)
            .map(|i| narrowest + (narrowest * i / 16))
            .take_while(|&width| width <= MAX_WIDTH.max(narrowest));
        let packings = widths.chain([MAX_WIDTH.max(narrowest)]).map(|width| pack(&bordered, width));
        let (size, corners) = packings
            .min_by_key(|(size, _)| (size[1].max(MAX_WIDTH), count(*size)))
            .unwrap_or_default();
        limits::EXPORT_ROWS.check(size[0].max(size[1]).into())?;
        Ok(Self { texels: Bitmap::filled(size, [f16::ZERO; 4]), corners })
    }

    /// Draws the level that was `i`th among the sizes, and returns where its first texel is.
    pub fn place(&mut self, i: usize, level: &Bitmap, mips: &MipMap) -> [u32; 2] {
        let [left, top] = self.corners[i];
        for [x, y] in positions(level.size.map(|side| side + 2)) {
            let texel = level.wrapped([x as i32 - 1, y as i32 - 1], mips.layout.wrap);
            self.texels[[left + x, top + y]] = mips.lit(texel.into()).0.map(f16::from_f32);
        }
        [left + 1, top + 1]
    }
}

/// Puts each rectangle, tallest first, as high as it will go. Returns the size used, and corners.
fn pack(sizes: &[[u32; 2]], width: u32) -> ([u32; 2], Vec<[u32; 2]>) {
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_by_key(|&i| std::cmp::Reverse(sizes[i][1]));
    // The lowest used row of each column.
    let (mut skyline, mut corners, mut used) =
        (vec![0; width as usize], vec![[0; 2]; sizes.len()], [1, 1]);
    for i in order {
        let across = sizes[i][0] as usize;
        let steps =
            (0..=skyline.len() - across).filter(|&x| x == 0 || skyline[x] != skyline[x - 1]);
        let (top, left) = steps
            .map(|x| (skyline[x..x + across].iter().copied().max().unwrap_or(0), x))
            .min()
            .unwrap_or_default();
        skyline[left..left + across].fill(top + sizes[i][1]);
        corners[i] = [left as u32, top];
        used = [0, 1].map(|axis| used[axis].max(corners[i][axis] + sizes[i][axis]));
    }
    (used, corners)
}
