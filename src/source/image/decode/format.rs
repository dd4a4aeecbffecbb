//! Tells image formats apart by their contents: names are often wrong.

use image::ImageFormat;

use crate::{Error, Result};

/// Formats that are not read: where each signature starts, what it is, and the format's name.
const UNREAD: [(usize, &[u8], &str); 17] = [
    (0, b"8BPS", "a Photoshop document"),
    (0, b"gimp xcf", "a GIMP document"),
    (0, b"%PDF", "a PDF or Illustrator document"),
    (0, b"%!PS", "PostScript"),
    (0, b"\xc5\xd0\xd3\xc6", "PostScript"),
    (0, b"\xff\x0a", "JPEG XL"),
    (4, b"JXL ", "JPEG XL"),
    (4, b"jP  ", "JPEG 2000"),
    (0, b"\xff\x4f\xff\x51", "JPEG 2000"),
    (4, b"ftypavi", "AVIF"),
    (4, b"ftyphei", "HEIC"),
    (4, b"ftypmif1", "HEIF"),
    (0, b"\xabKTX", "KTX"),
    (4, b"\xe0\xa5", "an Aseprite document"),
    (0, b"icns", "an Apple icon"),
    (0, b"PK\x03\x04", "a ZIP archive, such as a Krita document"),
    (0, b"CRSP", "a baked texture"),
];

pub(super) fn of(bytes: &[u8]) -> Result<ImageFormat> {
    let guess = match bytes {
        [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..] => Some(ImageFormat::Tiff),
        // TGA has no signature, only a colour-map flag and an image type. Types 1 and 9 need a map.
        [_, 1, 1 | 9, ..] | [_, 0 | 1, 2 | 3 | 10 | 11, ..] if bytes.len() > 18 => {
            Some(ImageFormat::Tga)
        }
        _ => image::guess_format(bytes).ok(),
    };
    let starts =
        |at: usize, signature| bytes.get(at..).is_some_and(|rest| rest.starts_with(signature));
    let cause = match (guess, UNREAD.iter().find(|&&(at, signature, _)| starts(at, signature))) {
        (_, Some((.., name))) => format!("it is {name}, which crisptex does not read as an image"),
        (Some(format), _) if format.reading_enabled() => return Ok(format),
        (Some(format), _) => {
            format!("it is {}, which crisptex does not read", format!("{format:?}").to_uppercase())
        }
        _ if bytes.is_empty() => "it is empty".into(),
        _ => "its format is not one that crisptex reads".into(),
    };
    Err(Error::Input(format!(
        "{cause}; save it as SVG, PNG, JPEG, TGA, BMP, TIFF, WebP, GIF, QOI or ICO"
    )))
}

/// Whether a JPEG has its closing marker. A thumbnail's does not count.
pub(super) fn jpeg_is_closed(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    let mut rest = bytes.get(2..).unwrap_or_default();
    while let [0xff, marker, high, low, ..] = *rest
        && marker != START_OF_SCAN
    {
        let length =
            if marker == 0xff { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
        rest = rest.get(length..).unwrap_or_default();
    }
    rest.windows(2).any(|pair| pair == [0xff, 0xd9])
}
