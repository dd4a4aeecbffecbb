// Reading words, wrapping, colour and mip levels. engines.md in the docs describes the data.

// Three words share a texel: each has its low 24 bits in one channel and its top byte in alpha.
uint crisp_word(int address) {
    int texel = address / 3;
    int lane = address - texel * 3;
    vec4 value = crisp_fetch(texel);
    float low = value.x;
    if (lane == 1) { low = value.y; }
    if (lane == 2) { low = value.z; }
    return uint(low) | ((uint(value.w) >> uint(8 * lane)) << 24u);
}

int crisp_bits(uint word, uint first, uint count) {
    return int((word >> first) & ((1u << count) - 1u));
}

int crisp_int(int address) {
    return int(crisp_word(address));
}

float crisp_float(int address) {
    return uintBitsToFloat(crisp_word(address));
}

vec2 crisp_vec2(int address) {
    return vec2(crisp_float(address), crisp_float(address + 1));
}

ivec2 crisp_pair(int address) {
    uint word = crisp_word(address);
    return ivec2(crisp_bits(word, 0u, 16u), crisp_bits(word, 16u, 16u));
}

vec4 crisp_colour(int address) {
    uint word = crisp_word(address);
    return vec4(float(word & 255u), float((word >> 8u) & 255u), float((word >> 16u) & 255u), float(word >> 24u)) / 255.0;
}

float crisp_cross(vec2 a, vec2 b) {
    return a.x * b.y - a.y * b.x;
}

vec4 crisp_mix(vec4 a, vec4 b, float share) {
    return a + (b - a) * share;
}

vec4 crisp_unit(vec4 colour) {
    return clamp(colour, vec4(0.0, 0.0, 0.0, 0.0), vec4(1.0, 1.0, 1.0, 1.0));
}

// Modes: 0 clamps, 1 repeats, 2 mirrors.
float crisp_fold1(float u, int mode) {
    float folded = u;
    if (mode == 1) { folded = u - floor(u); }
    if (mode == 2) { folded = abs(u - 2.0 * floor(0.5 * u + 0.5)); }
    return clamp(folded, 0.0, 0.99999994);
}

vec2 crisp_fold(vec2 uv, ivec2 wrap) {
    return vec2(crisp_fold1(uv.x, wrap.x), crisp_fold1(uv.y, wrap.y));
}

// For a cell that is at most one grid away from the first.
int crisp_wrap(int cell, int count) {
    return (cell + count) % count;
}

float crisp_decode1(float c) {
    if (c <= 0.04045) { return c / 12.92; }
    return pow((c + 0.055) / 1.055, 2.4);
}

float crisp_encode1(float c) {
    if (c <= 0.0031308) { return c * 12.92; }
    return 1.055 * pow(c, 1.0 / 2.4) - 0.055;
}

// The colour of a lookup, no longer premultiplied.
vec3 crisp_straight(vec4 colour) {
    return colour.rgb / max(colour.a, 0.000001);
}

// The same, sRGB-encoded, for a target that does not encode.
vec3 crisp_display(vec4 colour) {
    vec3 c = crisp_straight(colour);
    return vec3(crisp_encode1(c.r), crisp_encode1(c.g), crisp_encode1(c.b));
}

// Takes a stored colour to linear light, unless the texture holds data.
vec4 crisp_lit(int header, vec4 stored) {
    if (crisp_int(header + 1) == 0) { return stored; }
    vec3 c = crisp_straight(stored);
    return vec4(vec3(crisp_decode1(c.r), crisp_decode1(c.g), crisp_decode1(c.b)) * stored.a, stored.a);
}

// A chain is its wrap modes, its number of levels, and each level's place and size in the sheet.
vec4 crisp_trilinear(int chain, float lod, vec2 uv) {
    vec2 at = crisp_fold(uv, crisp_pair(chain));
    float held = clamp(lod, 0.0, float(crisp_int(chain + 1) - 1));
    int level = chain + 2 + 2 * int(held);
    vec4 fine = crisp_tap(vec2(crisp_pair(level)) + at * vec2(crisp_pair(level + 1)));
    if (held == floor(held)) { return fine; }
    return crisp_mix(fine, crisp_tap(vec2(crisp_pair(level + 2)) + at * vec2(crisp_pair(level + 3))), held - floor(held));
}

// How far from the centre of a box lie the taps that fill it.
vec2 crisp_reach(vec2 size, vec2 tap) {
    return max(min(0.5 * (size - tap), 0.25 * size), vec2(0.0, 0.0));
}

vec2 crisp_corner(int i) {
    return vec2(float(2 * (i % 2) - 1), float(2 * (i / 2) - 1));
}

// A box's low and high corners: never too thin for a float, and cut at sides that do not repeat.
vec4 crisp_box(int header, vec2 uv, vec2 size) {
    ivec2 wrap = crisp_pair(header + 2);
    vec2 spare = vec2(float(wrap.x == 1), float(wrap.y == 1));
    vec2 reach = max(0.5 * size, vec2(0.00000024, 0.00000024));
    return vec4(max(uv - reach, -spare), min(uv + reach, spare + 1.0));
}
