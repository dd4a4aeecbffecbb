//! What a material may change of its texture.

use bevy::image::ImageAddressMode;
use bevy::prelude::*;
use bevy::render::render_resource::ShaderType;
use crisptex::gpu::{Entry, Variant};

/// As the shader takes them.
#[derive(ShaderType)]
pub struct ChoicesUniform {
    wrap: IVec4,
    tints: [Vec4; 3],
}

/// A texture's tints and wrapping on one material.
#[derive(Clone, Debug)]
pub struct Choices {
    pub(crate) variant: Variant,
    /// Each tint's name, and its colour if it has been set.
    tints: Vec<(String, Option<Srgba>)>,
    /// Along u and v. `None` is as baked.
    pub wrap: [Option<ImageAddressMode>; 2],
}

impl Default for Choices {
    fn default() -> Self {
        Self { variant: Variant::ALL, tints: Vec::new(), wrap: [None; 2] }
    }
}

impl Choices {
    pub(crate) fn of(entry: &Entry) -> Self {
        let tints = entry.tints.iter().map(|tint| (tint.name.clone(), None)).collect();
        Self { variant: entry.variant, tints, wrap: [None; 2] }
    }

    /// Gives a tint another colour. Returns whether the texture has one of that name.
    pub fn set_tint(&mut self, name: &str, colour: impl Into<Srgba>) -> bool {
        let tint = self.tints.iter_mut().find(|tint| tint.0 == name);
        tint.map(|tint| tint.1 = Some(colour.into())).is_some()
    }

    pub(crate) fn uniform(&self) -> ChoicesUniform {
        let [u, v] = self.wrap.map(|mode| match mode {
            None => -1,
            Some(ImageAddressMode::Repeat) => 1,
            Some(ImageAddressMode::MirrorRepeat) => 2,
            Some(_) => 0,
        });
        let chosen = |place: usize| self.tints.get(place).and_then(|tint| tint.1);
        let tints =
            [0, 1, 2].map(|i| chosen(i).map_or(Vec4::ZERO, |c| c.with_alpha(1.0).to_vec4()));
        ChoicesUniform { wrap: IVec4::new(u, v, 0, 0), tints }
    }
}
