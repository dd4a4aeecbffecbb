// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.

// Whether a texture holds colour, and not data.
bool crisp_is_colour(int id) {
    return crisp_texture(id).is_srgb;
}

// The colour at a point, with no anti-aliasing.
vec4 crisp_point(int id, vec2 uv) {
    return crisp_near(crisp_texture(id), uv, vec2(0.0, 0.0));
}

// The mean over a pixel, given how `uv` changes across it.
vec4 crisp_sample_grad(int id, vec2 uv, vec2 dx, vec2 dy) {
    return crisp_pixel(crisp_texture(id), uv, dx, dy);
}

// A texture with other wrapping along u and v: 0 clamps, 1 repeats, 2 mirrors, and -1 is as baked.
CrispTexture crisp_wrapped(int id, ivec2 wrap) {
    CrispTexture tex = crisp_texture(id);
    if (wrap.x >= 0) { tex.wrap.x = wrap.x; }
    if (wrap.y >= 0) { tex.wrap.y = wrap.y; }
    return tex;
}

// As crisp_sample_grad, wrapped as a material says. It is filtered across the seams.
vec4 crisp_sample_wrapped(int id, vec2 uv, vec2 dx, vec2 dy, ivec2 wrap) {
    return crisp_pixel(crisp_wrapped(id, wrap), uv, dx, dy);
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
vec4 crisp_sample(int id, vec2 uv) {
    return crisp_sample_grad(id, uv, dFdx(uv), dFdy(uv));
}
