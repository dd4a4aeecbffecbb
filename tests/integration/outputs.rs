//! No output hurts what is there, and none goes stale without a word.

use base64::Engine;
use serde_json::Value;

use crate::names::{index, square, texture_names};
use crate::support::*;

/// What release 3 wrote for red squares. Only the indices, materials and depfile are whole, since
/// the start of a file is all that tells whose it is.
fn with_release_3() -> Folder {
    let folder = Folder::new();
    let all = std::fs::read(testdata("release-3-outputs.json")).unwrap();
    for (name, contents) in serde_json::from_slice::<serde_json::Map<_, _>>(&all).unwrap() {
        let binary =
            contents["base64"].as_str().map(|text| base64::prelude::BASE64_STANDARD.decode(text));
        folder
            .write(&name, binary.map_or_else(|| contents.as_str().unwrap().into(), Result::unwrap));
    }
    folder.write("art/coin.svg", square("red")).write("art/gem.svg", square("red"));
    folder
}

/// The name of the texture that a Godot material shows.
pub fn shown_by(folder: &Folder, material: &str) -> String {
    let text = folder.text(material);
    let after = |start: &str, end| text.split(start).nth(1).unwrap().split(end).next().unwrap();
    let id: usize = after("crisp_id = ", '\n').parse().unwrap();
    let beside = |name: &str| format!("{}/{name}", material.rsplit_once('/').unwrap().0);
    assert!(folder.path(&beside(after("\"Shader\" path=\"", '"'))).exists(), "{material}");
    let own_index = after("\"Texture2D\" path=\"", '"').replace("data.ktx2", "json");
    texture_names(&index(folder, &beside(&own_index)))[id].into()
}

/// Tiles of 4 by 4 pixels in a row.
pub fn tiles(count: u32) -> Vec<u8> {
    png([4 * count, 4], |x, _| [10 * (x / 4) as u8, 0, 0, 255])
}

#[test]
fn an_export_refuses_each_file_of_the_users_and_writes_nothing() {
    let aseprite = r#"{"frames": {}, "meta": {"app": "aseprite"}}"#;
    let material = "[gd_resource type=\"StandardMaterial3D\" format=3]\n\n[resource]\n";
    for (target, name, own) in [
        ("three", "coin.js", "export const worth = 5;\n"),
        ("three", "coin.json", aseprite),
        ("godot", "coin.tres", material),
        ("godot", "coin_sprite.gd", ""),
        ("bevy", "coin.rs", "pub struct Coin;\n"),
        ("glsl", "coin.data.ktx2", "\u{ab}KTX 20"),
    ] {
        let folder = Folder::new();
        folder.write("coin.svg", square("red")).write(name, own);
        let before = folder.tree();
        folder.says(
            &format!("export coin.svg --target {target} --out-dir ."),
            1,
            &[name, "left alone"],
        );
        assert!(folder.tree() == before, "{name}");
    }
}

#[test]
fn a_material_that_the_user_has_tuned_is_not_replaced() {
    let folder = Folder::new();
    let export = "export coin.svg --target godot --out-dir out";
    folder.write("coin.svg", square("red")).ok(export);
    let windows = folder.text("out/coin.tres").replace('\n', "\r\n");
    folder.write("out/coin.tres", &windows).ok(export);
    let tuned = windows + "shader_parameter/crisp_tint = Color(1, 0, 0, 1)\n";
    folder.write("out/coin.tres", &tuned).says(export, 1, &["coin.tres", "left alone"]);
    assert_eq!(folder.text("out/coin.tres"), tuned);
}

#[test]
fn a_named_output_replaces_only_its_own_kind() {
    let folder = Folder::new();
    folder
        .write("a.svg", square("red"))
        .write("b.svg", square("blue"))
        .write("notes.txt", "To: do\n");
    folder.write("photo.png", tiles(1)).write("misnamed.fbt", tiles(1)).write("out/a.fbt", "mine");
    let before = folder.tree();
    for (words, name) in [
        ("fbt a.svg -o b.svg", "b.svg"),
        ("fbt a.svg -o misnamed.fbt", "misnamed.fbt"),
        ("fbt a.svg --out-dir out", "a.fbt"),
        ("fbt a.svg -o a.fbt --preview photo.png", "photo.png"),
        ("export a.svg --target glsl --out-dir . --depfile notes.txt", "notes.txt"),
        ("render photo.png -o b.svg", "b.svg"),
        ("view a.svg -o b.svg", "b.svg"),
        ("edges photo.png -o notes.txt", "notes.txt"),
        ("compare photo.png a.svg -o b.svg", "b.svg"),
    ] {
        folder.says(words, 1, &[name, "left alone"]);
        assert!(folder.tree() == before, "{words}");
    }
    folder.write("empty", "").write("page.html", "<html></html>");
    for words in [
        "fbt a.svg -o empty --preview p.png --depfile d",
        "silmap b.svg -o empty --preview p.png --depfile d",
        "render empty --size 4 -o photo.png",
        "edges photo.png -o b.svg",
        "view a.svg -o page.html",
    ] {
        folder.ok(words);
    }
    assert_eq!(image::open(folder.path("photo.png")).unwrap().into_rgba8()[(1, 1)].0, BLUE);
}

#[test]
fn all_that_release_3_wrote_is_replaced() {
    let folder = with_release_3();
    let old = folder.tree();
    for target in ["three", "bevy", "unity", "glsl", "wgsl", "hlsl"] {
        folder.ok(&format!("export art/coin.svg --target {target} --out-dir {target}"));
        assert_eq!(index(&folder, &format!("{target}/coin.json"))["target"], target);
    }
    folder.ok("export art --target godot --out-dir godot");
    folder.ok("fbt art/gem.svg -o page --preview preview.png --depfile coin.d");
    let new = folder.tree();
    assert!(old.keys().all(|name| new.contains_key(name)));
    assert!(new["preview.png"] != old["preview.png"] && new["coin.d"].starts_with(b"page:"));
}

#[test]
fn a_godot_material_keeps_its_picture_as_art_comes_and_goes() {
    let folder = with_release_3();
    let export = "export art --target godot --out-dir godot";
    let gems = ["atlas_1_gem", "atlas_1_gem_2d", "atlas.gem", "atlas_lit.gem"];
    let check = |name: &str| {
        for material in gems {
            assert_eq!(shown_by(&folder, &format!("godot/{material}.tres")), name);
        }
    };
    folder.write("art/axe.svg", square("blue")).ok(export);
    check("gem");
    assert_eq!(shown_by(&folder, "godot/atlas_0_coin.tres"), "coin");
    assert_eq!(shown_by(&folder, "godot/atlas_2_gem.tres"), "gem");
    folder.write("art/boss/gem.svg", square("lime")).ok(export);
    check("art/gem");
    assert_eq!(shown_by(&folder, "godot/atlas.boss.gem.tres"), "boss/gem");
    folder.remove("art/coin.svg").says(export, 0, &["removed", "atlas_0_coin.tres"]);
    check("art/gem");
    assert!(!folder.tree().keys().any(|name| name.starts_with("godot/") && name.contains("coin")));
}

#[test]
fn the_tiles_of_a_release_3_export_keep_their_ids() {
    let folder = with_release_3();
    for number in [0, 2, 10] {
        folder.ok(&format!("fbt art/coin.svg -o baked/{number}.fbt"));
    }
    for (out, names) in [("tiles", ["0", "10", "2"]), ("new", ["0", "2", "10"])].repeat(2) {
        folder.ok(&format!("export baked --target godot --out-dir {out}"));
        assert_eq!(texture_names(&index(&folder, &format!("{out}/atlas.json"))), names);
        assert_eq!(shown_by(&folder, &format!("{out}/atlas_1_10.tres")), "10");
    }
}

#[test]
fn any_two_targets_share_a_folder_and_neither_touches_the_other() {
    let targets = ["three", "godot", "bevy", "unity", "glsl", "wgsl", "hlsl"];
    let folder = Folder::new();
    folder.write("coin.svg", square("red")).ok("fbt coin.svg -o coin.fbt");
    folder.ok("silmap coin.svg --size 4 -o other/coin.silmap");
    for (first, second) in
        targets.iter().flat_map(|a| targets.map(|b| (*a, b))).filter(|(a, b)| a != b)
    {
        let out = format!("{first}-{second}");
        let files_of = |name: &str| {
            let own = index(&folder, &format!("{out}/{name}"));
            let files = own["files"].as_array().unwrap().iter();
            files
                .map(|file| folder.read(&format!("{out}/{}", file.as_str().unwrap())))
                .collect::<Vec<_>>()
        };
        folder.ok(&format!("export coin.fbt --target {first} --out-dir {out}"));
        let of_first = files_of("coin.json");
        folder.ok(&format!("export other/coin.silmap --target {second} --out-dir {out}"));
        assert!(files_of("coin.json") == of_first, "{out}");
        let of_second = files_of(&format!("coin.{second}.json"));
        folder.ok(&format!("export coin.fbt --exact --target {first} --out-dir {out}"));
        assert!(files_of(&format!("coin.{second}.json")) == of_second, "{out}");
    }
    assert!(folder.text("three-godot/coin.tres").contains("\"coin.godot.sheet.ktx2\""));
    assert!(folder.text("godot-three/coin.js").contains("'./coin.three.sheet.ktx2'"));
    assert!(folder.text("wgsl-bevy/coin_bevy.rs").contains("\"coin_bevy.wgsl\""));
}

#[test]
fn a_sheet_that_shrinks_leaves_no_old_tile() {
    let folder = Folder::new();
    let bake = "fbt land.png --tiles 4 --out-dir out";
    folder.write("land.png", tiles(14)).ok(bake);
    folder.write("out/land/20.fbt", "mine").write("land.png", tiles(11));
    folder.says(bake, 0, &["removed", "13.fbt"]);
    assert_eq!(folder.text("out/land/20.fbt"), "mine");
    folder.remove("out/land/20.fbt").ok("export out --target glsl --out-dir gl");
    let numbers: Vec<String> = (0..11).map(|number| number.to_string()).collect();
    assert_eq!(texture_names(&index(&folder, "gl/atlas.json")), numbers);
}

#[test]
fn a_packed_sheet_loses_the_frames_that_it_no_longer_lists() {
    let folder = Folder::new();
    let json = |names: &[&str]| {
        let frame = serde_json::json!({ "frame": { "x": 0, "y": 0, "w": 4, "h": 4 } });
        serde_json::json!({ "frames": Value::from_iter(names.iter().map(|&n| (n, frame.clone()))) })
    };
    let bake = "fbt hero.png --frames hero.json --out-dir out";
    folder
        .write("hero.png", tiles(1))
        .write("hero.json", json(&["sit", "walk/a"]).to_string())
        .ok(bake);
    folder.write("hero.json", json(&["sit"]).to_string()).ok(bake);
    assert!(
        folder.path("out/hero/sit.fbt").exists() && !folder.path("out/hero/walk/a.fbt").exists()
    );

    let whole = folder.read("out/hero/index.json");
    folder.write("out/hero/index.json", &whole[..whole.len() - 9]);
    folder.says("view out -o v.html --strict", 1, &["index.json", "damaged", "EOF"]);
    folder.ok(bake);
    assert_eq!(folder.read("out/hero/index.json"), whole);
}

#[test]
fn the_tiles_of_several_sheets_are_named_after_them() {
    let folder = Folder::new();
    folder.write("art/a.png", tiles(2)).ok("export art --tiles 4 --target three --out-dir one");
    let one = index(&folder, "one/a.json");
    assert_eq!(texture_names(&one), ["0", "1"]);
    assert_eq!(one["textures"][1]["aliases"], serde_json::json!(["a/1"]));

    folder.write("art/c.png", tiles(1)).ok("fbt art --tiles 4 --out-dir baked");
    for inputs in ["art --tiles 4", "baked", "baked/a baked/c"] {
        folder.ok(&format!("export {inputs} --target three --out-dir two"));
        let two = index(&folder, "two/atlas.json");
        assert_eq!(texture_names(&two), ["a/0", "a/1", "c/0"]);
        assert_eq!(two["textures"][1]["aliases"], serde_json::json!(["1"]));
    }
}

#[test]
fn our_own_files_among_the_inputs_draw_no_warning() {
    let folder = Folder::new();
    folder.write("a.svg", square("red")).ok("fbt a.svg -o out/a.fbt --depfile out/a.fbt.d");
    folder.write("out/mine.d", "import std;\n");
    for _ in 0..2 {
        let said = folder.said("export out --target godot --out-dir out");
        let warnings: Vec<&str> = said.lines().filter(|line| line.starts_with("warning")).collect();
        assert!(warnings.len() == 1 && warnings[0].contains("mine.d"), "{said}");
    }
}

#[test]
fn a_git_lfs_pointer_is_named_as_one() {
    let folder = Folder::new();
    let pointer = format!(
        "version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 9\n",
        "0".repeat(64)
    );
    folder.write("a.png", &pointer).write("a.fbt", &pointer).write("b.svg", square("red"));
    folder
        .write("link.svg", svg(r#"<image href="a.png" width="9" height="9"/>"#))
        .write("b.fbt", &pointer);
    for words in
        ["fbt a.png -o t", "info a.fbt", "fbt link.svg --strict -o t", "fbt b.svg --out-dir ."]
    {
        folder.says(words, 1, &["Git LFS pointer", "git lfs pull"]);
    }
}
