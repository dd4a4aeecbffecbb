//! Brings an image's colours to sRGB.

use std::io::Cursor;

use image::DynamicImage;
use moxcms::{
    CicpProfile, ColorProfile, DataColorSpace, Layout, MatrixCoefficients, TransformOptions,
};

use crate::source::image::Reporter;

/// What a file says that its numbers mean.
pub(super) enum Profile {
    Icc(Vec<u8>),
    /// ITU-T H.273's codes for the primaries and the transfer function.
    CodePoints([u8; 2]),
}

const SRGB_CODE_POINTS: [u8; 2] = [1, 13];
/// PQ and HLG.
const HDR_TRANSFERS: [u8; 2] = [16, 18];
/// Files that mean sRGB give gammas from about 1/2.4 to 1/1.8.
const USUAL_GAMMAS: std::ops::RangeInclusive<f32> = 0.4..=0.56;

/// A PNG's `cICP` outranks its ICC profile, which outranks `sRGB` and `gAMA`.
pub(super) fn of_png(
    bytes: &[u8],
    icc: Option<Profile>,
    report: &impl Reporter,
) -> Option<Profile> {
    let Ok(reader) = png::Decoder::new(Cursor::new(bytes)).read_info() else { return icc };
    let info = reader.info();
    if let Some(points) = info.coding_independent_code_points {
        if HDR_TRANSFERS.contains(&points.transfer_function) {
            report.warn("the image has a high dynamic range, which is lost; convert it to sRGB");
        }
        let codes = [points.color_primaries, points.transfer_function];
        return (codes != SRGB_CODE_POINTS).then_some(Profile::CodePoints(codes));
    }
    let gamma = info
        .gama_chunk
        .map(png::ScaledFloat::into_value)
        .filter(|_| icc.is_none() && info.srgb.is_none());
    if let Some(gamma) = gamma.filter(|gamma| !USUAL_GAMMAS.contains(gamma)) {
        report.warn(format!(
            "the image's gamma of {gamma:.2} is not applied; convert it to sRGB if it is not data"
        ));
    }
    icc
}

/// None if the profile cannot be used. Deep pixels are converted before they are cut to 8 bits.
pub(super) fn to_srgb(profile: &Profile, image: &DynamicImage) -> Option<Vec<u8>> {
    let profile = match *profile {
        Profile::Icc(ref bytes) => ColorProfile::new_from_slice(bytes).ok()?,
        Profile::CodePoints([primaries, transfer]) => ColorProfile::new_from_cicp(CicpProfile {
            color_primaries: primaries.try_into().ok()?,
            transfer_characteristics: transfer.try_into().ok()?,
            matrix_coefficients: MatrixCoefficients::Identity,
            full_range: true,
        }),
    };
    let (layout, is_grey) = match profile.color_space {
        DataColorSpace::Rgb => (Layout::Rgba, false),
        DataColorSpace::Gray => (Layout::GrayAlpha, true),
        _ => return None,
    };
    let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
    let channels = 4 * image.width() as usize * image.height() as usize;
    if !super::is_deep(image) {
        let source =
            if is_grey { image.to_luma_alpha8().into_raw() } else { image.to_rgba8().into_raw() };
        let (transform, mut out) = (
            profile.create_transform_8bit(layout, &srgb, Layout::Rgba, options).ok()?,
            vec![0; channels],
        );
        return transform.transform(&source, &mut out).ok().map(|()| out);
    }
    let source =
        if is_grey { image.to_luma_alpha16().into_raw() } else { image.to_rgba16().into_raw() };
    let (transform, mut out) = (
        profile.create_transform_16bit(layout, &srgb, Layout::Rgba, options).ok()?,
        vec![0; channels],
    );
    transform.transform(&source, &mut out).ok()?;
    Some(out.into_iter().map(|level| ((u32::from(level) + 128) / 257) as u8).collect())
}
