//! Files of each format version, frozen. Every later release must open them and find these colours.

use crisptex::{AnyTexture, Error, Fbt, Silmap, Texture, Umb};

use crate::support::*;

fn frozen(name: &str, checksum: u32) -> Vec<u8> {
    let bytes = std::fs::read(testdata(name)).unwrap();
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

/// Saving writes the newest version, which must hold the same picture, and then stay as it is.
fn assert_survives_saving(bytes: &[u8]) {
    let old = AnyTexture::from_bytes(bytes).unwrap();
    let saved = old.to_bytes().unwrap();
    let new = AnyTexture::from_bytes(&saved).unwrap();
    assert!(centres(97).all(|uv| old.sample(uv) == new.sample(uv)));
    assert!(psnr(&picture(&old, 8), &picture(&new, 8)) > 50.0);
    assert!(new.to_bytes().unwrap() == saved);
}

#[test]
fn the_fbt_opens_with_its_colours() {
    let bytes = frozen("v1/badge.fbt", 0x47ac_eb16);
    let fbt = Fbt::from_bytes(&bytes).unwrap();
    assert_is_the_badge(&fbt);
    assert_survives_saving(&bytes);
    assert!(matches!(Umb::from_bytes(&bytes), Err(Error::WrongFormat { found: "fbt", .. })));
}

#[test]
fn the_silmap_opens_with_its_colours() {
    let bytes = frozen("v1/badge.silmap", 0xfb9e_ed33);
    let silmap = Silmap::from_bytes(&bytes).unwrap();
    assert_is_the_badge(&silmap);
    assert_survives_saving(&bytes);
}

#[test]
fn the_umb_opens_with_its_colours() {
    let bytes = frozen("v1/leaves.umb", 0xcb11_c225);
    let umb = AnyTexture::from_bytes(&bytes).unwrap();
    let known = [
        ((10.0, 10.0), [106, 103, 34, 255]),
        ((30.0, 70.0), [136, 165, 59, 255]),
        ((55.0, 40.0), [189, 95, 30, 255]),
    ];
    known.into_iter().for_each(|((x, y), colour)| assert_near(at(&umb, x, y), colour, 1));
    assert_survives_saving(&bytes);
}

#[test]
fn version_2_opens_with_its_colours() {
    assert_is_the_badge(&Fbt::from_bytes(&frozen("v2/badge.fbt", 0x904b_6928)).unwrap());
    assert_is_the_badge(&Silmap::from_bytes(&frozen("v2/badge.silmap", 0x05b1_fde1)).unwrap());
    let umb = Umb::from_bytes(&frozen("v2/leaves.umb", 0x1326_5ba0)).unwrap();
    let known = [
        ((10.0, 10.0), [69, 68, 25, 255]),
        ((30.0, 70.0), [144, 139, 51, 255]),
        ((55.0, 40.0), [117, 128, 44, 255]),
    ];
    known.into_iter().for_each(|((x, y), colour)| assert_near(at(&umb, x, y), colour, 1));
}

#[test]
fn version_3_opens_with_its_tints() {
    assert_is_the_shield(&frozen("v3/shield.fbt", 0x26c2_cf94));
}

#[test]
fn version_4_opens_with_its_colours_tints_and_regions() {
    assert_is_the_badge(&Fbt::from_bytes(&frozen("v4/badge.fbt", 0xf198_225a)).unwrap());
    assert_is_the_badge(&Fbt::from_bytes(&frozen("v4/squares.fbt", 0xfd30_de22)).unwrap());
    assert_is_the_shield(&frozen("v4/shield.fbt", 0x9e21_0cce));

    let mut island = Fbt::from_bytes(&frozen("v4/island.fbt", 0x77df_592e)).unwrap();
    assert_eq!(island.regions().len(), 20);
    assert_eq!(island.regions()[island.pick([0.25, 0.72]).region.unwrap()].name, "Pine");
    assert_eq!(at(&island, 25.0, 72.0), [0xb9, 0xcf, 0x94, 255]);
    island.set_palette([("Pine", Some([0, 0, 255]))]).unwrap();
    assert_eq!(at(&island, 25.0, 72.0), BLUE);

    let umb = Umb::from_bytes(&frozen("v4/leaves.umb", 0x51aa_edae)).unwrap();
    let places = [(10.0, 10.0), (30.0, 70.0), (80.0, 80.0)];
    for ((x, y), colour) in
        places.into_iter().zip([[18, 20, 7, 255], [28, 30, 10, 255], [145, 147, 52, 255]])
    {
        assert_near(at(&umb, x, y), colour, 1);
    }
}

fn assert_is_the_shield(bytes: &[u8]) {
    let mut shield = Fbt::from_bytes(bytes).unwrap();
    let tints: Vec<_> = shield.tints().iter().map(|tint| (&*tint.name, tint.colour)).collect();
    assert_eq!(tints, [("team", [0xc1, 0x27, 0x2d]), ("trim", [0xf2, 0xc1, 0x4e])]);
    // Of `art/shield.svg`: its field, the field under a quarter of white, its rim and its star.
    let colours = |shield: &Fbt| {
        [(75.0, 28.0), (25.0, 28.0), (86.0, 30.0), (50.0, 42.0)].map(|(x, y)| at(shield, x, y))
    };
    let baked = [[0xc1, 0x27, 0x2d, 255], [209, 93, 98, 255], [0xf2, 0xc1, 0x4e, 255], BLACK];
    colours(&shield).into_iter().zip(baked).for_each(|(found, own)| assert_near(found, own, 1));
    shield.set_tint("team", [0, 0, 255]).unwrap();
    let blue = [BLUE, [64, 64, 255, 255], baked[2], BLACK];
    colours(&shield).into_iter().zip(blue).for_each(|(found, own)| assert_near(found, own, 1));
    assert_survives_saving(bytes);
}
