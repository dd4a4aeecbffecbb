//! A tree of elements with typed attributes, and its text for usvg.

use std::fmt::Write;
use std::rc::Rc;

use indexmap::IndexSet;
use resvg::tiny_skia;
use rustc_hash::FxBuildHasher;

use crate::Result;
use crate::geometry::{Affine, Rect};
use crate::guard::limits;
use crate::source::svg::cascade::{Colour, colour_bytes};
use crate::source::svg::read::xml::SVG;

/// An id that no element has.
pub(super) const NOWHERE: &str = "crisptex-nowhere";

#[derive(Clone)]
pub(super) enum Attribute {
    Word(&'static str),
    Words(Vec<&'static str>),
    Text(Rc<str>),
    Number(f64),
    Numbers(Vec<f64>),
    /// 100% is 1.
    Share(f64),
    /// Straight sRGB.
    Colour([u8; 4]),
    Matrix(Affine),
    /// An id, and for a paint the colour that stands in for it.
    Link(String, Option<[u8; 4]>),
    /// A link to an element that the source does not have. Equal ones are written once.
    Made(Box<Element>),
    Links(Vec<Attribute>),
}

impl From<f64> for Attribute {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&'static str> for Attribute {
    fn from(word: &'static str) -> Self {
        Self::Word(word)
    }
}

impl From<Colour> for Attribute {
    fn from(colour: Colour) -> Self {
        Self::Colour(colour_bytes(colour.value))
    }
}

impl From<Element> for Attribute {
    fn from(element: Element) -> Self {
        Self::Made(element.into())
    }
}

#[derive(Clone)]
pub(super) enum Child {
    Element(Element),
    Text(String),
}

#[derive(Clone)]
pub(super) struct Element {
    pub tag: &'static str,
    pub attributes: Vec<(&'static str, Attribute)>,
    pub children: Vec<Child>,
    /// A stroke whose width is on the page, until that is worked out.
    pub fixed_stroke: Option<Box<FixedStroke>>,
}

/// A `non-scaling-stroke`, whose lengths are on the page.
#[derive(Clone)]
pub(super) struct FixedStroke {
    pub width: f64,
    pub dashes: Vec<f64>,
    pub dash_offset: f64,
    /// A shape's outline. Text has none.
    pub path: Option<tiny_skia::Path>,
    /// The styles that shape the stroke, besides those lengths.
    pub joins: Vec<(&'static str, Attribute)>,
    pub miter_limit: f64,
    pub is_one_colour: bool,
    /// Of `fill`, `stroke` and `markers`, those that it has, from the bottom up.
    pub order: Vec<&'static str>,
}

impl Element {
    pub fn new(tag: &'static str) -> Self {
        Self { tag, attributes: Vec::new(), children: Vec::new(), fixed_stroke: None }
    }

    pub fn rect(bounds: Rect) -> Self {
        Self::new("rect").over(bounds)
    }

    /// With the position and size of a rectangle.
    pub fn over(self, bounds: Rect) -> Self {
        let placed = self.with("x", bounds.left).with("y", bounds.top);
        placed.with("width", bounds.width()).with("height", bounds.height())
    }

    pub fn get(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|own| own.0 == name).map(|own| &own.1)
    }

    pub fn set(&mut self, name: &'static str, value: impl Into<Attribute>) {
        match self.attributes.iter_mut().find(|own| own.0 == name) {
            Some(own) => own.1 = value.into(),
            None => self.attributes.push((name, value.into())),
        }
    }

    /// Removes an attribute.
    pub fn take(&mut self, name: &str) -> Option<Attribute> {
        let place = self.attributes.iter().position(|own| own.0 == name)?;
        Some(self.attributes.remove(place).1)
    }

    pub fn with(mut self, name: &'static str, value: impl Into<Attribute>) -> Self {
        self.set(name, value);
        self
    }

    pub fn holding(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children.into_iter().map(Child::Element));
        self
    }

    pub fn push(&mut self, child: Self) {
        self.children.push(Child::Element(child));
    }

    pub fn transform(&self) -> Affine {
        if let Some(Attribute::Matrix(map)) = self.get("transform") {
            *map
        } else {
            Affine::IDENTITY
        }
    }

    /// Moved by `map`, after its own transform.
    pub fn transformed(self, map: Affine) -> Self {
        let whole = map * self.transform();
        self.with("transform", Attribute::Matrix(whole))
    }

    /// A clip path of this shape, whatever the root passes down.
    pub fn into_clip(self) -> Self {
        Self::new("clipPath").with("visibility", "visible").holding([self])
    }

    pub fn clipped_to(self, bounds: Rect) -> Self {
        Self::new("g").with("clip-path", Self::rect(bounds).into_clip()).holding([self])
    }
}

/// usvg takes these only from a `style` attribute.
const STYLE_ONLY: [&str; 4] = ["mix-blend-mode", "isolation", "font-kerning", "image-rendering"];
/// These change no box, and would hide their element where their links lead nowhere.
const NOT_MEASURED: [&str; 3] = ["clip-path", "mask", "filter"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Drawing,
    /// The elements that links lead to are not there.
    Measuring,
}

/// `root` must be an `<svg>`.
pub(super) fn write(root: &Element, purpose: Purpose) -> Result<String> {
    let mut writer = Writer { purpose, made: IndexSet::default(), definitions: String::new() };
    let mut text = format!(r#"<svg xmlns="{SVG}""#);
    writer.after_tag(root, &mut text)?;
    text.extend(["<defs>", &writer.definitions, "</defs></svg>"]);
    Ok(text)
}

struct Writer {
    purpose: Purpose,
    /// The tag of each made element and what follows that, in the order of their numbers.
    made: IndexSet<(&'static str, String), FxBuildHasher>,
    definitions: String,
}

/// Writing to a `String` cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => { _ = write!($out, $($format)*) };
}

impl Writer {
    /// The attributes and the children.
    fn after_tag(&mut self, element: &Element, out: &mut String) -> Result<()> {
        limits::SVG_BYTES.check((out.len() + self.definitions.len()) as u64)?;
        let mut style = String::new();
        for (name, value) in &element.attributes {
            match value {
                Attribute::Word(word) if STYLE_ONLY.contains(name) => put!(style, "{name}:{word};"),
                _ if self.purpose == Purpose::Measuring && NOT_MEASURED.contains(name) => {}
                _ => {
                    out.extend([" ", name, "=\""]);
                    self.value(name, value, out)?;
                    out.push('"');
                }
            }
        }
        if !style.is_empty() {
            put!(out, r#" style="{style}""#);
        }
        out.push('>');
        for child in &element.children {
            match child {
                Child::Text(text) => escape(text, out),
                Child::Element(child) => {
                    out.extend(["<", child.tag]);
                    self.after_tag(child, out)?;
                    out.extend(["</", child.tag, ">"]);
                }
            }
        }
        Ok(())
    }

    fn value(&mut self, name: &str, value: &Attribute, out: &mut String) -> Result<()> {
        let (open, close) = if name == "href" { ("#", "") } else { ("url(#", ")") };
        match value {
            Attribute::Word(word) => out.push_str(word),
            Attribute::Words(words) => out.push_str(&words.join(" ")),
            Attribute::Text(text) => escape(text, out),
            Attribute::Number(number) => numbers(&[*number], out),
            Attribute::Numbers(list) => numbers(list, out),
            Attribute::Share(share) => put!(out, "{}%", single(100.0 * share)),
            Attribute::Colour(bytes) => put!(out, "#{:08x}", u32::from_be_bytes(*bytes)),
            Attribute::Matrix(Affine { x, y, shift }) => {
                out.push_str("matrix(");
                numbers(&[x.x, x.y, y.x, y.y, shift.x, shift.y], out);
                out.push(')');
            }
            Attribute::Link(..) if self.purpose == Purpose::Measuring && name == "stroke" => {
                out.push_str("black");
            }
            Attribute::Link(id, fallback) => {
                out.push_str(open);
                escape(id, out);
                out.push_str(close);
                fallback.iter().for_each(|bytes| put!(out, " #{:08x}", u32::from_be_bytes(*bytes)));
            }
            Attribute::Made(element) => {
                put!(out, "{open}crisptex-{}{close}", self.define(element)?)
            }
            Attribute::Links(links) => {
                for link in links {
                    self.value(name, link, out)?;
                    out.push(' ');
                }
            }
        }
        Ok(())
    }

    fn define(&mut self, element: &Element) -> Result<usize> {
        let mut text = String::new();
        self.after_tag(element, &mut text)?;
        let (number, is_new) = self.made.insert_full((element.tag, text));
        if is_new {
            let (tag, text) = &self.made[number];
            put!(self.definitions, r#"<{tag} id="crisptex-{number}"{text}</{tag}>"#);
        }
        Ok(number)
    }
}

/// As usvg holds it, and finite.
fn single(number: f64) -> f32 {
    if number.is_nan() { 0.0 } else { (number as f32).clamp(f32::MIN, f32::MAX) }
}

fn numbers(list: &[f64], out: &mut String) {
    for (i, &number) in list.iter().enumerate() {
        put!(out, "{}{}", if i == 0 { "" } else { " " }, single(number));
    }
}

fn escape(text: &str, out: &mut String) {
    let needs_care = |byte: u8| matches!(byte, b'&' | b'<' | b'>' | b'"' | ..b' ');
    let mut rest = text;
    while let Some(i) = rest.bytes().position(needs_care) {
        out.push_str(&rest[..i]);
        out.push_str(match rest.as_bytes()[i] {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            // usvg takes any white space as a space, and XML cannot hold other control codes.
            _ => " ",
        });
        rest = &rest[i + 1..];
    }
    out.push_str(rest);
}
