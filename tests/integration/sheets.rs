//! Each format of list, as its own tool means it.

use crisptex::bake::{Cutting, Input, Options, Sheet};
use image::{RgbaImage, imageops};
use serde_json::{Value, json};

use crate::names::index;
use crate::sprites::{area, load, pixels, speckle};
use crate::support::*;

/// A frame of 6 by 5, of which 3 by 2 at 1,2 is not clear.
fn whole(seed: u32) -> RgbaImage {
    let is_kept = |x, y| (1..4).contains(&x) && (2..4).contains(&y);
    RgbaImage::from_fn(6, 5, |x, y| {
        image::Rgba(if is_kept(x, y) { speckle(x + 9 * seed, y) } else { CLEAR })
    })
}

/// Frames `first` and the next, trimmed, at 1,1 and 6,1. The second is turned by quarters, clockwise.
fn page(first: u32, quarters: u32) -> Vec<u8> {
    let kept = |seed| imageops::crop_imm(&whole(seed), 1, 2, 3, 2).to_image();
    let mut page = RgbaImage::from_pixel(10, 5, image::Rgba(GREEN));
    imageops::replace(&mut page, &kept(first), 1, 1);
    imageops::replace(
        &mut page,
        &(0..quarters).fold(kept(first + 1), |own, _| imageops::rotate90(&own)),
        6,
        1,
    );
    png([10, 5], |x, y| page[(x, y)].0)
}

/// Checks that the frames are 0 and on, each at its place and size, and returns the index.
#[track_caller]
fn rebuilt(folder: &Folder, input: &str, names: &[&str]) -> Value {
    folder.ok(&format!("fbt {input} --edges pixels --out-dir out --strict"));
    let place = format!("out/{}", input.split('.').next().unwrap());
    for (name, seed) in names.iter().zip(0..) {
        let frame = load(folder, &format!("{place}/{name}.fbt"));
        assert_eq!(
            pixels(&frame),
            whole(seed).pixels().map(|pixel| pixel.0).collect::<Vec<_>>(),
            "{name}"
        );
        assert_eq!(crisptex::Texture::layout(&frame).size, [6, 5]);
    }
    let index = index(folder, &format!("{place}/index.json"));
    assert_eq!(index["frames"].as_array().unwrap().len(), names.len());
    index
}

fn tags(index: &Value) -> Value {
    let pair = |tag: &Value| (tag["name"].as_str().unwrap().to_owned(), tag["frames"].clone());
    index["tags"].as_array().unwrap().iter().map(pair).collect()
}

fn entry(name: &str, frame: Value, more: Value) -> Value {
    let mut entry = json!({ "filename": name, "frame": frame, "spriteSourceSize": area(1, 2, 3, 2), "sourceSize": { "w": 6, "h": 5 } });
    entry.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    entry
}

fn pair(names: [&str; 2], more: Value) -> Value {
    json!([
        entry(names[0], area(1, 1, 3, 2), more),
        entry(names[1], area(6, 1, 3, 2), json!({ "rotated": true }))
    ])
}

fn borders() -> Value {
    json!({ "left": 1, "top": 2, "right": 2, "bottom": 1 })
}

#[test]
fn texturepackers_pages_come_together_with_their_anchors_and_borders() {
    let folder = Folder::new();
    let first = json!({
        "frames": pair(["a.png", "b.png"], json!({ "anchor": { "x": 0.5, "y": 1 }, "borders": borders() })),
        "animations": { "go": ["d.png", "a.png"] },
        "meta": { "image": "p.png", "scale": "2", "related_multi_packs": ["q.json"] },
    });
    let phasers = json!({ "pivot": { "x": 0.5, "y": 1 }, "scale9Borders": area(1, 2, 3, 2) });
    let second =
        json!({ "textures": [{ "image": "q.png", "frames": pair(["c.png", "d.png"], phasers) }] });
    folder.write("p.png", page(0, 1)).write("p.json", first.to_string());
    folder.write("q.png", page(2, 1)).write("q.json", second.to_string());
    for input in ["p.json", "p.png --frames p.json"] {
        let made = rebuilt(&folder, input, &["a", "b", "c", "d"]);
        assert_eq!(tags(&made), json!({ "go": ["d", "a"] }));
        assert_eq!(made["frames"][0]["scale"], 2);
    }
    folder.ok("export out --name p --target glsl --out-dir gl");
    for frame in [0, 2].map(|place| index(&folder, "gl/p.json")["textures"][place].clone()) {
        assert_eq!([&frame["anchor"], &frame["borders"]], [&json!([0.5, 1]), &borders()]);
    }
    folder.remove("q.json").says("fbt p.json --out-dir out", 0, &["q.json", "only 1 of the 2"]);
}

#[test]
fn a_page_of_json_that_shares_no_animation_is_baked_alone() {
    let texture = |image, names| json!({ "image": image, "frames": pair(names, Value::Null) });
    let list =
        json!({ "textures": [texture("gone.png", ["c", "d"]), texture("p.png", ["a", "b"])] });
    let folder = Folder::new();
    rebuilt(
        folder.write("p.png", page(0, 1)).write("p.json", list.to_string()),
        "p.png --frames p.json",
        &["a", "b"],
    );
}

#[test]
fn padded_cropped_and_scaled_frames_are_read() {
    let folder = Folder::new();
    folder.write("p.png", page(0, 0));
    let padded =
        [entry("a", area(0, 0, 5, 4), Value::Null), entry("b", area(5, 0, 5, 4), Value::Null)];
    rebuilt(
        folder.write("p.json", json!({ "frames": padded }).to_string()),
        "p.png --frames p.json",
        &["a", "b"],
    );

    let cropped =
        entry("a", area(1, 1, 3, 2), json!({ "sourceSize": { "w": 3, "h": 2 }, "hitbox": 1 }));
    let scaled = json!({ "filename": "b", "frame": { "x": 0.75, "y": 1.25, "w": 3.5, "h": 1.5 } });
    folder.write("p.json", json!({ "frames": [cropped, scaled] }).to_string());
    folder.says(
        "fbt p.png --frames p.json --edges pixels --out-dir .",
        0,
        &["fractions", "\"hitbox\""],
    );
    let kept: Vec<_> = (0..6).map(|i| speckle(1 + i % 3, 2 + i / 3)).collect();
    assert_eq!(
        ["p/a.fbt", "p/b.fbt"].map(|name| pixels(&load(&folder, name))),
        [kept.clone(), kept]
    );
}

#[test]
fn sparrows_frames_are_put_back() {
    let trim = r#"frameX="-1" frameY="-2" frameWidth="6" frameHeight="5""#;
    let list = format!(
        r#"<?xml version="1.0"?><TextureAtlas imagePath="p.png">
        <SubTexture name="run0009" x="1" y="1" width="3" height="2" {trim} pivotX="3" pivotY="5"/>
        <SubTexture name="run0010" x="6" y="1" width="2" height="3" {trim} rotated="true"/></TextureAtlas>"#
    );
    let folder = Folder::new();
    let made = rebuilt(
        folder.write("p.png", page(0, 1)).write("p.xml", list),
        "p.xml",
        &["run0009", "run0010"],
    );
    assert_eq!(tags(&made), json!({ "run": ["run0009", "run0010"] }));
    assert_eq!(made["frames"][1]["anchor"], json!([0.5, 1]));
}

#[test]
fn an_atlas_is_read_in_both_its_forms_with_all_its_pages() {
    let old = |xy: &str, rotate: bool, index: u32| {
        format!(
            "run\n  rotate: {rotate}\n  xy: {xy}\n  size: 3, 2\n  orig: 6, 5\n  offset: 1, 1\n  index: {index}\n"
        )
    };
    let list = format!(
        "\np.png\nsize: 10,5\nrepeat: none\n{}{}\nq.png\nsize:10,5\n\
        run\nindex:1\nbounds:1,1,3,2\noffsets:1,1,6,5\nsplit:1,2,2,1\norigin:3,0\n\
        head\nbounds:6,1,3,2\noffsets:1,1,6,5\nrotate:180\n",
        old("1, 1", false, 2),
        old("6, 1", true, 0)
    );
    let folder = Folder::new();
    folder.write("p.png", page(0, 3)).write("q.png", page(2, 2)).write("s.atlas", &list);
    let made = rebuilt(&folder, "q.png --frames s.atlas", &["run_2", "run_0", "run_1", "head"]);
    assert_eq!(tags(&made), json!({ "run": ["run_0", "run_1", "run_2"] }));
    assert_eq!(
        [&made["frames"][2]["anchor"], &made["frames"][2]["borders"]],
        [&json!([0.5, 1]), &borders()]
    );

    let mut cutting = Cutting::default();
    cutting.files =
        ["p.png", "q.png"].map(|name| (name.into(), Input::from_bytes(folder.read(name)))).into();
    let sheet = Sheet::open(&Input::from_bytes(list), &cutting, &Options::default()).unwrap().value;
    assert_eq!(sheet.tags()[0].frames, [1, 2, 0]);
    assert!(
        sheet.fbt(3, &Options::default()).is_ok() && sheet.fbt(4, &Options::default()).is_err()
    );
}

/// The index and the warnings of Aseprite's list of some names, parted by commas.
fn of_aseprite(names: &str, tags: &[(&str, u32, u32)], slices: Value) -> (Value, String) {
    let frames: Value = names
        .split(',')
        .map(|name| json!({ "filename": name, "frame": area(0, 0, 4, 4) }))
        .collect();
    let tags: Value = tags
        .iter()
        .map(|(name, from, to)| json!({ "name": name, "from": from, "to": to }))
        .collect();
    let list = json!({ "frames": frames, "meta": { "frameTags": tags, "slices": slices } });
    let mut cutting = Cutting::default();
    cutting.files.push(("any".into(), Input::from_bytes(png([4, 4], speckle))));
    let sheet =
        Sheet::open(&Input::from_bytes(list.to_string()), &cutting, &Options::default()).unwrap();
    (serde_json::from_str(&sheet.value.index()).unwrap(), sheet.warnings.concat())
}

#[test]
fn aseprites_tags_count_their_own_sprites_frames() {
    let check = |names: &str, listed: &[(&str, u32, u32)], expected: Value, warning: &str| {
        let (made, said) = of_aseprite(names, listed, json!([]));
        assert_eq!(tags(&made), expected, "{names}");
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{names}: {said}");
    };
    let two = [("idle", 0, 1), ("run", 2, 3)];
    check(
        "a 0.ase,a 2.ase,a 3.ase",
        &two,
        json!({ "idle": ["a 0"], "run": ["a 2", "a 3"] }),
        "only 1 of the 2",
    );
    check(
        "a #run 0.ase,a #run 1.ase",
        &two,
        json!({ "run": ["a #run 0", "a #run 1"] }),
        "no frame",
    );
    check("f1,f2,f3,f4", &two, json!({ "idle": ["f1", "f2"], "run": ["f3", "f4"] }), "");
    check(
        "idle_0,idle_1,run_0,run_1",
        &two,
        json!({ "idle": ["idle_0", "idle_1"], "run": ["run_0", "run_1"] }),
        "",
    );
    check(
        "idle_1,run_0,run_1",
        &two,
        json!({ "idle": ["idle_1"], "run": ["run_0", "run_1"] }),
        "only 1",
    );
    let sprites = "a 0.ase,a 1.ase,b 0.ase,b 1.ase";
    check(
        sprites,
        &[("go", 0, 1), ("go", 0, 0)],
        json!({ "go": ["a 0", "a 1"], "b/go": ["b 0"] }),
        "",
    );
    check(sprites, &[("b/go", 0, 1)], json!({ "b/go": ["b 0", "b 1"] }), "");
    check(sprites, &[("go", 0, 1)], json!({ "go": ["a 0", "a 1"] }), "which sprite");
    let layers = "a (body) 0.ase,a (body) 1.ase,a (hat) 0.ase,a (hat) 1.ase";
    check(layers, &[("go", 1, 1)], json!({ "go": ["a (body) 1"], "hat/go": ["a (hat) 1"] }), "");
}

#[test]
fn a_slice_holds_from_its_key_to_the_next() {
    let keys = json!([
        { "frame": 1, "bounds": area(0, 0, 4, 4), "center": area(1, 2, 1, 1), "pivot": { "x": 2, "y": 4 } },
        { "frame": 3, "bounds": area(1, 0, 2, 3) },
    ]);
    let frames = &of_aseprite(
        "a 0.ase,a 2.ase,a 3.ase",
        &[],
        json!([{ "name": "hit", "keys": keys }]),
    )
    .0["frames"];
    let whole =
        json!({ "name": "hit", "bounds": [0, 0, 4, 4], "anchor": [0.5, 1], "borders": borders() });
    assert_eq!(frames[0], json!({ "name": "a 0" }));
    assert_eq!(
        frames[1],
        json!({ "name": "a 2", "anchor": [0.5, 1], "borders": borders(), "slices": [whole] })
    );
    assert_eq!(frames[2]["slices"], json!([{ "name": "hit", "bounds": [1, 0, 2, 3] }]));
}

#[test]
fn features_that_are_drawn_over_a_sheet_go_to_its_tiles() {
    let folder = Folder::new();
    let art = r#"<path d="M0 0H100V100H0Z" fill="red"/><path d="M0 0H100V40L0 20Z" fill="blue"/>"#;
    folder.write("s.png", rasterised(art, 32));
    folder.write("f.svg", svg(r#"<path d="M0 20L100 40" stroke="black" fill="none"/>"#));
    folder.ok("fbt s.png --tiles 16 --features f.svg --out-dir . --strict");
    // The edge crosses the second tile from 60 to 80 down.
    let tile = load(&folder, "s/1.fbt");
    assert_near(at(&tile, 50.0, 69.5), BLUE, 16);
    assert_near(at(&tile, 50.0, 70.5), RED, 16);
}
