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
//! They change with their file when Bevy's `file_watcher` feature is on.

mod loader;
mod materials;

use bevy::prelude::*;
use bevy::sprite_render::Material2dPlugin;
use bevy::ui_render::UiMaterialPlugin;

pub use materials::{CrispFlatMaterial, CrispMaterial, CrispTexture};

/// Adds the loader, the materials and their shaders. It goes after `DefaultPlugins`.
pub struct CrispPlugin;

impl Plugin for CrispPlugin {
    fn build(&self, app: &mut App) {
        materials::add_shaders(&mut app.world_mut().resource_mut());
        app.init_asset::<CrispTexture>().register_asset_loader(loader::CrispLoader).add_plugins((
            MaterialPlugin::<CrispMaterial>::default(),
            Material2dPlugin::<CrispFlatMaterial>::default(),
            UiMaterialPlugin::<CrispFlatMaterial>::default(),
        ));
    }
}
