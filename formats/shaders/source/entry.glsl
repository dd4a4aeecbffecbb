// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.

CrispTexture crisp_with_tints(int id, vec4 tint1, vec4 tint2, vec4 tint3) {
    CrispTexture tex = crisp_texture(id);
#if tinted
    vec4 baked = crisp_header(id, 2) * float(tex.kind == CRISP_FBT);
    tex.tint1 = crisp_chosen(baked.x, tint1);
    tex.tint2 = crisp_chosen(baked.y, tint2);
    tex.tint3 = crisp_chosen(baked.z, tint3);
    tex.tints = int(baked.w) & (CRISP_PLANE_UNIT - 1);
    tex.planes = int(baked.w / float(CRISP_PLANE_UNIT));
#endif
    return tex;
}

CrispTexture crisp_as_baked(int id) {
    return crisp_with_tints(id, crisp_all(0.0), crisp_all(0.0), crisp_all(0.0));
}

// Whether a texture holds colour, and not data.
bool crisp_is_colour(int id) {
    return crisp_texture(id).is_srgb;
}

// The colour at a point, with no anti-aliasing.
vec4 crisp_point(int id, vec2 uv) {
    return crisp_near(crisp_as_baked(id), uv, vec2(0.0, 0.0));
}

// The mean over a pixel, given how `uv` changes across it.
vec4 crisp_sample_grad(int id, vec2 uv, vec2 dx, vec2 dy) {
    return crisp_pixel(crisp_as_baked(id), uv, dx, dy);
}

// As crisp_sample_grad, with what a material may choose. `wrap` is along u and v: 0 clamps,
// 1 repeats, 2 mirrors, and -1 is as baked. The tints are those of crisp_sample_tinted.
vec4 crisp_sample_material(int id, vec2 uv, vec2 dx, vec2 dy, ivec2 wrap, vec4 tint1, vec4 tint2, vec4 tint3) {
    CrispTexture tex = crisp_with_tints(id, tint1, tint2, tint3);
    if (wrap.x >= 0) { tex.wrap.x = wrap.x; }
    if (wrap.y >= 0) { tex.wrap.y = wrap.y; }
    return crisp_pixel(tex, uv, dx, dy);
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
vec4 crisp_sample(int id, vec2 uv) {
    return crisp_sample_grad(id, uv, dFdx(uv), dFdy(uv));
}

// The same, with colours for the texture's tints in the order of its index. They are sRGB-encoded.
// One with an alpha of 0 stays as baked, and one with 1 is replaced.
vec4 crisp_sample_tinted(int id, vec2 uv, vec4 tint1, vec4 tint2, vec4 tint3) {
    return crisp_pixel(crisp_with_tints(id, tint1, tint2, tint3), uv, dFdx(uv), dFdy(uv));
}
