//! Whichever texture a file holds.

use std::path::Path;

use crate::container::{self, Kind};
use crate::geometry::extent::Extent;
use crate::guard::IS_SLIM;
use crate::guard::spelling::{REGIONS, TINT, phrase};
use crate::{
    Encoding, Error, Fbt, Layout, MipMap, Pick, Region, Result, Rgba, Row, Silmap, Texture, Tint,
    Umb, Wrap,
};

/// A texture of any format.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum AnyTexture {
    /// A feature-based texture.
    Fbt(Fbt),
    /// A silhouette map.
    Silmap(Silmap),
    /// An umbrella texture.
    Umb(Umb),
    /// A plain bitmap. No crisptex file holds one.
    Image(MipMap),
}

macro_rules! with_inner {
    ($any:expr, $inner:ident => $body:expr) => {
        match $any {
            AnyTexture::Fbt($inner) => $body,
            AnyTexture::Silmap($inner) => $body,
            AnyTexture::Umb($inner) => $body,
            AnyTexture::Image($inner) => $body,
        }
    };
}

impl AnyTexture {
    /// Loads a `.fbt`, `.silmap` or `.umb` file.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or is from a later release.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_bytes(&container::read_file(path.as_ref())?)
    }

    /// Reads the contents of a `.fbt`, `.silmap` or `.umb` file.
    ///
    /// # Errors
    /// If the bytes are damaged, or from a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        match container::open(bytes)?.kind {
            _ if IS_SLIM => Err(Error::NoFileFormat),
            Kind::Fbt => Fbt::from_bytes(bytes).map(Self::Fbt),
            Kind::Silmap => Silmap::from_bytes(bytes).map(Self::Silmap),
            Kind::Umb => Umb::from_bytes(bytes).map(Self::Umb),
        }
    }

    /// As [`AnyTexture::from_bytes`], for a texture that is only to be repacked for a GPU. It leaves out
    /// most of the work on a `.fbt`, which the first lookup then does.
    ///
    /// # Errors
    /// If the bytes are damaged, or from a later release.
    pub fn from_bytes_for_gpu(bytes: &[u8]) -> Result<Self> {
        match container::open(bytes)?.kind {
            Kind::Fbt => Fbt::unindexed(bytes).map(Self::Fbt),
            _ => Self::from_bytes(bytes),
        }
    }

    /// The contents of a `.fbt`, `.silmap` or `.umb` file.
    ///
    /// # Errors
    /// [`Error::NoFileFormat`] for a plain bitmap.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        match self {
            Self::Fbt(fbt) => Ok(fbt.to_bytes()),
            Self::Silmap(silmap) => Ok(silmap.to_bytes()),
            Self::Umb(umb) => Ok(umb.to_bytes()),
            Self::Image(_) => Err(Error::NoFileFormat),
        }
    }

    /// The bytes that lookups read, mip levels included.
    pub fn memory_bytes(&self) -> usize {
        with_inner!(self, texture => texture.memory_bytes())
    }

    /// The number of texels or cells across and down.
    pub fn grid(&self) -> [u32; 2] {
        match self {
            Self::Fbt(fbt) => fbt.grid(),
            Self::Silmap(silmap) => silmap.grid(),
            Self::Umb(umb) => [umb.levels[0].side; 2],
            Self::Image(image) => image.size(),
        }
    }

    /// As [`Fbt::tints`]. The other formats have none.
    pub fn tints(&self) -> &[Tint] {
        if let Self::Fbt(fbt) = self { fbt.tints() } else { &[] }
    }

    /// As [`Fbt::set_tint`].
    ///
    /// # Errors
    /// If the texture has no tint of that name.
    pub fn set_tint(&mut self, name: &str, colour: [u8; 3]) -> Result<()> {
        match self {
            Self::Fbt(fbt) => fbt.set_tint(name, colour),
            _ => Err(Error::Conflict(phrase!("only a .fbt can have tints; bake one with {TINT}"))),
        }
    }

    /// As [`Fbt::regions`]. The other formats have none.
    pub fn regions(&self) -> &[Region] {
        if let Self::Fbt(fbt) = self { fbt.regions() } else { &[] }
    }

    /// As [`Fbt::pick`].
    pub fn pick(&self, uv: [f32; 2]) -> Pick {
        match self {
            Self::Fbt(fbt) => fbt.pick(uv),
            _ => Pick { region: None, alpha: self.sample(uv).alpha() },
        }
    }

    /// As [`Fbt::set_palette`].
    ///
    /// # Errors
    /// If the texture has no region of one of the names.
    pub fn set_palette<'a>(
        &mut self,
        colours: impl IntoIterator<Item = (&'a str, Option<[u8; 3]>)>,
    ) -> Result<()> {
        match self {
            Self::Fbt(fbt) => fbt.set_palette(colours),
            _ => Err(Error::Conflict(phrase!(
                "only a .fbt can have regions; bake one with {REGIONS}"
            ))),
        }
    }

    /// As [`Fbt::natural_size`].
    pub fn natural_size(&self) -> [f32; 2] {
        match self {
            Self::Fbt(fbt) => fbt.natural_size(),
            _ => self.layout().size.map(|side| side as f32),
        }
    }

    /// The same texture with other wrapping along u and v.
    #[must_use]
    pub fn with_wrap(mut self, wrap: [Wrap; 2]) -> Self {
        self.set_layout(Layout { wrap, ..self.layout() });
        self
    }

    /// The same texture, filtering in linear light and returning it, as a renderer wants.
    ///
    /// This makes the mip levels again. It does not change a texture of data.
    #[must_use]
    pub fn in_linear_light(mut self) -> Self {
        if self.layout().linear_light || self.layout().encoding == Encoding::Data {
            return self;
        }
        self.set_layout(Layout { linear_light: true, ..self.layout() });
        match &mut self {
            Self::Fbt(_) => {}
            _ if IS_SLIM => {}
            Self::Silmap(silmap) => silmap.build_mips(),
            Self::Umb(umb) => umb.build_mips(Extent(umb.mips.size())),
            Self::Image(image) => *image = MipMap::new(image.layout, image.levels.swap_remove(0)),
        }
        self
    }

    /// The texture as an RGBA bitmap that takes so many bytes, with its mip levels.
    pub(crate) fn equal_bitmap(&self, bytes: usize) -> MipMap {
        /// Four bytes, and a third more for the levels.
        const BYTES_PER_TEXEL: f64 = 16.0 / 3.0;
        let [width, height] = self.layout().size.map(f64::from);
        let texels = bytes as f64 / BYTES_PER_TEXEL;
        let longer = (texels * width.max(height) / width.min(height)).sqrt().ceil() as u32;
        let size = self.layout().extent(longer.max(1));
        MipMap::from_boxes(self.layout(), size, 2, |uv, size| self.sample_box(uv, size))
    }

    fn set_layout(&mut self, layout: Layout) {
        match self {
            Self::Fbt(fbt) => fbt.set_layout(layout),
            Self::Silmap(Silmap { mips, .. }) | Self::Umb(Umb { mips, .. }) | Self::Image(mips) => {
                mips.layout = layout;
            }
        }
    }
}

impl Texture for AnyTexture {
    #[inline]
    fn sample(&self, uv: [f32; 2]) -> Rgba {
        with_inner!(self, texture => texture.sample(uv))
    }

    fn sample_box(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        with_inner!(self, texture => texture.sample_box(uv, size))
    }

    fn sample_nearest(&self, uv: [f32; 2]) -> Rgba {
        with_inner!(self, texture => texture.sample_nearest(uv))
    }

    fn sample_row(&self, row: Row, out: &mut [[u8; 4]]) {
        with_inner!(self, texture => texture.sample_row(row, out));
    }

    fn sample_rows(&self, first: Row, width: usize, out: &mut [[u8; 4]]) {
        with_inner!(self, texture => texture.sample_rows(first, width, out));
    }

    fn mips(&self) -> &MipMap {
        with_inner!(self, texture => texture.mips())
    }

    fn layout(&self) -> Layout {
        with_inner!(self, texture => texture.layout())
    }
}
