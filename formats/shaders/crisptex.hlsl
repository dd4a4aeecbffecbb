// Written by crisptex from the sources in formats/shaders.
// HLSL, shader model 4. The sampler is linear; Unity makes it from its name.
Texture2D<float4> crisp_data;
Texture2D<float4> crisp_sheet;
SamplerState crisp_linear_clamp_sampler;

float4 crisp_load(int2 texel) {
    return crisp_data.Load(int3(texel, 0));
}

float4 crisp_filter(float2 uv) {
    return crisp_sheet.SampleLevel(crisp_linear_clamp_sampler, uv, 0.0);
}

float4 crisp_sizes() {
    uint4 sizes;
    crisp_data.GetDimensions(sizes.x, sizes.y);
    crisp_sheet.GetDimensions(sizes.z, sizes.w);
    return float4(sizes);
}

// Added to 30 bits, this gives a normal float: no loader or GPU can take it for a NaN or flush
// it to zero. It leaves the low 29 bits as they are.
static const int CRISP_WORD_BIAS = 536870912;
// The bits in each half of a pair, and its largest value.
static const int CRISP_PAIR_BITS = 15;
static const int CRISP_PAIR_MAX = 32767;
// What stands for zero in a signed pair, and also its largest magnitude.
static const float CRISP_PAIR_ZERO = 16383.0;
// The texels in a texture's header.
static const int CRISP_HEADER_TEXELS = 6;
// Where the wrapping along v and the format lie in a header's modes. Each has two bits.
static const int CRISP_WRAP_V_SHIFT = 2;
static const int CRISP_KIND_SHIFT = 4;
// The texture holds colour, and not data.
static const int CRISP_IS_SRGB = 64;
// Its cells are padded for the narrow box, and a pixel may take several.
static const int CRISP_IS_EXACT = 128;
// The ways of wrapping.
static const int CRISP_CLAMP = 0;
static const int CRISP_REPEAT = 1;
static const int CRISP_MIRROR = 2;
// The formats.
static const int CRISP_FBT = 0;
static const int CRISP_SILMAP = 1;
static const int CRISP_UMB = 2;
// The most boxes that one footprint takes.
static const float CRISP_MOST_BOXES = 8.0;
// A footprint this little longer than a whole number of boxes does not take another.
static const float CRISP_BOX_SLACK = 0.1;
// The widest box that a cell holds, in texels of the far raster. With fewer texels to a pixel,
// the raster would be no sharper than a bitmap.
static const float CRISP_WIDE_BOX = 1.5;
// The widest box in an exact export, and in the patches of a .umb.
static const float CRISP_NARROW_BOX = 0.75;
// A cell's padding, as a share of its widest box: half, and a little for rounding.
static const float CRISP_PADDING = 0.51;
// A crowded cell is split this many ways along each axis, at most this many times.
static const int CRISP_SPLIT = 4;
static const int CRISP_MOST_SPLITS = 3;
// A cell's colour counts in these steps. As a multiple of 255 it keeps data exact.
static const float CRISP_COLOUR_STEPS = 32640.0;
// Another edge of this run follows. A blank texel has no flags, so it ends every loop.
static const int CRISP_MORE_EDGES = 1;
// Another run follows.
static const int CRISP_MORE_RUNS = 2;
// The fill also starts or ends along the cell's left side, at the height of the edge's start.
static const int CRISP_HAS_STEP = 4;
// The edge runs up.
static const int CRISP_RISES = 8;
// The fill lies above the edge.
static const int CRISP_IS_FLOOR = 16;
// The run's fill is at the cell's top left.
static const int CRISP_STARTS_FULL = 32;
// The fill's index lies above an edge's flags.
static const int CRISP_FILL_SHIFT = 6;
// Added to the alpha of a flat fill that follows the tints.
static const float CRISP_TINTED_FILL = 2.0;
// The last channel of a flat fill in a region is this plus the region's number.
static const float CRISP_REGION_FILL = 4.0;
// The bits in a fill's share of a texel of the far raster.
static const int CRISP_SHARE_BITS = 6;
// Two tints that overlap add their product, times 1 plus this much of their sum. That follows
// the sRGB curve to about a level.
static const float CRISP_OVERLAP_BEND = 0.42;
// A header counts a far raster's planes in this unit, and its tints in ones.
static const int CRISP_PLANE_UNIT = 4;
// Which segments of a silhouette map's cell are boundaries.
static const int CRISP_NORTH = 1;
static const int CRISP_SOUTH = 2;
static const int CRISP_WEST = 4;
static const int CRISP_EAST = 8;
// No cell beside it has a boundary either, so a box that is centred in it takes one tap.
static const int CRISP_SMOOTH = 16;
// The bits in a cell's flags, and in a point of three bits each way.
static const int CRISP_CELL_FLAG_BITS = 5;
static const int CRISP_POINT_BITS = 6;
// A patch is drawn this far out, as a multiple of its outline.
static const float CRISP_UMB_REACH = 1.12;
// An umbrella's level of detail is stored as (log2 + the offset) × the steps, in half a pair.
static const float CRISP_LOD_OFFSET = 16.0;
static const float CRISP_LOD_STEPS = 512.0;
// Where that and its picture's last level lie, above the strength of its colouring.
static const int CRISP_LOD_SHIFT = 8;
static const int CRISP_LAST_LEVEL_SHIFT = 23;
// Its patch is a feature-based texture too.
static const int CRISP_IS_SHARP = 134217728;

// Reading the two pictures. An export writes their sizes in, and the header of a lone texture too.

float4 crisp_fetch(int address) {
    int width = int(crisp_sizes().x);
    return crisp_load(int2(address % width, address / width));
}

// A bilinear tap at a position in texels of the sheet.
float4 crisp_tap(float2 at) {
    return crisp_filter(at / crisp_sizes().zw);
}

float4 crisp_header(int id, int part) {
    return crisp_fetch(CRISP_HEADER_TEXELS * id + part);
}

// Packed numbers, wrapping and colour. formats/gpu.md describes the data.
//
// Loops test at their ends: a software GPU runs the body once more for a test at the start.

// Keeps a divisor from zero. It is a product because Godot rounds so small a literal to zero.
static const float CRISP_TINY = 0.000001 * 0.000001 * 0.000001;
// The last float below 1.
static const float CRISP_BELOW_ONE = 0.99999994;
// Half of the thinnest box: two steps of a float below 1.
static const float CRISP_LEAST_REACH = 0.00000012;

// What every format's header starts with.
struct CrispTexture {
    int id;
    int kind;
    // Along u and v.
    int2 wrap;
    bool is_srgb;
    // The size of the far raster, and the address of its levels' records.
    float2 texels;
    int levels;
    // The widest box that the format itself takes, in texels of the far raster.
    float widest;
    // The format's first texel.
    float4 own;
    float3 tint1;
    float3 tint2;
    float3 tint3;
    // The tints that it has, and the planes of its far raster.
    int tints;
    int planes;
    // The address of its palette, or 0 if it has none.
    int palette;
    // 1 in a lookup of colour. In a probe it is 0, and a region is asked about by its number.
    float shows;
    float probe;
};

CrispTexture crisp_texture(int id) {
    float4 first = crisp_header(id, 0);
    int modes = int(first.w);
    CrispTexture tex;
    tex.id = id;
    tex.kind = (modes >> CRISP_KIND_SHIFT) & 3;
    tex.wrap = int2(modes & 3, (modes >> CRISP_WRAP_V_SHIFT) & 3);
    tex.is_srgb = (modes & CRISP_IS_SRGB) != 0;
    tex.texels = first.xy;
    tex.levels = int(first.z);
    tex.own = crisp_header(id, 1);
    tex.widest = 1.0;
    if (tex.kind == CRISP_FBT && tex.own.w > 0.0) { tex.widest = CRISP_WIDE_BOX; }
    tex.tint1 = float3(0.0, 0.0, 0.0);
    tex.tint2 = tex.tint1;
    tex.tint3 = tex.tint1;
    tex.tints = 0;
    tex.planes = 0;
    tex.palette = int(crisp_header(id, 3).x) * int(tex.kind == CRISP_FBT);
    tex.shows = 1.0;
    tex.probe = 0.0;
    if ((modes & CRISP_IS_EXACT) != 0) { tex.widest = CRISP_NARROW_BOX; }
    return tex;
}

// A texel of packed integers. Each has the bias added, which leaves the bits below it alone.
int4 crisp_words(int address) {
    float4 texel = crisp_fetch(address);
    return int4(asint(texel.x), asint(texel.y), asint(texel.z), asint(texel.w));
}

int crisp_int(int word) {
    return word & (CRISP_WORD_BIAS - 1);
}

float2 crisp_pair(int word) {
    return float2(float(word & CRISP_PAIR_MAX), float((word - CRISP_WORD_BIAS) >> CRISP_PAIR_BITS));
}

// 1 if a flag is set, and else 0.
float crisp_flag(int word, int flag) {
    return float(word & flag) * (1.0 / float(flag));
}

float crisp_cross(float2 a, float2 b) {
    return a.x * b.y - a.y * b.x;
}

float4 crisp_all(float value) {
    return float4(value, value, value, value);
}

float crisp_fold1(float u, int mode) {
    float folded = u;
    if (mode == CRISP_REPEAT) { folded = frac(u); }
    if (mode == CRISP_MIRROR) { folded = abs(u - 2.0 * floor(0.5 * u + 0.5)); }
    return clamp(folded, 0.0, CRISP_BELOW_ONE);
}

float2 crisp_fold(float2 uv, int2 wrap) {
    return float2(crisp_fold1(uv.x, wrap.x), crisp_fold1(uv.y, wrap.y));
}

// 1 along each axis that repeats, and else 0.
float2 crisp_repeats(CrispTexture tex) {
    return float2(float(tex.wrap.x == CRISP_REPEAT), float(tex.wrap.y == CRISP_REPEAT));
}

// The part of a box that is inside the texture, as its centre and half of its size.
float4 crisp_cut(float2 at, float2 reach) {
    float2 before = min(reach, at);
    float2 after = min(reach, 1.0 - at);
    return float4(at + 0.5 * (after - before), 0.5 * (after + before));
}

// The colour of a lookup, no longer premultiplied.
float3 crisp_straight(float4 colour) {
    return colour.rgb / max(colour.a, 0.000001);
}

// The same, sRGB-encoded, for a target that does not encode.
float3 crisp_display(float4 colour) {
    float3 c = max(crisp_straight(colour), float3(0.0, 0.0, 0.0));
    float3 curve = 1.055 * pow(c, float3(0.41666667, 0.41666667, 0.41666667)) - 0.055;
    return lerp(c * 12.92, curve, step(float3(0.0031308, 0.0031308, 0.0031308), c));
}

// A colour that is held as the number 0xrrggbb.
float3 crisp_unpacked(float number) {
    int word = int(number);
    return float3(float(word >> 16), float((word >> 8) & 255), float(word & 255)) * (1.0 / 255.0);
}

// Decodes sRGB. The power of 2.4 is a square times a cubic in the root, which is within a thousandth.
float3 crisp_linear(float3 c) {
    float3 x = c + 0.055;
    float3 root = sqrt(x);
    float3 curve = x * x * (0.05090619 + root * (1.02525616 + root * (0.07430614 * root - 0.27113463)));
    return lerp(c * (1.0 / 12.92), curve, step(float3(0.04045, 0.04045, 0.04045), c));
}

// Takes a stored colour to linear light, unless the texture holds data.
float4 crisp_decode(CrispTexture tex, float4 stored) {
    if (!tex.is_srgb) { return stored; }
    return float4(crisp_linear(clamp(crisp_straight(stored), float3(0.0, 0.0, 0.0), float3(1.0, 1.0, 1.0))) * stored.a, stored.a);
}

// Colours that are chosen at run time. Tints are sRGB-encoded, as the drawing mixes them so.

// A stored colour, from what it is with black tints and the share of each.
float4 crisp_mixed(CrispTexture tex, float4 base, float4 weights) {
    return float4(base.rgb + tex.tint1 * weights.r + tex.tint2 * weights.g + tex.tint3 * weights.b, base.a);
}

// What a tint adds to the far raster, from its plane.
float3 crisp_response(float3 tint, float4 plane) {
    return plane.rgb * tint + plane.a * crisp_linear(tint);
}

// What two tints add where they overlap, for each unit in their plane.
float3 crisp_overlap(float3 first, float3 second) {
    return first * second * (1.0 + CRISP_OVERLAP_BEND * (first + second));
}

// A tint from its place in a header, and from what a material has chosen.
float3 crisp_chosen(float baked, float4 chosen) {
    return lerp(crisp_unpacked(baked), chosen.rgb, chosen.a);
}

// Regions that take their colours from a palette. A region's number is its index plus 1.

// What a probe finds in a region: whether it is the one that is asked about, 1, and its number.
float4 crisp_probed(CrispTexture tex, float region) {
    return float4(float(region == tex.probe), 1.0, region, 0.0);
}

// A stored colour under a palette's entry. The response is its colour when the region is black, and
// the share of the region's colour in it.
float4 crisp_recoloured(float4 baked, float4 response, float4 entry) {
    return float4(lerp(baked.rgb, response.rgb + entry.rgb * response.a, entry.a), baked.a);
}

// A flat fill's record has the baked colour in its low bytes, the response in the next, and their alphas above.
float4 crisp_baked(float4 record) {
    return float4(record.xyz - 256.0 * floor(record.xyz * 0.00390625), floor(record.x / 65536.0)) * (1.0 / 255.0);
}

// The colour of a flat fill in a region, or what a probe finds there.
float4 crisp_region_fill(CrispTexture tex, float4 record) {
    float region = record.w - CRISP_REGION_FILL;
    if (tex.shows == 0.0) { return crisp_probed(tex, region); }
    float4 response = crisp_baked(floor(record * 0.00390625));
    response.a = floor(record.y / 65536.0) * (1.0 / 255.0);
    return crisp_decode(tex, crisp_recoloured(crisp_baked(record), response, crisp_fetch(tex.palette + int(region))));
}

// What a block adds to the far raster, where each of its columns and rows has a weight.
float4 crisp_block(CrispTexture tex, float4 block, float4 across, float4 down) {
    float rest = dot(across, crisp_all(1.0)) * dot(down, crisp_all(1.0));
    float4 sum = crisp_all(0.0);
    [loop] for (int i = 0; i < 1024; i++) {
        float share = rest;
        int address = int(block.x);
        if (float(i) < block.z) {
            // Each channel is a row: four shares, and above them a part of the record's address.
            int4 entry = crisp_words(int(block.y) + i) - CRISP_WORD_BIAS;
            float4 first = float4(float(entry.x & 16777215), float(entry.y & 16777215), float(entry.z & 16777215), float(entry.w & 16777215));
            float4 second = floor(first * 0.015625);
            float4 third = floor(second * 0.015625);
            float4 fourth = floor(third * 0.015625);
            float4 rows = (first - 64.0 * second) * across.x + (second - 64.0 * third) * across.y + (third - 64.0 * fourth) * across.z + fourth * across.w;
            share = dot(rows, down) * (1.0 / 63.0);
            address = (entry.x >> 24) | ((entry.y >> 24) << CRISP_SHARE_BITS) | ((entry.z >> 24) << 12) | ((entry.w >> 24) << 18);
        }
        if (address != 0 && share > 0.0) {
            float4 record = crisp_fetch(address);
            sum += (crisp_region_fill(tex, record) - crisp_decode(tex, crisp_baked(record)) * tex.shows) * share;
        }
        rest -= share;
        if (float(i) >= block.z) { break; }
    }
    return sum;
}

// The parts of four texels, from `start` on, that lie between `low` and `high`.
float4 crisp_overlaps(float start, float low, float high) {
    float4 sides = start + float4(0.0, 1.0, 2.0, 3.0);
    return max(min(sides + 1.0, crisp_all(high)) - max(sides, crisp_all(low)), crisp_all(0.0));
}

// What the palette adds to a level of the far raster, summed over a box in its texels.
float4 crisp_blocks(CrispTexture tex, int first_block, float2 texels, float2 low, float2 high) {
    float2 first = floor(low);
    float2 at = first;
    float4 sum = crisp_all(0.0);
    [loop] for (int i = 0; i < 25; i++) {
        // The box may run on over a side that repeats, where the last block is cut short.
        float2 lap = texels * floor((at + 0.5) / texels);
        float2 block = floor((at - lap) * 0.25);
        float2 start = lap + 4.0 * block;
        float2 end = min(min(start + 4.0, lap + texels), high);
        float4 own = crisp_fetch(first_block + int(block.y * ceil(texels.x * 0.25) + block.x));
        sum += crisp_block(tex, own, crisp_overlaps(start.x, low.x, end.x), crisp_overlaps(start.y, low.y, end.y));
        at.x = end.x;
        if (at.x >= high.x) { at = float2(first.x, end.y); }
        if (at.y >= high.y) { break; }
    }
    return sum;
}

// The far raster. Its levels have no borders: no tap lies outside the centres of their texels.

// Keeps rounding from adding a row of taps, in texels.
static const float CRISP_TAP_SLACK = 0.001;

// Pixel art over a box no wider than a square. One tap weighs the squares that it overlaps.
float4 crisp_squares(CrispTexture tex, float4 box) {
    float2 side = floor(box.xy * tex.texels + 0.5);
    float2 beyond = clamp(0.5 * (box.xy * tex.texels - side) / (box.zw * tex.texels), float2(-0.5, -0.5), float2(0.5, 0.5));
    float2 tap = crisp_pair(crisp_words(tex.levels).x) + clamp(side + beyond, float2(0.5, 0.5), tex.texels - 0.5);
    float4 colour = crisp_tap(tap);
    if (tex.tints > 0) { colour += float4(crisp_response(tex.tint1, crisp_tap(float2(tap.x, tap.y + tex.texels.y))), 0.0); }
    if (tex.tints > 1) { colour += float4(crisp_response(tex.tint2, crisp_tap(float2(tap.x, tap.y + 2.0 * tex.texels.y))), 0.0); }
    if (tex.tints > 2) { colour += float4(crisp_response(tex.tint3, crisp_tap(float2(tap.x, tap.y + 3.0 * tex.texels.y))), 0.0); }
    return colour;
}

// The mean of the level at `record` over a box. Each bilinear tap is placed so that it weighs two
// by two texels by their exact shares of the box.
float4 crisp_raster(CrispTexture tex, int record, float2 uv, float2 size) {
    int4 level = crisp_words(record);
    float2 texels = crisp_pair(level.y);
    float2 corner = crisp_pair(level.x) + 0.5;
    // The box runs on over a side that repeats, and is cut at any other. At its largest it holds
    // the whole texture once.
    float2 repeats = crisp_repeats(tex);
    float2 centre = crisp_fold(uv, tex.wrap);
    float2 reach = min(0.5 * max(size, 1.0 / tex.texels), 1.0 - 0.5 * repeats);
    float2 low = max(centre - reach, -repeats) * texels + CRISP_TAP_SLACK;
    float2 high = min(centre + reach, 1.0 + repeats) * texels - CRISP_TAP_SLACK;
    float2 first = floor(low);
    float2 at = first;
    float4 sum = crisp_all(0.0);
    // The planes lie one under another: the base, one for each tint, and then their overlaps.
    float4 plane1 = sum;
    float4 plane2 = sum;
    float4 plane3 = sum;
    float4 overlaps = sum;
    [loop] for (int i = 0; i < 64; i++) {
        float2 texel = at - texels * floor((at + 0.5) / texels);
        // The last texel of a row or column has no partner.
        float2 paired = min(texels - 1.0 - texel, float2(1.0, 1.0));
        float2 far = clamp(high - at - 1.0, float2(0.0, 0.0), paired);
        float2 weight = min(at + 1.0, high) - max(at, low) + far;
        float2 tap = corner + texel + far / weight;
        float area = weight.x * weight.y;
        sum += crisp_tap(tap) * area;
        if (tex.tints > 0) { plane1 += crisp_tap(float2(tap.x, tap.y + texels.y)) * area; }
        if (tex.tints > 1) { plane2 += crisp_tap(float2(tap.x, tap.y + 2.0 * texels.y)) * area; }
        if (tex.tints > 2) { plane3 += crisp_tap(float2(tap.x, tap.y + 3.0 * texels.y)) * area; }
        if (tex.planes > tex.tints + 1) { overlaps += crisp_tap(float2(tap.x, tap.y + float(tex.tints + 1) * texels.y)) * area; }
        at.x += 1.0 + paired.x;
        if (at.x >= high.x) { at = float2(first.x, at.y + 1.0 + paired.y); }
        if (at.y >= high.y) { break; }
    }
    float3 added = crisp_response(tex.tint1, plane1);
    if (tex.tints > 1) { added += crisp_response(tex.tint2, plane2) + crisp_overlap(tex.tint1, tex.tint2) * overlaps.r; }
    if (tex.tints > 2) { added += crisp_response(tex.tint3, plane3) + crisp_overlap(tex.tint1, tex.tint3) * overlaps.g + crisp_overlap(tex.tint2, tex.tint3) * overlaps.b; }
    sum += float4(added, 0.0);
    if (tex.palette > 0) { sum = sum * tex.shows + crisp_blocks(tex, crisp_int(level.z), texels, low, high); }
    return sum / ((high.x - low.x) * (high.y - low.y));
}

// Feature-based textures. The format's texel holds the cells across and down the texture, the
// address of the first cell, and the cells in a row.

// A fill with less than this share of a box cannot be seen.
static const float CRISP_LEAST_SHARE = 0.0002;

// What an edge adds to its fill's area in a box. The box has its centre in xy and half of its size
// in zw, in steps of the padded cell.
float crisp_fbt_edge(int4 edge, float4 box) {
    // Seen from the box's centre, and flipped if it rises, the curve is start + 2 lead t + bend t².
    // It runs right and down.
    float flip = 1.0 - 2.0 * crisp_flag(edge.w, CRISP_RISES);
    float2 start = crisp_pair(edge.x) - box.xy;
    float stepped = crisp_flag(edge.w, CRISP_HAS_STEP) * 2.0 * box.z * (box.w - clamp(start.y, -box.w, box.w));
    start.y *= flip;
    float2 lead = crisp_pair(edge.y);
    float2 extent = crisp_pair(edge.z);
    float2 bend = extent - 2.0 * lead;

    // Where it meets the box's left, right, top and bottom, in a form that holds for lines too.
    float4 gap = max(float4(-box.z, box.z, -box.w, box.w) - start.xxyy, crisp_all(0.0));
    float4 root = sqrt(max(lead.xxyy * lead.xxyy + bend.xxyy * gap, crisp_all(0.0)));
    float4 t = min(gap / (lead.xxyy + root + CRISP_TINY), crisp_all(1.0));
    // Its y at the left and right, and its x at the top and bottom.
    float4 other = start.yyxx + t * (2.0 * lead.yyxx + t * bend.yyxx);
    float2 rows = clamp(float2(start.y, start.y + extent.y), -box.ww, box.ww);
    float2 ys = clamp(other.xy, rows.xx, rows.yy);
    float2 xs = clamp(other.zw, -box.zz, box.zz);
    float dt = max(min(t.y, t.w) - max(t.x, t.z), 0.0);

    // Right of it lie the rows in which it is left of the box, and the chord's trapezoid less the bulge.
    float right = 2.0 * box.z * (ys.x - rows.x) + (box.z - 0.5 * (xs.x + xs.y)) * (ys.y - ys.x);
    right -= crisp_cross(lead, bend) * dt * dt * dt * 0.33333333;
    return (stepped - flip * right) * (1.0 - 2.0 * crisp_flag(edge.w, CRISP_IS_FLOOR));
}

// A lattice's colour over a box: one tap, or four where the box spans several samples.
float4 crisp_fbt_shade(CrispTexture tex, float4 map, int record, float4 box) {
    int4 lattice = crisp_words(record);
    float2 density = float2(map.z, -map.w);
    float2 centre = (box.xy - map.xy) * density;
    float2 reach = clamp(box.zw * density - 0.5, float2(0.0, 0.0), 0.5 * box.zw * density);
    float taps = 1.0 + 3.0 * step(0.01, max(reach.x, reach.y));
    float2 corner = float2(1.0, 1.0);
    float4 sum = crisp_all(0.0);
    int region = crisp_int(lattice.w);
    if (tex.shows == 0.0) { return crisp_probed(tex, float(region)) * float(region != 0); }
    float4 entry = crisp_all(0.0);
    if (region != 0) { entry = crisp_fetch(tex.palette + region); }
    [loop] for (int i = 1; i <= 4; i++) {
        float2 at = clamp(centre + reach * corner, float2(0.0, 0.0), crisp_pair(lattice.y) - 1.0);
        float2 tap = crisp_pair(lattice.x) + at + 0.5;
        float4 stored = crisp_tap(tap);
        // Its weights lie under it.
        if (crisp_int(lattice.z) != 0) { stored = crisp_mixed(tex, stored, crisp_tap(float2(tap.x, tap.y + crisp_pair(lattice.y).y))); }
        // Its responses lie under it.
        if (entry.a > 0.0) { stored = crisp_recoloured(stored, crisp_tap(float2(tap.x, tap.y + crisp_pair(lattice.y).y)), entry); }
        sum += crisp_decode(tex, stored);
        corner = float2(-corner.y, corner.x);
        if (float(i) >= taps) { break; }
    }
    return sum / taps;
}

// The exact mean over a box that is no wider than `tex.widest`.
float4 crisp_fbt_box(CrispTexture tex, float4 box) {
    int first_cell = int(tex.own.z);
    float2 at = min(box.xy, float2(CRISP_BELOW_ONE, CRISP_BELOW_ONE)) * tex.own.xy;
    float2 reach = box.zw * tex.own.xy;
    float2 padding = CRISP_PADDING * tex.widest * tex.own.xy / tex.texels;
    int4 cell = crisp_words(first_cell + int(floor(at.y) * tex.own.w + floor(at.x)));
    at = frac(at);
    // A crowded cell has children, for boxes that their padding holds.
    float2 widest = padding * (0.5 / CRISP_PADDING);
    [loop] for (int depth = 0; depth < CRISP_MOST_SPLITS; depth++) {
        float2 inner = reach * float(CRISP_SPLIT);
        if (crisp_int(cell.w) == 0 || inner.x > widest.x || inner.y > widest.y) { break; }
        at *= float(CRISP_SPLIT);
        reach = inner;
        cell = crisp_words(crisp_int(cell.w) + int(float(CRISP_SPLIT) * floor(at.y) + floor(at.x)));
        at = frac(at);
    }
    float2 steps = float(CRISP_PAIR_MAX) / (1.0 + 2.0 * padding);
    float4 local = float4((at + padding) * steps, reach * steps);
    float per_area = 0.25 / (local.z * local.w);
    float4 own = float4(crisp_pair(cell.x), crisp_pair(cell.y)) * (1.0 / CRISP_COLOUR_STEPS);
    int next = crisp_int(cell.z) >> 1;
    // The fill that takes what the runs leave, where that is not one fixed colour.
    int last_fill = 0;
    own *= tex.shows;
    if ((cell.z & 1) != 0) {
        last_fill = crisp_int(cell.x);
        own = crisp_all(0.0);
    }
    if (next == 0 && last_fill == 0) { return own; }

    // Each run of edges gives one fill's share of the box.
    float4 sum = crisp_all(0.0);
    float rest = 1.0;
    [loop] for (int run = 0; run < 65536; run++) {
        float share = rest;
        int fill = last_fill;
        if (next == 0) {
            last_fill = 0;
        } else {
            float area = 0.0;
            int flags = 0;
            [loop] for (int i = 0; i < 1048576; i++) {
                int4 edge = crisp_words(next);
                area += crisp_fbt_edge(edge, local);
                flags = edge.w;
                next += 1;
                if ((flags & CRISP_MORE_EDGES) == 0) { break; }
            }
            share = clamp(area * per_area + crisp_flag(flags, CRISP_STARTS_FULL), 0.0, 1.0);
            fill = crisp_int(flags) >> CRISP_FILL_SHIFT;
            if ((flags & CRISP_MORE_RUNS) == 0) { next = 0; }
        }
        if (share > CRISP_LEAST_SHARE) {
            float4 colour = crisp_fetch(first_cell - fill);
            if (colour.w >= 0.0 && colour.w < CRISP_REGION_FILL) { colour *= tex.shows; }
            if (colour.w >= CRISP_REGION_FILL) { colour = crisp_region_fill(tex, colour); }
            if (colour.w >= CRISP_TINTED_FILL) { colour = crisp_decode(tex, crisp_mixed(tex, float4(colour.rgb, colour.w - CRISP_TINTED_FILL), crisp_fetch(first_cell - fill + 1))); }
            if (colour.w < 0.0) { colour = crisp_fbt_shade(tex, colour, first_cell - fill + 1, box); }
            sum += colour * share;
            rest -= share;
        }
        // Once the box is full, the other runs can add nothing.
        if ((next == 0 && last_fill == 0) || rest <= CRISP_LEAST_SHARE) { break; }
    }
    return (sum + own * max(rest, 0.0)) / max(1.0 - rest, 1.0);
}

// Silhouette maps. The format's texel holds where the corners lie in the sheet, the address of
// the cells, and whether points have 8 bits. The far raster has a texel for each cell.
// Corners and quadrants are numbered 0 to 3: 1 is added on the right, and 2 at the bottom.

// A cell's point and its north, south, west and east neighbours', measured from its corner.
struct CrispStar {
    float2 centre;
    float4 xs;
    float4 ys;
    // Which segments are boundaries, or that none is near.
    int flags;
};

CrispStar crisp_silmap_star(CrispTexture tex, int2 cell) {
    int index = (cell.y >> 1) * ((int(tex.texels.x) + 1) >> 1) + (cell.x >> 1);
    if (tex.own.w > 0.0) { index = cell.y * int(tex.texels.x) + cell.x; }
    int4 words = crisp_words(int(tex.own.z) + index);
    // Three rows of points, shifted so that the cell's own column is the second.
    int4 rows = words;
    int2 flags = words.xy;
    if ((cell.y & 1) != 0) {
        rows = words.yzww;
        flags = words.zw;
    }
    rows = int4(rows.x >> CRISP_CELL_FLAG_BITS, rows.y >> CRISP_CELL_FLAG_BITS, rows.z >> CRISP_CELL_FLAG_BITS, flags.x);
    if ((cell.x & 1) != 0) { rows = int4(rows.x >> CRISP_POINT_BITS, rows.y >> CRISP_POINT_BITS, rows.z >> CRISP_POINT_BITS, flags.y); }
    CrispStar star;
    star.centre = float2(float((rows.y >> 6) & 7), float((rows.y >> 9) & 7)) * 0.125;
    star.xs = float4(float((rows.x >> 6) & 7), float((rows.z >> 6) & 7), float(rows.y & 7), float((rows.y >> 12) & 7)) * 0.125;
    star.ys = float4(float((rows.x >> 9) & 7), float((rows.z >> 9) & 7), float((rows.y >> 3) & 7), float((rows.y >> 15) & 7)) * 0.125;
    star.flags = rows.w & (2 * CRISP_SMOOTH - 1);
    if (tex.own.w > 0.0) {
        star.centre = float2(float((words.x >> 16) & 255), float((words.y >> 16) & 255)) / 256.0;
        star.xs = float4(float(words.x & 255), float(words.y & 255), float(words.z & 255), float(words.w & 255)) / 256.0;
        star.ys = float4(float((words.x >> 8) & 255), float((words.y >> 8) & 255), float((words.z >> 8) & 255), float((words.w >> 8) & 255)) / 256.0;
        star.flags = (words.z >> 16) & (2 * CRISP_SMOOTH - 1);
    }
    star.xs += float4(0.0, 0.0, -1.0, 1.0);
    star.ys += float4(-1.0, 1.0, 0.0, 0.0);
    return star;
}

// The area of each quadrant in a box inside the cell. The corners `low` and `high` are measured
// from `at`, so that a tiny box keeps its digits.
float4 crisp_silmap_areas(CrispStar star, float2 at, float2 low, float2 high) {
    // The signed area right of each of the four segments.
    float2 centre = star.centre - at;
    float2 size = high - low;
    float start = clamp(centre.y, low.y, high.y);
    float4 ends = clamp(star.ys - at.y, low.yyyy, high.yyyy);
    float4 slopes = (star.xs - star.centre.x) / (star.ys - star.centre.y + 0.000001);
    float4 first = high.x - centre.x - (start - centre.y) * slopes;
    float4 last = high.x - centre.x - (ends - centre.y) * slopes;
    float4 wide = max(first, last);
    float4 least = clamp(min(first, last), crisp_all(0.0), size.xxxx);
    float4 most = clamp(wide, crisp_all(0.0), size.xxxx);
    float4 filled = min((wide - 0.5 * (least + most)) / (abs(first - last) + CRISP_TINY), crisp_all(1.0));
    float4 right = (least + (most - least) * filled) * (ends - start);
    float above = size.x * (ends.z - low.y);
    return float4(above - right.z + right.x, right.w - right.x, size.x * size.y - above - right.y + right.z, right.y - right.w);
}

// The sum of colour times area over a cell's quadrants. `corner` is its first corner in the sheet.
float4 crisp_silmap_shade(CrispTexture tex, float2 corner, int walls, float4 quadrants, float2 at) {
    // Whether the top, bottom, left and right sides join their corners.
    float4 open = 1.0 - float4(crisp_flag(walls, CRISP_NORTH), crisp_flag(walls, CRISP_SOUTH), crisp_flag(walls, CRISP_WEST), crisp_flag(walls, CRISP_EAST));
    // Quadrants that reach each other take one colour, unless a boundary ends in the cell.
    float is_shared = float(open.x + open.y + open.z + open.w != 3.0);
    float least = 0.0001 * (quadrants.x + quadrants.y + quadrants.z + quadrants.w);
    float4 areas = quadrants;
    float4 sum = crisp_all(0.0);
    [loop] for (int i = 0; i < 4; i++) {
        float2 own = float2(0.0, float(max(areas.z, areas.w) > max(areas.x, areas.y)));
        own.x = lerp(float(areas.y > areas.x), float(areas.w > areas.z), own.y);
        // Whether it reaches the corner beside it, the one above or below, and the far one.
        float2 reach = lerp(open.xz, open.yw, own.yx);
        float far = min(dot(reach, lerp(open.wy, open.zx, own)), 1.0);
        float4 reached = float4(1.0, float3(reach, far) * is_shared);
        reached = lerp(reached, reached.yxwz, own.x);
        reached = lerp(reached, reached.zwxy, own.y);

        // One, two or four corners are one tap. Three are a plane through an elbow and two ends,
        // held between the ends once past their diagonal.
        bool is_plane = reach.x + reach.y + far == 2.0;
        float2 tap = lerp(own, at, reach);
        if (is_plane) { tap = abs(own - 1.0 + reach.yx); }
        float4 colour = crisp_tap(corner + tap);
        if (is_plane) {
            float4 along_x = crisp_tap(corner + float2(1.0 - tap.x, tap.y));
            float4 along_y = crisp_tap(corner + float2(tap.x, 1.0 - tap.y));
            float2 offset = abs(at - tap);
            colour += (along_x - colour) * offset.x + (along_y - colour) * offset.y;
            if (offset.x + offset.y > 1.0) { colour = clamp(colour, min(along_x, along_y), max(along_x, along_y)); }
        }
        sum += crisp_decode(tex, colour) * dot(areas, reached);
        areas -= areas * reached;
        if (areas.x + areas.y + areas.z + areas.w <= least) { break; }
    }
    return sum;
}

// The mean over a box that is no larger than a cell, and so meets four at most.
float4 crisp_silmap_box(CrispTexture tex, float4 box) {
    float2 corners = tex.own.xy + 0.5;
    float2 home = min(floor(box.xy * tex.texels), tex.texels - 1.0);
    float2 at = box.xy * tex.texels - home;
    float2 reach = min(box.zw * tex.texels, float2(0.5, 0.5));
    // Toward the neighbour that the box runs into along each axis, if any.
    float2 spill = step(1.0002 - at, reach) - step(at + 0.0002, reach);
    float2 offset = float2(0.0, 0.0);
    float4 sum = crisp_all(0.0);
    float area = 0.0;
    [loop] for (int i = 0; i < 4; i++) {
        float2 cell = clamp(home + offset, float2(0.0, 0.0), tex.texels - 1.0);
        CrispStar star = crisp_silmap_star(tex, int2(cell));
        bool is_whole = i == 0 && star.flags == CRISP_SMOOTH;
        float2 low = max(-reach, offset - at);
        float2 high = min(reach, offset + 1.0 - at);
        float2 middle = at - offset + 0.5 * (low + high) * float(!is_whole);
        sum += crisp_silmap_shade(tex, corners + cell, star.flags, crisp_silmap_areas(star, at - offset, low, high), middle);
        area += (high.x - low.x) * (high.y - low.y);
        if (is_whole || (offset.x == spill.x && offset.y == spill.y)) { break; }
        if (offset.x == spill.x) { offset = float2(0.0, spill.y); } else { offset.x = spill.x; }
    }
    return clamp(sum / area, crisp_all(0.0), crisp_all(1.0));
}

// Umbrella textures. A level's record holds its cells across, their address, and the unit of its
// umbrellas' axes. The format's texel is the finest level's.

// What holds for the whole texture.
struct CrispScatter {
    // The way to the light, as long as a shadow, and how dark a shadow is.
    float2 light;
    float shadow;
    float vertices;
    // The units of radii and of places in pictures, the greatest height, and the mean radius.
    float4 sizes;
};

// An entry of a cell's list.
struct CrispUmbrella {
    float2 centre;
    float2 axis;
    int record;
    // Its own address, and that of the next entry or 0.
    int entry;
    int next;
};

// A point in an umbrella.
struct CrispSector {
    bool is_inside;
    int index;
    // Its shares of the sector's two vertices.
    float2 along;
    // Where it lies in the picture.
    float2 uv;
};

CrispScatter crisp_umb_scatter(CrispTexture tex) {
    float4 first = crisp_header(tex.id, 2);
    CrispScatter scatter;
    scatter.light = first.xy;
    scatter.shadow = first.z;
    scatter.vertices = first.w;
    scatter.sizes = crisp_header(tex.id, 3);
    return scatter;
}

float2 crisp_signed_pair(int word) {
    return crisp_pair(word) - CRISP_PAIR_ZERO;
}

// The address of the list at a point inside the texture, or 0.
int crisp_umb_list(float4 level, float2 uv) {
    int cell = int(uv.y * level.x) * int(level.x) + int(uv.x * level.x);
    int4 lists = crisp_words(int(level.y) + (cell >> 2));
    if ((cell & 2) != 0) { lists = lists.zwzw; }
    if ((cell & 1) != 0) { lists.x = lists.y; }
    return crisp_int(lists.x);
}

CrispUmbrella crisp_umb_umbrella(float4 level, int entry) {
    float4 texel = crisp_fetch(entry);
    int link = crisp_int(asint(texel.w));
    CrispUmbrella u;
    u.centre = texel.xy;
    u.axis = crisp_signed_pair(asint(texel.z)) * level.z;
    u.record = link >> 1;
    u.entry = entry;
    u.next = (entry + 1) * (link & 1);
    return u;
}

// A vector in the umbrella's own frame, where its radius is 1.
float2 crisp_umb_turn(CrispUmbrella u, float2 v) {
    return float2(dot(v, u.axis), crisp_cross(u.axis, v));
}

float2 crisp_umb_local(CrispUmbrella u, float2 uv) {
    return crisp_umb_turn(u, uv - u.centre - floor(uv - u.centre + 0.5));
}

// The angle of a vector from 0 to 1, by Abramowitz and Stegun's 4.4.47.
float crisp_turns(float2 v) {
    float2 size = abs(v);
    float ratio = min(size.x, size.y) / (max(size.x, size.y) + CRISP_TINY);
    float square = ratio * ratio;
    float angle = ratio * (0.15913362 + square * (-0.05256880 + square * (0.02867033 + square * (-0.01354934 + square * 0.00331601))));
    if (size.y > size.x) { angle = 0.25 - angle; }
    if (v.x < 0.0) { angle = 0.5 - angle; }
    if (v.y < 0.0) { angle = 1.0 - angle; }
    return angle;
}

// `paint` is the umbrella's first texel: its outline, colours, picture, and tint with level of detail.
CrispSector crisp_umb_sector(CrispScatter scatter, CrispUmbrella u, int4 paint, float2 p, float growth) {
    CrispSector sector;
    sector.is_inside = false;
    sector.index = int(min(crisp_turns(p) * scatter.vertices, scatter.vertices - 1.0));
    sector.along = float2(0.0, 0.0);
    sector.uv = float2(0.0, 0.0);
    if (growth == 0.0 && dot(p, p) > CRISP_UMB_REACH * CRISP_UMB_REACH) { return sector; }
    float width = 6.2831853 / scatter.vertices;
    float angle = float(sector.index) * width - 3.14159265;
    float2 a = -float2(cos(angle), sin(angle));
    float2 b = a * cos(width) + float2(-a.y, a.x) * sin(width);
    int4 outline = crisp_words(crisp_int(paint.x) + sector.index);
    float2 radii = crisp_signed_pair(outline.x);
    float reach = CRISP_UMB_REACH;
    if (growth > 0.0) { radii += (crisp_signed_pair(crisp_words(crisp_int(crisp_words(u.record + 1).x) + sector.index).x) - radii) * growth; }
    if (crisp_int(paint.z) == 0) { reach = 1.0; }
    sector.along = float2(crisp_cross(p, b), crisp_cross(a, p)) / (radii * (scatter.sizes.x * sin(width)));
    sector.is_inside = sector.along.x + sector.along.y <= reach;
    sector.uv = (crisp_signed_pair(outline.w) + crisp_signed_pair(outline.y) * sector.along.x + crisp_signed_pair(outline.z) * sector.along.y) * scatter.sizes.y;
    return sector;
}

// Blends the two levels around `lod`, of a chain whose last level is `last`.
float4 crisp_trilinear(int levels, float last, float lod, float2 uv) {
    float held = clamp(lod, 0.0, last);
    float4 sum = crisp_all(0.0);
    [loop] for (int i = 0; i < 2; i++) {
        int4 level = crisp_words(levels + int(held) + i);
        sum += crisp_tap(crisp_pair(level.x) + uv * crisp_pair(level.y)) * abs(float(1 - i) - frac(held));
        if (frac(held) == 0.0) { break; }
    }
    return sum;
}

// The logarithm of the picture's texels across the whole texture.
float crisp_umb_lod(int4 paint) {
    return float((paint.w >> CRISP_LOD_SHIFT) & CRISP_PAIR_MAX) / CRISP_LOD_STEPS - CRISP_LOD_OFFSET;
}

// The patch's own colour. `width` is the filter's, in the texture.
float4 crisp_umb_picture(int4 paint, float2 uv, float width) {
    float lod = log2(max(width, CRISP_TINY)) + crisp_umb_lod(paint);
    return crisp_trilinear(crisp_int(paint.z), float((paint.w >> CRISP_LAST_LEVEL_SHIFT) & 15), lod, clamp(uv, float2(0.0, 0.0), float2(1.0, 1.0)));
}

// The same from the patch's feature-based texture. Its records lie before the picture's: where it
// is in the picture, the format's texel, and the far raster's size with the scale of a filter.
float4 crisp_umb_exact(int4 paint, float4 sizes, float2 uv, float width) {
    float4 place = crisp_fetch(crisp_int(paint.z) - 1);
    CrispTexture tex;
    tex.id = 0;
    tex.kind = CRISP_FBT;
    tex.wrap = int2(CRISP_CLAMP, CRISP_CLAMP);
    tex.is_srgb = false;
    tex.texels = sizes.xy;
    tex.levels = 0;
    tex.widest = CRISP_NARROW_BOX;
    tex.palette = 0;
    tex.shows = 1.0;
    tex.probe = 0.0;
    tex.tint1 = float3(0.0, 0.0, 0.0);
    tex.tint2 = tex.tint1;
    tex.tint3 = tex.tint1;
    tex.tints = 0;
    tex.planes = 0;
    tex.own = crisp_fetch(crisp_int(paint.z) - 2);
    // The box is cut at its sides, beyond which there is nothing.
    float2 at = place.xy + uv * place.zw;
    float2 reach = max(0.5 * width * sizes.zw, float2(0.0000005, 0.0000005));
    float4 ends = clamp(float4(at - reach, at + reach), crisp_all(0.0), crisp_all(0.9999999));
    float2 inside = 0.5 * (ends.zw - ends.xy);
    float4 box = float4(ends.xy + inside, max(inside, float2(0.0000001, 0.0000001)));
    float2 share = clamp(min(at, 1.0 - at) / (2.0 * reach) + 0.5, float2(0.0, 0.0), float2(1.0, 1.0));
    return crisp_fbt_box(tex, box) * (share.x * share.y);
}

float3 crisp_bytes(int word) {
    return float3(float(word & 255), float((word >> 8) & 255), float((word >> 16) & 255));
}

float4 crisp_umb_paint(int4 paint, CrispSector sector, float size) {
    int4 colours = crisp_words(crisp_int(paint.y) + sector.index);
    float3 shares = float3(1.0 - sector.along.x - sector.along.y, sector.along) / 255.0;
    float3 colour = crisp_bytes(colours.x) * shares.x + crisp_bytes(colours.y) * shares.y + crisp_bytes(colours.z) * shares.z;
    if (crisp_int(paint.z) == 0) { return float4(colour, dot(crisp_bytes(colours.w), shares)); }
    float blurred = 1.0;
    float4 own = crisp_all(0.0);
    if ((paint.w & CRISP_IS_SHARP) != 0) {
        // The filter's width in the picture's texels, and then in the share that ends the hand-over.
        float texels = size * exp2(crisp_umb_lod(paint));
        float4 sizes = crisp_fetch(crisp_int(paint.z) - 3);
        blurred = clamp(4.0 * texels * max(sizes.x * sizes.z, sizes.y * sizes.w) / CRISP_NARROW_BOX - 3.0, 0.0, 1.0);
        if (blurred < 1.0) { own = crisp_umb_exact(paint, sizes, sector.uv, texels) * (1.0 - blurred); }
    }
    if (blurred > 0.0) { own += crisp_umb_picture(paint, sector.uv, 0.7 * size) * blurred; }
    float3 change = (colour - 128.0 / 255.0) * (2.0 * float(paint.w & 255) / 255.0 * own.a);
    return float4(clamp(own.rgb + change, float3(0.0, 0.0, 0.0), own.aaa), own.a);
}

// The share of the light that an umbrella lets through to the local point `p` under it.
float crisp_umb_light(CrispScatter scatter, CrispUmbrella u, int4 paint, float2 p, float size, float growth) {
    CrispSector sector = crisp_umb_sector(scatter, u, paint, p + crisp_umb_turn(u, scatter.light), growth);
    if (!sector.is_inside || crisp_int(paint.z) == 0) { return 1.0; }
    return 1.0 - scatter.shadow * crisp_umb_picture(paint, sector.uv, max(0.06 / length(u.axis), 0.7 * size)).a;
}

float4 crisp_umb_ground(CrispTexture tex, float2 uv, float size) {
    // Its levels, its longer side, and how often it repeats.
    float4 ground = crisp_header(tex.id, 4);
    return crisp_trilinear(int(ground.x), ceil(log2(ground.y) - 0.00001), log2(max(size * ground.y * ground.z, 1.0)), frac(uv * ground.z));
}

// One level's umbrellas from front to back, as far as the first that is opaque.
float4 crisp_umb_level(CrispTexture tex, float4 level, float2 uv, float size, float growth) {
    CrispScatter scatter = crisp_umb_scatter(tex);
    int next = crisp_umb_list(level, uv);
    float4 sum = crisp_all(0.0);
    float light = 1.0;
    bool is_done = next == 0;
    [loop] for (int i = 0; i < 255; i++) {
        if (is_done) { break; }
        // Pass those that neither cover the point nor shade it, so that neighbouring pixels do
        // their costly steps together.
        CrispUmbrella u;
        float2 p = uv;
        bool is_near = false;
        [loop] for (int j = 0; j < 255; j++) {
            u = crisp_umb_umbrella(level, next);
            next = u.next;
            p = crisp_umb_local(u, uv);
            float2 shaded = p + crisp_umb_turn(u, scatter.light);
            is_near = growth > 0.0 || min(dot(p, p), dot(shaded, shaded)) <= CRISP_UMB_REACH * CRISP_UMB_REACH;
            if (is_near || next == 0) { break; }
        }
        if (is_near) {
            int4 paint = crisp_words(u.record);
            CrispSector sector = crisp_umb_sector(scatter, u, paint, p, growth);
            if (sector.is_inside) {
                sum += crisp_umb_paint(paint, sector, size) * float4(light, light, light, 1.0) * (1.0 - sum.a);
                // A merged umbrella's colours already hold all that lies under it.
                is_done = sum.a > 0.998 || crisp_int(paint.z) == 0;
            }
            if (!is_done && light > 1.002 - scatter.shadow) { light = min(light, crisp_umb_light(scatter, u, paint, p, size, growth)); }
        }
        if (is_done || next == 0) { break; }
    }
    if (sum.a < 0.9999) { sum += crisp_umb_ground(tex, uv, size) * float4(light, light, light, 1.0) * (1.0 - sum.a); }
    return crisp_decode(tex, sum);
}

// The colour at a point inside the texture, filtered over `size`.
float4 crisp_umb_box(CrispTexture tex, float2 uv, float size) {
    // The address of the levels' records, their number, and whether they morph.
    float4 levels = crisp_header(tex.id, 5);
    float lod = min(log2(max(4.0 * size * tex.own.x, 1.0)), levels.y - 1.0);
    float growth = frac(lod) * levels.z;
    float blend = frac(lod);
    if (growth > 0.0) { blend *= blend; }
    float4 sum = crisp_all(0.0);
    [loop] for (int i = 0; i < 2; i++) {
        sum += crisp_umb_level(tex, crisp_fetch(int(levels.x) + int(lod) + i), uv, size, growth * float(1 - i)) * abs(float(1 - i) - blend);
        if (blend == 0.0) { break; }
    }
    return sum;
}

// From a pixel's footprint to boxes, and from boxes to the format or the far raster.

// The far raster fades in from this share of the width at which it takes over. Both are read in
// between, so the band is only as wide as it must be to hide the change.
static const float CRISP_FADE = 0.96;
// A level of the far raster serves a lone box up to this many texels wide, which takes 16 taps.
static const float CRISP_LONE_SPAN = 6.0;
// One of several boxes takes four.
static const float CRISP_SHARED_SPAN = 3.0;
// Each box of a silhouette map visits up to four cells, so it takes fewer, which lean this much more.
static const float CRISP_SILMAP_LEAN = 1.6;

// Equal upright boxes in a line, which together have a footprint's second moments.
struct CrispBoxes {
    float count;
    float2 stride;
    // In texels of the far raster.
    float2 span;
    // The footprint's longer axis over its shorter.
    float elongation;
    // The share of the colour that comes from the far raster.
    float far;
};

CrispBoxes crisp_boxes(CrispTexture tex, float2 dx, float2 dy) {
    // The second moments form a symmetric matrix, whose eigenvalues are the axes' squared lengths.
    float2 a = dx * tex.texels;
    float2 b = dy * tex.texels;
    float2 spread = a * a + b * b;
    float2 skew = float2(0.5 * (spread.x - spread.y), a.x * a.y + b.x * b.y);
    float radius = length(skew);
    float major = 0.5 * (spread.x + spread.y) + radius;
    float minor = max(major - 2.0 * radius, 0.0);
    float2 axes = sqrt(float2(major, minor));
    CrispBoxes boxes;
    boxes.elongation = axes.x / max(axes.y, CRISP_TINY);

    // One box is exact for an upright footprint of any shape. More are taken as it leans, and as it
    // outgrows the widest box, until each is about square.
    float upright = sqrt(spread.x * spread.y);
    float lean = sqrt((upright + abs(skew.y)) / max(upright - abs(skew.y), CRISP_TINY));
    if (tex.kind == CRISP_SILMAP) { lean /= CRISP_SILMAP_LEAN; }
    float wanted = max(lean - CRISP_BOX_SLACK, min(boxes.elongation - CRISP_BOX_SLACK, axes.x / tex.widest));
    // The far raster takes over at the widest box. At a slant boxes are many, so it does at half.
    float width = max(min(axes.x, 2.0 * axes.y), axes.x * (2.0 / CRISP_MOST_BOXES)) / tex.widest;
    if (tex.kind == CRISP_FBT && tex.own.w == 0.0) { width = max(axes.y, axes.x / CRISP_MOST_BOXES); }
    if (tex.widest == CRISP_NARROW_BOX) { width /= 3.0; }
    boxes.far = (width - CRISP_FADE) * (1.0 / (1.0 - CRISP_FADE));
    // An umbrella lookup is dear, and filters patches finer than its box, so it may stretch further.
    if (tex.kind == CRISP_UMB) { wanted = 0.5 * boxes.elongation; }
    boxes.count = clamp(ceil(wanted), 1.0, CRISP_MOST_BOXES);

    // Each box takes its part of the longer axis and all of the shorter.
    float cosine = clamp(skew.x / max(radius, CRISP_TINY), -1.0, 1.0);
    float2 axis = float2(0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine);
    float2 part = axis * (major / (boxes.count * boxes.count));
    boxes.stride = sqrt(part) / tex.texels;
    if (skew.y < 0.0) { boxes.stride.y = -boxes.stride.y; }
    boxes.span = sqrt(part + axis.yx * minor);
    if (tex.kind == CRISP_UMB) { boxes.far = 2.0 * max(boxes.span.x, boxes.span.y) - 1.0; }
    boxes.far = clamp(boxes.far, 0.0, 1.0);
    return boxes;
}

// The mean over a box that lies inside the texture.
float4 crisp_inside(CrispTexture tex, float4 box) {
    float4 colour = crisp_all(0.0);
    if (tex.kind == CRISP_FBT && tex.own.w > 0.0) { colour = crisp_fbt_box(tex, box); }
    if (tex.kind == CRISP_FBT && tex.own.w == 0.0) { colour = crisp_squares(tex, box); }
    if (tex.kind == CRISP_SILMAP) { colour = crisp_silmap_box(tex, box); }
    return colour;
}

// The mean over a box that is small enough for the format itself.
float4 crisp_near(CrispTexture tex, float2 uv, float2 size) {
    float2 at = crisp_fold(uv, tex.wrap);
    float4 sum = crisp_all(0.0);
    if (tex.kind == CRISP_UMB) { return crisp_umb_box(tex, at, max(size.x, size.y)); }
    // A box that crosses a repeating side is in two pieces, or in four at a corner. So the cells
    // need not know how the texture will be wrapped.
    float2 reach = clamp(0.5 * size, float2(CRISP_LEAST_REACH, CRISP_LEAST_REACH), float2(0.5, 0.5));
    float2 inner = reach - CRISP_LEAST_REACH;
    float2 seam = crisp_repeats(tex) * (step(1.0 - at, inner) - step(at + CRISP_LEAST_REACH, inner));
    float2 shift = float2(0.0, 0.0);
    float area = 0.0;
    [loop] for (int i = 0; i < 4; i++) {
        float4 box = crisp_cut(at - shift, reach);
        sum += crisp_inside(tex, box) * (box.z * box.w);
        area += box.z * box.w;
        if (shift.x == seam.x && shift.y == seam.y) { break; }
        if (shift.x == seam.x) { shift = float2(0.0, seam.y); } else { shift.x = seam.x; }
    }
    sum /= area;
    return sum;
}

// The sum over all the boxes, from the format. `first` is the centre of the first.
float4 crisp_near_boxes(CrispTexture tex, CrispBoxes boxes, float2 first) {
    float2 size = boxes.span / tex.texels;
    float4 sum = crisp_all(0.0);
    // A box is cut in parts if it is too wide for a cell of an exact export, or for a sparse scatter.
    float2 parts = float2(1.0, 1.0);
    if (tex.widest == CRISP_NARROW_BOX) { parts = clamp(ceil(boxes.span / CRISP_NARROW_BOX), parts, float2(3.0, 3.0)); }
    if (tex.kind == CRISP_UMB) { parts = clamp(ceil(boxes.span * tex.own.w), parts, tex.own.ww); }
    float2 part = size / parts;
    // The part across, the part down, and the box.
    float3 at = float3(0.0, 0.0, 0.0);
    [loop] for (int i = 0; i < 72; i++) {
        sum += crisp_near(tex, first + boxes.stride * at.z + part * (at.xy + 0.5 - 0.5 * parts), part);
        at.x += 1.0;
        if (at.x >= parts.x) { at = float3(0.0, at.y + 1.0, at.z); }
        if (at.y >= parts.y) { at = float3(0.0, 0.0, at.z + 1.0); }
        if (at.z >= boxes.count) { break; }
    }
    sum /= parts.x * parts.y;
    return sum;
}

// The same from the far raster, at the finest level that serves. The next fades in over the last
// quarter of its range.
float4 crisp_far_boxes(CrispTexture tex, CrispBoxes boxes, float2 first) {
    float2 held = min(boxes.span, tex.texels);
    float most = clamp(CRISP_LONE_SPAN + CRISP_SHARED_SPAN * (1.0 - boxes.elongation), CRISP_SHARED_SPAN, CRISP_LONE_SPAN);
    float lod = log2(max(held.x, held.y) / most);
    float level = max(ceil(lod), 0.0);
    float coarser = max(4.0 * (lod - level) + 1.0, 0.0);
    float4 sum = crisp_all(0.0);
    [loop] for (int i = 0; i < 2 * int(CRISP_MOST_BOXES); i++) {
        float is_coarser = float(float(i) >= boxes.count);
        float2 centre = first + boxes.stride * (float(i) - boxes.count * is_coarser);
        sum += crisp_raster(tex, tex.levels + int(level + is_coarser), centre, boxes.span / tex.texels) * abs(1.0 - is_coarser - coarser);
        if (float(i + 1) >= boxes.count * (1.0 + float(coarser > 0.0))) { break; }
    }
    return sum;
}

// The mean over a pixel.
float4 crisp_mean(CrispTexture tex, float2 uv, float2 dx, float2 dy) {
    CrispBoxes boxes = crisp_boxes(tex, dx, dy);
    float2 first = uv - boxes.stride * (0.5 * (boxes.count - 1.0));
    float4 sum = crisp_all(0.0);
    if (boxes.far < 1.0) { sum = crisp_near_boxes(tex, boxes, first) * (1.0 - boxes.far); }
    if (boxes.far > 0.0) { sum += crisp_far_boxes(tex, boxes, first) * boxes.far; }
    return sum / boxes.count;
}

// The line along regions' borders.

// The mean over a pixel, under that line. Finding it takes two probes: one for the region at the
// pixel's centre, and one for that region's share of a box around it. One loop makes all three
// lookups, so that their code is there only once.
float4 crisp_pixel(CrispTexture tex, float2 uv, float2 dx, float2 dy) {
    float4 border = crisp_all(0.0);
    if (tex.palette > 0) { border = crisp_fetch(tex.palette); }
    CrispTexture asked = tex;
    float pixels = 1.0;
    float4 colour = crisp_all(0.0);
    float4 found = crisp_all(0.0);
    [loop] for (int turn = 0; turn < 3; turn++) {
        found = crisp_mean(asked, uv, dx * pixels, dy * pixels);
        if (!(border.z > 0.0)) { return found; }
        if (turn == 2) { break; }
        if (turn == 0) { colour = found; }
        asked.shows = 0.0;
        asked.probe = step(0.5, found.y) * floor(found.z / max(found.y, 0.5) + 0.5);
        pixels = float(turn) * (border.z + 1.0);
    }
    float others = 1.0 - found.x;
    if (asked.probe == 0.0) { others = found.y; }
    // A straight border that reaches so far into the box has a line that reaches as far into the pixel.
    float covered = clamp(others * pixels, 0.0, min(border.z, 1.0)) * border.y;
    return lerp(colour, float4(crisp_linear(crisp_unpacked(border.x)), 1.0), covered);
}

// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.

CrispTexture crisp_with_tints(int id, float4 tint1, float4 tint2, float4 tint3) {
    CrispTexture tex = crisp_texture(id);
    float4 baked = crisp_header(id, 2) * float(tex.kind == CRISP_FBT);
    tex.tint1 = crisp_chosen(baked.x, tint1);
    tex.tint2 = crisp_chosen(baked.y, tint2);
    tex.tint3 = crisp_chosen(baked.z, tint3);
    tex.tints = int(baked.w) & (CRISP_PLANE_UNIT - 1);
    tex.planes = int(baked.w / float(CRISP_PLANE_UNIT));
    return tex;
}

CrispTexture crisp_as_baked(int id) {
    return crisp_with_tints(id, crisp_all(0.0), crisp_all(0.0), crisp_all(0.0));
}

// Whether a texture holds colour, and not data.
bool crisp_is_colour(int id) {
    return crisp_texture(id).is_srgb;
}

// The colour at a point, with no anti-aliasing.
float4 crisp_point(int id, float2 uv) {
    return crisp_near(crisp_as_baked(id), uv, float2(0.0, 0.0));
}

// The mean over a pixel, given how `uv` changes across it.
float4 crisp_sample_grad(int id, float2 uv, float2 dx, float2 dy) {
    return crisp_pixel(crisp_as_baked(id), uv, dx, dy);
}

// As crisp_sample_grad, with what a material may choose. `wrap` is along u and v: 0 clamps,
// 1 repeats, 2 mirrors, and -1 is as baked. The tints are those of crisp_sample_tinted.
float4 crisp_sample_material(int id, float2 uv, float2 dx, float2 dy, int2 wrap, float4 tint1, float4 tint2, float4 tint3) {
    CrispTexture tex = crisp_with_tints(id, tint1, tint2, tint3);
    if (wrap.x >= 0) { tex.wrap.x = wrap.x; }
    if (wrap.y >= 0) { tex.wrap.y = wrap.y; }
    return crisp_pixel(tex, uv, dx, dy);
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
float4 crisp_sample(int id, float2 uv) {
    return crisp_sample_grad(id, uv, ddx(uv), ddy(uv));
}

// The same, with colours for the texture's tints in the order of its index. They are sRGB-encoded.
// One with an alpha of 0 stays as baked, and one with 1 is replaced.
float4 crisp_sample_tinted(int id, float2 uv, float4 tint1, float4 tint2, float4 tint3) {
    return crisp_pixel(crisp_with_tints(id, tint1, tint2, tint3), uv, ddx(uv), ddy(uv));
}

// Umbrellas as domes that stand out of the surface.

// The most cells that one ray crosses. A flatter ray starts lower.
static const int CRISP_RAY_CELLS = 24;
// How much a dome's slope changes its brightness.
static const float CRISP_DOME_SHADING = 0.55;
// A ray stops where a patch hides this much of the pixel.
static const float CRISP_SOLID = 0.99;

struct CrispRay {
    // Where it meets the ground, and how far it moves for each unit of height.
    float2 ground;
    float2 slope;
    // The pixel's width in the texture.
    float size;
    float taper;
    // Whether a patch's rim hides a share of the pixel, and not all of it or none.
    bool is_soft;
};

// A ray in a dome's own frame, where it is base + lean z and the dome is the unit sphere.
struct CrispCrossing {
    CrispUmbrella u;
    float2 base;
    float2 lean;
    // The heights of the dome's rim, and of its top above that.
    float2 shape;
    // Where the ray enters the sphere and leaves it, if that is on the stretch, and else -1.
    float2 z;
    // How far inside the sphere it passes, in radii.
    float depth;
};

// What a ray has met, premultiplied and not yet in shadow.
struct CrispHit {
    float4 colour;
    float height;
    // The entries that can shade it: from the first of its list up to its own.
    int2 above;
};

// `stretch` holds the heights between which the ray is tried.
CrispCrossing crisp_umb_crossing(CrispTexture tex, CrispScatter scatter, CrispRay ray, int entry, float2 stretch) {
    CrispCrossing dome;
    dome.u = crisp_umb_umbrella(tex.own, entry);
    // Domes flatten faster than rims sink, so the depth order ends as the flat lookup's.
    dome.shape = crisp_pair(crisp_words(dome.u.record + 1).y).yx * float2(1.0, ray.taper) * (scatter.sizes.z * ray.taper / 255.0);
    float2 slope = crisp_umb_turn(dome.u, ray.slope);
    dome.base = (crisp_umb_local(dome.u, ray.ground + ray.slope * stretch.y) + slope * (dome.shape.x - stretch.y)) * (1.0 / CRISP_UMB_REACH);
    dome.lean = slope * (dome.shape.y * (1.0 / CRISP_UMB_REACH));
    float a = dot(dome.lean, dome.lean) + 1.0;
    float b = dot(dome.base, dome.lean);
    float square = b * b - a * (dot(dome.base, dome.base) - 1.0);
    dome.depth = 0.5 * square / a;
    float2 z = (sqrt(max(square, 0.0)) * float2(1.0, -1.0) - b) / a;
    float2 heights = dome.shape.x + z * dome.shape.y;
    float2 is_met = step(float2(0.0, 0.0), min(z, float2(square, square))) * step(heights, stretch.yy) * (1.0 - step(heights, stretch.xx));
    dome.z = (z + 1.0) * is_met - 1.0;
    return dome;
}

// The patch where the ray is at `z` of its dome. Its alpha is the share of the pixel that it hides.
float4 crisp_umb_dome(CrispScatter scatter, CrispRay ray, CrispCrossing dome, float z) {
    float2 at = dome.base + dome.lean * z;
    int4 paint = crisp_words(dome.u.record);
    CrispSector sector = crisp_umb_sector(scatter, dome.u, paint, at * CRISP_UMB_REACH, 0.0);
    if (!sector.is_inside) { return crisp_all(0.0); }
    float4 colour = crisp_umb_paint(paint, sector, ray.size);
    float density = length(dome.u.axis) * (1.0 / CRISP_UMB_REACH);
    float2 tilt = at * (dome.shape.y * density);
    float2 light = crisp_umb_turn(dome.u, scatter.light);
    float facing = dot(tilt, light) / max(sqrt(dot(light, light) * (dot(tilt, tilt) + z * z)), CRISP_TINY);
    float cover = step(0.5, colour.a);
    // A patch ends at its own outline, or where its dome turns away.
    if (ray.is_soft) { cover = colour.a * min(dome.depth / (ray.size * density), 1.0); }
    return float4(min(crisp_straight(colour) * (1.0 + CRISP_DOME_SHADING * facing), float3(1.0, 1.0, 1.0)), 1.0) * cover;
}

// A hit's colour, in the shadows of the umbrellas above it.
float4 crisp_umb_shadowed(CrispTexture tex, CrispScatter scatter, CrispRay ray, CrispHit hit) {
    float2 uv = ray.ground + ray.slope * hit.height;
    int next = hit.above.x * int(hit.above.x != hit.above.y);
    float light = 1.0;
    [loop] for (int i = 0; i < 255; i++) {
        // Pass those whose shadows cannot reach it.
        CrispUmbrella u;
        float2 p = uv;
        bool is_near = false;
        [loop] for (int j = 0; j < 255; j++) {
            if (next == 0) { break; }
            u = crisp_umb_umbrella(tex.own, next);
            next = u.next * int(u.next != hit.above.y);
            p = crisp_umb_local(u, uv);
            float2 shaded = p + crisp_umb_turn(u, scatter.light);
            is_near = dot(shaded, shaded) <= CRISP_UMB_REACH * CRISP_UMB_REACH;
            if (is_near || next == 0) { break; }
        }
        if (is_near) { light = min(light, crisp_umb_light(scatter, u, crisp_words(u.record), p, ray.size, 0.0)); }
        if (next == 0 || light <= 1.002 - scatter.shadow) { break; }
    }
    return hit.colour * float4(light, light, light, 1.0);
}

// One ray, a cell at a time from the top down. It keeps the highest patch that stops it, and the
// rims that it grazes above that.
float4 crisp_umb_ray(CrispTexture tex, CrispScatter scatter, CrispRay ray) {
    float side = tex.own.x;
    float cells_per_height = (abs(ray.slope.x) + abs(ray.slope.y)) * side;
    // Its two ends can add three cells.
    float top = min((ray.taper + ray.taper * ray.taper) * scatter.sizes.z, float(CRISP_RAY_CELLS - 3) / max(cells_per_height, 0.000001));
    float2 cell = floor((ray.ground + ray.slope * top) * side);
    CrispHit solid;
    solid.colour = crisp_umb_ground(tex, ray.ground, ray.size);
    solid.height = 0.0;
    solid.above = int2(crisp_umb_list(tex.own, ray.ground), 0);
    CrispHit rims = solid;
    rims.colour = crisp_all(0.0);

    int list = 0;
    int next = 0;
    int cells = 0;
    float bottom = top;
    // Where the ray may still meet the last dome from inside, if its patch was clear on the way in.
    float inside = -1.0;
    CrispCrossing dome;
    [loop] for (int i = 0; i < 1024; i++) {
        // Find the next dome that it crosses, so that neighbouring pixels paint theirs together.
        float z = inside;
        inside = -1.0;
        [loop] for (int j = 0; j < 1024; j++) {
            if (z >= 0.0) { break; }
            if (next == 0) {
                if (solid.height > 0.0 || bottom <= 0.0 || cells >= CRISP_RAY_CELLS) { break; }
                float2 exits = float2(-1.0, -1.0);
                if (ray.slope.x != 0.0) { exits.x = ((cell.x + float(ray.slope.x < 0.0)) / side - ray.ground.x) / ray.slope.x; }
                if (ray.slope.y != 0.0) { exits.y = ((cell.y + float(ray.slope.y < 0.0)) / side - ray.ground.y) / ray.slope.y; }
                top = bottom;
                bottom = max(max(exits.x, exits.y), 0.0);
                list = crisp_umb_list(tex.own, frac((cell + 0.5) / side));
                next = list;
                cells += 1;
                if (exits.y > exits.x) { cell.y -= sign(ray.slope.y); } else { cell.x -= sign(ray.slope.x); }
            }
            if (next != 0) {
                dome = crisp_umb_crossing(tex, scatter, ray, next, float2(max(bottom, solid.height), top));
                next = dome.u.next;
                z = max(dome.z.x, dome.z.y);
                if (dome.z.x >= 0.0) { inside = dome.z.y; }
            }
            if (z >= 0.0) { break; }
        }
        if (z < 0.0) { break; }
        CrispHit hit;
        hit.colour = crisp_umb_dome(scatter, ray, dome, z);
        hit.height = dome.shape.x + z * dome.shape.y;
        hit.above = int2(list, dome.u.entry);
        if (hit.colour.a >= CRISP_SOLID) {
            hit.colour /= hit.colour.a;
            solid = hit;
            inside = -1.0;
            if (rims.height < hit.height) { rims.colour = crisp_all(0.0); }
        } else if (hit.colour.a > 1.0 - CRISP_SOLID && (rims.colour.a == 0.0 || hit.height > rims.height)) {
            hit.colour += rims.colour * (1.0 - hit.colour.a);
            rims = hit;
        } else {
            rims.colour += hit.colour * (float(rims.colour.a > 0.0) - rims.colour.a);
        }
    }

    float4 colour = crisp_all(0.0);
    CrispHit layer = solid;
    [loop] for (int i = 0; i < 2; i++) {
        colour = crisp_decode(tex, crisp_umb_shadowed(tex, scatter, ray, layer)) + colour * (1.0 - layer.colour.a);
        layer = rims;
        if (i == 1 || rims.colour.a == 0.0) { break; }
    }
    return colour;
}

// How far `uv` moves toward the eye for each unit of height, for crisp_relief. The position and
// the direction to the eye are in any one space.
float2 crisp_slope(float2 uv, float3 position, float3 to_eye) {
    float3 px = ddx(position);
    float3 py = ddy(position);
    float2 dx = ddx(uv);
    float2 dy = ddy(uv);
    float3 normal = cross(px, py);
    float2 drift = (dx * dot(cross(py, normal), to_eye) + dy * dot(cross(normal, px), to_eye)) / dot(normal, normal);
    float unit = sqrt(length(normal) / max(abs(crisp_cross(dx, dy)), CRISP_TINY));
    return drift * unit / max(abs(dot(normalize(normal), to_eye)), 0.000001);
}

// A .umb with its patches standing out of the surface, by `rays` rays (1 to 4) for this pixel.
// With 0 it takes one ray, and filters the patches' outlines, which is the best for its cost.
// It tapers to crisp_sample with distance, and is crisp_sample for the other formats.
float4 crisp_relief(int id, float2 uv, float2 slope, int rays) {
    float2 dx = ddx(uv);
    float2 dy = ddy(uv);
    CrispTexture tex = crisp_as_baked(id);
    CrispScatter scatter = crisp_umb_scatter(tex);
    CrispRay ray;
    ray.slope = slope;
    ray.size = sqrt(abs(crisp_cross(dx, dy)));
    ray.is_soft = rays == 0;
    // Relief is flat where an umbrella's radius is 6 pixels, and full at 16.
    ray.taper = 0.0;
    if (tex.kind == CRISP_UMB && scatter.sizes.z > 0.0) { ray.taper = clamp((scatter.sizes.w / max(ray.size, CRISP_TINY) - 6.0) / 10.0, 0.0, 1.0); }
    float share = min(4.0 * ray.taper, 1.0);
    float4 sum = crisp_all(0.0);
    if (share < 1.0) { sum = crisp_pixel(tex, uv, dx, dy) * (1.0 - share); }
    if (share > 0.0) {
        int count = clamp(rays, 1, 4);
        float2 offset = float2(-0.125, -0.375) * float(rays > 1);
        [loop] for (int i = 1; i <= 4; i++) {
            ray.ground = crisp_fold(uv + dx * offset.x + dy * offset.y, int2(CRISP_REPEAT, CRISP_REPEAT));
            sum += crisp_umb_ray(tex, scatter, ray) * (share / float(count));
            offset = float2(-offset.y, offset.x);
            if (i >= count) { break; }
        }
    }
    return sum;
}
