//! `textLength`, after SVG 2, section 11.5. usvg gives each run of letters the whole length, so it is
//! turned into a shift of each letter, or a length for each run.

use std::ops::Range;

use resvg::usvg;

use super::element::{Attribute, Child, Element};
use super::measure::first_leaf;
use super::text::{each_run, is_part, span};
use super::walker::{Site, Walker};
use crate::Result;
use crate::source::svg::cascade::{Property, Style};

/// The length that an element asks for.
struct Fit {
    /// Its characters, among those of the whole text.
    letters: Range<usize>,
    length: f64,
    stretches_glyphs: bool,
}

/// What the attributes of a text and its parts say, character by character.
#[derive(Default)]
struct Line {
    shifts: Vec<f64>,
    /// Whether each has a place of its own along the line, and whether it has one across it.
    is_placed: Vec<[bool; 2]>,
    /// Inner ones come first.
    fits: Vec<Fit>,
}

/// The names of the attributes of a place along the line, a place across it, and a shift along it.
type Names = [&'static str; 3];

/// Some characters as usvg lays them out in one line.
struct Measured {
    length: f64,
    /// Those that move as one count once.
    letters: usize,
    /// The length of each run of them.
    runs: Vec<f64>,
}

fn length_of(element: &Element, viewport: f64) -> Option<f64> {
    match *element.get("textLength")? {
        Attribute::Number(length) => Some(length),
        Attribute::Share(share) => Some(share * viewport),
        _ => None,
    }
}

fn has_length(element: &Element) -> bool {
    element.get("textLength").is_some()
        || element
            .children
            .iter()
            .any(|child| matches!(child, Child::Element(inner) if has_length(inner)))
}

/// The lengths, in characters, of the runs that have any.
fn runs(element: &mut Element) -> Vec<usize> {
    let mut lengths = Vec::new();
    each_run(element, &mut |run| {
        if let Child::Text(text) = run {
            lengths.extend(Some(text.chars().count()).filter(|&count| count > 0));
        }
    });
    lengths
}

impl Line {
    /// Takes the shifts and lengths out of an element whose characters start at `start`.
    fn take_from(
        &mut self,
        element: &mut Element,
        start: usize,
        names: Names,
        viewport: f64,
    ) -> usize {
        let end = start + runs(element).iter().sum::<usize>();
        self.shifts.resize(self.shifts.len().max(end), 0.0);
        self.is_placed.resize(self.shifts.len(), [false; 2]);
        if element.tag == "textPath" {
            return end;
        }
        for (axis, name) in names[..2].iter().enumerate() {
            if let Some(Attribute::Numbers(places)) = element.get(name) {
                self.is_placed[start..end]
                    .iter_mut()
                    .take(places.len())
                    .for_each(|own| own[axis] = true);
            }
        }
        if let Some(Attribute::Numbers(own)) = element.take(names[2]) {
            self.shifts[start..end].iter_mut().zip(own).for_each(|(shift, own)| *shift = own);
        }
        let mut next = start;
        for child in &mut element.children {
            match child {
                Child::Text(text) => next += text.chars().count(),
                Child::Element(inner) if is_part(inner, element.tag) => {
                    next = self.take_from(inner, next, names, viewport)
                }
                Child::Element(_) => {}
            }
        }
        let length = length_of(element, viewport).filter(|&length| length > 0.0 && start < end);
        element.take("textLength");
        let stretches_glyphs = matches!(element.take("lengthAdjust"), Some(Attribute::Text(how)) if &*how == "spacingAndGlyphs");
        self.fits.extend(length.map(|length| Fit {
            letters: start..end,
            length,
            stretches_glyphs,
        }));
        end
    }

    /// Whether some characters are just what one place and one anchor apply to.
    fn is_one_chunk(&self, Range { start, end }: Range<usize>) -> bool {
        let starts_chunk = |i: usize| i == 0 || self.is_placed.get(i).is_none_or(|own| own[0]);
        starts_chunk(start)
            && starts_chunk(end)
            && self.is_placed[start + 1..end].iter().all(|own| *own == [false; 2])
    }
}

impl<'a> Walker<'a> {
    /// The text's white space must be final.
    pub fn fit_lengths(&self, text: &mut Element, site: Site<'a>, style: &Style) -> Result<()> {
        if !has_length(text) {
            return Ok(());
        }
        self.leave_paths_to_usvg(text, site);
        let is_upright = ["tb", "vertical"]
            .iter()
            .any(|mode| style.word(Property::WritingMode).starts_with(mode));
        let names = if is_upright { ["y", "x", "dy"] } else { ["x", "y", "dx"] };
        let mut line = Line::default();
        line.take_from(text, 0, names, site.viewport.x);
        // Whether the gap before each character is settled by an inner element.
        let mut is_settled = vec![false; line.shifts.len()];
        for Fit { letters, length, stretches_glyphs } in std::mem::take(&mut line.fits) {
            let Some(natural) = self.measured(text, &letters, Some(&line.shifts), site, style)?
            else {
                continue;
            };
            let gaps = letters.start + 1..letters.end;
            let settled = is_settled[gaps.clone()].iter().filter(|&&is| is).count();
            let may_stretch = stretches_glyphs && line.is_one_chunk(letters.clone());
            let bare = may_stretch
                .then(|| self.measured(text, &letters, None, site, style))
                .transpose()?
                .flatten();
            if !bare
                .is_some_and(|bare| stretch(text, &letters, &bare.runs, length / natural.length))
            {
                if stretches_glyphs {
                    self.warn(site, "`spacingAndGlyphs` on a part of a line, or on several, is not supported, so only the spacing changes; give each line its own `x` and `textLength`");
                }
                let free = natural.letters.saturating_sub(settled + 1);
                let each = if free > 0 { (length - natural.length) / free as f64 } else { 0.0 };
                // As in Chromium, the last letter gets a gap after it too.
                let spaced = gaps.start..(gaps.end + 1).min(line.shifts.len());
                for i in spaced.filter(|&i| !is_settled[i] && !line.is_placed[i][0]) {
                    line.shifts[i] += each;
                }
            }
            is_settled[gaps].fill(true);
        }
        text.set(names[2], Attribute::Numbers(line.shifts));
        Ok(())
    }

    /// On a path usvg is right, if the length is the `<textPath>`'s own and that has one run.
    fn leave_paths_to_usvg(&self, text: &mut Element, site: Site<'a>) {
        let count = runs(text).len();
        let is_path =
            |child: &Child| matches!(child, Child::Element(inner) if inner.tag == "textPath");
        if !text.children.iter().any(is_path) {
            return;
        }
        let outer =
            ["textLength", "lengthAdjust"].map(|name| text.take(name).map(|value| (name, value)));
        for child in &mut text.children {
            let Child::Element(path) = child else { continue };
            let is_one_run = matches!(path.children[..], [Child::Text(_)]);
            if path.tag == "textPath" && is_one_run && count == 1 && !has_length(path) {
                path.attributes.extend(outer.iter().flatten().cloned());
            } else if outer[0].is_some()
                || path.tag == "textPath" && has_length(path) && !is_one_run
            {
                self.warn(site, "`textLength` over several runs on a path is not supported, so the text has another length; convert it to paths");
            }
        }
    }

    /// With no `shifts`, the characters have no spacing either. None if they draw nothing.
    fn measured(
        &self,
        text: &Element,
        letters: &Range<usize>,
        shifts: Option<&[f64]>,
        site: Site<'a>,
        style: &Style,
    ) -> Result<Option<Measured>> {
        let mut alone = text.clone();
        let mut places = 0..;
        each_run(&mut alone, &mut |run| {
            if let Child::Text(text) = run {
                text.retain(|_| places.next().is_some_and(|place| letters.contains(&place)));
            }
        });
        straighten(&mut alone, shifts.is_some());
        if let Some(shifts) = shifts {
            alone.set("dx", Attribute::Numbers(shifts[letters.clone()].to_vec()));
        }
        let tree = self.read_styled(&alone, site, style)?;
        let Some(usvg::Node::Text(laid)) = first_leaf(tree.root()) else { return Ok(None) };
        // A browser counts the spacing after the last letter too.
        let last = laid.chunks().iter().flat_map(|chunk| chunk.spans()).next_back();
        let length = laid.bounding_box().width() + last.map_or(0.0, usvg::TextSpan::letter_spacing);
        let starts = laid
            .layouted()
            .iter()
            .filter_map(|run| Some(run.positioned_glyphs.first()?.transform().tx));
        let mut edges: Vec<f32> = starts.chain([laid.bounding_box().right()]).collect();
        edges[0] = laid.bounding_box().left();
        let glyphs = laid.layouted().iter().flat_map(|run| &run.positioned_glyphs);
        Ok(Some(Measured {
            length: length.into(),
            letters: glyphs.filter(|glyph| !glyph.text.is_empty()).count(),
            runs: edges.windows(2).map(|pair| f64::from(pair[1] - pair[0])).collect(),
        }))
    }
}

/// Makes a text one level line from the origin.
fn straighten(element: &mut Element, keeps_spacing: bool) {
    element
        .attributes
        .retain(|own| !["x", "y", "dx", "dy", "rotate", "textLength"].contains(&own.0));
    element.set("writing-mode", "lr");
    element.set("text-anchor", "start");
    for name in ["letter-spacing", "word-spacing"].into_iter().filter(|_| !keeps_spacing) {
        element.set(name, 0.0);
    }
    for child in &mut element.children {
        if let Child::Element(inner) = child {
            straighten(inner, keeps_spacing);
        }
    }
}

/// Gives each run of some characters its own length times a factor. usvg scales each about the start
/// of the chunk, so together they are scaled as one. False if the lengths are not those of the runs.
fn stretch(text: &mut Element, letters: &Range<usize>, lengths: &[f64], factor: f64) -> bool {
    let mut end = 0;
    let is_inside = |count: usize| {
        end += count;
        letters.contains(&(end - count))
    };
    let are_inside: Vec<bool> = runs(text).into_iter().map(is_inside).collect();
    if are_inside.iter().filter(|&&is| is).count() != lengths.len()
        || lengths.iter().any(|&own| own <= 0.0)
    {
        return false;
    }
    let mut are_inside = are_inside.into_iter();
    let mut lengths = lengths.iter();
    each_run(text, &mut |run| {
        if let Child::Text(own) = run
            && !own.is_empty()
            && are_inside.next() == Some(true)
            && let Some(length) = lengths.next()
        {
            let stretched = span(std::mem::take(own)).with("textLength", factor * length);
            *run = Child::Element(stretched.with("lengthAdjust", "spacingAndGlyphs"));
        }
    });
    true
}
