//! Textures on shapes and models.

mod assets;
mod camera;
mod draw;
mod gltf;
mod gltf_json;
mod import;
mod mapping;
mod mesh;
mod obj;
mod solid;
mod staging;
mod surface;

pub(crate) use assets::{Files, texture_from};
use camera::Camera;
pub(crate) use camera::Pose;
pub(crate) use mesh::Mapping;
use mesh::Mesh;
pub(crate) use solid::SolidFilter;
pub(crate) use staging::Staging;
pub(crate) use surface::Application;
