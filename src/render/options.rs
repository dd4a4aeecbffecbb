//! How a texture is drawn.

use std::borrow::Cow;

use super::{Filter, Kernel, Overlay, Sampler};
use crate::picture::size::Size;
use crate::{AnyTexture, Texture, Umb, Wrap};

/// The longer side of a picture that has no size of its own.
pub(super) const DEFAULT_SIDE: u32 = 1024;

/// The choices of a picture. Change the fields that you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// In pixels. By default an image's own for the whole of it, and else 1,024 on the longer side.
    pub size: Option<Size>,
    /// How the texture is filtered.
    pub filter: Filter,
    /// The shape of a pixel.
    pub kernel: Kernel,
    /// What is drawn over the texture.
    pub overlays: Vec<Overlay>,
    /// How many times the texture is tiled along each side.
    pub repeat: u32,
    /// Replaces the texture's own wrapping.
    pub wrap: Option<[Wrap; 2]>,
    /// Whether to filter in linear light, as engines do.
    pub linear_light: bool,
    /// Whether the patches of a `.umb` stand out of a plane in perspective.
    pub relief: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            size: None,
            filter: Filter::Auto,
            kernel: Kernel::Box,
            overlays: Vec::new(),
            repeat: 1,
            wrap: None,
            linear_light: false,
            relief: true,
        }
    }
}

impl Options {
    pub(super) fn sampler(&self) -> Sampler {
        // Overlays are drawn a pixel wide, which only a filter with one footprint a pixel keeps.
        let filter = if self.overlays.is_empty() { self.filter } else { Filter::Anisotropic };
        Sampler { filter, kernel: self.kernel }
    }

    /// The texture with the wrapping and the light that it is to be drawn in. `tiles` says along
    /// which axes the view needs more than one copy.
    pub(super) fn prepared<'a>(
        &self,
        mut texture: Cow<'a, AnyTexture>,
        tiles: [bool; 2],
    ) -> Cow<'a, AnyTexture> {
        let own = texture.layout().wrap;
        let must_repeat = |i: usize| own[i] == Wrap::Clamp && (tiles[i] || self.repeat > 1);
        let wrap =
            self.wrap.unwrap_or([0, 1].map(|i| if must_repeat(i) { Wrap::Repeat } else { own[i] }));
        if wrap != own {
            texture = Cow::Owned(texture.into_owned().with_wrap(wrap));
        }
        if self.linear_light && !texture.layout().linear_light {
            texture = Cow::Owned(texture.into_owned().in_linear_light());
        }
        texture
    }

    /// The texture, if it is to be drawn in relief.
    pub(super) fn in_relief<'a>(&self, texture: &'a AnyTexture) -> Option<&'a Umb> {
        let AnyTexture::Umb(umb) = texture else { return None };
        let is_raised = umb.appearance.height > 0.0 && self.relief;
        (is_raised && self.sampler() == Sampler::default()).then_some(umb)
    }
}
