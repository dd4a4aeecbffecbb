//! Damaged files give an error or a safe texture. `tests/fuzz` searches further.

use crisptex::{AnyTexture, Error};

use crate::support::{random, testdata};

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

#[test]
fn a_newer_version_says_to_upgrade() {
    for mut file in fixtures() {
        file[8] = 2;
        let error = AnyTexture::from_bytes(&file).unwrap_err();
        assert!(
            matches!(error, Error::NewerVersion { found: 2, newest: 1 })
                && error.to_string().contains("upgrade")
        );
    }
}
