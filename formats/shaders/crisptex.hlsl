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
    return crisp_fetch(6 * id + part);
}

// Packed numbers, wrapping, colour and the far raster. formats/gpu.md describes the data.
//
// Loops test at their ends: a software GPU runs the body once more for a test at the start.

// Keeps a divisor from zero. It is a product because Godot rounds so small a literal to zero.
static const float CRISP_TINY = 0.000001 * 0.000001 * 0.000001;

// What every format's header starts with.
struct CrispTexture {
    int id;
    int kind;
    // Along u and v: 0 clamps, 1 repeats, 2 mirrors.
    int2 wrap;
    bool is_srgb;
    // The size of the far raster, and the address of its levels' records.
    float2 texels;
    int levels;
    // The format's first texel.
    float4 own;
};

CrispTexture crisp_texture(int id) {
    float4 first = crisp_header(id, 0);
    int modes = int(first.w);
    CrispTexture tex;
    tex.id = id;
    tex.kind = (modes >> 4) & 3;
    tex.wrap = int2(modes & 3, (modes >> 2) & 3);
    tex.is_srgb = modes >= 64;
    tex.texels = first.xy;
    tex.levels = int(first.z);
    tex.own = crisp_header(id, 1);
    return tex;
}

// A texel of packed integers. Each has 2^29 added, which leaves its low 29 bits alone.
int4 crisp_words(int address) {
    float4 texel = crisp_fetch(address);
    return int4(asint(texel.x), asint(texel.y), asint(texel.z), asint(texel.w));
}

int crisp_int(int word) {
    return word & 0x1fffffff;
}

// Two numbers of 15 bits.
float2 crisp_pair(int word) {
    return float2(float(word & 0x7fff), float((word >> 15) - 0x4000));
}

float crisp_cross(float2 a, float2 b) {
    return a.x * b.y - a.y * b.x;
}

float4 crisp_all(float value) {
    return float4(value, value, value, value);
}

float crisp_fold1(float u, int mode) {
    float folded = u;
    if (mode == 1) { folded = frac(u); }
    if (mode == 2) { folded = abs(u - 2.0 * floor(0.5 * u + 0.5)); }
    return clamp(folded, 0.0, 0.99999994);
}

float2 crisp_fold(float2 uv, int2 wrap) {
    return float2(crisp_fold1(uv.x, wrap.x), crisp_fold1(uv.y, wrap.y));
}

// A box as its centre and half of its size: folded into the texture, never too thin for a float,
// and cut at sides that do not repeat.
float4 crisp_box(CrispTexture tex, float2 uv, float2 size) {
    float2 at = crisp_fold(uv, tex.wrap);
    float2 spare = float2(float(tex.wrap.x == 1), float(tex.wrap.y == 1));
    float2 reach = clamp(0.5 * size, float2(0.00000012, 0.00000012), float2(0.5, 0.5));
    float2 before = min(reach, at + spare);
    float2 after = min(reach, 1.0 - at + spare);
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

// Takes a stored colour to linear light, unless the texture holds data.
float4 crisp_decode(CrispTexture tex, float4 stored) {
    if (!tex.is_srgb) { return stored; }
    float3 c = min(crisp_straight(stored), float3(1.0, 1.0, 1.0));
    float3 curve = pow((c + 0.055) / 1.055, float3(2.4, 2.4, 2.4));
    return float4(lerp(c / 12.92, curve, step(float3(0.04045, 0.04045, 0.04045), c)) * stored.a, stored.a);
}

// Pixel art over a box no wider than a square. One tap weighs the squares that it overlaps.
float4 crisp_squares(CrispTexture tex, float4 box) {
    float2 side = floor(box.xy * tex.texels + 0.5);
    float2 beyond = clamp(0.5 * (box.xy * tex.texels - side) / (box.zw * tex.texels), float2(-0.5, -0.5), float2(0.5, 0.5));
    return crisp_tap(crisp_pair(crisp_words(tex.levels).x) + side + beyond);
}

// The mean of one level of the far raster over a box. Each bilinear tap is placed so that it
// weighs two by two texels by their exact shares of the box.
float4 crisp_raster(CrispTexture tex, int lod, float2 uv, float2 size) {
    float4 box = crisp_box(tex, uv, max(size, 1.0 / tex.texels));
    int4 level = crisp_words(tex.levels + lod);
    float2 texels = crisp_pair(level.y);
    // The slack keeps rounding from adding a row of taps.
    float2 low = (box.xy - box.zw) * texels + 0.001;
    float2 high = (box.xy + box.zw) * texels - 0.001;
    float2 first = floor(low);
    float2 at = first;
    float4 sum = crisp_all(0.0);
    [loop] for (int i = 0; i < 16; i++) {
        float2 near = min(at + 1.0, high) - max(at, low);
        float2 far = clamp(high - at - 1.0, float2(0.0, 0.0), float2(1.0, 1.0));
        float2 weight = near + far;
        // Only a repeating side leaves a box outside, and the level's border follows the repeat.
        float2 texel = at - texels * floor((at + 0.5) / texels);
        sum += crisp_tap(crisp_pair(level.x) + texel + 0.5 + far / weight) * (weight.x * weight.y);
        at.x += 2.0;
        if (at.x >= high.x) { at = float2(first.x, at.y + 2.0); }
        if (at.y >= high.y) { break; }
    }
    return sum / ((high.x - low.x) * (high.y - low.y));
}

// Feature-based textures. The format's texel holds the cells across and down the texture, the
// address of the first cell, and the cells in a row.

// The widest box that a cell holds, in texels of the far raster.
static const float CRISP_FBT_BOX = 0.75;

// What an edge adds to its fill's area in a box. The box has its centre in xy and half of its size
// in zw, in steps of the padded cell.
float crisp_fbt_edge(int4 edge, float4 box) {
    // Seen from the box's centre, and flipped if it rises, the curve is start + 2 lead t + bend t².
    // It runs right and down.
    float flip = float(1 - ((edge.w >> 2) & 2));
    float2 start = crisp_pair(edge.x) - box.xy;
    float stepped = float((edge.w >> 2) & 1) * 2.0 * box.z * (box.w - clamp(start.y, -box.w, box.w));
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
    return (stepped - flip * right) * float(1 - ((edge.w >> 3) & 2));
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
    [loop] for (int i = 1; i <= 4; i++) {
        float2 at = clamp(centre + reach * corner, float2(0.0, 0.0), crisp_pair(lattice.y) - 1.0);
        sum += crisp_decode(tex, crisp_tap(crisp_pair(lattice.x) + at + 0.5));
        corner = float2(-corner.y, corner.x);
        if (float(i) >= taps) { break; }
    }
    return sum / taps;
}

// The exact mean over a box that is at most CRISP_FBT_BOX wide.
float4 crisp_fbt_box(CrispTexture tex, float4 box) {
    int first_cell = int(tex.own.z);
    float2 at = box.xy * tex.own.xy;
    float2 reach = box.zw * tex.own.xy;
    float2 padding = 0.51 * CRISP_FBT_BOX * tex.own.xy / tex.texels;
    int4 cell = crisp_words(first_cell + int(floor(at.y) * tex.own.w + floor(at.x)));
    at = frac(at);
    // A crowded cell has four by four children, for boxes that their padding holds.
    [loop] for (int depth = 0; depth < 3; depth++) {
        if (crisp_int(cell.w) == 0 || 4.04 * reach.x > padding.x || 4.04 * reach.y > padding.y) { break; }
        at *= 4.0;
        reach *= 4.0;
        cell = crisp_words(crisp_int(cell.w) + int(4.0 * floor(at.y) + floor(at.x)));
        at = frac(at);
    }
    float2 steps = 32767.0 / (1.0 + 2.0 * padding);
    float4 local = float4((at + padding) * steps, reach * steps);
    float per_area = 0.25 / (local.z * local.w);
    float4 own = float4(crisp_pair(cell.x), crisp_pair(cell.y)) / 32640.0;
    int next = crisp_int(cell.z) >> 1;
    // The fill that takes what the runs leave, where that is a shade.
    int last_fill = 0;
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
                if ((flags & 1) == 0) { break; }
            }
            share = clamp(area * per_area + float((flags >> 5) & 1), 0.0, 1.0);
            fill = crisp_int(flags) >> 6;
            next *= (flags >> 1) & 1;
        }
        if (share > 0.0002) {
            float4 colour = crisp_fetch(first_cell - fill);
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
    float2 centre;
    float4 xs;
    float4 ys;
    // Which segments are boundaries: 1 north, 2 south, 4 west and 8 east. 16 if none is near.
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
    rows = int4(rows.x >> 5, rows.y >> 5, rows.z >> 5, flags.x);
    if ((cell.x & 1) != 0) { rows = int4(rows.x >> 6, rows.y >> 6, rows.z >> 6, flags.y); }
    CrispStar star;
    star.centre = float2(float((rows.y >> 6) & 7), float((rows.y >> 9) & 7)) * 0.125;
    star.xs = float4(float((rows.x >> 6) & 7), float((rows.z >> 6) & 7), float(rows.y & 7), float((rows.y >> 12) & 7)) * 0.125;
    star.ys = float4(float((rows.x >> 9) & 7), float((rows.z >> 9) & 7), float((rows.y >> 3) & 7), float((rows.y >> 15) & 7)) * 0.125;
    star.flags = rows.w & 31;
    if (tex.own.w > 0.0) {
        star.centre = float2(float((words.x >> 16) & 255), float((words.y >> 16) & 255)) / 256.0;
        star.xs = float4(float(words.x & 255), float(words.y & 255), float(words.z & 255), float(words.w & 255)) / 256.0;
        star.ys = float4(float((words.x >> 8) & 255), float((words.y >> 8) & 255), float((words.z >> 8) & 255), float((words.w >> 8) & 255)) / 256.0;
        star.flags = (words.z >> 16) & 31;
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
    float4 open = 1.0 - float4(float(walls & 1), float((walls >> 1) & 1), float((walls >> 2) & 1), float((walls >> 3) & 1));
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
    float2 home = floor(box.xy * tex.texels);
    float2 at = box.xy * tex.texels - home;
    float2 reach = min(box.zw * tex.texels, float2(0.5, 0.5));
    // Toward the neighbour that the box runs into along each axis, if any.
    float2 spill = step(1.0002 - at, reach) - step(at + 0.0002, reach);
    float2 offset = float2(0.0, 0.0);
    float4 sum = crisp_all(0.0);
    float area = 0.0;
    [loop] for (int i = 0; i < 4; i++) {
        float2 cell = home + offset;
        cell -= tex.texels * floor((cell + 0.5) / tex.texels);
        CrispStar star = crisp_silmap_star(tex, int2(cell));
        bool is_whole = i == 0 && star.flags == 16;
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

// A patch is drawn this far out, as a multiple of its outline.
static const float CRISP_UMB_REACH = 1.12;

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
    // The address of the next entry, or 0.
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
    return crisp_pair(word) - 16383.0;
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

// The patch's own colour. `width` is the filter's, in the texture.
float4 crisp_umb_picture(int4 paint, float2 uv, float width) {
    float lod = log2(max(width, CRISP_TINY)) + float((paint.w >> 8) & 0x7fff) / 512.0 - 16.0;
    return crisp_trilinear(crisp_int(paint.z), float((paint.w >> 23) & 15), lod, clamp(uv, float2(0.0, 0.0), float2(1.0, 1.0)));
}

// The same from the patch's feature-based texture. Its records lie before the picture's: where it
// is in the picture, the format's texel, and the far raster's size with the scale of a filter.
float4 crisp_umb_exact(int4 paint, float4 sizes, float2 uv, float width) {
    float4 place = crisp_fetch(crisp_int(paint.z) - 1);
    CrispTexture tex;
    tex.id = 0;
    tex.kind = 0;
    tex.wrap = int2(0, 0);
    tex.is_srgb = false;
    tex.texels = sizes.xy;
    tex.levels = 0;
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
    if ((paint.w & 0x8000000) != 0) {
        // The filter's width in the picture's texels, and then in the share that ends the hand-over.
        float texels = size * exp2(float((paint.w >> 8) & 0x7fff) / 512.0 - 16.0);
        float4 sizes = crisp_fetch(crisp_int(paint.z) - 3);
        blurred = clamp(4.0 * texels * max(sizes.x * sizes.z, sizes.y * sizes.w) / CRISP_FBT_BOX - 3.0, 0.0, 1.0);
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

// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.

// The mean over a box that is small enough for the format itself.
float4 crisp_near(CrispTexture tex, float2 uv, float2 size) {
    float4 colour = crisp_all(0.0);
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
float4 crisp_point(int id, float2 uv) {
    return crisp_near(crisp_texture(id), uv, float2(0.0, 0.0));
}

// The mean over a pixel, given how `uv` changes across it.
float4 crisp_sample_grad(int id, float2 uv, float2 dx, float2 dy) {
    CrispTexture tex = crisp_texture(id);

    // Up to eight boxes along the footprint's longer axis, which together have its second moments.
    float2 a = dx * tex.texels;
    float2 b = dy * tex.texels;
    float2 spread = a * a + b * b;
    float2 skew = float2(0.5 * (spread.x - spread.y), a.x * a.y + b.x * b.y);
    float radius = length(skew);
    float major = 0.5 * (spread.x + spread.y) + radius;
    float minor = max(major - 2.0 * radius, 0.0);
    float elongation = sqrt(major / max(minor, CRISP_TINY));
    float count = clamp(ceil(elongation - 0.1), 1.0, 8.0);
    // An umbrella lookup is dear, and filters patches finer than its box, so it may stretch further.
    if (tex.kind == 2) { count = clamp(ceil(elongation / 2.0), 1.0, 8.0); }
    float cosine = clamp(skew.x / max(radius, CRISP_TINY), -1.0, 1.0);
    float2 axis = float2(0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine);
    float2 stride = sqrt(axis * major) / (count * tex.texels);
    if (skew.y < 0.0) { stride.y = -stride.y; }
    float2 span = sqrt(axis * (major / (count * count)) + axis.yx * minor);
    float2 size = span / tex.texels;
    float2 first = uv - stride * (0.5 * (count - 1.0));

    // The far raster fades in as a box grows from the first of these spans to the second.
    float2 fade = float2(0.5, 1.0);
    float2 parts = float2(1.0, 1.0);
    if (tex.kind == 1) { fade.x = 0.75; }
    if (tex.kind == 0) { fade.x = 0.99; }
    // A sparse scatter has a coarse far raster, and is looked up in parts until that takes over.
    if (tex.kind == 2) { parts = clamp(ceil(span * tex.own.w), float2(1.0, 1.0), tex.own.ww); }
    if (tex.kind == 0 && tex.own.w > 0.0) {
        // A box too wide for a cell is cut in up to three by three, and less where boxes are many.
        fade = float2(0.85, 1.0) * (CRISP_FBT_BOX * clamp(3.0 / elongation, 1.0, 3.0));
        parts = clamp(ceil(span / CRISP_FBT_BOX), float2(1.0, 1.0), float2(3.0, 3.0));
    }
    float far = clamp((max(span.x, span.y) - fade.x) / (fade.y - fade.x), 0.0, 1.0);

    float4 sum = crisp_all(0.0);
    if (far < 1.0) {
        // The part across, the part down, and the box.
        float3 at = float3(0.0, 0.0, 0.0);
        float2 part = size / parts;
        [loop] for (int i = 0; i < 72; i++) {
            sum += crisp_near(tex, first + stride * at.z + part * (at.xy + 0.5 - 0.5 * parts), part);
            at.x += 1.0;
            if (at.x >= parts.x) { at = float3(0.0, at.y + 1.0, at.z); }
            if (at.y >= parts.y) { at = float3(0.0, 0.0, at.z + 1.0); }
            if (at.z >= count) { break; }
        }
        sum *= (1.0 - far) / (parts.x * parts.y);
    }
    if (far > 0.0) {
        // The finest level in which a lone box takes up to 16 taps, and one of several up to
        // four. The next level fades in over the last quarter of its range.
        float2 held = min(span, tex.texels);
        float lod = log2(max(held.x, held.y) / clamp(9.0 - 3.0 * elongation, 3.0, 6.0));
        float level = max(ceil(lod), 0.0);
        float coarser = max(4.0 * (lod - level) + 1.0, 0.0);
        [loop] for (int i = 0; i < 16; i++) {
            float is_coarser = float(float(i) >= count);
            float2 centre = first + stride * (float(i) - count * is_coarser);
            sum += crisp_raster(tex, int(level + is_coarser), centre, size) * (far * abs(1.0 - is_coarser - coarser));
            if (float(i + 1) >= count * (1.0 + float(coarser > 0.0))) { break; }
        }
    }
    return sum / count;
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
float4 crisp_sample(int id, float2 uv) {
    return crisp_sample_grad(id, uv, ddx(uv), ddy(uv));
}

// Umbrellas as domes that stand out of the surface.

// Where a ray first meets the opaque part of a dome, between two heights: its colour, with the
// height in place of alpha. The height is -1 if it does not. `ray` holds where it meets the
// ground, and its slope.
float4 crisp_umb_dome(CrispScatter scatter, CrispUmbrella u, float4 ray, float2 heights, float size, float taper) {
    // Domes flatten faster than rims sink, so the depth order ends as the flat lookup's.
    float2 shape = crisp_pair(crisp_words(u.record + 1).y) * (scatter.sizes.z * taper / 255.0);
    float dome = shape.x * taper;
    float rim = shape.y;
    // In the dome's frame the ray is base + lean z, and the dome is the unit sphere.
    float2 slope = crisp_umb_turn(u, ray.zw);
    float2 base = (crisp_umb_local(u, ray.xy + ray.zw * heights.y) + slope * (rim - heights.y)) / CRISP_UMB_REACH;
    float2 lean = slope * (dome / CRISP_UMB_REACH);
    float a = dot(lean, lean) + 1.0;
    float b = dot(base, lean);
    float square = b * b - a * (dot(base, base) - 1.0);
    [loop] for (int i = 0; i < 2 * int(square >= 0.0); i++) {
        float z = (sqrt(square) * float(1 - 2 * i) - b) / a;
        float height = rim + z * dome;
        if (z < 0.0 || height > heights.y || height <= heights.x) { continue; }
        float2 at = base + lean * z;
        int4 paint = crisp_words(u.record);
        CrispSector sector = crisp_umb_sector(scatter, u, paint, at * CRISP_UMB_REACH, 0.0);
        if (!sector.is_inside) { continue; }
        float4 colour = crisp_umb_paint(paint, sector, size);
        if (colour.a < 0.5) { continue; }
        float2 tilt = at * (dome * length(u.axis) / CRISP_UMB_REACH);
        float2 light = crisp_umb_turn(u, scatter.light);
        float facing = dot(tilt, light) / max(sqrt(dot(light, light) * (dot(tilt, tilt) + z * z)), CRISP_TINY);
        return float4(min(crisp_straight(colour) * (1.0 + 0.55 * facing), float3(1.0, 1.0, 1.0)), height);
    }
    return float4(0.0, 0.0, 0.0, -1.0);
}

// One ray through at most 24 cells, from the top down. It meets the ground at `uv`.
float4 crisp_umb_ray(CrispTexture tex, CrispScatter scatter, float2 uv, float2 slope, float size, float taper) {
    float side = tex.own.x;
    float top = min((taper + taper * taper) * scatter.sizes.z, 21.0 / max((abs(slope.x) + abs(slope.y)) * side, 0.000001));
    float2 cell = floor((uv + slope * top) * side);
    float4 colour = crisp_umb_ground(tex, uv, size);
    float height = 0.0;
    // The entries that can shade what is hit: from the first of its list up to its own.
    int2 above = int2(crisp_umb_list(tex.own, uv), 0);
    [loop] for (int i = 0; i < 24; i++) {
        float2 exits = float2(-1.0, -1.0);
        if (slope.x != 0.0) { exits.x = ((cell.x + float(slope.x < 0.0)) / side - uv.x) / slope.x; }
        if (slope.y != 0.0) { exits.y = ((cell.y + float(slope.y < 0.0)) / side - uv.y) / slope.y; }
        float bottom = max(max(exits.x, exits.y), 0.0);
        int list = crisp_umb_list(tex.own, frac((cell + 0.5) / side));
        int entry = list;
        [loop] for (int j = 0; j < 255; j++) {
            if (entry == 0) { break; }
            CrispUmbrella u = crisp_umb_umbrella(tex.own, entry);
            float4 hit = crisp_umb_dome(scatter, u, float4(uv, slope), float2(max(bottom, height), top), size, taper);
            if (hit.a > 0.0) {
                colour = float4(hit.rgb, 1.0);
                height = hit.a;
                above = int2(list, entry);
            }
            entry = u.next;
        }
        if (height > 0.0 || bottom <= 0.0) { break; }
        if (exits.y > exits.x) { cell.y -= sign(slope.y); } else { cell.x -= sign(slope.x); }
        top = bottom;
    }
    float light = 1.0;
    [loop] for (int i = 0; i < 255; i++) {
        if (above.x == above.y || above.x == 0) { break; }
        CrispUmbrella u = crisp_umb_umbrella(tex.own, above.x);
        light = min(light, crisp_umb_light(scatter, u, crisp_words(u.record), crisp_umb_local(u, uv + slope * height), size, 0.0));
        above.x = u.next;
    }
    return crisp_decode(tex, colour * float4(light, light, light, 1.0));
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
// It tapers to crisp_sample with distance, and is crisp_sample for the other formats.
float4 crisp_relief(int id, float2 uv, float2 slope, int rays) {
    float2 dx = ddx(uv);
    float2 dy = ddy(uv);
    CrispTexture tex = crisp_texture(id);
    CrispScatter scatter = crisp_umb_scatter(tex);
    float size = sqrt(abs(crisp_cross(dx, dy)));
    // Relief is flat where an umbrella's radius is 6 pixels, and full at 16.
    float taper = 0.0;
    if (tex.kind == 2 && scatter.sizes.z > 0.0) { taper = clamp((scatter.sizes.w / max(size, CRISP_TINY) - 6.0) / 10.0, 0.0, 1.0); }
    float share = min(4.0 * taper, 1.0);
    float4 sum = crisp_all(0.0);
    if (share < 1.0) { sum = crisp_sample_grad(id, uv, dx, dy) * (1.0 - share); }
    float2 offset = float2(-0.125, -0.375) * float(rays > 1);
    [loop] for (int i = 0; i < min(rays, 4) * int(share > 0.0); i++) {
        float2 at = crisp_fold(uv + dx * offset.x + dy * offset.y, int2(1, 1));
        sum += crisp_umb_ray(tex, scatter, at, slope, size, taper) * (share / float(min(rays, 4)));
        offset = float2(-offset.y, offset.x);
    }
    return sum;
}
