//! Text as browsers set it. The font's one letter is a full square, so each edge has a known place.

use crisptex::Texture;

use crate::support::*;
use crate::svg_links::block_font;

/// Where the colour changes along a row of a text whose baseline is at 50, in letters of size 10.
fn edges(attributes: &str, content: &str, y: f32) -> Vec<f32> {
    let text = format!(r#"<text x="10" y="50" font-family="Block" {attributes}>{content}</text>"#);
    let art = svg(&format!(r#"<g font-size="10">{text}</g>"#));
    let texture = fbt(art, &options(|options| options.fonts = vec![block_font().into()]));
    let colour = |step: u32| at(&texture, (step as f32 + 0.5) / 20.0, y);
    (1..2000)
        .filter(|&step| colour(step) != colour(step - 1))
        .map(|step| step as f32 / 20.0)
        .collect()
}

#[test]
fn a_text_path_with_no_path_keeps_the_spaces_on_both_sides() {
    let two_spaces = edges(r#"xml:space="preserve""#, "A  A", 45.0);
    assert_eq!(edges("", "A <textPath> A </textPath> A", 45.0), two_spaces);
}

#[test]
fn bold_italic_and_small_capitals_are_synthesised() {
    assert_eq!(edges(r#"font-size="32" font-weight="bold""#, "A", 40.0), [9.5, 42.5]);
    assert_eq!(edges(r#"font-size="32" font-style="italic""#, "A", 30.0), [15.0, 47.0]);
    assert_eq!(edges(r#"font-weight="bold" style="font-synthesis:none""#, "A", 45.0), [10.0, 20.0]);
    let small_capitals = |y| edges(r#"font-variant="small-caps""#, "Aa", y);
    assert_eq!([small_capitals(42.9), small_capitals(43.1)], [[10.0, 20.0], [10.0, 27.0]]);
}

#[test]
fn a_length_is_shared_by_all_the_runs() {
    let runs = r#"A<tspan fill="red">A</tspan>A"#;
    assert_eq!(edges(r#"textLength="70""#, runs, 45.0), [10.0, 20.0, 40.0, 50.0, 70.0, 80.0]);
    let stretched = r#"textLength="60" lengthAdjust="spacingAndGlyphs""#;
    assert_eq!(edges(stretched, runs, 45.0), [10.0, 30.0, 50.0, 70.0]);
}

#[test]
fn letters_of_no_size_keep_the_texts_place() {
    assert_eq!(
        edges(r#"font-size="0""#, r#"A<tspan font-size="10">A</tspan>"#, 45.0),
        [10.0, 20.0]
    );
}

#[test]
fn a_folder_of_fonts_may_hold_woff() {
    // Its header, and then for each table a tag, an offset, two lengths and a checksum.
    let font = block_font();
    let (count, word) = (usize::from(font[5]), |at: usize| &font[at..at + 4]);
    let (mut directory, mut tables) = (Vec::new(), Vec::new());
    for record in (0..count).map(|i| 12 + 16 * i) {
        let [start, length] =
            [8, 12].map(|at| u32::from_be_bytes(word(record + at).try_into().unwrap()) as usize);
        let offset = (44 + 20 * count + tables.len()) as u32;
        directory.extend(
            [word(record), &offset.to_be_bytes(), word(record + 12), word(record + 12), &[0; 4]]
                .concat(),
        );
        tables.extend(&font[start..start + length]);
        tables.resize(tables.len().next_multiple_of(4), 0);
    }
    let sizes = [44 + directory.len() + tables.len(), count << 16, 12 + 16 * count + tables.len()];
    let sizes = sizes.map(|size| (size as u32).to_be_bytes());
    let woff = [b"wOFF", word(0), sizes.as_flattened(), &[0; 24], &directory, &tables].concat();

    let folder = Folder::new();
    folder.write("fonts/block.woff", woff);
    folder.write("t.svg", svg(r#"<text y="100" font-size="100" font-family="Block">A</text>"#));
    let report = folder.json("fbt t.svg --font-dir fonts --strict --json -o t.fbt");
    assert!(report["files"][0]["dependencies"][0].as_str().unwrap().ends_with("block.woff"));
    assert_eq!(crate::sprites::load(&folder, "t.fbt").sample([0.5; 2]).alpha(), 1.0);
}
