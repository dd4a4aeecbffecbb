//! Traces the hard edges that the network finds.
//!
//! Each sub-pixel on an edge takes the colour of its nearer [`sides`]. The [`cracks`] between
//! sub-pixels that took different sides join into paths. The [`sieve`] keeps the paths that the
//! network is sure of, and each becomes an [`outline`] of curves.

mod cracks;
mod hardness;
mod sides;
mod sieve;

use rayon::prelude::*;

use super::boundary::{Chain, lone_loops};
use super::outline::{self, Precision};
use crate::source::image::enlarge::Enlarged;
use hardness::Hardness;
use sides::Sides;

/// About how well the network places a clean edge.
const CLEAN: Precision = Precision { spacing: 0.25, tolerance: 0.02 };

/// The chains are in pixels.
pub(in crate::source::image) fn trace(
    enlarged: &Enlarged,
    expects_blur: bool,
) -> (Vec<Chain>, Hardness) {
    let sides = Sides::new(enlarged, expects_blur);
    let paths = cracks::paths(&sides);
    let paths = sieve::sure_paths(paths, enlarged.image.size);
    let are_alone = lone_loops(paths.iter().map(sieve::Path::ends));
    let paths = paths.into_par_iter().zip(are_alone);
    let chains = paths.map(|(path, is_alone)| outline::curves(&path.points, is_alone, CLEAN));
    (chains.filter(|chain| !chain.is_empty()).collect(), hardness::hardness(&sides))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::image::ImageKernel;
    use crate::source::image::test_art::{disc, stray};

    #[test]
    fn a_disc_is_one_loop_within_a_tenth_of_a_pixel_and_a_blurred_one_is_none() {
        for kernel in [ImageKernel::Box, ImageKernel::Tent, ImageKernel::Lanczos] {
            let chains = trace(&Enlarged::new(&disc(kernel), false), false).0;
            assert_eq!(chains.len(), 1, "{kernel}");
            assert!(stray(&chains) < 0.1, "{kernel}: {}", stray(&chains));
        }
        assert!(
            trace(&Enlarged::new(&disc(ImageKernel::Gaussian(1.2)), false), false).0.is_empty()
        );
    }
}
