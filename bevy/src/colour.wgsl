struct CrispChoices {
    wrap: vec4i,
    tints: array<vec4f, 3>,
}

@group(0) @binding(4) var<uniform> crisp_choices: CrispChoices;

// Straight colour, as an ordinary texture gives.
fn crisp_colour(uv: vec2f) -> vec4f {
    let own = crisp_choices;
    let colour = crisp_sample_material(0, uv, dpdx(uv), dpdy(uv), own.wrap.xy, own.tints[0], own.tints[1], own.tints[2]);
    return select(colour, vec4f(crisp_straight(colour), colour.a), crisp_is_colour(0));
}
