//! Gathers a document's style sheets into one list of the rules that can apply.

use resvg::usvg::roxmltree::{Document, Node};
use rustc_hash::FxHashMap;

use super::animation::{self, Keyframe};
use super::condition::{self, Truth};
use super::declaration::{Declaration, declarations};
use super::select::{self, Matcher, Namespaces, Selector, Selectors, Styled};
use super::syntax::{self, Component, Item, split};
use super::timing;
use super::{Context, typography};
use crate::Result;
use crate::guard::limits;
use crate::source::svg::read::faults::{Place, excerpt};
use crate::source::svg::read::fonts::FontFace;
use crate::source::svg::read::links::beside;
use crate::source::svg::read::xml::attribute;
use crate::source::text;

/// What reading one more sheet costs in steps of style, besides its bytes.
const SHEET_COST: usize = 1024;

struct Rule {
    selector: Selector,
    /// What trying it costs.
    weight: usize,
    layer: LayerId,
    /// Into the sheet's blocks, which are in the order of the text.
    block: usize,
}

/// Layers count from 1, in the order in which they are first named.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct LayerId(usize);

const UNLAYERED: LayerId = LayerId(0);

/// The declarations of a rule that matches an element.
pub(super) struct Match<'a> {
    pub declarations: &'a [Declaration],
    /// The place of its layer: later layers are higher, and the rules outside any are highest.
    pub layer: u32,
    pub specificity: u32,
    pub order: usize,
}

#[derive(Default)]
pub(in crate::source::svg) struct Stylesheet {
    rules: Vec<Rule>,
    blocks: Vec<Vec<Declaration>>,
    /// The rules that need an id, class or name. The empty key has the rest.
    by_key: FxHashMap<String, Vec<usize>>,
    /// The layer that each layer is in.
    outer_layers: Vec<LayerId>,
    named_layers: FxHashMap<(LayerId, String), LayerId>,
    /// By each layer's id.
    layer_places: Vec<u32>,
    keyframes: FxHashMap<String, Vec<Keyframe>>,
}

/// Where in the sheets a rule stands.
#[derive(Clone, Copy)]
struct Scope<'a> {
    context: &'a Context<'a>,
    selectors: Option<&'a Selectors>,
    namespaces: &'a Namespaces,
    layer: LayerId,
    /// Where the sheet starts. Its links start from that file.
    start: Place<'a>,
    imports: u64,
}

impl Scope<'_> {
    fn warn(self, line: u32, message: String) {
        self.context.faults.add(self.start.later(line), message);
    }

    fn holds(self, truth: Truth, condition: &str, line: u32) -> bool {
        if truth.is_none() {
            let condition = excerpt(condition);
            self.warn(line, format!("the condition `{condition}` is not understood, and is taken to be false; remove it"));
        }
        truth == Some(true)
    }

    fn media_holds(self, queries: &str, line: u32) -> bool {
        self.holds(
            condition::media(&syntax::components(queries), self.context.units),
            queries,
            line,
        )
    }
}

impl Stylesheet {
    /// `start` is where the document starts.
    pub fn of(document: &Document, start: Place, context: &Context) -> Result<Self> {
        let mut stylesheet = Self::default();
        let namespaces = &Namespaces::default();
        for node in document.descendants() {
            let start = start.at(node);
            let scope =
                Scope { context, selectors: None, namespaces, layer: UNLAYERED, start, imports: 0 };
            stylesheet.add_node(node, scope)?;
        }
        stylesheet.order_layers();
        Ok(stylesheet)
    }

    /// A sheet of our own.
    pub(super) fn of_text(text: &str, context: &Context) -> Result<Self> {
        let mut stylesheet = Self::default();
        let namespaces = &Namespaces::default();
        let start = Place::start_of("");
        stylesheet.read(
            text,
            Scope { context, selectors: None, namespaces, layer: UNLAYERED, start, imports: 0 },
        )?;
        stylesheet.order_layers();
        Ok(stylesheet)
    }

    fn add_node(&mut self, node: Node, scope: Scope) -> Result<()> {
        let applies = |kind: Option<&str>, media: Option<&str>| {
            kind.is_none_or(|kind| kind.is_empty() || kind.eq_ignore_ascii_case("text/css"))
                && media.is_none_or(|media| scope.media_holds(media, 0))
        };
        let is_used = || applies(attribute(node, "type"), attribute(node, "media"));
        if let Some(instruction) = node.pi().filter(|pi| pi.target == "xml-stylesheet") {
            let words = syntax::components(instruction.value.unwrap_or_default());
            let field = |name: &str| {
                words.windows(3).find_map(|three| match three {
                    [own, _, Component::String(value)] if own.is(name) => Some(&**value),
                    _ => None,
                })
            };
            let is_used =
                applies(field("type"), field("media")) && field("alternate") != Some("yes");
            return field("href")
                .filter(|_| is_used)
                .map_or(Ok(()), |link| self.import(link, scope));
        }
        match node.tag_name().name() {
            "style" if is_used() => {
                let texts = node.children().filter(Node::is_text).filter_map(|text| text.text());
                self.read(&texts.collect::<String>(), scope)
            }
            "link" if attribute(node, "rel") == Some("stylesheet") && is_used() => {
                self.import(attribute(node, "href").unwrap_or_default(), scope)
            }
            _ => Ok(()),
        }
    }

    fn import(&mut self, link: &str, scope: Scope) -> Result<()> {
        let imports = scope.imports + 1;
        limits::LINK_DEPTH.check(imports)?;
        let link = beside(scope.start.file, link);
        let Some(bytes) = scope.context.links.fetch("style sheet", &link) else { return Ok(()) };
        self.read(
            &text::decode_plain(&bytes).text,
            Scope { start: Place::start_of(&link), imports, ..scope },
        )
    }

    fn read(&mut self, text: &str, scope: Scope) -> Result<()> {
        scope.context.spend(text.len() + SHEET_COST)?;
        let items = syntax::stylesheet(text);
        // `@import` and `@namespace` count only before any rule with a block.
        let is_statement = |item: &&Item| matches!(item, Item::At { body: None, .. });
        let (head, rest) = items.split_at(items.iter().take_while(is_statement).count());
        let mut namespaces = Namespaces::default();
        for item in head {
            match item {
                Item::At { name, prelude, line, .. } if name == "import" => {
                    self.add_import(prelude, *line, scope)?;
                }
                Item::At { name, prelude, .. } if name == "namespace" => {
                    namespaces.0.extend(namespace(prelude));
                }
                _ => self.add(std::slice::from_ref(item), scope)?,
            }
        }
        self.add(rest, Scope { namespaces: &namespaces, ..scope })
    }

    fn add(&mut self, items: &[Item], scope: Scope) -> Result<()> {
        for run in items.chunk_by(|a, b| a.declaration().is_some() && b.declaration().is_some()) {
            match &run[0] {
                Item::Declaration(_) => self.add_block(declarations(run), scope),
                Item::Style { selectors, body, line } => {
                    self.add_style_rule(selectors, body, *line, scope)?
                }
                Item::At { name, prelude, body, line } => {
                    self.add_at_rule(name, prelude, body.as_deref(), *line, scope)?;
                }
            }
        }
        Ok(())
    }

    fn add_style_rule(&mut self, list: &str, body: &[Item], line: u32, scope: Scope) -> Result<()> {
        if let Some(selectors) = Selectors::parse(list, scope.selectors, scope.namespaces) {
            scope.context.spend(selectors.weight)?;
            return self.add(body, Scope { selectors: Some(&selectors), ..scope });
        }
        // A rule for one other browser is meant to be dropped by the rest.
        if !list.contains(":-moz-") && !list.contains(":-ms-") {
            let list = excerpt(list);
            scope.warn(
                line,
                format!(
                    "the selector `{list}` is not understood, so its rule is left out; correct it"
                ),
            );
        }
        Ok(())
    }

    fn add_block(&mut self, block: Vec<Declaration>, scope: Scope) {
        let Some(selectors) = scope.selectors else { return };
        block.iter().for_each(|declaration| scope.context.note_variables(&declaration.words));
        for selector in selectors.of_elements() {
            let key = select::key(selector).unwrap_or_default().to_owned();
            self.by_key.entry(key).or_default().push(self.rules.len());
            self.rules.push(Rule {
                selector: selector.clone(),
                weight: selectors.weight,
                layer: scope.layer,
                block: self.blocks.len(),
            });
        }
        self.blocks.push(block);
    }

    fn add_at_rule(
        &mut self,
        name: &str,
        prelude: &str,
        body: Option<&[Item]>,
        line: u32,
        scope: Scope,
    ) -> Result<()> {
        let is_supported = || {
            let is_selector = |text: &str| Selectors::parse(text, None, scope.namespaces).is_some();
            scope.holds(
                condition::supports(prelude, scope.context.units, is_selector),
                prelude,
                line,
            )
        };
        match (name, body) {
            ("media", Some(body)) if scope.media_holds(prelude, line) => self.add(body, scope)?,
            ("supports", Some(body)) if is_supported() => self.add(body, scope)?,
            ("layer", Some(body)) => {
                if let Some(layer) = self.layer(&syntax::components(prelude), scope.layer) {
                    self.add(body, Scope { layer, ..scope })?;
                }
            }
            ("layer", None) => {
                split(&syntax::components(prelude)).for_each(|name| _ = self.layer(name, scope.layer));
            }
            ("keyframes" | "-webkit-keyframes", Some(body)) => self.add_keyframes(prelude, body, scope),
            ("font-face", Some(body)) => scope.context.links.fonts.add_face(font_face(body, scope)),
            ("container" | "scope" | "property" | "function", _) => scope.warn(
                line,
                format!("the rule @{name} is not supported and is left out; write its styles as plain rules"),
            ),
            // Any other draws nothing here, or is unknown to browsers too.
            _ => {}
        }
        Ok(())
    }

    fn add_keyframes(&mut self, prelude: &str, body: &[Item], scope: Scope) {
        let words = syntax::components(prelude);
        let Some(name) = syntax::single(&words).and_then(timing::name) else { return };
        let keyframes = animation::keyframes(body, scope.context.units);
        for declaration in keyframes.iter().flat_map(|keyframe| &keyframe.declarations) {
            scope.context.note_variables(&declaration.words);
        }
        self.keyframes.insert(name.to_string(), keyframes);
    }

    pub(super) fn keyframes(&self, name: &str) -> Option<&[Keyframe]> {
        self.keyframes.get(name).map(Vec::as_slice)
    }

    fn add_import(&mut self, prelude: &str, line: u32, mut scope: Scope) -> Result<()> {
        let words = syntax::components(prelude);
        let [Component::Url(link) | Component::String(link), rest @ ..] = &words[..] else {
            return Ok(());
        };
        let (layer, rest): (Option<&[Component]>, _) = match rest {
            [word, rest @ ..] if word.is("layer") => (Some(&[]), rest),
            [Component::Function(name, path), rest @ ..] if &**name == "layer" => {
                (Some(path), rest)
            }
            _ => (None, rest),
        };
        let units = scope.context.units;
        let truth = match rest {
            [Component::Function(name, test), media @ ..] if &**name == "supports" => {
                let is_declaration = test.contains(&Component::Delimiter(':'));
                let supported =
                    is_declaration.then(|| condition::supports_declaration(test, units));
                supported.flatten().zip(condition::media(media, units)).map(|(a, b)| a && b)
            }
            media => condition::media(media, units),
        };
        if !scope.holds(truth, prelude, line) {
            return Ok(());
        }
        scope.layer = layer.and_then(|name| self.layer(name, scope.layer)).unwrap_or(scope.layer);
        self.import(link, scope)
    }

    /// The layer with a dotted name inside another. One with no name is a new one.
    fn layer(&mut self, name: &[Component], mut outer: LayerId) -> Option<LayerId> {
        for part in name.split(|mark| *mark == Component::Delimiter('.')) {
            let new = LayerId(self.outer_layers.len() + 1);
            let layer = match part {
                [] => new,
                [Component::Word(part)] => {
                    *self.named_layers.entry((outer, part.to_string())).or_insert(new)
                }
                _ => return None,
            };
            self.outer_layers.extend((layer == new).then_some(outer));
            outer = layer;
        }
        Some(outer)
    }

    /// Each layer comes after all those inside it, and after those named before it.
    fn order_layers(&mut self) {
        let count = self.outer_layers.len() + 1;
        // A layer is always named after the one that it is in.
        let mut sizes = vec![1; count];
        for (layer, outer) in self.outer_layers.iter().enumerate().rev() {
            sizes[outer.0] += sizes[layer + 1];
        }
        let mut next_free = vec![0; count];
        self.layer_places = vec![sizes[0] - 1; count];
        for (layer, outer) in (1..).zip(&self.outer_layers) {
            next_free[layer] = next_free[outer.0];
            next_free[outer.0] += sizes[layer];
            self.layer_places[layer] = next_free[outer.0] - 1;
        }
    }

    pub(super) fn matching(
        &self,
        element: Styled,
        matcher: &mut Matcher,
        context: &Context,
    ) -> Result<Vec<Match<'_>>> {
        if self.rules.is_empty() {
            return Ok(Vec::new());
        }
        let node = element.node;
        let classes = attribute(node, "class").unwrap_or_default().split_ascii_whitespace();
        let keys = classes.chain(attribute(node, "id")).chain([node.tag_name().name(), ""]);
        let mut matches = Vec::new();
        for rule in keys.filter_map(|key| self.by_key.get(key)).flatten().map(|&i| &self.rules[i]) {
            context.spend(rule.weight)?;
            if matcher.matches(&rule.selector, element) {
                context.spend(self.blocks[rule.block].len())?;
                matches.push(Match {
                    declarations: &self.blocks[rule.block],
                    layer: self.layer_places[rule.layer.0],
                    specificity: rule.selector.specificity(),
                    order: rule.block,
                });
            }
        }
        Ok(matches)
    }
}

/// A prefix, which may be empty, and its namespace.
fn namespace(prelude: &str) -> Option<(String, String)> {
    match &syntax::components(prelude)[..] {
        [Component::Url(url) | Component::String(url)] => Some((String::new(), url.to_string())),
        [Component::Word(prefix), Component::Url(url) | Component::String(url)] => {
            Some((prefix.to_string(), url.to_string()))
        }
        _ => None,
    }
}

/// With the first source that can be read.
fn font_face(body: &[Item], scope: Scope) -> FontFace {
    let descriptor = |name: &str| {
        let written = body.iter().filter_map(Item::declaration).rfind(|one| one.name == name);
        syntax::components(written.map_or("", |written| written.value))
    };
    let mut face = FontFace {
        family: typography::family(&descriptor("font-family")).unwrap_or_default(),
        weight: match &descriptor("font-weight")[..] {
            [Component::Number(weight)] => Some(*weight as u16),
            [word] if word.is("bold") => Some(700),
            _ => None,
        },
        is_italic: descriptor("font-style")
            .iter()
            .any(|word| word.among("italic oblique").is_some()),
        ..Default::default()
    };
    for source in split(&descriptor("src")).filter_map(<[_]>::first) {
        match source {
            Component::Url(link) if face.bytes.is_none() && !link.contains(".eot") => {
                let file = link.split(['?', '#']).next().filter(|_| !link.starts_with("data:"));
                // A font that is not found is named by the text that wants it.
                face.bytes =
                    scope.context.links.read(&beside(scope.start.file, file.unwrap_or(link))).ok();
            }
            Component::Function(_, name) => face.local_names.extend(typography::family(name)),
            _ => {}
        }
    }
    face
}
