//! Repacks textures for a GPU: textures in, two pictures and a shader out.
//!
//! A game can ship its small `.fbt` files and do this as it loads them. It needs no baker.
//!
//! ```
//! use crisptex::AnyTexture;
//! use crisptex::gpu::{Atlas, Language, Options};
//!
//! let atlas = Atlas::new([AnyTexture::open("testdata/v2/badge.fbt")?], &Options::default())?;
//! let [width, height] = atlas.data().size;
//! assert_eq!(atlas.data().bytes.len(), 16 * (width * height) as usize);
//! assert!(atlas.shader(Language::Wgsl, atlas.variant())?.contains("fn crisp_sample("));
//! # Ok::<(), crisptex::Error>(())
//! ```
//!
//! `formats/gpu.md` draws the layout, which is no promise: use the pictures only with a shader
//! from the same release.

mod alpha;
mod atlas;
mod constants;
mod data;
mod fbt;
mod packer;
mod palette;
mod parallel;
mod picture;
pub(crate) mod room;
mod shader;
mod sheet;
mod silmap;
pub(crate) mod template;
mod umb;
mod variant;

pub use alpha::Alpha;
pub(crate) use atlas::bytes_alone;
pub use atlas::{Atlas, Entry, Options};
pub use palette::{Palette, Regions};
pub use picture::Picture;
pub use shader::{Language, generic_shader};
pub use sheet::SheetFormat;
pub use variant::Variant;
