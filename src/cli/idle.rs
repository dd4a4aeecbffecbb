//! Finds the flags that had no effect. Among many inputs, a flag need only have an effect on one.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::args::Parts;
use super::inputs::Part;
use crate::bake::settings::{Needs, Setting};
use crate::bake::{Baked, Input, Options};
use crate::fbt::tints::{CURRENT_COLOR, tint_name};
use crate::guard::spelling::{OptionName, SYMBOLS, TINT, VAR};
use crate::source::text;

/// A warning for each flag, or variable, that had no effect on some textures.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
pub struct Idle(BTreeMap<String, String>);

impl Idle {
    /// What had no effect on any of several.
    pub fn in_all<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut all = all.into_iter();
        let mut common = all.next().cloned().unwrap_or_default();
        all.for_each(|other| common.0.retain(|key, _| other.0.contains_key(key)));
        common
    }

    /// For the first of `count` inputs to bear.
    pub fn warnings(&self, count: usize) -> Vec<String> {
        let start = if count > 1 { "here and in every other input, " } else { "" };
        self.0.values().map(|warning| format!("{start}{warning}")).collect()
    }

    fn add(&mut self, name: OptionName, reason: &str) {
        self.0.insert(name.key.into(), format!("{name} has no effect: {reason}"));
    }
}

/// What a texture was made from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Drawing(&'a Input),
    Image,
    /// They are among the bake's dependencies.
    Patches,
    /// A `.fbt` that becomes a `.silmap`.
    Converted,
    /// A texture that is taken as it is.
    Baked,
}

/// What a bake's files hold. It errs towards yes, so that a flag that works is never blamed.
#[derive(Default)]
struct Contents {
    has_drawing: bool,
    has_pixels: bool,
    /// All the SVG and CSS, in lower case.
    text: String,
}

impl Contents {
    fn of(origin: Origin, dependencies: &[PathBuf]) -> Self {
        let mut contents = Self::default();
        match origin {
            Origin::Drawing(input) => contents.add_text(&input.bytes),
            Origin::Image => return Self { has_pixels: true, ..contents },
            Origin::Patches => {}
            Origin::Converted | Origin::Baked => return contents,
        }
        dependencies.iter().for_each(|path| contents.add_file(path, origin));
        contents.has_pixels |= contents.has_any(&["<image", ":image", "feimage"]);
        contents
    }

    fn add_file(&mut self, path: &Path, origin: Origin) {
        let Ok(Input { bytes, .. }) = Input::open(path) else { return };
        // Style sheets hold no zero, unless they are in UTF-16. Images and fonts do.
        let is_text = !bytes.contains(&0) || encoding_rs::Encoding::for_bom(&bytes).is_some();
        if is_text || text::is_markup(&bytes) {
            self.add_text(&bytes);
        } else {
            self.has_pixels |= matches!(origin, Origin::Patches);
        }
    }

    fn add_text(&mut self, bytes: &[u8]) {
        self.has_drawing = true;
        self.text.extend(text::decode(bytes).map(|decoded| decoded.text.to_ascii_lowercase()));
    }

    /// Embedded drawings and style sheets may hold any word.
    fn has_any(&self, words: &[&str]) -> bool {
        words.iter().chain(&["data:image/svg", "data:text"]).any(|word| self.text.contains(word))
    }
}

/// What a command was asked for.
pub struct Asked<'a> {
    pub settings: &'a [&'static Setting],
    pub options: &'a Options,
    pub parts: &'a Parts,
}

impl Asked<'_> {
    /// It takes the warnings of unused variables out of `baked`, since other inputs may use them.
    pub fn idle<T>(&self, origin: Origin, part: &Part, baked: &mut Baked<T>) -> Idle {
        let mut idle = Idle::default();
        let read = OnceCell::new();
        let contents = || read.get_or_init(|| Contents::of(origin, &baked.dependencies));
        for setting in self.settings {
            if let Some(reason) = lack(setting.needs, origin, contents) {
                idle.add(setting.name, reason);
            }
        }
        for (name, flag) in self.variables() {
            let start = format!("the drawing does not use the variable {name:?}");
            let place = baked.warnings.iter().position(|warning| warning.starts_with(&start));
            let reason = match origin {
                Origin::Drawing(_) if name == CURRENT_COLOR => {
                    (!contents().has_any(&["currentcolor"])).then_some(NO_WORD)
                }
                _ => lack(Needs::Drawing, origin, contents),
            };
            let warning = match place {
                Some(place) => Some(baked.warnings.remove(place)),
                None => reason.map(|reason| format!("{flag} has no effect for {name:?}: {reason}")),
            };
            idle.0.extend(warning.map(|warning| (format!("variable {name}"), warning)));
        }
        self.add_cuts(part, &mut idle);
        idle
    }

    /// Each name, and the flag that gives it.
    fn variables(&self) -> BTreeMap<&str, OptionName> {
        let set = self.options.variables.iter();
        let set = set.map(|(name, _)| (tint_name(name), VAR));
        set.chain(self.options.tints.iter().map(|name| (tint_name(name), TINT))).collect()
    }

    fn add_cuts(&self, part: &Part, idle: &mut Idle) {
        let Parts { tiles, frames, animation, symbols, .. } = self.parts;
        let cuts = [
            (tiles.is_some(), "tiles", "it is not an image"),
            (frames.is_some(), "frames", "it is not an image"),
            (*animation, "animation", "it is not an animated image"),
        ];
        for (_, key, reason) in cuts.into_iter().filter(|cut| cut.0) {
            if !matches!(part, Part::Sprite(..)) {
                idle.add(OptionName::flag(key), reason);
            }
        }
        if *symbols && !matches!(part, Part::Symbol(..)) {
            idle.add(SYMBOLS, "it holds no <symbol> with an id");
        }
    }
}

const NO_WORD: &str = "nothing that is drawn depends on it";

/// Why an option with these needs has no effect, if it has none.
fn lack<'a>(
    needs: Needs,
    origin: Origin,
    contents: impl Fn() -> &'a Contents,
) -> Option<&'static str> {
    let (is_met, reason) = match (needs, origin) {
        // Each variable is judged by itself.
        (Needs::Variables, _) | (Needs::Grid, Origin::Converted) => return None,
        (_, Origin::Baked | Origin::Converted)
        | (Needs::Grid | Needs::Art | Needs::BareImage | Needs::Traced, Origin::Patches) => {
            (false, "it is not an SVG or an image, so such flags leave it as it is")
        }
        (Needs::Grid | Needs::Art, _) => return None,
        (Needs::BareImage, _) => (matches!(origin, Origin::Image), "it is for images, not SVGs"),
        (Needs::Drawing, _) => (contents().has_drawing, "it is for drawings, not images"),
        (Needs::Traced | Needs::Pixels, _) => (contents().has_pixels, "it holds no image"),
        (Needs::Words(words), _) => (contents().has_any(words), NO_WORD),
    };
    (!is_met).then_some(reason)
}
