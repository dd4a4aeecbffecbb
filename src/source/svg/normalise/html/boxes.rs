//! HTML as a tree of blocks, whose text is cut into measured words.

use std::rc::Rc;

use super::text;
use crate::Result;
use crate::source::svg::cascade::{Colour, Property, Refusal, Style, Value, colour_bytes};
use crate::source::svg::normalise::properties::{cased, keeps_spaces};
use crate::source::svg::normalise::walker::{Site, Walker};
use crate::source::svg::read::faults::excerpt;
use crate::source::svg::read::fonts::LineMetrics;
use crate::source::svg::read::xml::{XHTML, is_svg};

/// The elements that are only boxes of text.
const PLAIN_TAGS: &str = "html body div p pre center blockquote section ul ol li hr h1 h2 h3 h4 h5 \
    h6 span a font label b strong i em cite var u ins s strike del code tt kbd small big sub sup br";
/// Styles that are drawn on SVG's elements, but not on these.
const NOT_ON_BOXES: [Property; 7] = {
    use Property::*;
    [Transform, Translate, Rotate, Scale, ClipPath, Mask, Filter]
};

/// The look of some text, with what the inline elements around it add.
pub(super) struct Run {
    pub style: Rc<Style>,
    pub font: LineMetrics,
    /// The height that it asks of its line, above and below the line's baseline.
    pub above: f64,
    pub below: f64,
    /// How far its own baseline is above the line's.
    pub rise: f64,
    pub decoration: Vec<&'static str>,
    pub highlight: Option<Colour>,
}

pub(super) enum Kind {
    Word(String),
    /// One that is not kept vanishes at either end of a line.
    Space {
        is_kept: bool,
    },
    Break,
    /// An inline block.
    Atom(Box<Block>),
}

pub(super) struct Piece {
    pub kind: Kind,
    pub run: Rc<Run>,
    /// Of a word or a space. A word's is measured with the space before it, for kerning.
    pub width: f64,
    /// Whether a line may end after it.
    pub may_wrap: bool,
}

pub(super) enum Flow {
    Block(Block),
    Lines(Vec<Piece>),
}

pub(super) struct Block {
    /// Its own text, which gives each of its lines a least height.
    pub run: Rc<Run>,
    pub content: Vec<Flow>,
    /// A list item's number, with that text's width.
    pub number: Option<(String, f64)>,
}

impl Block {
    pub fn style(&self) -> &Style {
        &self.run.style
    }
}

pub(super) fn background(style: &Style) -> Option<Colour> {
    let colour = style.colour(style.own(Property::BackgroundColor)?)?;
    (colour_bytes(colour.value)[3] > 0).then_some(colour)
}

pub(super) fn is_flex(style: &Style) -> bool {
    style.word(Property::Display).ends_with("flex")
}

/// A `<foreignObject>` as a block, and the first thing in it that is not drawn.
pub(super) fn read<'a>(
    walker: &mut Walker<'a>,
    site: Site<'a>,
    style: &Rc<Style>,
) -> Result<(Block, Option<String>)> {
    let mut reader = Reader { walker, unsupported: None };
    let block = reader.block(site, style, &[])?;
    Ok((block, reader.unsupported))
}

struct Reader<'w, 'a> {
    walker: &'w mut Walker<'a>,
    unsupported: Option<String>,
}

impl<'a> Reader<'_, 'a> {
    fn refuse(&mut self, what: String) {
        self.unsupported.get_or_insert(what);
    }

    fn block(
        &mut self,
        site: Site<'a>,
        style: &Rc<Style>,
        decoration: &[&'static str],
    ) -> Result<Block> {
        let run = Rc::new(self.run(site, style, decoration)?);
        let mut content = Vec::new();
        self.add_children(site, &run, &mut content)?;
        content.retain(|flow| match flow {
            Flow::Lines(pieces) => {
                pieces.iter().any(|piece| !matches!(piece.kind, Kind::Space { is_kept: false }))
            }
            Flow::Block(_) => true,
        });
        if is_flex(style) && content.len() > 1 {
            self.refuse("a flex box of several items".into());
        }
        let mut number = None;
        if style.word(Property::Display) == "list-item"
            && style.word(Property::ListStyle) == "decimal"
        {
            let count =
                site.node().prev_siblings().filter(|node| node.tag_name().name() == "li").count();
            let label = format!("{count}. ");
            number = Some((label.clone(), text::width(self.walker, site, style, &label)?));
        }
        Ok(Block { run, content, number })
    }

    /// The run of a block's own text.
    fn run(
        &mut self,
        site: Site<'a>,
        style: &Rc<Style>,
        decoration: &[&'static str],
    ) -> Result<Run> {
        let font = text::metrics(self.walker, site, style)?;
        let height = match style.get(Property::LineHeight) {
            Value::Number(factor) => factor * style.units.font,
            Value::Length(length) => length.of(0.0),
            _ => font.ascent + font.descent + font.gap,
        };
        let above = font.ascent + (0.5 * (height - font.ascent - font.descent)).floor();
        let own = if let Value::Words(lines) = style.get(Property::TextDecoration) {
            &lines[..]
        } else {
            &[]
        };
        let decoration = [decoration, own].concat();
        Ok(Run {
            style: style.clone(),
            font,
            above,
            below: height - above,
            rise: 0.0,
            decoration,
            highlight: None,
        })
    }

    fn inline_run(&mut self, site: Site<'a>, style: &Rc<Style>, outer: &Run) -> Result<Run> {
        let run = self.run(site, style, &outer.decoration)?;
        // The shifts are Chromium's.
        let rise = outer.rise
            + match style.word(Property::VerticalAlign) {
                "super" => outer.style.units.font / 3.0 + 1.0,
                "sub" => -(outer.style.units.font / 5.0 + 1.0),
                "baseline" => 0.0,
                other => {
                    self.refuse(format!("`vertical-align: {other}`"));
                    0.0
                }
            };
        let edges = [
            Property::MarginLeft,
            Property::MarginRight,
            Property::PaddingLeft,
            Property::PaddingRight,
        ];
        if edges
            .into_iter()
            .any(|edge| style.length(edge).is_some_and(|length| length.of(1.0) != 0.0))
            || style.word(Property::BorderStyle) == "solid"
            || style.number(Property::Opacity) < 1.0
        {
            self.refuse("a margin, padding, border or opacity on inline text".into());
        }
        Ok(Run {
            above: outer.above.max(run.above + rise),
            below: outer.below.max(run.below - rise),
            rise,
            highlight: background(style).or(outer.highlight),
            ..run
        })
    }

    fn add_children(
        &mut self,
        site: Site<'a>,
        run: &Rc<Run>,
        content: &mut Vec<Flow>,
    ) -> Result<()> {
        for node in site.node().children() {
            if let Some(text) = node.text().filter(|_| node.is_text()) {
                self.add_text(site, text, run, pieces(content))?;
            } else if node.is_element()
                && !is_svg(node)
                && node.tag_name().namespace().is_none_or(|own| own == XHTML)
            {
                self.add_element(site.child(node), run, content)?;
            } else if node.is_element() && ["svg", "math", "div"].contains(&node.tag_name().name())
            {
                self.refuse(format!("a <{}> that is not HTML", node.tag_name().name()));
            }
        }
        Ok(())
    }

    fn add_element(
        &mut self,
        site: Site<'a>,
        outer: &Rc<Run>,
        content: &mut Vec<Flow>,
    ) -> Result<()> {
        let style = self.walker.style(site, &outer.style)?;
        let (tag, display) = (site.node().tag_name().name(), style.word(Property::Display));
        if display == "none" {
            return Ok(());
        }
        self.check(tag, &style);
        let piece =
            |kind| Piece { kind, run: outer.clone(), width: 0.0, may_wrap: wraps(&outer.style) };
        match display {
            _ if tag == "br" => pieces(content).push(piece(Kind::Break)),
            _ if is_flex(&outer.style) => {
                content.push(Flow::Block(self.block(site, &style, &outer.decoration)?))
            }
            "inline" | "contents" => {
                let run = Rc::new(self.inline_run(site, &style, outer)?);
                self.add_children(site, &run, content)?;
            }
            "inline-block" | "inline-flex" => {
                let atom = piece(Kind::Atom(self.block(site, &style, &[])?.into()));
                let pieces = pieces(content);
                pieces.last_mut().into_iter().for_each(|last| last.may_wrap |= atom.may_wrap);
                pieces.push(atom);
            }
            _ => content.push(Flow::Block(self.block(site, &style, &outer.decoration)?)),
        }
        Ok(())
    }

    fn check(&mut self, tag: &str, style: &Style) {
        const DISPLAYS: [&str; 10] = [
            "inline",
            "contents",
            "block",
            "flow-root",
            "inline-block",
            "flex",
            "inline-flex",
            "list-item",
            "table",
            "table-cell",
        ];
        if !PLAIN_TAGS.split(' ').any(|plain| plain == tag) {
            self.refuse(format!("<{}>", excerpt(tag)));
        }
        if !DISPLAYS.contains(&style.word(Property::Display)) {
            self.refuse(format!("`display: {}`", style.word(Property::Display)));
        }
        let is_lost = |reason, property: Property| {
            reason == Refusal::Unsupported || property == Property::BorderWidth
        };
        if let Some(refused) =
            style.refused.iter().find(|refused| is_lost(refused.reason, refused.property))
        {
            self.refuse(format!("`{}`", excerpt(&refused.text)));
        }
        let is_set = |property: &Property| !matches!(style.get(*property), Value::Word("none"));
        if let Some(property) = NOT_ON_BOXES.into_iter().find(is_set) {
            self.refuse(format!("`{}`", property.name()));
        }
        let is_vertical = ["vertical-rl", "vertical-lr", "tb", "tb-rl"]
            .contains(&style.word(Property::WritingMode));
        if is_vertical || style.word(Property::Direction) == "rtl" {
            self.refuse("text that does not run from left to right".into());
        }
    }

    fn add_text(
        &mut self,
        site: Site<'a>,
        text: &str,
        run: &Rc<Run>,
        pieces: &mut Vec<Piece>,
    ) -> Result<()> {
        let style = &run.style;
        let is_kept = keeps_spaces(style);
        let keeps_breaks = is_kept || style.word(Property::WhiteSpace) == "pre-line";
        let text = cased(text, style);
        let mut rest = text.as_str();
        while let Some(first) = rest.chars().next() {
            let follows_space =
                pieces.last().is_some_and(|last| matches!(last.kind, Kind::Space { .. }));
            let (word, later) =
                rest.split_at(if first.is_ascii_whitespace() { 1 } else { word_length(rest) });
            rest = later;
            let (kind, width) = match first {
                '\n' if keeps_breaks => (Kind::Break, 0.0),
                _ if !first.is_ascii_whitespace() => {
                    let space = if follows_space { " " } else { "" };
                    let width = text::width(self.walker, site, style, &format!("{space}{word}"))?;
                    (
                        Kind::Word(word.to_owned()),
                        width - text::width(self.walker, site, style, space)?,
                    )
                }
                _ if !is_kept && (follows_space || pieces.is_empty()) => continue,
                _ => (Kind::Space { is_kept }, text::width(self.walker, site, style, " ")?),
            };
            let ends_word = !matches!(kind, Kind::Word(_))
                || word.ends_with(|c| c == '-' || is_ideograph(c))
                || rest.starts_with(is_ideograph);
            pieces.push(Piece {
                kind,
                run: run.clone(),
                width,
                may_wrap: ends_word && wraps(style),
            });
        }
        Ok(())
    }
}

/// The lines that inline content is added to.
fn pieces(content: &mut Vec<Flow>) -> &mut Vec<Piece> {
    if !matches!(content.last(), Some(Flow::Lines(_))) {
        content.push(Flow::Lines(Vec::new()));
    }
    match content.last_mut() {
        Some(Flow::Lines(pieces)) => pieces,
        _ => unreachable!("lines were just added"),
    }
}

fn wraps(style: &Style) -> bool {
    !["nowrap", "pre"].contains(&style.word(Property::WhiteSpace))
}

/// Chinese and Japanese may wrap between any two letters.
fn is_ideograph(letter: char) -> bool {
    matches!(letter, '\u{3041}'..='\u{30fa}' | '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7af}')
}

/// The bytes up to where a line could end: at a space, after a hyphen, or beside an ideograph.
fn word_length(text: &str) -> usize {
    let pairs = text.chars().zip(text.char_indices().skip(1));
    let is_end = |&(before, (i, after)): &(char, (usize, char))| {
        after.is_ascii_whitespace()
            || is_ideograph(after)
            || (is_ideograph(before) || before == '-' && i > 1) && after.is_alphanumeric()
    };
    pairs.into_iter().find(is_end).map_or(text.len(), |(_, (i, _))| i)
}
