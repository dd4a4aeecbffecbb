// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.

// The mean over a box that is small enough for the format itself.
vec4 crisp_near(CrispTexture tex, vec2 uv, vec2 size) {
    vec4 colour = crisp_all(0.0);
#if fbt
    if (tex.kind == 0 && tex.own.w > 0.0) { colour = crisp_fbt_box(tex, crisp_box(tex, uv, size)); }
#endif
#if squares
    if (tex.kind == 0 && tex.own.w == 0.0) { colour = crisp_squares(tex, crisp_box(tex, uv, size)); }
#endif
#if silmap
    if (tex.kind == 1) { colour = crisp_silmap_box(tex, crisp_box(tex, uv, size)); }
#endif
#if umb
    if (tex.kind == 2) { colour = crisp_umb_box(tex, crisp_fold(uv, tex.wrap), max(size.x, size.y)); }
#endif
    return colour;
}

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
    CrispTexture tex = crisp_texture(id);

    // Up to eight boxes along the footprint's longer axis, which together have its second moments.
    vec2 a = dx * tex.texels;
    vec2 b = dy * tex.texels;
    vec2 spread = a * a + b * b;
    vec2 skew = vec2(0.5 * (spread.x - spread.y), a.x * a.y + b.x * b.y);
    float radius = length(skew);
    float major = 0.5 * (spread.x + spread.y) + radius;
    float minor = max(major - 2.0 * radius, 0.0);
    float elongation = sqrt(major / max(minor, CRISP_TINY));
    float count = clamp(ceil(elongation - 0.1), 1.0, 8.0);
#if umb
    // An umbrella lookup is dear, and filters patches finer than its box, so it may stretch further.
    if (tex.kind == 2) { count = clamp(ceil(elongation / 2.0), 1.0, 8.0); }
#endif
    float cosine = clamp(skew.x / max(radius, CRISP_TINY), -1.0, 1.0);
    vec2 axis = vec2(0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine);
    vec2 stride = sqrt(axis * major) / (count * tex.texels);
    if (skew.y < 0.0) { stride.y = -stride.y; }
    vec2 span = sqrt(axis * (major / (count * count)) + axis.yx * minor);
    vec2 size = span / tex.texels;
    vec2 first = uv - stride * (0.5 * (count - 1.0));

    // The far raster fades in as a box grows from the first of these spans to the second.
    vec2 fade = vec2(0.5, 1.0);
    vec2 parts = vec2(1.0, 1.0);
#if silmap
    if (tex.kind == 1) { fade.x = 0.75; }
#endif
#if squares
    if (tex.kind == 0) { fade.x = 0.99; }
#endif
#if umb
    // A sparse scatter has a coarse far raster, and is looked up in parts until that takes over.
    if (tex.kind == 2) { parts = clamp(ceil(span * tex.own.w), vec2(1.0, 1.0), tex.own.ww); }
#endif
#if fbt
    if (tex.kind == 0 && tex.own.w > 0.0) {
        // A box too wide for a cell is cut in up to three by three, and less where boxes are many.
        fade = vec2(0.85, 1.0) * (CRISP_FBT_BOX * clamp(3.0 / elongation, 1.0, 3.0));
        parts = clamp(ceil(span / CRISP_FBT_BOX), vec2(1.0, 1.0), vec2(3.0, 3.0));
    }
#endif
    float far = clamp((max(span.x, span.y) - fade.x) / (fade.y - fade.x), 0.0, 1.0);

    vec4 sum = crisp_all(0.0);
    if (far < 1.0) {
        // The part across, the part down, and the box.
        vec3 at = vec3(0.0, 0.0, 0.0);
        vec2 part = size / parts;
        for (int i = 0; i < 72; i++) {
            sum += crisp_near(tex, first + stride * at.z + part * (at.xy + 0.5 - 0.5 * parts), part);
            at.x += 1.0;
            if (at.x >= parts.x) { at = vec3(0.0, at.y + 1.0, at.z); }
            if (at.y >= parts.y) { at = vec3(0.0, 0.0, at.z + 1.0); }
            if (at.z >= count) { break; }
        }
        sum *= (1.0 - far) / (parts.x * parts.y);
    }
    if (far > 0.0) {
        // The finest level in which a lone box takes up to 16 taps, and one of several up to
        // four. The next level fades in over the last quarter of its range.
        vec2 held = min(span, tex.texels);
        float lod = log2(max(held.x, held.y) / clamp(9.0 - 3.0 * elongation, 3.0, 6.0));
        float level = max(ceil(lod), 0.0);
        float coarser = max(4.0 * (lod - level) + 1.0, 0.0);
        for (int i = 0; i < 16; i++) {
            float is_coarser = float(float(i) >= count);
            vec2 centre = first + stride * (float(i) - count * is_coarser);
            sum += crisp_raster(tex, int(level + is_coarser), centre, size) * (far * abs(1.0 - is_coarser - coarser));
            if (float(i + 1) >= count * (1.0 + float(coarser > 0.0))) { break; }
        }
    }
    return sum / count;
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
vec4 crisp_sample(int id, vec2 uv) {
    return crisp_sample_grad(id, uv, dFdx(uv), dFdy(uv));
}
