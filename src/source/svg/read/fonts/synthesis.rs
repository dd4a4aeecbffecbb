//! Bold and italic for a family that has neither, as browsers make them.
//!
//! The result is a font file with other outlines, so that all that draws or measures text has them.

use kurbo::CubicBez;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::raw::TableProvider;
use skrifa::{FontRef, GlyphId, MetadataProvider, Tag};

use crate::geometry::{Point, point};

/// In ems. Skia widens the stems of large text by 1/32, half on each side.
const BOLD_GROWTH: f64 = 1.0 / 64.0;
/// Skia's slope.
const SLANT: f64 = 0.25;
/// A sharp corner grows by no more than this many times what a side does.
const MITER_LIMIT: f64 = 4.0;
/// In the font's units, to which its points are rounded anyway.
const CUBIC_TOLERANCE: f64 = 0.25;
/// Tables that hold the old outlines, or instructions for them.
const OUTDATED: [&[u8; 4]; 11] = [
    b"glyf", b"loca", b"head", b"maxp", b"CFF ", b"CFF2", b"gvar", b"VARC", b"fpgm", b"prep",
    b"cvt ",
];

#[derive(Clone, PartialEq)]
pub(super) struct Synthesis {
    pub is_bold: bool,
    pub is_slanted: bool,
    /// Where on its axes a variable font is drawn.
    pub variations: Vec<(Tag, f32)>,
}

#[derive(Clone, Copy)]
struct Control {
    at: Point,
    is_on_curve: bool,
}

/// A glyph as TrueType has it: closed rings of points of quadratic curves.
#[derive(Default)]
struct Contours(Vec<Vec<Control>>);

impl Contours {
    fn push(&mut self, at: Point, is_on_curve: bool) {
        let Some(contour) = self.0.last_mut() else { return };
        // The format implies a point midway between two controls, which rounding would put off line.
        if let [.., before, last] = contour[..]
            && (before.is_on_curve, last.is_on_curve, is_on_curve) == (false, true, false)
            && (before.at.lerp(at, 0.5) - last.at).length() < CUBIC_TOLERANCE
        {
            contour.pop();
        }
        contour.push(Control { at, is_on_curve });
    }

    /// Moves each side of the polygon of controls outward by a distance.
    fn grow(&mut self, distance: f64) {
        let sides = self.0.iter().flat_map(|contour| crate::geometry::edges(contour));
        let outward = distance * sides.map(|(a, b)| a.at.cross(b.at)).sum::<f64>().signum();
        for contour in &mut self.0 {
            let old: Vec<Point> = contour.iter().map(|control| control.at).collect();
            for (i, control) in contour.iter_mut().enumerate() {
                let mut others = old[i..].iter().chain(&old[..i]).filter(|&&p| p != old[i]);
                let Some((&next, &previous)) = others.next().zip(others.next_back()) else {
                    continue;
                };
                let (into, onward) = ((old[i] - previous).unit(), (next - old[i]).unit());
                let mean = (into + onward) * 0.5;
                let reach = (1.0 / mean.length()).min(MITER_LIMIT);
                control.at = old[i] + point(mean.y, -mean.x).unit() * (outward * reach);
            }
        }
    }

    /// `bearing` is the font's for the glyph. A reader moves an outline by its difference from the box.
    fn write(&self, bearing: i16, out: &mut Vec<u8>) {
        let controls = || self.0.iter().flatten();
        if controls().count() > usize::from(u16::MAX) || self.0.is_empty() {
            return;
        }
        let ends = self.0.iter().scan(0, |count, contour| {
            *count += contour.len();
            Some((*count - 1) as i16)
        });
        let no_instructions = [0];
        let header =
            [self.0.len() as i16, bearing, 0, 0, 0].into_iter().chain(ends).chain(no_instructions);
        out.extend(header.flat_map(i16::to_be_bytes));
        out.extend(controls().map(|control| u8::from(control.is_on_curve)));
        for coordinate in [|p: Point| p.x, |p: Point| p.y] {
            let mut last = 0;
            for own in controls().map(|control| coordinate(control.at).round() as i16) {
                out.extend(own.wrapping_sub(last).to_be_bytes());
                last = own;
            }
        }
    }
}

impl OutlinePen for Contours {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.push(vec![Control { at: [x, y].into(), is_on_curve: true }]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.push([x, y].into(), true);
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.push([cx, cy].into(), false);
        self.push([x, y].into(), true);
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        let Some(start) = self.0.last().and_then(|contour| contour.last()).map(|last| last.at)
        else {
            return;
        };
        let [a, b, end] =
            [(cx0, cy0), (cx1, cy1), (x, y)].map(|(x, y)| (f64::from(x), f64::from(y)));
        for (.., quad) in CubicBez::new((start.x, start.y), a, b, end).to_quads(CUBIC_TOLERANCE) {
            self.push(point(quad.p1.x, quad.p1.y), false);
            self.push(point(quad.p2.x, quad.p2.y), true);
        }
    }

    fn close(&mut self) {}
}

impl Synthesis {
    /// A TrueType file with all else that the font has.
    pub fn applied_to(&self, font: &FontRef) -> Option<Vec<u8>> {
        /// Where `head` says that `loca` has offsets of four bytes.
        const LOCA_FORMAT: usize = 51;
        let count = font.maxp().ok()?.num_glyphs();
        let (glyf, loca) = self.glyphs(font, count)?;
        let mut head = font.table_data(Tag::new(b"head"))?.as_bytes().to_vec();
        *head.get_mut(LOCA_FORMAT)? = 1;
        let maxp = [1, 0, count]
            .into_iter()
            .chain([0; 13])
            .flat_map(u16::to_be_bytes)
            .collect::<Vec<u8>>();

        let tags = font.table_directory().table_records().iter().map(|record| record.tag());
        let kept = tags.filter(|tag| !OUTDATED.contains(&&tag.to_be_bytes()));
        let mut tables: Vec<(Tag, &[u8])> =
            kept.filter_map(|tag| Some((tag, font.table_data(tag)?.as_bytes()))).collect();
        let made = [(b"glyf", &glyf), (b"loca", &loca), (b"head", &head), (b"maxp", &maxp)];
        tables.extend(made.map(|(tag, table)| (Tag::new(tag), &table[..])));
        tables.sort_by_key(|table| table.0);
        Some(font_file(&tables))
    }

    /// The tables `glyf` and `loca`.
    fn glyphs(&self, font: &FontRef, count: u16) -> Option<(Vec<u8>, Vec<u8>)> {
        let em = f64::from(font.head().ok()?.units_per_em());
        let location = font.axes().location(self.variations.iter().copied());
        let metrics = font.glyph_metrics(Size::unscaled(), LocationRef::default());
        let outlines = font.outline_glyphs();
        let mut glyf = Vec::new();
        let mut loca = vec![0; 4];
        for id in (0..count.into()).map(GlyphId::new) {
            let mut contours = Contours::default();
            let settings = DrawSettings::unhinted(Size::unscaled(), &location);
            if outlines.get(id).is_some_and(|glyph| glyph.draw(settings, &mut contours).is_ok()) {
                for control in contours.0.iter_mut().flatten().filter(|_| self.is_slanted) {
                    control.at.x += SLANT * control.at.y;
                }
                if self.is_bold {
                    contours.grow(BOLD_GROWTH * em);
                }
                contours.write(metrics.left_side_bearing(id).unwrap_or(0.0) as i16, &mut glyf);
            }
            loca.extend(u32::try_from(glyf.len()).ok()?.to_be_bytes());
        }
        Some((glyf, loca))
    }
}

/// The tables must be in the order of their tags. No reader here looks at checksums.
fn font_file(tables: &[(Tag, &[u8])]) -> Vec<u8> {
    let mut file: Vec<u8> =
        [1, 0, tables.len() as u16, 0, 0, 0].into_iter().flat_map(u16::to_be_bytes).collect();
    let mut offset = file.len() + 16 * tables.len();
    for (tag, table) in tables {
        file.extend(tag.to_be_bytes());
        file.extend([0, offset as u32, table.len() as u32].into_iter().flat_map(u32::to_be_bytes));
        offset += table.len().next_multiple_of(4);
    }
    for (_, table) in tables {
        file.extend_from_slice(table);
        file.resize(file.len().next_multiple_of(4), 0);
    }
    file
}
