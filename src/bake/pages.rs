//! The images of a sheet, and the frames on them.

use std::path::{Component, Path, PathBuf};

use crate::bake::tints;
use crate::bake::{Input, Options, picture};
use crate::geometry::Curve;
use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::guard::spelling::FEATURES;
use crate::guard::spelling::TINT_MASK;
use crate::picture::bitmap::Bitmap;
use crate::source::Report;
use crate::source::image::{self, Diagnosis, Hints};
use crate::source::mask::Masked;
use crate::source::sheet::{Frame, Packing, Page, Reel, Sprite, Tiling};
use crate::{Error, Fbt, Result};

/// Images that have been diagnosed once, so that all their parts are treated alike.
pub(crate) struct Pages {
    images: Vec<Bitmap>,
    diagnosis: Diagnosis,
    /// Each frame's image, and its place there.
    sprites: Vec<(usize, Sprite)>,
    /// The edges that were drawn, in the texture coordinates of the image.
    features: Option<Vec<Curve>>,
    /// Whether the image is an animation's frames in a strip, which all have the same features.
    is_strip: bool,
    masked: Option<Masked>,
}

/// A list of frames, and where its pages are.
#[derive(Clone, Copy)]
pub(crate) struct Listed<'a> {
    pub list: &'a Input,
    /// Where the list is, if that is not the file that errors are about.
    pub path: Option<&'a Path>,
    pub files: &'a [(String, Input)],
    /// One of its pages, if the caller started from that.
    pub image: Option<(&'a Path, &'a Input)>,
}

impl Pages {
    pub(super) fn of_tiles(
        input: &Input,
        tiling: Tiling,
        options: &Options,
        report: &Report,
    ) -> Result<(Reel, Self)> {
        let image = decoded(input, options, report)?;
        let mut tiles = tiling.sprites(image.size, report)?;
        tiles.retain(|(_, tile)| tile.pixels(&image).pixels.iter().any(|pixel| pixel.0 != 0));
        if tiles.is_empty() {
            return Err(Error::Input("every tile is clear; check the image".into()));
        }
        let (frames, sprites) = tiles.into_iter().map(|(frame, tile)| (frame, (0, tile))).unzip();
        let pages = Self::new(vec![image], sprites, false, input, options, report)?;
        Ok((Reel { frames, ..Reel::default() }, pages))
    }

    /// None for a still image.
    pub(super) fn of_animation(
        input: &Input,
        options: &Options,
        report: &Report,
    ) -> Result<Option<(Reel, Self)>> {
        let decoded = image::decode_animation(&input.bytes, options.decoding(), report)?;
        let Some((strip, durations)) = decoded else { return Ok(None) };
        let size = Extent([strip.size.width(), strip.size.height() / durations.len() as u32]);
        let frame = |(duration, number): (f64, u32)| {
            let name = number.to_string();
            let sprite = Sprite::plain([0, number * size.height()], size);
            (Frame { name, duration: Some(duration), ..Frame::default() }, (0, sprite))
        };
        let (frames, sprites) = durations.into_iter().zip(0..).map(frame).unzip();
        let images = vec![picture::stored(strip, options, report)];
        let pages = Self::new(images, sprites, true, input, options, report)?;
        Ok(Some((Reel { frames, ..Reel::default() }, pages)))
    }

    pub(super) fn of_list(
        listed: Listed,
        options: &Options,
        report: &Report,
    ) -> Result<(Reel, Self)> {
        let (packing, given) = listed.packing(report)?;
        let mut images: Vec<Bitmap> = Vec::new();
        let mut sprites = Vec::new();
        let mut first_file = None;
        for (number, page) in packing.pages.iter().enumerate() {
            let (input, path) = match given.filter(|given| given.0 == number) {
                Some((_, input)) => (input.clone(), None),
                None => {
                    listed.file(&page.image, report).map(|(input, path)| (input, Some(path)))?
                }
            };
            images.push(named(page_image(page, &input, options, report), path.as_deref())?);
            limits::FRAME_PIXELS.check(images.iter().map(|one| one.size.count() as u64).sum())?;
            sprites.extend(page.sprites.iter().map(|(_, sprite)| (number, sprite.clone())));
            first_file.get_or_insert(input);
        }
        let file = first_file.as_ref().unwrap_or(listed.list);
        let pages = Self::new(images, sprites, false, file, options, report)?;
        Ok((packing.reel(report), pages))
    }

    /// `file` holds the first of the images, of which there is at least one.
    fn new(
        images: Vec<Bitmap>,
        sprites: Vec<(usize, Sprite)>,
        is_strip: bool,
        file: &Input,
        options: &Options,
        report: &Report,
    ) -> Result<Self> {
        limits::SPRITES.check(sprites.len() as u64)?;
        // A trimmed frame is baked at its whole size.
        let sizes = sprites.iter().map(|(_, sprite)| sprite.untrimmed);
        limits::FRAME_PIXELS.check(sizes.clone().map(|size| size.count() as u64).sum())?;
        let over_one = [(FEATURES, &options.features), (TINT_MASK, &options.tint_mask)];
        if let Some((option, _)) = over_one.iter().find(|own| own.1.is_some() && images.len() > 1) {
            return Err(Error::Input(format!(
                "{option} is drawn over one image, and the sheet has {}; pack it as one page",
                images.len()
            )));
        }
        let drawn_over = sizes.clone().next().filter(|_| is_strip).unwrap_or(images[0].size);
        let features = picture::features(drawn_over, options, report)?;
        let masked = tints::masked(&images[0], options, report)?;
        let part_side = sizes.map(Extent::longer).max();
        let diagnosis =
            Diagnosis::of(&images[0], &Hints { part_side, ..options.hints(&file.bytes)? });
        report.diagnose(&diagnosis);
        Ok(Self { images, diagnosis, sprites, features, masked, is_strip })
    }

    pub(super) fn pixels_of(&self, frame: usize) -> Bitmap {
        let (image, sprite) = &self.sprites[frame];
        sprite.pixels(&self.images[*image])
    }

    pub(super) fn bake(&self, frame: usize, options: &Options, report: &Report) -> Result<Fbt> {
        let (image, sprite) = &self.sprites[frame];
        let drawn = self.features.as_ref().map(|all| match self.is_strip {
            true => all.clone(),
            false => sprite.curves(all, self.images[*image].size),
        });
        let masked = self.masked.as_ref().map(|all| all.cut(|weights| sprite.pixels(weights)));
        picture::from_pixels(
            self.pixels_of(frame),
            &self.diagnosis,
            picture::Overlays { drawn, masked },
            options,
            report,
        )
    }
}

fn decoded(input: &Input, options: &Options, report: &Report) -> Result<Bitmap> {
    let straight = image::decode_straight(&input.bytes, options.decoding(), report)?;
    Ok(picture::stored(straight, options, report))
}

fn page_image(page: &Page, input: &Input, options: &Options, report: &Report) -> Result<Bitmap> {
    let premultiplied = options.premultiplied || page.is_premultiplied;
    let image = decoded(input, &Options { premultiplied, ..options.clone() }, report)?;
    page.sprites.iter().try_for_each(|(frame, sprite)| sprite.check(&frame.name, image.size))?;
    if let Some(Extent([width, height])) = page.size.filter(|&size| size != image.size) {
        report.warn(format!(
            "the frames were packed for an image of {width}x{height} pixels, which this is not; check that the two belong together"
        ));
    }
    Ok(image)
}

/// Names the file in any error, if it has a name.
fn named<T>(outcome: Result<T>, path: Option<&Path>) -> Result<T> {
    outcome.map_err(|cause| match path {
        Some(path) => cause.in_file(path),
        None => cause,
    })
}

/// The last part of a path from any system.
fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

impl<'a> Listed<'a> {
    /// The pages that are wanted, and the one whose image is at hand whatever the list calls it.
    fn packing(self, report: &Report) -> Result<(Packing, Option<(usize, &'a Input)>)> {
        self.path.into_iter().for_each(|path| report.depend_on(path));
        let mut packing = named(Packing::read(&self.list.bytes, report), self.path)?;
        let mut given = None;
        if let Some((path, image)) = self.image {
            let page = named(page_called(path, &packing), self.path)?;
            given = Some((page, image));
            if packing.stands_alone(page) {
                if packing.pages.len() > 1 || !packing.related.is_empty() {
                    report.note(
                        "it is one page of several; give the list as the input to bake them all",
                    );
                }
                packing.keep_only(page);
                return Ok((packing, Some((0, image))));
            }
        } else if let ([_], [(_, only)]) = (&packing.pages[..], self.files) {
            given = Some((0, only));
        }
        for name in std::mem::take(&mut packing.related) {
            match self.file(&name, report) {
                Ok((list, path)) => {
                    packing.join(named(Packing::read(&list.bytes, report), Some(&path))?)
                }
                Err(cause) => report.warn(format!("a page of the sheet is left out: {cause}")),
            }
        }
        Ok((packing, given))
    }

    /// A file that the list names, and what errors call it. It is in the list's folder, or below it.
    fn file(self, name: &str, report: &Report) -> Result<(Input, PathBuf)> {
        let is_it = |(own, _): &&(String, Input)| file_name(own) == file_name(name);
        let exact = self.files.iter().find(|(own, _)| own == name);
        if let Some((_, input)) = exact.or_else(|| self.files.iter().find(is_it)) {
            return Ok((input.clone(), name.into()));
        }
        let Some(folder) = self.list.folder.as_ref().filter(|_| !name.is_empty()) else {
            return Err(Error::Input(format!("the list needs its file {name:?}; give that too")));
        };
        let stated = PathBuf::from(name.replace('\\', "/"));
        let is_below = stated.components().all(|part| matches!(part, Component::Normal(_)));
        let path = Some(folder.join(stated)).filter(|path| is_below && path.exists());
        let path = path.unwrap_or_else(|| folder.join(file_name(name)));
        report.depend_on(&path);
        Ok((named(Input::open(&path), Some(&path))?, path))
    }
}

/// A lone page is the image, whatever the list calls it.
fn page_called(image: &Path, packing: &Packing) -> Result<usize> {
    let count = packing.pages.len();
    let is_it =
        |page: &Page| count == 1 || image.file_name() == Some(file_name(&page.image).as_ref());
    packing.pages.iter().position(is_it).ok_or_else(|| {
        Error::Input(format!(
            "none of its {count} pages is called {}; give one of its own images",
            image.display()
        ))
    })
}
