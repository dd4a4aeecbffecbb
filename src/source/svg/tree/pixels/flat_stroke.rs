//! Draws a level or upright stroke as pixels. resvg refuses a node whose own box has no area.

use resvg::tiny_skia::{self, Color, FilterQuality, GradientStop, Pixmap, Shader, SpreadMode};
use resvg::usvg;

use crate::geometry::extent::Extent;
use crate::geometry::{Affine, point};
use crate::source::svg::tree::outline::{affine, rect, transform};

/// Of a pattern's tile. It is about as large as the whole drawing's pixels.
const MOST_TILE_SIDE: f64 = 2048.0;

pub(super) fn draw(
    path: &usvg::Path,
    to_pixels: Affine,
    pixmap: &mut tiny_skia::PixmapMut,
) -> Option<()> {
    let stroke = path.stroke().filter(|_| path.is_visible())?;
    let opacity = stroke.opacity();
    let tile;
    let shader = match stroke.paint() {
        usvg::Paint::Color(own) => Shader::SolidColor(colour(*own, opacity)),
        usvg::Paint::LinearGradient(own) => {
            let [start, end] = [(own.x1(), own.y1()), (own.x2(), own.y2())].map(Into::into);
            tiny_skia::LinearGradient::new(
                start,
                end,
                stops(own, opacity),
                spread(own),
                own.transform(),
            )?
        }
        usvg::Paint::RadialGradient(own) => {
            let [focus, centre] = [(own.fx(), own.fy()), (own.cx(), own.cy())].map(Into::into);
            let (stops, spread) = (stops(own, opacity), spread(own));
            tiny_skia::RadialGradient::new(
                focus,
                own.fr().get(),
                centre,
                own.r().get(),
                stops,
                spread,
                own.transform(),
            )?
        }
        usvg::Paint::Pattern(own) => {
            let frame = rect(own.rect());
            let to_user = affine(own.transform()) * Affine::translate(point(frame.left, frame.top));
            let density = (to_pixels * to_user).stretch();
            let [width, height] = [frame.width(), frame.height()]
                .map(|side| (side * density).ceil().clamp(1.0, MOST_TILE_SIDE));
            let to_tile = Affine::scale(width / frame.width(), height / frame.height());
            let size = Extent([width as u32, height as u32]);
            tile = Pixmap::from_vec(
                super::draw(own.root(), to_tile, size),
                tiny_skia::IntSize::from_wh(size[0], size[1])?,
            )?;
            let placed = transform(to_user * to_tile.inverse()?);
            tiny_skia::Pattern::new(
                tile.as_ref(),
                SpreadMode::Repeat,
                FilterQuality::Bilinear,
                opacity.get(),
                placed,
            )
        }
    };
    let paint = tiny_skia::Paint { shader, ..Default::default() };
    pixmap.stroke_path(path.data(), &paint, &stroke.to_tiny_skia(), transform(to_pixels), None);
    Some(())
}

fn colour(own: usvg::Color, opacity: usvg::Opacity) -> Color {
    Color::from_rgba8(own.red, own.green, own.blue, opacity.to_u8())
}

fn stops(gradient: &usvg::BaseGradient, opacity: usvg::Opacity) -> Vec<GradientStop> {
    let stop = |own: &usvg::Stop| {
        GradientStop::new(own.offset().get(), colour(own.color(), own.opacity() * opacity))
    };
    gradient.stops().iter().map(stop).collect()
}

fn spread(gradient: &usvg::BaseGradient) -> SpreadMode {
    match gradient.spread_method() {
        usvg::SpreadMethod::Pad => SpreadMode::Pad,
        usvg::SpreadMethod::Reflect => SpreadMode::Reflect,
        usvg::SpreadMethod::Repeat => SpreadMode::Repeat,
    }
}
