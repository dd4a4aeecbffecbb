//! What lies beyond an image's sides, which the search for edges must see.

use crate::geometry::extent::Extent;
use crate::geometry::{Point, point};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::{Rgba, Wrap};

/// In pixels: as far as the network sees.
const WIDTH: u32 = 12;
const WHITE: Rgba8 = Rgba8(u32::MAX);
const CLEAR: Rgba8 = Rgba8(0);
/// What a palette or a lossy format may leave in a blend, and the least contrast that outweighs it.
const NOISE: f32 = 12.0 * LEVEL;
const LEAST_CONTRAST: f32 = 8.0 * NOISE;

/// The pixels that are attached before and after, along each axis.
pub(super) struct Margin {
    widths: [[u32; 2]; 2],
    wrap: [Wrap; 2],
    /// What is attached where the image does not repeat.
    paper: Rgba8,
}

impl Margin {
    /// A repeating image goes on with its far side. Art often stops short of one side, since its
    /// size was rounded up, and there its white or clear paper goes on.
    pub fn of(image: &Bitmap, wrap: [Wrap; 2]) -> Self {
        let on = |paper: Rgba8| {
            let widths =
                |axis: usize| match [0, 1].map(|end| fades_to_paper(image, axis, end, paper)) {
                    _ if wrap[axis] == Wrap::Repeat => [WIDTH; 2],
                    // That is a frame.
                    [true, true] => [0; 2],
                    ends => ends.map(|fades| WIDTH * u32::from(fades)),
                };
            Self { widths: [0, 1].map(widths), wrap, paper }
        };
        std::cmp::max_by_key(on(WHITE), on(CLEAR), |margin| margin.widths)
    }

    /// Where the image starts, once the margin is attached.
    pub fn corner(&self) -> Point {
        point(self.widths[0][0].into(), self.widths[1][0].into())
    }

    pub fn attached(&self, image: Bitmap) -> Bitmap {
        if self.widths == [[0; 2]; 2] {
            return image;
        }
        let size = Extent([0, 1].map(|i| self.widths[i][0] + image.size[i] + self.widths[i][1]));
        Bitmap::from_fn(size, |at| {
            let at = [0, 1].map(|i| at[i] as i32 - self.widths[i][0] as i32);
            let is_on_paper =
                |i: usize| self.wrap[i] != Wrap::Repeat && at[i] as u32 >= image.size[i];
            if is_on_paper(0) || is_on_paper(1) { self.paper } else { image.wrapped(at, self.wrap) }
        })
    }

    /// `values` have `scale` along each pixel.
    pub fn removed<T: Copy + Default + Send + Sync>(
        &self,
        values: Bitmap<T>,
        scale: u32,
    ) -> Bitmap<T> {
        if self.widths == [[0; 2]; 2] {
            return values;
        }
        let [[left, right], [top, bottom]] =
            self.widths.map(|ends| ends.map(|width| width * scale));
        let size = Extent([values.size[0] - left - right, values.size[1] - top - bottom]);
        Bitmap::from_fn(size, |[x, y]| values[[left + x, top + y]])
    }
}

/// Whether most of the first or last line along an axis is a blend of `paper` with the art beside it.
fn fades_to_paper(image: &Bitmap, axis: usize, end: usize, paper: Rgba8) -> bool {
    let (depth, length) = (image.size[axis], image.size[1 - axis]);
    if depth < WIDTH {
        return false;
    }
    let share_of_paper = |along: u32| {
        let [outer, inner, beyond] = [0, 1, 2].map(|step| {
            let across = if end == 0 { step } else { depth - 1 - step };
            Rgba::from(image[if axis == 0 { [across, along] } else { [along, across] }])
        });
        let share = outer.share_between(beyond, paper.into());
        let is_blend = (beyond.lerp(paper.into(), share) - outer).peak() < NOISE;
        let is_clean =
            (inner - beyond).peak() < NOISE && (beyond - paper.into()).peak() > LEAST_CONTRAST;
        (is_blend && is_clean && (0.1..0.9).contains(&share)).then_some(share)
    };
    2 * (0..length).filter_map(share_of_paper).count() as u32 > length
}
