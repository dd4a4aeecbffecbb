//! Finds fonts for text, and says which are missing.

mod synthesis;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use resvg::usvg::fontdb::{Database, FaceInfo, Family, ID, Query, Source, Style, Weight};
use resvg::usvg::{Font, FontData, FontFamily, FontKey, FontResolver, FontStyle, FontdbResolver};
use skrifa::instance::{LocationRef, Size};
use skrifa::raw::TableProvider;
use skrifa::{FontRef, MetadataProvider, Tag};

use crate::container::read_file;
use crate::guard::spelling::FONT_DIR;
use crate::source::Report;
use synthesis::Synthesis;

/// Stand-ins for the generic families, most usual first.
const SERIF: &[&str] = &["Times New Roman", "Liberation Serif", "Noto Serif", "DejaVu Serif"];
const SANS: &[&str] = &["Arial", "Helvetica", "Liberation Sans", "Noto Sans", "DejaVu Sans"];
const MONO: &[&str] = &["Courier New", "Liberation Mono", "Noto Sans Mono", "DejaVu Sans Mono"];
/// Families with the same metrics, any of which does for another.
const ALIKE: [&[&str]; 3] = [
    &["Arial", "Helvetica", "Liberation Sans", "Arimo", "ArialMT"],
    &["Times New Roman", "Times", "Liberation Serif", "Tinos", "Times-Roman"],
    &["Courier New", "Courier", "Liberation Mono", "Cousine"],
];
/// Stops a loop of symbolic links.
const MAX_FOLDER_DEPTH: u32 = 8;
/// Weights from this up are bold.
const LEAST_BOLD: u16 = 600;
/// The keys of synthesised faces start here, after those of the database.
const FIRST_SYNTHETIC: u64 = 1 << 32;
/// Axes that no font has. Text that sets one to 1 forbids that synthesis.
pub(crate) const NO_BOLD: &str = "NOBO";
pub(crate) const NO_SLANT: &str = "NOSL";

/// A `@font-face` rule.
#[derive(Default)]
pub(crate) struct FontFace {
    pub family: String,
    pub weight: Option<u16>,
    pub is_italic: bool,
    pub bytes: Option<Vec<u8>>,
    /// Installed families that do if there are no bytes.
    pub local_names: Vec<String>,
}

impl FontFace {
    /// Adds the face under the rule's own name.
    fn load(self, database: &mut Database) {
        let mut own = Database::new();
        self.bytes.iter().for_each(|bytes| load_bytes(&mut own, bytes));
        let is_local =
            |face: &&FaceInfo| {
                face.families.iter().map(|family| &family.0).chain([&face.post_script_name]).any(
                    |name| self.local_names.iter().any(|local| local.eq_ignore_ascii_case(name)),
                )
            };
        // A family's name alone is that of its regular face.
        let oddness = |face: &&FaceInfo| {
            (
                face.style != Style::Normal,
                face.stretch.to_number().abs_diff(5),
                face.weight.0.abs_diff(Weight::NORMAL.0),
            )
        };
        let local = || database.faces().filter(is_local).min_by_key(oddness);
        let Some(mut face) = own.faces().next().or_else(local).cloned() else {
            return;
        };
        face.families.truncate(1);
        face.families.iter_mut().for_each(|family| family.0.clone_from(&self.family));
        face.weight = self.weight.map_or(Weight::NORMAL, Weight);
        face.style = if self.is_italic { Style::Italic } else { Style::Normal };
        database.push_face_info(face);
    }
}

/// Adds the faces of a font file, if it is one.
fn load_bytes(database: &mut Database, bytes: &[u8]) {
    unpacked(bytes).into_iter().for_each(|bytes| database.load_font_data(bytes));
}

/// A font file without WOFF's compression.
fn unpacked(bytes: &[u8]) -> Option<Vec<u8>> {
    match bytes.get(..4) {
        Some(b"wOF2") => wuff::decompress_woff2(bytes).ok(),
        Some(b"wOFF") => wuff::decompress_woff1(bytes).ok(),
        _ => Some(bytes.to_vec()),
    }
}

/// Adds the system's fonts. Under WASI only the host knows them: it lists a file or folder a line.
fn load_installed(database: &mut Database) {
    if !cfg!(target_os = "wasi") {
        return database.load_system_fonts();
    }
    for path in std::env::var("CRISPTEX_FONTS").unwrap_or_default().lines().map(Path::new) {
        match std::fs::read(path) {
            Ok(bytes) => load_bytes(database, &bytes),
            Err(_) => load_sorted(database, path, MAX_FOLDER_DEPTH, &mut Vec::new()),
        }
    }
}

/// The heights that a font gives a line of text.
#[derive(Clone, Copy, Default)]
pub(crate) struct LineMetrics {
    pub ascent: f64,
    pub descent: f64,
    pub gap: f64,
}

/// A face that is made from another.
struct Synthetic {
    source: FontKey,
    synthesis: Synthesis,
    data: FontData,
}

pub(crate) struct Fonts<'a> {
    folders: &'a [PathBuf],
    files: &'a [Arc<[u8]>],
    report: &'a Report,
    faces: Mutex<Vec<FontFace>>,
    synthetic: Mutex<Vec<Synthetic>>,
    /// The file of each face that was unpacked into memory, where the database does not know it.
    unpacked: OnceLock<Vec<(ID, PathBuf)>>,
    /// Loaded on first use: most drawings have no text.
    loaded: OnceLock<(Arc<Database>, FontdbResolver)>,
}

impl<'a> Fonts<'a> {
    pub fn new(folders: &'a [PathBuf], files: &'a [Arc<[u8]>], report: &'a Report) -> Self {
        Self {
            folders,
            files,
            report,
            faces: Mutex::default(),
            synthetic: Mutex::default(),
            unpacked: OnceLock::new(),
            loaded: OnceLock::new(),
        }
    }

    /// It counts only if no text has been laid out yet.
    pub fn add_face(&self, face: FontFace) {
        self.faces.lock().unwrap_or_else(PoisonError::into_inner).push(face);
    }

    /// In ems.
    pub fn line_metrics(&self, key: FontKey) -> Option<LineMetrics> {
        self.with_face(key, |face, _| {
            let own = face.metrics(Size::unscaled(), LocationRef::default());
            let [ascent, descent, gap] = [own.ascent, -own.descent, own.leading]
                .map(|units| f64::from(units) / f64::from(own.units_per_em.max(1)));
            Some(LineMetrics { ascent, descent, gap })
        })
    }

    pub fn has_small_capitals(&self, key: FontKey) -> bool {
        let has_feature = |face: &FontRef, _: &FaceInfo| {
            let features = face.gsub().ok()?.feature_list().ok()?;
            Some(
                features.feature_records().iter().any(|own| own.feature_tag() == Tag::new(b"smcp")),
            )
        };
        self.with_face(key, has_feature) == Some(true)
    }

    /// Reads a face, or the one that it was made from.
    fn with_face<T>(
        &self,
        key: FontKey,
        read: impl FnOnce(&FontRef, &FaceInfo) -> Option<T>,
    ) -> Option<T> {
        let database = &self.loaded().0;
        let info = database.faces().nth(self.source_of(key).0 as usize)?;
        database.with_face_data(info.id, |data, index| {
            read(&FontRef::from_index(data, index).ok()?, info)
        })?
    }

    fn synthetic(&self) -> MutexGuard<'_, Vec<Synthetic>> {
        self.synthetic.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn source_of(&self, key: FontKey) -> FontKey {
        key.0
            .checked_sub(FIRST_SYNTHETIC)
            .map_or(key, |place| self.synthetic()[place as usize].source)
    }

    /// A face with the weight and the slant that a font asks for, made from one that may lack them.
    fn styled(&self, source: FontKey, font: &Font) -> FontKey {
        let make = |face: &FontRef, info: &FaceInfo| {
            let synthesis = lacking(face, info, font)?;
            let mut made = self.synthetic();
            let known =
                made.iter().position(|own| own.source == source && own.synthesis == synthesis);
            if known.is_none() {
                let data = FontData::new(synthesis.applied_to(face)?, 0);
                made.push(Synthetic { source, synthesis, data });
            }
            Some(FontKey(FIRST_SYNTHETIC + known.unwrap_or(made.len() - 1) as u64))
        };
        self.with_face(source, make).unwrap_or(source)
    }

    /// The face of each family in a font's list that there is, in order.
    fn listed(&self, font: &Font) -> Vec<ID> {
        let database = &self.loaded().0;
        let spelled = |name: &str| {
            database
                .faces()
                .flat_map(|face| &face.families)
                .map(|family| &*family.0)
                .find(|have| have.eq_ignore_ascii_case(name))
        };
        let face = |family: &FontFamily| {
            let family = match family {
                FontFamily::Named(name) if ["serif", "ui-serif"].contains(&&**name) => {
                    Family::Serif
                }
                FontFamily::Named(name) if ["system-ui", "ui-sans-serif"].contains(&&**name) => {
                    Family::SansSerif
                }
                FontFamily::Named(name) if name == "ui-monospace" => Family::Monospace,
                FontFamily::Named(name) => {
                    let alike = ALIKE
                        .into_iter()
                        .filter(|names| names.iter().any(|known| known.eq_ignore_ascii_case(name)));
                    Family::Name(
                        [&**name].iter().chain(alike.flatten()).find_map(|name| spelled(name))?,
                    )
                }
                FontFamily::SansSerif => Family::SansSerif,
                FontFamily::Monospace => Family::Monospace,
                _ => Family::Serif,
            };
            database.query(&Query {
                families: &[family],
                weight: Weight(font.weight()),
                stretch: font.stretch().into(),
                style: font.style().into(),
            })
        };
        font.families().iter().filter_map(face).collect()
    }

    /// The resolver numbers faces in the database's order.
    fn key(&self, id: ID) -> Option<FontKey> {
        self.loaded().0.faces().position(|face| face.id == id).map(|i| FontKey(i as u64))
    }

    fn loaded(&self) -> &(Arc<Database>, FontdbResolver) {
        self.loaded.get_or_init(|| {
            let mut database = Database::new();
            if self.folders.is_empty() && self.files.is_empty() {
                load_installed(&mut database);
            }
            for (bytes, number) in self.files.iter().zip(1..) {
                let before = database.len();
                load_bytes(&mut database, bytes);
                if database.len() == before {
                    self.report.warn(format!(
                        "font {number} of those given cannot be read; give a TrueType, OpenType or WOFF file"
                    ));
                }
            }
            let mut unpacked = Vec::new();
            for folder in self.folders {
                load_sorted(&mut database, folder, MAX_FOLDER_DEPTH, &mut unpacked);
            }
            self.unpacked.get_or_init(|| unpacked);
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
            let faces =
                std::mem::take(&mut *self.faces.lock().unwrap_or_else(PoisonError::into_inner));
            faces.into_iter().for_each(|face| face.load(&mut database));
            let database = Arc::new(database);
            (database.clone(), FontdbResolver::new(move || database))
        })
    }
}

/// What a font asks for that a face neither is nor has an axis for. None if that is nothing.
fn lacking(face: &FontRef, info: &FaceInfo, font: &Font) -> Option<Synthesis> {
    let has_axis = |name: &[u8; 4]| face.axes().get_by_tag(Tag::new(name)).is_some();
    let forbids = |axis: &str| {
        font.variations().iter().any(|own| own.tag == axis.as_bytes() && own.value == 1.0)
    };
    // A `@font-face` may describe its file as other than it is.
    let own = face.attributes();
    let is_light = info.weight.0 < LEAST_BOLD && own.weight.value() < LEAST_BOLD.into();
    let is_upright = info.style == Style::Normal && own.style == skrifa::attribute::Style::Normal;
    let wants_slant = match font.style() {
        FontStyle::Normal => false,
        FontStyle::Italic => !has_axis(b"ital"),
        FontStyle::Oblique => !has_axis(b"slnt"),
    };
    let is_bold =
        font.weight() >= LEAST_BOLD && is_light && !has_axis(b"wght") && !forbids(NO_BOLD);
    let is_slanted = wants_slant && is_upright && !forbids(NO_SLANT);
    let is_coloured = [b"COLR", b"SVG ", b"CBDT", b"sbix"]
        .iter()
        .any(|tag| face.table_data(Tag::new(tag)).is_some());
    let variations = font.variations().iter().filter(|own| has_axis(&own.tag));
    let variations = variations.map(|own| (Tag::new(&own.tag), own.value)).collect();
    ((is_bold || is_slanted) && !is_coloured).then_some(Synthesis {
        is_bold,
        is_slanted,
        variations,
    })
}

/// In name order, so that the choice among equal fonts does not depend on the file system.
fn load_sorted(
    database: &mut Database,
    path: &Path,
    depth: u32,
    unpacked_files: &mut Vec<(ID, PathBuf)>,
) {
    let Ok(entries) = std::fs::read_dir(path) else {
        let extension = path.extension().unwrap_or_default();
        let is_among = |all: &[&str]| all.iter().any(|known| extension.eq_ignore_ascii_case(known));
        // A font that fails to load is reported as missing by the text that wants it.
        if is_among(&["ttf", "otf", "ttc", "otc"]) {
            _ = database.load_font_file(path);
        } else if is_among(&["woff", "woff2"])
            && let Some(bytes) = read_file(path).ok().and_then(|bytes| unpacked(&bytes))
        {
            let faces = database.load_font_source(Source::Binary(Arc::new(bytes)));
            unpacked_files.extend(faces.into_iter().map(|face| (face, path.into())));
        }
        return;
    };
    let mut paths: Vec<_> =
        entries.flatten().map(|entry| entry.path()).filter(|_| depth > 0).collect();
    paths.sort();
    paths.iter().for_each(|path| load_sorted(database, path, depth - 1, unpacked_files));
}

impl FontResolver for Fonts<'_> {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        if let Some(&id) = self.listed(font).first() {
            return self.key(id).map(|key| self.styled(key, font));
        }
        let key = self.loaded().1.select_font(font);
        let outcome = if key.is_some() { "another font stands in" } else { "its text is left out" };
        for family in font.families() {
            self.report.warn(format!(
                "the font {family} is missing, so {outcome}; add it with {FONT_DIR}"
            ));
        }
        key.map(|key| self.styled(key, font))
    }

    fn select_fallback(&self, character: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        let used: &Vec<FontKey> = &used.iter().map(|&key| self.source_of(key)).collect();
        let has_glyph = |data: &[u8], index| {
            FontRef::from_index(data, index)
                .is_ok_and(|face| face.charmap().map(character).is_some())
        };
        let listed = self
            .listed(font)
            .into_iter()
            .filter(|&id| self.loaded().0.with_face_data(id, has_glyph) == Some(true));
        if let Some(key) = listed.filter_map(|id| self.key(id)).find(|key| !used.contains(key)) {
            return Some(self.styled(key, font));
        }
        let key = self.loaded().1.select_fallback(character, font, used);
        let (code, outcome) = (
            u32::from(character),
            if key.is_some() { "another font stands in" } else { "it shows as a box" },
        );
        let message = format!(
            "the font has no glyph for {character:?} (U+{code:04X}), so {outcome}; add one with {FONT_DIR}"
        );
        self.report.warn(message);
        key.map(|key| self.styled(key, font))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        let (database, resolver) = self.loaded();
        let face = database.faces().nth(self.source_of(key).0 as usize)?;
        if let Source::File(path) = &face.source {
            self.report.depend_on(path);
        }
        let unpacked = self.unpacked.get().into_iter().flatten();
        unpacked.filter(|own| own.0 == face.id).for_each(|own| self.report.depend_on(&own.1));
        match key.0.checked_sub(FIRST_SYNTHETIC) {
            Some(place) => Some(self.synthetic()[place as usize].data.clone()),
            None => resolver.load(key),
        }
    }
}
