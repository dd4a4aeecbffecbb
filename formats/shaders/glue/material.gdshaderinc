uniform int crisp_id = 0;
uniform vec2 crisp_uv_scale = vec2(1.0);
uniform vec2 crisp_uv_offset = vec2(0.0);
// Along u and v: 0 clamps, 1 repeats, 2 mirrors, and -1 is as baked.
uniform ivec2 crisp_wrap = ivec2(-1, -1);
// The texture's tints, in the order of its index. One with no alpha stays as baked.
uniform vec4 crisp_tint_1 : source_color = vec4(0.0);
uniform vec4 crisp_tint_2 : source_color = vec4(0.0);
uniform vec4 crisp_tint_3 : source_color = vec4(0.0);
// Godot takes this to linear light where it takes the other colours, which is how the shader can tell. Leave it.
uniform vec4 crisp_grey : source_color = vec4(0.5, 0.5, 0.5, 1.0);

bool crisp_in_linear_light() {
    return crisp_grey.r < 0.4;
}

vec4 crisp_encoded(vec4 tint) {
    return crisp_in_linear_light() ? vec4(crisp_display(vec4(tint.rgb, 1.0)), tint.a) : tint;
}

// Straight colour, in linear light or sRGB-encoded.
vec4 crisp_material(vec2 given, bool is_linear) {
    vec2 uv = given * crisp_uv_scale + crisp_uv_offset;
    vec4 colour = crisp_sample_material(crisp_id, uv, dFdx(uv), dFdy(uv), crisp_wrap, crisp_encoded(crisp_tint_1), crisp_encoded(crisp_tint_2), crisp_encoded(crisp_tint_3));
    if (crisp_is_colour(crisp_id)) {
        colour.rgb = is_linear ? crisp_straight(colour) : crisp_display(colour);
    }
    return colour;
}
