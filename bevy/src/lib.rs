//! Loads `.fbt`, `.silmap` and `.umb` files in Bevy, as materials.
//!
//! Add [`CrispPlugin`]. Each file then holds four materials, by label:
//!
//! | Path | Material | Component |
//! |---|---|---|
//! | `sign.fbt#unlit` | [`CrispMaterial`] | `MeshMaterial3d` |
//! | `sign.fbt#lit` | [`CrispMaterial`] | `MeshMaterial3d` |
//! | `sign.fbt#2d` | [`CrispFlatMaterial`] | `MeshMaterial2d` |
//! | `sign.fbt#ui` | [`CrispFlatMaterial`] | `MaterialNode` |
//!
//! One that has regions also holds `map.fbt#regions`, a [`CrispRegions`].
//!
//! They change with their file when Bevy's `file_watcher` feature is on.

mod choices;
mod loader;
mod materials;
mod regions;
mod shaders;

use bevy::prelude::*;
use bevy::sprite_render::Material2dPlugin;
use bevy::ui_render::UiMaterialPlugin;

pub use choices::Choices;
pub use crisptex::gpu::Palette;
pub use materials::{CrispFlatMaterial, CrispMaterial, CrispTexture};
pub use regions::CrispRegions;

/// Adds the loader, the materials and their shaders. It goes after `DefaultPlugins`.
pub struct CrispPlugin;

impl Plugin for CrispPlugin {
    fn build(&self, app: &mut App) {
        let wanted = shaders::Wanted::default();
        app.insert_resource(wanted.clone()).add_systems(PostUpdate, shaders::add_wanted);
        app.init_asset::<CrispTexture>()
            .init_asset::<CrispRegions>()
            .register_asset_loader(loader::CrispLoader(wanted))
            .add_plugins((
                MaterialPlugin::<CrispMaterial>::default(),
                Material2dPlugin::<CrispFlatMaterial>::default(),
                UiMaterialPlugin::<CrispFlatMaterial>::default(),
            ));
    }
}
