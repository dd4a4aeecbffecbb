//! Frames of flat-colour drawings beside vello_cpu, on one thread each.

use std::path::PathBuf;

use crisptex::{Row, Texture};
use resvg::tiny_skia::PathSegment;
use resvg::usvg;
use vello_cpu::color::{AlphaColor, Srgb};
use vello_cpu::kurbo::{Affine, BezPath, Stroke};
use vello_cpu::peniko::Fill;
use vello_cpu::{Pixmap, RenderContext, Resources};

use crate::in_memory::fbt;
use crate::{ratio, time};

enum Style {
    Filled(Fill),
    Stroked(f64),
}

struct Shape {
    path: BezPath,
    place: Affine,
    colour: AlphaColor<Srgb>,
    style: Style,
}

/// None if the drawing has anything but plain paths in flat colours.
fn flat_shapes(group: &usvg::Group, shapes: &mut Vec<Shape>) -> Option<()> {
    for node in group.children() {
        let path = match node {
            usvg::Node::Group(group) if !group.should_isolate() => {
                flat_shapes(group, shapes)?;
                continue;
            }
            usvg::Node::Path(path) => path,
            _ => return None,
        };
        let fill = path.fill().map(|fill| {
            let rule =
                if fill.rule() == usvg::FillRule::EvenOdd { Fill::EvenOdd } else { Fill::NonZero };
            (fill.paint(), fill.opacity(), Style::Filled(rule))
        });
        let stroke =
            path.stroke().map(|s| (s.paint(), s.opacity(), Style::Stroked(s.width().get().into())));
        for (paint, opacity, style) in fill.into_iter().chain(stroke) {
            let usvg::Paint::Color(colour) = paint else { return None };
            let t = path.abs_transform();
            shapes.push(Shape {
                path: outline(path.data()),
                place: Affine::new([t.sx, t.ky, t.kx, t.sy, t.tx, t.ty].map(f64::from)),
                colour: AlphaColor::from_rgba8(
                    colour.red,
                    colour.green,
                    colour.blue,
                    opacity.to_u8(),
                ),
                style,
            });
        }
    }
    Some(())
}

fn outline(data: &resvg::tiny_skia::Path) -> BezPath {
    let (mut path, at) =
        (BezPath::new(), |p: resvg::tiny_skia::Point| (f64::from(p.x), f64::from(p.y)));
    for segment in data.segments() {
        match segment {
            PathSegment::MoveTo(p) => path.move_to(at(p)),
            PathSegment::LineTo(p) => path.line_to(at(p)),
            PathSegment::QuadTo(a, p) => path.quad_to(at(a), at(p)),
            PathSegment::CubicTo(a, b, p) => path.curve_to(at(a), at(b), at(p)),
            PathSegment::Close => path.close_path(),
        }
    }
    path
}

/// Each side starts from its own loaded form, and draws into memory that is already there.
pub fn frames(art: &[PathBuf]) {
    for (side, target) in [(2048, 1.25), (256, 3.0)] {
        let (mut context, mut resources) = (RenderContext::new(side, side), Resources::new());
        let (mut theirs, side) = (Pixmap::new(side, side), usize::from(side));
        let mut ours = vec![[0; 4]; side * side];
        let pair = |file: &PathBuf| {
            let tree = usvg::Tree::from_data(
                &std::fs::read(file).unwrap(),
                &Default::default(),
                &Default::default(),
            )
            .unwrap();
            let mut shapes = Vec::new();
            flat_shapes(tree.root(), &mut shapes)?;
            let [x, y] =
                [tree.size().width(), tree.size().height()].map(|own| side as f64 / f64::from(own));
            let peer = time(7, || {
                context.reset();
                for shape in &shapes {
                    context.set_transform(Affine::scale_non_uniform(x, y) * shape.place);
                    context.set_paint(shape.colour);
                    match shape.style {
                        Style::Filled(rule) => {
                            context.set_fill_rule(rule);
                            context.fill_path(&shape.path);
                        }
                        Style::Stroked(width) => {
                            context.set_stroke(Stroke::new(width));
                            context.stroke_path(&shape.path);
                        }
                    }
                }
                context.flush();
                context.render(&mut theirs, &mut resources);
            });
            let (texture, pixel) = (fbt(file), 1.0 / side as f64);
            let first = Row { origin: [0.0; 2], pixel: [pixel; 2] };
            Some((time(7, || texture.sample_rows(first, side, &mut ours)), peer))
        };
        let pairs: Vec<_> = art.iter().filter_map(pair).collect();
        ratio(
            &format!("{} flat frames of {side} / vello_cpu", pairs.len()),
            &pairs,
            ("us", 1e6),
            target,
        );
    }
}
