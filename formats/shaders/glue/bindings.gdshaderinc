// Godot's shading language.
uniform highp sampler2D crisp_data : filter_nearest, repeat_disable;
uniform highp sampler2D crisp_sheet : filter_linear, repeat_disable;

vec4 crisp_load(ivec2 texel) {
#if generic
    // Data of whole floats is a power of two wide.
    if (textureSize(crisp_data, 0).x % 3 != 0) { return texelFetch(crisp_data, texel, 0); }
#endif
#if split generic
    // An export for Godot has three texels of half floats, each with 11 bits of every channel.
    ivec2 first = ivec2(3 * texel.x, texel.y);
    uvec4 low = uvec4(texelFetch(crisp_data, first, 0));
    uvec4 middle = uvec4(texelFetch(crisp_data, first + ivec2(1, 0), 0));
    uvec4 high = uvec4(texelFetch(crisp_data, first + ivec2(2, 0), 0));
    return uintBitsToFloat(low | (middle << 11u) | (high << 22u));
#else
    return texelFetch(crisp_data, texel, 0);
#endif
}

vec4 crisp_filter(vec2 uv) {
    return textureLod(crisp_sheet, uv, 0.0);
}
#if generic

vec4 crisp_sizes() {
    ivec2 data = textureSize(crisp_data, 0);
    if (data.x % 3 == 0) { data.x /= 3; }
    return vec4(vec2(data), vec2(textureSize(crisp_sheet, 0)));
}
#endif
