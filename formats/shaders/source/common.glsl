// Packed numbers, wrapping and colour. formats/gpu.md describes the data.
//
// Loops test at their ends: a software GPU runs the body once more for a test at the start.

// Keeps a divisor from zero. It is a product because Godot rounds so small a literal to zero.
const float CRISP_TINY = 0.000001 * 0.000001 * 0.000001;
// The last float below 1.
const float CRISP_BELOW_ONE = 0.99999994;
// Half of the thinnest box: two steps of a float below 1.
const float CRISP_LEAST_REACH = 0.00000012;

// What every format's header starts with.
struct CrispTexture {
    int id;
    int kind;
    // Along u and v.
    ivec2 wrap;
    bool is_srgb;
    // The size of the far raster, and the address of its levels' records.
    vec2 texels;
    int levels;
    // The widest box that the format itself takes, in texels of the far raster.
    float widest;
    // The format's first texel.
    vec4 own;
#if tinted
    vec3 tint1;
    vec3 tint2;
    vec3 tint3;
    // The tints that it has, and the planes of its far raster.
    int tints;
    int planes;
#endif
#if regions
    // The address of its palette, or 0 if it has none.
    int palette;
    // 1 in a lookup of colour. In a probe it is 0, and a region is asked about by its number.
    float shows;
    float probe;
#endif
};

CrispTexture crisp_texture(int id) {
    vec4 first = crisp_header(id, 0);
    int modes = int(first.w);
    CrispTexture tex;
    tex.id = id;
    tex.kind = (modes >> CRISP_KIND_SHIFT) & 3;
    tex.wrap = ivec2(modes & 3, (modes >> CRISP_WRAP_V_SHIFT) & 3);
    tex.is_srgb = (modes & CRISP_IS_SRGB) != 0;
    tex.texels = first.xy;
    tex.levels = int(first.z);
    tex.own = crisp_header(id, 1);
    tex.widest = 1.0;
#if fbt
    if (tex.kind == CRISP_FBT && tex.own.w > 0.0) { tex.widest = CRISP_WIDE_BOX; }
#endif
#if tinted
    tex.tint1 = vec3(0.0, 0.0, 0.0);
    tex.tint2 = tex.tint1;
    tex.tint3 = tex.tint1;
    tex.tints = 0;
    tex.planes = 0;
#endif
#if regions
    tex.palette = int(crisp_header(id, 3).x) * int(tex.kind == CRISP_FBT);
    tex.shows = 1.0;
    tex.probe = 0.0;
#endif
#if exact
    if ((modes & CRISP_IS_EXACT) != 0) { tex.widest = CRISP_NARROW_BOX; }
#endif
    return tex;
}

// A texel of packed integers. Each has the bias added, which leaves the bits below it alone.
ivec4 crisp_words(int address) {
    vec4 texel = crisp_fetch(address);
    return ivec4(floatBitsToInt(texel.x), floatBitsToInt(texel.y), floatBitsToInt(texel.z), floatBitsToInt(texel.w));
}

int crisp_int(int word) {
    return word & (CRISP_WORD_BIAS - 1);
}

vec2 crisp_pair(int word) {
    return vec2(float(word & CRISP_PAIR_MAX), float((word - CRISP_WORD_BIAS) >> CRISP_PAIR_BITS));
}

// 1 if a flag is set, and else 0.
float crisp_flag(int word, int flag) {
    return float(word & flag) * (1.0 / float(flag));
}

float crisp_cross(vec2 a, vec2 b) {
    return a.x * b.y - a.y * b.x;
}

vec4 crisp_all(float value) {
    return vec4(value, value, value, value);
}

float crisp_fold1(float u, int mode) {
    float folded = u;
    if (mode == CRISP_REPEAT) { folded = fract(u); }
    if (mode == CRISP_MIRROR) { folded = abs(u - 2.0 * floor(0.5 * u + 0.5)); }
    return clamp(folded, 0.0, CRISP_BELOW_ONE);
}

vec2 crisp_fold(vec2 uv, ivec2 wrap) {
    return vec2(crisp_fold1(uv.x, wrap.x), crisp_fold1(uv.y, wrap.y));
}

// 1 along each axis that repeats, and else 0.
vec2 crisp_repeats(CrispTexture tex) {
    return vec2(float(tex.wrap.x == CRISP_REPEAT), float(tex.wrap.y == CRISP_REPEAT));
}

// The part of a box that is inside the texture, as its centre and half of its size.
vec4 crisp_cut(vec2 at, vec2 reach) {
    vec2 before = min(reach, at);
    vec2 after = min(reach, 1.0 - at);
    return vec4(at + 0.5 * (after - before), 0.5 * (after + before));
}

// The colour of a lookup, no longer premultiplied.
vec3 crisp_straight(vec4 colour) {
    return colour.rgb / max(colour.a, 0.000001);
}

// The same, sRGB-encoded, for a target that does not encode.
vec3 crisp_display(vec4 colour) {
    vec3 c = max(crisp_straight(colour), vec3(0.0, 0.0, 0.0));
    vec3 curve = 1.055 * pow(c, vec3(0.41666667, 0.41666667, 0.41666667)) - 0.055;
    return mix(c * 12.92, curve, step(vec3(0.0031308, 0.0031308, 0.0031308), c));
}

#if tinted regions
// A colour that is held as the number 0xrrggbb.
vec3 crisp_unpacked(float number) {
    int word = int(number);
    return vec3(float(word >> 16), float((word >> 8) & 255), float(word & 255)) * (1.0 / 255.0);
}

#endif
#if shaded silmap umb tinted regions
// Decodes sRGB. The power of 2.4 is a square times a cubic in the root, which is within a thousandth.
vec3 crisp_linear(vec3 c) {
    vec3 x = c + 0.055;
    vec3 root = sqrt(x);
    vec3 curve = x * x * (0.05090619 + root * (1.02525616 + root * (0.07430614 * root - 0.27113463)));
    return mix(c * (1.0 / 12.92), curve, step(vec3(0.04045, 0.04045, 0.04045), c));
}

// Takes a stored colour to linear light, unless the texture holds data.
vec4 crisp_decode(CrispTexture tex, vec4 stored) {
    if (!tex.is_srgb) { return stored; }
    return vec4(crisp_linear(clamp(crisp_straight(stored), vec3(0.0, 0.0, 0.0), vec3(1.0, 1.0, 1.0))) * stored.a, stored.a);
}
#endif
