// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.
// A header starts with its kind, whether it is sRGB, its wrap modes and its mip chain's address.

// The colour at a point, with no anti-aliasing.
vec4 crisp_point(int id, vec2 uv) {
    int header = crisp_int(id);
    vec2 at = crisp_fold(uv, crisp_pair(header + 2));
    if (crisp_int(header) == 0) { return crisp_fbt_point(header, at); } // with fbt
    if (crisp_int(header) == 1) { return crisp_silmap_point(header, at); } // with silmap
    if (crisp_int(header) == 2) { return crisp_umb_level(header, 0, at, 0.0, 0.0); } // with umb
    return vec4(0.0, 0.0, 0.0, 0.0);
}

// The mean over a box: exact when it is small, and from the mip levels when it is large.
vec4 crisp_mean(int header, vec2 uv, vec2 size) {
    int chain = crisp_int(header + 3);
    vec2 texels = vec2(crisp_pair(chain + 3));
    float span = max(size.x * texels.x, size.y * texels.y);
    float share = clamp(2.0 * span - 1.0, 0.0, 1.0);
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    if (share < 1.0) {
        vec2 at = crisp_fold(uv, crisp_pair(header + 2));
        int kind = crisp_int(header);
        if (kind == 0) { sum = crisp_fbt_box(header, at, size); } // with fbt
        if (kind == 1) { sum = crisp_silmap_box(header, at, size); } // with silmap
        if (kind == 2) { sum = crisp_umb_box(header, at, size); } // with umb
        sum *= 1.0 - share;
    }
    float tap = max(0.5 * span, 1.0);
    for (int i = 0; i < 4 * int(share > 0.0); i++) {
        sum += crisp_trilinear(chain, log2(tap), uv + crisp_reach(size, tap / texels) * crisp_corner(i)) * (0.25 * share);
    }
    return sum;
}

// The mean over a pixel, given how `uv` changes across it: up to eight boxes along its longer axis.
vec4 crisp_sample_grad(int id, vec2 uv, vec2 dx, vec2 dy) {
    int header = crisp_int(id);
    vec2 texels = vec2(crisp_pair(crisp_int(header + 3) + 3));
    vec2 a = dx * texels;
    vec2 b = dy * texels;
    vec2 spread = a * a + b * b;
    vec2 skew = vec2(0.5 * (spread.x - spread.y), a.x * a.y + b.x * b.y);
    float radius = length(skew);
    float major = 0.5 * (spread.x + spread.y) + radius;
    float minor = max(major - 2.0 * radius, 0.0);
    float count = clamp(ceil(sqrt(major / max(minor, 1.0e-30)) - 0.1), 1.0, 8.0);
    float cosine = clamp(skew.x / max(radius, 1.0e-30), -1.0, 1.0);
    vec2 axis = vec2(0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine);
    vec2 stride = sqrt(axis * major) / (count * texels);
    if (skew.y < 0.0) { stride.y = -stride.y; }
    vec2 size = sqrt(axis * (major / (count * count)) + axis.yx * minor) / texels;
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    for (int i = 0; i < int(count); i++) {
        sum += crisp_mean(header, uv + stride * (float(i) - 0.5 * (count - 1.0)), size);
    }
    return sum / count;
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
vec4 crisp_sample(int id, vec2 uv) {
    return crisp_sample_grad(id, uv, dFdx(uv), dFdy(uv));
}
