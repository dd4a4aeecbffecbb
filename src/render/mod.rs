//! Draws textures into pictures, flat or in perspective.
//!
//! ```
//! use crisptex::AnyTexture;
//! use crisptex::render::{self, Options, Size, View};
//!
//! let badge = AnyTexture::open("testdata/v1/badge.fbt")?;
//! let mut options = Options::default();
//! options.size = Some(Size::Longer(64));
//! let close = render::picture(&badge, View::zoomed(8.0, [0.4, 0.3]), &options)?;
//! assert_eq!(close.size(), [64, 64]);
//! assert!(close.to_png()?.starts_with(b"\x89PNG"));
//! # Ok::<(), crisptex::Error>(())
//! ```

pub(crate) mod contact_sheet;
mod frame;
mod kernel;
pub(crate) mod lanczos;
pub(crate) mod model;
mod options;
mod overlay;
mod polygons;
pub(crate) mod preview;
mod quad;
mod relief;
mod sampler;
pub(crate) mod spot;
mod view;
mod visibility;

pub use crate::picture::size::Size;
pub use frame::Picture;
pub(crate) use frame::{Frame, flat};
pub use kernel::Kernel;
pub use options::Options;
pub use overlay::Overlay;
pub use sampler::Filter;
pub(crate) use sampler::{Sampler, pixel_centre};
pub(crate) use view::looked_up;
pub use view::{View, picture};
