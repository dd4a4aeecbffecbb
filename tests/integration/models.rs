//! OBJ and glTF files as exporters write them.

use serde_json::{Value, json};

use crate::support::*;

const FRONT: &str = "--size 40 --orbit 0,0 --unlit";
const QUAD: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";

#[test]
fn a_concave_face_leaves_its_notch_empty() {
    let folder = Folder::new();
    folder.write(
        "u.obj",
        "v 0 3 0\nv 0 0 0\nv 3 0 0\nv 3 3 0\nv 2 3 0\nv 2 1 0\nv 1 1 0\nv 1 3 0\nf 1 2 3 4 5 6 7 8",
    );
    let frame = folder.render(&format!("--on u.obj {FRONT}"));
    assert_eq!([frame[(20, 12)][3], frame[(8, 12)][3], frame[(20, 32)][3]], [0, 255, 255]);
}

#[test]
fn material_libraries_are_read_with_their_habits_and_their_files_are_protected() {
    let folder = Folder::new();
    folder
        .write("m/red.png", png([2, 2], |_, _| RED))
        .write("m/a.mtl", "newmtl m\nKd 0.8\nmap_Bump\nmap_Kd red.png")
        .write("b.mtl", "newmtl n");
    for line in ["mtllib m/a.mtl", r"mtllib .\m\a.mtl", "mtllib b.mtl m/a.mtl"] {
        folder.write("a.obj", format!("{line}\n{QUAD}usemtl\nusemtl m\nf 1/1 2/2 3/3 4/4"));
        assert_eq!(folder.render(&format!("--on a.obj {FRONT}"))[(20, 20)].0, RED, "{line}");
    }
    for own in ["m/red.png", "m/a.mtl"] {
        let before = folder.read(own);
        folder.says(&format!("render --on a.obj -o {own}"), 1, &["is an input"]);
        assert_eq!(folder.read(own), before);
    }
}

/// A quad of 16-bit positions whose u runs from 0 to 2 over a half-clear red and an opaque blue texel.
fn gltf(folder: &Folder, change: impl FnOnce(&mut Value)) {
    let shorts = [0i16, 0, 0, 0, 9, 0, 0, 0, 0, 9, 0, 0, 9, 9, 0, 0].map(i16::to_le_bytes);
    let floats = [0f32, 0.0, 2.0, 0.0, 0.0, 1.0, 2.0, 1.0].map(f32::to_le_bytes);
    folder.write(
        "a.bin",
        [shorts.as_flattened(), floats.as_flattened(), &[0, 0, 0, 255].repeat(4)].concat(),
    );
    folder.write("a.png", png([16, 1], |x, _| if x < 8 { [255, 0, 0, 51] } else { BLUE }));
    let mut document = json!({
        "asset": { "version": "2.0" },
        "extensionsRequired": ["KHR_mesh_quantization", "KHR_lights_punctual"],
        "buffers": [{ "uri": "a.bin", "byteLength": 80 }],
        "bufferViews": [{ "buffer": 0, "byteLength": 32, "byteStride": 8 }, { "buffer": 0, "byteOffset": 32, "byteLength": 48 }],
        "accessors": [
            { "bufferView": 0, "componentType": 5122, "count": 4, "type": "VEC3", "min": [0, 0, 0], "max": [9, 9, 0] },
            { "bufferView": 1, "componentType": 5126, "count": 4, "type": "VEC2" },
            { "bufferView": 1, "byteOffset": 32, "componentType": 5121, "normalized": true, "count": 4, "type": "VEC4" }],
        "images": [{ "uri": "a.png" }], "samplers": [{}], "textures": [{ "source": 0, "sampler": 0 }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1, "_BATCHID": 1 }, "mode": 5, "material": 0 }] }],
        "nodes": [{ "mesh": 0 }], "scenes": [{ "nodes": [0] }, { "name": "Empty" }],
    });
    change(&mut document);
    folder.write("a.gltf", document.to_string());
}

#[test]
fn gltf_samplers_factors_alpha_modes_and_vertex_colours_count() {
    type Change = fn(&mut Value);
    let black = [0, 0, 0, 255];
    let cases: [(Change, [[u8; 4]; 3]); 7] = [
        (|_| {}, [RED, RED, BLUE]),
        (|d| d["samplers"][0]["wrapS"] = json!(33071), [RED, BLUE, BLUE]),
        (|d| d["samplers"][0]["wrapS"] = json!(33648), [RED, BLUE, RED]),
        (|d| d["materials"][0]["alphaMode"] = json!("MASK"), [CLEAR, CLEAR, BLUE]),
        (
            |d| d["materials"][0]["alphaMode"] = json!("BLEND"),
            [[255, 0, 0, 51], [255, 0, 0, 51], BLUE],
        ),
        (
            |d| {
                d["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([0.5, 1, 0, 1])
            },
            [[188, 0, 0, 255], [188, 0, 0, 255], black],
        ),
        (|d| d["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] = json!(2), [black; 3]),
    ];
    let folder = Folder::new();
    for (change, colours) in cases {
        gltf(&folder, change);
        let frame = folder.render(&format!("--on a.gltf {FRONT}"));
        [7, 24, 33]
            .into_iter()
            .zip(colours)
            .for_each(|(x, colour)| assert_near(frame[(x, 20)].0, colour, 1));
    }
    let wide = String::from_utf8(folder.read("a.gltf"))
        .unwrap()
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect::<Vec<_>>();
    assert_eq!(
        folder
            .write("b.gltf", [&[0xff, 0xfe], &wide[..]].concat())
            .render(&format!("--on b.gltf {FRONT}"))[(7, 20)]
            .0,
        black
    );
    gltf(&folder, |d| d["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]));
    folder.says("render --on a.gltf -o b.png", 1, &["KHR_draco_mesh_compression"]);
    gltf(&folder, |d| d["meshes"][0]["weights"] = json!([1]));
    folder.says("render --on a.gltf --size 8 -o b.png", 0, &["morph targets"]);
    folder.says("render --on a.gltf --size 8 -o a.bin", 1, &["is an input"]);
}

#[test]
fn a_fan_that_winds_twice_hides_its_own_first_turn() {
    let rim = (0..=24).map(|i| (i as f32 * std::f32::consts::TAU / 12.0, i as f32 * 0.01));
    let vertices: String =
        rim.map(|(angle, z)| format!("v {} {} {z}\n", angle.cos(), angle.sin())).collect();
    let faces: String =
        (0..24).map(|i| format!("usemtl {}\nf 1 {} {}\n", i / 12, i + 2, i + 3)).collect();
    let folder = Folder::new();
    folder
        .write("a.mtl", "newmtl 0\nKd 1 0 0\nnewmtl 1\nKd 0 0 1")
        .write("a.obj", format!("mtllib a.mtl\nv 0 0 0\n{vertices}{faces}"));
    let frame = folder.render(&format!("--on a.obj {FRONT}"));
    assert_eq!([frame[(12, 14)].0, frame[(25, 28)].0], [BLUE; 2]);
}

#[test]
fn a_gltf_with_a_wrong_accessor_is_called_broken() {
    let folder = Folder::new();
    for (key, accessor, word) in [
        ("/attributes/POSITION", 9, "missing"),
        ("/attributes/COLOR_0", 1, "colours"),
        ("/indices", 1, "indices"),
    ] {
        gltf(&folder, |d| {
            let part = &mut d["meshes"][0]["primitives"][0];
            *key.split('/').skip(1).fold(part, |value, key| &mut value[key]) = json!(accessor);
        });
        folder.says("render --on a.gltf -o b.png", 1, &["broken", word]);
    }
}
