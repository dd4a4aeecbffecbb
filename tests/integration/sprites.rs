//! Tiles, the frames of a packed sheet, and animations.

use crisptex::{Fbt, Texture};
use serde_json::{Value, json};

use crate::names::{index, texture_names};
use crate::support::*;

pub fn load(folder: &Folder, name: &str) -> Fbt {
    Fbt::from_bytes(&folder.read(name)).unwrap()
}

/// Row by row.
pub fn pixels(texture: &Fbt) -> Vec<[u8; 4]> {
    let [width, height] = texture.layout().size;
    let centre = |i: u32| {
        [((i % width) as f32 + 0.5) / width as f32, ((i / width) as f32 + 0.5) / height as f32]
    };
    (0..width * height).map(|i| texture.layout().bytes(texture.sample(centre(i)))).collect()
}

pub fn speckle(x: u32, y: u32) -> [u8; 4] {
    let [r, g, b, ..] = random(u64::from(x * 4096 + y))().to_le_bytes();
    [r, g, b, 255]
}

#[test]
fn tiles_are_numbered_as_in_tiled_and_hold_only_their_own_pixels() {
    // Three by two tiles of 8 by 6, with a margin of 1 and a spacing of 2. The fifth is empty.
    let sheet = png([30, 16], |x, y| match (x.wrapping_sub(1), y.wrapping_sub(1)) {
        (x, y) if x % 10 >= 8 || y % 8 >= 6 || x > 28 || y > 14 => RED,
        (10..18, 8..) => CLEAR,
        _ => speckle(x, y),
    });
    let folder = Folder::new();
    let flags = "land.png --tiles 8x6 --margin 1 --spacing 2";
    let report = folder.write("land.png", sheet).json(&format!("fbt {flags} --out-dir out --json"));
    let files = report["files"].as_array().unwrap();
    assert_eq!(files.len(), 5);
    assert!(files.iter().all(|file| file["diagnosis"]["kind"] == "pixel-art"));
    for number in [0, 1, 2, 3, 5] {
        let [left, top] = [1 + number % 3 * 10, 1 + number / 3 * 8];
        let expected: Vec<_> = (0..48).map(|i| speckle(left + i % 8, top + i / 8)).collect();
        let tile = load(&folder, &format!("out/land/{number}.fbt"));
        assert_eq!(pixels(&tile), expected);
        assert_eq!(tile.layout().bytes(tile.sample_box([0.0, 0.0], [0.05; 2])), expected[0]);
    }
    folder.ok(&format!("export {flags} --target three --out-dir web"));
    assert_eq!(texture_names(&index(&folder, "web/land.json")), ["0", "1", "2", "3", "5"]);
    folder.ok(&format!("silmap {flags} --out-dir out"));
    assert!(folder.path("out/land/5.silmap").exists());
}

#[test]
fn a_tile_that_alone_would_be_pixel_art_is_treated_as_its_sheet_is() {
    let art = r#"<path d="M0 0H100V100H0Z" fill="tan"/><circle cx="25" cy="25" r="18"/><circle cx="75" cy="25" r="15"/>
        <circle cx="25" cy="75" r="20"/><path d="M62.5 62.5h25v25h-25Z"/>"#;
    let folder = Folder::new();
    let report =
        folder.write("s.png", rasterised(art, 64)).json("fbt s.png --tiles 32 --out-dir . --json");
    assert!(
        report["files"]
            .as_array()
            .unwrap()
            .iter()
            .all(|file| file["diagnosis"]["kind"] == "drawing")
    );
    assert!(report["files"][3]["texture"]["curves"].as_u64().unwrap() > 0);
}

pub fn area(x: u32, y: u32, w: u32, h: u32) -> Value {
    json!({ "x": x, "y": y, "w": w, "h": h })
}

/// A plain frame, and one that is trimmed and turned.
fn packed_frames() -> [(&'static str, Value); 2] {
    let turned = json!({
        "frame": area(4, 1, 3, 2), "rotated": true, "trimmed": true, "duration": 250,
        "spriteSourceSize": area(1, 2, 3, 2), "sourceSize": { "w": 5, "h": 4 },
    });
    [("walk/z.png", json!({ "frame": area(0, 0, 4, 4), "duration": 80 })), ("a 1.5.png", turned)]
}

fn packed(frames: Value) -> Folder {
    let tags =
        json!([{ "name": "go", "from": 0, "to": 1, "direction": "pingpong", "repeat": "3" }]);
    let folder = Folder::new();
    folder.write("hero.png", png([8, 4], speckle));
    folder
        .write("hero.json", json!({ "frames": frames, "meta": { "frameTags": tags } }).to_string());
    folder
}

#[test]
fn frames_are_put_back_and_keep_their_names_and_timing() {
    let hash: Value = packed_frames().into_iter().collect();
    let array = packed_frames().map(|(name, mut frame)| {
        frame["filename"] = name.into();
        frame
    });
    for frames in [hash, array.to_vec().into()] {
        let folder = packed(frames);
        folder.ok("fbt hero.png --frames hero.json --out-dir out --depfile out.d --strict");
        assert_eq!(pixels(&load(&folder, "out/hero/walk/z.fbt"))[5], speckle(1, 1));
        // Turned clockwise, the frame's top row became the sheet's right column.
        let mut expected = vec![CLEAR; 20];
        for (x, y) in (0..3).flat_map(|x| [(x, 0), (x, 1)]) {
            expected[(5 * (2 + y) + 1 + x) as usize] = speckle(5 - y, 1 + x);
        }
        assert_eq!(pixels(&load(&folder, "out/hero/a 1.5.fbt")), expected);
        let rules = String::from_utf8(folder.read("out.d")).unwrap();
        assert!(rules.starts_with("out/hero/walk/z.fbt: hero.png hero.json\n"), "{rules}");

        folder.ok("export hero.png --frames hero.json --target three --out-dir once");
        folder.ok("export out --name hero --target three --out-dir twice --strict");
        let made = index(&folder, "once/hero.json");
        assert_eq!(made, index(&folder, "twice/hero.json"));
        assert_eq!(texture_names(&made), ["walk/z", "a 1.5"]);
        assert_eq!([&made["textures"][0]["duration"], &made["textures"][1]["duration"]], [80, 250]);
        let go = json!({ "name": "go", "from": 0, "to": 1, "frames": ["walk/z", "a 1.5"], "direction": "pingpong", "repeat": 3 });
        assert_eq!(made["tags"], json!([go]));
    }
}

#[test]
fn the_json_may_be_saved_as_windows_does_and_frames_may_share_a_name() {
    let frame = r#""é": {"frame": {"x": 0, "y": 0, "w": 4.0, "h": 4}}"#;
    let text = format!("\u{feff}{{\"frames\": {{\r\n{frame},\r\n{frame}}}}}");
    let folder = packed(Value::Null);
    folder.write("hero.json", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.ok("export hero.png --frames hero.json --target glsl --out-dir out");
    assert_eq!(texture_names(&index(&folder, "out/hero.json")), ["é 0", "é 1"]);
}

#[test]
fn a_sheet_that_cannot_be_cut_gets_a_clear_error_and_nothing_is_written() {
    let frames = |second: Value| json!({ "a": { "frame": area(0, 0, 4, 4) }, "b": second });
    let cases = [
        (frames(json!({ "frame": area(6, 0, 4, 4) })), ["hero.png", "\"b\"", "outside the sheet"]),
        (
            frames(json!({ "frame": area(0, 0, 8, 4), "rotated": true })),
            ["hero.png", "4x8", "outside"],
        ),
        (
            frames(json!({ "frame": { "x": -1 } })),
            ["hero.json", "-1 is not a number of pixels", "line 1"],
        ),
        (
            frames(json!({ "frame": area(0, 0, 4, 4), "sourceSize": { "w": 2, "h": 2 } })),
            ["\"b\"", "untrimmed", "again"],
        ),
        (json!([{ "frame": area(0, 0, 4, 4) }]), ["hero.json", "\"go\"", "0 to 0"]),
        (json!([]), ["hero.json", "no frames", "export it again"]),
    ];
    for (frames, phrases) in cases {
        let folder = packed(frames);
        folder.says("fbt hero.png --frames hero.json --out-dir out", 1, &phrases);
        assert_eq!(folder.names(), ["hero.json", "hero.png"]);
    }
    let folder = packed(Value::Null);
    folder.write("hero.json", r#"{"frames": {"a": "#);
    folder.says("view hero.png --frames hero.json -o v.html", 1, &["hero.json", "EOF", "line 1"]);
    let tag = json!({ "name": "go", "from": 0, "to": 0, "direction": "sideways" });
    folder.write("hero.json", json!({ "meta": { "frameTags": [tag] } }).to_string());
    folder.says("view hero.png --frames hero.json -o v.html", 1, &["sideways", "`pingpong`"]);
    folder.says("fbt hero.png --tiles 4294967295 --out-dir out", 1, &["not one fits"]);
    folder.says("fbt $art/badge.svg --tiles 4 --out-dir out", 1, &["--symbols"]);
    folder.says("fbt hero.png --tiles 4 -o t.fbt", 2, &["--out-dir"]);
    assert_eq!(folder.names(), ["hero.json", "hero.png"]);
}

/// Red, and then blue over its right half alone.
fn animations() -> [(&'static str, Vec<u8>); 3] {
    let mut gif = Vec::new();
    let frames = [(0, 50), (2, 120)].map(|(blue_from, milliseconds)| {
        let colour = |x, _| image::Rgba(if blue_from > 0 && x >= blue_from { BLUE } else { RED });
        let delay = image::Delay::from_numer_denom_ms(milliseconds, 1);
        image::Frame::from_parts(image::RgbaImage::from_fn(4, 2, colour), 0, 0, delay)
    });
    image::codecs::gif::GifEncoder::new(&mut gif).encode_frames(frames).unwrap();

    let mut apng = Vec::new();
    let mut encoder = ::png::Encoder::new(&mut apng, 4, 2);
    encoder.set_color(::png::ColorType::Rgba);
    encoder.set_animated(2, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    writer.set_frame_delay(5, 100).unwrap();
    writer.write_image_data([RED; 8].as_flattened()).unwrap();
    writer.set_frame_delay(12, 100).unwrap();
    writer.set_frame_dimension(2, 2).unwrap();
    writer.set_frame_position(2, 0).unwrap();
    writer.write_image_data([BLUE; 4].as_flattened()).unwrap();
    writer.finish().unwrap();
    let webp = animated_webp(&[(0, 4, RED, 50, REPLACES), (2, 2, BLUE, 120, REPLACES)]);
    [("spin.gif", gif), ("spin.png", apng), ("spin.webp", webp)]
}

/// A frame of a WebP that is 4 by 2: its left, width, colour, milliseconds and flags.
type Patch = (u8, u8, [u8; 4], u8, u8);
const DISPOSES: u8 = 1;
const REPLACES: u8 = 2;

/// The encoder writes only still pictures, so their chunks are wrapped here.
fn animated_webp(frames: &[Patch]) -> Vec<u8> {
    /// "RIFF", a length and "WEBP".
    const HEADER: usize = 12;
    const ANIMATED_WITH_ALPHA: u8 = 18;
    let chunk = |name: &str, body: &[u8]| {
        [name.as_bytes(), &(body.len() as u32).to_le_bytes(), body].concat()
    };
    let frame = |&(left, width, colour, milliseconds, flags): &Patch| {
        let mut still = Vec::new();
        let pixels = colour.repeat(2 * usize::from(width));
        let encoder = image::codecs::webp::WebPEncoder::new_lossless(&mut still);
        encoder.encode(&pixels, width.into(), 2, image::ExtendedColorType::Rgba8).unwrap();
        let fields = [left / 2, 0, width - 1, 1, milliseconds].map(|field| [field, 0, 0]);
        chunk("ANMF", &[fields.as_flattened(), &[flags], &still[HEADER..]].concat())
    };
    let canvas = chunk("VP8X", &[ANIMATED_WITH_ALPHA, 0, 0, 0, 3, 0, 0, 1, 0, 0]);
    let frames = frames.iter().flat_map(frame).collect();
    chunk("RIFF", &[b"WEBP".into(), canvas, chunk("ANIM", &[0; 6]), frames].concat())
}

/// The top row of each frame.
fn played(name: &str, bytes: Vec<u8>, count: usize) -> Vec<Vec<[u8; 4]>> {
    let folder = Folder::new();
    folder.write(name, bytes).ok(&format!("fbt {name} --animation --edges pixels --out-dir ."));
    let top = |frame: Fbt| pixels(&frame)[..frame.layout().size[0] as usize].to_vec();
    (0..count).map(|number| top(load(&folder, &format!("a/{number}.fbt")))).collect()
}

#[test]
fn a_webp_disposes_only_of_a_frames_own_rectangle() {
    let frames = [(0, 2, RED, 50, 0), (2, 2, BLUE, 50, DISPOSES), (0, 4, CLEAR, 50, 0)];
    let rows = played("a.webp", animated_webp(&frames), 3);
    assert_eq!(rows[1..], [[RED, RED, BLUE, BLUE], [RED, RED, CLEAR, CLEAR]]);
}

#[test]
fn a_deep_turned_png_goes_back_to_the_canvas_as_it_was_cleared() {
    use ::png::DisposeOp::{Background, None, Previous};
    /// EXIF's orientation 6: the left column is the top row.
    const TURNED: &[u8] = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let mut info = ::png::Info::with_size(1, 3);
    (info.color_type, info.bit_depth) = (::png::ColorType::Rgba, ::png::BitDepth::Sixteen);
    info.exif_metadata = Some(TURNED.into());
    let mut apng = Vec::new();
    let mut encoder = ::png::Encoder::with_info(&mut apng, info).unwrap();
    encoder.set_animated(3, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    writer.set_blend_op(::png::BlendOp::Over).unwrap();
    for (column, dispose) in [
        ([RED, CLEAR, CLEAR], Background),
        ([CLEAR, GREEN, CLEAR], Previous),
        ([CLEAR, CLEAR, BLUE], None),
    ] {
        writer.set_dispose_op(dispose).unwrap();
        let levels: Vec<u8> = column.as_flattened().iter().flat_map(|&level| [level; 2]).collect();
        writer.write_image_data(&levels).unwrap();
    }
    writer.finish().unwrap();
    assert_eq!(
        played("a.png", apng, 3),
        [[CLEAR, CLEAR, RED], [CLEAR, GREEN, CLEAR], [BLUE, CLEAR, CLEAR]]
    );
}

#[test]
fn what_is_left_over_after_the_last_tile_gets_a_warning() {
    let folder = packed(Value::Null);
    folder.says("fbt hero.png --tiles 3x4 --out-dir .", 0, &["warning", "2 are left over"]);
    assert_eq!(pixels(&load(&folder, "hero/1.fbt"))[0], speckle(3, 0));
    assert!(!folder.path("hero/2.fbt").exists());
}

#[test]
fn an_animation_gives_each_frame_as_it_is_shown() {
    for (name, bytes) in animations() {
        let folder = Folder::new();
        folder.write(&format!("art/{name}"), bytes).write("art/still.png", png([2, 2], speckle));
        folder.says(&format!("fbt art/{name} -o t.fbt"), 0, &["warning", "--animation"]);
        folder.ok("fbt art --animation --edges pixels --out-dir out --strict");
        assert_eq!(pixels(&load(&folder, "out/spin/0.fbt")), [RED; 8]);
        assert_eq!(pixels(&load(&folder, "out/spin/1.fbt"))[..4], [RED, RED, BLUE, BLUE]);
        assert!(folder.path("out/still.fbt").exists());
        let frames = json!([
            { "name": "0", "file": "0.fbt", "duration": 50 },
            { "name": "1", "file": "1.fbt", "duration": 120 },
        ]);
        assert_eq!(index(&folder, "out/spin/index.json")["frames"], frames);
    }
}
