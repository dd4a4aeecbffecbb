//! What an SVG brings in from outside: images and fonts.

use base64::Engine;
use crisptex::AnyTexture;

use crate::support::*;

fn linking(href: &str) -> String {
    svg(&format!(r#"<image width="100" height="100" href="{href}"/>"#))
}

fn middle(folder: &Folder) -> [u8; 4] {
    at(&AnyTexture::open(folder.path("t.fbt")).unwrap(), 50.0, 50.0)
}

#[test]
fn embedded_and_linked_images_are_drawn() {
    let (folder, red) = (Folder::new(), png([2, 2], |_, _| RED));
    let embedded =
        format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(&red));
    folder
        .write("art/sub/a b.png", &red)
        .write("art/inner.svg", svg(r#"<rect width="100" height="100" fill="red"/>"#));
    for href in [&embedded, "sub/a%20b.png", "sub/a b.png", "inner.svg"] {
        folder.write("art/t.svg", linking(href)).ok("fbt art/t.svg --strict -o t.fbt");
        assert_eq!(middle(&folder), RED);
    }
}

#[test]
fn links_stay_inside_the_permitted_folders() {
    let folder = Folder::new();
    folder.write("elsewhere/red.png", png([2, 2], |_, _| RED)).write("art/t.svg", "");
    let links =
        ["../elsewhere/red.png".to_owned(), folder.path("elsewhere/red.png").display().to_string()];
    #[cfg(unix)]
    let links = links.into_iter().chain(
        std::os::unix::fs::symlink("../elsewhere/red.png", folder.path("art/link.png"))
            .map(|()| "link.png".into()),
    );
    for href in links {
        folder.write("art/t.svg", linking(&href)).says(
            "fbt art/t.svg -o t.fbt",
            0,
            &["warning", "outside the SVG's folder"],
        );
        assert_eq!(middle(&folder), CLEAR);
        folder.ok("fbt art/t.svg --resource-dir elsewhere --strict -o t.fbt");
        assert_eq!(middle(&folder), RED);
    }
    folder.write("t.svg", linking("https://example.invalid/a.png")).says(
        "fbt t.svg --strict -o t.fbt",
        1,
        &["never fetched", "--strict"],
    );
}

/// A TrueType font called Block, whose only glyph, A, is a full square em.
pub fn block_font() -> Vec<u8> {
    let words =
        |values: &[i32]| values.iter().flat_map(|&v| (v as u16).to_be_bytes()).collect::<Vec<u8>>();
    let name: Vec<i32> = "Block".chars().map(|c| c as i32).collect();
    let tables: [(&[u8; 4], Vec<u8>); 8] = [
        (b"cmap", words(&[0, 1, 0, 3, 0, 12, 6, 12, 0, 65, 1, 1])),
        (
            b"glyf",
            words(&[1, 0, 0, 1000, 1000, 3, 0, 0x0101, 0x0101, 0, 0, 1000, 0, 0, 1000, 0, -1000]),
        ),
        (
            b"head",
            words(
                &[
                    &[1, 0, 1, 0, 0, 0, 0x5f0f, 0x3cf5, 0, 1000][..],
                    &[0; 10],
                    &[1000, 1000, 0, 8, 2, 0, 0],
                ]
                .concat(),
            ),
        ),
        (b"hhea", words(&[&[1, 0, 1000, 0, 0, 1000][..], &[0; 11], &[2]].concat())),
        (b"hmtx", words(&[1000, 0, 1000, 0])),
        (b"loca", words(&[0, 0, 17])),
        (b"maxp", words(&[&[1, 0, 2, 4, 1][..], &[0; 11]].concat())),
        (
            b"name",
            words(&[&[0, 2, 30, 3, 1, 0x409, 1, 10, 0, 3, 1, 0x409, 6, 10, 0][..], &name].concat()),
        ),
    ];
    let (mut font, mut offset) = (words(&[1, 0, 8, 128, 3, 0]), 12 + 16 * tables.len());
    for (tag, table) in &tables {
        font.extend([&tag[..], &words(&[0, 0, 0, offset as i32, 0, table.len() as i32])].concat());
        offset += table.len();
    }
    font.extend(tables.into_iter().flat_map(|table| table.1));
    font
}

#[test]
fn text_takes_its_outlines_from_the_font_folder_and_names_what_is_missing() {
    let folder = Folder::new();
    let text = |family: &str, words: &str| {
        svg(&format!(
            r#"<text x="30" y="70" font-size="40" font-family="{family}" fill="red">{words}</text>"#
        ))
    };
    folder.write("fonts/block.ttf", block_font()).write("t.svg", text("Block", "A"));
    let report = folder.json("fbt t.svg --font-dir fonts --strict --json -o t.fbt");
    assert!(report["files"][0]["dependencies"][0].as_str().unwrap().ends_with("block.ttf"));
    let texture = AnyTexture::open(folder.path("t.fbt")).unwrap();
    assert_eq!(
        [at(&texture, 30.01, 30.01), at(&texture, 69.99, 69.99), at(&texture, 70.01, 50.0)],
        [RED, RED, CLEAR]
    );

    folder.write("t.svg", text("Gone Sans", "A")).says(
        "fbt t.svg --font-dir fonts -o t.fbt",
        0,
        &["Gone Sans", "another font stands in"],
    );
    assert_eq!(middle(&folder), RED);
    folder.write("t.svg", text("Block", "AŽ")).says(
        "fbt t.svg --font-dir fonts -o t.fbt",
        0,
        &["U+017D"],
    );
}

/// A label as draw.io writes it: centred on (50, 50), and wrapped in 70 units.
fn label(html: &str) -> String {
    let features = r#"requiredFeatures="http://www.w3.org/TR/SVG11/feature#Extensibility""#;
    let outer = "display:flex;align-items:unsafe center;justify-content:unsafe center;\
        width:70px;height:0;padding-top:50px;margin-left:15px";
    let inner = "display:inline-block;font:20px/1 Block;color:red";
    svg(&format!(
        r#"<switch><foreignObject width="100%" height="100%" {features} style="overflow:visible">
        <div xmlns="http://www.w3.org/1999/xhtml" style="{outer}"><div style="font:0 Block;text-align:center"><div style="{inner}">{html}</div></div></div>
        </foreignObject><rect width="100" height="100" fill="blue"/></switch>
        <switch><g {features}/><rect width="100" height="100" fill="lime"/></switch>"#
    ))
}

#[test]
fn a_plain_label_is_wrapped_and_any_other_gives_way_to_its_fallback() {
    let folder = Folder::new();
    folder
        .write("fonts/block.ttf", block_font())
        .write("t.svg", label(r#"AA <font color="black">A</font>A"#));
    folder.ok("fbt t.svg --font-dir fonts -o t.fbt");
    let texture = AnyTexture::open(folder.path("t.fbt")).unwrap();
    let row = |y| [29.0, 31.0, 69.0, 71.0].map(|x| at(&texture, x, y));
    assert_eq!([row(29.0), row(71.0)], [[CLEAR; 4]; 2]);
    assert_eq!([row(31.0), row(69.0)], [[CLEAR, RED, RED, CLEAR], [CLEAR, BLACK, RED, CLEAR]]);

    folder.write("t.svg", label("<table><tr><td>A</td></tr></table>"));
    folder.says(
        "fbt t.svg --font-dir fonts -o t.fbt",
        0,
        &["<foreignObject>", "<table>", "fallback"],
    );
    assert_eq!(middle(&folder), BLUE);
}
