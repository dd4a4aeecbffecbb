//! The materials, and the shaders that they draw with.

use bevy::asset::uuid_handle;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{
    ExtendedMaterial, MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline,
};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError,
};
use bevy::shader::ShaderRef;
use bevy::sprite_render::{AlphaMode2d, Material2d};
use bevy::ui_render::ui_material::UiMaterial;

const MESH: Handle<Shader> = uuid_handle!("5d1c7f0e-3b1a-4c52-9a55-6c72697370a1");
const FLAT: Handle<Shader> = uuid_handle!("5d1c7f0e-3b1a-4c52-9a55-6c72697370a2");
const NODE: Handle<Shader> = uuid_handle!("5d1c7f0e-3b1a-4c52-9a55-6c72697370a3");
const DEPTH: Handle<Shader> = uuid_handle!("5d1c7f0e-3b1a-4c52-9a55-6c72697370a4");

/// A `StandardMaterial` whose base colour is multiplied by a texture. Its `alpha_mode`,
/// `base_color`, `uv_transform` and the rest work as usual.
pub type CrispMaterial = ExtendedMaterial<StandardMaterial, CrispTexture>;

/// A texture on the GPU.
#[derive(Asset, AsBindGroup, Reflect, Clone)]
pub struct CrispTexture {
    #[texture(100, sample_type = "float", filterable = false)]
    pub(crate) data: Handle<Image>,
    #[texture(101)]
    #[sampler(102)]
    pub(crate) sheet: Handle<Image>,
}

impl MaterialExtension for CrispTexture {
    fn fragment_shader() -> ShaderRef {
        MESH.into()
    }

    fn specialize(
        _: &MaterialExtensionPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        _: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let Some(stage) = &mut descriptor.fragment else { return Ok(()) };
        let has = |name: &str| stage.shader_defs.contains(&name.into());
        // A prepass of normals or motion stays Bevy's own.
        if ["PREPASS_PIPELINE", "MAY_DISCARD", "VERTEX_UVS_A"].into_iter().all(has)
            && stage.targets.is_empty()
        {
            stage.shader = DEPTH;
        }
        Ok(())
    }
}

/// For 2D meshes and for UI nodes.
#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct CrispFlatMaterial {
    #[texture(100, sample_type = "float", filterable = false)]
    pub(crate) data: Handle<Image>,
    #[texture(101)]
    #[sampler(102)]
    pub(crate) sheet: Handle<Image>,
    /// Multiplies the texture.
    #[uniform(103)]
    pub tint: LinearRgba,
}

impl Material2d for CrispFlatMaterial {
    fn fragment_shader() -> ShaderRef {
        FLAT.into()
    }

    fn alpha_mode(&self) -> AlphaMode2d {
        AlphaMode2d::Blend
    }
}

impl UiMaterial for CrispFlatMaterial {
    fn fragment_shader() -> ShaderRef {
        NODE.into()
    }
}

pub(crate) fn add_shaders(shaders: &mut Assets<Shader>) {
    const LIBRARY: &str = include_str!("../../formats/shaders/crisptex.wgsl");
    let flat = |input: &str| include_str!("flat.wgsl").replace("INPUT", input);
    let stages = [
        (MESH, "mesh", "#{MATERIAL_BIND_GROUP}", include_str!("mesh.wgsl").to_owned()),
        (DEPTH, "depth", "#{MATERIAL_BIND_GROUP}", include_str!("depth.wgsl").to_owned()),
        (
            FLAT,
            "flat",
            "#{MATERIAL_BIND_GROUP}",
            flat("bevy_sprite::mesh2d_vertex_output::VertexOutput"),
        ),
        (NODE, "node", "1", flat("bevy_ui::ui_vertex_output::UiVertexOutput")),
    ];
    for (handle, name, group, stage) in stages {
        let source = [&stage, LIBRARY, include_str!("colour.wgsl")].join("\n");
        let source = source.replace("@group(0) @binding(", &format!("@group({group}) @binding(10"));
        // Only a handle with a generation can be refused.
        _ = shaders.insert(&handle, Shader::from_wgsl(source, format!("crisptex/{name}.wgsl")));
    }
}
