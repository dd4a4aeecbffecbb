//! Base umbrellas: a picture cut out and cropped, with a centre and a star-shaped outline.

use super::{Recipe, clearing, exact};
use crate::geometry::extent::{Extent, Position, SignedPosition};
use crate::geometry::{Curve, Point, Rect, point};
use crate::picture::bitmap::Bitmap;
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
/// No spoke is shorter than this, which bounds how much a morph can stretch a picture.
const SHORTEST_SPOKE: f32 = 0.2;
/// A picture this large has a texel for the widest box that an exact patch takes.
const RESOLUTION_BESIDE_EXACT: u32 = 112;
/// The texels that stay clear around a stored picture, besides those that an umbrella can reach.
const MARGIN: f64 = 2.0;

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
            clearing::cut_out(&mut pixels, outline);
        }
        let is_rectangle = outline.is_empty()
            && pixels.pixels.iter().all(|pixel| pixel.alpha() == 1.0)
            && !clearing::key_out(&mut pixels);
        let star = Star::around(&pixels, spokes)?;
        let radius = star.radii.iter().copied().fold(0.0, f32::max);

        // An exact patch needs only a small picture, for when it is seen from afar.
        let bounds = Rect::bounding(solid(&pixels).map(centre_of));
        let shrink_to =
            |side: u32| (f64::from(side) / bounds.width().max(bounds.height()).max(1.0)).min(1.0);
        let beside_exact = recipe.resolution.min(RESOLUTION_BESIDE_EXACT);
        let shrink = shrink_to(if recipe.sharp { beside_exact } else { recipe.resolution });

        // The margin keeps the border clear through the mip levels that lookups use.
        let crop = bounds.inflate(f64::from((REACH - 1.0) * radius) + MARGIN / shrink);
        let corner = [crop.left, crop.top].map(|v| v.floor() as i32);
        let size = Extent([crop.width(), crop.height()].map(|v| v.ceil() as u32 + 1));
        let cropped = cropped(&pixels, corner, size);

        let exact = match uncut {
            Some((fbt, whole)) if loses_no_part(&whole, &pixels) => {
                let share = |of: [f32; 2]| [0, 1].map(|i| of[i] / pixels.size[i] as f32);
                let origin = share(corner.map(|v| v as f32));
                Some(exact::of_drawing(fbt, origin, share(size.map(|v| v as f32))))
            }
            _ if recipe.sharp => exact::traced(&cropped)?,
            _ => None,
        };
        let shrink = if exact.is_some() { shrink } else { shrink_to(recipe.resolution) };
        let stored_size = size.with_sides(|side| (f64::from(side) * shrink).round() as u32);
        let layout = Layout::new(stored_size, [Wrap::Clamp; 2], Encoding::Srgb);
        let centre = [star.centre.x, star.centre.y];
        Ok(Self {
            exact,
            picture: MipMap::new(layout, cropped.resized(stored_size).map(Into::into)),
            centre: [0, 1].map(|i| (centre[i] as f32 - corner[i] as f32) / size[i] as f32),
            scale: size.map(|side| radius / side as f32),
            radii: star.radii.iter().map(|spoke| (spoke / radius).max(SHORTEST_SPOKE)).collect(),
            area: star.area / f64::from(radius * radius),
            colours: star.colours,
            is_rectangle,
        })
    }
}

/// A star-shaped outline that holds all of a picture's shape. Lengths are in pixels.
struct Star {
    centre: Point,
    radii: Vec<f32>,
    /// Of the shape itself.
    area: f64,
    /// As [`Cutout::colours`].
    colours: Vec<Rgba>,
}

impl Star {
    fn around(pixels: &Bitmap<Rgba>, spokes: &[[f32; 2]]) -> Result<Self> {
        let alpha = |at: Position| f64::from(pixels[at].alpha());
        let area: f64 = solid(pixels).map(alpha).sum();
        if area < 1.0 {
            return Err(Error::Input(
                "the patch is blank; give it an opaque shape on a clear or plain background".into(),
            ));
        }
        let centre = solid(pixels)
            .fold(Point::default(), |sum, at| sum + centre_of(at) * (alpha(at) / area));

        // Each sector's triangle must hold all of its pixels, holes and bent stems included.
        let mut radii = vec![0.0f32; spokes.len() - 1];
        let mut means = vec![Mean::default(); spokes.len()];
        for at in solid(pixels) {
            let Sector { vertices, along } = Sector::new(spokes, (centre_of(at) - centre).into());
            for vertex in vertices {
                radii[vertex] = radii[vertex].max(along[0] + along[1] + 1.0);
                means[1 + vertex].add(pixels[at], 1.0);
            }
            means[0].add(pixels[at], 1.0);
        }
        // A vertex with no pixel near it takes the colour of the whole.
        let opaque = |mean: &Mean| {
            let sum = if mean.weight > 0.0 { mean.sum } else { means[0].sum };
            Rgba(sum.to_straight()).zip(Rgba::WHITE, f32::min)
        };
        Ok(Self { centre, radii, area, colours: means.iter().map(opaque).collect() })
    }
}

fn solid(pixels: &Bitmap<Rgba>) -> impl Iterator<Item = Position> {
    pixels.size.positions().filter(|&at| pixels[at].alpha() > FAINTEST)
}

fn centre_of([x, y]: Position) -> Point {
    point(f64::from(x) + 0.5, f64::from(y) + 0.5)
}

/// A rectangle that may reach past the picture, without the dust.
fn cropped(pixels: &Bitmap<Rgba>, corner: SignedPosition, size: Extent) -> Bitmap<Rgba> {
    Bitmap::from_fn(size, |[x, y]| {
        let at = [x.wrapping_add_signed(corner[0]), y.wrapping_add_signed(corner[1])];
        let is_inside = at[0] < pixels.size[0] && at[1] < pixels.size[1];
        if is_inside && pixels[at].alpha() > FAINTEST { pixels[at] } else { Rgba::CLEAR }
    })
}

/// Whether cutting left the whole shape. An outline along its own edge only thins the pixels there.
fn loses_no_part(whole: &Bitmap<Rgba>, cut: &Bitmap<Rgba>) -> bool {
    let mut pairs = whole.pixels.iter().zip(&cut.pixels);
    pairs.all(|(whole, cut)| whole.alpha() - cut.alpha() < 0.5)
}
