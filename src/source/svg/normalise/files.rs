//! The drawing, and the other SVG files that its `<use>` elements lead to.

use resvg::usvg::roxmltree::{Document, Node, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Result;
use crate::guard::limits;
use crate::source::svg::cascade::{Context, Stylesheet};
use crate::source::svg::read::faults::Place;
use crate::source::svg::read::links::{Links, beside};
use crate::source::svg::read::xml::{self, attribute, href};
use crate::source::text::{self, unescape};

/// What may be drawn where it stands.
pub(super) const DRAWN: [&str; 15] = [
    "g",
    "path",
    "rect",
    "circle",
    "ellipse",
    "line",
    "polyline",
    "polygon",
    "use",
    "text",
    "image",
    "a",
    "svg",
    "switch",
    "foreignObject",
];
/// Elements that are drawn only through a property's link.
pub(super) const RESOURCES: [&str; 7] =
    ["linearGradient", "radialGradient", "pattern", "clipPath", "mask", "filter", "marker"];

pub(super) struct File<'a> {
    /// From the drawing, for which it is empty.
    pub link: &'a str,
    pub document: &'a Document<'a>,
    pub stylesheet: Stylesheet,
    /// Keeps its ids apart from another file's.
    prefix: String,
    by_id: FxHashMap<&'a str, Node<'a, 'a>>,
    /// What an `<feImage>`, `<textPath>` or `<tref>` links to.
    pub linked: FxHashSet<NodeId>,
    /// Those, the resources, and all that hold them: what matters even where it is not drawn.
    pub needed: FxHashSet<NodeId>,
}

impl<'a> File<'a> {
    pub fn new(
        index: usize,
        link: &'a str,
        document: &'a Document<'a>,
        context: &Context,
    ) -> Result<Self> {
        let mut by_id = FxHashMap::default();
        for node in document.descendants() {
            attribute(node, "id").into_iter().for_each(|id| _ = by_id.entry(id).or_insert(node));
        }
        let mut file = Self {
            link,
            document,
            stylesheet: Stylesheet::of(document, Place::start_of(link), context)?,
            prefix: if index == 0 { String::new() } else { format!("crisptex-file-{index}-") },
            by_id,
            linked: FxHashSet::default(),
            needed: FxHashSet::default(),
        };
        for node in document.descendants() {
            let needed = match node.tag_name().name() {
                "feImage" | "textPath" | "tref" => href(node)
                    .and_then(|link| file.find(link.strip_prefix('#')?))
                    .inspect(|target| _ = file.linked.insert(target.id())),
                tag => RESOURCES.contains(&tag).then_some(node),
            };
            let mut holders = needed.into_iter().flat_map(|node| node.ancestors());
            holders.find(|holder| !file.needed.insert(holder.id()));
        }
        Ok(file)
    }

    /// The first element with an id, which may be written with a URL's escapes.
    pub fn find(&self, id: &str) -> Option<Node<'a, 'a>> {
        self.by_id.get(id).or_else(|| self.by_id.get(&*unescape(id))).copied()
    }

    /// The id that an element is written with. usvg's links end at a bracket, a quote or a space.
    pub fn id_of(&self, node: Node) -> Option<String> {
        let id = attribute(node, "id").filter(|id| self.by_id[id].id() == node.id())?;
        Some(match id.contains(['(', ')', '\'', '"', ' ']) && self.needed.contains(&node.id()) {
            true => format!("{}crisptex-node-{}", self.prefix, node.id().get()),
            false => format!("{}{id}", self.prefix),
        })
    }
}

/// The file and the id that a `<use>` in the file `from` leads to. No id means the root.
pub(super) fn use_target<'a>(node: Node<'a, '_>, from: &str) -> Option<(String, Option<&'a str>)> {
    let link = href(node).filter(|link| !link.is_empty())?;
    let (file, id) = link.split_once('#').map_or((link, None), |(file, id)| (file, Some(id)));
    Some((if file.is_empty() { from.to_owned() } else { beside(from, file) }, id))
}

/// The link and the text of each other file that can be read.
pub(super) fn linked_texts(document: &Document, links: &Links) -> Result<Vec<(String, String)>> {
    let mut search =
        Search { links, seen: FxHashSet::from_iter([String::new()]), found: Vec::new() };
    search.follow(document, "", 1).map(|()| search.found)
}

struct Search<'a> {
    links: &'a Links<'a>,
    seen: FxHashSet<String>,
    found: Vec<(String, String)>,
}

impl Search<'_> {
    fn follow(&mut self, document: &Document, from: &str, depth: u64) -> Result<()> {
        let uses = document.descendants().filter(|node| node.tag_name().name() == "use");
        for (link, _) in uses.filter_map(|node| use_target(node, from)) {
            if !self.seen.insert(link.clone()) {
                continue;
            }
            limits::LINK_DEPTH.check(depth)?;
            let Some(bytes) = self.links.fetch("drawing", &link) else { continue };
            xml::with_document(&text::decode(&bytes)?.text, |other| {
                self.found.push((link.clone(), other.input_text().to_owned()));
                self.follow(other, &link, depth + 1)
            })?;
        }
        Ok(())
    }
}
