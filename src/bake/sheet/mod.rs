//! Sprite sheets and animations: art whose parts become textures of their own.

mod film;

use serde_json::json;

pub(crate) use super::pages::Listed;
pub(crate) use film::FPS;

use super::pages::Pages;
use super::{Art, Input, Options};
use crate::geometry::extent::Extent;
use crate::picture::bitmap::Bitmap;
use crate::source::sheet::{self, Frame, Reel, Tag, Tiling};
use crate::source::svg::Moment;
use crate::source::{Baked, reporting, text};
use crate::{Error, Fbt, Result, Silmap};

/// How [`Sheet::open`] finds the frames.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cutting {
    /// The width and height of a tile, which makes an image a grid.
    pub tiles: Option<[u32; 2]>,
    /// The pixels around all the tiles.
    pub margin: u32,
    /// The pixels between each two tiles.
    pub spacing: u32,
    /// The frames for each second of an animated SVG, from 0.1 to 240. By default 30.
    pub fps: f64,
    /// The files that a list names, by those names. Any other is read from the list's folder.
    pub files: Vec<(String, Input)>,
}

impl Default for Cutting {
    fn default() -> Self {
        Self { tiles: None, margin: 0, spacing: 0, fps: 30.0, files: Vec::new() }
    }
}

/// The frames of a sprite sheet or an animation, ready to be baked.
///
/// ```
/// use crisptex::bake::{Cutting, Input, Options, Sheet};
///
/// let (list, options) = (Input::open("testdata/sheets/coin.json")?, Options::default());
/// let sheet = Sheet::open(&list, &Cutting::default(), &options)?.value;
/// let spin = &sheet.tags()[0];
/// assert_eq!(spin.name, "spin");
/// let first = sheet.fbt(spin.frames[0], &options)?.value;
/// # Ok::<(), crisptex::Error>(())
/// ```
pub struct Sheet {
    reel: Reel,
    source: FrameSource,
}

enum FrameSource {
    Pages(Pages),
    /// An animated SVG, and the moment of each frame.
    Drawing(Input, Vec<Moment>),
}

impl Sheet {
    /// Takes a grid of tiles, an animated GIF, PNG, WebP or SVG, or a list of frames: the JSON of
    /// TexturePacker or Aseprite, Sparrow's XML, or the `.atlas` of libGDX or Spine.
    ///
    /// # Errors
    /// If the input is none of those, is malformed or past a limit, or a page is missing.
    pub fn open(input: &Input, cutting: &Cutting, options: &Options) -> Result<Baked<Self>> {
        let Cutting { margin, spacing, fps, ref files, .. } = *cutting;
        if let Some(tile) = cutting.tiles {
            return Self::of_tiles(input, Tiling { tile: Extent(tile), margin, spacing }, options);
        }
        if sheet::is_list(&input.bytes) {
            return Self::of_list(Listed { list: input, path: None, files, image: None }, options);
        }
        Self::of_animation(input, fps, options)?.transpose().ok_or_else(|| {
            Error::Input(
                "it is not animated, nor a list of frames; for a grid, give `tiles`".into(),
            )
        })
    }

    /// Tiles that are all clear are left out.
    pub(crate) fn of_tiles(
        image: &Input,
        tiling: Tiling,
        options: &Options,
    ) -> Result<Baked<Self>> {
        reporting(|report| Pages::of_tiles(image, tiling, options, report).map(Self::of_pages))
    }

    pub(crate) fn of_list(listed: Listed, options: &Options) -> Result<Baked<Self>> {
        reporting(|report| Pages::of_list(listed, options, report).map(Self::of_pages))
    }

    /// None if the art is still.
    pub(crate) fn of_animation(
        art: &Input,
        fps: f64,
        options: &Options,
    ) -> Result<Baked<Option<Self>>> {
        reporting(|report| {
            if !text::is_markup(&art.bytes) {
                return Ok(Pages::of_animation(art, options, report)?.map(Self::of_pages));
            }
            let sheet =
                |(reel, moments)| Self { reel, source: FrameSource::Drawing(art.clone(), moments) };
            Ok(film::shoot(art, fps, options, report)?.map(sheet))
        })
    }

    fn of_pages((reel, pages): (Reel, Pages)) -> Self {
        Self { reel, source: FrameSource::Pages(pages) }
    }

    /// Each has one texture. An SVG's frames are in the order in which they first show.
    pub fn frames(&self) -> &[Frame] {
        &self.reel.frames
    }

    /// An SVG's tags are `once`, and then `loop`, if it has such parts.
    pub fn tags(&self) -> &[Tag] {
        &self.reel.tags
    }

    /// Both as JSON: the program's `index.json`, without the names of files.
    pub fn index(&self) -> String {
        let entries = self.frames().iter().map(|frame| json!({ "name": frame.name }));
        self.reel.index(entries.collect()).to_string()
    }

    /// Bakes the frame at a place among [`Sheet::frames`], with the options that opened the sheet.
    ///
    /// # Errors
    /// If there is no such frame, and as [`fbt`](super::fbt()).
    pub fn fbt(&self, frame: usize, options: &Options) -> Result<Baked<Fbt>> {
        self.art(frame, options).and_then(|(art, options)| art.fbt(&options))
    }

    /// Bakes a frame into a silhouette map.
    ///
    /// # Errors
    /// If there is no such frame, and as [`silmap`](super::silmap()).
    pub fn silmap(&self, frame: usize, options: &Options) -> Result<Baked<Silmap>> {
        self.art(frame, options).and_then(|(art, options)| art.silmap(&options))
    }

    pub(crate) fn art(&self, frame: usize, options: &Options) -> Result<(Art<'_>, Options)> {
        if frame >= self.frames().len() {
            return Err(Error::OutOfRange("the sheet has no frame at that place"));
        }
        Ok(match &self.source {
            FrameSource::Pages(pages) => (Art::Sprite(pages, frame), options.clone()),
            FrameSource::Drawing(input, moments) => {
                (Art::File(input), Options { moment: Some(moments[frame]), ..options.clone() })
            }
        })
    }

    pub(crate) fn reel(&self) -> &Reel {
        &self.reel
    }

    /// None for a frame of a drawing.
    pub(crate) fn pixels_of(&self, frame: usize) -> Option<Bitmap> {
        match &self.source {
            FrameSource::Pages(pages) => Some(pages.pixels_of(frame)),
            FrameSource::Drawing(..) => None,
        }
    }
}

impl std::fmt::Debug for Sheet {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Sheet").field("reel", &self.reel).finish_non_exhaustive()
    }
}
