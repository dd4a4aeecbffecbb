//! Umbrella textures.

use crisptex::bake::{self, Options, Patch, Recipe};
use crisptex::{AnyTexture, Levels, Rgba, Texture, Umb};

use crate::support::*;

fn scatter(patches: Vec<Patch>, change: impl FnOnce(&mut Recipe)) -> Umb {
    let mut recipe = Recipe::default();
    recipe.patches = patches;
    change(&mut recipe);
    bake::umb(&recipe, &Options::default()).unwrap().value
}

fn leaves(change: impl FnOnce(&mut Recipe)) -> Umb {
    scatter(
        ["maple", "beech", "oak"]
            .map(|name| Patch::new(testdata(&format!("patches/{name}.svg"))))
            .to_vec(),
        change,
    )
}

/// One unchanged copy of a patch, on nothing.
fn alone(patch: Patch) -> Vec<Rgba> {
    let umb = scatter(vec![patch], |r| {
        (r.count, r.size, r.background) = (Some(1), Some(0.4), Some("none".into()));
        (r.variation, r.morph, r.shadow, r.scale) = (0.0, 0.0, 0.0, [1.0; 2]);
    });
    centres(600).map(|uv| umb.sample(uv)).collect()
}

fn mean(pixels: &[Rgba]) -> Rgba {
    shrunk(&shrunk(pixels, 4), 1)[0]
}

#[test]
fn far_views_match_a_filtered_near_one_on_dense_and_sparse_ground() {
    for coverage in [0.97, 0.15] {
        let umb = leaves(|r| {
            (r.count, r.coverage, r.background) = (Some(1500), Some(coverage), Some("#fff".into()))
        });
        let near = picture(&umb, 1024);
        for side in [256, 64, 16] {
            assert!(
                psnr(&picture(&umb, side), &shrunk(&near, side as usize)) >= 30.0,
                "{coverage} at {side}"
            );
        }
    }
}

#[test]
fn coverage_is_as_asked_and_merged_levels_keep_it() {
    for levels in [Levels::Mips, Levels::Blend, Levels::Morph] {
        let umb = leaves(|r| {
            (r.count, r.coverage, r.background, r.shadow, r.levels) =
                (Some(3000), Some(0.2), Some("none".into()), 0.0, levels)
        });
        let truth = mean(&picture(&umb, 768));
        assert!((truth.alpha() - 0.2).abs() < 0.03, "{truth:?}");
        for side in [256, 128, 64, 32, 8] {
            assert!(distance(mean(&picture(&umb, side)), truth) < 0.02, "{levels:?} at {side}");
        }
        assert_eq!(umb.stats().levels > 1, levels != Levels::Mips);
    }
}

#[test]
fn a_slow_zoom_does_not_pop() {
    for levels in [Levels::Mips, Levels::Blend, Levels::Morph] {
        let umb = leaves(|r| (r.count, r.levels) = (Some(3000), levels));
        let frames: Vec<Vec<Rgba>> = (0..900)
            .map(|i| {
                centres(16).map(|uv| umb.sample_box(uv, [2e-4 * 1.01f32.powi(i); 2])).collect()
            })
            .collect();
        let least = frames.windows(2).map(|pair| psnr(&pair[0], &pair[1])).fold(f64::MAX, f64::min);
        assert!(least > 48.0, "{levels:?}: {least}");
    }
}

#[test]
fn nothing_is_cut_at_a_cell_border_or_at_the_tiling_seam() {
    let umb = leaves(|r| r.count = Some(500));
    // A patch's own edges are exact, so they are told from a cut by a box that blurs them.
    let sample = |uv| umb.sample_box(uv, [2e-4; 2]);
    for line in (0..umb.stats().grid).map(|i| i as f32 / umb.stats().grid as f32) {
        for along in (0..500).map(|i| i as f32 / 500.0) {
            assert!(distance(sample([line - 1e-6, along]), sample([line + 1e-6, along])) < 0.03);
            assert!(distance(sample([along, line - 1e-6]), sample([along, line + 1e-6])) < 0.03);
        }
    }
}

#[test]
fn the_seed_decides_the_bytes() {
    let [a, b, c] = [1, 1, 2]
        .map(|seed| leaves(|r| (r.count, r.seed, r.resolution) = (Some(50), seed, 32)).to_bytes());
    assert!(a == b && a != c);
}

#[test]
fn six_thousand_patches_stand_for_a_far_larger_bitmap() {
    let umb = leaves(|r| r.count = Some(6000));
    let stats = umb.stats();
    assert_eq!((stats.patches, stats.vertices, stats.umbrellas), (3, 32, 6000));
    assert!(stats.bitmap_bytes >= 32 * umb.memory_bytes() as u64);
}

#[test]
fn holes_plain_backgrounds_and_drawn_outlines_shape_a_patch() {
    let folder = Folder::new();
    let (disc, ring) = (
        r#"<circle cx="50" cy="50" r="40" fill="red"/>"#,
        r#"<circle cx="50" cy="50" r="30" fill="none" stroke="red" stroke-width="20"/>"#,
    );
    let square = r#"<rect width="100" height="100" fill="red"/>"#;
    folder
        .write("ring.svg", svg(ring))
        .write("disc.svg", svg(disc))
        .write("square.svg", svg(square));
    folder.write(
        "photo.png",
        rasterised(&format!(r#"<rect width="100" height="100" fill="white"/>{disc}"#), 400),
    );
    folder.write(
        "named.svg",
        svg(&format!(r#"{square}<circle id="outline" cx="50" cy="50" r="40" fill="none"/>"#)),
    );
    let patch = |name: &str| Patch::new(folder.path(name));
    let mut outlined = patch("square.svg");
    outlined.outline = Some(folder.path("disc.svg"));
    let whole = mean(&alone(patch("disc.svg")));
    assert!((whole.alpha() / (std::f32::consts::PI * 0.04) - 1.0).abs() < 0.03);
    assert!((mean(&alone(patch("ring.svg"))).alpha() / whole.alpha() - 0.75).abs() < 0.01);
    for patch in [patch("photo.png"), patch("named.svg"), outlined] {
        let pixels = alone(patch.clone());
        let fringe = pixels.iter().map(|p| p.0[1]).fold(0.0, f32::max);
        assert!(
            distance(mean(&pixels), whole) < 0.005 && fringe < 0.03,
            "{patch:?}: {:?} against {whole:?}, fringe {fringe}",
            mean(&pixels)
        );
    }
}

#[test]
fn weights_density_and_references_steer_the_scatter() {
    let folder = Folder::new();
    let disc = |colour: &str| svg(&format!(r#"<circle cx="50" cy="50" r="40" fill="{colour}"/>"#));
    folder
        .write("red.svg", disc("red"))
        .write("blue.svg", disc("blue"))
        .write("green.svg", disc("lime"));
    folder.write("left.png", png([64, 1], |x, _| if x < 32 { WHITE } else { BLACK }));
    let bake = |keys: &str| {
        let patches = "[[patch]]\nfile = 'red.svg'\nweight = 3\n[[patch]]\nfile = 'blue.svg'";
        folder
            .write(
                "r.toml",
                format!("coverage = 0.3\nbackground = 'none'\nshadow = 0\n{keys}\n{patches}"),
            )
            .ok("umb r.toml -o t.umb");
        picture(&AnyTexture::open(folder.path("t.umb")).unwrap(), 64)
    };
    let plain = bake("variation = 0\ndensity = 'left.png'");
    assert!((mean(&plain).0[0] / mean(&plain).0[2] - 3.0).abs() < 0.4);
    assert!(plain.chunks(64).all(|row| row[36..60].iter().all(|p| p.alpha() == 0.0)));
    let borrowed = mean(&bake("variation = 1\nreferences = ['green.svg']"));
    assert!(borrowed.0[1] > 2.0 * borrowed.0[0]);
}

#[test]
fn relief_stands_above_the_plane_and_tapers_to_the_flat_lookup() {
    let folder = Folder::new();
    folder.ok("umb $patches/autumn.toml --count 60 -o t.umb");
    let sky = |flags: &str| {
        folder
            .render(&format!("t.umb --size 300x150 --quad=20,60,280,60,420,150,-120,150{flags}"))
            .rows()
            .take(58)
            .flatten()
            .filter(|p| p[3] > 0)
            .count()
    };
    assert!(sky("") > 200 && sky(" --flat") == 0);
    let Ok(AnyTexture::Umb(umb)) = AnyTexture::open(folder.path("t.umb")) else {
        panic!("not a .umb")
    };
    assert!(
        centres(20)
            .all(|uv| umb.sample_relief(uv, [1.0, 0.5], 0.05) == umb.sample_box(uv, [0.05; 2]))
    );
}

#[test]
fn bad_recipes_and_patches_get_clear_errors() {
    let folder = Folder::new();
    folder.write("blank.png", png([8, 8], |_, _| CLEAR)).says(
        "umb blank.png -o t.umb",
        1,
        &["blank.png", "blank"],
    );
    folder.write("flat.png", png([8, 8], |_, _| WHITE)).says(
        "umb flat.png -o t.umb",
        1,
        &["flat.png", "blank"],
    );
    folder.says("umb $patches/oak.svg --count 0 -o t.umb", 1, &["count", "at least 1"]);
    folder.says(
        "umb $patches/oak.svg --count 1000001 -o t.umb",
        1,
        &["limit of 1000000 umbrellas"],
    );
    let patch = "[[patch]]\nfile = 'a.png'";
    for (keys, phrases) in [
        ("seed = 1\ncuont = 5", ["line 2", "cuont"]),
        ("\n\nmorph = 7", ["line 3", "`morph` must be from 0 to 1"]),
        ("count = 'x'", ["line 1", "count"]),
    ] {
        folder.write("r.toml", format!("{keys}\n{patch}")).says("umb r.toml -o t.umb", 1, &phrases);
    }
    assert!(!folder.path("t.umb").exists());
}

#[test]
fn edges_in_and_around_a_drawn_patch_are_a_pixel_wide_at_1000x() {
    let folder = Folder::new();
    folder.write("disc.svg", svg(r#"<circle cx="50" cy="50" r="40" fill="red"/><circle cx="50" cy="50" r="20" fill="blue"/>"#));
    let mut recipe = Recipe::default();
    recipe.patches = vec![bake::Patch::new(folder.path("disc.svg"))];
    (recipe.count, recipe.size, recipe.variation, recipe.shadow) = (Some(20), Some(0.2), 0.0, 0.0);
    recipe.background = Some("#0f0".into());
    let soft_pixels_to_an_edge = |recipe: &Recipe| {
        const PIXELS: u32 = 512_000;
        let (umb, pixel) =
            (bake::umb(recipe, &Default::default()).unwrap().value, 1.0 / PIXELS as f32);
        let is_soft = |x: u32| {
            let [r, g, b, _] = umb.sample_box([x as f32 * pixel, 0.5], [pixel; 2]).0;
            r.max(g).max(b) < 0.9
        };
        let row: Vec<bool> = (0..PIXELS).map(is_soft).collect();
        let runs: Vec<usize> =
            row.chunk_by(|a, b| a == b).filter(|run| run[0]).map(<[bool]>::len).collect();
        assert!(runs.len() >= 4);
        runs.iter().sum::<usize>() / runs.len()
    };
    assert!(soft_pixels_to_an_edge(&recipe) <= 2);
    recipe.sharp = false;
    assert!(soft_pixels_to_an_edge(&recipe) > 100);
}

#[test]
fn a_sparse_scatter_needs_no_large_mip_levels() {
    let umb = leaves(|r| (r.count, r.coverage) = (Some(6000), Some(0.2)));
    assert!(umb.memory_bytes() < 6_000_000, "{:?}", umb.memory_parts());
}

#[test]
fn each_patch_keeps_its_own_scale_rotation_and_layer() {
    let folder = Folder::new();
    folder.write("stone.svg", svg(r#"<circle cx="50" cy="50" r="45" fill="blue"/>"#));
    folder.write("stick.svg", svg(r#"<rect x="5" y="42" width="90" height="16" fill="red"/>"#));
    // The red share of the ground, and its edges across over its edges down.
    let reds = |layer: i32| {
        let recipe = format!(
            "count = 400\nsize = 0.08\nvariation = 0\nmorph = 0\nshadow = 0\nbackground = 'none'\n\
            [[patch]]\nfile = 'stick.svg'\nweight = 9\nrotation = [0, 0]\n\
            [[patch]]\nfile = 'stone.svg'\nscale = [5, 6]\nlayer = {layer}"
        );
        folder.write("r.toml", recipe).ok("umb r.toml -o r.umb");
        let umb = crisptex::AnyTexture::open(folder.path("r.umb")).unwrap();
        let is_red: Vec<bool> = centres(128).map(|uv| umb.sample(uv).0[0] > 0.5).collect();
        let edges =
            |step: usize| is_red.iter().zip(&is_red[step..]).filter(|(a, b)| a != b).count() as f32;
        (
            is_red.iter().filter(|&&is| is).count() as f32 / is_red.len() as f32,
            edges(1) / edges(128),
        )
    };
    let (over, under) = (reds(-1), reds(1));
    assert!(over.0 > 0.2 && under.0 < 0.1 * over.0, "{over:?} {under:?}");
    assert!(over.1 < 0.4, "{over:?}");
    folder.write("r.toml", "[[patch]]\nfile = 'stick.svg'\nscale = [2, 1]");
    folder.says("umb r.toml -o r.umb", 1, &["line 3", "`scale` must be"]);
}
