//! Text as people save it: compressed, with a byte-order mark, or in a legacy encoding.

use std::io::Read;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::guard::limits;
use crate::{Error, Result, Rgba};

/// Decoded text.
pub(crate) struct Text {
    pub text: String,
    /// Whether nothing named the encoding and Windows-1252 was assumed.
    pub guessed: bool,
}

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// An XML declaration, and the blank lines that people put before it, fit in this many bytes.
const HEAD_BYTES: usize = 1024;

/// Whether the bytes start as an XML document does, or are compressed as a `.svgz` is.
pub(crate) fn is_markup(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    // A TGA starts with the length of its comment, which may be the code of `<`.
    let is_tga = matches!(bytes, [b'<', 0 | 1, 1..=3 | 9..=11, ..]);
    bytes.starts_with(&GZIP_MAGIC)
        || !is_tga && decode_plain(head).text.trim_start().starts_with('<')
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Text> {
    let mut unpacked = Vec::new();
    if bytes.starts_with(&GZIP_MAGIC) {
        let mut reader = flate2::read::GzDecoder::new(bytes).take(limits::SVG_BYTES.most + 1);
        reader.read_to_end(&mut unpacked).map_err(|cause| {
            Error::Input(format!("its gzip compression is damaged ({cause}); save it again"))
        })?;
    }
    let bytes = if bytes.starts_with(&GZIP_MAGIC) { &unpacked } else { bytes };
    limits::SVG_BYTES.check(bytes.len() as u64)?;
    Ok(decode_plain(bytes))
}

pub(crate) fn decode_plain(bytes: &[u8]) -> Text {
    let wide = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => return utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => return utf32(rest, u32::from_be_bytes),
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(bytes).map(|found| found.0),
    };
    // Editors convert files to UTF-8 and leave the old declaration, and legacy text is almost
    // never valid UTF-8 by chance, so valid UTF-8 wins over a declaration.
    let is_utf8 = str::from_utf8(bytes).is_ok();
    let known = wide.or(is_utf8.then_some(encoding_rs::UTF_8)).or_else(|| declared(bytes));
    let text = known.unwrap_or(WINDOWS_1252).decode(bytes).0;
    // A second mark, and the padding or end-of-file byte that some tools leave, are not content.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    Text { text: text.to_owned(), guessed: known.is_none() }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Text {
    let character = |&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
    Text { text: bytes.as_chunks().0.iter().map(character).collect(), guessed: false }
}

/// The legacy encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|e| e.output_encoding() != encoding_rs::UTF_8)
}

/// Undoes a URL's percent escapes.
pub(crate) fn unescape(link: &str) -> String {
    let mut parts = link.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part
            .split_at_checked(2)
            .and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)))
        {
            Some((byte, rest)) => bytes.extend([byte].iter().chain(rest.as_bytes())),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// `#rgb`, `#rrggbb`, either with alpha, or `none`.
pub(crate) fn parse_colour(text: &str) -> Result<Rgba> {
    let digits: Option<Vec<u32>> =
        text.strip_prefix('#').and_then(|hex| hex.chars().map(|c| c.to_digit(16)).collect());
    let mut channels: Vec<u32> = match digits {
        Some(digits) if matches!(digits.len(), 3 | 4) => {
            digits.iter().map(|digit| digit * 17).collect()
        }
        Some(digits) if matches!(digits.len(), 6 | 8) => {
            digits.chunks(2).map(|pair| pair[0] * 16 + pair[1]).collect()
        }
        _ if text == "none" => vec![0; 4],
        _ => return Err(Error::Input(format!("{text:?} is not a colour; write it as #rrggbb"))),
    };
    channels.push(255);
    Ok(Rgba::from_bytes(std::array::from_fn(|i| channels[i] as u8), crate::Encoding::Srgb))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_gives_the_same_text() {
        let wide =
            |unit: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(unit).collect();
        let forms: [Vec<u8>; 7] = [
            "<a>é</a>".into(),
            "\u{feff}<a>é</a>\u{1a}".into(),
            b"<a>\xe9</a>".into(),
            wide(u16::to_le_bytes, "\u{feff}<a>é</a>"),
            wide(u16::to_le_bytes, "<a>é</a>"),
            wide(u16::to_be_bytes, "<a>é</a>"),
            "\u{feff}<a>é</a>".chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        ];
        for form in forms {
            assert!(is_markup(&form));
            assert_eq!(decode(&form).unwrap().text, "<a>é</a>");
        }
    }

    #[test]
    fn a_declared_code_page_is_believed() {
        let decoded = decode(b"<?xml version='1.0' encoding='windows-1251'?><a>\xe9</a>").unwrap();
        assert!(decoded.text.ends_with("<a>й</a>") && !decoded.guessed);
    }
}
