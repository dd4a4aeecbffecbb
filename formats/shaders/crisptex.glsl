// Written by crisptex from the sources in formats/shaders.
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

vec4 crisp_sizes() {
    return vec4(vec2(textureSize(crisp_data, 0)), vec2(textureSize(crisp_sheet, 0)));
}

// Reading the two pictures. An export writes their sizes in, and the header of a lone texture too.

vec4 crisp_fetch(int address) {
    int width = int(crisp_sizes().x);
    return crisp_load(ivec2(address % width, address / width));
}

// A bilinear tap at a position in texels of the sheet.
vec4 crisp_tap(vec2 at) {
    return crisp_filter(at / crisp_sizes().zw);
}

vec4 crisp_header(int id, int part) {
    return crisp_fetch(6 * id + part);
}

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

// Takes a stored colour to linear light, unless the texture holds data.
vec4 crisp_decode(CrispTexture tex, vec4 stored) {
    if (!tex.is_srgb) { return stored; }
    vec3 c = min(crisp_straight(stored), vec3(1.0, 1.0, 1.0));
    vec3 curve = pow((c + 0.055) / 1.055, vec3(2.4, 2.4, 2.4));
    return vec4(mix(c / 12.92, curve, step(vec3(0.04045, 0.04045, 0.04045), c)) * stored.a, stored.a);
}

// Pixel art over a box no wider than a square. One tap weighs the squares that it overlaps.
vec4 crisp_squares(CrispTexture tex, vec4 box) {
    vec2 side = floor(box.xy * tex.texels + 0.5);
    vec2 beyond = clamp(0.5 * (box.xy * tex.texels - side) / (box.zw * tex.texels), vec2(-0.5, -0.5), vec2(0.5, 0.5));
    return crisp_tap(crisp_pair(crisp_words(tex.levels).x) + side + beyond);
}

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

// Feature-based textures. The format's texel holds the cells across and down the texture, the
// address of the first cell, and the cells in a row.

// The widest box that a cell holds, in texels of the far raster.
const float CRISP_FBT_BOX = 0.75;

// What an edge adds to its fill's area in a box. The box has its centre in xy and half of its size
// in zw, in steps of the padded cell.
float crisp_fbt_edge(ivec4 edge, vec4 box) {
    // Seen from the box's centre, and flipped if it rises, the curve is start + 2 lead t + bend t².
    // It runs right and down.
    float flip = float(1 - ((edge.w >> 2) & 2));
    vec2 start = crisp_pair(edge.x) - box.xy;
    float stepped = float((edge.w >> 2) & 1) * 2.0 * box.z * (box.w - clamp(start.y, -box.w, box.w));
    start.y *= flip;
    vec2 lead = crisp_pair(edge.y);
    vec2 extent = crisp_pair(edge.z);
    vec2 bend = extent - 2.0 * lead;

    // Where it meets the box's left, right, top and bottom, in a form that holds for lines too.
    vec4 gap = max(vec4(-box.z, box.z, -box.w, box.w) - start.xxyy, crisp_all(0.0));
    vec4 root = sqrt(max(lead.xxyy * lead.xxyy + bend.xxyy * gap, crisp_all(0.0)));
    vec4 t = min(gap / (lead.xxyy + root + CRISP_TINY), crisp_all(1.0));
    // Its y at the left and right, and its x at the top and bottom.
    vec4 other = start.yyxx + t * (2.0 * lead.yyxx + t * bend.yyxx);
    vec2 rows = clamp(vec2(start.y, start.y + extent.y), -box.ww, box.ww);
    vec2 ys = clamp(other.xy, rows.xx, rows.yy);
    vec2 xs = clamp(other.zw, -box.zz, box.zz);
    float dt = max(min(t.y, t.w) - max(t.x, t.z), 0.0);

    // Right of it lie the rows in which it is left of the box, and the chord's trapezoid less the bulge.
    float right = 2.0 * box.z * (ys.x - rows.x) + (box.z - 0.5 * (xs.x + xs.y)) * (ys.y - ys.x);
    right -= crisp_cross(lead, bend) * dt * dt * dt * 0.33333333;
    return (stepped - flip * right) * float(1 - ((edge.w >> 3) & 2));
}

// A lattice's colour over a box: one tap, or four where the box spans several samples.
vec4 crisp_fbt_shade(CrispTexture tex, vec4 map, int record, vec4 box) {
    ivec4 lattice = crisp_words(record);
    vec2 density = vec2(map.z, -map.w);
    vec2 centre = (box.xy - map.xy) * density;
    vec2 reach = clamp(box.zw * density - 0.5, vec2(0.0, 0.0), 0.5 * box.zw * density);
    float taps = 1.0 + 3.0 * step(0.01, max(reach.x, reach.y));
    vec2 corner = vec2(1.0, 1.0);
    vec4 sum = crisp_all(0.0);
    for (int i = 1; i <= 4; i++) {
        vec2 at = clamp(centre + reach * corner, vec2(0.0, 0.0), crisp_pair(lattice.y) - 1.0);
        sum += crisp_decode(tex, crisp_tap(crisp_pair(lattice.x) + at + 0.5));
        corner = vec2(-corner.y, corner.x);
        if (float(i) >= taps) { break; }
    }
    return sum / taps;
}

// The exact mean over a box that is at most CRISP_FBT_BOX wide.
vec4 crisp_fbt_box(CrispTexture tex, vec4 box) {
    int first_cell = int(tex.own.z);
    vec2 at = box.xy * tex.own.xy;
    vec2 reach = box.zw * tex.own.xy;
    vec2 padding = 0.51 * CRISP_FBT_BOX * tex.own.xy / tex.texels;
    ivec4 cell = crisp_words(first_cell + int(floor(at.y) * tex.own.w + floor(at.x)));
    at = fract(at);
    // A crowded cell has four by four children, for boxes that their padding holds.
    for (int depth = 0; depth < 3; depth++) {
        if (crisp_int(cell.w) == 0 || 4.04 * reach.x > padding.x || 4.04 * reach.y > padding.y) { break; }
        at *= 4.0;
        reach *= 4.0;
        cell = crisp_words(crisp_int(cell.w) + int(4.0 * floor(at.y) + floor(at.x)));
        at = fract(at);
    }
    vec2 steps = 32767.0 / (1.0 + 2.0 * padding);
    vec4 local = vec4((at + padding) * steps, reach * steps);
    float per_area = 0.25 / (local.z * local.w);
    vec4 own = vec4(crisp_pair(cell.x), crisp_pair(cell.y)) / 32640.0;
    int next = crisp_int(cell.z) >> 1;
    // The fill that takes what the runs leave, where that is a shade.
    int last_fill = 0;
    if ((cell.z & 1) != 0) {
        last_fill = crisp_int(cell.x);
        own = crisp_all(0.0);
    }
    if (next == 0 && last_fill == 0) { return own; }

    // Each run of edges gives one fill's share of the box.
    vec4 sum = crisp_all(0.0);
    float rest = 1.0;
    for (int run = 0; run < 65536; run++) {
        float share = rest;
        int fill = last_fill;
        if (next == 0) {
            last_fill = 0;
        } else {
            float area = 0.0;
            int flags = 0;
            for (int i = 0; i < 1048576; i++) {
                ivec4 edge = crisp_words(next);
                area += crisp_fbt_edge(edge, local);
                flags = edge.w;
                next += 1;
                if ((flags & 1) == 0) { break; }
            }
            share = clamp(area * per_area + float((flags >> 5) & 1), 0.0, 1.0);
            fill = crisp_int(flags) >> 6;
            next *= (flags >> 1) & 1;
        }
        if (share > 0.0002) {
            vec4 colour = crisp_fetch(first_cell - fill);
            if (colour.w < 0.0) { colour = crisp_fbt_shade(tex, colour, first_cell - fill + 1, box); }
            sum += colour * share;
            rest -= share;
        }
        // Once the box is full, the other runs can add nothing.
        if ((next == 0 && last_fill == 0) || rest <= 0.0002) { break; }
    }
    return (sum + own * max(rest, 0.0)) / max(1.0 - rest, 1.0);
}

// Silhouette maps. The format's texel holds where the corners lie in the sheet, the address of
// the cells, and whether points have 8 bits. The far raster has a texel for each cell.
// Corners and quadrants are numbered 0 to 3: 1 is added on the right, and 2 at the bottom.

// A cell's point and its north, south, west and east neighbours', measured from its corner.
struct CrispStar {
    vec2 centre;
    vec4 xs;
    vec4 ys;
    // Which segments are boundaries: 1 north, 2 south, 4 west and 8 east. 16 if none is near.
    int flags;
};

CrispStar crisp_silmap_star(CrispTexture tex, ivec2 cell) {
    int index = (cell.y >> 1) * ((int(tex.texels.x) + 1) >> 1) + (cell.x >> 1);
    if (tex.own.w > 0.0) { index = cell.y * int(tex.texels.x) + cell.x; }
    ivec4 words = crisp_words(int(tex.own.z) + index);
    // Three rows of points, shifted so that the cell's own column is the second.
    ivec4 rows = words;
    ivec2 flags = words.xy;
    if ((cell.y & 1) != 0) {
        rows = words.yzww;
        flags = words.zw;
    }
    rows = ivec4(rows.x >> 5, rows.y >> 5, rows.z >> 5, flags.x);
    if ((cell.x & 1) != 0) { rows = ivec4(rows.x >> 6, rows.y >> 6, rows.z >> 6, flags.y); }
    CrispStar star;
    star.centre = vec2(float((rows.y >> 6) & 7), float((rows.y >> 9) & 7)) * 0.125;
    star.xs = vec4(float((rows.x >> 6) & 7), float((rows.z >> 6) & 7), float(rows.y & 7), float((rows.y >> 12) & 7)) * 0.125;
    star.ys = vec4(float((rows.x >> 9) & 7), float((rows.z >> 9) & 7), float((rows.y >> 3) & 7), float((rows.y >> 15) & 7)) * 0.125;
    star.flags = rows.w & 31;
    if (tex.own.w > 0.0) {
        star.centre = vec2(float((words.x >> 16) & 255), float((words.y >> 16) & 255)) / 256.0;
        star.xs = vec4(float(words.x & 255), float(words.y & 255), float(words.z & 255), float(words.w & 255)) / 256.0;
        star.ys = vec4(float((words.x >> 8) & 255), float((words.y >> 8) & 255), float((words.z >> 8) & 255), float((words.w >> 8) & 255)) / 256.0;
        star.flags = (words.z >> 16) & 31;
    }
    star.xs += vec4(0.0, 0.0, -1.0, 1.0);
    star.ys += vec4(-1.0, 1.0, 0.0, 0.0);
    return star;
}

// The area of each quadrant in a box inside the cell. The corners `low` and `high` are measured
// from `at`, so that a tiny box keeps its digits.
vec4 crisp_silmap_areas(CrispStar star, vec2 at, vec2 low, vec2 high) {
    // The signed area right of each of the four segments.
    vec2 centre = star.centre - at;
    vec2 size = high - low;
    float start = clamp(centre.y, low.y, high.y);
    vec4 ends = clamp(star.ys - at.y, low.yyyy, high.yyyy);
    vec4 slopes = (star.xs - star.centre.x) / (star.ys - star.centre.y + 0.000001);
    vec4 first = high.x - centre.x - (start - centre.y) * slopes;
    vec4 last = high.x - centre.x - (ends - centre.y) * slopes;
    vec4 wide = max(first, last);
    vec4 least = clamp(min(first, last), crisp_all(0.0), size.xxxx);
    vec4 most = clamp(wide, crisp_all(0.0), size.xxxx);
    vec4 filled = min((wide - 0.5 * (least + most)) / (abs(first - last) + CRISP_TINY), crisp_all(1.0));
    vec4 right = (least + (most - least) * filled) * (ends - start);
    float above = size.x * (ends.z - low.y);
    return vec4(above - right.z + right.x, right.w - right.x, size.x * size.y - above - right.y + right.z, right.y - right.w);
}

// The sum of colour times area over a cell's quadrants. `corner` is its first corner in the sheet.
vec4 crisp_silmap_shade(CrispTexture tex, vec2 corner, int walls, vec4 quadrants, vec2 at) {
    // Whether the top, bottom, left and right sides join their corners.
    vec4 open = 1.0 - vec4(float(walls & 1), float((walls >> 1) & 1), float((walls >> 2) & 1), float((walls >> 3) & 1));
    // Quadrants that reach each other take one colour, unless a boundary ends in the cell.
    float is_shared = float(open.x + open.y + open.z + open.w != 3.0);
    float least = 0.0001 * (quadrants.x + quadrants.y + quadrants.z + quadrants.w);
    vec4 areas = quadrants;
    vec4 sum = crisp_all(0.0);
    for (int i = 0; i < 4; i++) {
        vec2 own = vec2(0.0, float(max(areas.z, areas.w) > max(areas.x, areas.y)));
        own.x = mix(float(areas.y > areas.x), float(areas.w > areas.z), own.y);
        // Whether it reaches the corner beside it, the one above or below, and the far one.
        vec2 reach = mix(open.xz, open.yw, own.yx);
        float far = min(dot(reach, mix(open.wy, open.zx, own)), 1.0);
        vec4 reached = vec4(1.0, vec3(reach, far) * is_shared);
        reached = mix(reached, reached.yxwz, own.x);
        reached = mix(reached, reached.zwxy, own.y);

        // One, two or four corners are one tap. Three are a plane through an elbow and two ends,
        // held between the ends once past their diagonal.
        bool is_plane = reach.x + reach.y + far == 2.0;
        vec2 tap = mix(own, at, reach);
        if (is_plane) { tap = abs(own - 1.0 + reach.yx); }
        vec4 colour = crisp_tap(corner + tap);
        if (is_plane) {
            vec4 along_x = crisp_tap(corner + vec2(1.0 - tap.x, tap.y));
            vec4 along_y = crisp_tap(corner + vec2(tap.x, 1.0 - tap.y));
            vec2 offset = abs(at - tap);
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
vec4 crisp_silmap_box(CrispTexture tex, vec4 box) {
    vec2 corners = tex.own.xy + 0.5;
    vec2 home = floor(box.xy * tex.texels);
    vec2 at = box.xy * tex.texels - home;
    vec2 reach = min(box.zw * tex.texels, vec2(0.5, 0.5));
    // Toward the neighbour that the box runs into along each axis, if any.
    vec2 spill = step(1.0002 - at, reach) - step(at + 0.0002, reach);
    vec2 offset = vec2(0.0, 0.0);
    vec4 sum = crisp_all(0.0);
    float area = 0.0;
    for (int i = 0; i < 4; i++) {
        vec2 cell = home + offset;
        cell -= tex.texels * floor((cell + 0.5) / tex.texels);
        CrispStar star = crisp_silmap_star(tex, ivec2(cell));
        bool is_whole = i == 0 && star.flags == 16;
        vec2 low = max(-reach, offset - at);
        vec2 high = min(reach, offset + 1.0 - at);
        vec2 middle = at - offset + 0.5 * (low + high) * float(!is_whole);
        sum += crisp_silmap_shade(tex, corners + cell, star.flags, crisp_silmap_areas(star, at - offset, low, high), middle);
        area += (high.x - low.x) * (high.y - low.y);
        if (is_whole || (offset.x == spill.x && offset.y == spill.y)) { break; }
        if (offset.x == spill.x) { offset = vec2(0.0, spill.y); } else { offset.x = spill.x; }
    }
    return clamp(sum / area, crisp_all(0.0), crisp_all(1.0));
}

// Umbrella textures. A level's record holds its cells across, their address, and the unit of its
// umbrellas' axes. The format's texel is the finest level's.

// A patch is drawn this far out, as a multiple of its outline.
const float CRISP_UMB_REACH = 1.12;

// What holds for the whole texture.
struct CrispScatter {
    // The way to the light, as long as a shadow, and how dark a shadow is.
    vec2 light;
    float shadow;
    float vertices;
    // The units of radii and of places in pictures, the greatest height, and the mean radius.
    vec4 sizes;
};

// An entry of a cell's list.
struct CrispUmbrella {
    vec2 centre;
    vec2 axis;
    int record;
    // The address of the next entry, or 0.
    int next;
};

// A point in an umbrella.
struct CrispSector {
    bool is_inside;
    int index;
    // Its shares of the sector's two vertices.
    vec2 along;
    // Where it lies in the picture.
    vec2 uv;
};

CrispScatter crisp_umb_scatter(CrispTexture tex) {
    vec4 first = crisp_header(tex.id, 2);
    CrispScatter scatter;
    scatter.light = first.xy;
    scatter.shadow = first.z;
    scatter.vertices = first.w;
    scatter.sizes = crisp_header(tex.id, 3);
    return scatter;
}

vec2 crisp_signed_pair(int word) {
    return crisp_pair(word) - 16383.0;
}

// The address of the list at a point inside the texture, or 0.
int crisp_umb_list(vec4 level, vec2 uv) {
    int cell = int(uv.y * level.x) * int(level.x) + int(uv.x * level.x);
    ivec4 lists = crisp_words(int(level.y) + (cell >> 2));
    if ((cell & 2) != 0) { lists = lists.zwzw; }
    if ((cell & 1) != 0) { lists.x = lists.y; }
    return crisp_int(lists.x);
}

CrispUmbrella crisp_umb_umbrella(vec4 level, int entry) {
    vec4 texel = crisp_fetch(entry);
    int link = crisp_int(floatBitsToInt(texel.w));
    CrispUmbrella u;
    u.centre = texel.xy;
    u.axis = crisp_signed_pair(floatBitsToInt(texel.z)) * level.z;
    u.record = link >> 1;
    u.next = (entry + 1) * (link & 1);
    return u;
}

// A vector in the umbrella's own frame, where its radius is 1.
vec2 crisp_umb_turn(CrispUmbrella u, vec2 v) {
    return vec2(dot(v, u.axis), crisp_cross(u.axis, v));
}

vec2 crisp_umb_local(CrispUmbrella u, vec2 uv) {
    return crisp_umb_turn(u, uv - u.centre - floor(uv - u.centre + 0.5));
}

// The angle of a vector from 0 to 1, by Abramowitz and Stegun's 4.4.47.
float crisp_turns(vec2 v) {
    vec2 size = abs(v);
    float ratio = min(size.x, size.y) / (max(size.x, size.y) + CRISP_TINY);
    float square = ratio * ratio;
    float angle = ratio * (0.15913362 + square * (-0.05256880 + square * (0.02867033 + square * (-0.01354934 + square * 0.00331601))));
    if (size.y > size.x) { angle = 0.25 - angle; }
    if (v.x < 0.0) { angle = 0.5 - angle; }
    if (v.y < 0.0) { angle = 1.0 - angle; }
    return angle;
}

// `paint` is the umbrella's first texel: its outline, colours, picture, and tint with level of detail.
CrispSector crisp_umb_sector(CrispScatter scatter, CrispUmbrella u, ivec4 paint, vec2 p, float growth) {
    CrispSector sector;
    sector.is_inside = false;
    sector.index = int(min(crisp_turns(p) * scatter.vertices, scatter.vertices - 1.0));
    sector.along = vec2(0.0, 0.0);
    sector.uv = vec2(0.0, 0.0);
    if (growth == 0.0 && dot(p, p) > CRISP_UMB_REACH * CRISP_UMB_REACH) { return sector; }
    float width = 6.2831853 / scatter.vertices;
    float angle = float(sector.index) * width - 3.14159265;
    vec2 a = -vec2(cos(angle), sin(angle));
    vec2 b = a * cos(width) + vec2(-a.y, a.x) * sin(width);
    ivec4 outline = crisp_words(crisp_int(paint.x) + sector.index);
    vec2 radii = crisp_signed_pair(outline.x);
    float reach = CRISP_UMB_REACH;
    if (growth > 0.0) { radii += (crisp_signed_pair(crisp_words(crisp_int(crisp_words(u.record + 1).x) + sector.index).x) - radii) * growth; }
    if (crisp_int(paint.z) == 0) { reach = 1.0; }
    sector.along = vec2(crisp_cross(p, b), crisp_cross(a, p)) / (radii * (scatter.sizes.x * sin(width)));
    sector.is_inside = sector.along.x + sector.along.y <= reach;
    sector.uv = (crisp_signed_pair(outline.w) + crisp_signed_pair(outline.y) * sector.along.x + crisp_signed_pair(outline.z) * sector.along.y) * scatter.sizes.y;
    return sector;
}

// Blends the two levels around `lod`, of a chain whose last level is `last`.
vec4 crisp_trilinear(int levels, float last, float lod, vec2 uv) {
    float held = clamp(lod, 0.0, last);
    vec4 sum = crisp_all(0.0);
    for (int i = 0; i < 2; i++) {
        ivec4 level = crisp_words(levels + int(held) + i);
        sum += crisp_tap(crisp_pair(level.x) + uv * crisp_pair(level.y)) * abs(float(1 - i) - fract(held));
        if (fract(held) == 0.0) { break; }
    }
    return sum;
}

// The patch's own colour. `width` is the filter's, in the texture.
vec4 crisp_umb_picture(ivec4 paint, vec2 uv, float width) {
    float lod = log2(max(width, CRISP_TINY)) + float((paint.w >> 8) & 0x7fff) / 512.0 - 16.0;
    return crisp_trilinear(crisp_int(paint.z), float((paint.w >> 23) & 15), lod, clamp(uv, vec2(0.0, 0.0), vec2(1.0, 1.0)));
}

// The same from the patch's feature-based texture. Its records lie before the picture's: where it
// is in the picture, the format's texel, and the far raster's size with the scale of a filter.
vec4 crisp_umb_exact(ivec4 paint, vec4 sizes, vec2 uv, float width) {
    vec4 place = crisp_fetch(crisp_int(paint.z) - 1);
    CrispTexture tex;
    tex.id = 0;
    tex.kind = 0;
    tex.wrap = ivec2(0, 0);
    tex.is_srgb = false;
    tex.texels = sizes.xy;
    tex.levels = 0;
    tex.own = crisp_fetch(crisp_int(paint.z) - 2);
    // The box is cut at its sides, beyond which there is nothing.
    vec2 at = place.xy + uv * place.zw;
    vec2 reach = max(0.5 * width * sizes.zw, vec2(0.0000005, 0.0000005));
    vec4 ends = clamp(vec4(at - reach, at + reach), crisp_all(0.0), crisp_all(0.9999999));
    vec2 inside = 0.5 * (ends.zw - ends.xy);
    vec4 box = vec4(ends.xy + inside, max(inside, vec2(0.0000001, 0.0000001)));
    vec2 share = clamp(min(at, 1.0 - at) / (2.0 * reach) + 0.5, vec2(0.0, 0.0), vec2(1.0, 1.0));
    return crisp_fbt_box(tex, box) * (share.x * share.y);
}

vec3 crisp_bytes(int word) {
    return vec3(float(word & 255), float((word >> 8) & 255), float((word >> 16) & 255));
}

vec4 crisp_umb_paint(ivec4 paint, CrispSector sector, float size) {
    ivec4 colours = crisp_words(crisp_int(paint.y) + sector.index);
    vec3 shares = vec3(1.0 - sector.along.x - sector.along.y, sector.along) / 255.0;
    vec3 colour = crisp_bytes(colours.x) * shares.x + crisp_bytes(colours.y) * shares.y + crisp_bytes(colours.z) * shares.z;
    if (crisp_int(paint.z) == 0) { return vec4(colour, dot(crisp_bytes(colours.w), shares)); }
    float blurred = 1.0;
    vec4 own = crisp_all(0.0);
    if ((paint.w & 0x8000000) != 0) {
        // The filter's width in the picture's texels, and then in the share that ends the hand-over.
        float texels = size * exp2(float((paint.w >> 8) & 0x7fff) / 512.0 - 16.0);
        vec4 sizes = crisp_fetch(crisp_int(paint.z) - 3);
        blurred = clamp(4.0 * texels * max(sizes.x * sizes.z, sizes.y * sizes.w) / CRISP_FBT_BOX - 3.0, 0.0, 1.0);
        if (blurred < 1.0) { own = crisp_umb_exact(paint, sizes, sector.uv, texels) * (1.0 - blurred); }
    }
    if (blurred > 0.0) { own += crisp_umb_picture(paint, sector.uv, 0.7 * size) * blurred; }
    vec3 change = (colour - 128.0 / 255.0) * (2.0 * float(paint.w & 255) / 255.0 * own.a);
    return vec4(clamp(own.rgb + change, vec3(0.0, 0.0, 0.0), own.aaa), own.a);
}

// The share of the light that an umbrella lets through to the local point `p` under it.
float crisp_umb_light(CrispScatter scatter, CrispUmbrella u, ivec4 paint, vec2 p, float size, float growth) {
    CrispSector sector = crisp_umb_sector(scatter, u, paint, p + crisp_umb_turn(u, scatter.light), growth);
    if (!sector.is_inside || crisp_int(paint.z) == 0) { return 1.0; }
    return 1.0 - scatter.shadow * crisp_umb_picture(paint, sector.uv, max(0.06 / length(u.axis), 0.7 * size)).a;
}

vec4 crisp_umb_ground(CrispTexture tex, vec2 uv, float size) {
    // Its levels, its longer side, and how often it repeats.
    vec4 ground = crisp_header(tex.id, 4);
    return crisp_trilinear(int(ground.x), ceil(log2(ground.y) - 0.00001), log2(max(size * ground.y * ground.z, 1.0)), fract(uv * ground.z));
}

// One level's umbrellas from front to back, as far as the first that is opaque.
vec4 crisp_umb_level(CrispTexture tex, vec4 level, vec2 uv, float size, float growth) {
    CrispScatter scatter = crisp_umb_scatter(tex);
    int next = crisp_umb_list(level, uv);
    vec4 sum = crisp_all(0.0);
    float light = 1.0;
    bool is_done = next == 0;
    for (int i = 0; i < 255; i++) {
        if (is_done) { break; }
        // Pass those that neither cover the point nor shade it, so that neighbouring pixels do
        // their costly steps together.
        CrispUmbrella u;
        vec2 p = uv;
        bool is_near = false;
        for (int j = 0; j < 255; j++) {
            u = crisp_umb_umbrella(level, next);
            next = u.next;
            p = crisp_umb_local(u, uv);
            vec2 shaded = p + crisp_umb_turn(u, scatter.light);
            is_near = growth > 0.0 || min(dot(p, p), dot(shaded, shaded)) <= CRISP_UMB_REACH * CRISP_UMB_REACH;
            if (is_near || next == 0) { break; }
        }
        if (is_near) {
            ivec4 paint = crisp_words(u.record);
            CrispSector sector = crisp_umb_sector(scatter, u, paint, p, growth);
            if (sector.is_inside) {
                sum += crisp_umb_paint(paint, sector, size) * vec4(light, light, light, 1.0) * (1.0 - sum.a);
                // A merged umbrella's colours already hold all that lies under it.
                is_done = sum.a > 0.998 || crisp_int(paint.z) == 0;
            }
            if (!is_done && light > 1.002 - scatter.shadow) { light = min(light, crisp_umb_light(scatter, u, paint, p, size, growth)); }
        }
        if (is_done || next == 0) { break; }
    }
    if (sum.a < 0.9999) { sum += crisp_umb_ground(tex, uv, size) * vec4(light, light, light, 1.0) * (1.0 - sum.a); }
    return crisp_decode(tex, sum);
}

// The colour at a point inside the texture, filtered over `size`.
vec4 crisp_umb_box(CrispTexture tex, vec2 uv, float size) {
    // The address of the levels' records, their number, and whether they morph.
    vec4 levels = crisp_header(tex.id, 5);
    float lod = min(log2(max(4.0 * size * tex.own.x, 1.0)), levels.y - 1.0);
    float growth = fract(lod) * levels.z;
    float blend = fract(lod);
    if (growth > 0.0) { blend *= blend; }
    vec4 sum = crisp_all(0.0);
    for (int i = 0; i < 2; i++) {
        sum += crisp_umb_level(tex, crisp_fetch(int(levels.x) + int(lod) + i), uv, size, growth * float(1 - i)) * abs(float(1 - i) - blend);
        if (blend == 0.0) { break; }
    }
    return sum;
}

// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.

// The mean over a box that is small enough for the format itself.
vec4 crisp_near(CrispTexture tex, vec2 uv, vec2 size) {
    vec4 colour = crisp_all(0.0);
    if (tex.kind == 0 && tex.own.w > 0.0) { colour = crisp_fbt_box(tex, crisp_box(tex, uv, size)); }
    if (tex.kind == 0 && tex.own.w == 0.0) { colour = crisp_squares(tex, crisp_box(tex, uv, size)); }
    if (tex.kind == 1) { colour = crisp_silmap_box(tex, crisp_box(tex, uv, size)); }
    if (tex.kind == 2) { colour = crisp_umb_box(tex, crisp_fold(uv, tex.wrap), max(size.x, size.y)); }
    return colour;
}

// Whether a texture holds colour, and not data.
bool crisp_is_colour(int id) {
    return crisp_texture(id).is_srgb;
}

// The colour at a point, with no anti-aliasing.
vec4 crisp_point(int id, vec2 uv) {
    return crisp_near(crisp_texture(id), uv, vec2(0.0, 0.0));
}

// The mean over a pixel, given how `uv` changes across it.
vec4 crisp_sample_grad(int id, vec2 uv, vec2 dx, vec2 dy) {
    CrispTexture tex = crisp_texture(id);

    // Up to eight boxes along the footprint's longer axis, which together have its second moments.
    vec2 a = dx * tex.texels;
    vec2 b = dy * tex.texels;
    vec2 spread = a * a + b * b;
    vec2 skew = vec2(0.5 * (spread.x - spread.y), a.x * a.y + b.x * b.y);
    float radius = length(skew);
    float major = 0.5 * (spread.x + spread.y) + radius;
    float minor = max(major - 2.0 * radius, 0.0);
    float elongation = sqrt(major / max(minor, CRISP_TINY));
    float count = clamp(ceil(elongation - 0.1), 1.0, 8.0);
    // An umbrella lookup is dear, and filters patches finer than its box, so it may stretch further.
    if (tex.kind == 2) { count = clamp(ceil(elongation / 2.0), 1.0, 8.0); }
    float cosine = clamp(skew.x / max(radius, CRISP_TINY), -1.0, 1.0);
    vec2 axis = vec2(0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine);
    vec2 stride = sqrt(axis * major) / (count * tex.texels);
    if (skew.y < 0.0) { stride.y = -stride.y; }
    vec2 span = sqrt(axis * (major / (count * count)) + axis.yx * minor);
    vec2 size = span / tex.texels;
    vec2 first = uv - stride * (0.5 * (count - 1.0));

    // The far raster fades in as a box grows from the first of these spans to the second.
    vec2 fade = vec2(0.5, 1.0);
    vec2 parts = vec2(1.0, 1.0);
    if (tex.kind == 1) { fade.x = 0.75; }
    if (tex.kind == 0) { fade.x = 0.99; }
    // A sparse scatter has a coarse far raster, and is looked up in parts until that takes over.
    if (tex.kind == 2) { parts = clamp(ceil(span * tex.own.w), vec2(1.0, 1.0), tex.own.ww); }
    if (tex.kind == 0 && tex.own.w > 0.0) {
        // A box too wide for a cell is cut in up to three by three, and less where boxes are many.
        fade = vec2(0.85, 1.0) * (CRISP_FBT_BOX * clamp(3.0 / elongation, 1.0, 3.0));
        parts = clamp(ceil(span / CRISP_FBT_BOX), vec2(1.0, 1.0), vec2(3.0, 3.0));
    }
    float far = clamp((max(span.x, span.y) - fade.x) / (fade.y - fade.x), 0.0, 1.0);

    vec4 sum = crisp_all(0.0);
    if (far < 1.0) {
        // The part across, the part down, and the box.
        vec3 at = vec3(0.0, 0.0, 0.0);
        vec2 part = size / parts;
        for (int i = 0; i < 72; i++) {
            sum += crisp_near(tex, first + stride * at.z + part * (at.xy + 0.5 - 0.5 * parts), part);
            at.x += 1.0;
            if (at.x >= parts.x) { at = vec3(0.0, at.y + 1.0, at.z); }
            if (at.y >= parts.y) { at = vec3(0.0, 0.0, at.z + 1.0); }
            if (at.z >= count) { break; }
        }
        sum *= (1.0 - far) / (parts.x * parts.y);
    }
    if (far > 0.0) {
        // The finest level in which a lone box takes up to 16 taps, and one of several up to
        // four. The next level fades in over the last quarter of its range.
        vec2 held = min(span, tex.texels);
        float lod = log2(max(held.x, held.y) / clamp(9.0 - 3.0 * elongation, 3.0, 6.0));
        float level = max(ceil(lod), 0.0);
        float coarser = max(4.0 * (lod - level) + 1.0, 0.0);
        for (int i = 0; i < 16; i++) {
            float is_coarser = float(float(i) >= count);
            vec2 centre = first + stride * (float(i) - count * is_coarser);
            sum += crisp_raster(tex, int(level + is_coarser), centre, size) * (far * abs(1.0 - is_coarser - coarser));
            if (float(i + 1) >= count * (1.0 + float(coarser > 0.0))) { break; }
        }
    }
    return sum / count;
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
vec4 crisp_sample(int id, vec2 uv) {
    return crisp_sample_grad(id, uv, dFdx(uv), dFdy(uv));
}

// Umbrellas as domes that stand out of the surface.

// Where a ray first meets the opaque part of a dome, between two heights: its colour, with the
// height in place of alpha. The height is -1 if it does not. `ray` holds where it meets the
// ground, and its slope.
vec4 crisp_umb_dome(CrispScatter scatter, CrispUmbrella u, vec4 ray, vec2 heights, float size, float taper) {
    // Domes flatten faster than rims sink, so the depth order ends as the flat lookup's.
    vec2 shape = crisp_pair(crisp_words(u.record + 1).y) * (scatter.sizes.z * taper / 255.0);
    float dome = shape.x * taper;
    float rim = shape.y;
    // In the dome's frame the ray is base + lean z, and the dome is the unit sphere.
    vec2 slope = crisp_umb_turn(u, ray.zw);
    vec2 base = (crisp_umb_local(u, ray.xy + ray.zw * heights.y) + slope * (rim - heights.y)) / CRISP_UMB_REACH;
    vec2 lean = slope * (dome / CRISP_UMB_REACH);
    float a = dot(lean, lean) + 1.0;
    float b = dot(base, lean);
    float square = b * b - a * (dot(base, base) - 1.0);
    for (int i = 0; i < 2 * int(square >= 0.0); i++) {
        float z = (sqrt(square) * float(1 - 2 * i) - b) / a;
        float height = rim + z * dome;
        if (z < 0.0 || height > heights.y || height <= heights.x) { continue; }
        vec2 at = base + lean * z;
        ivec4 paint = crisp_words(u.record);
        CrispSector sector = crisp_umb_sector(scatter, u, paint, at * CRISP_UMB_REACH, 0.0);
        if (!sector.is_inside) { continue; }
        vec4 colour = crisp_umb_paint(paint, sector, size);
        if (colour.a < 0.5) { continue; }
        vec2 tilt = at * (dome * length(u.axis) / CRISP_UMB_REACH);
        vec2 light = crisp_umb_turn(u, scatter.light);
        float facing = dot(tilt, light) / max(sqrt(dot(light, light) * (dot(tilt, tilt) + z * z)), CRISP_TINY);
        return vec4(min(crisp_straight(colour) * (1.0 + 0.55 * facing), vec3(1.0, 1.0, 1.0)), height);
    }
    return vec4(0.0, 0.0, 0.0, -1.0);
}

// One ray through at most 24 cells, from the top down. It meets the ground at `uv`.
vec4 crisp_umb_ray(CrispTexture tex, CrispScatter scatter, vec2 uv, vec2 slope, float size, float taper) {
    float side = tex.own.x;
    float top = min((taper + taper * taper) * scatter.sizes.z, 21.0 / max((abs(slope.x) + abs(slope.y)) * side, 0.000001));
    vec2 cell = floor((uv + slope * top) * side);
    vec4 colour = crisp_umb_ground(tex, uv, size);
    float height = 0.0;
    // The entries that can shade what is hit: from the first of its list up to its own.
    ivec2 above = ivec2(crisp_umb_list(tex.own, uv), 0);
    for (int i = 0; i < 24; i++) {
        vec2 exits = vec2(-1.0, -1.0);
        if (slope.x != 0.0) { exits.x = ((cell.x + float(slope.x < 0.0)) / side - uv.x) / slope.x; }
        if (slope.y != 0.0) { exits.y = ((cell.y + float(slope.y < 0.0)) / side - uv.y) / slope.y; }
        float bottom = max(max(exits.x, exits.y), 0.0);
        int list = crisp_umb_list(tex.own, fract((cell + 0.5) / side));
        int entry = list;
        for (int j = 0; j < 255; j++) {
            if (entry == 0) { break; }
            CrispUmbrella u = crisp_umb_umbrella(tex.own, entry);
            vec4 hit = crisp_umb_dome(scatter, u, vec4(uv, slope), vec2(max(bottom, height), top), size, taper);
            if (hit.a > 0.0) {
                colour = vec4(hit.rgb, 1.0);
                height = hit.a;
                above = ivec2(list, entry);
            }
            entry = u.next;
        }
        if (height > 0.0 || bottom <= 0.0) { break; }
        if (exits.y > exits.x) { cell.y -= sign(slope.y); } else { cell.x -= sign(slope.x); }
        top = bottom;
    }
    float light = 1.0;
    for (int i = 0; i < 255; i++) {
        if (above.x == above.y || above.x == 0) { break; }
        CrispUmbrella u = crisp_umb_umbrella(tex.own, above.x);
        light = min(light, crisp_umb_light(scatter, u, crisp_words(u.record), crisp_umb_local(u, uv + slope * height), size, 0.0));
        above.x = u.next;
    }
    return crisp_decode(tex, colour * vec4(light, light, light, 1.0));
}

// How far `uv` moves toward the eye for each unit of height, for crisp_relief. The position and
// the direction to the eye are in any one space.
vec2 crisp_slope(vec2 uv, vec3 position, vec3 to_eye) {
    vec3 px = dFdx(position);
    vec3 py = dFdy(position);
    vec2 dx = dFdx(uv);
    vec2 dy = dFdy(uv);
    vec3 normal = cross(px, py);
    vec2 drift = (dx * dot(cross(py, normal), to_eye) + dy * dot(cross(normal, px), to_eye)) / dot(normal, normal);
    float unit = sqrt(length(normal) / max(abs(crisp_cross(dx, dy)), CRISP_TINY));
    return drift * unit / max(abs(dot(normalize(normal), to_eye)), 0.000001);
}

// A .umb with its patches standing out of the surface, by `rays` rays (1 to 4) for this pixel.
// It tapers to crisp_sample with distance, and is crisp_sample for the other formats.
vec4 crisp_relief(int id, vec2 uv, vec2 slope, int rays) {
    vec2 dx = dFdx(uv);
    vec2 dy = dFdy(uv);
    CrispTexture tex = crisp_texture(id);
    CrispScatter scatter = crisp_umb_scatter(tex);
    float size = sqrt(abs(crisp_cross(dx, dy)));
    // Relief is flat where an umbrella's radius is 6 pixels, and full at 16.
    float taper = 0.0;
    if (tex.kind == 2 && scatter.sizes.z > 0.0) { taper = clamp((scatter.sizes.w / max(size, CRISP_TINY) - 6.0) / 10.0, 0.0, 1.0); }
    float share = min(4.0 * taper, 1.0);
    vec4 sum = crisp_all(0.0);
    if (share < 1.0) { sum = crisp_sample_grad(id, uv, dx, dy) * (1.0 - share); }
    vec2 offset = vec2(-0.125, -0.375) * float(rays > 1);
    for (int i = 0; i < min(rays, 4) * int(share > 0.0); i++) {
        vec2 at = crisp_fold(uv + dx * offset.x + dy * offset.y, ivec2(1, 1));
        sum += crisp_umb_ray(tex, scatter, at, slope, size, taper) * (share / float(min(rays, 4)));
        offset = vec2(-offset.y, offset.x);
    }
    return sum;
}
