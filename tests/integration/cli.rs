//! The command-line contract.

use crate::support::*;

#[test]
fn bad_input_names_the_file_and_leaves_the_output_alone() {
    let folder = Folder::new();
    let whole = std::fs::read(testdata("v1/badge.fbt")).unwrap();
    let mut flipped = whole.clone();
    flipped[99] ^= 1;
    folder
        .write("out", "precious")
        .write("empty.svg", "")
        .write("torn.svg", "<svg><g></svg>")
        .write("page.svg", "<html/>");
    folder
        .write("short.fbt", &whole[..whole.len() / 2])
        .write("flipped.fbt", flipped)
        .write("half.png", &png([9, 9], |_, _| RED)[..50]);
    let cases = [
        ("fbt gone.svg", "cannot be read"),
        ("fbt empty.svg", "it is empty"),
        ("fbt torn.svg", "not a well-formed SVG"),
        ("silmap page.svg", "<html>"),
        ("edges half.png", "cannot be decoded"),
        ("render short.fbt", "cut short"),
        ("view flipped.fbt", "checksum"),
    ];
    for (words, cause) in cases {
        folder.says(&format!("{words} -o out"), 1, &[words.split(' ').nth(1).unwrap(), cause]);
        assert_eq!(folder.read("out"), b"precious");
    }
}

#[test]
fn bad_usage_exits_with_2() {
    let cases = [
        "fbt a.svg",
        "fbt a.svg b.svg -o t",
        "fbt a.svg -o t --size 0",
        "silmap a.svg -o t --precision 4",
        "render t -o p --view 0,0,0,1",
        "render t -o p --orbit 1,2",
    ];
    cases.into_iter().for_each(|words| Folder::new().says(words, 2, &["error"]));
}

#[test]
fn each_limit_is_named() {
    let folder = Folder::new();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::copy(&mut std::io::Read::take(std::io::repeat(b' '), 65 << 20), &mut packed).unwrap();
    folder.write("bomb.svgz", packed.finish().unwrap()).says(
        "fbt bomb.svgz -o t",
        1,
        &["limit of 67108864 bytes"],
    );
    folder.write("deep.svg", svg(&"<g>".repeat(100_000))).says(
        "fbt deep.svg -o t",
        1,
        &["limit of 256 nested"],
    );
    folder
        .write("dots.svg", svg(r#"<path d="M0 9H99" stroke="red" stroke-dasharray="1e-5"/>"#))
        .says("fbt dots.svg -o t", 1, &["limit of 2000000 curves"]);
    folder.write("vast.tga", [&[0, 0, 2][..], &[0; 9], &[0, 60, 0, 60, 24, 0, 0]].concat()).says(
        "fbt vast.tga -o t",
        1,
        &["limit of 67108864 pixels"],
    );
    let nest = |first: &str, next: &dyn Fn(u32) -> String| {
        svg(&(1..9).map(next).fold(first.to_owned(), |all, more| all + &more))
    };
    let used = nest(r#"<path id="0" d="M0 0H9V9"/>"#, &|i| {
        format!(r#"<g id="{i}">{}</g>"#, format!(r##"<use href="#{}"/>"##, i - 1).repeat(10))
    });
    let marked = nest("", &|i| {
        format!(
            r#"<marker id="m{i}"><path d="M0 0{}" marker-mid="url(#m{})"/></marker>"#,
            "l1 1".repeat(20),
            i - 1
        )
    });
    let styled = nest("", &|i| {
        let rule = format!("<style>.c{i} {{ marker-mid: url(#m{}) }}</style>", i - 1);
        format!(
            r#"{rule}<marker id="m{i}"><path class="c{i}" d="M0 0{}"/></marker>"#,
            "l1 1".repeat(20)
        )
    });
    for text in [used, marked, styled] {
        folder.write("nest.svg", text).says(
            "fbt nest.svg -o t",
            1,
            &["limit of 1000000 SVG elements"],
        );
    }
    let entities = format!(
        r#"<!DOCTYPE svg [<!ENTITY e "{}">]>{}"#,
        "x".repeat(100_000),
        svg(&"&e;".repeat(30_000))
    );
    folder.write("entities.svg", entities).says(
        "fbt entities.svg -o t",
        1,
        &["limit of 67108864 bytes"],
    );
    folder.says("fbt $art/badge.svg --size 5000 -o t", 1, &["limit of 4096 texels"]);
    folder.says("render $v1/badge.fbt --size 20000 -o t", 1, &["limit of 16384 pixels"]);
    folder.write("many.obj", "\nf 1 2 3".repeat(1_000_001)).says(
        "render --on many.obj -o t",
        1,
        &["limit of 1000000 mesh faces"],
    );
}

#[test]
fn svgs_as_people_save_them_give_the_same_texture() {
    let folder = Folder::new();
    let (size, shape) =
        (r#"viewBox="0 0 8 4""#, r#"<title>é</title><circle cx="2" cy="2" r="1" fill="red"/>"#);
    let plain = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size}>{shape}</svg>"#);
    let forms: [Vec<u8>; 6] = [
        format!("\u{feff}\r\n\r\n<?xml version=\"1.0\"?>\r\n{plain}").into(),
        format!("<svg {size}>{shape}</svg>").into(),
        format!(r##"<svg {size}><defs><g id="a">{shape}</g></defs><use xlink:href="#a"/></svg>"##)
            .into(),
        format!(r#"<!DOCTYPE svg [<!ENTITY ink "red">]>{}"#, plain.replace("red", "&ink;")).into(),
        format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        plain.chars().map(|c| c as u8).collect(),
    ];
    folder.write("plain.svg", &plain).ok("fbt plain.svg -o plain.fbt");
    for form in forms {
        folder.write("ODD.PNG", form).ok("fbt ODD.PNG --strict -o odd.fbt");
        assert!(folder.read("odd.fbt") == folder.read("plain.fbt"));
    }
}

#[test]
fn every_image_format_is_read_by_its_contents() {
    let folder = Folder::new();
    for extension in ["png", "jpg", "tga", "bmp", "tiff", "webp", "gif"] {
        let path = folder.path(&format!("t.{extension}"));
        image::RgbImage::from_pixel(9, 5, image::Rgb([200, 40, 90])).save(&path).unwrap();
        folder.write("unnamed", std::fs::read(path).unwrap()).ok("fbt unnamed -o t.fbt");
        let frame = folder.render("t.fbt");
        assert_eq!(frame.dimensions(), (9, 5));
        assert_near(frame[(4, 2)].0, [200, 40, 90, 255], 3);
    }
}

#[test]
fn view_zoom_and_size_choose_the_picture() {
    let folder = Folder::new();
    assert!(
        folder.render("$v1/badge.fbt --size 64 --zoom 4 --at 0.5,0.25")
            == folder.render("$v1/badge.fbt --size 64 --view 0.375,0.125,0.25,0.25")
    );
    assert_eq!(folder.render("$v1/badge.fbt --size 64 --view 0,0,1,0.5").dimensions(), (64, 32));
    let tiled = folder.render("$v1/badge.fbt --size 256 --repeat 2");
    let quarter = image::imageops::crop_imm(&tiled, 128, 128, 128, 128).to_image();
    assert!(psnr(&colours(&quarter), &colours(&folder.render("$v1/badge.fbt --size 128"))) > 55.0);
}

#[test]
fn info_adds_up() {
    let folder = Folder::new();
    // 18 by 18 cells, 17 by 17 corners, and five levels from 16 by 16.
    let info = folder.json("info $v1/badge.silmap --json");
    let parts = serde_json::json!({ "cells": 324, "samples": 4 * 289, "mips": 4 * 341 });
    assert_eq!(
        (&info["memory"], &info["memory_bytes"], &info["version"]),
        (&parts, &2844.into(), &1.into())
    );
    assert!(folder.ok("info $v1/badge.silmap").contains("2844"));
    // Besides what lookups read, a file of version 1 holds only a few lengths and sizes.
    for name in ["badge.fbt", "leaves.umb"] {
        let memory =
            folder.json(&format!("info $v1/{name} --json"))["memory_bytes"].as_u64().unwrap();
        let on_disk = testdata(&format!("v1/{name}")).metadata().unwrap().len();
        assert!(memory.abs_diff(on_disk) < 400, "{name}: {memory} and {on_disk}");
    }
    folder
        .write("half.svg", svg(r#"<path d="M0 0H60V100H0Z"/>"#))
        .ok("fbt half.svg --size 4 -o t.fbt");
    assert_eq!(
        folder.json("info t.fbt --json")["texels"],
        serde_json::json!({ "empty": 12, "two_regions": 4, "busier": 0 })
    );
    assert!(
        folder
            .ok("render t.fbt --size 100 --stats -o t.png")
            .contains("curves tested per lookup  0.2500")
    );
}

#[test]
fn each_overlay_draws_on_its_format_or_says_why_not() {
    let folder = Folder::new();
    folder.ok("fbt $art/badge.png --inspect -o t.fbt");
    let cases = [
        ("t.fbt", "grid features regions invalid holes"),
        ("$v1/badge.silmap", "grid boundaries overfull"),
        ("$v1/leaves.umb", "cells outlines"),
    ];
    for (file, overlays) in cases {
        let plain = colours(&folder.render(&format!("{file} --size 200")));
        for overlay in overlays.split(' ') {
            assert!(
                psnr(
                    &colours(&folder.render(&format!("{file} --size 200 --overlay {overlay}"))),
                    &plain
                ) < 35.0,
                "{overlay}"
            );
        }
    }
    folder.says("render $v1/badge.fbt --overlay holes -o t.png", 1, &["--inspect"]);
}

#[test]
fn compare_gates_on_the_worst_view() {
    let folder = Folder::new();
    let report =
        folder.json("compare $v1/badge.fbt $art/badge.svg --json --min-psnr 45 -o sheet.png");
    assert_eq!(
        report["views"]
            .as_array()
            .unwrap()
            .iter()
            .map(|view| view["zoom"].as_u64().unwrap())
            .collect::<Vec<_>>(),
        [1, 8, 64]
    );
    assert!(image::open(folder.path("sheet.png")).unwrap().height() > 3 * 256);
    folder.says("compare $v1/badge.silmap $art/badge.svg --min-psnr 45", 3, &["below --min-psnr"]);
}

#[test]
fn names_stay_text_in_pages_and_exports() {
    let folder = Folder::new();
    let name = "a'`${x}{{script}}";
    folder.write(&format!("{name}.fbt"), std::fs::read(testdata("v1/badge.fbt")).unwrap());
    folder.ok(&format!("export {name}.fbt --target three --out-dir out"));
    let index: serde_json::Value =
        serde_json::from_slice(&folder.read("out/a____x___script__.json")).unwrap();
    assert_eq!(index["textures"][0]["name"], name);
    let page = folder.ok(&format!("view {name}.fbt -o -"));
    assert_eq!((page.matches("'use strict'").count(), page.matches("</script>").count()), (1, 2));
}

#[test]
fn short_help_fits_a_screen_and_the_man_page_has_every_command() {
    let folder = Folder::new();
    let (man, completions) = (folder.ok("man"), folder.ok("completions bash"));
    for command in
        ["build", "fbt", "silmap", "umb", "edges", "render", "info", "compare", "export", "view"]
    {
        assert!(folder.ok(&format!("{command} -h")).lines().count() <= 26, "{command}");
        assert!(
            man.contains(&format!("CRISPTEX {}", command.to_uppercase()))
                && completions.contains(command)
        );
    }
}
