//! Decides each property of an element.

use std::collections::BTreeMap;
use std::rc::Rc;

use resvg::usvg::roxmltree::Node;

use super::Context;
use super::property::{self, Refusal};
use super::syntax::{self, Declaration};
use super::value::{DEFAULT_FONT_SIZE, Units, substituted};
use crate::Result;

/// Inherited properties that are applied here, and so must be followed down the tree.
const FOLLOWED: [&str; 8] = [
    "direction",
    "text-anchor",
    "text-transform",
    "white-space",
    "color-scheme",
    "stroke-width",
    "stroke-dasharray",
    "stroke-dashoffset",
];

pub(super) type Properties = BTreeMap<String, String>;

#[derive(Clone)]
pub(super) struct Style {
    /// What is set on the element itself.
    pub own: Properties,
    /// Whether its transform is from CSS, whose syntax is not the attribute's.
    pub has_css_transform: bool,
    /// Whether its `stop-color` is in one of the newer notations, which blend in Oklab.
    pub has_modern_stop: bool,
    /// Custom properties, and those that are followed.
    pub inherited: Rc<Properties>,
    pub units: Units,
}

impl Style {
    /// What the page around the drawing gives it.
    pub fn of_page(context: &Context) -> Self {
        let named = |(name, value): &(String, String)| {
            (format!("--{}", name.trim_start_matches("--")), value.clone())
        };
        Self {
            own: Properties::new(),
            has_css_transform: false,
            has_modern_stop: false,
            inherited: Rc::new(context.page.variables.iter().map(named).collect()),
            units: context.units,
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.own.get(name).or_else(|| self.inherited.get(name)).map(String::as_str)
    }

    /// `from_sheets` is weakest first.
    pub fn of_child(
        &self,
        node: Node,
        from_sheets: Vec<&Declaration>,
        context: &Context,
    ) -> Result<Self> {
        let inline = node.attribute("style").map(syntax::inline).unwrap_or_default();
        let mut declared: Vec<&Declaration> = from_sheets.into_iter().chain(&inline).collect();
        declared.sort_by_key(|declaration| declaration.is_important);
        context.spend(declared.iter().map(|one| 1 + one.value.len() / 8).sum())?;
        let mut style = Self {
            own: Properties::new(),
            has_css_transform: false,
            has_modern_stop: false,
            inherited: self.inherited.clone(),
            units: self.units,
        };
        style.set_variables(&declared, context)?;

        let attributes = node
            .attributes()
            .filter(|a| a.namespace().is_none() && is_presentation(node, a.name()));
        let all = attributes
            .map(|a| (a.name(), a.value().trim(), false))
            .chain(declared.iter().map(|one| (&*one.name, &*one.value, true)));
        // Colours depend on the scheme, and lengths on the font.
        let (first, rest): (Vec<_>, Vec<_>) =
            all.partition(|(name, ..)| ["color-scheme", "font", "font-size"].contains(name));
        let mut unsupported = BTreeMap::new();
        let mut set = |style: &mut Self, (name, value, is_css): (&str, &str, bool)| {
            style.set(name, value, is_css, &mut unsupported)
        };
        first.iter().for_each(|&one| set(&mut style, one));
        style.units.is_dark = style.get("color-scheme").map_or(context.page.is_dark, |schemes| {
            schemes.contains("dark") && (context.page.is_dark || !schemes.contains("light"))
        });
        let font =
            style.own.get("font-size").and_then(|size| self.units.pixels(size, self.units.font));
        style.units.font = font.unwrap_or(self.units.font);
        if node.parent_element().is_none() {
            style.units.root_font = font.unwrap_or(DEFAULT_FONT_SIZE);
        }
        // A `font` resets its longhands only if it is the stronger, so they are set again in order.
        let has_shorthand = first.iter().any(|one| one.0 == "font");
        rest.into_iter()
            .filter(|one| !(has_shorthand && one.0.starts_with("font-")))
            .for_each(|one| set(&mut style, one));
        for one in declared
            .iter()
            .skip_while(|one| one.name != "font")
            .filter(|one| one.name.starts_with("font-") && one.name != "font-size")
        {
            set(&mut style, (&one.name, &one.value, true));
        }
        for (name, value) in unsupported {
            context
                .report
                .warn(format!("the style `{name}: {value}` is not supported and is left out"));
        }
        for name in FOLLOWED {
            if let Some(value) = style
                .own
                .get(name)
                .filter(|value| *value != "inherit" && style.inherited.get(name) != Some(value))
            {
                context.spend(style.inherited.len())?;
                Rc::make_mut(&mut style.inherited).insert(name.into(), value.clone());
            }
        }
        Ok(style)
    }

    fn set_variables(&mut self, declared: &[&Declaration], context: &Context) -> Result<()> {
        let own: BTreeMap<&str, &str> = declared
            .iter()
            .filter(|one| one.name.starts_with("--") && one.value != "inherit")
            .map(|one| (&*one.name, &*one.value))
            .collect();
        let outer = self.inherited.clone();
        let find = |name: &str| {
            own.get(name)
                .copied()
                .or_else(|| outer.get(name).map(String::as_str))
                .filter(|value| *value != "initial")
        };
        context.spend(if own.is_empty() {
            0
        } else {
            outer.values().map(|value| 1 + value.len() / 8).sum()
        })?;
        for (&name, value) in &own {
            let mut work = 0;
            let value = substituted(value, &find, 0, &mut work).unwrap_or_else(|| "initial".into());
            context.spend(work + value.len())?;
            Rc::make_mut(&mut self.inherited).insert(name.into(), value);
        }
        Ok(())
    }

    fn set(&mut self, name: &str, written: &str, is_css: bool, unsupported: &mut Properties) {
        if !is_css && property::is_plain(name, written) {
            self.own.insert(name.into(), written.into());
            return;
        }
        let find = |name: &str| {
            self.inherited.get(name).map(String::as_str).filter(|value| *value != "initial")
        };
        let value = substituted(written, &find, 0, &mut 0).unwrap_or_else(|| "unset".into());
        for (name, value) in longhands(name, &value) {
            let Some(property) = property::find(name) else { continue };
            let plain = match &*value.to_ascii_lowercase() {
                "inherit" => Ok("inherit".into()),
                "unset" | "revert" | "revert-layer" if property.is_inherited => {
                    Ok("inherit".into())
                }
                "initial" | "unset" | "revert" | "revert-layer" => Ok(property.initial.into()),
                "currentcolor" if name == "color" => Ok("inherit".into()),
                _ => property.plain(value, self.units),
            };
            if name == "stop-color" && plain.is_ok() {
                let value = value.to_ascii_lowercase();
                self.has_modern_stop = ["color(", "color-mix(", "lab(", "lch("]
                    .iter()
                    .any(|name| value.contains(name));
            }
            match plain {
                Ok(plain) => {
                    unsupported.remove(name);
                    self.has_css_transform |= is_css && name == "transform";
                    self.own.insert(name.into(), plain);
                }
                Err(Refusal::Unsupported) => {
                    _ = unsupported.insert(name.into(), value.chars().take(60).collect())
                }
                // With nothing to fall back to, usvg gets it, and says what is wrong.
                Err(Refusal::Invalid) => {
                    _ = self.own.entry(name.into()).or_insert_with(|| value.into())
                }
            }
        }
    }
}

/// Geometry is a property only of shapes, and `rotate` on text is another thing.
pub(super) fn is_presentation(node: Node, name: &str) -> bool {
    let is_css_only = [
        "rotate",
        "scale",
        "translate",
        "offset",
        "mix-blend-mode",
        "isolation",
        "font-kerning",
        "image-rendering",
        "white-space",
        "text-transform",
        "clip",
    ]
    .contains(&name);
    !is_css_only && property::find(name).is_some() && (name != "d" || node.has_tag_name("path"))
}

fn longhands<'a>(name: &'a str, value: &'a str) -> Vec<(&'a str, &'a str)> {
    match name {
        "marker" => ["marker-start", "marker-mid", "marker-end"].map(|name| (name, value)).into(),
        "background" if value.contains("gradient(") || value.contains("url(") => {
            vec![("background-image", value)]
        }
        "background" => {
            vec![("background-color", if value == "none" { "transparent" } else { value })]
        }
        "mask-image" | "-webkit-mask" | "-webkit-mask-image" => vec![("mask", value)],
        "-webkit-clip-path"
        | "-webkit-transform"
        | "-webkit-filter"
        | "-webkit-transform-origin" => vec![(&name["-webkit-".len()..], value)],
        "text-decoration-line" => vec![("text-decoration", value)],
        "font-variant-caps" if value != "normal" => vec![("font-variant", value)],
        "white-space-collapse" if value == "preserve" => vec![("white-space", "pre")],
        "font" => svgtypes::FontShorthand::from_str(value).map_or(Vec::new(), |font| {
            let optional = [
                ("font-style", font.font_style),
                ("font-variant", font.font_variant),
                ("font-weight", font.font_weight),
                ("font-stretch", font.font_stretch),
            ];
            optional
                .map(|(name, value)| (name, value.unwrap_or("normal")))
                .into_iter()
                .chain([("font-size", font.font_size), ("font-family", font.font_family)])
                .collect()
        }),
        _ => vec![(name, value)],
    }
}
