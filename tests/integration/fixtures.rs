//! Files of format version 1, frozen. Every later release must open them and find these colours.

use crisptex::{AnyTexture, Error, Fbt, Silmap, Texture, Umb};

use crate::support::*;

fn frozen(name: &str, checksum: u32) -> Vec<u8> {
    let bytes = std::fs::read(testdata(&format!("v1/{name}"))).unwrap();
    assert_eq!(
        crc32fast::hash(&bytes),
        checksum,
        "{name} is frozen, and must never be baked again"
    );
    bytes
}

/// The colours of `art/badge.svg`: its corner, ring, sun, hill, and the sky half way down.
fn assert_is_the_badge(texture: &impl Texture) {
    let places = [(2.0, 2.0), (50.0, 6.0), (66.0, 33.0), (45.0, 65.0), (18.0, 50.0)];
    let colours = [
        CLEAR,
        [0x14, 0x21, 0x3d, 255],
        [0xff, 0xd2, 0x3f, 255],
        [0x1f, 0x7a, 0x4d, 255],
        [117, 168, 234, 255],
    ];
    places
        .into_iter()
        .zip(colours)
        .for_each(|((x, y), colour)| assert_near(at(texture, x, y), colour, 2));
}

#[test]
fn the_fbt_opens_with_its_colours() {
    let bytes = frozen("badge.fbt", 0x47ac_eb16);
    let fbt = Fbt::from_bytes(&bytes).unwrap();
    assert_is_the_badge(&fbt);
    assert!(fbt.to_bytes() == bytes);
    assert!(matches!(Umb::from_bytes(&bytes), Err(Error::WrongFormat { found: "fbt", .. })));
}

#[test]
fn the_silmap_opens_with_its_colours() {
    let bytes = frozen("badge.silmap", 0xfb9e_ed33);
    let silmap = Silmap::from_bytes(&bytes).unwrap();
    assert_is_the_badge(&silmap);
    assert!(silmap.to_bytes() == bytes);
}

#[test]
fn the_umb_opens_with_its_colours() {
    let bytes = frozen("leaves.umb", 0xcb11_c225);
    let umb = AnyTexture::from_bytes(&bytes).unwrap();
    let known = [
        ((10.0, 10.0), [106, 103, 34, 255]),
        ((30.0, 70.0), [136, 165, 59, 255]),
        ((55.0, 40.0), [189, 95, 30, 255]),
    ];
    known.into_iter().for_each(|((x, y), colour)| assert_near(at(&umb, x, y), colour, 1));
    assert!(Umb::from_bytes(&bytes).unwrap().to_bytes() == bytes);
}
