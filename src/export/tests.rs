//! What an export promises of its files, whatever its target.

use serde_json::Value;

use super::*;

const TARGETS: [Target; 7] = {
    use Target::*;
    [Three, Godot, Bevy, Unity, Glsl, Wgsl, Hlsl]
};

fn badges(names: &[&str]) -> Vec<(String, AnyTexture)> {
    let badge = AnyTexture::open("testdata/v2/badge.fbt").unwrap();
    names.iter().map(|&name| (name.to_owned(), badge.clone())).collect()
}

fn file<'a>(export: &'a Export, name: &str) -> &'a [u8] {
    let found = export.files.iter().find(|file| file.name == name);
    &found.unwrap_or_else(|| panic!("there is no {name}")).bytes
}

fn index(export: &Export, name: &str) -> Value {
    serde_json::from_slice(file(export, name)).unwrap()
}

#[test]
fn the_index_lists_each_file_of_its_own_and_each_texture_in_order() {
    for target in TARGETS {
        let export = files(badges(&["b", "a"]), &Options::new(target)).unwrap();
        let index = index(&export, "atlas.json");
        let own = export.files.iter().map(|file| &*file.name).filter(|&name| name != SHARED_FILE);
        let mut own: Vec<&str> = own.collect();
        let mut listed: Vec<String> = serde_json::from_value(index["files"].clone()).unwrap();
        own.sort_unstable();
        listed.sort_unstable();
        assert_eq!(listed, own, "{target:?}");
        assert_eq!([0, 1].map(|id| index["textures"][id]["name"].clone()), ["b", "a"]);
    }
}

#[test]
fn the_pictures_are_ktx2_in_the_form_that_the_target_reads() {
    use ktx2::Format;
    let [single, half] = [Format::R32G32B32A32_SFLOAT, Format::R16G16B16A16_SFLOAT];
    for (target, expected) in [
        (Target::Wgsl, [single, half]),
        (Target::Godot, [half, half]),
        (Target::Three, [single, Format::R8G8B8A8_SRGB]),
    ] {
        let export = files(badges(&["a"]), &Options::new(target)).unwrap();
        let index = index(&export, "a.json");
        let format = |part: &str| {
            let bytes = file(&export, index[part].as_str().unwrap());
            ktx2::Reader::new(bytes).unwrap().header().format.unwrap()
        };
        assert_eq!(["data", "sheet"].map(format), expected, "{target:?}");
    }
}

#[test]
fn two_textures_of_one_name_and_a_sheet_that_the_engine_cannot_read_are_refused() {
    let mut options = Options::new(Target::Bevy);
    let twins = files(badges(&["a", "a"]), &options).unwrap_err();
    assert!(twins.to_string().contains("two textures are called a"), "{twins}");
    options.sheet = Some(SheetFormat::Srgb8);
    assert!(matches!(files(badges(&["a"]), &options), Err(Error::Conflict(_))));
}

#[test]
fn exports_that_are_wholly_apart_share_no_file() {
    let names = |target, apart| {
        let export = files(badges(&["a"]), &Options { apart, ..Options::new(target) }).unwrap();
        export.files.into_iter().map(|file| file.name).collect::<Vec<_>>()
    };
    let first = names(Target::Wgsl, Apart::No);
    assert!(names(Target::Bevy, Apart::No).iter().any(|name| first.contains(name)));
    assert!(!names(Target::Bevy, Apart::Wholly).iter().any(|name| first.contains(name)));
}

#[test]
fn a_name_never_leads_a_file_out_of_its_folder() {
    for target in TARGETS {
        for File { name, .. } in files(badges(&["../a\\b"]), &Options::new(target)).unwrap().files {
            assert!(!name.contains(['/', '\\']) && !name.starts_with('.'), "{name}");
        }
    }
}

#[test]
fn a_safe_name_keeps_any_script_and_is_cut_between_letters() {
    assert_eq!(escape::safe_name("木 a.b-c\u{202e}"), "木_a_b-c_");
    assert_eq!(escape::safe_name(""), "texture");
    assert_eq!(escape::safe_name(&"木".repeat(40)), "木".repeat(33));
}

#[test]
fn a_module_name_is_a_rust_identifier() {
    let names = ["stop-sign", "type", "2d", "木"].map(escape::module_name);
    assert_eq!(names, ["stop_sign", "_type", "_2d", "u6728"]);
}

#[test]
fn a_name_stays_data_in_the_viewers_script() {
    let name = "</script>\u{2028}";
    let literal = escape::script_literal(&name.into());
    assert_eq!(literal, r#""\u003c/script>\u2028""#);
    let page = viewer(badges(&[name])).unwrap();
    assert!(std::str::from_utf8(file(&page, "viewer.html")).unwrap().contains(&literal));
}
