//! Small full-colour textures that stay sharp at any zoom.
//!
//! | Type | File | What it is for |
//! |---|---|---|
//! | [`Fbt`] | `.fbt` | Exact curves: signs, icons, decals, traced images |
//! | [`Silmap`] | `.silmap` | A fixed size and a fixed cost for each lookup |
//! | [`Umb`] | `.umb` | A vast surface scattered from a few patches |
//!
//! All three are a [`Texture`], and [`AnyTexture`] loads whichever a file holds.
//!
//! ```
//! use crisptex::{AnyTexture, Footprint, Texture};
//!
//! let texture = AnyTexture::open("testdata/v1/badge.fbt")?;
//! let point = texture.sample([0.5, 0.5]);
//! let pixel = texture.sample_footprint([0.5, 0.5], Footprint { dx: [0.002, 0.0], dy: [0.0, 0.004] });
//! assert_eq!(texture.layout().bytes(point), texture.layout().bytes(pixel));
//! # Ok::<(), crisptex::Error>(())
//! ```
//!
//! Without default features the crate only loads and samples.
//!
//! | Feature | What it adds |
//! |---|---|
//! | `gpu` | The module `gpu`, which repacks textures for a shader |
//! | `bake` | That, and the module `bake`, which makes textures |
//! | `render` | That, and the modules `render` and `compare`, which draw and measure them |
//! | `export` | `bake`, and the module `export`, which writes an engine's files |
//! | `cli`, the default | All of these, and the program |

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// The plain maths serves the bakers and the program too; the full build checks it for dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod geometry;
mod guard;
mod picture;
mod texture;

mod any;
mod container;
mod fbt;
mod silmap;
mod umb;

#[cfg(feature = "bake")]
mod partition;
#[cfg(feature = "bake")]
mod source;

#[cfg(feature = "bake")]
pub mod bake;
#[cfg(feature = "render")]
pub mod compare;
#[cfg(feature = "export")]
pub mod export;
#[cfg(feature = "gpu")]
pub mod gpu;
#[cfg(feature = "render")]
pub mod render;

/// The program's entry point. It is no part of the library's promise.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use any::AnyTexture;
pub use container::FORMAT_VERSION;
pub use fbt::{Fbt, FbtStats, LookupCost, Pick, Region, RegionPlace, Tint};
pub use guard::error::{Error, Result};
#[doc(hidden)]
pub use guard::spelling::Spelling;
pub use picture::colour::{Encoding, Rgba};
pub use picture::layout::{Layout, Wrap};
pub use silmap::{Precision, Silmap};
pub use texture::mipmap::MipMap;
pub use texture::{Footprint, Row, Texture};
pub use umb::{Levels, Umb, UmbStats};
