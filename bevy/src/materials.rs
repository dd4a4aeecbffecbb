//! The materials.

use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{
    ExtendedMaterial, MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline,
};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError,
};
use bevy::sprite_render::{AlphaMode2d, Material2d, Material2dKey};
use bevy::ui_render::ui_material::{UiMaterial, UiMaterialKey};
use crisptex::gpu::Variant;

use crate::choices::{Choices, ChoicesUniform};
use crate::shaders::Stage;

/// Materials with equal keys share a pipeline, whose shader reads only that variant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VariantKey(Variant);

/// A `StandardMaterial` whose base colour is multiplied by a texture. Its `alpha_mode`,
/// `base_color`, `uv_transform` and the rest work as usual.
pub type CrispMaterial = ExtendedMaterial<StandardMaterial, CrispTexture>;

/// A texture on the GPU.
#[derive(Asset, AsBindGroup, Reflect, Clone)]
#[uniform(104, ChoicesUniform)]
#[bind_group_data(VariantKey)]
pub struct CrispTexture {
    #[texture(100, sample_type = "float", filterable = false)]
    pub(crate) data: Handle<Image>,
    #[texture(101)]
    #[sampler(102)]
    pub(crate) sheet: Handle<Image>,
    /// Its tints and wrapping.
    #[reflect(ignore, clone)]
    pub choices: Choices,
}

impl MaterialExtension for CrispTexture {
    fn specialize(
        _: &MaterialExtensionPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let Some(stage) = &mut descriptor.fragment else { return Ok(()) };
        let has = |name: &str| stage.shader_defs.contains(&name.into());
        let variant = key.bind_group_data.0;
        if !has("PREPASS_PIPELINE") || has("DEFERRED_PREPASS") {
            stage.shader = Stage::Mesh.shader(variant);
        } else if has("MAY_DISCARD") && has("VERTEX_UVS_A") && stage.targets.is_empty() {
            // A prepass of normals or motion stays Bevy's own.
            stage.shader = Stage::Depth.shader(variant);
        }
        Ok(())
    }
}

/// For 2D meshes and for UI nodes.
#[derive(Asset, AsBindGroup, TypePath, Clone)]
#[uniform(104, ChoicesUniform)]
#[bind_group_data(VariantKey)]
pub struct CrispFlatMaterial {
    #[texture(100, sample_type = "float", filterable = false)]
    pub(crate) data: Handle<Image>,
    #[texture(101)]
    #[sampler(102)]
    pub(crate) sheet: Handle<Image>,
    /// Multiplies the texture.
    #[uniform(103)]
    pub tint: LinearRgba,
    /// Its tints and wrapping.
    pub choices: Choices,
}

impl Material2d for CrispFlatMaterial {
    fn alpha_mode(&self) -> AlphaMode2d {
        AlphaMode2d::Blend
    }

    fn specialize(
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: Material2dKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        draw_with(Stage::Flat, key.bind_group_data, descriptor);
        Ok(())
    }
}

impl UiMaterial for CrispFlatMaterial {
    fn specialize(descriptor: &mut RenderPipelineDescriptor, key: UiMaterialKey<Self>) {
        draw_with(Stage::Node, key.bind_group_data, descriptor);
    }
}

fn draw_with(
    stage: Stage,
    VariantKey(variant): VariantKey,
    descriptor: &mut RenderPipelineDescriptor,
) {
    if let Some(fragment) = &mut descriptor.fragment {
        fragment.shader = stage.shader(variant);
    }
}

macro_rules! from_choices {
    ($material:ty) => {
        impl From<&$material> for VariantKey {
            fn from(material: &$material) -> Self {
                Self(material.choices.variant)
            }
        }

        impl From<&$material> for ChoicesUniform {
            fn from(material: &$material) -> Self {
                material.choices.uniform()
            }
        }
    };
}
from_choices!(CrispTexture);
from_choices!(CrispFlatMaterial);
