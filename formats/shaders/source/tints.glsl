// Colours that are chosen at run time. Tints are sRGB-encoded, as the drawing mixes them so.

// A stored colour, from what it is with black tints and the share of each.
vec4 crisp_mixed(CrispTexture tex, vec4 base, vec4 weights) {
    return vec4(base.rgb + tex.tint1 * weights.r + tex.tint2 * weights.g + tex.tint3 * weights.b, base.a);
}

// What a tint adds to the far raster, from its plane.
vec3 crisp_response(vec3 tint, vec4 plane) {
    return plane.rgb * tint + plane.a * crisp_linear(tint);
}

// What two tints add where they overlap, for each unit in their plane.
vec3 crisp_overlap(vec3 first, vec3 second) {
    return first * second * (1.0 + CRISP_OVERLAP_BEND * (first + second));
}

// A tint from its place in a header, and from what a material has chosen.
vec3 crisp_chosen(float baked, vec4 chosen) {
    return mix(crisp_unpacked(baked), chosen.rgb, chosen.a);
}
