//! What one texture is made from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::names;
use crate::bake::symbol_sheet::SymbolSheet;
use crate::bake::{Baked, Sheet};

/// Which part of a file a texture is.
pub enum Part {
    Whole,
    /// By its id, with the sheet if all its symbols are baked.
    Symbol(String, Option<Arc<SymbolSheet>>),
    Sprite(Arc<Baked<Sheet>>, usize),
}

pub struct Item {
    pub file: PathBuf,
    pub part: Part,
    /// Where its texture goes in an output folder, without an extension.
    pub place: PathBuf,
    pub name: names::Name,
    /// Whether it was given by name, and not found in a folder.
    pub was_named: bool,
}

impl Item {
    /// `FILE.svg#ID` is a symbol, unless a file is really called so.
    pub fn named(input: &Path) -> Self {
        let split = input.to_str().and_then(|name| name.rsplit_once('#'));
        match split.filter(|(file, _)| !input.exists() && Path::new(file).is_file()) {
            Some((file, id)) => Self {
                file: file.into(),
                part: Part::Symbol(id.into(), None),
                place: names::symbol_file(id).into(),
                name: names::Name { stem: id.into(), ..names::Name::of_file(input) },
                was_named: true,
            },
            None => {
                let place = input.file_name().map_or(input, Path::new);
                Self { was_named: true, ..Self::whole(input, place) }
            }
        }
    }

    pub fn whole(file: &Path, place: &Path) -> Self {
        let (place, name) = (place.with_extension(""), names::Name::of_found(file, place));
        Self { file: file.into(), part: Part::Whole, place, name, was_named: false }
    }

    /// One part of this, in a folder of its name.
    pub fn with_part(&self, part: Part, name: &str, place: &Path) -> Self {
        let (place, name) = (self.place.join(place), self.name.of_part(name));
        Self { file: self.file.clone(), part, place, name, was_named: self.was_named }
    }

    /// What messages call it.
    pub fn label(&self) -> String {
        match self.part {
            Part::Whole => self.file.display().to_string(),
            _ => format!("{}#{}", self.file.display(), self.name.stem),
        }
    }
}
