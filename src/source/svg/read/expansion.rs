//! What a document would grow to, worked out before a parser is let loose on it. Entities, `<use>`
//! and markers can each turn a few kilobytes into more than any memory holds.

use resvg::usvg::roxmltree::{Document, Node, NodeId};
use rustc_hash::FxHashMap;

use crate::Result;
use crate::guard::limits;

/// The XML parser follows entities no deeper than this.
const ENTITY_DEPTH: usize = 10;
/// What these name is drawn again for each element that names it.
const REFERENCES: [&str; 5] = ["clip-path", "mask", "filter", "fill", "stroke"];

/// Checks the text's nesting, and its length with entities replaced.
pub(crate) fn check_text(text: &str) -> Result<()> {
    limits::SVG_DEPTH.check(depth(text))?;
    let declared = text.split("<!ENTITY").skip(1).filter_map(|rest| {
        let (name, rest) = rest.trim_start().split_once(char::is_whitespace)?;
        let quote = rest.trim_start().chars().next().filter(|c| matches!(c, '"' | '\''))?;
        Some((name, rest.split(quote).nth(1)?))
    });
    let declared: Vec<(&str, &str)> = declared.collect();
    let mut lengths: FxHashMap<&str, u64> = FxHashMap::default();
    let length = |text: &str, lengths: &FxHashMap<&str, u64>| {
        let names = text.split('&').skip(1).filter_map(|rest| rest.split(';').next());
        names
            .filter_map(|name| lengths.get(name))
            .fold(text.len() as u64, |sum, &more| sum.saturating_add(more))
    };
    // Each round over the entities accounts for one more level of them inside each other.
    for (name, value) in declared.iter().cycle().take(ENTITY_DEPTH * declared.len()) {
        lengths.insert(name, length(value, &lengths).max(lengths.get(name).copied().unwrap_or(0)));
    }
    limits::SVG_BYTES.check(if declared.is_empty() { 0 } else { length(text, &lengths) })
}

/// How deeply elements nest.
fn depth(text: &str) -> u64 {
    let (mut rest, mut depth, mut deepest) = (text, 0u64, 0);
    while let Some((_, tag)) = rest.split_once('<') {
        let skip_to = |end: &str| tag.split_once(end).map_or("", |parts| parts.1);
        rest = match tag.as_bytes() {
            [b'!', b'-', b'-', ..] => skip_to("-->"),
            [b'!', b'[', ..] => skip_to("]]>"),
            [b'!' | b'?', ..] => tag,
            [b'/', ..] => {
                depth = depth.saturating_sub(1);
                tag
            }
            _ => {
                let mut quote = None;
                let end = tag.bytes().position(|byte| {
                    if matches!(byte, b'"' | b'\'') && quote.is_none_or(|open| open == byte) {
                        quote = quote.xor(Some(byte));
                    }
                    byte == b'>' && quote.is_none()
                });
                let (inside, after) = tag.split_at(end.unwrap_or(tag.len()));
                depth += u64::from(!inside.ends_with('/'));
                after
            }
        };
        deepest = deepest.max(depth);
    }
    deepest
}

/// Checks the elements and curves that there are once each reference is drawn. `growth` is how
/// many of the document's levels may stand for one of the user's.
pub(crate) fn check_tree(document: &Document, growth: u64) -> Result<()> {
    let by_id =
        document.descendants().filter_map(|node| Some((node.attribute("id")?, node))).collect();
    let size =
        Counter { by_id, known: FxHashMap::default(), growth }.size(document.root_element(), 0)?;
    limits::SVG_ELEMENTS.check(size.elements as u64)?;
    // A cubic takes six numbers and a line two, so this is the least that there can be.
    limits::CURVES.check((size.numbers / 6.0) as u64)
}

/// Floats, which cannot overflow.
#[derive(Clone, Copy, Default)]
struct Expansion {
    elements: f64,
    /// In path data.
    numbers: f64,
}

struct Counter<'a, 'text> {
    by_id: FxHashMap<&'a str, Node<'a, 'text>>,
    known: FxHashMap<NodeId, Expansion>,
    growth: u64,
}

impl<'a, 'text> Counter<'a, 'text> {
    fn size(&mut self, node: Node<'a, '_>, depth: u64) -> Result<Expansion> {
        if let Some(&size) = self.known.get(&node.id()) {
            return Ok(size);
        }
        limits::SVG_DEPTH.check(depth / self.growth)?;
        // A circle of references draws nothing.
        self.known.insert(node.id(), Expansion::default());
        let data = node.attribute("d").or(node.attribute("points")).unwrap_or_default();
        let numbers = data
            .split(|c: char| !c.is_ascii_digit() && c != '.')
            .filter(|word| !word.is_empty())
            .count();
        let mut size = Expansion { elements: 1.0, numbers: numbers as f64 };
        let link = node
            .attributes()
            .find(|a| a.name() == "href" && ["use", "feImage"].contains(&node.tag_name().name()));
        let used =
            link.and_then(|link| self.by_id.get(link.value().trim().strip_prefix('#')?).copied());
        for part in node.children().filter(Node::is_element).chain(used) {
            size = size.plus(self.size(part, depth + 1)?, 1.0);
        }
        let unmarked = size;
        // Styles have become attributes by the time that the document is checked for the last time.
        for (name, value) in node
            .attributes()
            .map(|a| (a.name(), a.value()))
            .filter(|(name, _)| name.starts_with("marker") || REFERENCES.contains(name))
        {
            // A shape has one of each end, and a middle marker for at most every two numbers.
            let times = match name {
                "marker-start" | "marker-end" => unmarked.elements,
                "marker" | "marker-mid" => unmarked.numbers / 2.0,
                _ => 1.0,
            };
            if let Some(target) = self.drawn_by(value) {
                let mut more = self.size(target, depth + 1)?;
                // The curves of a clip or a mask are shared, and counted as they are built.
                if ["clip-path", "mask"].contains(&name) && is_shareable(target) {
                    more.numbers = 0.0;
                }
                size = size.plus(more, times);
            }
        }
        self.known.insert(node.id(), size);
        Ok(size)
    }

    /// The element that a `url()` draws. A gradient has no shapes, and so adds nothing.
    fn drawn_by(&self, value: &str) -> Option<Node<'a, 'text>> {
        let mut words = value.split(['#', ')', '"', '\'']).skip(1);
        let target = *words.find_map(|id| self.by_id.get(id))?;
        (value.starts_with("url") && !target.tag_name().name().ends_with("Gradient"))
            .then_some(target)
    }
}

/// Whether a clip or a mask is the same for every shape. The parser copies any other.
fn is_shareable(node: Node) -> bool {
    let is_relative = |name: &str| node.attribute(name) == Some("objectBoundingBox");
    !is_relative("clipPathUnits")
        && !is_relative("maskContentUnits")
        && (node.has_tag_name("clipPath") || node.attribute("maskUnits") == Some("userSpaceOnUse"))
}

impl Expansion {
    fn plus(self, other: Self, times: f64) -> Self {
        let add = |own: f64, more: f64| (own + more * times).min(1e30);
        Self {
            elements: add(self.elements, other.elements),
            numbers: add(self.numbers, other.numbers),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn depth_ignores_comments_empty_tags_and_quotes() {
        assert_eq!(
            super::depth("<?x?><a><!-- <b><b> --><c d='/>'><e/><![CDATA[<f>]]></c><c></c></a>"),
            2
        );
    }
}
