// GLSL ES 3.00. Bind the data with nearest filtering and the sheet with linear, neither with mips.
precision highp float;
precision highp int;
uniform highp sampler2D crisp_data;
uniform highp sampler2D crisp_sheet;

vec4 crisp_fetch(int texel) {
    int width = textureSize(crisp_data, 0).x;
    return texelFetch(crisp_data, ivec2(texel % width, texel / width), 0);
}

vec4 crisp_tap(vec2 pixel) {
    return textureLod(crisp_sheet, pixel / vec2(textureSize(crisp_sheet, 0)), 0.0);
}
