//! What to bake, and how.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::guard::spelling::INVALIDATE;
use crate::picture::size::Size;
use crate::source::Input;
use crate::source::image::edges::Edges;
use crate::source::image::{
    self, AlphaForm, Decoding, Diagnosis, Embedding, Hints, ImageKernel, Reading,
};
use crate::source::svg::{Moment, Page, Resources};
use crate::{Encoding, Error, Layout, Precision, Result, Wrap};

/// The choices of a bake. The defaults give a good result; change the fields that you need.
///
/// Each function reads only some of them:
///
/// | Fields | Read by |
/// |---|---|
/// | `size`, `max_bytes`, `progress` | [`fbt`], [`silmap`] |
/// | `wrap`, `encoding` | Those, [`edges`], [`mipmap`] |
/// | `edges`, `image_kernel`, `image_linear_light`, `invalidate` | [`fbt`], [`silmap`], [`edges`] |
/// | `features`, `embedded_as_bare` | [`fbt`], [`silmap`] |
/// | `key`, `premultiplied` | All that read an image, and `compare::with_source` |
/// | `font_dirs`, `fonts`, `resource_dir`, `color`, `variables`, `dark`, `symbol` | All that read an SVG: [`fbt`], [`silmap`], [`umb`], `compare::with_source` |
/// | `tints`, `tint_mask`, `regions`, `inspect`, `max_gpu_bytes` | [`fbt`] |
/// | `precision`, `nearest` | [`silmap`] |
///
/// [`fbt`]: super::fbt()
/// [`silmap`]: super::silmap()
/// [`umb`]: super::umb()
/// [`edges`]: super::edges()
/// [`mipmap`]: super::mipmap()
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The grid. By default it is chosen from the source.
    pub size: Option<Size>,
    /// Wrapping along u and v.
    pub wrap: [Wrap; 2],
    /// What the channels mean.
    pub encoding: Encoding,
    /// How the edges of an image are found.
    pub edges: Edges,
    /// Whether [`Edges::Auto`] takes every image inside an SVG as it would a bare one. Otherwise it
    /// takes only drawings that are mostly open areas, and the rest are drawn as in a browser.
    /// Other methods take them all.
    pub embedded_as_bare: bool,
    /// The filter that made an image's pixels. By default it is estimated from the image's edges.
    pub image_kernel: Option<ImageKernel>,
    /// Whether that filter averaged in linear light. By default this is estimated too.
    pub image_linear_light: Option<bool>,
    /// The sRGB colour that stands for clear in an image.
    pub key: Option<[u8; 3]>,
    /// Whether an image's colours are already multiplied by its alpha.
    pub premultiplied: bool,
    /// An SVG whose paths are an image's edges, in place of finding them.
    pub features: Option<PathBuf>,
    /// An image's samples closer than this many pixels to an edge are replaced.
    pub invalidate: f32,
    /// Whether a `.fbt` keeps a record of those samples, for overlays to show.
    pub inspect: bool,
    /// Folders of fonts that replace the system's.
    pub font_dirs: Vec<PathBuf>,
    /// The contents of font files that replace the system's too.
    pub fonts: Vec<Arc<[u8]>>,
    /// A further folder into which an SVG's links may point.
    pub resource_dir: Option<PathBuf>,
    /// The CSS colour that an SVG's `currentColor` starts as. By default it is black.
    pub color: Option<String>,
    /// Custom properties that an SVG inherits, as names and CSS values.
    pub variables: Vec<(String, String)>,
    /// Up to three custom properties, or `currentColor`, that stay changeable in a `.fbt`. See
    /// [`Fbt::set_tint`](crate::Fbt::set_tint).
    pub tints: Vec<String>,
    /// An image of the same size as the one that is baked, which is white where that takes a tint.
    /// The tint is called `team`, unless `tints` names it. For several, use red, green and blue.
    pub tint_mask: Option<PathBuf>,
    /// Whether a `.fbt` keeps regions, which can be recoloured and picked: each element of an SVG that
    /// has an id, or each colour of an image. See [`Fbt::regions`](crate::Fbt::regions).
    pub regions: bool,
    /// Whether an SVG is drawn for a dark colour scheme.
    pub dark: bool,
    /// The id of the one symbol, view or other element of an SVG to bake.
    /// [`symbols`](super::symbols) lists the symbols.
    pub symbol: Option<String>,
    /// The most `memory_bytes` that the texture may take. The best grid within it is chosen.
    pub max_bytes: Option<usize>,
    /// The most that a `.fbt` may take on a GPU, repacked by itself with the default options. The
    /// least visible detail is given up first.
    pub max_gpu_bytes: Option<usize>,
    /// How finely a silhouette map's points are placed.
    pub precision: Precision,
    /// Whether a silhouette map shows one colour in each deformed cell.
    pub nearest: bool,
    /// Told the share of the work that is done, from any thread.
    pub progress: Option<Arc<dyn Fn(f32) + Send + Sync>>,
    /// When an animated SVG is shown. By default it is at rest.
    pub(crate) moment: Option<Moment>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            size: None,
            wrap: [Wrap::Clamp; 2],
            encoding: Encoding::Srgb,
            edges: Edges::Auto,
            embedded_as_bare: false,
            image_kernel: None,
            image_linear_light: None,
            key: None,
            premultiplied: false,
            features: None,
            invalidate: 1.0,
            inspect: false,
            font_dirs: Vec::new(),
            fonts: Vec::new(),
            resource_dir: None,
            color: None,
            variables: Vec::new(),
            tints: Vec::new(),
            tint_mask: None,
            regions: false,
            dark: false,
            symbol: None,
            max_bytes: None,
            max_gpu_bytes: None,
            precision: Precision::ThreeBits,
            nearest: false,
            progress: None,
            moment: None,
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Options")
            .field("size", &self.size)
            .field("wrap", &self.wrap)
            .field("encoding", &self.encoding)
            .field("edges", &self.edges)
            .field("embedded_as_bare", &self.embedded_as_bare)
            .field("image_kernel", &self.image_kernel)
            .field("image_linear_light", &self.image_linear_light)
            .field("key", &self.key)
            .field("premultiplied", &self.premultiplied)
            .field("features", &self.features)
            .field("invalidate", &self.invalidate)
            .field("inspect", &self.inspect)
            .field("font_dirs", &self.font_dirs)
            .field("resource_dir", &self.resource_dir)
            .field("color", &self.color)
            .field("variables", &self.variables)
            .field("tints", &self.tints)
            .field("tint_mask", &self.tint_mask)
            .field("regions", &self.regions)
            .field("dark", &self.dark)
            .field("symbol", &self.symbol)
            .field("max_bytes", &self.max_bytes)
            .field("max_gpu_bytes", &self.max_gpu_bytes)
            .field("precision", &self.precision)
            .field("nearest", &self.nearest)
            .field("fonts", &format_args!("{} files", self.fonts.len()))
            .field("progress", &self.progress.as_ref().map(|_| format_args!("..")))
            .finish()
    }
}

impl Options {
    pub(crate) fn resources<'a>(&'a self, input: &'a Input) -> Resources<'a> {
        let (folder, extra_folder) = (input.folder.as_deref(), self.resource_dir.as_deref());
        let page = Page {
            colour: self.color.as_deref(),
            variables: &self.variables,
            tints: &self.tints,
            is_dark: self.dark,
            symbol: self.symbol.as_deref(),
            moment: self.moment,
        };
        Resources {
            folder,
            extra_folder,
            font_folders: &self.font_dirs,
            font_files: &self.fonts,
            wants_images: true,
            alpha: self.decoding().alpha,
            page,
        }
    }

    /// The grid that was asked for, if any.
    pub(super) fn grid(&self, layout: &Layout) -> Result<Option<Extent>> {
        self.size.map(|size| size.resolve(layout, limits::GRID_SIDE)).transpose()
    }

    pub(crate) fn decoding(&self) -> Decoding {
        let alpha = AlphaForm { key: self.key, is_premultiplied: self.premultiplied };
        Decoding { encoding: self.encoding, alpha }
    }

    /// What they and an image's file say of its pixels.
    pub(super) fn hints(&self, file: &[u8]) -> Result<Hints> {
        if matches!(self.image_kernel, Some(ImageKernel::Gaussian(deviation)) if !(0.2..=2.5).contains(&deviation))
        {
            return Err(Error::OutOfRange("a blur's deviation must be from 0.2 to 2.5 pixels"));
        }
        Ok(Hints {
            encoding: self.encoding,
            edges: self.edges,
            has_features: self.features.is_some(),
            kernel: self.image_kernel,
            linear_light: self.image_linear_light,
            loss: image::loss(file),
            part_side: None,
        })
    }

    /// How to read an image of this size.
    pub(super) fn reading<'a>(
        &self,
        size: Extent,
        diagnosis: &'a Diagnosis,
    ) -> Result<Reading<'a>> {
        let layout = Layout::new(size, self.wrap, self.encoding);
        Ok(Reading { diagnosis, layout, reach: self.reach()?, wants_holes: self.inspect })
    }

    /// How to read the images inside an SVG.
    pub(super) fn embedding(&self) -> Result<Embedding> {
        Ok(Embedding {
            hints: Hints { has_features: false, ..self.hints(&[])? },
            reach: self.reach()?,
            is_asked_for: self.embedded_as_bare || self.edges != Edges::Auto,
        })
    }

    fn reach(&self) -> Result<f64> {
        /// Wider than any camera's blur; the work grows with its square.
        const MAX_INVALIDATE: f32 = 16.0;
        if !(0.0..=MAX_INVALIDATE).contains(&self.invalidate) {
            return Err(Error::Input(format!(
                "{INVALIDATE} must be from 0 to {MAX_INVALIDATE} pixels"
            )));
        }
        Ok(self.invalidate.into())
    }

    pub(crate) fn tell(&self, share: f32) {
        self.progress.iter().for_each(|progress| progress(share));
    }
}
