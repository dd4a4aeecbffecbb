// Reading the two pictures. An export writes their sizes in, and the header of a lone texture too.

vec4 crisp_fetch(int address) {
#if generic
    int width = int(crisp_sizes().x);
    return crisp_load(ivec2(address % width, address / width));
#else
    return crisp_load(ivec2(address & {{row_mask}}, address >> {{row_bits}}));
#endif
}

// A bilinear tap at a position in texels of the sheet.
vec4 crisp_tap(vec2 at) {
#if generic
    return crisp_filter(at / crisp_sizes().zw);
#else
    return crisp_filter(at / vec2({{sheet_size}}));
#endif
}

vec4 crisp_header(int id, int part) {
#if lone
{{header}}
#else
    return crisp_fetch(CRISP_HEADER_TEXELS * id + part);
#endif
}
