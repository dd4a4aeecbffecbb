//! Colour keys and premultiplied images.

use crate::support::*;

const DISC: &str =
    r##"<circle cx="50" cy="50" r="40" fill="#fc3" stroke="#48f" stroke-width="6"/>"##;

fn keyed(ground: [u8; 4]) -> Vec<u8> {
    png([48, 48], |x, y| if x.abs_diff(24) + y.abs_diff(24) < 16 { BLUE } else { ground })
}

#[test]
fn a_keyed_image_bakes_as_the_same_with_a_clear_ground() {
    let folder = Folder::new();
    folder.write("keyed.png", keyed([255, 0, 255, 255])).write("clear.png", keyed(CLEAR));
    folder.ok("fbt clear.png -o clear.fbt");
    for colour in ["magenta", "#f0f", "ff00ff"] {
        folder.ok(&format!("fbt keyed.png --key {colour} --strict -o keyed.fbt"));
        assert_eq!(folder.read("keyed.fbt"), folder.read("clear.fbt"));
    }
    folder.ok("compare keyed.fbt keyed.png --key magenta --min-psnr 50");
    folder.says("fbt keyed.png --strict -o t.fbt", 0, &["--key magenta"]);
    folder.says("fbt keyed.png --key #fe00ff -o t.fbt", 0, &["warning", "no pixel is #fe00ff"]);
    folder.says("fbt keyed.png --key nonsense -o t.fbt", 2, &["opaque CSS colour"]);
}

#[test]
fn a_premultiplied_image_bakes_as_its_straight_twin() {
    let bytes = rasterised(DISC, 50);
    let straight = image::load_from_memory(&bytes).unwrap().into_rgba8();
    let premultiplied = png([50, 50], |x, y| {
        let [r, g, b, a] = straight[(x, y)].0;
        let [r, g, b] = [r, g, b].map(|c| (f32::from(c) * f32::from(a) / 255.0).round() as u8);
        [r, g, b, a]
    });
    let folder = Folder::new();
    folder.write("straight.png", bytes).write("pre.png", premultiplied);
    let notes = folder.json("fbt straight.png -o straight.fbt --json")["files"][0]["notes"].clone();
    assert!(!notes.to_string().contains("--"), "{notes}");
    folder.says("fbt pre.png -o pre.fbt --strict", 0, &["--premultiplied"]);
    folder.ok("fbt pre.png --premultiplied --strict -o pre.fbt");
    assert_eq!(folder.read("pre.fbt"), folder.read("straight.fbt"));
    folder.says("fbt straight.png --premultiplied -o t.fbt", 0, &["brighter than their alpha"]);
}

#[test]
fn a_black_shadow_or_one_dark_veil_does_not_look_premultiplied() {
    let shadow = png([64, 8], |x, _| if x < 60 { [0, 0, 0, 4 * x as u8] } else { WHITE });
    let veil = png([64, 8], |x, _| if x < 60 { [x as u8, 20, 20, 128] } else { WHITE });
    for bytes in [shadow, veil] {
        let said = Folder::new().write("a.png", bytes).run("fbt a.png -o a.fbt").stderr;
        assert!(!String::from_utf8_lossy(&said).contains("--premultiplied"));
    }
}
