//! Base umbrellas: a picture cut out and cropped, with a centre and a star-shaped outline.

use super::{Recipe, exact};
use crate::geometry::area::area_right_of_line;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Curve, Point, Rect, point};
use crate::picture::bitmap::{Bitmap, neighbourhood};
use crate::picture::colour::{LEVEL, Mean};
use crate::umb::{ExactPatch, REACH, Sector};
use crate::{Encoding, Error, Fbt, Layout, MipMap, Result, Rgba, Wrap};

pub(super) struct Cutout {
    pub picture: MipMap,
    pub exact: Option<ExactPatch>,
    pub centre: [f32; 2],
    pub scale: [f32; 2],
    /// The longest is 1.
    pub radii: Vec<f32>,
    /// The area that it covers, at radius 1.
    pub area: f64,
    /// Its mean opaque colour around the centre, and then toward each vertex.
    pub colours: Vec<Rgba>,
    /// Whether nothing could be cut away.
    pub is_rectangle: bool,
}

/// Fainter alpha than this is dust, and does not shape the outline.
const FAINTEST: f32 = 4.0 * LEVEL;
/// A plain background varies by less than the first, and an object differs by more than the second.
const KEY_RANGE: [f32; 2] = [14.0 * LEVEL, 60.0 * LEVEL];
/// An object may touch the border, but this much of it must be background.
const PLAIN_BORDER: f32 = 0.92;
/// No spoke is shorter than this, which bounds how much a morph can stretch a picture.
const SHORTEST_SPOKE: f32 = 0.2;
/// A picture this large has a texel for the widest box that an exact patch takes.
const RESOLUTION_BESIDE_EXACT: u32 = 112;

impl Cutout {
    /// `outline` is in the picture's texture coordinates, and may be empty.
    pub fn new(
        (mut pixels, drawing): (Bitmap<Rgba>, Option<Fbt>),
        outline: &[Curve],
        spokes: &[[f32; 2]],
        recipe: &Recipe,
    ) -> Result<Self> {
        let uncut = drawing.filter(|_| recipe.sharp).map(|fbt| (fbt, pixels.clone()));
        if !outline.is_empty() {
            cut_out(&mut pixels, outline);
        }
        let is_rectangle = outline.is_empty()
            && pixels.pixels.iter().all(|pixel| pixel.alpha() == 1.0)
            && !key_out(&mut pixels);
        let centre_of = |[x, y]: Position| point(f64::from(x) + 0.5, f64::from(y) + 0.5);
        let solid = || pixels.size.positions().filter(|&at| pixels[at].alpha() > FAINTEST);
        let area: f64 = solid().map(|at| f64::from(pixels[at].alpha())).sum();
        if area < 1.0 {
            return Err(Error::Input(
                "the patch is blank; give it an opaque shape on a clear or plain background".into(),
            ));
        }
        let centre = solid().fold(Point::default(), |sum, at| {
            sum + centre_of(at) * (f64::from(pixels[at].alpha()) / area)
        });

        // Each sector's triangle must hold all of its pixels, holes and bent stems included.
        let mut radii = vec![0.0f32; spokes.len() - 1];
        let mut colours = vec![Mean::default(); spokes.len()];
        for at in solid() {
            let Sector { vertices, along } = Sector::new(spokes, (centre_of(at) - centre).into());
            for vertex in vertices {
                radii[vertex] = radii[vertex].max(along[0] + along[1] + 1.0);
                colours[1 + vertex].add(pixels[at], 1.0);
            }
            colours[0].add(pixels[at], 1.0);
        }
        let radius = radii.iter().copied().fold(0.0, f32::max);
        let opaque = |mean: &Mean| {
            Rgba(if mean.weight > 0.0 { mean.sum } else { colours[0].sum }.to_straight())
                .zip(Rgba::WHITE, f32::min)
        };

        // The margin keeps the border clear through the mip levels that lookups use.
        let bounds = Rect::bounding(solid().map(centre_of));
        let shrink_to =
            |side: u32| (f64::from(side) / bounds.width().max(bounds.height()).max(1.0)).min(1.0);
        let beside_exact = recipe.resolution.min(RESOLUTION_BESIDE_EXACT);
        let shrink = shrink_to(if recipe.sharp { beside_exact } else { recipe.resolution });
        let crop = bounds.inflate(f64::from((REACH - 1.0) * radius) + 2.0 / shrink);
        let (corner, size) = (
            [crop.left, crop.top].map(|v| v.floor() as i32),
            [crop.width(), crop.height()].map(|v| v.ceil() as u32 + 1),
        );
        let cropped = Bitmap::from_fn(Extent(size), |[x, y]| {
            let at = [x.wrapping_add_signed(corner[0]), y.wrapping_add_signed(corner[1])];
            if at[0] < pixels.size[0] && at[1] < pixels.size[1] && pixels[at].alpha() > FAINTEST {
                pixels[at]
            } else {
                Rgba::CLEAR
            }
        });
        // An outline along the shape's own edge only thins the pixels on it.
        let is_whole = |whole: &Bitmap<Rgba>| {
            whole
                .pixels
                .iter()
                .zip(&pixels.pixels)
                .all(|(whole, cut)| whole.alpha() - cut.alpha() < 0.5)
        };
        let exact = match uncut {
            Some((fbt, whole)) if is_whole(&whole) => {
                let share = |of: [f32; 2]| [0, 1].map(|i| of[i] / pixels.size[i] as f32);
                Some(exact::of_drawing(
                    fbt,
                    share(corner.map(|v| v as f32)),
                    share(size.map(|v| v as f32)),
                ))
            }
            _ if recipe.sharp => exact::traced(&cropped)?,
            _ => None,
        };
        let shrink = if exact.is_some() { shrink } else { shrink_to(recipe.resolution) };
        let stored = cropped
            .resized(Extent(size.map(|side| (f64::from(side) * shrink).round() as u32)))
            .map(Into::into);
        Ok(Self {
            exact,
            picture: MipMap::new(
                Layout::new(stored.size, [Wrap::Clamp; 2], Encoding::Srgb),
                stored,
            ),
            centre: [0, 1]
                .map(|i| ([centre.x, centre.y][i] as f32 - corner[i] as f32) / size[i] as f32),
            scale: size.map(|side| radius / side as f32),
            radii: radii.iter().map(|spoke| (spoke / radius).max(SHORTEST_SPOKE)).collect(),
            area: area / f64::from(radius * radius),
            colours: colours.iter().map(opaque).collect(),
            is_rectangle,
        })
    }
}

/// Clears what lies outside closed curves.
fn cut_out(pixels: &mut Bitmap<Rgba>, outline: &[Curve]) {
    const CHORDS: u32 = 16;
    let [width, height] = pixels.size.map(f64::from);
    let chords = |curve: &Curve| {
        let piece = curve.map(|p| point(p.x * width, p.y * height)).piece();
        (0..CHORDS).map(move |i| [i, i + 1].map(|i| piece.at(f64::from(i) / f64::from(CHORDS))))
    };
    let chords: Vec<[Point; 2]> = outline.iter().flat_map(chords).collect();
    for y in 0..pixels.size[1] {
        let row: Vec<_> = chords
            .iter()
            .filter(|[a, b]| a.y.min(b.y) < f64::from(y + 1) && a.y.max(b.y) > f64::from(y))
            .collect();
        for x in 0..pixels.size[0] {
            let square = Rect::UNIT.shift(point(x.into(), y.into()));
            let winding: f64 = row.iter().map(|[a, b]| area_right_of_line(*a, *b, square)).sum();
            pixels[[x, y]] = pixels[[x, y]] * winding.abs().min(1.0) as f32;
        }
    }
}

/// Clears a plain background, from the border inward. Returns whether there was one.
fn key_out(pixels: &mut Bitmap<Rgba>) -> bool {
    let Extent([width, height]) = pixels.size;
    let mut front: Vec<[u32; 2]> = pixels
        .size
        .positions()
        .filter(|&[x, y]| x == 0 || y == 0 || x == width - 1 || y == height - 1)
        .collect();
    front.sort_by(|&a, &b| pixels[a].luminance().total_cmp(&pixels[b].luminance()));
    let (ground, border) = (pixels[front[front.len() / 2]], front.len());
    let source = pixels.clone();
    let distance = |at: Position| (source[at] - ground).peak();
    front.retain(|&at| distance(at) <= KEY_RANGE[0]);
    if (front.len() as f32) < PLAIN_BORDER * border as f32 {
        return false;
    }
    let mut seen = Bitmap::filled(pixels.size, false);
    let around = |at| neighbourhood(at).map(|at| source.held(at));
    while let Some(at) = front.pop() {
        if std::mem::replace(&mut seen[at], true) {
            continue;
        }
        if distance(at) <= KEY_RANGE[0] {
            pixels[at] = Rgba::CLEAR;
            front.extend(around(at).filter(|&next| !seen[next]));
        } else {
            // A rim pixel is part background; taking that out leaves no fringe.
            let alpha = distance(at)
                / around(at).flat_map(around).map(distance).fold(KEY_RANGE[1], f32::max);
            pixels[at] = (source[at] - ground * (1.0 - alpha)).in_gamut(Encoding::Srgb);
        }
    }
    true
}
