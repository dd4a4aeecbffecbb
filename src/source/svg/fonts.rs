//! Finds fonts for text, and says which are missing.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use resvg::usvg::fontdb::{Database, Family, Query, Source, Weight};
use resvg::usvg::{Font, FontData, FontFamily, FontKey, FontResolver, FontdbResolver};

use crate::source::Report;

/// Stand-ins for the generic families, most usual first.
const SERIF: &[&str] = &["Times New Roman", "Liberation Serif", "Noto Serif", "DejaVu Serif"];
const SANS: &[&str] = &["Arial", "Helvetica", "Liberation Sans", "Noto Sans", "DejaVu Sans"];
const MONO: &[&str] = &["Courier New", "Liberation Mono", "Noto Sans Mono", "DejaVu Sans Mono"];
/// Stops a loop of symbolic links.
const MAX_FOLDER_DEPTH: u32 = 8;

pub(super) struct Fonts<'a> {
    folders: &'a [PathBuf],
    report: &'a Report,
    /// Loaded on first use: most drawings have no text.
    loaded: OnceLock<(Arc<Database>, FontdbResolver)>,
}

impl<'a> Fonts<'a> {
    pub fn new(folders: &'a [PathBuf], report: &'a Report) -> Self {
        Self { folders, report, loaded: OnceLock::new() }
    }

    fn loaded(&self) -> &(Arc<Database>, FontdbResolver) {
        self.loaded.get_or_init(|| {
            let mut database = Database::new();
            if self.folders.is_empty() {
                database.load_system_fonts();
            }
            self.folders
                .iter()
                .for_each(|folder| load_sorted(&mut database, folder, MAX_FOLDER_DEPTH));
            let names: Vec<String> =
                database.faces().flat_map(|face| &face.families).map(|f| f.0.clone()).collect();
            let pick = |usual: &[&str]| {
                let found = usual
                    .iter()
                    .chain(SANS)
                    .find_map(|name| names.iter().find(|have| have == name));
                found.or(names.first()).cloned().unwrap_or_default()
            };
            database.set_serif_family(pick(SERIF));
            database.set_sans_serif_family(pick(SANS));
            database.set_monospace_family(pick(MONO));
            database.set_cursive_family(pick(SERIF));
            database.set_fantasy_family(pick(SERIF));
            let database = Arc::new(database);
            (database.clone(), FontdbResolver::new(move || database))
        })
    }
}

/// In name order, so that the choice among equal fonts does not depend on the file system.
fn load_sorted(database: &mut Database, path: &Path, depth: u32) {
    let Ok(entries) = std::fs::read_dir(path) else {
        let extension = path.extension().unwrap_or_default();
        if ["ttf", "otf", "ttc", "otc"].iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            // A font that fails to load is reported as missing by the text that wants it.
            _ = database.load_font_file(path);
        }
        return;
    };
    let mut paths: Vec<_> =
        entries.flatten().map(|entry| entry.path()).filter(|_| depth > 0).collect();
    paths.sort();
    paths.iter().for_each(|path| load_sorted(database, path, depth - 1));
}

impl FontResolver for Fonts<'_> {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        let (database, resolver) = self.loaded();
        let is_missing = |family: &FontFamily| match family {
            FontFamily::Named(name) if name != "serif" => {
                let query = Query {
                    families: &[Family::Name(name)],
                    weight: Weight(font.weight()),
                    ..Query::default()
                };
                database.query(&query).is_none()
            }
            _ => false,
        };
        let key = resolver.select_font(font);
        let outcome = if key.is_some() { "another font stands in" } else { "its text is left out" };
        for family in
            font.families().iter().take_while(|family| key.is_none() || is_missing(family))
        {
            self.report.warn(format!(
                "the font {family} is missing, so {outcome}; add it with `Options::font_dirs`"
            ));
        }
        key
    }

    fn select_fallback(&self, character: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        let key = self.loaded().1.select_fallback(character, font, used);
        let (code, outcome) = (
            u32::from(character),
            if key.is_some() { "another font stands in" } else { "it shows as a box" },
        );
        let message = format!(
            "the font has no glyph for {character:?} (U+{code:04X}), so {outcome}; add one with `Options::font_dirs`"
        );
        self.report.warn(message);
        key
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        let (database, resolver) = self.loaded();
        // The resolver numbers faces in the database's order.
        if let Source::File(path) | Source::SharedFile(path, _) =
            &database.faces().nth(key.0 as usize)?.source
        {
            self.report.depend_on(path);
        }
        resolver.load(key)
    }
}
