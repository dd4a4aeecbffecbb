//! `render` in perspective, on shapes and on models.

use base64::Engine;

use crate::support::*;

const QUARTERS: &str = r#"<path d="M0 0H50V50H0Z" fill="red"/><path d="M50 0H100V50H50Z" fill="lime"/><path d="M0 50H50V100H0Z" fill="blue"/>"#;
const SQUARE: &str = "v -1 1 0\nv 1 1 0\nv 1 -1 0\nv -1 -1 0\nvt 0 1\nvt 1 1\nvt 1 0\nvt 0 0\n";
const FRONT: &str = "--orbit 0,0 --unlit --size 100";

fn with_texture(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("t.svg", svg(body)).ok("fbt t.svg -o t.fbt");
    folder
}

fn quarters(frame: &image::RgbaImage) -> [[u8; 4]; 4] {
    [(30, 30), (70, 30), (30, 70), (70, 70)].map(|at| frame[at].0)
}

#[test]
fn a_quad_puts_the_corners_where_it_is_told_in_perspective() {
    let frame =
        with_texture(QUARTERS).render("t.fbt --size 100x100 --quad=40,10,60,10,90,90,10,90");
    // The diagonals cross at a fifth of the height, since the near side is four times the far one.
    assert_eq!(
        [(49, 25), (50, 25), (49, 26), (50, 26), (20, 20)].map(|at| frame[at].0),
        [RED, GREEN, BLUE, CLEAR, CLEAR]
    );
}

#[test]
fn every_filter_keeps_flat_colour_and_the_good_ones_do_not_alias() {
    let folder = with_texture(
        r#"<rect width="100" height="100" fill="white"/><rect width="50" height="100"/>"#,
    );
    let filters = [
        "nearest",
        "bilinear",
        "nearest-mip-nearest",
        "nearest-mip-linear",
        "linear-mip-nearest",
        "trilinear",
        "anisotropic",
        "area",
        "auto",
    ];
    for (i, filter) in filters.into_iter().enumerate() {
        let near = folder.render(&format!("t.fbt --size 40 --filter {filter}"));
        assert_eq!([near[(5, 5)].0, near[(35, 5)].0], [BLACK, WHITE], "{filter}");
        let far = folder.render(&format!(
            "t.fbt --size 40 --repeat 997 --quad=-9,-9,50,-9,70,50,-30,50 --filter {filter}"
        ));
        assert_eq!(far.pixels().all(|pixel| pixel[0].abs_diff(128) <= 2), i >= 2, "{filter}");
    }
}

#[test]
fn one_kernel_filters_the_texture_and_the_polygons_edge_alike() {
    let folder = with_texture(r#"<rect width="50" height="100"/>"#);
    for kernel in ["box", "cone", "gaussian"] {
        let frame = folder.render(&format!(
            "t.fbt --size 220x20 --quad=10.3,-90,210.3,-90,210.3,110,10.3,110 --kernel {kernel}"
        ));
        (8..13).for_each(|x| {
            assert!(
                frame[(x, 10)][3].abs_diff(255 - frame[(x + 100, 10)][3]) <= 5,
                "{kernel} at {x}"
            )
        });
    }
}

#[test]
fn a_cylinders_wrap_and_a_spheres_poles_show_no_seam() {
    let folder = with_texture(
        r#"<rect width="100" height="100" fill="red"/><rect x="30" y="30" width="40" height="40" fill="blue"/>"#,
    );
    for view in [
        "cylinder --orbit 180,0",
        "sphere --orbit 180,0",
        "sphere --orbit 10,90",
        "sphere --orbit 0,-90",
    ] {
        let frame = folder.render(&format!("t.fbt --unlit --size 101 --zoom 4 --on {view}"));
        frame.pixels().for_each(|pixel| assert_near(pixel.0, RED, 1));
    }
}

#[test]
fn obj_and_gltf_show_the_texture_upright() {
    let folder = with_texture(QUARTERS);
    let corners: [f32; 20] =
        [-1., 1., 0., 0., 0., -1., -1., 0., 0., 1., 1., 1., 0., 1., 0., 1., -1., 0., 1., 1.];
    let buffer = base64::engine::general_purpose::STANDARD
        .encode(corners.map(f32::to_le_bytes).as_flattened());
    let gltf = serde_json::json!({
        "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0, "translation": [5, 0, 0] }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "mode": 5 }] }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [-1, -1, 0], "max": [1, 1, 0] },
            { "bufferView": 0, "byteOffset": 12, "componentType": 5126, "count": 4, "type": "VEC2" },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": 80, "byteStride": 20 }],
        "buffers": [{ "byteLength": 80, "uri": format!("data:application/octet-stream;base64,{buffer}") }],
    });
    folder
        .write("m.gltf", gltf.to_string())
        .write("m.obj", format!("{SQUARE}f 1/1 4/4 3/3 2/2"))
        .write("bare.obj", format!("{SQUARE}f 1 4 3 2"));
    for on in ["plane", "m.obj", "m.gltf", "bare.obj --mapping plane"] {
        assert_eq!(
            quarters(&folder.render(&format!("t.fbt {FRONT} --colour #fff --on {on}"))),
            [RED, GREEN, BLUE, WHITE],
            "{on}"
        );
    }
}

#[test]
fn materials_decals_cutouts_and_masks_combine() {
    let folder = with_texture(QUARTERS);
    let behind = "v -2 2 -1\nv 2 2 -1\nv 2 -2 -1\nv -2 -2 -1\nusemtl back\nf 5/1 8/4 7/3 6/2";
    folder
        .write("m.mtl", "newmtl front\nKd 1 1 0\nmap_Kd t.fbt\nnewmtl back\nKd 1 0 1\n")
        .write("black.png", png([1, 1], |_, _| BLACK));
    folder
        .write("m.obj", format!("mtllib m.mtl\n{SQUARE}usemtl front\nf 1/1 4/4 3/3 2/2\n{behind}"));
    let shown = |flags: &str| quarters(&folder.render(&format!("--on m.obj {FRONT}{flags}")));
    assert_eq!(shown(""), [RED, GREEN, BLUE, [255, 255, 0, 255]]);
    assert_eq!(shown(" --apply multiply"), [RED, GREEN, BLACK, [255, 255, 0, 255]]);
    assert_eq!(shown(" --cutout --material back=black.png"), [RED, GREEN, BLUE, BLACK]);
    let masked = quarters(
        &folder.render(&format!("black.png --on plane {FRONT} --mask t.fbt --second #fff")),
    );
    assert_eq!(masked.map(|pixel| pixel[0]), [54, 182, 18, 0]);
}

#[test]
fn maps_bend_the_light_move_the_surface_and_reflect() {
    let folder = with_texture(
        r#"<linearGradient id="g"><stop/><stop offset="1" stop-color="white"/></linearGradient><rect width="100" height="100" fill="url(#g)"/>"#,
    );
    folder
        .write("left.png", png([1, 1], |_, _| [70, 128, 241, 255]))
        .write("sky.png", png([8, 8], |_, y| if y < 4 { BLUE } else { GREEN }));
    let frame = |flags: &str| folder.render(&format!("--orbit 0,0 --size 100 --on {flags}"));
    // A ramp of slope one half tilts the normal as far to the left as the normal map does.
    let [plain, bumped, mapped] =
        ["plane", "plane --bump t.fbt --height 0.5", "plane --normal-map left.png"]
            .map(|flags| frame(flags)[(50, 50)].0);
    assert_near(bumped, mapped, 3);
    assert!(bumped[0] > plain[0] + 6);
    let side_on = |flags: &str| {
        folder
            .render(&format!("--on plane --orbit 0,89 --size 100{flags}"))
            .pixels()
            .filter(|p| p[3] > 128)
            .count()
    };
    assert!(side_on(" --displace t.fbt --height 0.3 --zoom 0.5") > 0);
    let mirror = frame("sphere --environment sky.png --reflect 1");
    assert_eq!([mirror[(50, 30)].0, mirror[(50, 70)].0], [BLUE, GREEN]);
}

#[test]
fn a_solid_is_carved_from_its_slices() {
    let folder = Folder::new();
    (0..12).for_each(|z| {
        _ = folder
            .write(&format!("stack/{z}.png"), png([2, 2], |_, _| if z < 3 { RED } else { BLUE }))
    });
    let frame = folder.render(&format!("--on sphere --solid stack --solid-filter nearest {FRONT}"));
    assert_eq!([frame[(50, 50)].0, frame[(50, 7)].0], [RED, BLUE]);
}

#[test]
fn geometry_behind_the_camera_is_clipped() {
    let folder = with_texture(r#"<rect width="100" height="100" fill="red"/>"#);
    let frame = folder.render("t.fbt --on plane --orbit 0,-80 --distance 0.05 --unlit --size 60");
    assert_eq!([frame[(30, 0)].0, frame[(30, 59)].0], [CLEAR, RED]);
    assert!(
        folder
            .render("t.fbt --on sphere --distance 0 --unlit --size 30")
            .pixels()
            .all(|pixel| pixel.0 == RED)
    );
}

#[test]
fn a_degenerate_quad_or_a_broken_mesh_is_refused() {
    let folder = with_texture(QUARTERS);
    for quad in ["0,0,1,1,2,2,3,3", "0,0,9,9,9,0,0,9", "0,0,9,0,2,2,0,9"] {
        folder.says(&format!("render t.fbt --quad={quad} -o o.png"), 1, &["--quad", "convex"]);
    }
    for mesh in [
        "",
        "v 0 0 0\nf 1 2 3",
        "v 0 0 0\nv 1 0 0\nv nan 1 0\nf 1 2 3",
        "{\"asset\":",
        "glTF\x02\0\0\0",
    ] {
        folder.write("m.obj", mesh).says(
            "render t.fbt --on m.obj -o o.png",
            1,
            &["m.obj", "mesh is broken"],
        );
    }
}
