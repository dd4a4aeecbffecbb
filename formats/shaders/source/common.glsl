// Packed numbers, wrapping, colour and the far raster. formats/gpu.md describes the data.
//
// Loops test at their ends: a software GPU runs the body once more for a test at the start.

// Keeps a divisor from zero. It is a product because Godot rounds so small a literal to zero.
const float CRISP_TINY = 0.000001 * 0.000001 * 0.000001;

// What every format's header starts with.
struct CrispTexture {
    int id;
    int kind;
    // Along u and v: 0 clamps, 1 repeats, 2 mirrors.
    ivec2 wrap;
    bool is_srgb;
    // The size of the far raster, and the address of its levels' records.
    vec2 texels;
    int levels;
    // The format's first texel.
    vec4 own;
};

CrispTexture crisp_texture(int id) {
    vec4 first = crisp_header(id, 0);
    int modes = int(first.w);
    CrispTexture tex;
    tex.id = id;
    tex.kind = (modes >> 4) & 3;
    tex.wrap = ivec2(modes & 3, (modes >> 2) & 3);
    tex.is_srgb = modes >= 64;
    tex.texels = first.xy;
    tex.levels = int(first.z);
    tex.own = crisp_header(id, 1);
    return tex;
}

// A texel of packed integers. Each has 2^29 added, which leaves its low 29 bits alone.
ivec4 crisp_words(int address) {
    vec4 texel = crisp_fetch(address);
    return ivec4(floatBitsToInt(texel.x), floatBitsToInt(texel.y), floatBitsToInt(texel.z), floatBitsToInt(texel.w));
}

int crisp_int(int word) {
    return word & 0x1fffffff;
}

// Two numbers of 15 bits.
vec2 crisp_pair(int word) {
    return vec2(float(word & 0x7fff), float((word >> 15) - 0x4000));
}

float crisp_cross(vec2 a, vec2 b) {
    return a.x * b.y - a.y * b.x;
}

vec4 crisp_all(float value) {
    return vec4(value, value, value, value);
}

float crisp_fold1(float u, int mode) {
    float folded = u;
    if (mode == 1) { folded = fract(u); }
    if (mode == 2) { folded = abs(u - 2.0 * floor(0.5 * u + 0.5)); }
    return clamp(folded, 0.0, 0.99999994);
}

vec2 crisp_fold(vec2 uv, ivec2 wrap) {
    return vec2(crisp_fold1(uv.x, wrap.x), crisp_fold1(uv.y, wrap.y));
}

// A box as its centre and half of its size: folded into the texture, never too thin for a float,
// and cut at sides that do not repeat.
vec4 crisp_box(CrispTexture tex, vec2 uv, vec2 size) {
    vec2 at = crisp_fold(uv, tex.wrap);
    vec2 spare = vec2(float(tex.wrap.x == 1), float(tex.wrap.y == 1));
    vec2 reach = clamp(0.5 * size, vec2(0.00000012, 0.00000012), vec2(0.5, 0.5));
    vec2 before = min(reach, at + spare);
    vec2 after = min(reach, 1.0 - at + spare);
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

#if shaded silmap umb
// Takes a stored colour to linear light, unless the texture holds data.
vec4 crisp_decode(CrispTexture tex, vec4 stored) {
    if (!tex.is_srgb) { return stored; }
    vec3 c = min(crisp_straight(stored), vec3(1.0, 1.0, 1.0));
    vec3 curve = pow((c + 0.055) / 1.055, vec3(2.4, 2.4, 2.4));
    return vec4(mix(c / 12.92, curve, step(vec3(0.04045, 0.04045, 0.04045), c)) * stored.a, stored.a);
}

#endif
#if squares
// Pixel art over a box no wider than a square. One tap weighs the squares that it overlaps.
vec4 crisp_squares(CrispTexture tex, vec4 box) {
    vec2 side = floor(box.xy * tex.texels + 0.5);
    vec2 beyond = clamp(0.5 * (box.xy * tex.texels - side) / (box.zw * tex.texels), vec2(-0.5, -0.5), vec2(0.5, 0.5));
    return crisp_tap(crisp_pair(crisp_words(tex.levels).x) + side + beyond);
}

#endif
// The mean of one level of the far raster over a box. Each bilinear tap is placed so that it
// weighs two by two texels by their exact shares of the box.
vec4 crisp_raster(CrispTexture tex, int lod, vec2 uv, vec2 size) {
    vec4 box = crisp_box(tex, uv, max(size, 1.0 / tex.texels));
    ivec4 level = crisp_words(tex.levels + lod);
    vec2 texels = crisp_pair(level.y);
    // The slack keeps rounding from adding a row of taps.
    vec2 low = (box.xy - box.zw) * texels + 0.001;
    vec2 high = (box.xy + box.zw) * texels - 0.001;
    vec2 first = floor(low);
    vec2 at = first;
    vec4 sum = crisp_all(0.0);
    for (int i = 0; i < 16; i++) {
        vec2 near = min(at + 1.0, high) - max(at, low);
        vec2 far = clamp(high - at - 1.0, vec2(0.0, 0.0), vec2(1.0, 1.0));
        vec2 weight = near + far;
        // Only a repeating side leaves a box outside, and the level's border follows the repeat.
        vec2 texel = at - texels * floor((at + 0.5) / texels);
        sum += crisp_tap(crisp_pair(level.x) + texel + 0.5 + far / weight) * (weight.x * weight.y);
        at.x += 2.0;
        if (at.x >= high.x) { at = vec2(first.x, at.y + 2.0); }
        if (at.y >= high.y) { break; }
    }
    return sum / ((high.x - low.x) * (high.y - low.y));
}
