// The far raster. Its levels have no borders: no tap lies outside the centres of their texels.

// Keeps rounding from adding a row of taps, in texels.
const float CRISP_TAP_SLACK = 0.001;

#if squares
// Pixel art over a box no wider than a square. One tap weighs the squares that it overlaps.
vec4 crisp_squares(CrispTexture tex, vec4 box) {
    vec2 side = floor(box.xy * tex.texels + 0.5);
    vec2 beyond = clamp(0.5 * (box.xy * tex.texels - side) / (box.zw * tex.texels), vec2(-0.5, -0.5), vec2(0.5, 0.5));
    vec2 tap = crisp_pair(crisp_words(tex.levels).x) + clamp(side + beyond, vec2(0.5, 0.5), tex.texels - 0.5);
    vec4 colour = crisp_tap(tap);
#endif
#if squares+tinted
    if (tex.tints > 0) { colour += vec4(crisp_response(tex.tint1, crisp_tap(vec2(tap.x, tap.y + tex.texels.y))), 0.0); }
    if (tex.tints > 1) { colour += vec4(crisp_response(tex.tint2, crisp_tap(vec2(tap.x, tap.y + 2.0 * tex.texels.y))), 0.0); }
    if (tex.tints > 2) { colour += vec4(crisp_response(tex.tint3, crisp_tap(vec2(tap.x, tap.y + 3.0 * tex.texels.y))), 0.0); }
#endif
#if squares
    return colour;
}

#endif
// The mean of the level at `record` over a box. Each bilinear tap is placed so that it weighs two
// by two texels by their exact shares of the box.
vec4 crisp_raster(CrispTexture tex, int record, vec2 uv, vec2 size) {
    ivec4 level = crisp_words(record);
    vec2 texels = crisp_pair(level.y);
    vec2 corner = crisp_pair(level.x) + 0.5;
    // The box runs on over a side that repeats, and is cut at any other. At its largest it holds
    // the whole texture once.
    vec2 repeats = crisp_repeats(tex);
    vec2 centre = crisp_fold(uv, tex.wrap);
    vec2 reach = min(0.5 * max(size, 1.0 / tex.texels), 1.0 - 0.5 * repeats);
    vec2 low = max(centre - reach, -repeats) * texels + CRISP_TAP_SLACK;
    vec2 high = min(centre + reach, 1.0 + repeats) * texels - CRISP_TAP_SLACK;
    vec2 first = floor(low);
    vec2 at = first;
    vec4 sum = crisp_all(0.0);
#if tinted
    // The planes lie one under another: the base, one for each tint, and then their overlaps.
    vec4 plane1 = sum;
    vec4 plane2 = sum;
    vec4 plane3 = sum;
    vec4 overlaps = sum;
#endif
    for (int i = 0; i < 64; i++) {
        vec2 texel = at - texels * floor((at + 0.5) / texels);
        // The last texel of a row or column has no partner.
        vec2 paired = min(texels - 1.0 - texel, vec2(1.0, 1.0));
        vec2 far = clamp(high - at - 1.0, vec2(0.0, 0.0), paired);
        vec2 weight = min(at + 1.0, high) - max(at, low) + far;
        vec2 tap = corner + texel + far / weight;
        float area = weight.x * weight.y;
        sum += crisp_tap(tap) * area;
#if tinted
        if (tex.tints > 0) { plane1 += crisp_tap(vec2(tap.x, tap.y + texels.y)) * area; }
        if (tex.tints > 1) { plane2 += crisp_tap(vec2(tap.x, tap.y + 2.0 * texels.y)) * area; }
        if (tex.tints > 2) { plane3 += crisp_tap(vec2(tap.x, tap.y + 3.0 * texels.y)) * area; }
        if (tex.planes > tex.tints + 1) { overlaps += crisp_tap(vec2(tap.x, tap.y + float(tex.tints + 1) * texels.y)) * area; }
#endif
        at.x += 1.0 + paired.x;
        if (at.x >= high.x) { at = vec2(first.x, at.y + 1.0 + paired.y); }
        if (at.y >= high.y) { break; }
    }
#if tinted
    vec3 added = crisp_response(tex.tint1, plane1);
    if (tex.tints > 1) { added += crisp_response(tex.tint2, plane2) + crisp_overlap(tex.tint1, tex.tint2) * overlaps.r; }
    if (tex.tints > 2) { added += crisp_response(tex.tint3, plane3) + crisp_overlap(tex.tint1, tex.tint3) * overlaps.g + crisp_overlap(tex.tint2, tex.tint3) * overlaps.b; }
    sum += vec4(added, 0.0);
#endif
#if regions
    if (tex.palette > 0) { sum = sum * tex.shows + crisp_blocks(tex, crisp_int(level.z), texels, low, high); }
#endif
    return sum / ((high.x - low.x) * (high.y - low.y));
}
