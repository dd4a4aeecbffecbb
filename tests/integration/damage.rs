//! Damaged files give an error or a safe texture. `tests/fuzz` searches further.

use crisptex::{AnyTexture, Error};

use crate::support::{art, fbt, options, random, svg, testdata};

#[path = "../fuzz/exercise.rs"]
mod exercise;

fn fixtures() -> [Vec<u8>; 3] {
    ["badge.fbt", "badge.silmap", "leaves.umb"]
        .map(|name| std::fs::read(testdata(&format!("v1/{name}"))).unwrap())
}

#[test]
fn every_truncation_is_an_error() {
    for file in fixtures() {
        for length in 0..file.len() {
            assert!(AnyTexture::from_bytes(&file[..length]).is_err());
            assert!(
                !exercise::sealed_and_sampled(&file[..length]),
                "loaded at {length} bytes with a fresh checksum"
            );
        }
    }
}

#[test]
fn mutated_payloads_give_an_error_or_a_safe_texture() {
    const EXTREMES: [u32; 8] =
        [0, 1, u32::MAX, 0x7fc0_0000, 0x7f80_0000, 0x8000_0000, 0xc000_0000, 0x4b00_0000];
    let mut next = random(1);
    for file in fixtures() {
        let mut loaded = 0;
        for _ in 0..3000 {
            let mut bytes = file.clone();
            for _ in 0..1 + next() % 4 {
                let at = 20 + next() as usize % (bytes.len() - 24);
                match next() % 2 {
                    0 => bytes[at] ^= 1 << (next() % 8),
                    _ => bytes[at & !3..][..4]
                        .copy_from_slice(&EXTREMES[next() as usize % 8].to_le_bytes()),
                }
            }
            loaded += usize::from(exercise::sealed_and_sampled(&bytes));
        }
        assert!((300..3000).contains(&loaded), "{loaded} loaded");
    }
}

/// The file with its streams stored as they are, so that damage reaches what they hold.
fn uncompressed(file: &[u8]) -> Vec<u8> {
    let (mut out, mut rest) = (file[..20].to_vec(), &file[20..]);
    let number = |rest: &mut &[u8]| {
        let bytes = rest.split_off(..=rest.iter().position(|&byte| byte < 128).unwrap()).unwrap();
        (bytes.to_vec(), bytes.iter().rfold(0, |n, &byte| n << 7 | usize::from(byte & 127)))
    };
    while !rest.is_empty() {
        let ((written, length), (_, stored)) = (number(&mut rest), number(&mut rest));
        let bytes = rest.split_off(..stored).unwrap();
        out.extend(written.repeat(2));
        out.extend(if stored == length {
            bytes.to_vec()
        } else {
            miniz_oxide::inflate::decompress_to_vec(bytes).unwrap()
        });
    }
    out
}

#[test]
fn damage_to_version_2_gives_an_error_or_a_safe_texture() {
    let mut next = random(2);
    for name in ["badge.fbt", "badge.silmap", "leaves.umb"] {
        let packed = std::fs::read(testdata(&format!("v2/{name}"))).unwrap();
        assert!(
            (0..packed.len())
                .step_by(7)
                .all(|length| !exercise::sealed_and_sampled(&packed[..length]))
        );
        let (file, mut loaded) = (uncompressed(&packed), 0);
        for _ in 0..600 {
            let mut bytes = file.clone();
            // Most of the structure is in the first streams.
            let reach = 1 + next() as usize % (bytes.len() - 20);
            bytes[20 + next() as usize % reach] = next() as u8;
            loaded += usize::from(exercise::sealed_and_sampled(&bytes));
        }
        assert!((60..600).contains(&loaded), "{loaded} of {name} loaded");
    }
}

/// A game repacks whatever it has downloaded.
#[test]
fn a_damaged_texture_that_loads_can_be_repacked() {
    let frozen = ["v2/badge.fbt", "v2/badge.silmap", "v2/leaves.umb", "v3/shield.fbt"]
        .map(|name| std::fs::read(testdata(name)).unwrap());
    let mut next = random(3);
    for packed in frozen {
        let file = uncompressed(&packed);
        let mut repacked = 0;
        for _ in 0..80 {
            let mut bytes = file.clone();
            let reach = 1 + next() as usize % (bytes.len() - 20);
            bytes[20 + next() as usize % reach] = next() as u8;
            repacked += usize::from(
                exercise::sealed_and_sampled(&bytes) && exercise::sealed_and_repacked(&bytes),
            );
        }
        assert!(repacked >= 8, "only {repacked} were repacked");
    }
}

/// An arithmetic code that is damaged goes on as noise, which tries every part of the decoder.
#[test]
fn damage_to_version_4_gives_an_error_or_a_safe_texture() {
    let tinted = options(|options| options.tints = vec!["team".into(), "trim".into()]);
    let mut next = random(4);
    let mut loaded = 0;
    let map = svg(
        r#"<g id="all"><path id="a" d="M0 0H60L40 100H0"/><circle id="b" cx="70" cy="50" r="20"/></g>"#,
    );
    let map = fbt(map, &options(|options| options.regions = true));
    for texture in [art("shield.svg", &tinted), art("badge.svg", &Default::default()), map] {
        let file = texture.to_bytes();
        assert!((0..file.len()).all(|length| !exercise::sealed_and_sampled(&file[..length])));
        for _ in 0..1500 {
            let mut bytes = file.clone();
            bytes[20 + next() as usize % (file.len() - 20)] ^= 1 << (next() % 8);
            loaded += usize::from(
                exercise::sealed_and_sampled(&bytes) && exercise::sealed_and_repacked(&bytes),
            );
        }
    }
    assert!((1..1500).contains(&loaded), "{loaded} loaded");
}

#[test]
fn a_newer_version_says_to_upgrade() {
    for mut file in fixtures() {
        file[8] = 5;
        let error = AnyTexture::from_bytes(&file).unwrap_err();
        assert!(
            matches!(error, Error::NewerVersion { found: 5, newest: 4 })
                && error.to_string().contains("upgrade")
        );
    }
}
