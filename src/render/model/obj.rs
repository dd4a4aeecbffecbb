//! Wavefront OBJ, with its materials.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3};

use super::mesh::{Material, Mesh, TextureSource, Triangle, Vertex, broken};
use crate::container::read_file;
use crate::guard::limits;
use crate::source::{Report, text};
use crate::{Result, Rgba};

/// Any encoding and any line ending.
fn lines(bytes: &[u8]) -> String {
    text::decode_plain(bytes).text.replace("\r\n", "\n").replace('\r', "\n").replace("\\\n", " ")
}

/// Options come before the name, and exporters often write a path from their own machine.
fn texture_path(line: &str, folder: &Path, report: &Report) -> PathBuf {
    let line = line.replace('\\', "/");
    if line.starts_with('-') {
        report.warn(format!("the options in `map_Kd {line}` are not applied"));
    }
    let tails = line.match_indices([' ', '/']).map(|(at, _)| &line[at + 1..]);
    [&line[..]]
        .into_iter()
        .chain(tails)
        .map(|name| folder.join(name))
        .find(|path| path.is_file())
        .unwrap_or_else(|| folder.join(&line))
}

/// The names on a `mtllib` line: one with spaces in it, or several.
fn library_paths(line: &str, folder: &Path) -> Vec<PathBuf> {
    let line = line.replace('\\', "/");
    if folder.join(&line).is_file() {
        vec![folder.join(line)]
    } else {
        line.split_whitespace().map(|name| folder.join(name)).collect()
    }
}

/// Reads only what is drawn, so that no other statement can spoil a library.
fn library(path: &Path, report: &Report) -> Result<Vec<Material>> {
    report.depend_on(path);
    let mut materials: Vec<Material> = Vec::new();
    for line in lines(&read_file(path)?).lines() {
        let (keyword, rest) = line
            .trim()
            .split_once(char::is_whitespace)
            .map_or((line.trim(), ""), |(keyword, rest)| (keyword, rest.trim()));
        match (&*keyword.to_ascii_lowercase(), materials.last_mut()) {
            ("newmtl", _) => materials.push(Material { name: rest.into(), ..Material::default() }),
            ("kd", Some(material)) => {
                material.colour = match rest
                    .split_whitespace()
                    .map_while(|word| word.parse().ok())
                    .filter(|v: &f32| v.is_finite())
                    .collect::<Vec<_>>()[..]
                {
                    [grey] => Some(Rgba([grey, grey, grey, 1.0])),
                    [r, g, b, ..] => Some(Rgba([r, g, b, 1.0])),
                    _ => {
                        report.warn(format!("the colour `Kd {rest}` is not understood"));
                        None
                    }
                }
            }
            ("map_kd", Some(material)) if !rest.is_empty() => {
                material.picture = Some(TextureSource::File(texture_path(
                    rest,
                    path.parent().unwrap_or(path),
                    report,
                )));
            }
            _ => {}
        }
    }
    Ok(materials)
}

/// Splits a face, which may be concave, by clipping its ears.
fn triangulated(corners: &[Vertex]) -> Vec<[usize; 3]> {
    /// Clipping takes the square of this in steps. A larger face is a fan.
    const MOST_CLIPPED: usize = 4096;
    let at = |i: usize| corners[i].position - corners[0].position;
    let normal: DVec3 = (1..corners.len()).map(|i| at(i - 1).cross(at(i))).sum();
    let turn = |a: usize, b: usize, c: usize| (at(b) - at(a)).cross(at(c) - at(b)).dot(normal);
    let (mut left, mut triangles): (Vec<usize>, _) = ((0..corners.len()).collect(), Vec::new());
    let three = |left: &[usize], i: usize| [0, 1, 2].map(|k| left[(i + k) % left.len()]);
    let dents: Vec<usize> = (0..left.len())
        .map(|i| three(&left, i))
        .filter(|&[a, b, c]| turn(a, b, c) < 0.0)
        .map(|[_, b, _]| b)
        .collect();
    let (mut i, mut tried) = (0, 0);
    while !dents.is_empty() && (4..=MOST_CLIPPED).contains(&left.len()) && tried < left.len() {
        let [a, b, c] = three(&left, i);
        let is_inside = |&p: &usize| {
            ![a, b, c].map(at).contains(&at(p))
                && [[a, b], [b, c], [c, a]].iter().all(|&[from, to]| turn(from, to, p) >= 0.0)
        };
        if turn(a, b, c) >= 0.0 && !dents.iter().any(is_inside) {
            triangles.push([a, b, c]);
            left.remove((i + 1) % left.len());
            tried = 0;
        } else {
            (i, tried) = (i + 1, tried + 1);
        }
    }
    triangles.extend(left.windows(2).skip(1).map(|pair| [left[0], pair[0], pair[1]]));
    triangles
}

pub(super) fn read(bytes: &[u8], folder: &Path, report: &Report) -> Result<Mesh> {
    limits::MESH_FACES.check(bytes.windows(3).filter(|w| w == b"\nf ").count() as u64)?;
    // `tobj` is given the geometry, with each material's number for its name.
    let (mut materials, mut geometry) = (Vec::new(), String::from("mtllib all\n"));
    let text = lines(bytes);
    for path in text
        .lines()
        .filter_map(|line| line.trim().strip_prefix("mtllib"))
        .flat_map(|names| library_paths(names.trim(), folder))
    {
        match library(&path, report) {
            Ok(more) => materials.extend(more),
            Err(cause) => {
                report.warn(format!("its material library is left out ({})", cause.in_file(&path)))
            }
        }
    }
    let numbers: HashMap<&str, usize> =
        materials.iter().enumerate().rev().map(|(i, material)| (&*material.name, i)).collect();
    for line in text.lines().filter(|line| !line.trim().starts_with("mtllib")) {
        match line.trim().strip_prefix("usemtl") {
            Some(name) => {
                geometry +=
                    &format!("usemtl {}\n", numbers.get(name.trim()).unwrap_or(&materials.len()))
            }
            None => geometry.extend([line, "\n"]),
        }
    }
    let options =
        tobj::LoadOptions { ignore_points: true, ignore_lines: true, ..Default::default() };
    let numbered = |_: &Path| {
        tobj::load_mtl_buf(
            &mut (0..=materials.len())
                .map(|i| format!("newmtl {i}\n"))
                .collect::<String>()
                .as_bytes(),
        )
    };
    let (models, _) =
        tobj::load_obj_buf(&mut geometry.as_bytes(), &options, numbered).map_err(broken)?;
    let unnamed = materials.len();
    materials.push(Material::default());

    let mut triangles = Vec::new();
    for tobj::Model { mesh, .. } in &models {
        let has_uv = mesh.texcoord_indices.len() == mesh.indices.len();
        let has_normals = mesh.normal_indices.len() == mesh.indices.len();
        let vector = |numbers: &[f32], i: u32| {
            numbers.as_chunks().0.get(i as usize).map(|&v| glam::Vec3::from_array(v).as_dvec3())
        };
        let vertex = |i: usize| {
            let normal = if has_normals {
                vector(&mesh.normals, mesh.normal_indices[i])?
            } else {
                DVec3::ZERO
            };
            let [u, v] = if has_uv {
                *mesh.texcoords.as_chunks().0.get(mesh.texcoord_indices[i] as usize)?
            } else {
                [0.0; 2]
            };
            // OBJ's v runs up the picture.
            Some(Vertex {
                position: vector(&mesh.positions, mesh.indices[i])?,
                normal,
                uv: DVec2::new(u.into(), 1.0 - f64::from(v)),
                ..Vertex::default()
            })
        };
        let (mut first, material) = (0, mesh.material_id.map_or(unnamed, |id| id.min(unnamed)));
        // There are no arities if every face is a triangle.
        let mut arities =
            mesh.face_arities.iter().map(|&arity| arity as usize).chain(std::iter::repeat(3));
        while let Some(end) =
            arities.next().map(|arity| first + arity).filter(|&end| end <= mesh.indices.len())
        {
            let corners: Vec<Vertex> = (first..end)
                .map(vertex)
                .collect::<Option<_>>()
                .ok_or_else(|| broken("a face names a missing vertex"))?;
            let triangle =
                |face: [usize; 3]| Triangle { corners: face.map(|i| corners[i]), material, has_uv };
            triangles.extend(triangulated(&corners).into_iter().map(triangle));
            first = end;
        }
    }
    Ok(Mesh { triangles, materials, ..Mesh::default() })
}
