//! glTF and GLB, at rest.

use std::path::Path;

use base64::Engine;
use glam::{DMat4, DVec2, DVec3, Mat4, Vec2, Vec3};
use gltf::Semantic;
use gltf::accessor::{DataType, Item, Iter};
use gltf::mesh::Mode;
use gltf::texture::WrappingMode;

use super::mesh::{AlphaMode, Finish, Material, Mesh, TextureSource, Triangle, Vertex, broken};
use crate::container::read_file;
use crate::geometry::Point;
use crate::guard::limits;
use crate::source::Report;
use crate::source::text::unescape;
use crate::{Result, Rgba, Wrap};

pub(super) fn read(bytes: &[u8], folder: &Path, report: &Report) -> Result<Mesh> {
    let file = super::gltf_json::parse(bytes, report)?;
    let buffer = |buffer: gltf::Buffer| match buffer.source() {
        gltf::buffer::Source::Bin => {
            file.blob.clone().ok_or_else(|| broken("its binary chunk is missing"))
        }
        gltf::buffer::Source::Uri(link) => match linked(link, folder)? {
            TextureSource::Bytes(bytes) => Ok(bytes),
            TextureSource::File(path) => {
                report.depend_on(&path);
                read_file(&path).map_err(|cause| cause.in_file(&path))
            }
        },
    };
    let buffers: Vec<Vec<u8>> = file.buffers().map(buffer).collect::<Result<_>>()?;
    let mut mesh = Mesh {
        materials: file
            .materials()
            .map(|m| material(&m, &buffers, folder))
            .collect::<Result<_>>()?,
        ..Mesh::default()
    };
    let has_colours = file
        .meshes()
        .flat_map(|mesh| mesh.primitives())
        .any(|part| part.get(&Semantic::Colors(0)).is_some());
    let plain = Finish { factor: Rgba::WHITE, alpha: AlphaMode::Opaque };
    mesh.materials.push(Material { finish: has_colours.then_some(plain), ..Material::default() });

    let scene = file.default_scene().or_else(|| file.scenes().next());
    let mut waiting: Vec<_> =
        scene.iter().flat_map(gltf::Scene::nodes).map(|node| (node, DMat4::IDENTITY)).collect();
    let mut seen = vec![false; file.nodes().len()];
    while let Some((node, parent)) = waiting.pop() {
        if std::mem::replace(&mut seen[node.index()], true) {
            return Err(broken("a node has two parents"));
        }
        let place = parent * Mat4::from_cols_array_2d(&node.transform().matrix()).as_dmat4();
        waiting.extend(node.children().map(|child| (child, place)));
        for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
            // A skinned mesh is placed by its joints, which at rest leave it where it is.
            add(
                &mut mesh,
                &primitive,
                &buffers,
                if node.skin().is_some() { DMat4::IDENTITY } else { place },
            )?;
        }
    }
    Ok(mesh)
}

fn linked(link: &str, folder: &Path) -> Result<TextureSource> {
    match link.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
        Some((_, data)) => base64::engine::general_purpose::STANDARD
            .decode(data)
            .map(TextureSource::Bytes)
            .map_err(broken),
        None => Ok(TextureSource::File(folder.join(unescape(link)))),
    }
}

fn material(material: &gltf::Material, buffers: &[Vec<u8>], folder: &Path) -> Result<Material> {
    let pbr = material.pbr_metallic_roughness();
    let picture = pbr.base_color_texture().map(|info| match info.texture().source().source() {
        gltf::image::Source::Uri { uri, .. } => linked(uri, folder),
        gltf::image::Source::View { view, .. } => {
            let bytes = buffers[view.buffer().index()]
                .get(view.offset()..)
                .and_then(|rest| rest.get(..view.length()));
            bytes
                .map(|bytes| TextureSource::Bytes(bytes.to_vec()))
                .ok_or_else(|| broken("an image runs past its buffer"))
        }
    });
    let [r, g, b, _] = pbr.base_color_factor();
    let wrap = |sampler: gltf::texture::Sampler| {
        [sampler.wrap_s(), sampler.wrap_t()].map(|mode| match mode {
            WrappingMode::ClampToEdge => Wrap::Clamp,
            WrappingMode::MirroredRepeat => Wrap::Mirror,
            WrappingMode::Repeat => Wrap::Repeat,
        })
    };
    let alpha = match material.alpha_mode() {
        gltf::material::AlphaMode::Opaque => AlphaMode::Opaque,
        gltf::material::AlphaMode::Mask => AlphaMode::Mask(material.alpha_cutoff().unwrap_or(0.5)),
        gltf::material::AlphaMode::Blend => AlphaMode::Blend,
    };
    let name =
        material.name().map_or_else(|| material.index().unwrap_or(0).to_string(), str::to_owned);
    Ok(Material {
        name,
        colour: Some(Rgba([r, g, b, 1.0]).to_encoded()),
        picture: picture.transpose()?,
        wrap: pbr.base_color_texture().map(|info| wrap(info.texture().sampler())),
        finish: Some(Finish { factor: Rgba(pbr.base_color_factor()), alpha }),
    })
}

/// Whether an accessor has items, and they do not overlap. The crate takes both for granted.
fn has_room(accessor: &gltf::Accessor) -> bool {
    accessor.count() > 0
        && accessor
            .view()
            .and_then(|view| view.stride())
            .is_none_or(|stride| stride >= accessor.size())
}

/// An accessor of any type of number, as `KHR_mesh_quantization` allows.
fn numbers<const N: usize>(accessor: gltf::Accessor, buffers: &[Vec<u8>]) -> Option<Vec<[f32; N]>>
where
    [f32; N]: Item,
    [i8; N]: Item,
    [u8; N]: Item,
    [i16; N]: Item,
    [u16; N]: Item,
{
    let (kind, is_normalised) = (accessor.data_type(), accessor.normalized());
    let accessor = Some(accessor)
        .filter(|accessor| accessor.dimensions().multiplicity() == N && has_room(accessor))?;
    let data = |buffer: gltf::Buffer| buffers.get(buffer.index()).map(Vec::as_slice);
    macro_rules! whole {
        ($type:ty) => {{
            let number = |v: $type| {
                if is_normalised {
                    (f32::from(v) / f32::from(<$type>::MAX)).max(-1.0)
                } else {
                    v.into()
                }
            };
            Iter::<[$type; N]>::new(accessor, data)?.map(|vector| vector.map(number)).collect()
        }};
    }
    Some(match kind {
        DataType::F32 => Iter::<[f32; N]>::new(accessor, data)?.collect(),
        DataType::I8 => whole!(i8),
        DataType::U8 => whole!(u8),
        DataType::I16 => whole!(i16),
        DataType::U16 => whole!(u16),
        DataType::U32 => return None,
    })
}

fn add(
    mesh: &mut Mesh,
    primitive: &gltf::Primitive,
    buffers: &[Vec<u8>],
    place: DMat4,
) -> Result<()> {
    let counts = primitive
        .attributes()
        .map(|attribute| attribute.1)
        .chain(primitive.indices())
        .map(|accessor| accessor.count());
    limits::MESH_FACES.check((mesh.triangles.len() + counts.max().unwrap_or(0) / 3) as u64)?;
    // A part with nothing in it has no surface.
    if primitive.indices().is_some_and(|indices| indices.count() == 0) {
        return Ok(());
    }
    let reader = primitive.reader(|buffer| buffers.get(buffer.index()).map(Vec::as_slice));
    let vectors = |semantic: Semantic| numbers(primitive.get(&semantic)?, buffers);
    let positions =
        vectors(Semantic::Positions).ok_or_else(|| broken("a mesh has no readable positions"))?;
    let mut vertices: Vec<Vertex> = positions
        .into_iter()
        .map(|p| Vertex {
            position: place.transform_point3(Vec3::from(p).as_dvec3()),
            ..Vertex::default()
        })
        .collect();
    let turn = place.inverse().transpose();
    for (vertex, normal) in
        vertices.iter_mut().zip(vectors(Semantic::Normals).into_iter().flatten())
    {
        vertex.normal = turn
            .transform_vector3(Vec3::from(normal).as_dvec3())
            .try_normalize()
            .unwrap_or(DVec3::ZERO);
    }
    let colours = primitive.get(&Semantic::Colors(0)).map(|accessor| {
        let opaque =
            |colours: Vec<[f32; 3]>| colours.into_iter().map(|[r, g, b]| [r, g, b, 1.0]).collect();
        let colours =
            numbers(accessor.clone(), buffers).or_else(|| numbers(accessor, buffers).map(opaque));
        colours.ok_or_else(|| broken("a mesh's colours are not readable"))
    });
    for (vertex, colour) in vertices.iter_mut().zip(colours.transpose()?.into_iter().flatten()) {
        vertex.dimming = Rgba::WHITE - Rgba(colour);
    }
    let info = primitive.material().pbr_metallic_roughness().base_color_texture();
    let transform = info.as_ref().and_then(gltf::texture::Info::texture_transform);
    let set = transform
        .as_ref()
        .and_then(|transform| transform.tex_coord())
        .or(info.as_ref().map(|info| info.tex_coord()));
    let (offset, angle, scale) =
        transform.map_or(([0.0; 2], 0.0, [1.0; 2]), |t| (t.offset(), t.rotation(), t.scale()));
    let (spin, uvs) = (
        Point::polar((-angle).into()),
        primitive
            .get(&Semantic::TexCoords(set.unwrap_or(0)))
            .and_then(|uvs| numbers::<2>(uvs, buffers)),
    );
    let has_uv = uvs.is_some();
    for (vertex, uv) in vertices.iter_mut().zip(uvs.into_iter().flatten()) {
        vertex.uv = DVec2::new(spin.x, spin.y)
            .rotate((Vec2::from(uv) * Vec2::from(scale)).as_dvec2())
            + Vec2::from(offset).as_dvec2();
    }

    let indices: Vec<u32> = match primitive.indices() {
        Some(accessor) => {
            let is_unsigned =
                matches!(accessor.data_type(), DataType::U8 | DataType::U16 | DataType::U32);
            let is_sound =
                is_unsigned && accessor.dimensions().multiplicity() == 1 && has_room(&accessor);
            let indices = is_sound.then(|| reader.read_indices()).flatten();
            indices.ok_or_else(|| broken("a mesh's indices are not readable"))?.into_u32().collect()
        }
        None => (0..vertices.len() as u32).collect(),
    };
    let faces: Vec<[u32; 3]> = match primitive.mode() {
        Mode::Triangles => indices.as_chunks().0.to_vec(),
        Mode::TriangleStrip => indices
            .windows(3)
            .enumerate()
            .map(|(i, w)| [w[0], w[1 + i % 2], w[2 - i % 2]])
            .collect(),
        Mode::TriangleFan => indices.windows(2).skip(1).map(|w| [indices[0], w[0], w[1]]).collect(),
        // Points and lines have no surface to texture.
        _ => Vec::new(),
    };
    let material = primitive.material().index().unwrap_or(mesh.materials.len() - 1);
    for face in faces {
        let [Some(&a), Some(&b), Some(&c)] = face.map(|i| vertices.get(i as usize)) else {
            return Err(broken("a face names a missing vertex"));
        };
        mesh.triangles.push(Triangle { corners: [a, b, c], material, has_uv });
    }
    Ok(())
}
