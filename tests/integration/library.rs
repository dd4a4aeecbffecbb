//! What the library does for a caller that has no program.

use crisptex::bake::{self, Input, Options, Size};
use crisptex::render::{self, View};
use crisptex::{AnyTexture, Encoding, Error, MipMap, export};

use crate::support::*;

#[test]
fn a_deep_drawing_bakes_on_a_small_stack() {
    let deep = svg(&format!(
        r#"{}<rect width="99" height="99" fill="red"/>{}"#,
        r#"<g style="isolation:isolate">"#.repeat(250),
        "</g>".repeat(250)
    ));
    let caller = std::thread::Builder::new().stack_size(64 << 10);
    let baked = caller.spawn(|| fbt(deep, &Options::default())).unwrap().join().unwrap();
    assert_eq!(at(&baked, 50.0, 50.0), RED);
}

#[test]
fn the_library_draws_and_exports_what_the_program_does() {
    let (folder, badge) = (Folder::new(), AnyTexture::open(testdata("v1/badge.fbt")).unwrap());
    let mut options = render::Options::default();
    options.size = Some(Size::Longer(40));
    let picture = render::picture(&badge, View::zoomed(3.0, [0.4, 0.3]), &options).unwrap();
    let drawn = folder.render("$v1/badge.fbt --size 40 --zoom 3 --at 0.4,0.3");
    assert_eq!(picture.pixels().as_flattened(), drawn.as_raw());

    folder.ok("export $v1/badge.fbt --target godot --out-dir .");
    let options = export::Options::new(export::Target::Godot);
    for file in export::files([("badge".into(), badge)], &options).unwrap().files {
        assert!(file.bytes == folder.read(&file.name), "{}", file.name);
    }
}

#[test]
fn errors_name_options_and_the_program_spells_them_as_flags() {
    let tight = options(|options| options.max_bytes = Some(1));
    let badge = Input::open(testdata("art/badge.svg")).unwrap();
    let said = bake::fbt(&badge, &tight).unwrap_err().to_string();
    assert!(said.contains("`Options::max_bytes`") && !said.contains("--"), "{said}");
    Folder::new().says("fbt $art/badge.svg --max-bytes 1 -o t", 1, &["raise --max-bytes"]);
}

#[test]
fn new_failures_have_variants_of_their_own() {
    let plain = AnyTexture::Image(MipMap::from_pixels([1, 1], &[RED], Encoding::Srgb).unwrap());
    assert!(matches!(plain.to_bytes(), Err(Error::NoFileFormat)));
    let inside_out =
        render::picture(&plain, View::Window([1.0, 0.0, 0.0, f64::NAN]), &Default::default());
    assert!(matches!(inside_out, Err(Error::OutOfRange(_))));
    let nothing = export::files([], &export::Options::new(export::Target::Glsl));
    assert!(matches!(nothing, Err(Error::Empty(_))));
}
