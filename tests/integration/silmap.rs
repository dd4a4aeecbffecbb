//! Silhouette maps, baked.

use crisptex::bake::{self, Input, Options};
use crisptex::{Precision, Rgba, Silmap, Texture, Wrap};

use crate::support::*;

fn silmap(body: &str, options: &Options) -> Silmap {
    bake::silmap(&Input::from_bytes(svg(body)), options).unwrap().value
}

#[test]
fn with_no_boundaries_a_lookup_is_bilinear() {
    let shaded = r#"<radialGradient id="g" r=".9"><stop stop-color="red"/><stop offset="1" stop-color="blue"/></radialGradient>
                    <rect width="100" height="100" fill="url(#g)"/>"#;
    let map = silmap(shaded, &sized(8));
    for [u, v] in centres(37) {
        let (x, y) = (8.0 * u, 8.0 * v);
        let corner = |i: f32, j: f32| map.sample([(x.floor() + i) / 8.0, (y.floor() + j) / 8.0]);
        let row = |j: f32| corner(0.0, j) * (1.0 - x.fract()) + corner(1.0, j) * x.fract();
        assert!(
            distance(map.sample([u, v]), row(0.0) * (1.0 - y.fract()) + row(1.0) * y.fract())
                < 1e-5
        );
    }
}

#[test]
fn edges_and_corners_on_eighths_of_a_cell_are_exact() {
    // With ten cells, the first two sides lie on grid lines and the others between them.
    let body = r#"<rect width="100" height="100" fill="blue"/><path d="M20 30H73.75V66.25H20Z" fill="red"/>"#;
    for nearest in [false, true] {
        let mut options = sized(10);
        options.nearest = nearest;
        let map = silmap(body, &options);
        assert!(psnr(&picture(&map, 160), &picture(&drawing(body), 160)) > 55.0);
        assert_eq!(map.overfull_cells().count(), 0);
    }
}

#[test]
fn finer_points_follow_a_curve_more_closely() {
    let body = r#"<circle cx="50" cy="50" r="41" fill="red"/>"#;
    let score = |precision| {
        let mut options = sized(24);
        options.precision = precision;
        psnr(&picture(&silmap(body, &options), 384), &picture(&drawing(body), 384))
    };
    let (coarse, fine) = (score(Precision::ThreeBits), score(Precision::EightBits));
    assert!(coarse > 32.0 && fine > coarse + 3.0, "{coarse} and {fine}");
}

#[test]
fn a_line_thinner_than_a_cell_stays_whole_and_keeps_its_ink() {
    let map = silmap(r#"<path d="M0 20L100 57V58.5L0 21.5Z"/>"#, &sized(20));
    let ink =
        |x: f32| (0..500).map(|y| map.sample([x, y as f32 / 500.0]).alpha() * 0.2).sum::<f32>();
    let columns: Vec<f32> = (10..190).map(|x| ink(x as f32 / 200.0)).collect();
    assert!(columns.iter().all(|&ink| ink > 0.9), "{columns:?}");
    assert!((columns.iter().sum::<f32>() / 180.0 - 1.5).abs() < 0.15);
    assert!(map.overfull_cells().count() > 0);
}

#[test]
fn colours_are_filtered_without_crossing_a_boundary() {
    let image = rasterised(
        r#"<rect width="100" height="100" fill="blue"/><circle cx="50" cy="50" r="35" fill="red"/>"#,
        128,
    );
    let map = bake::silmap(&Input::from_bytes(image), &sized(16)).unwrap().value;
    let is_pure = |colour: Rgba| {
        [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]]
            .iter()
            .any(|&pure| distance(colour, Rgba(pure)) < 0.02)
    };
    assert!(centres(100).all(|uv| is_pure(map.sample(uv))));
}

#[test]
fn a_repeating_map_has_no_seam_and_its_levels_do_not_pop() {
    let mut options = sized(16);
    options.wrap = [Wrap::Repeat; 2];
    let map =
        silmap(r#"<circle cx="7" cy="50" r="30"/><circle cx="107" cy="50" r="30"/>"#, &options);
    assert!(
        (0..997)
            .map(|i| i as f32 / 997.0)
            .filter(|&v| map.sample([0.0, v]) != map.sample([0.99999, v]))
            .count()
            <= 2
    );
    let colours: Vec<Rgba> =
        (0..1200).map(|i| map.sample_box([0.3, 0.32], [0.002 * 1.005f32.powi(i); 2])).collect();
    assert!(colours.windows(2).all(|pair| distance(pair[0], pair[1]) < 0.012));
}

#[test]
fn a_baked_fbt_converts_to_the_same_map_as_its_source() {
    let from = |bytes: Vec<u8>| bake::silmap(&Input::from_bytes(bytes), &sized(32)).unwrap().value;
    assert!(
        from(art("badge.svg", &Options::default()).to_bytes())
            == from(std::fs::read(testdata("art/badge.svg")).unwrap())
    );
}

#[test]
fn a_budget_takes_the_largest_grid_that_fits() {
    let map = silmap("", &options(|options| options.max_bytes = Some(43_100)));
    assert_eq!((map.grid(), map.memory_bytes()), ([64, 64], 43_100));
}

#[test]
fn a_straight_edge_of_any_contrast_is_met_with_no_third_colour() {
    const CELLS: u32 = 16;
    let mut next = random(16);
    for case in 0..60 {
        let mut share = || (next() % 10_000) as f32 / 10_000.0;
        // Every third edge runs through corners of cells.
        let (degrees, offset) = match case % 3 {
            0 => ([45.0, 135.0, 0.0, 90.0, 26.565, 225.0, 315.0][case / 3 % 7], 0.0),
            _ => (360.0 * share(), 6.0 * share()),
        };
        let step = [8, 14, 30, 60, 200][case % 5];
        let body = format!(
            r#"<rect width="100" height="100" fill="rgb(40,30,20)"/><rect x="{offset}" y="-99" width="99" height="198"
               fill="rgb({},30,20)" transform="translate(50 50) rotate({degrees})"/>"#,
            40 + step
        );
        let (map, (sin, cos)) = (silmap(&body, &sized(CELLS)), f32::to_radians(degrees).sin_cos());
        let mut wrong = 0;
        for [along, across] in centres(120).map(|[u, v]| [60.0 * u - 30.0, 20.0 * v - 10.0]) {
            let x = offset + across;
            let red = at(&map, 50.0 + x * cos - along * sin, 50.0 + x * sin + along * cos)[0];
            assert!(red.abs_diff(40) <= 1 || red.abs_diff(40 + step) <= 1, "{red} in {body}");
            wrong += u32::from((red > 40 + step / 2) != (across > 0.0));
        }
        let cells_off = wrong as f32 / (120.0 * 120.0) * 20.0 / 100.0 * CELLS as f32;
        assert!(cells_off <= 0.05, "{cells_off} in {body}");
    }
}

#[test]
fn a_level_edge_between_two_eighths_has_no_teeth() {
    // It lies 0.44 of the way down its cells.
    let map = silmap(r#"<rect x="11" y="22.2" width="78" height="50" fill="red"/>"#, &sized(20));
    let depth = |x: f32| (0..400).filter(|&i| at(&map, x, 20.0 + i as f32 / 80.0) != RED).count();
    let depths: Vec<usize> = (120..880).map(|x| depth(x as f32 / 10.0)).collect();
    assert!(
        depths.iter().all(|&depth| depth == depths[0]) && depths[0].abs_diff(176) <= 27,
        "{depths:?}"
    );
}

#[test]
fn a_larger_image_takes_no_larger_a_map_for_its_budget() {
    let grid = |side: u32| {
        let image = Input::from_bytes(png([side; 2], |_, _| RED));
        bake::silmap(&image, &options(|o| o.max_bytes = Some(20 << 20))).unwrap().value.grid()
    };
    assert_eq!([grid(127), grid(128)], [[127; 2], [128; 2]]);
}

#[test]
fn a_corner_just_short_of_a_cell_grows_no_spike() {
    // Its sides lie at 0.97 and 0.03 of their cells.
    let map = silmap(r#"<path d="M20.15 20.15H79.85V59.85H20.15Z" fill="red"/>"#, &sized(20));
    let is_near = |[x, y]: [f32; 2]| (19.0..81.0).contains(&x) && (19.0..61.0).contains(&y);
    let mut outside = centres(500).map(|uv| uv.map(|v| 100.0 * v)).filter(|&at| !is_near(at));
    assert!(outside.all(|[x, y]| at(&map, x, y) == CLEAR));
}
