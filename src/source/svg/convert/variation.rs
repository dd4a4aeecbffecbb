//! Where the input of a filter is not one flat colour, and so where its result must be drawn.

use filtra::types::{Filter, Input};
use resvg::usvg::{self, Group, Node};

use crate::geometry::{Affine, Curve, Point, Rect};
use crate::source::svg::tree::outline::{self, affine, polygon};

/// A block this many pixels on a side is drawn whole. Its margins then cost about a third more.
const BLOCK_SIDE: f64 = 128.0;

/// In the filter's units.
#[derive(Clone, Copy)]
enum Feature {
    /// All within some distance of a curve.
    Edge(Curve, f64),
    Area(Rect),
}

impl Feature {
    fn bounds(&self) -> Rect {
        match self {
            Self::Edge(curve, distance) => curve.hull().inflate(*distance),
            Self::Area(rect) => *rect,
        }
    }

    /// Adds the parts of it that touch `window`, none much larger than that.
    fn add_near(self, window: Rect, out: &mut Vec<Self>) {
        let longer = |rect: Rect| rect.width().max(rect.height());
        match self {
            _ if !self.bounds().touches(window) => {}
            Self::Edge(curve, distance) if longer(curve.hull()) > longer(window).max(distance) => {
                let (head, tail) = curve.split(0.5);
                [head, tail]
                    .into_iter()
                    .for_each(|half| Self::Edge(half, distance).add_near(window, out));
            }
            _ => out.push(self),
        }
    }
}

/// Rectangles of pixels.
pub(super) enum Layout {
    /// It has one colour.
    Calm(Rect),
    Busy(Rect),
    Halves(Box<[Layout; 2]>),
}

pub(super) struct Variation {
    features: Vec<Feature>,
    /// Whether the filter reads colours, and not only alpha.
    reads_colour: bool,
}

impl Variation {
    pub fn of(group: &Group, filter: &Filter<&Group>) -> Self {
        let reads_colour =
            filter.nodes().iter().any(|node| node.inputs.contains(&Input::SourceGraphic));
        let mut this = Self { features: Vec::new(), reads_colour };
        this.add_children(group, Affine::IDENTITY);
        for region in filter.subregions().into_iter().chain([filter.region]) {
            this.add_edges(
                polygon(
                    &crate::source::svg::tree::filter::rect(region).corners(),
                    Affine::IDENTITY,
                ),
                0.0,
            );
        }
        this
    }

    fn add_edges(&mut self, curves: Vec<Curve>, distance: f64) {
        let finite = curves.into_iter().filter(outline::is_finite);
        self.features.extend(finite.map(|curve| Feature::Edge(curve, distance)));
    }

    fn add_area(&mut self, bounds: Option<usvg::Rect>, map: Affine) {
        self.features
            .extend(bounds.map(|bounds| Feature::Area(map.bounds(outline::bounds(bounds)))));
    }

    fn add_children(&mut self, group: &Group, map: Affine) {
        for node in group.children() {
            match node {
                Node::Group(inner) => self.add_group(inner, map),
                Node::Text(text) => self.add_group(text.flattened(), map),
                Node::Path(path) if path.is_visible() => self.add_path(path, map),
                Node::Path(_) => {}
                Node::Image(_) => self.add_area(node.bounding_box(), map),
            }
        }
    }

    fn add_group(&mut self, group: &Group, outer: Affine) {
        let map = outer * affine(group.transform());
        if group.mask().is_some() || !group.filters().is_empty() {
            return self.add_area(group.layer_bounding_box().map(|bounds| bounds.to_rect()), map);
        }
        self.add_children(group, map);
        for clip in std::iter::successors(group.clip_path(), |clip| clip.clip_path()) {
            self.add_children(clip.root(), map * affine(clip.transform()));
        }
    }

    fn add_path(&mut self, path: &usvg::Path, map: Affine) {
        if path.fill().is_some_and(|fill| !self.is_flat(fill.paint())) {
            self.add_area(path.bounding_box(), map);
        }
        let spread = path.stroke().map_or(0.0, |stroke| {
            let is_mitred =
                !matches!(stroke.linejoin(), usvg::LineJoin::Round | usvg::LineJoin::Bevel);
            let corner = if is_mitred { stroke.miterlimit().get() } else { 0.0 };
            0.5 * stroke.width().get() * corner.max(std::f32::consts::SQRT_2)
        });
        self.add_edges(outline::curves(path.data(), map, true), f64::from(spread) * map.stretch());
    }

    fn is_flat(&self, paint: &usvg::Paint) -> bool {
        let has_one_alpha = |stops: &[usvg::Stop]| {
            !self.reads_colour
                && stops.windows(2).all(|pair| pair[0].opacity() == pair[1].opacity())
        };
        match paint {
            usvg::Paint::Color(_) => true,
            usvg::Paint::LinearGradient(gradient) => has_one_alpha(gradient.stops()),
            usvg::Paint::RadialGradient(gradient) => has_one_alpha(gradient.stops()),
            usvg::Paint::Pattern(_) => false,
        }
    }

    /// Divides the pixels of `rect`, each of which depends on those within `margin`. Also returns
    /// the number of pixels that drawing them takes. None if that is more than `budget`.
    pub fn lay_out(
        &self,
        rect: Rect,
        scale: Point,
        margin: f64,
        budget: f64,
    ) -> Option<(Layout, f64)> {
        let mut planner = Planner {
            from_pixels: Affine::scale(1.0 / scale.x, 1.0 / scale.y),
            margin,
            left: budget,
        };
        planner.divide(rect, &self.features).map(|layout| (layout, budget - planner.left))
    }
}

struct Planner {
    from_pixels: Affine,
    margin: f64,
    left: f64,
}

impl Planner {
    fn divide(&mut self, rect: Rect, features: &[Feature]) -> Option<Layout> {
        let window = self.from_pixels.bounds(rect.inflate(self.margin));
        let mut near = Vec::new();
        features.iter().for_each(|feature| feature.add_near(window, &mut near));
        if near.is_empty() {
            return self.pay((2.0 * self.margin + 1.0).powi(2)).map(|()| Layout::Calm(rect));
        }
        if rect.width().max(rect.height()) <= BLOCK_SIDE.max(4.0 * self.margin) {
            return self.pay(rect.inflate(self.margin).area()).map(|()| Layout::Busy(rect));
        }
        let (x, y) = (rect.centre().x.floor(), rect.centre().y.floor());
        let [first, second] = match rect.width() > rect.height() {
            true => [Rect { right: x, ..rect }, Rect { left: x, ..rect }],
            false => [Rect { bottom: y, ..rect }, Rect { top: y, ..rect }],
        };
        Some(Layout::Halves(Box::new([self.divide(first, &near)?, self.divide(second, &near)?])))
    }

    fn pay(&mut self, pixels: f64) -> Option<()> {
        self.left -= pixels;
        (self.left >= 0.0).then_some(())
    }
}
