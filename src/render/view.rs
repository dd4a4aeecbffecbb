//! A texture by itself: a flat part of it, or all of it in perspective.

use std::borrow::Cow;

use super::frame::{Picture, flat};
use super::options::{DEFAULT_SIDE, Options};
use super::overlay::Overlaid;
use super::quad::Quad;
use super::relief::relief;
use super::sampler::pixel_centre;
use crate::geometry::extent::Extent;
use crate::geometry::{Point, Rect, point};
use crate::guard::limits;
use crate::picture::size::Size;
use crate::{AnyTexture, Error, Layout, Result, Texture};

/// What of a texture a picture shows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum View {
    /// A flat part: its left, top, right and bottom, where the whole runs from 0 to 1.
    Window([f64; 4]),
    /// The whole in perspective: the pixels at which its corners lie, clockwise from its top left.
    Quad([[f64; 2]; 4]),
}

impl View {
    /// The whole texture, flat.
    pub const WHOLE: Self = Self::Window([0.0, 0.0, 1.0, 1.0]);

    /// A flat view that magnifies `zoom` times around a place.
    pub fn zoomed(zoom: f64, [u, v]: [f64; 2]) -> Self {
        let Rect { left, top, right, bottom } =
            Rect::around(point(u, v), point(1.0, 1.0) * (1.0 / zoom));
        Self::Window([left, top, right, bottom])
    }
}

/// A view that has been checked, in the coordinates of the tiling.
enum Projection {
    Window(Rect),
    Quad(Box<Quad>),
}

/// Draws a view of a texture.
///
/// # Errors
/// If the view is empty or not convex, the size is past the limit, or an overlay does not suit
/// the texture's format.
pub fn picture(texture: &AnyTexture, view: View, options: &Options) -> Result<Picture> {
    let texture = &*options.prepared(Cow::Borrowed(texture), [false; 2]);
    let (projection, size) = resolve(view, texture.layout(), options)?;
    let overlaid = Overlaid::new(texture, &options.overlays)?;
    let shown: &dyn Texture = if options.overlays.is_empty() { texture } else { &overlaid };
    Ok(Picture(match (projection, options.in_relief(texture)) {
        (Projection::Quad(quad), Some(umb)) => {
            relief(umb, quad.projection(size), quad.extent(), size)
        }
        (Projection::Quad(quad), None) => quad.draw(shown, size, options.sampler()),
        (Projection::Window(window), _) => flat(shown, window, size, options.sampler()),
    }))
}

/// The place in the texture under the centre of each pixel that shows it.
pub(crate) fn looked_up(
    texture: &AnyTexture,
    view: View,
    options: &Options,
) -> Result<impl Iterator<Item = [f32; 2]>> {
    let layout = options.prepared(Cow::Borrowed(texture), [false; 2]).layout();
    let (projection, size) = resolve(view, layout, options)?;
    let place = move |p: Point| match &projection {
        Projection::Quad(quad) => {
            quad.map(p).map(|(uv, _)| uv).filter(|&uv| quad.extent().with(uv) == quad.extent())
        }
        Projection::Window(window) => Some(point(
            window.left + p.x / f64::from(size[0]) * window.width(),
            window.top + p.y / f64::from(size[1]) * window.height(),
        )),
    };
    Ok(size.positions().map(pixel_centre).filter_map(place).map(move |uv| layout.fold(uv.into())))
}

/// The projection, and the picture's size.
fn resolve(view: View, mut layout: Layout, options: &Options) -> Result<(Projection, Extent)> {
    /// A view's proportions become whole numbers of about this size, which keeps seven digits.
    const PROPORTION_SCALE: f64 = 1e7;
    let unit = match view {
        View::Window([left, top, right, bottom]) => Rect::new(left, top, right, bottom),
        View::Quad(_) => Rect::UNIT,
    };
    let window = unit.scale(point(1.0, 1.0) * options.repeat.into());
    // A window may be too thin for its place to resolve, but not turned inside out.
    if options.repeat == 0
        || !(window.width() >= 0.0 && window.height() >= 0.0 && window.area().is_finite())
    {
        return Err(Error::OutOfRange(
            "the view is empty; give it a width, a height and a repeat above 0",
        ));
    }
    let own_side = layout.size[0].max(layout.size[1]).min(limits::OUTPUT_SIDE.most as u32);
    // A single size keeps pixels square, whatever the shape of the view.
    let stretch =
        [window.width(), window.height()].map(|side| side / window.width().max(window.height()));
    layout.size = [0, 1].map(|i| {
        let share = f64::from(layout.size[i]) / f64::from(own_side);
        ((share * stretch[i] * PROPORTION_SCALE) as u32).max(1)
    });
    let is_whole = window == Rect::UNIT && matches!(view, View::Window(_));
    let size = options.size.unwrap_or(Size::Longer(if is_whole { own_side } else { DEFAULT_SIDE }));
    let size = size.resolve(&layout, limits::OUTPUT_SIDE)?;
    let projection = match view {
        View::Window(_) => Projection::Window(window),
        View::Quad(corners) => Projection::Quad(Box::new(Quad::new(
            corners.map(|[x, y]| point(x, y)),
            options.repeat,
        )?)),
    };
    Ok((projection, size))
}
