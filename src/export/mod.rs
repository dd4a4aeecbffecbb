//! Data, shaders and glue for engines, and the web viewer.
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

mod alpha;
mod dialect;
mod escape;
mod glue;
mod index;
mod ktx;
mod shader;
mod viewer;

use rayon::prelude::*;

pub use crate::gpu::SheetFormat;
pub use alpha::Alpha;
pub use glue::Target;

use crate::extent::Extent;
use crate::gpu::{Atlas, PORTABLE_SIDE};
use crate::{AnyTexture, Encoding, Error, Result, Texture};
use glue::Glue;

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
}

impl Options {
    /// The defaults for a target.
    pub fn new(target: Target) -> Self {
        Self { target, name: None, sheet: None, alpha: None }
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
}

/// Packs named textures of any formats into one atlas, with the shader and glue of a target.
///
/// # Errors
/// If two textures have one name, one is a plain image, or the atlas is past a limit.
pub fn files(
    textures: impl IntoIterator<Item = (String, AnyTexture)>,
    options: &Options,
) -> Result<Export> {
    let (names, textures) = in_linear_light(textures)?;
    let mut seen = std::collections::HashSet::new();
    if let Some(name) = names.iter().find(|name| !seen.insert(*name)) {
        return Err(Error::Input(format!("two textures are called {name}; rename one of them")));
    }
    let holds = |encoding| textures.iter().any(|texture| texture.layout().encoding == encoding);
    let format = options.target.sheet_format(options.sheet, holds(Encoding::Data))?;
    let atlas = Atlas::new(&textures, format)?;
    let default_name = if let [only] = &names[..] { only } else { "atlas" };
    let name = &escape::safe_name(options.name.as_deref().unwrap_or(default_name));

    let alphas: Vec<Alpha> = textures
        .iter()
        .map(|texture| options.alpha.unwrap_or_else(|| Alpha::of(texture)))
        .collect();
    let glue = Glue { target: options.target, name, names: &names, atlas: &atlas, alphas: &alphas };
    let index = index::index(&glue, &textures);
    let mut files: Vec<File> = glue
        .files(&index)
        .into_iter()
        .map(|(name, text)| File { name, bytes: text.into() })
        .collect();
    files.push(File { name: format!("{name}.json"), bytes: format!("{index:#}\n").into() });
    files.push(File { name: glue.picture("data"), bytes: ktx::data(&atlas.data)? });
    let sheet = ktx::sheet(&atlas.sheet, holds(Encoding::Srgb))?;
    files.push(File { name: glue.picture("sheet"), bytes: sheet });
    Ok(Export { files, warnings: size_warnings(&atlas) })
}

/// One self-contained web page, `viewer.html`, that shows named textures with the exported shader.
///
/// # Errors
/// If a texture is a plain image, or together they are past a limit.
pub fn viewer(textures: impl IntoIterator<Item = (String, AnyTexture)>) -> Result<Export> {
    let (names, textures) = in_linear_light(textures)?;
    let atlas = Atlas::new(&textures, SheetFormat::Rgba16f)?;
    let page = viewer::page(&names, &textures, &atlas);
    let files = vec![File { name: "viewer.html".into(), bytes: page.into() }];
    Ok(Export { files, warnings: size_warnings(&atlas) })
}

fn in_linear_light(
    textures: impl IntoIterator<Item = (String, AnyTexture)>,
) -> Result<(Vec<String>, Vec<AnyTexture>)> {
    let (names, textures): (Vec<String>, Vec<AnyTexture>) = textures.into_iter().unzip();
    if textures.is_empty() {
        return Err(Error::Empty("textures to export"));
    }
    Ok((names, textures.into_par_iter().map(AnyTexture::in_linear_light).collect()))
}

fn size_warnings(atlas: &Atlas) -> Vec<String> {
    let pictures = [("data", atlas.data.size()), ("sheet", atlas.sheet.size)].into_iter();
    let warning = |(part, Extent([width, height])): (&str, Extent)| {
        format!(
            "the {part} is {width}x{height}, and WebGL2 promises only {PORTABLE_SIDE} on a side; \
             for the smallest GPUs, export fewer or smaller textures"
        )
    };
    pictures.filter(|(_, size)| size.longer() > PORTABLE_SIDE).map(warning).collect()
}
