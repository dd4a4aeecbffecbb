//! What to scatter, and how. `docs/umbrellas.md` describes each key.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::guard::limits;
use crate::source::text::{self, parse_colour};
use crate::umb::VERTICES;
use crate::{Error, Levels, Result, Rgba};

/// A picture to scatter.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Patch {
    /// An SVG, an image with alpha, or an image of an object on a plain background.
    pub file: PathBuf,
    /// How often it is chosen, against the other patches.
    #[serde(default = "one")]
    pub weight: f64,
    /// An SVG drawn over the patch, whose paths replace the automatic outline.
    pub outline: Option<PathBuf>,
    /// Its least and greatest scale, in place of the recipe's.
    pub scale: Option<[f64; 2]>,
    /// Its least and greatest rotation, in place of the recipe's.
    pub rotation: Option<[f64; 2]>,
    /// It lies over every patch of a lower layer.
    #[serde(default)]
    pub layer: i32,
}

fn one() -> f64 {
    1.0
}

impl Patch {
    /// A patch of weight 1 with an automatic outline.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self {
            file: file.into(),
            weight: 1.0,
            outline: None,
            scale: None,
            rotation: None,
            layer: 0,
        }
    }

    /// `place` is its own among the recipe's patches.
    fn fault(&self, place: usize) -> Option<Fault> {
        let rules = [
            ("weight", self.weight > 0.0 && self.weight <= 1e9, "above 0"),
            ("scale", self.scale.is_none_or(is_scale), SCALES),
            ("rotation", self.rotation.is_none_or(is_rotation), ROTATIONS),
        ];
        rules.into_iter().find(|rule| !rule.1).map(|(key, _, rule)| (key, Some(place), rule))
    }
}

/// Everything that decides an umbrella texture.
///
/// Any two of `count`, `size` and `coverage` fix the third.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Recipe {
    /// The pictures to scatter.
    #[serde(rename = "patch")]
    pub patches: Vec<Patch>,
    /// The number of umbrellas.
    pub count: Option<u64>,
    /// The diameter of an umbrella at scale 1, as a share of the texture's side.
    pub size: Option<f64>,
    /// The share of the ground to hide, below 1.
    pub coverage: Option<f64>,
    /// The same seed gives the same bytes.
    pub seed: u64,
    /// The least and greatest scale.
    pub scale: [f64; 2],
    /// The least and greatest rotation, in degrees clockwise.
    pub rotation: [f64; 2],
    /// A picture that is bright where umbrellas are to be dense.
    pub density: Option<PathBuf>,
    /// `#rrggbb`, `#rrggbbaa`, `none`, or a picture's path. By default, a dark shade of the patches.
    pub background: Option<String>,
    /// How many times a background picture repeats across the texture.
    pub background_repeat: u32,
    /// How much colours vary, from 0 to 1.
    pub variation: f64,
    /// Pictures whose colours the patches borrow.
    pub references: Vec<PathBuf>,
    /// How far outlines morph toward each other, from 0 to 1.
    pub morph: f64,
    /// The greatest height of a dome, as a share of its radius. 0 is flat.
    pub height: f64,
    /// How dark shadows are, from 0 to 1.
    pub shadow: f64,
    /// Where shadows fall, right and down, as a share of the radius.
    pub shadow_offset: [f64; 2],
    /// What shows from afar.
    pub levels: Levels,
    /// The vertices in an outline.
    pub vertices: u32,
    /// The most pixels on a side of a stored patch.
    pub resolution: u32,
    /// Whether drawings, and images that trace well, keep their edges at any magnification.
    pub sharp: bool,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            patches: Vec::new(),
            count: None,
            size: None,
            coverage: None,
            seed: 0,
            scale: [0.75, 1.25],
            rotation: [0.0, 360.0],
            density: None,
            background: None,
            background_repeat: 1,
            variation: 0.6,
            references: Vec::new(),
            morph: 0.35,
            height: 0.4,
            shadow: 0.45,
            shadow_offset: [0.07, 0.1],
            levels: Levels::Mips,
            vertices: 32,
            resolution: 256,
            sharp: true,
        }
    }
}

/// A key that is out of range, the patch that it belongs to, and what it should be.
type Fault = (&'static str, Option<usize>, &'static str);

/// Editors leave lone carriage returns and no-break spaces, which TOML does not know.
pub(crate) fn toml_text(bytes: &[u8]) -> Result<String> {
    let text = text::decode(bytes)?.text.replace("\r\n", "\n").replace('\r', "\n");
    Ok(text.lines().map(with_plain_spaces).collect::<Vec<_>>().join("\n"))
}

/// Inside quotes, a no-break space may be part of a file's name.
fn with_plain_spaces(line: &str) -> String {
    let mut quote = None;
    let plain = |c: char| {
        if matches!(c, '"' | '\'') && quote.is_none_or(|open| open == c) {
            quote = quote.xor(Some(c));
        }
        if quote.is_none() && c.is_whitespace() { ' ' } else { c }
    };
    line.chars().map(plain).collect()
}

pub(super) enum Background<'a> {
    Colour(Rgba),
    Image(&'a Path),
}

impl Recipe {
    /// Reads a TOML recipe. Its paths are taken from `folder`.
    ///
    /// # Errors
    /// If it is malformed or a value is out of range. The message names the line and the key.
    pub fn from_toml(bytes: &[u8], folder: &Path) -> Result<Self> {
        let text = toml_text(bytes)?;
        let on_line = |line: usize, cause: &str| {
            Error::Input(format!(
                "line {}, `{}`: {cause}",
                line + 1,
                text.lines().nth(line).unwrap_or_default().trim()
            ))
        };
        let mut recipe: Self = toml::from_str(&text).map_err(|fault| {
            let before = text.get(..fault.span().map_or(0, |span| span.start)).unwrap_or_default();
            let plain = [
                ("u64", "a whole number, 0 or more"),
                ("u32", "a whole number, 0 or more"),
                ("i32", "a whole number"),
                ("f64", "a number"),
            ];
            let said =
                plain.iter().fold(fault.message().trim().to_owned(), |said, (name, words)| {
                    said.replace(name, words)
                });
            on_line(before.matches('\n').count(), &format!("{said}; mend the recipe"))
        })?;
        if let Some((key, patch, rule)) = recipe.fault() {
            let sets_key = |line: &&str| {
                line.split(['#', '='])
                    .next()
                    .is_some_and(|name| name.trim().trim_matches(['"', '\'']) == key)
            };
            let mut tables =
                text.lines().enumerate().filter(|(_, line)| line.trim_start().starts_with("[["));
            let start = patch.and_then(|patch| tables.nth(patch)).map_or(0, |(line, _)| line);
            let mut lines = text.lines().enumerate().skip(start).filter(|(_, line)| sets_key(line));
            let cause = format!("`{key}` must be {rule}");
            return Err(lines
                .next()
                .map_or_else(|| Error::Input(cause.clone()), |(line, _)| on_line(line, &cause)));
        }
        let of_patches = recipe
            .patches
            .iter_mut()
            .flat_map(|patch| std::iter::once(&mut patch.file).chain(&mut patch.outline));
        of_patches
            .chain(&mut recipe.references)
            .chain(&mut recipe.density)
            .for_each(|path| *path = folder.join(&*path));
        if let Some(Ok(Background::Image(path))) = recipe.background() {
            recipe.background = Some(folder.join(path).to_string_lossy().into_owned());
        }
        Ok(recipe)
    }

    pub(super) fn background(&self) -> Option<Result<Background<'_>>> {
        let text = self.background.as_deref()?;
        Some(if text == "none" || text.starts_with('#') {
            parse_colour(text).map(Background::Colour)
        } else {
            Ok(Background::Image(text.as_ref()))
        })
    }

    /// The range of a patch's scales.
    pub(super) fn scale_of(&self, patch: &Patch) -> [f64; 2] {
        patch.scale.unwrap_or(self.scale)
    }

    pub(super) fn greatest_scale(&self) -> f64 {
        self.patches.iter().map(|patch| self.scale_of(patch)[1]).fold(0.0, f64::max)
    }

    /// Of all the umbrellas.
    pub(super) fn mean_scale(&self) -> f64 {
        let weights: f64 = self.patches.iter().map(|patch| patch.weight).sum();
        let middle = |patch: &Patch| 0.5 * self.scale_of(patch).iter().sum::<f64>();
        self.patches.iter().map(|patch| middle(patch) * patch.weight / weights).sum()
    }

    pub(super) fn check(&self) -> Result<()> {
        limits::UMBRELLAS.check(self.count.unwrap_or(0))?;
        limits::PATCHES.check(self.patches.len() as u64)?;
        self.fault()
            .map_or(Ok(()), |(key, _, rule)| Err(Error::Input(format!("`{key}` must be {rule}"))))
    }

    fn fault(&self) -> Option<Fault> {
        let share = |value: f64| (0.0..=1.0).contains(&value);
        let rules = [
            ("patch", !self.patches.is_empty(), "given at least once, as [[patch]] with a `file`"),
            ("count", self.count != Some(0), "at least 1"),
            (
                "count",
                self.count.is_none_or(|count| count <= limits::UMBRELLAS.most),
                "within the limit of 1000000 umbrellas",
            ),
            (
                "size",
                self.size.is_none_or(|size| (0.0005..=0.5).contains(&size)),
                "from 0.0005 to 0.5",
            ),
            (
                "coverage",
                self.coverage.is_none_or(|share| share > 0.0 && share <= 0.9999),
                "above 0 and at most 0.9999",
            ),
            (
                "coverage",
                self.count.and(self.size).and(self.coverage).is_none(),
                "left out when `count` and `size` are both given",
            ),
            ("scale", is_scale(self.scale), SCALES),
            ("rotation", is_rotation(self.rotation), ROTATIONS),
            (
                "background",
                self.background().is_none_or(|b| b.is_ok()),
                "#rrggbb, #rrggbbaa, none or a file",
            ),
            ("background_repeat", (1..=256).contains(&self.background_repeat), "from 1 to 256"),
            ("variation", share(self.variation), "from 0 to 1"),
            ("morph", share(self.morph), "from 0 to 1"),
            ("height", (0.0..=2.0).contains(&self.height), "from 0 to 2"),
            ("shadow", share(self.shadow), "from 0 to 1"),
            (
                "shadow_offset",
                self.shadow_offset.iter().all(|v| v.abs() <= 0.3),
                "[right, down], each within 0.3",
            ),
            ("vertices", VERTICES.contains(&self.vertices), "from 4 to 128"),
            ("resolution", (8..=1024).contains(&self.resolution), "from 8 to 1024"),
        ];
        let first = rules.into_iter().find(|rule| !rule.1).map(|(key, _, rule)| (key, None, rule));
        first.or_else(|| self.patches.iter().enumerate().find_map(|(i, patch)| patch.fault(i)))
    }
}

const SCALES: &str = "[least, greatest], from 0.05 to 20";
const ROTATIONS: &str = "[least, greatest], within 720 degrees";

fn is_scale([least, greatest]: [f64; 2]) -> bool {
    0.05 <= least && least <= greatest && greatest <= 20.0
}

fn is_rotation([least, greatest]: [f64; 2]) -> bool {
    -720.0 <= least && least <= greatest && greatest <= 720.0
}
