// Written by crisptex from the sources in formats/shaders.
// WGSL. The data is not filterable; the sampler is linear. Move the bindings where you need them.
@group(0) @binding(0) var crisp_data: texture_2d<f32>;
@group(0) @binding(1) var crisp_sheet: texture_2d<f32>;
@group(0) @binding(2) var crisp_sampler: sampler;

fn crisp_load(texel: vec2i) -> vec4f {
    return textureLoad(crisp_data, texel, 0);
}

fn crisp_filter(uv: vec2f) -> vec4f {
    return textureSampleLevel(crisp_sheet, crisp_sampler, uv, 0.0);
}

fn crisp_sizes() -> vec4f {
    return vec4f(vec2f(textureDimensions(crisp_data)), vec2f(textureDimensions(crisp_sheet)));
}

// Added to 30 bits, this gives a normal float: no loader or GPU can take it for a NaN or flush
// it to zero. It leaves the low 29 bits as they are.
const CRISP_WORD_BIAS = 536870912;
// The bits in each half of a pair, and its largest value.
const CRISP_PAIR_BITS = 15;
const CRISP_PAIR_MAX = 32767;
// What stands for zero in a signed pair, and also its largest magnitude.
const CRISP_PAIR_ZERO: f32 = 16383.0;
// The texels in a texture's header.
const CRISP_HEADER_TEXELS = 6;
// Where the wrapping along v and the format lie in a header's modes. Each has two bits.
const CRISP_WRAP_V_SHIFT = 2;
const CRISP_KIND_SHIFT = 4;
// The texture holds colour, and not data.
const CRISP_IS_SRGB = 64;
// Its cells are padded for the narrow box, and a pixel may take several.
const CRISP_IS_EXACT = 128;
// The ways of wrapping.
const CRISP_CLAMP = 0;
const CRISP_REPEAT = 1;
const CRISP_MIRROR = 2;
// The formats.
const CRISP_FBT = 0;
const CRISP_SILMAP = 1;
const CRISP_UMB = 2;
// The most boxes that one footprint takes.
const CRISP_MOST_BOXES: f32 = 8.0;
// A footprint this little longer than a whole number of boxes does not take another.
const CRISP_BOX_SLACK: f32 = 0.1;
// The widest box that a cell holds, in texels of the far raster. With fewer texels to a pixel,
// the raster would be no sharper than a bitmap.
const CRISP_WIDE_BOX: f32 = 1.5;
// The widest box in an exact export, and in the patches of a .umb.
const CRISP_NARROW_BOX: f32 = 0.75;
// A cell's padding, as a share of its widest box: half, and a little for rounding.
const CRISP_PADDING: f32 = 0.51;
// A crowded cell is split this many ways along each axis, at most this many times.
const CRISP_SPLIT = 4;
const CRISP_MOST_SPLITS = 3;
// A cell's colour counts in these steps. As a multiple of 255 it keeps data exact.
const CRISP_COLOUR_STEPS: f32 = 32640.0;
// Another edge of this run follows. A blank texel has no flags, so it ends every loop.
const CRISP_MORE_EDGES = 1;
// Another run follows.
const CRISP_MORE_RUNS = 2;
// The fill also starts or ends along the cell's left side, at the height of the edge's start.
const CRISP_HAS_STEP = 4;
// The edge runs up.
const CRISP_RISES = 8;
// The fill lies above the edge.
const CRISP_IS_FLOOR = 16;
// The run's fill is at the cell's top left.
const CRISP_STARTS_FULL = 32;
// The fill's index lies above an edge's flags.
const CRISP_FILL_SHIFT = 6;
// Added to the alpha of a flat fill that follows the tints.
const CRISP_TINTED_FILL: f32 = 2.0;
// The last channel of a flat fill in a region is this plus the region's number.
const CRISP_REGION_FILL: f32 = 4.0;
// The bits in a fill's share of a texel of the far raster.
const CRISP_SHARE_BITS = 6;
// Two tints that overlap add their product, times 1 plus this much of their sum. That follows
// the sRGB curve to about a level.
const CRISP_OVERLAP_BEND: f32 = 0.42;
// A header counts a far raster's planes in this unit, and its tints in ones.
const CRISP_PLANE_UNIT = 4;
// Which segments of a silhouette map's cell are boundaries.
const CRISP_NORTH = 1;
const CRISP_SOUTH = 2;
const CRISP_WEST = 4;
const CRISP_EAST = 8;
// No cell beside it has a boundary either, so a box that is centred in it takes one tap.
const CRISP_SMOOTH = 16;
// The bits in a cell's flags, and in a point of three bits each way.
const CRISP_CELL_FLAG_BITS = 5;
const CRISP_POINT_BITS = 6;
// A patch is drawn this far out, as a multiple of its outline.
const CRISP_UMB_REACH: f32 = 1.12;
// An umbrella's level of detail is stored as (log2 + the offset) × the steps, in half a pair.
const CRISP_LOD_OFFSET: f32 = 16.0;
const CRISP_LOD_STEPS: f32 = 512.0;
// Where that and its picture's last level lie, above the strength of its colouring.
const CRISP_LOD_SHIFT = 8;
const CRISP_LAST_LEVEL_SHIFT = 23;
// Its patch is a feature-based texture too.
const CRISP_IS_SHARP = 134217728;

// Reading the two pictures. An export writes their sizes in, and the header of a lone texture too.

fn crisp_fetch(address: i32) -> vec4f {
    var width: i32 = i32(crisp_sizes().x);
    return crisp_load(vec2i(address % width, address / width));
}

// A bilinear tap at a position in texels of the sheet.
fn crisp_tap(at: vec2f) -> vec4f {
    return crisp_filter(at / crisp_sizes().zw);
}

fn crisp_header(id: i32, part: i32) -> vec4f {
    return crisp_fetch(CRISP_HEADER_TEXELS * id + part);
}

// Packed numbers, wrapping and colour. formats/gpu.md describes the data.
//
// Loops test at their ends: a software GPU runs the body once more for a test at the start.

// Keeps a divisor from zero. It is a product because Godot rounds so small a literal to zero.
const CRISP_TINY: f32 = 0.000001 * 0.000001 * 0.000001;
// The last float below 1.
const CRISP_BELOW_ONE: f32 = 0.99999994;
// Half of the thinnest box: two steps of a float below 1.
const CRISP_LEAST_REACH: f32 = 0.00000012;

// What every format's header starts with.
struct CrispTexture {
    id: i32,
    kind: i32,
    // Along u and v.
    wrap: vec2i,
    is_srgb: bool,
    // The size of the far raster, and the address of its levels' records.
    texels: vec2f,
    levels: i32,
    // The widest box that the format itself takes, in texels of the far raster.
    widest: f32,
    // The format's first texel.
    own: vec4f,
    tint1: vec3f,
    tint2: vec3f,
    tint3: vec3f,
    // The tints that it has, and the planes of its far raster.
    tints: i32,
    planes: i32,
    // The address of its palette, or 0 if it has none.
    palette: i32,
    // 1 in a lookup of colour. In a probe it is 0, and a region is asked about by its number.
    shows: f32,
    probe: f32,
}

fn crisp_texture(id: i32) -> CrispTexture {
    var first: vec4f = crisp_header(id, 0);
    var modes: i32 = i32(first.w);
    var tex: CrispTexture;
    tex.id = id;
    tex.kind = (modes >> CRISP_KIND_SHIFT) & 3;
    tex.wrap = vec2i(modes & 3, (modes >> CRISP_WRAP_V_SHIFT) & 3);
    tex.is_srgb = (modes & CRISP_IS_SRGB) != 0;
    tex.texels = first.xy;
    tex.levels = i32(first.z);
    tex.own = crisp_header(id, 1);
    tex.widest = 1.0;
    if (tex.kind == CRISP_FBT && tex.own.w > 0.0) { tex.widest = CRISP_WIDE_BOX; }
    tex.tint1 = vec3f(0.0, 0.0, 0.0);
    tex.tint2 = tex.tint1;
    tex.tint3 = tex.tint1;
    tex.tints = 0;
    tex.planes = 0;
    tex.palette = i32(crisp_header(id, 3).x) * i32(tex.kind == CRISP_FBT);
    tex.shows = 1.0;
    tex.probe = 0.0;
    if ((modes & CRISP_IS_EXACT) != 0) { tex.widest = CRISP_NARROW_BOX; }
    return tex;
}

// A texel of packed integers. Each has the bias added, which leaves the bits below it alone.
fn crisp_words(address: i32) -> vec4i {
    var texel: vec4f = crisp_fetch(address);
    return vec4i(bitcast<i32>(texel.x), bitcast<i32>(texel.y), bitcast<i32>(texel.z), bitcast<i32>(texel.w));
}

fn crisp_int(word: i32) -> i32 {
    return word & (CRISP_WORD_BIAS - 1);
}

fn crisp_pair(word: i32) -> vec2f {
    return vec2f(f32(word & CRISP_PAIR_MAX), f32((word - CRISP_WORD_BIAS) >> CRISP_PAIR_BITS));
}

// 1 if a flag is set, and else 0.
fn crisp_flag(word: i32, flag: i32) -> f32 {
    return f32(word & flag) * (1.0 / f32(flag));
}

fn crisp_cross(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

fn crisp_all(value: f32) -> vec4f {
    return vec4f(value, value, value, value);
}

fn crisp_fold1(u: f32, mode: i32) -> f32 {
    var folded: f32 = u;
    if (mode == CRISP_REPEAT) { folded = fract(u); }
    if (mode == CRISP_MIRROR) { folded = abs(u - 2.0 * floor(0.5 * u + 0.5)); }
    return clamp(folded, 0.0, CRISP_BELOW_ONE);
}

fn crisp_fold(uv: vec2f, wrap: vec2i) -> vec2f {
    return vec2f(crisp_fold1(uv.x, wrap.x), crisp_fold1(uv.y, wrap.y));
}

// 1 along each axis that repeats, and else 0.
fn crisp_repeats(tex: CrispTexture) -> vec2f {
    return vec2f(f32(tex.wrap.x == CRISP_REPEAT), f32(tex.wrap.y == CRISP_REPEAT));
}

// The part of a box that is inside the texture, as its centre and half of its size.
fn crisp_cut(at: vec2f, reach: vec2f) -> vec4f {
    var before: vec2f = min(reach, at);
    var after: vec2f = min(reach, 1.0 - at);
    return vec4f(at + 0.5 * (after - before), 0.5 * (after + before));
}

// The colour of a lookup, no longer premultiplied.
fn crisp_straight(colour: vec4f) -> vec3f {
    return colour.rgb / max(colour.a, 0.000001);
}

// The same, sRGB-encoded, for a target that does not encode.
fn crisp_display(colour: vec4f) -> vec3f {
    var c: vec3f = max(crisp_straight(colour), vec3f(0.0, 0.0, 0.0));
    var curve: vec3f = 1.055 * pow(c, vec3f(0.41666667, 0.41666667, 0.41666667)) - 0.055;
    return mix(c * 12.92, curve, step(vec3f(0.0031308, 0.0031308, 0.0031308), c));
}

// A colour that is held as the number 0xrrggbb.
fn crisp_unpacked(number: f32) -> vec3f {
    var word: i32 = i32(number);
    return vec3f(f32(word >> 16), f32((word >> 8) & 255), f32(word & 255)) * (1.0 / 255.0);
}

// Decodes sRGB. The power of 2.4 is a square times a cubic in the root, which is within a thousandth.
fn crisp_linear(c: vec3f) -> vec3f {
    var x: vec3f = c + 0.055;
    var root: vec3f = sqrt(x);
    var curve: vec3f = x * x * (0.05090619 + root * (1.02525616 + root * (0.07430614 * root - 0.27113463)));
    return mix(c * (1.0 / 12.92), curve, step(vec3f(0.04045, 0.04045, 0.04045), c));
}

// Takes a stored colour to linear light, unless the texture holds data.
fn crisp_decode(tex: CrispTexture, stored: vec4f) -> vec4f {
    if (!tex.is_srgb) { return stored; }
    return vec4f(crisp_linear(clamp(crisp_straight(stored), vec3f(0.0, 0.0, 0.0), vec3f(1.0, 1.0, 1.0))) * stored.a, stored.a);
}

// Colours that are chosen at run time. Tints are sRGB-encoded, as the drawing mixes them so.

// A stored colour, from what it is with black tints and the share of each.
fn crisp_mixed(tex: CrispTexture, base: vec4f, weights: vec4f) -> vec4f {
    return vec4f(base.rgb + tex.tint1 * weights.r + tex.tint2 * weights.g + tex.tint3 * weights.b, base.a);
}

// What a tint adds to the far raster, from its plane.
fn crisp_response(tint: vec3f, plane: vec4f) -> vec3f {
    return plane.rgb * tint + plane.a * crisp_linear(tint);
}

// What two tints add where they overlap, for each unit in their plane.
fn crisp_overlap(first: vec3f, second: vec3f) -> vec3f {
    return first * second * (1.0 + CRISP_OVERLAP_BEND * (first + second));
}

// A tint from its place in a header, and from what a material has chosen.
fn crisp_chosen(baked: f32, chosen: vec4f) -> vec3f {
    return mix(crisp_unpacked(baked), chosen.rgb, chosen.a);
}

// Regions that take their colours from a palette. A region's number is its index plus 1.

// What a probe finds in a region: whether it is the one that is asked about, 1, and its number.
fn crisp_probed(tex: CrispTexture, region: f32) -> vec4f {
    return vec4f(f32(region == tex.probe), 1.0, region, 0.0);
}

// A stored colour under a palette's entry. The response is its colour when the region is black, and
// the share of the region's colour in it.
fn crisp_recoloured(baked: vec4f, response: vec4f, entry: vec4f) -> vec4f {
    return vec4f(mix(baked.rgb, response.rgb + entry.rgb * response.a, entry.a), baked.a);
}

// A flat fill's record has the baked colour in its low bytes, the response in the next, and their alphas above.
fn crisp_baked(record: vec4f) -> vec4f {
    return vec4f(record.xyz - 256.0 * floor(record.xyz * 0.00390625), floor(record.x / 65536.0)) * (1.0 / 255.0);
}

// The colour of a flat fill in a region, or what a probe finds there.
fn crisp_region_fill(tex: CrispTexture, record: vec4f) -> vec4f {
    var region: f32 = record.w - CRISP_REGION_FILL;
    if (tex.shows == 0.0) { return crisp_probed(tex, region); }
    var response: vec4f = crisp_baked(floor(record * 0.00390625));
    response.a = floor(record.y / 65536.0) * (1.0 / 255.0);
    return crisp_decode(tex, crisp_recoloured(crisp_baked(record), response, crisp_fetch(tex.palette + i32(region))));
}

// What a block adds to the far raster, where each of its columns and rows has a weight.
fn crisp_block(tex: CrispTexture, block: vec4f, across: vec4f, down: vec4f) -> vec4f {
    var rest: f32 = dot(across, crisp_all(1.0)) * dot(down, crisp_all(1.0));
    var sum: vec4f = crisp_all(0.0);
    for (var i: i32 = 0; i < 1024; i++) {
        var share: f32 = rest;
        var address: i32 = i32(block.x);
        if (f32(i) < block.z) {
            // Each channel is a row: four shares, and above them a part of the record's address.
            var entry: vec4i = crisp_words(i32(block.y) + i) - CRISP_WORD_BIAS;
            var first: vec4f = vec4f(f32(entry.x & 16777215), f32(entry.y & 16777215), f32(entry.z & 16777215), f32(entry.w & 16777215));
            var second: vec4f = floor(first * 0.015625);
            var third: vec4f = floor(second * 0.015625);
            var fourth: vec4f = floor(third * 0.015625);
            var rows: vec4f = (first - 64.0 * second) * across.x + (second - 64.0 * third) * across.y + (third - 64.0 * fourth) * across.z + fourth * across.w;
            share = dot(rows, down) * (1.0 / 63.0);
            address = (entry.x >> 24) | ((entry.y >> 24) << CRISP_SHARE_BITS) | ((entry.z >> 24) << 12) | ((entry.w >> 24) << 18);
        }
        if (address != 0 && share > 0.0) {
            var record: vec4f = crisp_fetch(address);
            sum += (crisp_region_fill(tex, record) - crisp_decode(tex, crisp_baked(record)) * tex.shows) * share;
        }
        rest -= share;
        if (f32(i) >= block.z) { break; }
    }
    return sum;
}

// The parts of four texels, from `start` on, that lie between `low` and `high`.
fn crisp_overlaps(start: f32, low: f32, high: f32) -> vec4f {
    var sides: vec4f = start + vec4f(0.0, 1.0, 2.0, 3.0);
    return max(min(sides + 1.0, crisp_all(high)) - max(sides, crisp_all(low)), crisp_all(0.0));
}

// What the palette adds to a level of the far raster, summed over a box in its texels.
fn crisp_blocks(tex: CrispTexture, first_block: i32, texels: vec2f, low: vec2f, high: vec2f) -> vec4f {
    var first: vec2f = floor(low);
    var at: vec2f = first;
    var sum: vec4f = crisp_all(0.0);
    for (var i: i32 = 0; i < 25; i++) {
        // The box may run on over a side that repeats, where the last block is cut short.
        var lap: vec2f = texels * floor((at + 0.5) / texels);
        var block: vec2f = floor((at - lap) * 0.25);
        var start: vec2f = lap + 4.0 * block;
        var end: vec2f = min(min(start + 4.0, lap + texels), high);
        var own: vec4f = crisp_fetch(first_block + i32(block.y * ceil(texels.x * 0.25) + block.x));
        sum += crisp_block(tex, own, crisp_overlaps(start.x, low.x, end.x), crisp_overlaps(start.y, low.y, end.y));
        at.x = end.x;
        if (at.x >= high.x) { at = vec2f(first.x, end.y); }
        if (at.y >= high.y) { break; }
    }
    return sum;
}

// The far raster. Its levels have no borders: no tap lies outside the centres of their texels.

// Keeps rounding from adding a row of taps, in texels.
const CRISP_TAP_SLACK: f32 = 0.001;

// Pixel art over a box no wider than a square. One tap weighs the squares that it overlaps.
fn crisp_squares(tex: CrispTexture, box: vec4f) -> vec4f {
    var side: vec2f = floor(box.xy * tex.texels + 0.5);
    var beyond: vec2f = clamp(0.5 * (box.xy * tex.texels - side) / (box.zw * tex.texels), vec2f(-0.5, -0.5), vec2f(0.5, 0.5));
    var tap: vec2f = crisp_pair(crisp_words(tex.levels).x) + clamp(side + beyond, vec2f(0.5, 0.5), tex.texels - 0.5);
    var colour: vec4f = crisp_tap(tap);
    if (tex.tints > 0) { colour += vec4f(crisp_response(tex.tint1, crisp_tap(vec2f(tap.x, tap.y + tex.texels.y))), 0.0); }
    if (tex.tints > 1) { colour += vec4f(crisp_response(tex.tint2, crisp_tap(vec2f(tap.x, tap.y + 2.0 * tex.texels.y))), 0.0); }
    if (tex.tints > 2) { colour += vec4f(crisp_response(tex.tint3, crisp_tap(vec2f(tap.x, tap.y + 3.0 * tex.texels.y))), 0.0); }
    return colour;
}

// The mean of the level at `record` over a box. Each bilinear tap is placed so that it weighs two
// by two texels by their exact shares of the box.
fn crisp_raster(tex: CrispTexture, record: i32, uv: vec2f, size: vec2f) -> vec4f {
    var level: vec4i = crisp_words(record);
    var texels: vec2f = crisp_pair(level.y);
    var corner: vec2f = crisp_pair(level.x) + 0.5;
    // The box runs on over a side that repeats, and is cut at any other. At its largest it holds
    // the whole texture once.
    var repeats: vec2f = crisp_repeats(tex);
    var centre: vec2f = crisp_fold(uv, tex.wrap);
    var reach: vec2f = min(0.5 * max(size, 1.0 / tex.texels), 1.0 - 0.5 * repeats);
    var low: vec2f = max(centre - reach, -repeats) * texels + CRISP_TAP_SLACK;
    var high: vec2f = min(centre + reach, 1.0 + repeats) * texels - CRISP_TAP_SLACK;
    var first: vec2f = floor(low);
    var at: vec2f = first;
    var sum: vec4f = crisp_all(0.0);
    // The planes lie one under another: the base, one for each tint, and then their overlaps.
    var plane1: vec4f = sum;
    var plane2: vec4f = sum;
    var plane3: vec4f = sum;
    var overlaps: vec4f = sum;
    for (var i: i32 = 0; i < 64; i++) {
        var texel: vec2f = at - texels * floor((at + 0.5) / texels);
        // The last texel of a row or column has no partner.
        var paired: vec2f = min(texels - 1.0 - texel, vec2f(1.0, 1.0));
        var far: vec2f = clamp(high - at - 1.0, vec2f(0.0, 0.0), paired);
        var weight: vec2f = min(at + 1.0, high) - max(at, low) + far;
        var tap: vec2f = corner + texel + far / weight;
        var area: f32 = weight.x * weight.y;
        sum += crisp_tap(tap) * area;
        if (tex.tints > 0) { plane1 += crisp_tap(vec2f(tap.x, tap.y + texels.y)) * area; }
        if (tex.tints > 1) { plane2 += crisp_tap(vec2f(tap.x, tap.y + 2.0 * texels.y)) * area; }
        if (tex.tints > 2) { plane3 += crisp_tap(vec2f(tap.x, tap.y + 3.0 * texels.y)) * area; }
        if (tex.planes > tex.tints + 1) { overlaps += crisp_tap(vec2f(tap.x, tap.y + f32(tex.tints + 1) * texels.y)) * area; }
        at.x += 1.0 + paired.x;
        if (at.x >= high.x) { at = vec2f(first.x, at.y + 1.0 + paired.y); }
        if (at.y >= high.y) { break; }
    }
    var added: vec3f = crisp_response(tex.tint1, plane1);
    if (tex.tints > 1) { added += crisp_response(tex.tint2, plane2) + crisp_overlap(tex.tint1, tex.tint2) * overlaps.r; }
    if (tex.tints > 2) { added += crisp_response(tex.tint3, plane3) + crisp_overlap(tex.tint1, tex.tint3) * overlaps.g + crisp_overlap(tex.tint2, tex.tint3) * overlaps.b; }
    sum += vec4f(added, 0.0);
    if (tex.palette > 0) { sum = sum * tex.shows + crisp_blocks(tex, crisp_int(level.z), texels, low, high); }
    return sum / ((high.x - low.x) * (high.y - low.y));
}

// Feature-based textures. The format's texel holds the cells across and down the texture, the
// address of the first cell, and the cells in a row.

// A fill with less than this share of a box cannot be seen.
const CRISP_LEAST_SHARE: f32 = 0.0002;

// What an edge adds to its fill's area in a box. The box has its centre in xy and half of its size
// in zw, in steps of the padded cell.
fn crisp_fbt_edge(edge: vec4i, box: vec4f) -> f32 {
    // Seen from the box's centre, and flipped if it rises, the curve is start + 2 lead t + bend t².
    // It runs right and down.
    var flip: f32 = 1.0 - 2.0 * crisp_flag(edge.w, CRISP_RISES);
    var start: vec2f = crisp_pair(edge.x) - box.xy;
    var stepped: f32 = crisp_flag(edge.w, CRISP_HAS_STEP) * 2.0 * box.z * (box.w - clamp(start.y, -box.w, box.w));
    start.y *= flip;
    var lead: vec2f = crisp_pair(edge.y);
    var extent: vec2f = crisp_pair(edge.z);
    var bend: vec2f = extent - 2.0 * lead;

    // Where it meets the box's left, right, top and bottom, in a form that holds for lines too.
    var gap: vec4f = max(vec4f(-box.z, box.z, -box.w, box.w) - start.xxyy, crisp_all(0.0));
    var root: vec4f = sqrt(max(lead.xxyy * lead.xxyy + bend.xxyy * gap, crisp_all(0.0)));
    var t: vec4f = min(gap / (lead.xxyy + root + CRISP_TINY), crisp_all(1.0));
    // Its y at the left and right, and its x at the top and bottom.
    var other: vec4f = start.yyxx + t * (2.0 * lead.yyxx + t * bend.yyxx);
    var rows: vec2f = clamp(vec2f(start.y, start.y + extent.y), -box.ww, box.ww);
    var ys: vec2f = clamp(other.xy, rows.xx, rows.yy);
    var xs: vec2f = clamp(other.zw, -box.zz, box.zz);
    var dt: f32 = max(min(t.y, t.w) - max(t.x, t.z), 0.0);

    // Right of it lie the rows in which it is left of the box, and the chord's trapezoid less the bulge.
    var right: f32 = 2.0 * box.z * (ys.x - rows.x) + (box.z - 0.5 * (xs.x + xs.y)) * (ys.y - ys.x);
    right -= crisp_cross(lead, bend) * dt * dt * dt * 0.33333333;
    return (stepped - flip * right) * (1.0 - 2.0 * crisp_flag(edge.w, CRISP_IS_FLOOR));
}

// A lattice's colour over a box: one tap, or four where the box spans several samples.
fn crisp_fbt_shade(tex: CrispTexture, map: vec4f, record: i32, box: vec4f) -> vec4f {
    var lattice: vec4i = crisp_words(record);
    var density: vec2f = vec2f(map.z, -map.w);
    var centre: vec2f = (box.xy - map.xy) * density;
    var reach: vec2f = clamp(box.zw * density - 0.5, vec2f(0.0, 0.0), 0.5 * box.zw * density);
    var taps: f32 = 1.0 + 3.0 * step(0.01, max(reach.x, reach.y));
    var corner: vec2f = vec2f(1.0, 1.0);
    var sum: vec4f = crisp_all(0.0);
    var region: i32 = crisp_int(lattice.w);
    if (tex.shows == 0.0) { return crisp_probed(tex, f32(region)) * f32(region != 0); }
    var entry: vec4f = crisp_all(0.0);
    if (region != 0) { entry = crisp_fetch(tex.palette + region); }
    for (var i: i32 = 1; i <= 4; i++) {
        var at: vec2f = clamp(centre + reach * corner, vec2f(0.0, 0.0), crisp_pair(lattice.y) - 1.0);
        var tap: vec2f = crisp_pair(lattice.x) + at + 0.5;
        var stored: vec4f = crisp_tap(tap);
        // Its weights lie under it.
        if (crisp_int(lattice.z) != 0) { stored = crisp_mixed(tex, stored, crisp_tap(vec2f(tap.x, tap.y + crisp_pair(lattice.y).y))); }
        // Its responses lie under it.
        if (entry.a > 0.0) { stored = crisp_recoloured(stored, crisp_tap(vec2f(tap.x, tap.y + crisp_pair(lattice.y).y)), entry); }
        sum += crisp_decode(tex, stored);
        corner = vec2f(-corner.y, corner.x);
        if (f32(i) >= taps) { break; }
    }
    return sum / taps;
}

// The exact mean over a box that is no wider than `tex.widest`.
fn crisp_fbt_box(tex: CrispTexture, box: vec4f) -> vec4f {
    var first_cell: i32 = i32(tex.own.z);
    var at: vec2f = min(box.xy, vec2f(CRISP_BELOW_ONE, CRISP_BELOW_ONE)) * tex.own.xy;
    var reach: vec2f = box.zw * tex.own.xy;
    var padding: vec2f = CRISP_PADDING * tex.widest * tex.own.xy / tex.texels;
    var cell: vec4i = crisp_words(first_cell + i32(floor(at.y) * tex.own.w + floor(at.x)));
    at = fract(at);
    // A crowded cell has children, for boxes that their padding holds.
    var widest: vec2f = padding * (0.5 / CRISP_PADDING);
    for (var depth: i32 = 0; depth < CRISP_MOST_SPLITS; depth++) {
        var inner: vec2f = reach * f32(CRISP_SPLIT);
        if (crisp_int(cell.w) == 0 || inner.x > widest.x || inner.y > widest.y) { break; }
        at *= f32(CRISP_SPLIT);
        reach = inner;
        cell = crisp_words(crisp_int(cell.w) + i32(f32(CRISP_SPLIT) * floor(at.y) + floor(at.x)));
        at = fract(at);
    }
    var steps: vec2f = f32(CRISP_PAIR_MAX) / (1.0 + 2.0 * padding);
    var local: vec4f = vec4f((at + padding) * steps, reach * steps);
    var per_area: f32 = 0.25 / (local.z * local.w);
    var own: vec4f = vec4f(crisp_pair(cell.x), crisp_pair(cell.y)) * (1.0 / CRISP_COLOUR_STEPS);
    var next: i32 = crisp_int(cell.z) >> 1;
    // The fill that takes what the runs leave, where that is not one fixed colour.
    var last_fill: i32 = 0;
    own *= tex.shows;
    if ((cell.z & 1) != 0) {
        last_fill = crisp_int(cell.x);
        own = crisp_all(0.0);
    }
    if (next == 0 && last_fill == 0) { return own; }

    // Each run of edges gives one fill's share of the box.
    var sum: vec4f = crisp_all(0.0);
    var rest: f32 = 1.0;
    for (var run: i32 = 0; run < 65536; run++) {
        var share: f32 = rest;
        var fill: i32 = last_fill;
        if (next == 0) {
            last_fill = 0;
        } else {
            var area: f32 = 0.0;
            var flags: i32 = 0;
            for (var i: i32 = 0; i < 1048576; i++) {
                var edge: vec4i = crisp_words(next);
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
            var colour: vec4f = crisp_fetch(first_cell - fill);
            if (colour.w >= 0.0 && colour.w < CRISP_REGION_FILL) { colour *= tex.shows; }
            if (colour.w >= CRISP_REGION_FILL) { colour = crisp_region_fill(tex, colour); }
            if (colour.w >= CRISP_TINTED_FILL) { colour = crisp_decode(tex, crisp_mixed(tex, vec4f(colour.rgb, colour.w - CRISP_TINTED_FILL), crisp_fetch(first_cell - fill + 1))); }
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
    centre: vec2f,
    xs: vec4f,
    ys: vec4f,
    // Which segments are boundaries, or that none is near.
    flags: i32,
}

fn crisp_silmap_star(tex: CrispTexture, cell: vec2i) -> CrispStar {
    var index: i32 = (cell.y >> 1) * ((i32(tex.texels.x) + 1) >> 1) + (cell.x >> 1);
    if (tex.own.w > 0.0) { index = cell.y * i32(tex.texels.x) + cell.x; }
    var words: vec4i = crisp_words(i32(tex.own.z) + index);
    // Three rows of points, shifted so that the cell's own column is the second.
    var rows: vec4i = words;
    var flags: vec2i = words.xy;
    if ((cell.y & 1) != 0) {
        rows = words.yzww;
        flags = words.zw;
    }
    rows = vec4i(rows.x >> CRISP_CELL_FLAG_BITS, rows.y >> CRISP_CELL_FLAG_BITS, rows.z >> CRISP_CELL_FLAG_BITS, flags.x);
    if ((cell.x & 1) != 0) { rows = vec4i(rows.x >> CRISP_POINT_BITS, rows.y >> CRISP_POINT_BITS, rows.z >> CRISP_POINT_BITS, flags.y); }
    var star: CrispStar;
    star.centre = vec2f(f32((rows.y >> 6) & 7), f32((rows.y >> 9) & 7)) * 0.125;
    star.xs = vec4f(f32((rows.x >> 6) & 7), f32((rows.z >> 6) & 7), f32(rows.y & 7), f32((rows.y >> 12) & 7)) * 0.125;
    star.ys = vec4f(f32((rows.x >> 9) & 7), f32((rows.z >> 9) & 7), f32((rows.y >> 3) & 7), f32((rows.y >> 15) & 7)) * 0.125;
    star.flags = rows.w & (2 * CRISP_SMOOTH - 1);
    if (tex.own.w > 0.0) {
        star.centre = vec2f(f32((words.x >> 16) & 255), f32((words.y >> 16) & 255)) / 256.0;
        star.xs = vec4f(f32(words.x & 255), f32(words.y & 255), f32(words.z & 255), f32(words.w & 255)) / 256.0;
        star.ys = vec4f(f32((words.x >> 8) & 255), f32((words.y >> 8) & 255), f32((words.z >> 8) & 255), f32((words.w >> 8) & 255)) / 256.0;
        star.flags = (words.z >> 16) & (2 * CRISP_SMOOTH - 1);
    }
    star.xs += vec4f(0.0, 0.0, -1.0, 1.0);
    star.ys += vec4f(-1.0, 1.0, 0.0, 0.0);
    return star;
}

// The area of each quadrant in a box inside the cell. The corners `low` and `high` are measured
// from `at`, so that a tiny box keeps its digits.
fn crisp_silmap_areas(star: CrispStar, at: vec2f, low: vec2f, high: vec2f) -> vec4f {
    // The signed area right of each of the four segments.
    var centre: vec2f = star.centre - at;
    var size: vec2f = high - low;
    var start: f32 = clamp(centre.y, low.y, high.y);
    var ends: vec4f = clamp(star.ys - at.y, low.yyyy, high.yyyy);
    var slopes: vec4f = (star.xs - star.centre.x) / (star.ys - star.centre.y + 0.000001);
    var first: vec4f = high.x - centre.x - (start - centre.y) * slopes;
    var last: vec4f = high.x - centre.x - (ends - centre.y) * slopes;
    var wide: vec4f = max(first, last);
    var least: vec4f = clamp(min(first, last), crisp_all(0.0), size.xxxx);
    var most: vec4f = clamp(wide, crisp_all(0.0), size.xxxx);
    var filled: vec4f = min((wide - 0.5 * (least + most)) / (abs(first - last) + CRISP_TINY), crisp_all(1.0));
    var right: vec4f = (least + (most - least) * filled) * (ends - start);
    var above: f32 = size.x * (ends.z - low.y);
    return vec4f(above - right.z + right.x, right.w - right.x, size.x * size.y - above - right.y + right.z, right.y - right.w);
}

// The sum of colour times area over a cell's quadrants. `corner` is its first corner in the sheet.
fn crisp_silmap_shade(tex: CrispTexture, corner: vec2f, walls: i32, quadrants: vec4f, at: vec2f) -> vec4f {
    // Whether the top, bottom, left and right sides join their corners.
    var open: vec4f = 1.0 - vec4f(crisp_flag(walls, CRISP_NORTH), crisp_flag(walls, CRISP_SOUTH), crisp_flag(walls, CRISP_WEST), crisp_flag(walls, CRISP_EAST));
    // Quadrants that reach each other take one colour, unless a boundary ends in the cell.
    var is_shared: f32 = f32(open.x + open.y + open.z + open.w != 3.0);
    var least: f32 = 0.0001 * (quadrants.x + quadrants.y + quadrants.z + quadrants.w);
    var areas: vec4f = quadrants;
    var sum: vec4f = crisp_all(0.0);
    for (var i: i32 = 0; i < 4; i++) {
        var own: vec2f = vec2f(0.0, f32(max(areas.z, areas.w) > max(areas.x, areas.y)));
        own.x = mix(f32(areas.y > areas.x), f32(areas.w > areas.z), own.y);
        // Whether it reaches the corner beside it, the one above or below, and the far one.
        var reach: vec2f = mix(open.xz, open.yw, own.yx);
        var far: f32 = min(dot(reach, mix(open.wy, open.zx, own)), 1.0);
        var reached: vec4f = vec4f(1.0, vec3f(reach, far) * is_shared);
        reached = mix(reached, reached.yxwz, own.x);
        reached = mix(reached, reached.zwxy, own.y);

        // One, two or four corners are one tap. Three are a plane through an elbow and two ends,
        // held between the ends once past their diagonal.
        var is_plane: bool = reach.x + reach.y + far == 2.0;
        var tap: vec2f = mix(own, at, reach);
        if (is_plane) { tap = abs(own - 1.0 + reach.yx); }
        var colour: vec4f = crisp_tap(corner + tap);
        if (is_plane) {
            var along_x: vec4f = crisp_tap(corner + vec2f(1.0 - tap.x, tap.y));
            var along_y: vec4f = crisp_tap(corner + vec2f(tap.x, 1.0 - tap.y));
            var offset: vec2f = abs(at - tap);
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
fn crisp_silmap_box(tex: CrispTexture, box: vec4f) -> vec4f {
    var corners: vec2f = tex.own.xy + 0.5;
    var home: vec2f = min(floor(box.xy * tex.texels), tex.texels - 1.0);
    var at: vec2f = box.xy * tex.texels - home;
    var reach: vec2f = min(box.zw * tex.texels, vec2f(0.5, 0.5));
    // Toward the neighbour that the box runs into along each axis, if any.
    var spill: vec2f = step(1.0002 - at, reach) - step(at + 0.0002, reach);
    var offset: vec2f = vec2f(0.0, 0.0);
    var sum: vec4f = crisp_all(0.0);
    var area: f32 = 0.0;
    for (var i: i32 = 0; i < 4; i++) {
        var cell: vec2f = clamp(home + offset, vec2f(0.0, 0.0), tex.texels - 1.0);
        var star: CrispStar = crisp_silmap_star(tex, vec2i(cell));
        var is_whole: bool = i == 0 && star.flags == CRISP_SMOOTH;
        var low: vec2f = max(-reach, offset - at);
        var high: vec2f = min(reach, offset + 1.0 - at);
        var middle: vec2f = at - offset + 0.5 * (low + high) * f32(!is_whole);
        sum += crisp_silmap_shade(tex, corners + cell, star.flags, crisp_silmap_areas(star, at - offset, low, high), middle);
        area += (high.x - low.x) * (high.y - low.y);
        if (is_whole || (offset.x == spill.x && offset.y == spill.y)) { break; }
        if (offset.x == spill.x) { offset = vec2f(0.0, spill.y); } else { offset.x = spill.x; }
    }
    return clamp(sum / area, crisp_all(0.0), crisp_all(1.0));
}

// Umbrella textures. A level's record holds its cells across, their address, and the unit of its
// umbrellas' axes. The format's texel is the finest level's.

// What holds for the whole texture.
struct CrispScatter {
    // The way to the light, as long as a shadow, and how dark a shadow is.
    light: vec2f,
    shadow: f32,
    vertices: f32,
    // The units of radii and of places in pictures, the greatest height, and the mean radius.
    sizes: vec4f,
}

// An entry of a cell's list.
struct CrispUmbrella {
    centre: vec2f,
    axis: vec2f,
    record: i32,
    // Its own address, and that of the next entry or 0.
    entry: i32,
    next: i32,
}

// A point in an umbrella.
struct CrispSector {
    is_inside: bool,
    index: i32,
    // Its shares of the sector's two vertices.
    along: vec2f,
    // Where it lies in the picture.
    uv: vec2f,
}

fn crisp_umb_scatter(tex: CrispTexture) -> CrispScatter {
    var first: vec4f = crisp_header(tex.id, 2);
    var scatter: CrispScatter;
    scatter.light = first.xy;
    scatter.shadow = first.z;
    scatter.vertices = first.w;
    scatter.sizes = crisp_header(tex.id, 3);
    return scatter;
}

fn crisp_signed_pair(word: i32) -> vec2f {
    return crisp_pair(word) - CRISP_PAIR_ZERO;
}

// The address of the list at a point inside the texture, or 0.
fn crisp_umb_list(level: vec4f, uv: vec2f) -> i32 {
    var cell: i32 = i32(uv.y * level.x) * i32(level.x) + i32(uv.x * level.x);
    var lists: vec4i = crisp_words(i32(level.y) + (cell >> 2));
    if ((cell & 2) != 0) { lists = lists.zwzw; }
    if ((cell & 1) != 0) { lists.x = lists.y; }
    return crisp_int(lists.x);
}

fn crisp_umb_umbrella(level: vec4f, entry: i32) -> CrispUmbrella {
    var texel: vec4f = crisp_fetch(entry);
    var link: i32 = crisp_int(bitcast<i32>(texel.w));
    var u: CrispUmbrella;
    u.centre = texel.xy;
    u.axis = crisp_signed_pair(bitcast<i32>(texel.z)) * level.z;
    u.record = link >> 1;
    u.entry = entry;
    u.next = (entry + 1) * (link & 1);
    return u;
}

// A vector in the umbrella's own frame, where its radius is 1.
fn crisp_umb_turn(u: CrispUmbrella, v: vec2f) -> vec2f {
    return vec2f(dot(v, u.axis), crisp_cross(u.axis, v));
}

fn crisp_umb_local(u: CrispUmbrella, uv: vec2f) -> vec2f {
    return crisp_umb_turn(u, uv - u.centre - floor(uv - u.centre + 0.5));
}

// The angle of a vector from 0 to 1, by Abramowitz and Stegun's 4.4.47.
fn crisp_turns(v: vec2f) -> f32 {
    var size: vec2f = abs(v);
    var ratio: f32 = min(size.x, size.y) / (max(size.x, size.y) + CRISP_TINY);
    var square: f32 = ratio * ratio;
    var angle: f32 = ratio * (0.15913362 + square * (-0.05256880 + square * (0.02867033 + square * (-0.01354934 + square * 0.00331601))));
    if (size.y > size.x) { angle = 0.25 - angle; }
    if (v.x < 0.0) { angle = 0.5 - angle; }
    if (v.y < 0.0) { angle = 1.0 - angle; }
    return angle;
}

// `paint` is the umbrella's first texel: its outline, colours, picture, and tint with level of detail.
fn crisp_umb_sector(scatter: CrispScatter, u: CrispUmbrella, paint: vec4i, p: vec2f, growth: f32) -> CrispSector {
    var sector: CrispSector;
    sector.is_inside = false;
    sector.index = i32(min(crisp_turns(p) * scatter.vertices, scatter.vertices - 1.0));
    sector.along = vec2f(0.0, 0.0);
    sector.uv = vec2f(0.0, 0.0);
    if (growth == 0.0 && dot(p, p) > CRISP_UMB_REACH * CRISP_UMB_REACH) { return sector; }
    var width: f32 = 6.2831853 / scatter.vertices;
    var angle: f32 = f32(sector.index) * width - 3.14159265;
    var a: vec2f = -vec2f(cos(angle), sin(angle));
    var b: vec2f = a * cos(width) + vec2f(-a.y, a.x) * sin(width);
    var outline: vec4i = crisp_words(crisp_int(paint.x) + sector.index);
    var radii: vec2f = crisp_signed_pair(outline.x);
    var reach: f32 = CRISP_UMB_REACH;
    if (growth > 0.0) { radii += (crisp_signed_pair(crisp_words(crisp_int(crisp_words(u.record + 1).x) + sector.index).x) - radii) * growth; }
    if (crisp_int(paint.z) == 0) { reach = 1.0; }
    sector.along = vec2f(crisp_cross(p, b), crisp_cross(a, p)) / (radii * (scatter.sizes.x * sin(width)));
    sector.is_inside = sector.along.x + sector.along.y <= reach;
    sector.uv = (crisp_signed_pair(outline.w) + crisp_signed_pair(outline.y) * sector.along.x + crisp_signed_pair(outline.z) * sector.along.y) * scatter.sizes.y;
    return sector;
}

// Blends the two levels around `lod`, of a chain whose last level is `last`.
fn crisp_trilinear(levels: i32, last: f32, lod: f32, uv: vec2f) -> vec4f {
    var held: f32 = clamp(lod, 0.0, last);
    var sum: vec4f = crisp_all(0.0);
    for (var i: i32 = 0; i < 2; i++) {
        var level: vec4i = crisp_words(levels + i32(held) + i);
        sum += crisp_tap(crisp_pair(level.x) + uv * crisp_pair(level.y)) * abs(f32(1 - i) - fract(held));
        if (fract(held) == 0.0) { break; }
    }
    return sum;
}

// The logarithm of the picture's texels across the whole texture.
fn crisp_umb_lod(paint: vec4i) -> f32 {
    return f32((paint.w >> CRISP_LOD_SHIFT) & CRISP_PAIR_MAX) / CRISP_LOD_STEPS - CRISP_LOD_OFFSET;
}

// The patch's own colour. `width` is the filter's, in the texture.
fn crisp_umb_picture(paint: vec4i, uv: vec2f, width: f32) -> vec4f {
    var lod: f32 = log2(max(width, CRISP_TINY)) + crisp_umb_lod(paint);
    return crisp_trilinear(crisp_int(paint.z), f32((paint.w >> CRISP_LAST_LEVEL_SHIFT) & 15), lod, clamp(uv, vec2f(0.0, 0.0), vec2f(1.0, 1.0)));
}

// The same from the patch's feature-based texture. Its records lie before the picture's: where it
// is in the picture, the format's texel, and the far raster's size with the scale of a filter.
fn crisp_umb_exact(paint: vec4i, sizes: vec4f, uv: vec2f, width: f32) -> vec4f {
    var place: vec4f = crisp_fetch(crisp_int(paint.z) - 1);
    var tex: CrispTexture;
    tex.id = 0;
    tex.kind = CRISP_FBT;
    tex.wrap = vec2i(CRISP_CLAMP, CRISP_CLAMP);
    tex.is_srgb = false;
    tex.texels = sizes.xy;
    tex.levels = 0;
    tex.widest = CRISP_NARROW_BOX;
    tex.palette = 0;
    tex.shows = 1.0;
    tex.probe = 0.0;
    tex.tint1 = vec3f(0.0, 0.0, 0.0);
    tex.tint2 = tex.tint1;
    tex.tint3 = tex.tint1;
    tex.tints = 0;
    tex.planes = 0;
    tex.own = crisp_fetch(crisp_int(paint.z) - 2);
    // The box is cut at its sides, beyond which there is nothing.
    var at: vec2f = place.xy + uv * place.zw;
    var reach: vec2f = max(0.5 * width * sizes.zw, vec2f(0.0000005, 0.0000005));
    var ends: vec4f = clamp(vec4f(at - reach, at + reach), crisp_all(0.0), crisp_all(0.9999999));
    var inside: vec2f = 0.5 * (ends.zw - ends.xy);
    var box: vec4f = vec4f(ends.xy + inside, max(inside, vec2f(0.0000001, 0.0000001)));
    var share: vec2f = clamp(min(at, 1.0 - at) / (2.0 * reach) + 0.5, vec2f(0.0, 0.0), vec2f(1.0, 1.0));
    return crisp_fbt_box(tex, box) * (share.x * share.y);
}

fn crisp_bytes(word: i32) -> vec3f {
    return vec3f(f32(word & 255), f32((word >> 8) & 255), f32((word >> 16) & 255));
}

fn crisp_umb_paint(paint: vec4i, sector: CrispSector, size: f32) -> vec4f {
    var colours: vec4i = crisp_words(crisp_int(paint.y) + sector.index);
    var shares: vec3f = vec3f(1.0 - sector.along.x - sector.along.y, sector.along) / 255.0;
    var colour: vec3f = crisp_bytes(colours.x) * shares.x + crisp_bytes(colours.y) * shares.y + crisp_bytes(colours.z) * shares.z;
    if (crisp_int(paint.z) == 0) { return vec4f(colour, dot(crisp_bytes(colours.w), shares)); }
    var blurred: f32 = 1.0;
    var own: vec4f = crisp_all(0.0);
    if ((paint.w & CRISP_IS_SHARP) != 0) {
        // The filter's width in the picture's texels, and then in the share that ends the hand-over.
        var texels: f32 = size * exp2(crisp_umb_lod(paint));
        var sizes: vec4f = crisp_fetch(crisp_int(paint.z) - 3);
        blurred = clamp(4.0 * texels * max(sizes.x * sizes.z, sizes.y * sizes.w) / CRISP_NARROW_BOX - 3.0, 0.0, 1.0);
        if (blurred < 1.0) { own = crisp_umb_exact(paint, sizes, sector.uv, texels) * (1.0 - blurred); }
    }
    if (blurred > 0.0) { own += crisp_umb_picture(paint, sector.uv, 0.7 * size) * blurred; }
    var change: vec3f = (colour - 128.0 / 255.0) * (2.0 * f32(paint.w & 255) / 255.0 * own.a);
    return vec4f(clamp(own.rgb + change, vec3f(0.0, 0.0, 0.0), own.aaa), own.a);
}

// The share of the light that an umbrella lets through to the local point `p` under it.
fn crisp_umb_light(scatter: CrispScatter, u: CrispUmbrella, paint: vec4i, p: vec2f, size: f32, growth: f32) -> f32 {
    var sector: CrispSector = crisp_umb_sector(scatter, u, paint, p + crisp_umb_turn(u, scatter.light), growth);
    if (!sector.is_inside || crisp_int(paint.z) == 0) { return 1.0; }
    return 1.0 - scatter.shadow * crisp_umb_picture(paint, sector.uv, max(0.06 / length(u.axis), 0.7 * size)).a;
}

fn crisp_umb_ground(tex: CrispTexture, uv: vec2f, size: f32) -> vec4f {
    // Its levels, its longer side, and how often it repeats.
    var ground: vec4f = crisp_header(tex.id, 4);
    return crisp_trilinear(i32(ground.x), ceil(log2(ground.y) - 0.00001), log2(max(size * ground.y * ground.z, 1.0)), fract(uv * ground.z));
}

// One level's umbrellas from front to back, as far as the first that is opaque.
fn crisp_umb_level(tex: CrispTexture, level: vec4f, uv: vec2f, size: f32, growth: f32) -> vec4f {
    var scatter: CrispScatter = crisp_umb_scatter(tex);
    var next: i32 = crisp_umb_list(level, uv);
    var sum: vec4f = crisp_all(0.0);
    var light: f32 = 1.0;
    var is_done: bool = next == 0;
    for (var i: i32 = 0; i < 255; i++) {
        if (is_done) { break; }
        // Pass those that neither cover the point nor shade it, so that neighbouring pixels do
        // their costly steps together.
        var u: CrispUmbrella;
        var p: vec2f = uv;
        var is_near: bool = false;
        for (var j: i32 = 0; j < 255; j++) {
            u = crisp_umb_umbrella(level, next);
            next = u.next;
            p = crisp_umb_local(u, uv);
            var shaded: vec2f = p + crisp_umb_turn(u, scatter.light);
            is_near = growth > 0.0 || min(dot(p, p), dot(shaded, shaded)) <= CRISP_UMB_REACH * CRISP_UMB_REACH;
            if (is_near || next == 0) { break; }
        }
        if (is_near) {
            var paint: vec4i = crisp_words(u.record);
            var sector: CrispSector = crisp_umb_sector(scatter, u, paint, p, growth);
            if (sector.is_inside) {
                sum += crisp_umb_paint(paint, sector, size) * vec4f(light, light, light, 1.0) * (1.0 - sum.a);
                // A merged umbrella's colours already hold all that lies under it.
                is_done = sum.a > 0.998 || crisp_int(paint.z) == 0;
            }
            if (!is_done && light > 1.002 - scatter.shadow) { light = min(light, crisp_umb_light(scatter, u, paint, p, size, growth)); }
        }
        if (is_done || next == 0) { break; }
    }
    if (sum.a < 0.9999) { sum += crisp_umb_ground(tex, uv, size) * vec4f(light, light, light, 1.0) * (1.0 - sum.a); }
    return crisp_decode(tex, sum);
}

// The colour at a point inside the texture, filtered over `size`.
fn crisp_umb_box(tex: CrispTexture, uv: vec2f, size: f32) -> vec4f {
    // The address of the levels' records, their number, and whether they morph.
    var levels: vec4f = crisp_header(tex.id, 5);
    var lod: f32 = min(log2(max(4.0 * size * tex.own.x, 1.0)), levels.y - 1.0);
    var growth: f32 = fract(lod) * levels.z;
    var blend: f32 = fract(lod);
    if (growth > 0.0) { blend *= blend; }
    var sum: vec4f = crisp_all(0.0);
    for (var i: i32 = 0; i < 2; i++) {
        sum += crisp_umb_level(tex, crisp_fetch(i32(levels.x) + i32(lod) + i), uv, size, growth * f32(1 - i)) * abs(f32(1 - i) - blend);
        if (blend == 0.0) { break; }
    }
    return sum;
}

// From a pixel's footprint to boxes, and from boxes to the format or the far raster.

// The far raster fades in from this share of the width at which it takes over. Both are read in
// between, so the band is only as wide as it must be to hide the change.
const CRISP_FADE: f32 = 0.96;
// A level of the far raster serves a lone box up to this many texels wide, which takes 16 taps.
const CRISP_LONE_SPAN: f32 = 6.0;
// One of several boxes takes four.
const CRISP_SHARED_SPAN: f32 = 3.0;
// Each box of a silhouette map visits up to four cells, so it takes fewer, which lean this much more.
const CRISP_SILMAP_LEAN: f32 = 1.6;

// Equal upright boxes in a line, which together have a footprint's second moments.
struct CrispBoxes {
    count: f32,
    stride: vec2f,
    // In texels of the far raster.
    span: vec2f,
    // The footprint's longer axis over its shorter.
    elongation: f32,
    // The share of the colour that comes from the far raster.
    far: f32,
}

fn crisp_boxes(tex: CrispTexture, dx: vec2f, dy: vec2f) -> CrispBoxes {
    // The second moments form a symmetric matrix, whose eigenvalues are the axes' squared lengths.
    var a: vec2f = dx * tex.texels;
    var b: vec2f = dy * tex.texels;
    var spread: vec2f = a * a + b * b;
    var skew: vec2f = vec2f(0.5 * (spread.x - spread.y), a.x * a.y + b.x * b.y);
    var radius: f32 = length(skew);
    var major: f32 = 0.5 * (spread.x + spread.y) + radius;
    var minor: f32 = max(major - 2.0 * radius, 0.0);
    var axes: vec2f = sqrt(vec2f(major, minor));
    var boxes: CrispBoxes;
    boxes.elongation = axes.x / max(axes.y, CRISP_TINY);

    // One box is exact for an upright footprint of any shape. More are taken as it leans, and as it
    // outgrows the widest box, until each is about square.
    var upright: f32 = sqrt(spread.x * spread.y);
    var lean: f32 = sqrt((upright + abs(skew.y)) / max(upright - abs(skew.y), CRISP_TINY));
    if (tex.kind == CRISP_SILMAP) { lean /= CRISP_SILMAP_LEAN; }
    var wanted: f32 = max(lean - CRISP_BOX_SLACK, min(boxes.elongation - CRISP_BOX_SLACK, axes.x / tex.widest));
    // The far raster takes over at the widest box. At a slant boxes are many, so it does at half.
    var width: f32 = max(min(axes.x, 2.0 * axes.y), axes.x * (2.0 / CRISP_MOST_BOXES)) / tex.widest;
    if (tex.kind == CRISP_FBT && tex.own.w == 0.0) { width = max(axes.y, axes.x / CRISP_MOST_BOXES); }
    if (tex.widest == CRISP_NARROW_BOX) { width /= 3.0; }
    boxes.far = (width - CRISP_FADE) * (1.0 / (1.0 - CRISP_FADE));
    // An umbrella lookup is dear, and filters patches finer than its box, so it may stretch further.
    if (tex.kind == CRISP_UMB) { wanted = 0.5 * boxes.elongation; }
    boxes.count = clamp(ceil(wanted), 1.0, CRISP_MOST_BOXES);

    // Each box takes its part of the longer axis and all of the shorter.
    var cosine: f32 = clamp(skew.x / max(radius, CRISP_TINY), -1.0, 1.0);
    var axis: vec2f = vec2f(0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine);
    var part: vec2f = axis * (major / (boxes.count * boxes.count));
    boxes.stride = sqrt(part) / tex.texels;
    if (skew.y < 0.0) { boxes.stride.y = -boxes.stride.y; }
    boxes.span = sqrt(part + axis.yx * minor);
    if (tex.kind == CRISP_UMB) { boxes.far = 2.0 * max(boxes.span.x, boxes.span.y) - 1.0; }
    boxes.far = clamp(boxes.far, 0.0, 1.0);
    return boxes;
}

// The mean over a box that lies inside the texture.
fn crisp_inside(tex: CrispTexture, box: vec4f) -> vec4f {
    var colour: vec4f = crisp_all(0.0);
    if (tex.kind == CRISP_FBT && tex.own.w > 0.0) { colour = crisp_fbt_box(tex, box); }
    if (tex.kind == CRISP_FBT && tex.own.w == 0.0) { colour = crisp_squares(tex, box); }
    if (tex.kind == CRISP_SILMAP) { colour = crisp_silmap_box(tex, box); }
    return colour;
}

// The mean over a box that is small enough for the format itself.
fn crisp_near(tex: CrispTexture, uv: vec2f, size: vec2f) -> vec4f {
    var at: vec2f = crisp_fold(uv, tex.wrap);
    var sum: vec4f = crisp_all(0.0);
    if (tex.kind == CRISP_UMB) { return crisp_umb_box(tex, at, max(size.x, size.y)); }
    // A box that crosses a repeating side is in two pieces, or in four at a corner. So the cells
    // need not know how the texture will be wrapped.
    var reach: vec2f = clamp(0.5 * size, vec2f(CRISP_LEAST_REACH, CRISP_LEAST_REACH), vec2f(0.5, 0.5));
    var inner: vec2f = reach - CRISP_LEAST_REACH;
    var seam: vec2f = crisp_repeats(tex) * (step(1.0 - at, inner) - step(at + CRISP_LEAST_REACH, inner));
    var shift: vec2f = vec2f(0.0, 0.0);
    var area: f32 = 0.0;
    for (var i: i32 = 0; i < 4; i++) {
        var box: vec4f = crisp_cut(at - shift, reach);
        sum += crisp_inside(tex, box) * (box.z * box.w);
        area += box.z * box.w;
        if (shift.x == seam.x && shift.y == seam.y) { break; }
        if (shift.x == seam.x) { shift = vec2f(0.0, seam.y); } else { shift.x = seam.x; }
    }
    sum /= area;
    return sum;
}

// The sum over all the boxes, from the format. `first` is the centre of the first.
fn crisp_near_boxes(tex: CrispTexture, boxes: CrispBoxes, first: vec2f) -> vec4f {
    var size: vec2f = boxes.span / tex.texels;
    var sum: vec4f = crisp_all(0.0);
    // A box is cut in parts if it is too wide for a cell of an exact export, or for a sparse scatter.
    var parts: vec2f = vec2f(1.0, 1.0);
    if (tex.widest == CRISP_NARROW_BOX) { parts = clamp(ceil(boxes.span / CRISP_NARROW_BOX), parts, vec2f(3.0, 3.0)); }
    if (tex.kind == CRISP_UMB) { parts = clamp(ceil(boxes.span * tex.own.w), parts, tex.own.ww); }
    var part: vec2f = size / parts;
    // The part across, the part down, and the box.
    var at: vec3f = vec3f(0.0, 0.0, 0.0);
    for (var i: i32 = 0; i < 72; i++) {
        sum += crisp_near(tex, first + boxes.stride * at.z + part * (at.xy + 0.5 - 0.5 * parts), part);
        at.x += 1.0;
        if (at.x >= parts.x) { at = vec3f(0.0, at.y + 1.0, at.z); }
        if (at.y >= parts.y) { at = vec3f(0.0, 0.0, at.z + 1.0); }
        if (at.z >= boxes.count) { break; }
    }
    sum /= parts.x * parts.y;
    return sum;
}

// The same from the far raster, at the finest level that serves. The next fades in over the last
// quarter of its range.
fn crisp_far_boxes(tex: CrispTexture, boxes: CrispBoxes, first: vec2f) -> vec4f {
    var held: vec2f = min(boxes.span, tex.texels);
    var most: f32 = clamp(CRISP_LONE_SPAN + CRISP_SHARED_SPAN * (1.0 - boxes.elongation), CRISP_SHARED_SPAN, CRISP_LONE_SPAN);
    var lod: f32 = log2(max(held.x, held.y) / most);
    var level: f32 = max(ceil(lod), 0.0);
    var coarser: f32 = max(4.0 * (lod - level) + 1.0, 0.0);
    var sum: vec4f = crisp_all(0.0);
    for (var i: i32 = 0; i < 2 * i32(CRISP_MOST_BOXES); i++) {
        var is_coarser: f32 = f32(f32(i) >= boxes.count);
        var centre: vec2f = first + boxes.stride * (f32(i) - boxes.count * is_coarser);
        sum += crisp_raster(tex, tex.levels + i32(level + is_coarser), centre, boxes.span / tex.texels) * abs(1.0 - is_coarser - coarser);
        if (f32(i + 1) >= boxes.count * (1.0 + f32(coarser > 0.0))) { break; }
    }
    return sum;
}

// The mean over a pixel.
fn crisp_mean(tex: CrispTexture, uv: vec2f, dx: vec2f, dy: vec2f) -> vec4f {
    var boxes: CrispBoxes = crisp_boxes(tex, dx, dy);
    var first: vec2f = uv - boxes.stride * (0.5 * (boxes.count - 1.0));
    var sum: vec4f = crisp_all(0.0);
    if (boxes.far < 1.0) { sum = crisp_near_boxes(tex, boxes, first) * (1.0 - boxes.far); }
    if (boxes.far > 0.0) { sum += crisp_far_boxes(tex, boxes, first) * boxes.far; }
    return sum / boxes.count;
}

// The line along regions' borders.

// The mean over a pixel, under that line. Finding it takes two probes: one for the region at the
// pixel's centre, and one for that region's share of a box around it. One loop makes all three
// lookups, so that their code is there only once.
fn crisp_pixel(tex: CrispTexture, uv: vec2f, dx: vec2f, dy: vec2f) -> vec4f {
    var border: vec4f = crisp_all(0.0);
    if (tex.palette > 0) { border = crisp_fetch(tex.palette); }
    var asked: CrispTexture = tex;
    var pixels: f32 = 1.0;
    var colour: vec4f = crisp_all(0.0);
    var found: vec4f = crisp_all(0.0);
    for (var turn: i32 = 0; turn < 3; turn++) {
        found = crisp_mean(asked, uv, dx * pixels, dy * pixels);
        if (!(border.z > 0.0)) { return found; }
        if (turn == 2) { break; }
        if (turn == 0) { colour = found; }
        asked.shows = 0.0;
        asked.probe = step(0.5, found.y) * floor(found.z / max(found.y, 0.5) + 0.5);
        pixels = f32(turn) * (border.z + 1.0);
    }
    var others: f32 = 1.0 - found.x;
    if (asked.probe == 0.0) { others = found.y; }
    // A straight border that reaches so far into the box has a line that reaches as far into the pixel.
    var covered: f32 = clamp(others * pixels, 0.0, min(border.z, 1.0)) * border.y;
    return mix(colour, vec4f(crisp_linear(crisp_unpacked(border.x)), 1.0), covered);
}

// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.

fn crisp_with_tints(id: i32, tint1: vec4f, tint2: vec4f, tint3: vec4f) -> CrispTexture {
    var tex: CrispTexture = crisp_texture(id);
    var baked: vec4f = crisp_header(id, 2) * f32(tex.kind == CRISP_FBT);
    tex.tint1 = crisp_chosen(baked.x, tint1);
    tex.tint2 = crisp_chosen(baked.y, tint2);
    tex.tint3 = crisp_chosen(baked.z, tint3);
    tex.tints = i32(baked.w) & (CRISP_PLANE_UNIT - 1);
    tex.planes = i32(baked.w / f32(CRISP_PLANE_UNIT));
    return tex;
}

fn crisp_as_baked(id: i32) -> CrispTexture {
    return crisp_with_tints(id, crisp_all(0.0), crisp_all(0.0), crisp_all(0.0));
}

// Whether a texture holds colour, and not data.
fn crisp_is_colour(id: i32) -> bool {
    return crisp_texture(id).is_srgb;
}

// The colour at a point, with no anti-aliasing.
fn crisp_point(id: i32, uv: vec2f) -> vec4f {
    return crisp_near(crisp_as_baked(id), uv, vec2f(0.0, 0.0));
}

// The mean over a pixel, given how `uv` changes across it.
fn crisp_sample_grad(id: i32, uv: vec2f, dx: vec2f, dy: vec2f) -> vec4f {
    return crisp_pixel(crisp_as_baked(id), uv, dx, dy);
}

// As crisp_sample_grad, with what a material may choose. `wrap` is along u and v: 0 clamps,
// 1 repeats, 2 mirrors, and -1 is as baked. The tints are those of crisp_sample_tinted.
fn crisp_sample_material(id: i32, uv: vec2f, dx: vec2f, dy: vec2f, wrap: vec2i, tint1: vec4f, tint2: vec4f, tint3: vec4f) -> vec4f {
    var tex: CrispTexture = crisp_with_tints(id, tint1, tint2, tint3);
    if (wrap.x >= 0) { tex.wrap.x = wrap.x; }
    if (wrap.y >= 0) { tex.wrap.y = wrap.y; }
    return crisp_pixel(tex, uv, dx, dy);
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
fn crisp_sample(id: i32, uv: vec2f) -> vec4f {
    return crisp_sample_grad(id, uv, dpdx(uv), dpdy(uv));
}

// The same, with colours for the texture's tints in the order of its index. They are sRGB-encoded.
// One with an alpha of 0 stays as baked, and one with 1 is replaced.
fn crisp_sample_tinted(id: i32, uv: vec2f, tint1: vec4f, tint2: vec4f, tint3: vec4f) -> vec4f {
    return crisp_pixel(crisp_with_tints(id, tint1, tint2, tint3), uv, dpdx(uv), dpdy(uv));
}

// Umbrellas as domes that stand out of the surface.

// The most cells that one ray crosses. A flatter ray starts lower.
const CRISP_RAY_CELLS = 24;
// How much a dome's slope changes its brightness.
const CRISP_DOME_SHADING: f32 = 0.55;
// A ray stops where a patch hides this much of the pixel.
const CRISP_SOLID: f32 = 0.99;

struct CrispRay {
    // Where it meets the ground, and how far it moves for each unit of height.
    ground: vec2f,
    slope: vec2f,
    // The pixel's width in the texture.
    size: f32,
    taper: f32,
    // Whether a patch's rim hides a share of the pixel, and not all of it or none.
    is_soft: bool,
}

// A ray in a dome's own frame, where it is base + lean z and the dome is the unit sphere.
struct CrispCrossing {
    u: CrispUmbrella,
    base: vec2f,
    lean: vec2f,
    // The heights of the dome's rim, and of its top above that.
    shape: vec2f,
    // Where the ray enters the sphere and leaves it, if that is on the stretch, and else -1.
    z: vec2f,
    // How far inside the sphere it passes, in radii.
    depth: f32,
}

// What a ray has met, premultiplied and not yet in shadow.
struct CrispHit {
    colour: vec4f,
    height: f32,
    // The entries that can shade it: from the first of its list up to its own.
    above: vec2i,
}

// `stretch` holds the heights between which the ray is tried.
fn crisp_umb_crossing(tex: CrispTexture, scatter: CrispScatter, ray: CrispRay, entry: i32, stretch: vec2f) -> CrispCrossing {
    var dome: CrispCrossing;
    dome.u = crisp_umb_umbrella(tex.own, entry);
    // Domes flatten faster than rims sink, so the depth order ends as the flat lookup's.
    dome.shape = crisp_pair(crisp_words(dome.u.record + 1).y).yx * vec2f(1.0, ray.taper) * (scatter.sizes.z * ray.taper / 255.0);
    var slope: vec2f = crisp_umb_turn(dome.u, ray.slope);
    dome.base = (crisp_umb_local(dome.u, ray.ground + ray.slope * stretch.y) + slope * (dome.shape.x - stretch.y)) * (1.0 / CRISP_UMB_REACH);
    dome.lean = slope * (dome.shape.y * (1.0 / CRISP_UMB_REACH));
    var a: f32 = dot(dome.lean, dome.lean) + 1.0;
    var b: f32 = dot(dome.base, dome.lean);
    var square: f32 = b * b - a * (dot(dome.base, dome.base) - 1.0);
    dome.depth = 0.5 * square / a;
    var z: vec2f = (sqrt(max(square, 0.0)) * vec2f(1.0, -1.0) - b) / a;
    var heights: vec2f = dome.shape.x + z * dome.shape.y;
    var is_met: vec2f = step(vec2f(0.0, 0.0), min(z, vec2f(square, square))) * step(heights, stretch.yy) * (1.0 - step(heights, stretch.xx));
    dome.z = (z + 1.0) * is_met - 1.0;
    return dome;
}

// The patch where the ray is at `z` of its dome. Its alpha is the share of the pixel that it hides.
fn crisp_umb_dome(scatter: CrispScatter, ray: CrispRay, dome: CrispCrossing, z: f32) -> vec4f {
    var at: vec2f = dome.base + dome.lean * z;
    var paint: vec4i = crisp_words(dome.u.record);
    var sector: CrispSector = crisp_umb_sector(scatter, dome.u, paint, at * CRISP_UMB_REACH, 0.0);
    if (!sector.is_inside) { return crisp_all(0.0); }
    var colour: vec4f = crisp_umb_paint(paint, sector, ray.size);
    var density: f32 = length(dome.u.axis) * (1.0 / CRISP_UMB_REACH);
    var tilt: vec2f = at * (dome.shape.y * density);
    var light: vec2f = crisp_umb_turn(dome.u, scatter.light);
    var facing: f32 = dot(tilt, light) / max(sqrt(dot(light, light) * (dot(tilt, tilt) + z * z)), CRISP_TINY);
    var cover: f32 = step(0.5, colour.a);
    // A patch ends at its own outline, or where its dome turns away.
    if (ray.is_soft) { cover = colour.a * min(dome.depth / (ray.size * density), 1.0); }
    return vec4f(min(crisp_straight(colour) * (1.0 + CRISP_DOME_SHADING * facing), vec3f(1.0, 1.0, 1.0)), 1.0) * cover;
}

// A hit's colour, in the shadows of the umbrellas above it.
fn crisp_umb_shadowed(tex: CrispTexture, scatter: CrispScatter, ray: CrispRay, hit: CrispHit) -> vec4f {
    var uv: vec2f = ray.ground + ray.slope * hit.height;
    var next: i32 = hit.above.x * i32(hit.above.x != hit.above.y);
    var light: f32 = 1.0;
    for (var i: i32 = 0; i < 255; i++) {
        // Pass those whose shadows cannot reach it.
        var u: CrispUmbrella;
        var p: vec2f = uv;
        var is_near: bool = false;
        for (var j: i32 = 0; j < 255; j++) {
            if (next == 0) { break; }
            u = crisp_umb_umbrella(tex.own, next);
            next = u.next * i32(u.next != hit.above.y);
            p = crisp_umb_local(u, uv);
            var shaded: vec2f = p + crisp_umb_turn(u, scatter.light);
            is_near = dot(shaded, shaded) <= CRISP_UMB_REACH * CRISP_UMB_REACH;
            if (is_near || next == 0) { break; }
        }
        if (is_near) { light = min(light, crisp_umb_light(scatter, u, crisp_words(u.record), p, ray.size, 0.0)); }
        if (next == 0 || light <= 1.002 - scatter.shadow) { break; }
    }
    return hit.colour * vec4f(light, light, light, 1.0);
}

// One ray, a cell at a time from the top down. It keeps the highest patch that stops it, and the
// rims that it grazes above that.
fn crisp_umb_ray(tex: CrispTexture, scatter: CrispScatter, ray: CrispRay) -> vec4f {
    var side: f32 = tex.own.x;
    var cells_per_height: f32 = (abs(ray.slope.x) + abs(ray.slope.y)) * side;
    // Its two ends can add three cells.
    var top: f32 = min((ray.taper + ray.taper * ray.taper) * scatter.sizes.z, f32(CRISP_RAY_CELLS - 3) / max(cells_per_height, 0.000001));
    var cell: vec2f = floor((ray.ground + ray.slope * top) * side);
    var solid: CrispHit;
    solid.colour = crisp_umb_ground(tex, ray.ground, ray.size);
    solid.height = 0.0;
    solid.above = vec2i(crisp_umb_list(tex.own, ray.ground), 0);
    var rims: CrispHit = solid;
    rims.colour = crisp_all(0.0);

    var list: i32 = 0;
    var next: i32 = 0;
    var cells: i32 = 0;
    var bottom: f32 = top;
    // Where the ray may still meet the last dome from inside, if its patch was clear on the way in.
    var inside: f32 = -1.0;
    var dome: CrispCrossing;
    for (var i: i32 = 0; i < 1024; i++) {
        // Find the next dome that it crosses, so that neighbouring pixels paint theirs together.
        var z: f32 = inside;
        inside = -1.0;
        for (var j: i32 = 0; j < 1024; j++) {
            if (z >= 0.0) { break; }
            if (next == 0) {
                if (solid.height > 0.0 || bottom <= 0.0 || cells >= CRISP_RAY_CELLS) { break; }
                var exits: vec2f = vec2f(-1.0, -1.0);
                if (ray.slope.x != 0.0) { exits.x = ((cell.x + f32(ray.slope.x < 0.0)) / side - ray.ground.x) / ray.slope.x; }
                if (ray.slope.y != 0.0) { exits.y = ((cell.y + f32(ray.slope.y < 0.0)) / side - ray.ground.y) / ray.slope.y; }
                top = bottom;
                bottom = max(max(exits.x, exits.y), 0.0);
                list = crisp_umb_list(tex.own, fract((cell + 0.5) / side));
                next = list;
                cells += 1;
                if (exits.y > exits.x) { cell.y -= sign(ray.slope.y); } else { cell.x -= sign(ray.slope.x); }
            }
            if (next != 0) {
                dome = crisp_umb_crossing(tex, scatter, ray, next, vec2f(max(bottom, solid.height), top));
                next = dome.u.next;
                z = max(dome.z.x, dome.z.y);
                if (dome.z.x >= 0.0) { inside = dome.z.y; }
            }
            if (z >= 0.0) { break; }
        }
        if (z < 0.0) { break; }
        var hit: CrispHit;
        hit.colour = crisp_umb_dome(scatter, ray, dome, z);
        hit.height = dome.shape.x + z * dome.shape.y;
        hit.above = vec2i(list, dome.u.entry);
        if (hit.colour.a >= CRISP_SOLID) {
            hit.colour /= hit.colour.a;
            solid = hit;
            inside = -1.0;
            if (rims.height < hit.height) { rims.colour = crisp_all(0.0); }
        } else if (hit.colour.a > 1.0 - CRISP_SOLID && (rims.colour.a == 0.0 || hit.height > rims.height)) {
            hit.colour += rims.colour * (1.0 - hit.colour.a);
            rims = hit;
        } else {
            rims.colour += hit.colour * (f32(rims.colour.a > 0.0) - rims.colour.a);
        }
    }

    var colour: vec4f = crisp_all(0.0);
    var layer: CrispHit = solid;
    for (var i: i32 = 0; i < 2; i++) {
        colour = crisp_decode(tex, crisp_umb_shadowed(tex, scatter, ray, layer)) + colour * (1.0 - layer.colour.a);
        layer = rims;
        if (i == 1 || rims.colour.a == 0.0) { break; }
    }
    return colour;
}

// How far `uv` moves toward the eye for each unit of height, for crisp_relief. The position and
// the direction to the eye are in any one space.
fn crisp_slope(uv: vec2f, position: vec3f, to_eye: vec3f) -> vec2f {
    var px: vec3f = dpdx(position);
    var py: vec3f = dpdy(position);
    var dx: vec2f = dpdx(uv);
    var dy: vec2f = dpdy(uv);
    var normal: vec3f = cross(px, py);
    var drift: vec2f = (dx * dot(cross(py, normal), to_eye) + dy * dot(cross(normal, px), to_eye)) / dot(normal, normal);
    var unit: f32 = sqrt(length(normal) / max(abs(crisp_cross(dx, dy)), CRISP_TINY));
    return drift * unit / max(abs(dot(normalize(normal), to_eye)), 0.000001);
}

// A .umb with its patches standing out of the surface, by `rays` rays (1 to 4) for this pixel.
// With 0 it takes one ray, and filters the patches' outlines, which is the best for its cost.
// It tapers to crisp_sample with distance, and is crisp_sample for the other formats.
fn crisp_relief(id: i32, uv: vec2f, slope: vec2f, rays: i32) -> vec4f {
    var dx: vec2f = dpdx(uv);
    var dy: vec2f = dpdy(uv);
    var tex: CrispTexture = crisp_as_baked(id);
    var scatter: CrispScatter = crisp_umb_scatter(tex);
    var ray: CrispRay;
    ray.slope = slope;
    ray.size = sqrt(abs(crisp_cross(dx, dy)));
    ray.is_soft = rays == 0;
    // Relief is flat where an umbrella's radius is 6 pixels, and full at 16.
    ray.taper = 0.0;
    if (tex.kind == CRISP_UMB && scatter.sizes.z > 0.0) { ray.taper = clamp((scatter.sizes.w / max(ray.size, CRISP_TINY) - 6.0) / 10.0, 0.0, 1.0); }
    var share: f32 = min(4.0 * ray.taper, 1.0);
    var sum: vec4f = crisp_all(0.0);
    if (share < 1.0) { sum = crisp_pixel(tex, uv, dx, dy) * (1.0 - share); }
    if (share > 0.0) {
        var count: i32 = clamp(rays, 1, 4);
        var offset: vec2f = vec2f(-0.125, -0.375) * f32(rays > 1);
        for (var i: i32 = 1; i <= 4; i++) {
            ray.ground = crisp_fold(uv + dx * offset.x + dy * offset.y, vec2i(CRISP_REPEAT, CRISP_REPEAT));
            sum += crisp_umb_ray(tex, scatter, ray) * (share / f32(count));
            offset = vec2f(-offset.y, offset.x);
            if (i >= count) { break; }
        }
    }
    return sum;
}
