//! Regions: palettes against bakes in their colours, picking, places, and images of ids.

use crisptex::bake::{self, Input, Options};
use crisptex::gpu::{Atlas, Palette};
use crisptex::{AnyTexture, Fbt, Rgba, Texture};

use crate::support::*;

const WHITE: [u8; 4] = [255; 4];
const GREEN: [u8; 4] = [0, 255, 0, 255];

fn live() -> Options {
    options(|options| options.regions = true)
}

/// It goes through a file, so that each test covers that too.
fn map(bytes: impl Into<Vec<u8>>) -> Fbt {
    let baked = fbt(bytes, &live());
    let loaded = Fbt::from_bytes(&baked.to_bytes()).unwrap();
    assert!(loaded == baked);
    loaded
}

fn names(texture: &Fbt) -> Vec<&str> {
    texture.regions().iter().map(|region| region.name.as_str()).collect()
}

fn name_at(texture: &Fbt, x: f32, y: f32) -> Option<&str> {
    Some(&texture.regions()[texture.pick([x / 100.0, y / 100.0]).region?].name)
}

fn unit(next: &mut impl FnMut() -> u64) -> f64 {
    (next() >> 40) as f64 / f64::from(1 << 24)
}

/// Quadrilaterals that tile the page, row by row.
fn cells(across: usize, down: usize) -> Vec<[[f64; 2]; 4]> {
    let mut next = random(3);
    let mut place = |i: usize, count: usize| {
        let jitter = if i.is_multiple_of(count) { 0.0 } else { 0.7 * (unit(&mut next) - 0.5) };
        100.0 * (i as f64 + jitter) / count as f64
    };
    let corners: Vec<Vec<[f64; 2]>> = (0..=down)
        .map(|y| (0..=across).map(|x| [place(x, across), place(y, down)]).collect())
        .collect();
    let cell = |x: usize, y: usize| {
        [corners[y][x], corners[y][x + 1], corners[y + 1][x + 1], corners[y + 1][x]]
    };
    (0..across * down).map(|i| cell(i % across, i / across)).collect()
}

fn points(polygon: &[[f64; 2]]) -> String {
    polygon.iter().map(|[x, y]| format!("{x},{y} ")).collect()
}

fn holds(polygon: &[[f64; 2]], [x, y]: [f64; 2]) -> bool {
    let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
    let crossing = sides.filter(|(a, b)| (a[1] <= y) != (b[1] <= y));
    crossing.filter(|(a, b)| a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]) < x).count() % 2 == 1
}

fn view(texture: &Fbt, side: u32, zoom: f32) -> Vec<Rgba> {
    let place = |uv: [f32; 2]| uv.map(|v| 0.5 + (v - 0.5) / zoom);
    centres(side).map(|uv| texture.sample_box(place(uv), [1.0 / (zoom * side as f32); 2])).collect()
}

#[test]
fn a_palette_agrees_with_a_bake_in_its_colours() {
    const OVER: &str = r##"<radialGradient id="g"><stop stop-opacity=".6"/><stop offset="1" stop-opacity="0"/></radialGradient>
        <circle cx="45" cy="45" r="20" fill="url(#g)"/><path d="M0 0L100 100" stroke="white" stroke-width=".3"/>"##;
    let cells = cells(60, 50);
    let document = |colour: &dyn Fn(usize) -> [u8; 3]| {
        let shape = |(i, cell): (usize, &[[f64; 2]; 4])| {
            let [r, g, b] = colour(i);
            format!(r#"<polygon id="p{i}" points="{}" fill="rgb({r},{g},{b})"/>"#, points(cell))
        };
        svg(&(cells.iter().enumerate().map(shape).collect::<String>() + OVER))
    };
    let mut next = random(8);
    let colours: Vec<[u8; 3]> = cells.iter().map(|_| [(); 3].map(|()| next() as u8)).collect();
    // All are baked in one colour, so only the regions keep their borders.
    let mut recoloured = map(document(&|_| [200, 200, 200]));
    let names: Vec<String> = (0..cells.len()).map(|i| format!("p{i}")).collect();
    recoloured
        .set_palette(names.iter().map(|name| &**name).zip(colours.iter().copied().map(Some)))
        .unwrap();
    let fixed = fbt(document(&|i| colours[i]), &Options::default());
    for (side, zoom) in [(60, 1.0), (700, 1.0), (100, 40.0)] {
        let score = psnr(&view(&recoloured, side, zoom), &view(&fixed, side, zoom));
        assert!(score > 44.0, "{score} dB at {side} pixels and {zoom}x");
    }
    assert!(Fbt::from_bytes(&recoloured.to_bytes()).unwrap() == recoloured);
}

#[test]
fn picking_agrees_with_point_in_polygon() {
    for seed in 0..12 {
        let mut next = random(seed);
        let mut corner = || [(); 2].map(|()| 120.0 * unit(&mut next) - 10.0);
        let polygons: Vec<[[f64; 2]; 5]> = (0..8).map(|_| [(); 5].map(|()| corner())).collect();
        let shape = |(i, polygon): (usize, &[[f64; 2]; 5])| {
            format!(
                r#"<polygon id="p{i}" points="{}" fill="red" fill-rule="evenodd" stroke="black"/>"#,
                points(polygon)
            )
        };
        let texture = map(svg(&polygons.iter().enumerate().map(shape).collect::<String>()));
        let top = |at: [f64; 2]| polygons.iter().rposition(|polygon| holds(polygon, at));
        for uv in centres(40) {
            let [x, y] = uv.map(|v| 100.0 * f64::from(v));
            // Points are rounded to 2^-18 of the page.
            let is_clear = [[-1e-3, 0.0], [1e-3, 0.0], [0.0, -1e-3], [0.0, 1e-3]]
                .iter()
                .all(|[dx, dy]| top([x + dx, y + dy]) == top([x, y]));
            assert!(!is_clear || texture.pick(uv).region == top([x, y]), "seed {seed} at {uv:?}");
        }
        for (index, place) in texture.region_places().into_iter().enumerate() {
            assert_eq!(texture.pick(place.unwrap().label).region, Some(index), "seed {seed}");
        }
    }
}

#[test]
fn shadows_strokes_and_labels_lie_over_a_region() {
    let mut texture = map(svg(
        r#"<g id="north"><rect width="100" height="50" fill="red" stroke="white" stroke-width="4"/>
             <rect x="10" y="10" width="10" height="10" opacity=".5"/></g>
           <rect x="30" y="10" width="10" height="10" fill="blue"/>
           <rect id="haze" x="50" y="10" width="10" height="80" fill="white" opacity=".2"/>"#,
    ));
    texture.set_palette([("north", Some([0, 255, 0]))]).unwrap();
    assert_eq!(at(&texture, 80.0, 30.0), GREEN);
    assert_near(at(&texture, 15.0, 15.0), [0, 128, 0, 255], 1);
    assert_eq!(at(&texture, 35.0, 15.0), BLUE);
    assert_eq!(at(&texture, 80.0, 49.0), WHITE);
    assert_near(at(&texture, 55.0, 15.0), [51, 255, 51, 255], 1);
    for [x, y] in [[15.0, 15.0], [35.0, 15.0], [55.0, 15.0], [80.0, 49.0]] {
        assert_eq!(name_at(&texture, x, y), Some("north"));
    }
    assert_eq!(
        [name_at(&texture, 55.0, 70.0), name_at(&texture, 80.0, 70.0)],
        [Some("haze"), None]
    );
    assert!((texture.pick([0.55, 0.7]).alpha - 0.2).abs() < 1e-6);
    texture.set_palette([("north", None)]).unwrap();
    assert_eq!(at(&texture, 80.0, 30.0), RED);
}

#[test]
fn a_group_colours_what_it_holds_and_only_drawn_ids_are_regions() {
    let mut texture =
        map(svg(r##"<clipPath id="clip"><rect id="clipper" width="100" height="40"/></clipPath>
            <defs><rect id="tile" width="20" height="20"/></defs>
            <g id="land" fill="red"><rect id="west" width="50" height="60" clip-path="url(#clip)"/>
              <use id="east" href="#tile" x="70" y="10"/></g>
            <path id="road" d="M0 80H100" stroke="red" stroke-width="4"/>"##));
    assert_eq!(names(&texture), ["land", "west", "east", "road"]);
    texture
        .set_palette([
            ("land", Some([0, 0, 255])),
            ("east", Some([255; 3])),
            ("road", Some([0, 255, 0])),
        ])
        .unwrap();
    assert_eq!(
        [at(&texture, 9.0, 9.0), at(&texture, 80.0, 20.0), at(&texture, 9.0, 80.0)],
        [BLUE, WHITE, GREEN]
    );
    assert_eq!(name_at(&texture, 9.0, 50.0), None);
    let bounds = texture
        .region_places()
        .into_iter()
        .map(|place| place.unwrap().bounds.map(|v| (1e3 * v).round()));
    let expected = [[0, 0, 900, 400], [0, 0, 500, 400], [700, 100, 900, 300], [0, 780, 1000, 820]];
    assert!(bounds.eq(expected.map(|own| own.map(|v| v as f32))));
}

#[test]
fn a_label_is_well_inside_a_ring() {
    let texture = map(svg(
        r#"<circle id="ring" cx="50" cy="50" r="30" fill="none" stroke="red" stroke-width="10"/>"#,
    ));
    let [u, v] = texture.region_places()[0].unwrap().label;
    assert!(((u - 0.5).hypot(v - 0.5) - 0.3).abs() < 0.01, "{u} {v}");
}

/// The nearest of some seeds, in a plane that is bent so that borders curve.
fn province([x, y]: [f64; 2]) -> [u8; 4] {
    let mut next = random(21);
    let [x, y] = [x + 3.0 * (y / 9.0).sin(), y + 3.0 * (x / 11.0).cos()];
    let seeds =
        (0..25).map(|i| (i, (x - 90.0 * unit(&mut next)).hypot(y - 70.0 * unit(&mut next))));
    let (i, _) = seeds.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    [10 * i, 255 - i, 7, 255]
}

#[test]
fn an_image_of_ids_gets_smooth_shared_borders() {
    let pixel = |x: u32, y: u32| province([f64::from(x) + 0.5, f64::from(y) + 0.5]);
    let texture = map(png([90, 70], pixel));
    let (mut right, mut as_pixels) = (0, 0);
    for uv in centres(400) {
        let [x, y] = [90.0 * f64::from(uv[0]), 70.0 * f64::from(uv[1])];
        let [r, g, b, _] = province([x, y]);
        let found = &texture.regions()[texture.pick(uv).region.unwrap()].name;
        right += u32::from(*found == format!("#{r:02x}{g:02x}{b:02x}"));
        as_pixels += u32::from(pixel(x as u32, y as u32) == province([x, y]));
    }
    let [wrong, stairs] = [right, as_pixels].map(|count| 400 * 400 - count);
    assert!(2 * wrong < stairs, "{wrong} points are wrong, and {stairs} with stairs");
}

#[test]
fn no_lone_pixel_of_an_image_of_ids_is_lost() {
    for seed in 0..6 {
        let id = |x: u32, y: u32| (random(seed << 20 | u64::from(x << 8 | y))() % (2 + seed)) as u8;
        let texture = map(png([13, 9], |x, y| [id(x, y), 0, 0, 255]));
        // A gentle border may pass a hair beyond the centre of a pixel that has others of its id beside it.
        let is_lone = |&[x, y]: &[u32; 2]| {
            let beside = [[x + 1, y], [x, y + 1], [x.wrapping_sub(1), y], [x, y.wrapping_sub(1)]];
            beside.into_iter().all(|[i, j]| i >= 13 || j >= 9 || id(i, j) != id(x, y))
        };
        for [x, y] in (0..13 * 9).map(|i| [i % 13, i / 13]).filter(is_lone) {
            let found =
                texture.pick([(x as f32 + 0.5) / 13.0, (y as f32 + 0.5) / 9.0]).region.unwrap();
            assert_eq!(
                texture.regions()[found].name,
                format!("#{:02x}0000", id(x, y)),
                "seed {seed} at {x} {y}"
            );
        }
        assert!(centres(150).all(|uv| texture.pick(uv).region.is_some()), "seed {seed}");
    }
}

#[test]
fn a_region_that_owns_no_place_is_named() {
    let art = svg(
        r#"<rect id="sea" width="99" height="99"/><rect id="mist" width="9" height="9" opacity=".4"/>"#,
    );
    let warnings = bake::fbt(&Input::from_bytes(art), &live()).unwrap().warnings;
    assert!(
        matches!(&warnings[..], [only] if only.contains("\"mist\" cannot be picked")),
        "{warnings:?}"
    );
}

#[test]
fn too_many_regions_are_refused() {
    let image = png([256, 256], |x, y| [x as u8, y as u8, 0, 255]);
    let refusal = bake::fbt(&Input::from_bytes(image), &live()).unwrap_err().to_string();
    assert!(refusal.contains("regions") && refusal.contains("65"), "{refusal}");
}

#[test]
fn a_masked_sprite_takes_a_tint_and_keeps_its_shading() {
    let sprite = |[r, g, b]: [u8; 3]| {
        let body = format!(
            r##"<linearGradient id="g"><stop stop-opacity="0"/><stop offset="1" stop-opacity=".6"/></linearGradient>
                <circle cx="50" cy="50" r="45" fill="#c84"/><circle cx="50" cy="50" r="30" fill="rgb({r},{g},{b})"/>
                <circle cx="50" cy="50" r="30" fill="url(#g)"/><circle cx="42" cy="38" r="7" fill="white" opacity=".6"/>"##
        );
        rasterised(&body, 48)
    };
    let folder = Folder::new();
    folder.write("red.png", sprite([220, 30, 30])).write("blue.png", sprite([30, 60, 220]));
    folder.write("mask.png", rasterised(r#"<circle cx="50" cy="50" r="30" fill="white"/>"#, 48));
    folder.write("blue.json", r##"{"team": "#1e3cdc"}"##);
    for edges in ["auto", "pixels"] {
        folder.ok(&format!(
            "fbt red.png --tint-mask mask.png --edges {edges} --strict -o masked.fbt"
        ));
        let draw = |words: &str| colours(&folder.render(&format!("{words} --size 192")));
        for (name, palette, least) in [("red", "", 44.0), ("blue", " --palette blue.json", 32.0)] {
            folder.ok(&format!("fbt {name}.png --edges {edges} -o fixed.fbt"));
            let score = psnr(&draw(&format!("masked.fbt{palette}")), &draw("fixed.fbt"));
            assert!(score > least, "{score} dB in {name} with {edges}");
        }
    }
    folder.write("small.png", rasterised("", 8));
    folder.says("fbt red.png --tint-mask small.png -o t.fbt", 1, &["small.png", "8x8", "48x48"]);
}

#[test]
fn tints_name_the_parts_of_a_mask() {
    let folder = Folder::new();
    folder.write("grey.png", png([8, 8], |_, _| [200, 200, 200, 255]));
    folder.write("mask.png", png([8, 8], |x, _| if x < 4 { [255, 0, 0, 255] } else { GREEN }));
    // As pixel art the image is one square, which the mask parts.
    for edges in ["none", "pixels"] {
        folder
            .ok(&format!("fbt grey.png --tint-mask mask.png --tint a,b --edges {edges} -o t.fbt"));
        let frame = folder.render("t.fbt --var a=blue --var b=lime --size 8");
        assert_near(frame[(1, 4)].0, BLUE, 2);
        assert_near(frame[(6, 4)].0, GREEN, 2);
    }

    let said = folder.said("fbt $art/badge.svg --tint-mask mask.png -o t.fbt");
    assert_eq!(said.matches("--tint-mask").count(), 1, "{said}");
}

#[test]
fn the_program_lists_regions_and_draws_a_palette() {
    let folder = Folder::new();
    folder.write("m.svg", svg(r#"<rect id="a" width="50" height="100"/><rect id="b" x="50" width="50" height="100"/>"#));
    folder.ok("fbt m.svg --regions --strict -o m.fbt");
    let listed = &folder.json("info m.fbt --json")["regions"];
    assert_eq!(listed[1]["name"], "b");
    assert_eq!(listed[1]["bounds"], serde_json::json!([0.5, 0.0, 1.0, 1.0]));
    folder.write("p.json", r##"{"b": "#0000ff"}"##);
    let frame = folder.render("m.fbt --palette p.json --size 2");
    assert_eq!([frame[(0, 0)].0, frame[(1, 0)].0], [[0, 0, 0, 255], BLUE]);
    folder.write("p.json", r##"{"c": "#0000ff"}"##);
    folder.says("render m.fbt --palette p.json -o t.png", 1, &["p.json", "no region called \"c\""]);
    folder.write("p.json", r#"{"a": 3}"#);
    folder.says("render m.fbt --palette p.json -o t.png", 1, &["p.json", "\"a\" is 3"]);
    folder.says("fbt $art/badge.svg --regions --data -o t.fbt", 1, &["data cannot have regions"]);
    folder.write("none.svg", svg(r#"<rect width="50" height="100"/>"#));
    assert!(folder.said("fbt none.svg --regions -o t.fbt").contains("--regions has no effect"));
}

#[test]
fn a_palette_changes_only_its_own_texels_of_an_atlas() {
    let texture = map(svg(
        r#"<g id="all"><rect id="a" width="50" height="100"/><rect id="b" x="50" width="50" height="100"/></g>"#,
    ));
    let plain = AnyTexture::Fbt(drawing(r#"<rect width="9" height="9"/>"#));
    let mut atlas =
        Atlas::new([plain, AnyTexture::Fbt(texture.clone())], &Default::default()).unwrap();
    let before = atlas.data().bytes.clone();
    let mut palette = Palette::of(texture.regions());
    palette.colours[1] = Some([255, 0, 0]);
    palette.highlight = Some((0, [0, 0, 255, 51]));
    palette.border_width = 2.0;
    let rows = atlas.set_palette(1, &palette).unwrap();
    let first = 16 * atlas.entries()[1].regions.palette_address as usize;
    let after = &atlas.data().bytes;
    let floats =
        after[first..first + 64].as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
    let expected =
        [[0.0, 1.0, 2.0, 0.0], [0.0, 0.0, 1.0, 0.2], [0.8, 0.0, 0.2, 1.0], [0.0, 0.0, 1.0, 0.2]];
    assert_eq!(floats.collect::<Vec<_>>(), expected.as_flattened());
    assert!(before[..first] == after[..first] && before[first + 64..] == after[first + 64..]);
    let row = |byte: usize| byte as u32 / 16 / atlas.data().size[0];
    assert_eq!(rows, row(first)..row(first + 63) + 1);
    assert!(atlas.set_palette(0, &palette).is_err());
}
