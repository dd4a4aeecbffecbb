//! From the files and folders that a command names to one item for each texture.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::Parts;
use super::baker::Baker;
use super::item::{Item, Part};
use super::names::{ART, BAKED, is_named};
use super::{Console, Failure, InFile, Outcome, files, frame_index, frames, names, ours};
use crate::Error;
use crate::bake::sprites::{Cutting, SpriteSheet, Tiling};
use crate::bake::symbol_sheet::SymbolSheet;
use crate::bake::{self, Input};
use crate::export::animation::{Tag, Timing};
use crate::guard::spelling::SYMBOLS;
use crate::source::{text, walk};

/// The frames of one sheet. Its timing counts from the first of its items.
pub struct Animation {
    /// The folder of its textures.
    pub place: PathBuf,
    pub items: Range<usize>,
    pub timing: Timing,
}

/// The parts that one file was cut into.
pub struct Sheet {
    /// The folder of their textures.
    pub place: PathBuf,
    pub items: Range<usize>,
}

#[derive(Default)]
pub struct Listing {
    pub items: Vec<Item>,
    pub sheets: Vec<Sheet>,
    pub animations: Vec<Animation>,
    /// The indices of baked frames that were read.
    pub indices: Vec<PathBuf>,
    /// A warning for each of those that could not be used.
    pub faults: Vec<(PathBuf, String)>,
}

impl Listing {
    /// The timing of all the items. A tag keeps its sheet's name where two would clash.
    pub fn timing(&self) -> Timing {
        let mut all = Timing { durations: vec![None; self.items.len()], tags: Vec::new() };
        for Animation { place, items, timing } in &self.animations {
            all.durations[items.clone()].copy_from_slice(&timing.durations);
            for tag in &timing.tags {
                let others = self.animations.iter().filter(|other| other.items != *items);
                let mut rivals = others.flat_map(|other| &other.timing.tags);
                let name = match rivals.any(|rival| rival.name == tag.name) {
                    true => format!("{}/{}", names::Name::of_file(place).whole, tag.name),
                    false => tag.name.clone(),
                };
                let frames = tag.frames.iter().map(|frame| items.start + frame).collect();
                all.tags.push(Tag { name, frames, ..tag.clone() });
            }
        }
        all
    }
}

/// Lists textures as a command's flags ask.
pub struct Lister<'a> {
    pub baker: &'a Baker<'a>,
    pub console: &'a Console,
}

impl Lister<'_> {
    pub fn list(&self, inputs: &[PathBuf]) -> Outcome<Listing> {
        if self.baker.parts.is_given() && inputs.iter().any(|input| files::is_standard(input)) {
            return Err(Failure::Usage(
                "standard input cannot be cut into parts; name a file".into(),
            ));
        }
        if self.baker.parts.frames.is_some() && !matches!(inputs, [only] if !only.is_dir()) {
            return Err(Failure::Usage(
                "--frames describes one image; give just that as the input".into(),
            ));
        }
        let mut listing = Listing::default();
        for input in inputs {
            let before = listing.items.len();
            match input.is_dir() {
                true => self.add_folder(input, walk(input)?, None, &mut listing)?,
                false => self.add(Item::named(input), &mut listing)?,
            }
            if listing.items.len() == before {
                return Err(Failure::Input(format!(
                    "{}: holds no {}SVG or image; check the path",
                    input.display(),
                    if self.baker.takes_baked() { "texture, " } else { "" }
                )));
            }
        }
        Ok(listing)
    }

    /// `found` are files in `folder`, or below it. Those with the extension `also` count too.
    pub fn add_folder(
        &self,
        folder: &Path,
        mut found: Vec<PathBuf>,
        also: Option<&str>,
        listing: &mut Listing,
    ) -> Outcome {
        let mut taken: Vec<&str> = ART.into_iter().chain(also).collect();
        if self.baker.takes_baked() {
            take_baked_frames(folder, &mut found, listing)?;
            taken.extend(BAKED);
        }
        let items = among(folder, found, &taken, self.console);
        items.into_iter().try_for_each(|item| self.add(item, listing))
    }

    /// Adds a file, or its parts. One that was only found in a folder is taken whole if it cannot
    /// be cut.
    pub fn add(&self, item: Item, listing: &mut Listing) -> Outcome {
        let before = listing.items.len();
        if self.baker.parts.is_given() && matches!(item.part, Part::Whole) {
            let input = files::read(&item.file).in_file(&item.file)?;
            let is_drawing = text::is_markup(&input.bytes);
            let is_image =
                !is_drawing && !is_named(&item.file, &BAKED) && !is_named(&item.file, &["toml"]);
            if is_image {
                self.add_sprites(&item, &input, listing)?;
            } else if is_drawing && self.baker.parts.symbols {
                let ids = bake::symbols(&input).in_file(&item.file)?;
                let sheet = (!ids.is_empty()).then(|| Arc::new(SymbolSheet::new(input)));
                for id in ids {
                    let part = Part::Symbol(id.clone(), sheet.clone());
                    let place = PathBuf::from(names::symbol_file(&id));
                    listing.items.push(item.with_part(part, &id, &place));
                }
            } else if item.was_named
                && (self.baker.parts.tiles.is_some() || self.baker.parts.frames.is_some())
            {
                let fault = format!(
                    "only an image can be cut into tiles or frames; for an SVG's parts, use {SYMBOLS}"
                );
                return Err(Error::Input(fault).in_file(&item.file).into());
            }
        }
        match before..listing.items.len() {
            items if items.is_empty() => listing.items.push(item),
            items => listing.sheets.push(Sheet { place: item.place, items }),
        }
        Ok(())
    }

    fn add_sprites(&self, item: &Item, input: &Input, listing: &mut Listing) -> Outcome {
        let Parts { tiles, margin, spacing, frames, animation, .. } = self.baker.parts;
        let (cutting, tags, packed_size) = match (tiles, frames) {
            (&Some(tile), _) => {
                let [margin, spacing] = [margin, spacing].map(|pixels| pixels.unwrap_or(0).into());
                (Cutting::Tiles(Tiling { tile, margin, spacing }), Vec::new(), None)
            }
            (_, Some(json)) => {
                let read = files::read(json).and_then(|text| frames::read(&text.bytes, &item.file));
                let packing = read.in_file(json)?;
                (Cutting::Frames(packing.sprites), packing.tags, packing.size)
            }
            _ if *animation => (Cutting::Animation, Vec::new(), None),
            _ => return Ok(()),
        };
        let opened = SpriteSheet::open(input, &cutting, &self.baker.options).in_file(&item.file)?;
        let Some(mut sheet) = opened.transpose() else { return Ok(()) };
        sheet.dependencies.extend(frames.clone());
        if let Some(size) = packed_size.filter(|&size| size != sheet.value.size()) {
            sheet.warnings.push(format!(
                "the frames were packed for an image of {}x{} pixels, which this is not; check that the two belong together",
                size[0], size[1]
            ));
        }
        let sheet = Arc::new(sheet);
        let first = listing.items.len();
        for (index, sprite) in sheet.value.sprites.iter().enumerate() {
            let part = Part::Sprite(sheet.clone(), index);
            listing.items.push(item.with_part(
                part,
                &sprite.name,
                &names::frame_file(&sprite.name),
            ));
        }
        if tiles.is_none() {
            let durations = sheet.value.sprites.iter().map(|sprite| sprite.duration).collect();
            listing.animations.push(Animation {
                place: item.place.clone(),
                items: first..listing.items.len(),
                timing: Timing { durations, tags },
            });
        }
        Ok(())
    }
}

/// An item for each file that has one of the extensions. `found` are in `folder`, or below it.
pub fn among(
    folder: &Path,
    found: Vec<PathBuf>,
    extensions: &[&str],
    console: &Console,
) -> Vec<Item> {
    let mut items = Vec::new();
    for file in found {
        if is_named(&file, extensions) {
            items.push(Item::whole(&file, file.strip_prefix(folder).unwrap_or(&file)));
        } else if !is_named(&file, &BAKED) && !ours::wrote(&file) {
            let warning = "passed over, as it is not named like an SVG or an image";
            console.warn(&file, &[warning.into()]);
        }
    }
    items
}

/// Lists the textures that an index of frames names, in its order, and takes them out of `found`.
fn take_baked_frames(root: &Path, found: &mut Vec<PathBuf>, listing: &mut Listing) -> Outcome {
    let mut is_taken: HashMap<PathBuf, bool> =
        found.iter().map(|file| (file.clone(), false)).collect();
    for index in found.iter().filter(|file| file.ends_with(frame_index::NAME)) {
        let text = files::read(index).in_file(index)?;
        let folder = index.parent().unwrap_or(Path::new(""));
        let (frames, timing) = match frame_index::read(&text.bytes) {
            Ok(read) => read,
            // With no texture beside it, it is some other file of that name.
            Err(_) if !found.iter().any(|f| f.starts_with(folder) && is_named(f, &BAKED)) => {
                continue;
            }
            Err(cause) => {
                let fault = format!(
                    "it is damaged ({cause}), so the frames lose their order, durations and tags; delete it, and bake the sheet again"
                );
                listing.faults.push((index.clone(), fault));
                listing.indices.push(index.clone());
                is_taken.insert(index.clone(), true);
                continue;
            }
        };
        let sheet = names::Name::of_folder(folder, folder.strip_prefix(root).unwrap_or(folder));
        let first = listing.items.len();
        for frame in frames {
            let file = folder.join(&frame.file);
            let Some(is_taken) = is_taken.get_mut(&file) else {
                let fault =
                    format!("it lists {}, which is gone; bake the sheet again", file.display());
                return Err(Error::Input(fault).in_file(index).into());
            };
            *is_taken = true;
            let name = sheet.of_part(&frame.name);
            listing.items.push(Item { name, ..Item::whole(&file, &frame.file) });
        }
        is_taken.insert(index.clone(), true);
        listing.indices.push(index.clone());
        let items = first..listing.items.len();
        listing.animations.push(Animation { place: folder.into(), items, timing });
    }
    found.retain(|file| !is_taken[file]);
    Ok(())
}
