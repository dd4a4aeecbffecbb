// GLSL ES 3.00. Bind the data with nearest filtering and the sheet with linear, neither with mips.
precision highp float;
precision highp int;
uniform highp sampler2D crisp_data;
uniform highp sampler2D crisp_sheet;

vec4 crisp_load(ivec2 texel) {
    return texelFetch(crisp_data, texel, 0);
}

vec4 crisp_filter(vec2 uv) {
    return textureLod(crisp_sheet, uv, 0.0);
}
#if generic

vec4 crisp_sizes() {
    return vec4(vec2(textureSize(crisp_data, 0)), vec2(textureSize(crisp_sheet, 0)));
}
#endif
