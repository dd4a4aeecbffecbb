//! What a texture takes on a GPU, and the budget on that.

use crisptex::bake::{self, Input, Options};
use crisptex::gpu::Atlas;
use crisptex::{AnyTexture, Fbt};

use crate::support::*;

fn gpu_bytes(fbt: &Fbt) -> usize {
    let loaded = AnyTexture::from_bytes_for_gpu(&fbt.to_bytes()).unwrap();
    Atlas::new([loaded], &Default::default()).unwrap().gpu_bytes()
}

/// Wavy strokes, as on a playing card.
fn engraving() -> String {
    let mut next = random(5);
    let mut stroke = |row: u32| {
        let waves: String = (0..12).map(|_| format!("t8 {}", next() % 3)).collect();
        format!(
            r#"<path d="M2 {}q2 -2 4 0{waves}" fill="none" stroke="navy" stroke-width=".7"/>"#,
            3 * row
        )
    };
    svg(&(0..25).map(&mut stroke).collect::<String>())
}

#[test]
fn info_and_the_report_say_what_an_export_takes() {
    let folder = Folder::new();
    let report = folder.json("fbt $art/compass.svg -o t.fbt --json");
    folder.ok("export t.fbt --target three --out-dir web");
    let index: serde_json::Value = serde_json::from_str(&folder.text("web/t.json")).unwrap();
    assert_eq!(report["files"][0]["texture"]["gpu_bytes"], index["gpu_bytes"]);
    assert_eq!(folder.json("info t.fbt --json")["gpu_bytes"], index["gpu_bytes"]);
    assert_eq!(
        folder.json("info t.fbt --json")["memory_bytes"],
        index["textures"][0]["memory_bytes"]
    );
    for file in ["leaves.umb", "badge.silmap"] {
        folder.ok(&format!("export $v2/{file} --target three --name old --out-dir web"));
        let index: serde_json::Value = serde_json::from_str(&folder.text("web/old.json")).unwrap();
        assert_eq!(
            folder.json(&format!("info $v2/{file} --json"))["gpu_bytes"],
            index["gpu_bytes"]
        );
    }
    let kib = index["gpu_bytes"].as_f64().unwrap() / 1024.0;
    assert!(
        folder.said("fbt $art/compass.svg -o t.fbt").contains(&format!("GPU memory {kib:.1} KiB"))
    );
}

#[test]
fn what_does_not_show_is_given_up_first() {
    let badge = std::fs::read(testdata("art/badge.png")).unwrap();
    for (art, shares) in
        [(engraving().into_bytes(), [(2, 45.0), (12, 15.0)]), (badge, [(2, 38.0), (3, 27.0)])]
    {
        let whole = fbt(art.clone(), &Options::default());
        for (share, decibels) in shares {
            let budget = gpu_bytes(&whole) / share;
            let thrifty =
                fbt(art.clone(), &options(|options| options.max_gpu_bytes = Some(budget)));
            assert!(gpu_bytes(&thrifty) <= budget);
            let score = psnr(&picture(&whole, 256), &picture(&thrifty, 256));
            assert!(score > decibels, "{score} dB in 1/{share}");
        }
    }
}

#[test]
fn a_loss_that_shows_is_told_and_an_impossible_budget_is_refused() {
    let within = |bytes| {
        bake::fbt(&Input::from_bytes(engraving()), &options(|o| o.max_gpu_bytes = Some(bytes)))
    };
    let whole = gpu_bytes(&fbt(engraving(), &Options::default()));
    assert!(within(whole).unwrap().warnings.is_empty());
    assert!(within(whole / 12).unwrap().warnings[0].contains("detail is given up"));
    assert!(within(100).unwrap_err().to_string().contains("raise `Options::max_gpu_bytes`"));
}

/// The far raster takes over before lists grow long.
#[test]
fn dense_art_gets_a_finer_far_raster() {
    let mut next = random(6);
    let mut island = |_| {
        format!(
            "M{:.2} {:.2}l.2.1-.1.2-.2-.1z",
            (next() % 9900) as f64 / 100.0,
            (next() % 9900) as f64 / 100.0
        )
    };
    let dense =
        drawing(&format!(r#"<path d="{}"/>"#, (0..12_000).map(&mut island).collect::<String>()));
    let atlas = Atlas::new([AnyTexture::Fbt(dense)], &Default::default()).unwrap();
    let raster = f32::from_le_bytes(atlas.data().bytes[..4].try_into().unwrap());
    // A padded cell is 4.5 texels of the raster across, and should hold about five edges.
    assert!((2.0..=5.0).contains(&(48_000.0 * (4.5 / raster).powi(2))), "{raster}");
}
