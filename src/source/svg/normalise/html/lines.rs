//! Wraps words into lines, after CSS 2, section 10.8.

use std::rc::Rc;

use super::boxes::{Block, Kind, Piece};
use super::laid::{Container, Laid};
use super::paint::Mark;
use crate::geometry::{Rect, point};
use crate::source::svg::cascade::Property;

/// Browsers lay out in steps of this many pixels, so a line that is less too long still fits.
const LAYOUT_UNIT: f64 = 1.0 / 64.0;

fn is_space(piece: &Piece) -> bool {
    matches!(piece.kind, Kind::Space { .. })
}

/// The pieces of each line, by their indices. `widths` has one for each piece.
fn wrapped(pieces: &[Piece], widths: &[f64], room: f64) -> Vec<std::ops::Range<usize>> {
    let is_break = |piece: &Piece| matches!(piece.kind, Kind::Break);
    let mut lines = Vec::new();
    let (mut start, mut end, mut used) = (0, 0, 0.0);
    for segment in pieces.split_inclusive(|piece| piece.may_wrap || is_break(piece)) {
        // Spaces at the end of a line may hang over, so they do not count toward its fit.
        let inked = segment
            .iter()
            .rposition(|piece| !is_space(piece) && !is_break(piece))
            .map_or(0, |last| last + 1);
        let needed: f64 = widths[end..end + inked].iter().sum();
        if inked > 0 && used > 0.0 && used + needed > room + LAYOUT_UNIT {
            lines.push(start..end);
            (start, used) = (end, 0.0);
        }
        let starts_line =
            used == 0.0 && matches!(segment, [Piece { kind: Kind::Space { is_kept: false }, .. }]);
        used += if starts_line { 0.0 } else { widths[end..end + segment.len()].iter().sum() };
        end += segment.len();
        if segment.last().is_some_and(is_break) {
            lines.push(start..end);
            (start, used) = (end, 0.0);
        }
    }
    lines.push(start..end);
    let trimmed = lines.into_iter().map(|line| trimmed(pieces, line));
    trimmed.filter(|line| !line.is_empty()).collect()
}

/// Without the spaces that vanish at its ends. A break at its end stays if it is all that there is.
fn trimmed(pieces: &[Piece], mut line: std::ops::Range<usize>) -> std::ops::Range<usize> {
    let vanishes = |i: usize| matches!(pieces[i].kind, Kind::Space { is_kept: false });
    while !line.is_empty() && vanishes(line.start) {
        line.start += 1;
    }
    while line.len() > 1
        && (vanishes(line.end - 1) || matches!(pieces[line.end - 1].kind, Kind::Break))
    {
        line.end -= 1;
    }
    line
}

/// The widths when wrapped wherever it may be, and when not wrapped. `of_block` gives those of an
/// inline block.
pub(super) fn extremes(pieces: &[Piece], of_block: fn(&Block) -> [f64; 2]) -> [f64; 2] {
    let of_piece = |piece: &Piece| match &piece.kind {
        Kind::Atom(block) => of_block(block),
        _ => [piece.width; 2],
    };
    let each: Vec<[f64; 2]> = pieces.iter().map(of_piece).collect();
    [(0, 0.0), (1, f64::INFINITY)].map(|(which, room)| {
        let widths: Vec<f64> = each.iter().map(|both| both[which]).collect();
        wrapped(pieces, &widths, room)
            .into_iter()
            .map(|line| widths[line].iter().sum())
            .fold(0.0, f64::max)
    })
}

/// The lines of `block`. Each inline block among the pieces goes through `lay_out_block`.
pub(super) fn lay_out(
    pieces: &[Piece],
    block: &Block,
    container: Container,
    lay_out_block: fn(&Block, Container) -> Laid,
) -> Laid {
    // Inline blocks go first, as wrapping needs their widths.
    let lay_out_atom = |piece: &Piece| match &piece.kind {
        Kind::Atom(atom) => Some(lay_out_block(atom, container)),
        _ => None,
    };
    let mut atoms: Vec<Option<Laid>> = pieces.iter().map(lay_out_atom).collect();
    let widths: Vec<f64> = pieces
        .iter()
        .zip(&atoms)
        .map(|(piece, atom)| atom.as_ref().map_or(piece.width, |atom| atom.size.x))
        .collect();
    let share = match block.style().word(Property::TextAlign) {
        "center" => 0.5,
        "right" | "end" => 1.0,
        _ => 0.0,
    };
    let mut laid = Laid { size: point(container.width, 0.0), ..Laid::default() };
    for line in wrapped(pieces, &widths, container.width) {
        // A line is as tall as its pieces reach above and below the baseline, and the block's own text would.
        let extents = line.clone().map(|i| match &atoms[i] {
            Some(atom) => atom.extent(),
            None => [pieces[i].run.above, pieces[i].run.below],
        });
        let [above, below] = extents.fold([block.run.above, block.run.below], |all, one| {
            [all[0].max(one[0]), all[1].max(one[1])]
        });
        let baseline = laid.size.y + above;
        let slack = container.width - widths[line.clone()].iter().sum::<f64>();
        let may_break_words = |piece: &Piece| {
            matches!(piece.kind, Kind::Word(_))
                && piece.run.style.word(Property::OverflowWrap) != "normal"
                && piece.run.style.word(Property::WhiteSpace) != "nowrap"
        };
        laid.breaks_words |=
            slack < -LAYOUT_UNIT && pieces[line.clone()].iter().any(may_break_words);

        // A line that overflows starts at the left, whatever its alignment.
        let mut x = share * slack.max(0.0);
        let mut index = line.start;
        // Neighbours in one style are drawn as one text, which keeps their kerning.
        let is_one_text = |a: &Piece, b: &Piece| {
            Rc::ptr_eq(&a.run, &b.run)
                && [a, b].iter().all(|piece| !matches!(piece.kind, Kind::Atom(_)))
        };
        for stretch in pieces[line].chunk_by(is_one_text) {
            let width: f64 = widths[index..index + stretch.len()].iter().sum();
            match atoms[index].take() {
                Some(atom) => {
                    let top = baseline - atom.extent()[0] + atom.margins[0];
                    laid.absorb(atom, point(x, top));
                }
                None => {
                    laid.marks.extend(marks(stretch, Rect::new(x, baseline, x + width, baseline)))
                }
            }
            x += width;
            index += stretch.len();
        }
        laid.baselines = Some([laid.baselines.map_or(baseline, |own| own[0]), baseline]);
        laid.size.y += above + below;
    }
    laid
}

/// Pieces of one run, along a stretch of their line's baseline.
fn marks(pieces: &[Piece], along: Rect) -> impl Iterator<Item = Mark> {
    let run = pieces[0].run.clone();
    let baseline = along.top - run.rise;
    let behind =
        Rect { top: baseline - run.font.ascent, bottom: baseline + run.font.descent, ..along };
    let text = pieces.iter().map(|piece| match &piece.kind {
        Kind::Word(word) => word.as_str(),
        Kind::Space { .. } => " ",
        _ => "",
    });
    let highlight = run.highlight.map(|colour| Mark::Fill(behind, colour));
    highlight.into_iter().chain([Mark::Text {
        text: text.collect(),
        start: point(along.left, baseline),
        run,
    }])
}
