//! From the files and folders that a command names to one item for each texture.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::Parts;
use super::baker::Baker;
use super::item::{Item, Part};
use super::names::{ART, BAKED, LISTS, is_named};
use super::{Console, Failure, InFile, Outcome, files, frame_index, names, ours};
use crate::Error;
use crate::bake::sheet::Listed;
use crate::bake::symbol_sheet::SymbolSheet;
use crate::bake::{self, Baked, Cutting, Input};
use crate::guard::spelling::SYMBOLS;
use crate::source::sheet::{self, Frame, Reel, Tag, Tiling};
use crate::source::{text, walk};

/// The frames of one sheet. Its reel counts from the first of its items.
pub struct Animation {
    /// The folder of its textures.
    pub place: PathBuf,
    pub items: Range<usize>,
    pub reel: Reel,
}

/// The parts that one file was cut into.
pub struct CutFile {
    /// The folder of their textures.
    pub place: PathBuf,
    pub items: Range<usize>,
}

#[derive(Default)]
pub struct Listing {
    pub items: Vec<Item>,
    pub sheets: Vec<CutFile>,
    pub animations: Vec<Animation>,
    /// The indices of baked frames that were read.
    pub indices: Vec<PathBuf>,
    /// A warning for each of those that could not be used.
    pub faults: Vec<(PathBuf, String)>,
}

impl Listing {
    /// The reel of all the items. A tag keeps its sheet's name where two would clash.
    pub fn reel(&self) -> Reel {
        let mut all = Reel { frames: vec![Frame::default(); self.items.len()], ..Reel::default() };
        for Animation { place, items, reel } in &self.animations {
            all.frames[items.clone()].clone_from_slice(&reel.frames);
            for tag in &reel.tags {
                let others = self.animations.iter().filter(|other| other.items != *items);
                let mut rivals = others.flat_map(|other| &other.reel.tags);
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
        let may_be_list = item.was_named && is_named(&item.file, &LISTS);
        if (self.baker.parts.is_given() || may_be_list) && matches!(item.part, Part::Whole) {
            let input = files::read(&item.file).in_file(&item.file)?;
            if self.baker.parts.symbols && text::is_markup(&input.bytes) {
                add_symbols(&item, input, listing)?;
            } else if let Some(sheet) = self.cut(&item, &input, may_be_list)? {
                self.add_frames(&item, sheet, listing);
            }
        }
        match before..listing.items.len() {
            items if items.is_empty() => listing.items.push(item),
            items => listing.sheets.push(CutFile { place: item.place, items }),
        }
        Ok(())
    }

    /// None if the flags leave the file whole.
    fn cut(
        &self,
        item: &Item,
        input: &Input,
        may_be_list: bool,
    ) -> Outcome<Option<Baked<bake::Sheet>>> {
        let Parts { tiles, margin, spacing, frames, animation, fps, .. } = self.baker.parts;
        let options = &self.baker.options;
        let is_art = !is_named(&item.file, &BAKED) && !is_named(&item.file, &["toml"]);
        let is_image = is_art && !text::is_markup(&input.bytes);
        let sheet = match (tiles, frames) {
            _ if may_be_list && sheet::is_list(&input.bytes) => {
                let listed = Listed { list: input, path: None, files: &[], image: None };
                bake::Sheet::of_list(listed, options).map(Some)
            }
            (&Some(tile), _) if is_image => {
                let [margin, spacing] = [margin, spacing].map(|pixels| pixels.unwrap_or(0).into());
                bake::Sheet::of_tiles(input, Tiling { tile, margin, spacing }, options).map(Some)
            }
            (_, Some(path)) if is_image => {
                let list = &files::read(path).in_file(path)?;
                let image = Some((&*item.file, input));
                let listed = Listed { list, path: Some(path), files: &[], image };
                match bake::Sheet::of_list(listed, options) {
                    Err(named @ Error::InFile { .. }) => return Err(named.into()),
                    other => other.map(Some),
                }
            }
            (Some(_), _) | (_, Some(_)) if item.was_named => Err(Error::Input(format!(
                "only an image can be cut into tiles or frames; for an SVG's parts, use {SYMBOLS}"
            ))),
            _ if *animation && is_art => {
                let fps = fps.unwrap_or(Cutting::default().fps);
                bake::Sheet::of_animation(input, fps, options).map(Baked::transpose)
            }
            _ => Ok(None),
        };
        Ok(sheet.in_file(&item.file)?)
    }

    fn add_frames(&self, item: &Item, sheet: Baked<bake::Sheet>, listing: &mut Listing) {
        files::protect(&sheet.dependencies);
        let sheet = Arc::new(sheet);
        let first = listing.items.len();
        for (index, Frame { name, .. }) in sheet.value.frames().iter().enumerate() {
            let part = Part::Sprite(sheet.clone(), index);
            listing.items.push(item.with_part(part, name, &names::frame_file(name)));
        }
        if self.baker.parts.tiles.is_none() {
            listing.animations.push(Animation {
                place: item.place.clone(),
                items: first..listing.items.len(),
                reel: sheet.value.reel().clone(),
            });
        }
    }
}

fn add_symbols(item: &Item, input: Input, listing: &mut Listing) -> Outcome {
    let ids = bake::symbols(&input).in_file(&item.file)?;
    let sheet = (!ids.is_empty()).then(|| Arc::new(SymbolSheet::new(input)));
    for id in ids {
        let part = Part::Symbol(id.clone(), sheet.clone());
        let place = PathBuf::from(names::symbol_file(&id));
        listing.items.push(item.with_part(part, &id, &place));
    }
    Ok(())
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
        let (reel, files) = match frame_index::read(&text.bytes) {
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
        for (frame, place) in reel.frames.iter().zip(&files) {
            let file = folder.join(place);
            let Some(is_taken) = is_taken.get_mut(&file) else {
                let fault =
                    format!("it lists {}, which is gone; bake the sheet again", file.display());
                return Err(Error::Input(fault).in_file(index).into());
            };
            *is_taken = true;
            let name = sheet.of_part(&frame.name);
            listing.items.push(Item { name, ..Item::whole(&file, place) });
        }
        is_taken.insert(index.clone(), true);
        listing.indices.push(index.clone());
        let items = first..listing.items.len();
        listing.animations.push(Animation { place: folder.into(), items, reel });
    }
    found.retain(|file| !is_taken[file]);
    Ok(())
}
