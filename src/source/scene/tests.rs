//! What a scene promises: the colour under each cover, and one program for places that look alike.

use super::program::Program;
use super::*;
use crate::geometry::{Affine, Point, point};

const RED: Rgba = Rgba([1.0, 0.0, 0.0, 1.0]);
const BLUE: Rgba = Rgba([0.0, 0.0, 1.0, 1.0]);
const BLACK: Rgba = Rgba([0.0, 0.0, 0.0, 1.0]);

fn grey(level: f32) -> Rgba {
    Rgba([level, level, level, 1.0])
}

/// From black at u = 0 to white at u = 1.
fn ramp(spread: Spread) -> Ramp {
    Ramp {
        to_gradient: Affine::IDENTITY,
        axis: GradientShape::Linear,
        spread,
        stops: vec![(0.0, BLACK), (1.0, Rgba::WHITE)],
        linear_light: false,
        shortest_slope: 0.0,
        proportions: point(1.0, 1.0),
    }
}

/// A stack from the bottom up, in which each paint fills the outline of its own number.
fn stack(paints: impl IntoIterator<Item = (Layer, Binary)>) -> Scene {
    let mut scene = Scene::default();
    let mut members = Vec::new();
    for ((paint, blend), outline) in paints.into_iter().zip(0..) {
        let paint = scene.add(paint);
        let layer = scene.add(Layer::Fill(OutlineId(outline), paint));
        members.push(Stacked { layer, blend, outlines: outline..outline + 1 });
    }
    scene.add(Layer::Stack(members));
    scene
}

fn over(paints: impl IntoIterator<Item = Layer>) -> Scene {
    stack(paints.into_iter().map(|paint| (paint, Binary::OVER)))
}

fn program(scene: &Scene, cover: &[u32], tile: Rect) -> Program {
    let cover: Vec<OutlineId> = cover.iter().copied().map(OutlineId).collect();
    Program::new(scene.with(&[]), &cover, tile, super::Take::AsDrawn)
}

#[track_caller]
fn assert_near(found: Rgba, expected: Rgba) {
    assert!((found - expected).peak() < 1e-5, "{found:?} is not {expected:?}");
}

#[test]
fn flat_paints_fold_to_the_colour_of_just_those_that_cover() {
    let scene = over([Layer::Colour(RED), Layer::Colour(BLUE * 0.5)]);
    let colour = |cover: &[u32]| program(&scene, cover, Rect::UNIT).constant();
    assert_eq!(colour(&[]), Some(Rgba::CLEAR));
    assert_eq!(colour(&[0]), Some(RED));
    assert_eq!(colour(&[1]), Some(BLUE * 0.5));
    assert_eq!(colour(&[0, 1]), Some(Rgba([0.5, 0.0, 0.5, 1.0])));
}

#[test]
fn what_an_opaque_paint_hides_leaves_no_trace_in_the_program() {
    let [lower, upper] = [Spread::Repeat, Spread::Pad].map(|spread| Layer::Ramp(ramp(spread)));
    let scene = over([lower, upper, Layer::Colour(RED)]);
    let program = |cover: &[u32]| program(&scene, cover, Rect::UNIT);
    assert_eq!(program(&[0, 1]), program(&[1]));
    assert_ne!(program(&[0]), program(&[1]));
    assert_eq!(program(&[0, 1, 2]).constant(), Some(RED));
}

#[test]
fn an_opaque_paint_that_blends_hides_nothing() {
    let multiply = Binary::Blend(Blend::Multiply);
    let scene =
        stack([(Layer::Ramp(ramp(Spread::Pad)), Binary::OVER), (Layer::Colour(RED), multiply)]);
    let program = program(&scene, &[0, 1], Rect::UNIT);
    let colour = program.run(scene.with(&[]), point(0.25, 0.0), &mut Vec::new());
    assert_near(colour, Rgba([0.25, 0.0, 0.0, 1.0]));
}

#[test]
fn a_gradient_is_a_constant_in_a_tile_past_its_last_stop() {
    let scene = over([Layer::Ramp(ramp(Spread::Pad))]);
    assert_eq!(program(&scene, &[0], Rect::UNIT).constant(), None);
    let beyond = Rect::UNIT.shift(point(2.0, 0.0));
    assert_eq!(program(&scene, &[0], beyond).constant(), Some(Rgba::WHITE));
}

#[test]
fn a_shared_layer_is_worked_out_once() {
    let mut scene = Scene::default();
    let paint = scene.add(Layer::Ramp(ramp(Spread::Pad)));
    let shared = scene.add(Layer::Shared(paint));
    scene.add(Layer::Binary(Binary::Blend(Blend::Multiply), shared, shared));
    let program = program(&scene, &[], Rect::UNIT);
    assert_eq!(program.len(), 2);
    assert_near(program.run(scene.with(&[]), point(0.5, 0.0), &mut Vec::new()), grey(0.25));
}

#[test]
fn folding_gives_what_the_operator_would() {
    let ramp = ramp(Spread::Pad);
    let uv = point(0.25, 0.0);
    let porter_duff = [Binary::OVER, Binary::In, Binary::Out, Binary::Atop, Binary::Xor];
    let sums =
        [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, -1.0, 0.0], [0.0, -1.0, 1.0, 0.0], [0.0, 0.0, 0.0, 0.5]];
    let operators = porter_duff.into_iter().chain(sums.map(Binary::arithmetic));
    for operator in operators.chain([Binary::Blend(Blend::Screen)]) {
        for colour in [Rgba::CLEAR, RED * 0.5, RED] {
            for [top, below] in [[0, 1], [1, 0]] {
                let mut scene = Scene::default();
                let layers =
                    [Layer::Colour(colour), Layer::Ramp(ramp.clone())].map(|one| scene.add(one));
                scene.add(Layer::Binary(operator, layers[top], layers[below]));
                let found =
                    program(&scene, &[], Rect::UNIT).run(scene.with(&[]), uv, &mut Vec::new());
                let colours = [colour, ramp.at(uv)];
                assert_near(found, operator.apply(colours[top], colours[below]));
            }
        }
    }
}

#[test]
fn blend_modes_give_the_values_of_their_formulas() {
    use filtra::types::BlendMode::*;
    for (mode, level) in [
        (Multiply, 0.15),
        (Screen, 0.8),
        (Overlay, 0.3),
        (HardLight, 0.6),
        (Darken, 0.2),
        (Lighten, 0.75),
        (ColorDodge, 0.8),
        (ColorBurn, 0.0),
        (Difference, 0.55),
        (Exclusion, 0.65),
        (Luminosity, 0.75),
        (Color, 0.2),
    ] {
        assert_near(Binary::Blend(mode).apply(grey(0.75), grey(0.2)), grey(level));
    }
}

#[test]
fn each_spread_carries_a_gradient_past_its_end_in_its_own_way() {
    for (spread, level) in [(Spread::Pad, 1.0), (Spread::Repeat, 0.25), (Spread::Reflect, 0.75)] {
        assert_near(ramp(spread).at(point(1.25, 0.0)), grey(level));
    }
}

#[test]
fn a_radial_gradient_takes_the_last_circle_through_a_point_and_leaves_the_rest_clear() {
    let nested = GradientShape::Radial { radius: 1.0, centre: Point::default(), growth: 8.0 };
    assert_eq!(nested.position(point(3.0, 4.0)), Some(0.5));
    // Circles of radius 1 slide along x, and sweep only a band.
    let band = GradientShape::Radial { radius: 1.0, centre: point(4.0, 0.0), growth: 0.0 };
    assert_eq!(band.position(point(2.0, 0.0)), Some(0.75));
    assert_eq!(band.position(point(2.0, 1.5)), None);
}
