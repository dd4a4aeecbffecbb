// Straight colour, as an ordinary texture gives.
fn crisp_colour(uv: vec2f) -> vec4f {
    let colour = crisp_sample(0, uv);
    return select(colour, vec4f(crisp_straight(colour), colour.a), crisp_is_colour(0));
}
