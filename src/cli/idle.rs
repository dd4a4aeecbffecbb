//! Finds the flags that had no effect. Among many inputs, a flag need only have an effect on one.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::args::Parts;
use super::item::Part;
use crate::bake::settings::{Needs, Setting};
use crate::bake::{Baked, Input, Options};
use crate::fbt::tints::tint_name;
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
        let lacks_drawing =
            self.variables().next().and_then(|_| lack(Needs::Drawing, origin, contents));
        for (flag, name) in self.variables() {
            let unused = take_warning(&mut baked.warnings, flag, name);
            let lacking =
                lacks_drawing.map(|why| format!("{flag} has no effect for {name:?}: {why}"));
            idle.0.extend(
                unused.or(lacking).map(|warning| (format!("{} {name}", flag.key), warning)),
            );
        }
        self.add_cuts(origin, part, &mut idle);
        idle
    }

    /// Each flag that names a variable, and that name.
    fn variables(&self) -> impl Iterator<Item = (OptionName, &str)> {
        // With a mask, they name its parts.
        let named = self.options.tints.iter().filter(|_| self.options.tint_mask.is_none());
        let tints = named.map(|name| (TINT, tint_name(name)));
        tints.chain(self.options.variables.iter().map(|(name, _)| (VAR, tint_name(name))))
    }

    fn add_cuts(&self, origin: Origin, part: &Part, idle: &mut Idle) {
        let Parts { tiles, frames, animation, fps, symbols, .. } = self.parts;
        let cuts = [
            (tiles.is_some(), "tiles", "it is not an image"),
            (frames.is_some(), "frames", "it is not an image"),
            (*animation, "animation", "it is not animated"),
        ];
        for (_, key, reason) in cuts.into_iter().filter(|cut| cut.0) {
            if !matches!(part, Part::Sprite(..)) {
                idle.add(OptionName::flag(key), reason);
            }
        }
        if fps.is_some() && !matches!((origin, part), (Origin::Drawing(_), Part::Sprite(..))) {
            idle.add(OptionName::flag("fps"), "it is not an animated SVG");
        }
        if *symbols && !matches!(part, Part::Symbol(..)) {
            idle.add(SYMBOLS, "it holds no <symbol> with an id");
        }
    }
}

/// Takes out what a bake has said of a variable that `flag` names and the drawing does not use.
fn take_warning(warnings: &mut Vec<String>, flag: OptionName, name: &str) -> Option<String> {
    let unread = format!("the drawing does not use the variable {name:?}");
    let unseen = format!("the tint {name} colours nothing");
    let is_about = |warning: &mut String| {
        warning.starts_with(&unread) || flag.key == TINT.key && warning.starts_with(&unseen)
    };
    let taken: Vec<String> = warnings.extract_if(.., is_about).collect();
    (!taken.is_empty()).then(|| taken.join(". "))
}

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
        (Needs::Words(words), _) => {
            (contents().has_any(words), "nothing that is drawn depends on it")
        }
    };
    (!is_met).then_some(reason)
}
