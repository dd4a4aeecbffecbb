//! Rounds edges to sites, links them into chains, and joins the parts of each curve again.
//!
//! Edges that meet are rounded alike, so every fill's border stays closed. Two curves may then
//! cross by a step, which readers allow for.

use rustc_hash::FxHashMap;

use super::{Edge, Origin};
use crate::fbt::map::{Chain, FARTHEST_SITE, FillId, Sides, Site, unit_of};
use crate::geometry::extent::Extent;
use crate::geometry::sets::Sets;
use crate::geometry::{Curve, Point, Rect};

/// A shape is at least this many steps thick, if the finest step allows it.
const STEPS_ACROSS: f64 = 64.0;
/// Edges that meet in junctions are taken for a shape this much thinner than they are wide.
const SLENDERNESS: f64 = 8.0;
/// In steps: a curve whose controls are this near to its chord is a line.
const STRAIGHT: f64 = 0.5;
/// In steps: the parts of one curve leave no larger gap than this, where a tiny edge has gone.
const WIDEST_GAP: f64 = 2.0;

/// The steps that points may be rounded to, in texels. A small or thin shape gets finer ones.
#[derive(Clone, Copy)]
pub(crate) struct Rounding {
    pub coarsest: f64,
    pub finest: f64,
}

impl Rounding {
    /// As fine as a map can be.
    pub const LEAST: Self = Self { coarsest: 0.0, finest: 0.0 };
}

/// A chain whose fills have no numbers yet.
pub(crate) struct Linked<T> {
    sides: Sides<T>,
    shift: u8,
    degrees: Vec<u8>,
    points: Vec<Site>,
}

impl<T> Linked<T> {
    pub fn numbered(self, id_of: impl FnMut(T) -> FillId) -> Chain {
        let Self { sides, shift, degrees, points } = self;
        Chain { sides: sides.map(id_of), shift, degrees, points }
    }
}

/// Each chain starts where the last one ended if it can, and else at a recent junction.
pub(crate) fn chains<T: Copy + PartialEq>(
    edges: Vec<Edge<T>>,
    sources: &[Curve],
    grid: Extent,
    rounding: Rounding,
) -> Vec<Linked<T>> {
    let unit = unit_of(grid);
    let shifts = shifts(&edges, sources, unit, rounding);
    let stepped = |(edge, shift)| (edge, Step { unit, shift });
    let is_long = |(edge, step): &(Edge<T>, Step)| step.site(edge.from) != step.site(edge.to);
    let (edges, steps): (Vec<_>, Vec<_>) =
        edges.into_iter().zip(shifts).map(stepped).filter(is_long).unzip();
    let ends = edges
        .iter()
        .zip(&steps)
        .flat_map(|(e, step)| [e.from, e.to].map(|p| (step.site(p), step.shift)));
    let graph = Graph::new(ends);
    let mut walker = Walker { graph, edges: &edges, sources, is_used: vec![false; edges.len()] };

    let mut linked = Vec::new();
    for (first, step) in steps.iter().enumerate() {
        if walker.is_used[first] {
            continue;
        }
        // Depth first, so that the junctions that chains name again are recent ones.
        let mut junctions = vec![walker.junction_before(2 * first)];
        let mut heading = Point::default();
        while let Some(&vertex) = junctions.last() {
            let Some(end) = walker.straightest(vertex, heading) else {
                junctions.pop();
                continue;
            };
            let (walked, reached) = walker.walk(end);
            heading = walked.last().map_or(heading, |last| walker.heading(&last.reversed()) * -1.0);
            junctions.push(reached);
            let is_loop = walker.graph.ends_at(vertex).len() == 2 && reached == vertex;
            linked.push(step.chain(walked, is_loop, sources));
        }
    }
    linked
}

/// For each edge, the shift of all that are joined to it.
fn shifts<T: PartialEq>(
    edges: &[Edge<T>],
    sources: &[Curve],
    unit: f64,
    rounding: Rounding,
) -> Vec<u8> {
    let shift_for = |step: f64| ((step / unit) as u32).max(1).ilog2() as u8;
    if shift_for(rounding.finest) == shift_for(rounding.coarsest) {
        return vec![shift_for(rounding.coarsest); edges.len()];
    }
    let graph = Graph::new(
        edges.iter().flat_map(|e| [e.from, e.to]).map(|p| (p.x.to_bits(), p.y.to_bits())),
    );
    let mut sets = Sets::new(edges.len());
    for (end, &vertex) in graph.vertices.iter().enumerate() {
        sets.join(end / 2, graph.ends_at(vertex)[0] as usize / 2);
    }
    let mut shapes: FxHashMap<usize, Shape<T>> = FxHashMap::default();
    for (i, edge) in edges.iter().enumerate() {
        let meets_junction =
            (0..2).any(|end| graph.ends_at(graph.vertices[2 * i + end]).len() != 2);
        let shape = shapes.entry(sets.find(i)).or_insert_with(|| Shape::new(edge));
        shape.add(edge, sources, meets_junction);
    }
    let step = |i: usize| shapes[&sets.find(i)].thickness() / STEPS_ACROSS;
    (0..edges.len())
        .map(step)
        .map(|s| shift_for(s.min(rounding.coarsest).max(rounding.finest)))
        .collect()
}

/// Measures edges that are joined together.
struct Shape<'a, T> {
    first: &'a Edge<T>,
    bounds: Rect,
    length: f64,
    /// Twice what a loop encloses, with a sign.
    double_area: f64,
    has_junction: bool,
}

impl<'a, T: PartialEq> Shape<'a, T> {
    fn new(first: &'a Edge<T>) -> Self {
        Self { first, bounds: Rect::EMPTY, length: 0.0, double_area: 0.0, has_junction: false }
    }

    fn add(&mut self, edge: &Edge<T>, sources: &[Curve], meets_junction: bool) {
        let on_curve = |o: Origin| sources[o.source as usize].piece().at(0.5 * (o.ts[0] + o.ts[1]));
        let middle = edge.origin.map_or(edge.from, on_curve);
        let [from, middle, to] = [edge.from, middle, edge.to].map(|p| p - self.first.from);
        let sense = if edge.sides.left == self.first.sides.left { 1.0 } else { -1.0 };
        self.double_area += sense * (from.cross(middle) + middle.cross(to));
        self.length += (to - from).length();
        self.bounds = self.bounds.with(from).with(to);
        self.has_junction |= meets_junction;
    }

    fn thickness(&self) -> f64 {
        match self.has_junction {
            true => self.bounds.width().max(self.bounds.height()) / SLENDERNESS,
            false => self.double_area.abs() / self.length,
        }
    }
}

/// Which ends of edges meet. The start of edge `i` is end `2i`, and its finish is the next.
struct Graph {
    /// Of each end.
    vertices: Vec<u32>,
    /// The ends, vertex by vertex, and where each vertex's start among them.
    ends: Vec<u32>,
    starts: Vec<u32>,
}

impl Graph {
    fn new<K: Eq + std::hash::Hash>(places: impl Iterator<Item = K>) -> Self {
        let mut known =
            FxHashMap::with_capacity_and_hasher(places.size_hint().0 / 2, Default::default());
        let mut number = |place: K| {
            let next = known.len() as u32;
            *known.entry(place).or_insert(next)
        };
        let vertices: Vec<u32> = places.map(&mut number).collect();
        // A counting sort: each start begins as its vertex's end, and moves back as ends are placed.
        let mut starts = vec![0; known.len() + 1];
        vertices.iter().for_each(|&vertex| starts[vertex as usize] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let mut ends = vec![0; vertices.len()];
        for (end, &vertex) in vertices.iter().enumerate().rev() {
            starts[vertex as usize] -= 1;
            ends[starts[vertex as usize] as usize] = end as u32;
        }
        Self { vertices, ends, starts }
    }

    fn ends_at(&self, vertex: u32) -> &[u32] {
        &self.ends[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }
}

struct Walker<'a, T> {
    graph: Graph,
    edges: &'a [Edge<T>],
    sources: &'a [Curve],
    is_used: Vec<bool>,
}

impl<T: Copy + PartialEq> Walker<'_, T> {
    /// An edge, run from one of its ends.
    fn leaving(&self, end: usize) -> Edge<T> {
        if end.is_multiple_of(2) { self.edges[end / 2] } else { self.edges[end / 2].reversed() }
    }

    /// The end by which a chain goes on after the edge that it left `end` by. None at a junction.
    fn after(&self, end: usize) -> Option<usize> {
        let &[a, b] = self.graph.ends_at(self.graph.vertices[end ^ 1]) else { return None };
        let next = if a as usize == end ^ 1 { b } else { a } as usize;
        (self.leaving(next).sides == self.leaving(end).sides).then_some(next)
    }

    /// Where the chain through an end starts. A loop starts anywhere.
    fn junction_before(&self, start: usize) -> u32 {
        let mut back = start ^ 1;
        while let Some(earlier) = self.after(back).filter(|&earlier| earlier != start ^ 1) {
            back = earlier;
        }
        self.graph.vertices[back ^ 1]
    }

    /// The direction in which an edge sets out.
    fn heading(&self, edge: &Edge<T>) -> Point {
        let curve = curve_of(edge, self.sources);
        (curve.points()[1] - curve.start()).unit()
    }

    /// The unused end at a vertex that turns least.
    fn straightest(&self, vertex: u32, heading: Point) -> Option<usize> {
        /// Bounds the work where very many edges meet.
        const MOST_TRIED: usize = 8;
        let ends = self.graph.ends_at(vertex).iter().map(|&end| end as usize);
        let alignment = |end: usize| self.heading(&self.leaving(end)).dot(heading);
        let unused = ends.filter(|end| !self.is_used[end / 2]).take(MOST_TRIED);
        unused.max_by(|&a, &b| alignment(a).total_cmp(&alignment(b)))
    }

    /// The edges of the chain that leaves by an end, and the vertex that it reaches.
    fn walk(&mut self, mut end: usize) -> (Vec<Edge<T>>, u32) {
        let mut walked = Vec::new();
        loop {
            self.is_used[end / 2] = true;
            walked.push(self.leaving(end));
            match self.after(end).filter(|next| !self.is_used[next / 2]) {
                Some(next) => end = next,
                None => return (walked, self.graph.vertices[end ^ 1]),
            }
        }
    }
}

fn curve_of<T>(edge: &Edge<T>, sources: &[Curve]) -> Curve {
    let on_source = |Origin { source, ts }| sources[source as usize].between(ts[0], ts[1]);
    edge.origin.map_or(Curve::line(edge.from, edge.to), on_source).with_ends(edge.from, edge.to)
}

/// What the points of one shape are rounded to.
#[derive(Clone, Copy)]
struct Step {
    unit: f64,
    shift: u8,
}

impl Step {
    /// In texels.
    fn length(self) -> f64 {
        self.unit * f64::from(1 << self.shift)
    }

    fn site(self, p: Point) -> Site {
        let most = f64::from(FARTHEST_SITE >> self.shift);
        [p.x, p.y].map(|v| ((v / self.length()).round().clamp(-most, most) as i32) << self.shift)
    }

    /// Two edges as one, if they are parts of one curve or lie along one side of a cell.
    fn joined<T: Copy>(self, a: &Edge<T>, b: &Edge<T>, sources: &[Curve]) -> Option<Edge<T>> {
        let whole = Edge { to: b.to, ..*a };
        if let (Some(first), Some(second)) = (a.origin, b.origin)
            && first.source == second.source
        {
            let piece = sources[first.source as usize].piece();
            let has_one_sense = (first.ts[1] > first.ts[0]) == (second.ts[1] > second.ts[0]);
            // A curve that crosses itself is at one place twice, so the gap's middle counts too.
            let gap =
                [second.ts[0], 0.5 * (first.ts[1] + second.ts[0])].map(|t| piece.at(t) - a.to);
            let goes_on = gap.iter().all(|gap| gap.length() <= WIDEST_GAP * self.length());
            let origin = Some(Origin { ts: [first.ts[0], second.ts[1]], ..first });
            return (has_one_sense && goes_on).then_some(Edge { origin, ..whole });
        }
        let is_line =
            |e: &Edge<T>| e.origin.is_none_or(|o| sources[o.source as usize].degree() == 1);
        let [start, middle, end] = [a.from, a.to, b.to].map(|p| self.site(p).map(i64::from));
        let [first, second] =
            [(start, middle), (middle, end)].map(|(p, q)| [q[0] - p[0], q[1] - p[1]]);
        let is_in_line = first[0] * second[1] == first[1] * second[0]
            && first[0] * second[0] + first[1] * second[1] > 0;
        (is_line(a) && is_line(b) && is_in_line).then_some(Edge { origin: None, ..whole })
    }

    fn chain<T: Copy>(
        self,
        mut edges: Vec<Edge<T>>,
        is_loop: bool,
        sources: &[Curve],
    ) -> Linked<T> {
        if is_loop {
            // It should not start in the middle of a curve.
            let is_corner = |i: &usize| self.joined(&edges[i - 1], &edges[*i], sources).is_none();
            let first = (1..edges.len()).find(is_corner).unwrap_or(0);
            edges.rotate_left(first);
        }
        edges.dedup_by(|next, last| {
            self.joined(last, next, sources).map(|both| *last = both).is_some()
        });

        let (mut degrees, mut points) = (Vec::new(), vec![self.site(edges[0].from)]);
        for edge in &edges {
            let mut curve = curve_of(edge, sources);
            let stray = |p: &Point| p.distance_to_segment(edge.from, edge.to);
            if curve.points().iter().all(|p| stray(p) <= STRAIGHT * self.length()) {
                curve = Curve::line(edge.from, edge.to);
            }
            degrees.push(curve.degree() as u8);
            points.extend(curve.points()[1..].iter().map(|&p| self.site(p)));
        }
        Linked { sides: edges[0].sides, shift: self.shift, degrees, points }
    }
}
