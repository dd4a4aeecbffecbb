//! Gathers a document's style sheets into one list of the rules that can apply.

use resvg::usvg::roxmltree::{Document, Node};
use rustc_hash::FxHashMap;

use super::select::{self, Matcher, Selector};
use super::syntax::{self, Declaration, Item, Value, split, values};
use super::{Context, property, value};
use crate::source::svg::fonts::FontFace;
use crate::source::text;
use crate::{Result, limits};

struct Rule {
    selector: Selector,
    /// Later layers win, and the rules outside any are last.
    layer: usize,
    /// Into the sheet's blocks, which are in the order of the text.
    block: usize,
}

#[derive(Default)]
pub(super) struct Sheet {
    rules: Vec<Rule>,
    blocks: Vec<Vec<Declaration>>,
    /// The rules that need an id, class or name. The empty key has the rest.
    by_key: FxHashMap<String, Vec<usize>>,
    layers: Vec<String>,
}

/// Where in the sheets a rule stands.
#[derive(Clone, Copy)]
struct Scope<'a> {
    selectors: Option<&'a str>,
    layer: usize,
    /// The link of the sheet's own file, which its links start from.
    file: &'a str,
    imports: u64,
}

impl Sheet {
    pub fn of(document: &Document, context: &Context) -> Result<Self> {
        let (mut sheet, scope) =
            (Self::default(), Scope { selectors: None, layer: usize::MAX, file: "", imports: 0 });
        for node in document.descendants() {
            let is_used = || {
                node.attribute("media").is_none_or(|media| holds(media, context))
                    && node.attribute("type").is_none_or(|kind| ["", "text/css"].contains(&kind))
            };
            if let Some(instruction) =
                node.pi().filter(|instruction| instruction.target == "xml-stylesheet")
            {
                let words = values(instruction.value.unwrap_or_default());
                let link = words
                    .windows(3)
                    .find(|three| three[0].is("href"))
                    .and_then(|three| three[2].string());
                link.map_or(Ok(()), |link| sheet.import(&link, scope, context))?;
            } else if node.tag_name().name() == "style" && is_used() {
                sheet.read(
                    &node
                        .children()
                        .filter(Node::is_text)
                        .filter_map(|text| text.text())
                        .collect::<String>(),
                    scope,
                    context,
                )?;
            } else if node.tag_name().name() == "link"
                && node.attribute("rel") == Some("stylesheet")
                && is_used()
            {
                sheet.import(node.attribute("href").unwrap_or_default(), scope, context)?;
            }
        }
        Ok(sheet)
    }

    fn import(&mut self, link: &str, scope: Scope, context: &Context) -> Result<()> {
        limits::LINK_DEPTH.check(scope.imports + 1)?;
        let link = beside(scope.file, link);
        let Some(bytes) = context.links.fetch("style sheet", &link) else { return Ok(()) };
        self.read(
            &text::decode_plain(&bytes).text,
            Scope { file: &link, imports: scope.imports + 1, ..scope },
            context,
        )
    }

    fn read(&mut self, text: &str, scope: Scope, context: &Context) -> Result<()> {
        context.spend(text.len() + 1024)?;
        self.add(&syntax::sheet(text), scope, context)
    }

    fn add(&mut self, items: &[Item], scope: Scope, context: &Context) -> Result<()> {
        for run in
            items.chunk_by(|a, b| matches!((a, b), (Item::Declaration(_), Item::Declaration(_))))
        {
            match &run[0] {
                Item::Declaration(_) => {
                    self.add_block(syntax::declarations(run), scope, context)?
                }
                Item::Style { selectors, body } => {
                    let whole = scope.selectors.map_or(Ok(selectors.clone()), |parent| {
                        nested(selectors, parent, context)
                    })?;
                    self.add(body, Scope { selectors: Some(&whole), ..scope }, context)?;
                }
                Item::At { name, prelude, body } => {
                    self.add_at_rule(name, prelude, body, scope, context)?
                }
            }
        }
        Ok(())
    }

    fn add_block(
        &mut self,
        block: Vec<Declaration>,
        scope: Scope,
        context: &Context,
    ) -> Result<()> {
        let Some(list) = scope.selectors else { return Ok(()) };
        context.spend(list.len())?;
        let Some(selectors) = select::parse(list) else {
            // What styles a pseudo-element of a page draws nothing in an SVG.
            if !list.contains("::") {
                context.report.warn(format!(
                    "the selector {list:?} is not understood, so its rule is left out"
                ));
            }
            return Ok(());
        };
        for selector in selectors {
            self.by_key
                .entry(select::key(&selector).unwrap_or_default().to_owned())
                .or_default()
                .push(self.rules.len());
            self.rules.push(Rule { selector, layer: scope.layer, block: self.blocks.len() });
        }
        self.blocks.push(block);
        Ok(())
    }

    fn add_at_rule(
        &mut self,
        name: &str,
        prelude: &str,
        body: &[Item],
        scope: Scope,
        context: &Context,
    ) -> Result<()> {
        match name {
            "media" | "supports" if holds(prelude, context) => self.add(body, scope, context)?,
            "layer" => {
                let layer = split(prelude)
                    .into_iter()
                    .map(|name| self.layer(name))
                    .last()
                    .unwrap_or(scope.layer);
                self.add(body, Scope { layer, ..scope }, context)?;
            }
            "import" => {
                let words = values(prelude);
                let media: Vec<&str> = words
                    .iter()
                    .skip(1)
                    .map(|word| word.text)
                    .filter(|word| !word.starts_with("layer"))
                    .collect();
                if let Some(link) = words
                    .first()
                    .and_then(Value::string)
                    .filter(|_| holds(&media.join(" "), context))
                {
                    self.import(&link, scope, context)?;
                }
            }
            "font-face" => {
                context.fonts.add_face(font_face(&syntax::declarations(body), scope.file, context))
            }
            "media" | "supports" | "charset" | "namespace" | "page" | "keyframes"
            | "-webkit-keyframes" => {}
            _ => context.report.warn(format!("the rule @{name} is not supported and is left out")),
        }
        Ok(())
    }

    /// A layer with no name is a new one.
    fn layer(&mut self, name: &str) -> usize {
        self.layers.iter().position(|known| known == name && !name.is_empty()).unwrap_or_else(
            || {
                self.layers.push(name.to_owned());
                self.layers.len() - 1
            },
        )
    }

    /// The declarations of the rules that match, weakest first.
    pub fn matching(
        &self,
        node: Node,
        matcher: &mut Matcher,
        context: &Context,
    ) -> Result<Vec<&Declaration>> {
        let classes = node.attribute("class").unwrap_or_default().split_ascii_whitespace();
        let keys = classes.chain(node.attribute("id")).chain([node.tag_name().name(), ""]);
        let mut rules: Vec<&Rule> = keys
            .filter_map(|key| self.by_key.get(key))
            .flatten()
            .map(|&i| &self.rules[i])
            .collect();
        context.spend(rules.iter().map(|rule| rule.selector.len()).sum())?;
        rules.retain(|rule| matcher.matches(&rule.selector, node));
        rules.sort_by_key(|rule| (rule.layer, rule.selector.specificity(), rule.block));
        Ok(rules.into_iter().flat_map(|rule| &self.blocks[rule.block]).collect())
    }
}

/// A link in a file, as one from the drawing.
fn beside(file: &str, link: &str) -> String {
    let folder = file.rfind('/').map_or("", |end| &file[..=end]);
    if link.contains(':') || link.starts_with('/') {
        link.to_owned()
    } else {
        format!("{folder}{link}")
    }
}

/// A nested rule's selectors, written in full.
fn nested(list: &str, parent: &str, context: &Context) -> Result<String> {
    let parts = split(list);
    context.spend(parent.len() * (parts.len() + list.matches('&').count()))?;
    let parent = format!(":is({parent})");
    let whole = |part: &str| {
        if part.contains('&') { part.replace('&', &parent) } else { format!("{parent} {part}") }
    };
    Ok(parts.into_iter().map(whole).collect::<Vec<_>>().join(","))
}

/// The first source that can be read.
fn font_face(block: &[Declaration], file: &str, context: &Context) -> FontFace {
    let of = |name: &str| block.iter().rfind(|one| one.name == name).map_or("", |one| &one.value);
    let unquoted = |name: &str| name.trim_matches(['"', '\'']).to_owned();
    let mut face = FontFace {
        family: unquoted(of("font-family")),
        weight: of("font-weight").into(),
        is_italic: ["italic", "oblique"].contains(&of("font-style")),
        ..Default::default()
    };
    for source in
        split(of("src")).into_iter().filter_map(|source| values(source).into_iter().next())
    {
        match source.string() {
            Some(link) if face.bytes.is_none() && !link.contains(".eot") => {
                let link = if link.starts_with("data:") {
                    link
                } else {
                    beside(file, link.split(['?', '#']).next().unwrap_or_default())
                };
                // A font that is not found is named by the text that wants it.
                face.bytes = context.links.read(&link).ok();
            }
            None => face.local_names.push(unquoted(source.inside.trim())),
            _ => {}
        }
    }
    face
}

/// Whether a list of media queries, or a condition of `@supports`, holds on a screen the drawing's size.
fn holds(list: &str, context: &Context) -> bool {
    split(list).into_iter().any(|query| {
        let words = values(query);
        let mut terms = words
            .iter()
            .filter(|word| !["and", "or", "not", "only"].iter().any(|joint| word.is(joint)))
            .map(|word| match word.function() {
                Some(_) => feature_holds(word.inside, context),
                None => word.is("screen") || word.is("all"),
            });
        let is_true = if words.iter().any(|word| word.is("or")) {
            terms.any(|term| term)
        } else {
            terms.all(|term| term)
        };
        is_true != words.first().is_some_and(|word| word.is("not"))
    })
}

fn feature_holds(feature: &str, context: &Context) -> bool {
    let feature = feature.trim().to_ascii_lowercase();
    if feature.starts_with('(') || feature.starts_with("not ") {
        return feature.matches('(').count() < value::MOST_NESTED && holds(&feature, context);
    }
    let (name, rest) =
        feature.split_at(feature.find([':', '<', '>', '=']).unwrap_or(feature.len()));
    let (name, (test, wanted)) = (
        name.trim(),
        rest.split_at(rest.len() - rest.trim_start_matches([':', '<', '>', '=']).len()),
    );
    let [width, height] = context.units.viewport;
    let order =
        |size: f64| context.units.pixels(wanted, 0.0).and_then(|wanted| size.partial_cmp(&wanted));
    let compared = |size: f64| {
        order(size).is_some_and(|order| match (name.get(..4), test) {
            (Some("min-"), _) | (_, ">=") => order.is_ge(),
            (Some("max-"), _) | (_, "<=") => order.is_le(),
            (_, ">") => order.is_gt(),
            (_, "<") => order.is_lt(),
            _ => order.is_eq(),
        })
    };
    match (name.trim_start_matches("min-").trim_start_matches("max-"), wanted.trim()) {
        ("width", _) => compared(width),
        ("height", _) => compared(height),
        ("prefers-color-scheme", scheme) => (scheme == "dark") == context.page.is_dark,
        ("orientation", way) => (way == "landscape") == (width > height),
        ("color-gamut", gamut) => gamut == "srgb",
        ("color" | "hover" | "pointer", "" | "hover" | "fine") => true,
        (
            "prefers-reduced-motion"
            | "prefers-contrast"
            | "forced-colors"
            | "inverted-colors"
            | "hover"
            | "pointer",
            wanted,
        ) => ["no-preference", "none"].contains(&wanted) && name != "hover" && name != "pointer",
        (name, wanted) if property::find(name).is_some() => property::find(name)
            .is_some_and(|property| property.plain(wanted, context.units).is_ok()),
        _ => {
            context.report.warn(format!(
                "the condition ({feature}) is not understood, and is taken to be false"
            ));
            false
        }
    }
}
