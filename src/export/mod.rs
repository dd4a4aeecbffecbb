//! Data, shaders and glue for engines, the web viewer, and SVG.
//!
//! A build script can go from an SVG to an engine's files:
//!
//! ```
//! use crisptex::AnyTexture;
//! use crisptex::bake::{self, Input};
//! use crisptex::export::{self, Options, Target};
//!
//! let sign = bake::fbt(&Input::open("testdata/art/stop-sign.svg")?, &Default::default())?.value;
//! let made = export::files([("sign".into(), AnyTexture::Fbt(sign))], &Options::new(Target::Wgsl))?;
//! let names: Vec<&str> = made.files.iter().map(|file| &*file.name).collect();
//! assert_eq!(names, ["sign.wgsl", "sign.json", "sign.data.ktx2", "sign.sheet.ktx2"]);
//! # Ok::<(), crisptex::Error>(())
//! ```

pub(crate) mod entries;
mod escape;
mod glue;
mod index;
mod ktx;
pub(crate) mod materials;
mod scripts;
mod svg;
#[cfg(test)]
mod tests;
mod viewer;

pub use crate::gpu::{Alpha, SheetFormat};
use crate::picture::bitmap::Bitmap;
pub use glue::Target;
pub use svg::svg;

use crate::gpu::{self, Atlas};
use crate::{AnyTexture, Encoding, Error, Result};
use glue::Glue;
pub(crate) use glue::SHARED_FILE;

/// The choices of an export.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The engine or shading language.
    pub target: Target,
    /// What the files are called. By default it is the texture's name, or `atlas` for several.
    pub name: Option<String>,
    /// By default [`SheetFormat::Srgb8`] for three.js, unless a texture holds data, and else
    /// [`SheetFormat::Rgba16f`]. Godot, Bevy and Unity take only the latter.
    pub sheet: Option<SheetFormat>,
    /// How the materials treat alpha. By default, as each texture needs.
    pub alpha: Option<Alpha>,
    /// As [`gpu::Options::exact`].
    pub exact: bool,
    pub(crate) reel: crate::source::sheet::Reel,
    /// One for each texture, or none.
    pub(crate) labels: Vec<Label>,
    pub(crate) apart: Apart,
}

/// What else a texture is known by.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    /// A name that no other texture can change, with `/` between its folders.
    pub path: String,
    pub aliases: Vec<String>,
    /// The numbered Godot materials that it had in an earlier export, and those that it gets now.
    pub kept_materials: Vec<String>,
    pub numbered_materials: Vec<String>,
}

/// Which files have the target in their names, since another target has the plain ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Apart {
    No,
    /// With the index.
    Pictures,
    Wholly,
}

impl Options {
    /// The defaults for a target.
    pub fn new(target: Target) -> Self {
        Self {
            target,
            name: None,
            sheet: None,
            alpha: None,
            exact: false,
            reel: Default::default(),
            labels: Vec::new(),
            apart: Apart::No,
        }
    }

    /// What an export of textures with these names is called.
    pub(crate) fn own_name<'a>(&'a self, names: &'a [String]) -> &'a str {
        self.name.as_deref().unwrap_or(if let [only] = names { only } else { "atlas" })
    }

    /// How the names of the shaders and the glue start.
    pub(crate) fn stem(&self, names: &[String]) -> String {
        let name = escape::safe_name(self.own_name(names));
        if self.apart == Apart::Wholly { format!("{name}_{}", self.target.name()) } else { name }
    }

    /// The name of a file that every target has.
    fn common_file(&self, names: &[String], ending: &str) -> String {
        let name = escape::safe_name(self.own_name(names));
        match self.apart {
            Apart::No => format!("{name}.{ending}"),
            _ => format!("{name}.{}.{ending}", self.target.name()),
        }
    }

    pub(crate) fn index_name(&self, names: &[String]) -> String {
        self.common_file(names, "json")
    }

    /// The file name of the `data` or the `sheet`.
    fn picture_name(&self, names: &[String], part: &str) -> String {
        match self.target {
            // No importer touches such a file, and no other target has one.
            Target::Unity => format!("{}.{part}.ktx2.bytes", self.stem(names)),
            _ => self.common_file(names, &format!("{part}.ktx2")),
        }
    }

    fn labels(&self, names: &[String]) -> Vec<Label> {
        let stem = self.stem(names);
        let plain = |(id, name): (usize, &String)| Label {
            path: name.clone(),
            aliases: Vec::new(),
            kept_materials: Vec::new(),
            numbered_materials: vec![materials::numbered(&stem, names.len(), id, name)],
        };
        match self.labels.is_empty() {
            true => names.iter().enumerate().map(plain).collect(),
            false => self.labels.clone(),
        }
    }
}

/// One file of an export.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct File {
    /// A plain name, with no folder. The files refer to each other by these.
    pub name: String,
    /// The contents.
    pub bytes: Vec<u8>,
}

/// The result of an export.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// They belong in one folder.
    pub files: Vec<File>,
    /// Whatever may keep a GPU from drawing them.
    pub warnings: Vec<String>,
    /// What the textures take on a GPU.
    pub gpu_bytes: usize,
}

/// Packs named textures of any formats into one atlas, with the shader and glue of a target.
///
/// # Errors
/// If two textures have one name, one is a plain image, or the atlas is past a limit.
pub fn files(
    textures: impl IntoIterator<Item = (String, AnyTexture)>,
    options: &Options,
) -> Result<Export> {
    let (names, textures): (Vec<String>, Vec<AnyTexture>) = textures.into_iter().unzip();
    let mut seen = std::collections::HashSet::new();
    if let Some(name) = names.iter().find(|name| !seen.insert(*name)) {
        return Err(Error::Input(format!("two textures are called {name}; rename one of them")));
    }
    let sheet = options.target.sheet_format(options.sheet)?;
    let mut atlas = Atlas::new(textures, &gpu::Options { sheet, exact: options.exact })?;
    // Godot rounds RGBA32F to half floats on a GPU that cannot filter it, whatever filter is asked for.
    let is_split = options.target == Target::Godot;
    if is_split {
        atlas.split_data();
    }

    let alphas: Vec<Alpha> =
        atlas.entries().iter().map(|entry| options.alpha.unwrap_or(entry.alpha)).collect();
    let name = &options.stem(&names);
    let labels = &options.labels(&names);
    let glue = Glue {
        target: options.target,
        name,
        index_file: &options.index_name(&names),
        data_file: &options.picture_name(&names, "data"),
        sheet_file: &options.picture_name(&names, "sheet"),
        names: &names,
        labels,
        materials: &materials::all(name, &names, labels),
        atlas: &atlas,
        alphas: &alphas,
    };
    let mut index = index::index(&glue);
    options.reel.add_to(&mut index, "textures", &names);
    let mut files: Vec<File> = glue
        .files(&index)?
        .into_iter()
        .map(|(name, text)| File { name, bytes: text.into() })
        .collect();
    let others = [glue.index_file, glue.data_file, glue.sheet_file].map(String::from);
    let own = files.iter().map(|file| file.name.clone()).filter(|name| name != SHARED_FILE);
    index["name"] = options.own_name(&names).into();
    index["target"] = options.target.name().into();
    index["files"] = own.chain(others).collect();
    files.push(File { name: glue.index_file.into(), bytes: format!("{index:#}\n").into() });
    files.push(File { name: glue.data_file.into(), bytes: ktx::data(atlas.data(), is_split)? });
    let has_colour = atlas.entries().iter().any(|entry| entry.layout.encoding == Encoding::Srgb);
    let sheet = ktx::sheet(atlas.sheet(), atlas.sheet_format(), has_colour)?;
    files.push(File { name: glue.sheet_file.into(), bytes: sheet });
    Ok(Export { files, warnings: atlas.warnings(), gpu_bytes: atlas.gpu_bytes() })
}

/// One self-contained web page, `viewer.html`, that shows named textures with the exported shader.
///
/// # Errors
/// If a texture is a plain image, or together they are past a limit.
pub fn viewer(textures: impl IntoIterator<Item = (String, AnyTexture)>) -> Result<Export> {
    viewer_with_sources(textures, &[])
}

/// A viewer that shows each texture beside the image that it was made from, where it has one.
pub(crate) fn viewer_with_sources(
    textures: impl IntoIterator<Item = (String, AnyTexture)>,
    sources: &[Option<Bitmap>],
) -> Result<Export> {
    let (names, textures): (Vec<String>, Vec<AnyTexture>) = textures.into_iter().unzip();
    let textures: Vec<AnyTexture> = textures.into_iter().map(AnyTexture::in_linear_light).collect();
    let atlas = Atlas::new(textures.iter().cloned(), &gpu::Options::default())?;
    let page = viewer::page(&names, &textures, sources, &atlas)?;
    let files = vec![File { name: "viewer.html".into(), bytes: page.into() }];
    Ok(Export { files, warnings: atlas.warnings(), gpu_bytes: atlas.gpu_bytes() })
}
