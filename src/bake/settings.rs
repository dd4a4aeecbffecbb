//! The table of a bake's options. The flags, a project's file, C and npm all set them through it.

use std::path::PathBuf;

use super::values::{self, Parsed};
use super::{Edges, ImageKernel, Options};
use crate::guard::spelling::{self as names, OptionName};
use crate::{Encoding, Error, Precision, Result};

/// A set of commands, as bits. `export` and `view` take what `fbt` does, and `compare` what `umb` does.
pub(crate) type Commands = u8;
pub(crate) const FBT: Commands = 1;
pub(crate) const SILMAP: Commands = 2;
pub(crate) const UMB: Commands = 4;
pub(crate) const EDGES: Commands = 8;
const BAKES: Commands = FBT | SILMAP;
const READERS: Commands = BAKES | UMB;

/// What an option is given, with the word that help shows for it, and how that is stored.
#[derive(Clone, Copy)]
pub(crate) enum Takes {
    Nothing(fn(&mut Options, bool)),
    Text(&'static str, fn(&mut Options, &str) -> Parsed<()>),
    File(&'static str, fn(&mut Options, PathBuf)),
    Folder(fn(&mut Options, PathBuf)),
}

/// What an input must be, or hold, for an option to have any effect.
#[derive(Clone, Copy)]
pub(crate) enum Needs {
    /// Anything that is given a grid.
    Grid,
    /// An SVG or an image.
    Art,
    /// An SVG, alone or as a patch.
    Drawing,
    /// An image, not inside an SVG.
    BareImage,
    /// An image that is baked, alone or inside an SVG.
    Traced,
    /// The same, or as a patch.
    Pixels,
    /// An SVG that has one of these words, in any case.
    Words(&'static [&'static str]),
    /// An SVG that reads each variable that the option names.
    Variables,
}

#[derive(Clone, Copy)]
pub(crate) struct Setting {
    pub name: OptionName,
    pub commands: Commands,
    pub needs: Needs,
    pub takes: Takes,
    pub help: &'static str,
    /// Whether the short help shows it.
    pub is_common: bool,
    /// Whether it may be given many times.
    pub is_list: bool,
    /// All that it takes, if a shell can offer that.
    pub choices: &'static [&'static str],
    /// The key of an option that cannot be given with it.
    pub excludes: Option<&'static str>,
}

const fn setting(
    name: OptionName,
    commands: Commands,
    needs: Needs,
    help: &'static str,
    takes: Takes,
) -> Setting {
    let (is_common, is_list) = (false, false);
    Setting { name, commands, needs, takes, help, is_common, is_list, choices: &[], excludes: None }
}

impl Setting {
    const fn common(self) -> Self {
        Self { is_common: true, ..self }
    }

    const fn list(self) -> Self {
        Self { is_list: true, ..self }
    }

    const fn one_of(self, choices: &'static [&'static str]) -> Self {
        Self { choices, ..self }
    }

    const fn not_with(self, other: OptionName) -> Self {
        Self { excludes: Some(other.key), ..self }
    }

    /// A switch takes `true` or `false`.
    pub fn apply(&self, options: &mut Options, value: &str) -> Parsed<()> {
        match self.takes {
            Takes::Nothing(store) => store(options, chosen(&SWITCH, [false, true], value)?),
            Takes::Text(_, store) => store(options, value)?,
            Takes::File(_, store) | Takes::Folder(store) => store(options, value.into()),
        }
        Ok(())
    }
}

const SWITCH: [&str; 2] = ["false", "true"];
const METHODS: [&str; 5] = ["auto", "trace", "canny", "pixels", "none"];
const LIGHTS: [&str; 2] = ["srgb", "linear"];
const SCHEMES: [&str; 2] = ["light", "dark"];
const PRECISIONS: [&str; 2] = ["3", "8"];
/// Shadows and the text of labels are in `currentColor` unless they say otherwise.
const CURRENT_COLOR_WORDS: [&str; 3] = ["currentcolor", "drop-shadow", "foreignobject"];
/// The scheme also decides what `currentColor` starts as.
const SCHEME_WORDS: [&str; 6] =
    ["color-scheme", "light-dark", "canvas", "currentcolor", "drop-shadow", "foreignobject"];

pub(crate) static SETTINGS: [Setting; 24] = [
    setting(
        names::SIZE,
        BAKES,
        Needs::Grid,
        "The grid; N is the longer side [default: chosen from the art]",
        Takes::Text("N|WxH", |to, text| values::size(text).map(|size| to.size = Some(size))),
    )
    .common(),
    setting(
        names::MAX_BYTES,
        BAKES,
        Needs::Grid,
        "Take the best grid within this CPU memory, such as 64K",
        Takes::Text("BYTES", |to, text| values::bytes(text).map(|most| to.max_bytes = Some(most))),
    )
    .common(),
    setting(
        names::MAX_GPU_BYTES,
        FBT,
        Needs::Grid,
        "Give up the least visible detail until it fits in this GPU memory",
        Takes::Text("BYTES", |to, text| {
            values::bytes(text).map(|most| to.max_gpu_bytes = Some(most))
        }),
    ),
    setting(
        names::WRAP,
        BAKES | EDGES,
        Needs::Art,
        "clamp, repeat or mirror; two set u and v [default: clamp]",
        Takes::Text("MODE[,MODE]", |to, text| values::wrap(text).map(|wrap| to.wrap = wrap)),
    )
    .common(),
    setting(
        OptionName::new("data", "Options::encoding"),
        BAKES | EDGES,
        Needs::Art,
        "The channels are masks or normals, not colour",
        Takes::Nothing(|to, is_data| to.encoding = encoding(is_data)),
    )
    .common(),
    setting(
        names::EDGES,
        BAKES | EDGES,
        Needs::Traced,
        "An image's edges: auto (default), trace, canny, pixels or none",
        Takes::Text("METHOD", set_edges),
    )
    .one_of(&METHODS)
    .common(),
    setting(
        OptionName::new("image-kernel", "Options::image_kernel"),
        BAKES,
        Needs::Traced,
        "What made an image's pixels: box, bilinear, mitchell, bicubic, lanczos, or a blur's deviation [default: estimated]",
        Takes::Text("NAME|PIXELS", |to, text| kernel(text).map(|k| to.image_kernel = Some(k))),
    ),
    setting(
        OptionName::new("image-light", "Options::image_linear_light"),
        BAKES,
        Needs::Traced,
        "What that averaged in: srgb or linear [default: estimated]",
        Takes::Text("LIGHT", |to, text| {
            chosen(&LIGHTS, [false, true], text).map(|is| to.image_linear_light = Some(is))
        }),
    )
    .one_of(&LIGHTS),
    setting(
        names::FEATURES,
        BAKES,
        Needs::BareImage,
        "Take an image's edges from this SVG's paths",
        Takes::File("FILE.svg", |to, file| to.features = Some(file)),
    )
    .not_with(names::EDGES),
    setting(
        names::INVALIDATE,
        BAKES,
        Needs::Traced,
        "Replace an image's samples this near to an edge [default: 1]",
        Takes::Text("PIXELS", |to, text| {
            within(0.0, 16.0)(text).map(|pixels| to.invalidate = pixels as f32)
        }),
    ),
    setting(
        names::TINT,
        FBT,
        Needs::Variables,
        "Keep up to three variables, or currentColor, changeable at run time",
        Takes::Text("NAME", add_tints),
    )
    .list()
    .common(),
    setting(
        names::TINT_MASK,
        FBT,
        Needs::BareImage,
        "Give an image a tint wherever this one is white, with its shading",
        Takes::File("FILE.png", |to, file| to.tint_mask = Some(file)),
    ),
    setting(
        names::REGIONS,
        FBT,
        Needs::Art,
        "Keep an SVG's ids, or an image's colours, to recolour and pick",
        Takes::Nothing(|to, is_on| to.regions = is_on),
    )
    .not_with(names::TINT)
    .common(),
    setting(
        names::INSPECT,
        FBT,
        Needs::BareImage,
        "Keep a record of the replaced samples, for render --overlay invalid,holes",
        Takes::Nothing(|to, is_on| to.inspect = is_on),
    ),
    setting(
        OptionName::new("precision", "Options::precision"),
        SILMAP,
        Needs::Grid,
        "Bits in each coordinate of a cell's point [default: 3]",
        Takes::Text("3|8", |to, text| {
            let all = [Precision::ThreeBits, Precision::EightBits];
            chosen(&PRECISIONS, all, text).map(|precision| to.precision = precision)
        }),
    )
    .one_of(&PRECISIONS)
    .common(),
    setting(
        OptionName::new("nearest", "Options::nearest"),
        SILMAP,
        Needs::Grid,
        "One colour in each deformed cell, not interpolated",
        Takes::Nothing(|to, is_on| to.nearest = is_on),
    )
    .common(),
    setting(
        names::FONT_DIR,
        READERS,
        Needs::Drawing,
        "Use the fonts in this folder, not the system's",
        Takes::Folder(|to, folder| to.font_dirs.push(folder)),
    )
    .list()
    .common(),
    setting(
        names::RESOURCE_DIR,
        READERS,
        Needs::Drawing,
        "Also let an SVG's links point into this folder",
        Takes::Folder(|to, folder| to.resource_dir = Some(folder)),
    ),
    setting(
        names::COLOR,
        READERS,
        Needs::Words(&CURRENT_COLOR_WORDS),
        "The CSS colour of an SVG's currentColor",
        Takes::Text("COLOR", |to, text| as_it_is(text).map(|colour| to.color = Some(colour))),
    ),
    setting(
        names::VAR,
        READERS,
        Needs::Variables,
        "Set a custom property that an SVG reads with var()",
        Takes::Text("NAME=VALUE", |to, text| values::variable(text).map(|v| to.variables.push(v))),
    )
    .list(),
    setting(
        OptionName::new("color-scheme", "Options::dark"),
        READERS,
        Needs::Words(&SCHEME_WORDS),
        "light or dark, for an SVG's light-dark() and media queries [default: light]",
        Takes::Text("SCHEME", |to, text| {
            chosen(&SCHEMES, [false, true], text).map(|is_dark| to.dark = is_dark)
        }),
    )
    .one_of(&SCHEMES),
    setting(
        names::KEY,
        READERS | EDGES,
        Needs::Pixels,
        "Make this colour of an image clear",
        Takes::Text("COLOR", |to, text| values::opaque_colour(text).map(|key| to.key = Some(key))),
    ),
    setting(
        names::PREMULTIPLIED,
        READERS | EDGES,
        Needs::Pixels,
        "An image's colours are already multiplied by its alpha",
        Takes::Nothing(|to, is_on| to.premultiplied = is_on),
    ),
    // The program takes it as part of a file's name.
    setting(
        names::SYMBOL,
        0,
        Needs::Drawing,
        "",
        Takes::Text("ID", |to, text| as_it_is(text).map(|id| to.symbol = Some(id))),
    ),
];

impl Options {
    /// Sets an option as the flag of that name of `crisptex fbt` or `silmap` would, such as `size`,
    /// `wrap` or `tint`. A switch takes `true` or `false`, a list is added to, and `symbol` is an id.
    ///
    /// # Errors
    /// If there is no such option, or the value does not suit it.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let Some(setting) = SETTINGS.iter().find(|setting| setting.name.key == name) else {
            return Err(Error::Input(format!("there is no option `{name}`; check its spelling")));
        };
        let refusal =
            |cause| Error::Input(format!("{} cannot be {value:?}: {cause}", setting.name));
        setting.apply(self, value).map_err(refusal)
    }
}

pub(crate) fn encoding(is_data: bool) -> Encoding {
    if is_data { Encoding::Data } else { Encoding::Srgb }
}

/// The value that stands where `text` does among `names`.
fn chosen<T: Copy, const N: usize>(names: &[&str; N], values: [T; N], text: &str) -> Parsed<T> {
    let place = names.iter().position(|name| *name == text);
    place.map(|place| values[place]).ok_or_else(|| format!("expected one of {}", names.join(", ")))
}

fn as_it_is(text: &str) -> Parsed<String> {
    Ok(text.into())
}

fn set_edges(options: &mut Options, text: &str) -> Parsed<()> {
    let all = [Edges::Auto, Edges::Trace, Edges::Canny, Edges::Pixels, Edges::None];
    options.edges = chosen(&METHODS, all, text)?;
    options.embedded_as_bare = true;
    Ok(())
}

fn add_tints(options: &mut Options, names: &str) -> Parsed<()> {
    options.tints.extend(names.split(',').map(Into::into));
    Ok(())
}

pub(crate) fn within(least: f64, most: f64) -> impl Fn(&str) -> Parsed<f64> + Clone {
    move |text| {
        text.parse()
            .ok()
            .filter(|v| (least..=most).contains(v))
            .ok_or_else(|| format!("expected a number from {least} to {most}"))
    }
}

fn kernel(text: &str) -> Parsed<ImageKernel> {
    Ok(match text {
        "box" => ImageKernel::Box,
        "bilinear" | "tent" => ImageKernel::Tent,
        "mitchell" => ImageKernel::Mitchell,
        "bicubic" => ImageKernel::Bicubic,
        "lanczos" => ImageKernel::Lanczos,
        _ => {
            let or_named =
                |number| format!("{number}, or box, bilinear, mitchell, bicubic or lanczos");
            ImageKernel::Gaussian(within(0.2, 2.5)(text).map_err(or_named)? as f32)
        }
    })
}
