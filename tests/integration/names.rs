//! What textures and the files of an export are called.

use serde_json::Value;

use crate::support::*;

pub fn square(colour: &str) -> String {
    svg(&format!(r#"<path d="M0 0H100V100H0Z" fill="{colour}"/>"#))
}

pub fn index(folder: &Folder, name: &str) -> Value {
    serde_json::from_slice(&folder.read(name)).unwrap()
}

pub fn texture_names(index: &Value) -> Vec<&str> {
    index["textures"].as_array().unwrap().iter().map(|one| one["name"].as_str().unwrap()).collect()
}

#[test]
fn names_in_any_script_stay_distinct() {
    let folder = Folder::new();
    // The last two differ only in a vowel sign, which is no letter.
    let names = ["鳥", "魚", "कि", "की"];
    for name in names {
        folder.write(&format!("{name}.svg"), square("red"));
        folder.ok(&format!("export {name}.svg --target bevy --out-dir out"));
    }
    for name in names {
        assert_eq!(texture_names(&index(&folder, &format!("out/{name}.json"))), [name]);
    }
    assert_eq!(folder.read("out/u9ce5.rs"), folder.read("out/鳥.rs"));
}

#[test]
fn bevy_gets_a_file_that_can_be_a_module() {
    let folder = Folder::new();
    for (name, module) in [("no-entry", "no_entry"), ("1up", "_1up"), ("box", "_box")] {
        folder.ok(&format!("export $v2/badge.fbt --target bevy --name {name} --out-dir ."));
        assert_eq!(folder.read(&format!("{module}.rs")), folder.read(&format!("{name}.rs")));
    }
}

#[test]
fn a_name_keeps_its_folder_where_two_would_clash() {
    let folder = Folder::new();
    for name in ["art/cat/run.svg", "art/dog/run.svg", "art/dog/sit.svg"] {
        folder.write(name, square("red"));
    }
    folder.ok("export art --target godot --out-dir out");
    assert_eq!(texture_names(&index(&folder, "out/atlas.json")), ["cat/run", "dog/run", "sit"]);
    assert!(folder.ok("view art -o -").contains(r#""name":"dog/run.svg""#));
    folder.says("view art/cat art/cat/run.svg -o v.html", 1, &["run.svg", "one name"]);
}

#[test]
fn an_export_leaves_the_files_of_another_alone() {
    let folder = Folder::new();
    for name in ["a+b", "a_b", "sign", "sign_lit"] {
        folder.write(&format!("{name}.svg"), square("red"));
    }
    for (first, second) in [("a+b", "a_b"), ("sign", "sign_lit")] {
        let export = |name: &str| format!("export {name}.svg --target godot --out-dir out");
        folder.ok(&export(first));
        folder.says(&export(second), 1, &["belongs to the export", first, "--name"]);
        folder.ok(&export(first));
    }
    assert_eq!(texture_names(&index(&folder, "out/a_b.json")), ["a+b"]);

    folder.ok("export sign.svg --target unity --out-dir unity");
    folder.ok("export a_b.svg --target unity --out-dir unity");
    folder.ok("export sign.svg a_b.svg --target glsl --out-dir two");
    folder.says("export sign_lit.svg a+b.svg --target glsl --out-dir two", 0, &["is replaced"]);
}

#[test]
fn export_and_view_take_every_flag_of_the_bake() {
    let folder = Folder::new();
    let help = folder.ok("fbt --help");
    for command in ["export", "view"] {
        let own = folder.ok(&format!("{command} --help"));
        let flags = help.lines().filter_map(|line| line.trim_start().strip_prefix("--"));
        for flag in
            flags.map(|line| line.split(' ').next().unwrap()).filter(|&flag| flag != "out-dir")
        {
            assert!(own.contains(&format!("--{flag}")), "{command} lacks --{flag}");
        }
    }
    let flags = "$art/badge.png --wrap repeat --data --edges none --size 20";
    folder.ok(&format!("fbt {flags} -o badge.fbt"));
    folder.ok("export badge.fbt --target wgsl --out-dir twice");
    let report =
        folder.json(&format!("export {flags} --target wgsl --out-dir once --json --preview p.png"));
    assert_eq!(report["files"][0]["texture"]["encoding"], "data");
    for name in ["badge.json", "badge.data.ktx2", "badge.sheet.ktx2"] {
        assert!(
            folder.read(&format!("once/{name}")) == folder.read(&format!("twice/{name}")),
            "{name}"
        );
    }
    for flag in [
        "--wrap mirror",
        "--image-kernel box",
        "--image-light linear",
        "--invalidate 2",
        "--tint team",
        "--inspect",
    ] {
        let command = format!("view badge.fbt {flag} -o v.html");
        folder.says(&command, 0, &["warning", "leave it as it is"]);
    }
}

#[test]
fn a_preview_zooms_in_on_the_detail_and_not_on_the_strongest_corner() {
    let dots: String = (0..64)
        .map(|i| {
            format!(r##"<circle cx="{}" cy="{}" r=".4" fill="#f80"/>"##, 70 + i % 8, 20 + i / 8)
        })
        .collect();
    let folder = Folder::new();
    let art =
        format!(r##"<path d="M0 0H100V100H0Z" fill="#fff"/><path d="M10 50H40V90H10Z"/>{dots}"##);
    folder.write("a.svg", svg(&art)).ok("fbt a.svg -o a.fbt --preview p.png");
    let preview = image::open(folder.path("p.png")).unwrap().into_rgba8();
    for column in [1, 2] {
        let is_dot = |&(x, y, pixel): &(u32, u32, &image::Rgba<u8>)| {
            3 * x / preview.width() == column
                && y < preview.height() / 2
                && pixel.0 == [255, 136, 0, 255]
        };
        assert!(preview.enumerate_pixels().filter(is_dot).count() > 10_000, "{column}");
    }
}
