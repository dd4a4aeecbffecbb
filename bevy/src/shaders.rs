//! A shader for each stage and each variant, made when a texture first needs it.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::asset::uuid::Uuid;
use bevy::prelude::*;
use crisptex::gpu::{self, Language, Variant};

/// The first half of each of our shaders' ids.
const OUR_IDS: u64 = 0x5d1c_7f0e_3b1a_4c52;

#[derive(Clone, Copy, Debug, Hash)]
pub(crate) enum Stage {
    Mesh,
    Depth,
    Flat,
    Node,
}

impl Stage {
    /// A pipeline waits until the shader is there.
    pub fn shader(self, variant: Variant) -> Handle<Shader> {
        let mut hasher = DefaultHasher::new();
        (self, variant).hash(&mut hasher);
        Uuid::from_u64_pair(OUR_IDS, hasher.finish()).into()
    }

    fn source(self, library: &str) -> String {
        const MATERIAL: &str = "#{MATERIAL_BIND_GROUP}";
        let flat = |input: &str| include_str!("flat.wgsl").replace("INPUT", input);
        let (group, stage) = match self {
            Self::Mesh => (MATERIAL, include_str!("mesh.wgsl").to_owned()),
            Self::Depth => (MATERIAL, include_str!("depth.wgsl").to_owned()),
            Self::Flat => (MATERIAL, flat("bevy_sprite::mesh2d_vertex_output::VertexOutput")),
            Self::Node => ("1", flat("bevy_ui::ui_vertex_output::UiVertexOutput")),
        };
        let source = [&stage, library, include_str!("colour.wgsl")].join("\n");
        // Bindings from 100 on are free of a StandardMaterial's.
        source.replace("@group(0) @binding(", &format!("@group({group}) @binding(10"))
    }
}

/// The variants that the loader has met, and that may have no shaders yet.
#[derive(Resource, Clone, Default)]
pub(crate) struct Wanted(Arc<Mutex<Vec<Variant>>>);

impl Wanted {
    pub fn list(&self) -> MutexGuard<'_, Vec<Variant>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn add_wanted(
    wanted: Res<Wanted>,
    mut shaders: ResMut<Assets<Shader>>,
    mut added: Local<HashSet<Variant>>,
) -> Result {
    for variant in wanted.list().drain(..).filter(|&variant| added.insert(variant)) {
        let library = gpu::generic_shader(Language::Wgsl, variant)?;
        for stage in [Stage::Mesh, Stage::Depth, Stage::Flat, Stage::Node] {
            let path = format!("crisptex/{variant}/{stage:?}.wgsl");
            shaders
                .insert(&stage.shader(variant), Shader::from_wgsl(stage.source(&library), path))?;
        }
    }
    Ok(())
}
