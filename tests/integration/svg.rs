//! Drawings baked to `.fbt`, against closed forms.

use std::f32::consts::PI;

use crisptex::bake::{self, Input, Options, Size};
use crisptex::{AnyTexture, Encoding, Rgba, Row, Texture, Wrap};

use crate::support::*;

/// In the drawing's own square units.
fn inked_area(body: &str) -> f32 {
    picture(&drawing(body), 256).iter().map(|pixel| f64::from(pixel.alpha())).sum::<f64>() as f32
        * (100.0f32 / 256.0).powi(2)
}

fn warnings(body: &str) -> String {
    bake::fbt(&Input::from_bytes(svg(body)), &Options::default()).unwrap().warnings.join("\n")
}

#[test]
fn fills_and_strokes_cover_their_closed_form_areas() {
    let line =
        |style: &str| format!(r#"<path d="M20 50H80" stroke="red" stroke-width="10" {style}/>"#);
    let corner = |join: &str| {
        format!(
            r#"<path d="M20 20H70V70" fill="none" stroke="red" stroke-width="10" stroke-linejoin="{join}"/>"#
        )
    };
    let rings =
        |rule: &str| format!(r#"<path d="M10 10H90V90H10ZM30 30H70V70H30Z" fill-rule="{rule}"/>"#);
    let cases = [
        (r#"<path d="M10 80Q50 0 90 80Z"/>"#.to_owned(), 80.0 * 40.0 * 2.0 / 3.0),
        (r#"<path d="M10 80C10 20 90 20 90 80Z"/>"#.to_owned(), 0.6 * 80.0 * 60.0),
        (r#"<path d="M-1e6 -1e6L1e6 1e6H-1e6Z"/>"#.to_owned(), 5000.0),
        (rings("nonzero"), 6400.0),
        (rings("evenodd"), 4800.0),
        (line(""), 600.0),
        (line(r#"stroke-linecap="square""#), 700.0),
        (line(r#"stroke-linecap="round""#), 600.0 + 25.0 * PI),
        (line(r#"stroke-dasharray="15 10""#), 400.0),
        (corner("miter"), 1000.0),
        (corner("bevel"), 987.5),
        (corner("round"), 975.0 + 6.25 * PI),
    ];
    for (body, area) in cases {
        assert!(
            (inked_area(&body) - area).abs() < 0.05,
            "{body}: {} is not {area}",
            inked_area(&body)
        );
    }
}

#[test]
fn a_round_cap_is_round_and_takes_few_curves() {
    let dot =
        drawing(r#"<path d="M50 50h0" stroke="red" stroke-width="2" stroke-linecap="round"/>"#);
    assert!(dot.stats().curves <= 20, "{} curves", dot.stats().curves);
    for (sin, cos) in (0..50).map(|i| (i as f32 * 0.37).sin_cos()) {
        assert_eq!([0.999, 1.001].map(|r| at(&dot, 50.0 + r * cos, 50.0 + r * sin)), [RED, CLEAR]);
    }
}

#[test]
fn shapes_that_share_an_edge_show_no_seam_at_any_zoom() {
    let halves = drawing(
        r#"<path d="M0 0H31C90 30 5 60 64 100H0Z" fill="red"/><path d="M100 100H64C5 60 90 30 31 0H100Z" fill="blue"/>"#,
    );
    for size in (0..17).map(|i| 0.5f32.powi(i)) {
        for t in (1..200).map(|i| i as f32 / 200.0) {
            let weights = [
                (1.0 - t).powi(3),
                3.0 * t * (1.0 - t).powi(2),
                3.0 * t * t * (1.0 - t),
                t.powi(3),
            ];
            let uv = [[0.31, 0.9, 0.05, 0.64], [0.0, 0.3, 0.6, 1.0]]
                .map(|c| (0..4).map(|i| c[i] * weights[i]).sum());
            assert!(halves.sample_box(uv, [size; 2]).alpha() > 0.998);
        }
    }
}

#[test]
fn white_on_nothing_has_no_dark_fringe() {
    let disc = drawing(r#"<circle cx="50" cy="50" r="37" fill="white"/>"#);
    for side in [3, 20, 47, 300] {
        assert!(
            picture(&disc, side)
                .iter()
                .all(|p| p.alpha() < 0.004 || p.to_bytes(Encoding::Srgb)[..3] == [255; 3])
        );
    }
}

#[test]
fn hidden_and_same_coloured_edges_are_dropped() {
    let covered = drawing(
        r#"<circle cx="50" cy="50" r="20" fill="red"/><rect width="100" height="100"/><circle cx="40" cy="50" r="9"/>"#,
    );
    assert_eq!((covered.stats().curves, covered.stats().empty), (0, 24 * 24));
}

#[test]
fn gradients_follow_their_stops_and_keep_hard_ones_sharp() {
    let fill = |gradient: &str| {
        drawing(&format!(r#"{gradient}<rect width="100" height="100" fill="url(#g)"/>"#))
    };
    let stops = r#"<stop stop-color="red"/><stop offset="1" stop-color="blue"/>"#;
    let spread = |method: &str| {
        fill(&format!(
            r#"<linearGradient id="g" x2=".4" spreadMethod="{method}">{stops}</linearGradient>"#
        ))
    };
    assert_near(at(&spread("pad"), 10.0, 9.0), [191, 0, 64, 255], 1);
    assert_eq!(at(&spread("pad"), 50.0, 9.0), BLUE);
    assert_near(at(&spread("reflect"), 50.0, 9.0), [64, 0, 191, 255], 1);
    assert_near(at(&spread("repeat"), 39.999, 9.0), BLUE, 1);
    assert_near(at(&spread("repeat"), 40.001, 9.0), RED, 1);
    assert_near(
        at(&fill(&format!(r#"<radialGradient id="g">{stops}</radialGradient>"#)), 65.0, 70.0),
        [128, 0, 128, 255],
        2,
    );
    let ring = fill(
        r#"<radialGradient id="g"><stop offset=".5" stop-color="red"/><stop offset=".5" stop-color="blue"/></radialGradient>"#,
    );
    assert_eq!([at(&ring, 64.999, 70.0), at(&ring, 65.001, 70.0)], [RED, BLUE]);
}

#[test]
fn opacity_blends_clips_masks_and_patterns_compose() {
    let both = r#"<rect width="60" height="100" fill="red"/><rect x="40" width="60" height="100" fill="blue"/>"#;
    assert_near(
        at(&drawing(&format!(r#"<g opacity=".5">{both}</g>"#)), 50.0, 50.0),
        [0, 0, 255, 128],
        1,
    );
    assert_near(
        at(&drawing(&format!(r#"<g fill-opacity=".5">{both}</g>"#)), 50.0, 50.0),
        [85, 0, 170, 191],
        1,
    );
    for (mode, level) in [
        ("multiply", 41),
        ("screen", 214),
        ("difference", 153),
        ("darken", 51),
        ("overlay", 82),
        ("luminosity", 204),
    ] {
        let body = format!(
            r##"<rect width="99" height="99" fill="#333"/><rect width="99" height="99" fill="#ccc" style="mix-blend-mode:{mode}"/>"##
        );
        assert_near(at(&drawing(&body), 50.0, 50.0), [level, level, level, 255], 1);
    }
    let clip = r#"<clipPath id="a"><rect width="30" height="100"/></clipPath><clipPath id="b" clip-path="url(#a)"><rect width="100" height="20"/></clipPath>"#;
    assert!(
        (inked_area(&format!(r#"{clip}<g clip-path="url(#b)">{both}</g>"#)) - 600.0).abs() < 0.05
    );
    let masked = drawing(&format!(
        r##"<mask id="m"><rect width="50" height="100" fill="#333"/></mask><g mask="url(#m)">{both}</g>"##
    ));
    assert_eq!([at(&masked, 10.0, 50.0), at(&masked, 50.01, 50.0)], [[255, 0, 0, 51], CLEAR]);
    let tiles = r#"<pattern id="p" width="10" height="10" patternUnits="userSpaceOnUse"><path d="M0 0H20L0 5Z"/></pattern>"#;
    assert!(
        (inked_area(&format!(r#"{tiles}<rect width="100" height="100" fill="url(#p)"/>"#))
            - 3750.0)
            .abs()
            < 0.1
    );
}

#[test]
fn a_blur_is_smooth_and_an_outline_stays_sharp_over_its_shadow() {
    let filtered = |filter: &str| {
        let region = r#"filterUnits="userSpaceOnUse" x="-50" y="-50" width="200" height="200""#;
        drawing(&format!(
            r#"<filter id="f" {region}>{filter}</filter><rect x="-40" y="-40" width="80" height="180" fill="red" filter="url(#f)"/>"#
        ))
    };
    // One deviation from the edge, the normal distribution leaves 0.159.
    assert_near(
        at(&filtered(r#"<feGaussianBlur stdDeviation="4"/>"#), 44.0, 50.0),
        [255, 0, 0, 40],
        4,
    );
    let shadowed =
        filtered(r#"<feDropShadow dx="10" dy="0" stdDeviation="2" flood-color="blue"/>"#);
    assert_eq!([at(&shadowed, 39.999, 50.0), at(&shadowed, 40.001, 50.0)], [RED, BLUE]);
    assert_near(at(&shadowed, 50.0, 50.0), [0, 0, 255, 128], 8);
    let moved = filtered(
        r#"<feOffset dx="7"/><feColorMatrix values="0 0 0 0 0  1 0 0 0 0  0 0 0 0 0  0 0 0 1 0"/>"#,
    );
    assert_eq!([at(&moved, 46.999, 50.0), at(&moved, 47.001, 50.0)], [GREEN, CLEAR]);
}

#[test]
fn markers_and_nested_drawings_are_drawn() {
    let marker = r#"<marker id="m" markerWidth="4" markerHeight="5" markerUnits="userSpaceOnUse"><rect width="9" height="9"/></marker>"#;
    assert!(
        (inked_area(&format!(r#"{marker}<path d="M10 10H50" marker-end="url(#m)"/>"#)) - 20.0)
            .abs()
            < 0.05
    );
    assert!((inked_area(r#"<svg x="5" width="20" height="10" viewBox="0 0 2 1"><rect width="9" height="9"/></svg>"#) - 200.0).abs() < 0.05);
}

#[test]
fn what_is_approximated_or_left_out_is_reported() {
    assert!(warnings(r#"<foreignObject width="9" height="9"><video xmlns="http://www.w3.org/1999/xhtml"/></foreignObject>"#).contains("<video>"));
    assert!(warnings(r#"<filter id="f"><feTurbulence baseFrequency=".1"/></filter><rect width="9" height="9" filter="url(#f)"/>"#).contains("feTurbulence"));
    let dense = r#"<pattern id="p" width=".01" height=".01" patternUnits="userSpaceOnUse"><rect width=".005" height=".01"/></pattern>
                   <rect width="100" height="100" fill="url(#p)"/>"#;
    assert!(warnings(dense).contains("16384 repeats"));
    assert!((inked_area(dense) - 5000.0).abs() < 50.0);
}

#[test]
fn the_papers_figures_hold() {
    let sign = art("stop-sign.svg", &sized(16));
    let yin_yang = art("yin-yang.svg", &options(|o| o.size = Some(Size::Exact([230, 256]))));
    for (texture, most) in [(sign, 9_000), (yin_yang, 416_000)] {
        assert!(texture.memory_bytes() - texture.mips().memory_bytes() <= most);
        let cost = texture.lookup_cost(centres(500));
        assert!(cost.solved > 0 && cost.solved as f64 / cost.lookups as f64 <= 0.013, "{cost:?}");
    }
}

#[test]
fn mip_levels_blend_in_without_a_pop() {
    let sign = art("stop-sign.svg", &Options::default());
    for uv in centres(12) {
        let colours: Vec<Rgba> =
            (0..1400).map(|i| sign.sample_box(uv, [0.001 * 1.005f32.powi(i); 2])).collect();
        assert!(colours.windows(2).all(|pair| distance(pair[0], pair[1]) < 0.012));
    }
}

#[test]
fn each_wrap_mode_shows_what_lies_beyond() {
    let body = svg(
        r#"<rect width="100" height="100" fill="red"/><rect x="80" width="20" height="100" fill="blue"/>"#,
    );
    let [clamp, repeat, mirror] = [Wrap::Clamp, Wrap::Repeat, Wrap::Mirror]
        .map(|wrap| fbt(body.clone(), &options(|o| o.wrap = [wrap; 2])));
    assert_eq!(
        [&clamp, &repeat, &mirror].map(|t| [at(t, 110.0, 5.0), at(t, 130.0, 5.0)]),
        [[BLUE; 2], [RED; 2], [BLUE, RED]]
    );
    assert_near(
        repeat.sample_box([1.001, 0.5], [0.004; 2]).to_bytes(Encoding::Srgb),
        [191, 0, 64, 255],
        1,
    );
}

#[test]
fn a_row_equals_its_pixels() {
    for texture in
        ["compass.svg", "yin-yang.svg", "badge.png"].map(|name| art(name, &Options::default()))
    {
        for (left, pixel) in [(0.0, 1.0 / 300.0), (-0.2, 0.005), (0.49, 1e-4)] {
            for y in (0..300).map(|y| left + f64::from(y) * pixel) {
                let mut row = [[0; 4]; 300];
                texture.sample_row(Row { origin: [left, y], pixel: [pixel; 2] }, &mut row);
                for (bytes, x) in row.into_iter().zip(0..) {
                    let alone = texture.sample_box(
                        [left + f64::from(x) * pixel, y].map(|v| (v + 0.5 * pixel) as f32),
                        [pixel as f32; 2],
                    );
                    assert!(distance(Rgba::from_bytes(bytes, Encoding::Srgb), alone) < 0.008);
                }
            }
        }
    }
}

#[test]
fn linear_light_averages_light_at_every_distance() {
    let stripes = AnyTexture::Fbt(drawing(
        r#"<rect width="100" height="100"/><rect width="50" height="100" fill="white"/>"#,
    ))
    .in_linear_light();
    for size in [0.001, 0.03, 4.0] {
        assert_near(
            stripes.layout().bytes(stripes.sample_box([0.5; 2], [size; 2])),
            [188, 188, 188, 255],
            1,
        );
    }
}

#[test]
fn a_memory_budget_is_met_or_refused() {
    let within = |bytes| {
        bake::fbt(
            &Input::open(testdata("art/yin-yang.svg")).unwrap(),
            &options(|o| o.max_bytes = Some(bytes)),
        )
    };
    let small = within(16_000).unwrap().value;
    assert!(small.memory_bytes() <= 16_000);
    assert!(
        psnr(&picture(&small, 128), &picture(&art("yin-yang.svg", &Options::default()), 128))
            > 40.0
    );
    assert!(within(500).unwrap_err().to_string().contains("no grid fits in 500 bytes"));
}

#[test]
fn a_deep_stack_of_translucent_copies_keeps_its_colour() {
    let copies: String = (0..200)
        .map(|i| {
            format!(
                r#"<circle cx="{}" cy="50" r="30" fill="red" opacity=".01"/>"#,
                50.0 + 0.001 * f64::from(i)
            )
        })
        .collect();
    let stack = drawing(&copies);
    // 1 - 0.99^200 in the middle, and 1 - 0.99^100 half way through the copies' edges.
    assert_eq!(
        [at(&stack, 50.0, 50.0), at(&stack, 80.0995, 50.0)],
        [[255, 0, 0, 221], [255, 0, 0, 162]]
    );
}

#[test]
fn a_level_or_upright_stroke_shows_through_a_sampled_filter() {
    let ramp = r#"<linearGradient id="g" gradientUnits="userSpaceOnUse"><stop stop-color="red"/></linearGradient>
        <pattern id="p" width="4" height="4" patternUnits="userSpaceOnUse"><path d="M0 2H4" stroke="red" stroke-width="4"/></pattern>"#;
    for (data, paint) in [("M10 50H90", "red"), ("M50 10V90", "url(#g)"), ("M10 50H90", "url(#p)")]
    {
        let line = format!(
            r#"{ramp}<path d="{data}" stroke="{paint}" stroke-width="30" style="filter:blur(2px)"/>"#
        );
        assert_near(at(&drawing(&line), 50.0, 50.0), RED, 2);
    }
}

#[test]
fn a_shape_of_no_size_has_no_filter() {
    let flood = r#"<filter id="f" filterUnits="userSpaceOnUse"><feFlood/></filter><circle r="0" filter="url(#f)"/>"#;
    assert_eq!(at(&drawing(flood), 50.0, 50.0), CLEAR);
}

#[test]
fn an_id_gives_its_element_as_it_stands_and_cut_to_itself() {
    let sheet = svg(
        r#"<view id="left" viewBox="0 0 20 40"/><rect width="10" height="100" fill="lime"/>
        <g transform="translate(40) scale(2)" fill="red" stroke="blue" stroke-width="2" display="none">
        <rect id="card" x="1" y="1" width="8" height="18"/><rect width="100" height="100"/></g>"#,
    );
    let part = |id: &str| fbt(sheet.clone(), &options(|options| options.symbol = Some(id.into())));
    let (card, left) = (part("card"), part("left"));
    assert_eq!([card.layout().size, left.layout().size], [[512, 1024]; 2]);
    assert_eq!([0.1, 19.9, 20.1, 99.9].map(|x| at(&card, x, 50.0)), [BLUE, BLUE, RED, BLUE]);
    assert_eq!([49.0, 51.0].map(|x| at(&left, x, 50.0)), [GREEN, CLEAR]);
}

#[test]
fn a_flat_filtered_shape_counts_toward_the_box_of_its_group() {
    for filter in ["url(#flood)", "url(#flood) url(#flood)"] {
        let art = svg(&format!(
            r#"<filter id="flood" x="0" y="0" width="1" height="1"><feFlood flood-color="red"/></filter>
            <g filter="url(#flood)"><path d="M40 20H80" stroke="blue" opacity="0.6" filter="{filter}"/>
            <line x1="20" y1="60" x2="20" y2="60" stroke="blue"/></g>"#
        ));
        let texture = fbt(art, &Default::default());
        let places = [(22.0, 22.0), (78.0, 58.0), (18.0, 18.0), (82.0, 62.0)];
        assert_eq!(places.map(|(x, y)| at(&texture, x, y)), [RED, RED, CLEAR, CLEAR], "{filter}");
    }
}

#[test]
fn percentages_are_of_the_page_that_a_drawing_of_no_size_gets() {
    let art = r#"<svg><rect width="400" height="400" fill="red"/><rect width="50%" height="50%" fill="blue"/></svg>"#;
    let texture = fbt(art, &Default::default());
    assert_eq!([49.0, 51.0].map(|place| at(&texture, place, place)), [BLUE, RED]);
}
