// Written by crisptex from the sources in formats/shaders.
// HLSL, shader model 4. The sampler is linear; Unity makes it from its name.
Texture2D<float4> crisp_data;
Texture2D<float4> crisp_sheet;
SamplerState crisp_linear_clamp_sampler;

float4 crisp_fetch(int texel) {
    uint width, height;
    crisp_data.GetDimensions(width, height);
    return crisp_data.Load(int3(uint(texel) % width, uint(texel) / width, 0));
}

float4 crisp_tap(float2 pixel) {
    uint width, height;
    crisp_sheet.GetDimensions(width, height);
    return crisp_sheet.SampleLevel(crisp_linear_clamp_sampler, pixel / float2(width, height), 0.0);
}

// Reading words, wrapping, colour and mip levels. engines.md in the docs describes the data.

// Three words share a texel: each has its low 24 bits in one channel and its top byte in alpha.
uint crisp_word(int address) {
    int texel = address / 3;
    int lane = address - texel * 3;
    float4 value = crisp_fetch(texel);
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
    return asfloat(crisp_word(address));
}

float2 crisp_vec2(int address) {
    return float2(crisp_float(address), crisp_float(address + 1));
}

int2 crisp_pair(int address) {
    uint word = crisp_word(address);
    return int2(crisp_bits(word, 0u, 16u), crisp_bits(word, 16u, 16u));
}

float4 crisp_colour(int address) {
    uint word = crisp_word(address);
    return float4(float(word & 255u), float((word >> 8u) & 255u), float((word >> 16u) & 255u), float(word >> 24u)) / 255.0;
}

float crisp_cross(float2 a, float2 b) {
    return a.x * b.y - a.y * b.x;
}

float4 crisp_mix(float4 a, float4 b, float share) {
    return a + (b - a) * share;
}

float4 crisp_unit(float4 colour) {
    return clamp(colour, float4(0.0, 0.0, 0.0, 0.0), float4(1.0, 1.0, 1.0, 1.0));
}

// Modes: 0 clamps, 1 repeats, 2 mirrors.
float crisp_fold1(float u, int mode) {
    float folded = u;
    if (mode == 1) { folded = u - floor(u); }
    if (mode == 2) { folded = abs(u - 2.0 * floor(0.5 * u + 0.5)); }
    return clamp(folded, 0.0, 0.99999994);
}

float2 crisp_fold(float2 uv, int2 wrap) {
    return float2(crisp_fold1(uv.x, wrap.x), crisp_fold1(uv.y, wrap.y));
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
float3 crisp_straight(float4 colour) {
    return colour.rgb / max(colour.a, 0.000001);
}

// The same, sRGB-encoded, for a target that does not encode.
float3 crisp_display(float4 colour) {
    float3 c = crisp_straight(colour);
    return float3(crisp_encode1(c.r), crisp_encode1(c.g), crisp_encode1(c.b));
}

// Takes a stored colour to linear light, unless the texture holds data.
float4 crisp_lit(int header, float4 stored) {
    if (crisp_int(header + 1) == 0) { return stored; }
    float3 c = crisp_straight(stored);
    return float4(float3(crisp_decode1(c.r), crisp_decode1(c.g), crisp_decode1(c.b)) * stored.a, stored.a);
}

// A chain is its wrap modes, its number of levels, and each level's place and size in the sheet.
float4 crisp_trilinear(int chain, float lod, float2 uv) {
    float2 at = crisp_fold(uv, crisp_pair(chain));
    float held = clamp(lod, 0.0, float(crisp_int(chain + 1) - 1));
    int level = chain + 2 + 2 * int(held);
    float4 fine = crisp_tap(float2(crisp_pair(level)) + at * float2(crisp_pair(level + 1)));
    if (held == floor(held)) { return fine; }
    return crisp_mix(fine, crisp_tap(float2(crisp_pair(level + 2)) + at * float2(crisp_pair(level + 3))), held - floor(held));
}

// How far from the centre of a box lie the taps that fill it.
float2 crisp_reach(float2 size, float2 tap) {
    return max(min(0.5 * (size - tap), 0.25 * size), float2(0.0, 0.0));
}

float2 crisp_corner(int i) {
    return float2(float(2 * (i % 2) - 1), float(2 * (i / 2) - 1));
}

// A box's low and high corners: never too thin for a float, and cut at sides that do not repeat.
float4 crisp_box(int header, float2 uv, float2 size) {
    int2 wrap = crisp_pair(header + 2);
    float2 spare = float2(float(wrap.x == 1), float(wrap.y == 1));
    float2 reach = max(0.5 * size, float2(0.00000024, 0.00000024));
    return float4(max(uv - reach, -spare), min(uv + reach, spare + 1.0));
}

// Feature-based textures. From word 4, the header holds the grid, then the addresses of the
// nodes, bands, points, shades and samples.

struct CrispLeaf {
    uint node;
    float2 corner;
    float side;
};

struct CrispPiece {
    float2 a;
    float2 b;
    float2 c;
    float2 d;
};

// `p` may lie one grid beyond the texture. The corner is in the same copy as `p`.
CrispLeaf crisp_fbt_leaf(int header, int2 grid, float2 p) {
    int nodes = crisp_int(header + 5);
    CrispLeaf leaf;
    leaf.corner = floor(p);
    leaf.side = 1.0;
    leaf.node = crisp_word(nodes + crisp_wrap(int(leaf.corner.y), grid.y) * grid.x + crisp_wrap(int(leaf.corner.x), grid.x));
    [loop] for (int depth = 0; depth < 8; depth++) {
        if ((leaf.node >> 30u) != 2u) { break; }
        leaf.side *= 0.5;
        float2 beyond = step(leaf.corner + leaf.side, p);
        leaf.corner += beyond * leaf.side;
        leaf.node = crisp_word(nodes + crisp_bits(leaf.node, 0u, 30u) + int(beyond.x + 2.0 * beyond.y));
    }
    return leaf;
}

// As a cubic, measured from `origin` so that small differences keep their digits.
CrispPiece crisp_fbt_piece(int points, uint entry, float2 origin) {
    int first = points + 2 * int(entry >> 3u);
    int degree = crisp_bits(entry, 0u, 2u);
    CrispPiece piece;
    piece.a = crisp_vec2(first) - origin;
    piece.d = crisp_vec2(first + 2 * degree) - origin;
    piece.b = piece.d;
    piece.c = piece.a;
    if (degree > 1) {
        piece.b = crisp_vec2(first + 2) - origin;
        piece.c = crisp_vec2(first + 2 * degree - 2) - origin;
    }
    piece.b = piece.a + (piece.b - piece.a) * (float(degree) / 3.0);
    piece.c = piece.d + (piece.c - piece.d) * (float(degree) / 3.0);
    return piece;
}

float2 crisp_fbt_at(CrispPiece piece, float t) {
    float s = 1.0 - t;
    return s * s * (s * piece.a + 3.0 * t * piece.b) + t * t * (3.0 * s * piece.c + t * piece.d);
}

// Where a monotone cubic takes a value: Newton's method inside a bracket.
float crisp_fbt_solve(float4 controls, float value) {
    if (controls.w == controls.x) { return 0.0; }
    float4 unit = (float4(controls.yz, controls.w, value) - controls.x) / (controls.w - controls.x);
    if (unit.w <= 0.0 || unit.w >= 1.0) { return clamp(unit.w, 0.0, 1.0); }
    float3 k = float3(3.0 * unit.x, 3.0 * unit.y - 6.0 * unit.x, 1.0 + 3.0 * (unit.x - unit.y));
    float slope = clamp(k.x - 0.5 * k.z, 0.0, 2.0);
    float t = 2.0 * unit.w / (slope + sqrt(max(slope * slope + 4.0 * (1.0 - slope) * unit.w, 0.0)));
    float2 bracket = float2(0.0, 1.0);
    [loop] for (int i = 0; i < 12; i++) {
        float miss = t * (k.x + t * (k.y + t * k.z)) - unit.w;
        if (abs(miss) < 0.0000005) { break; }
        if (miss > 0.0) { bracket.y = t; } else { bracket.x = t; }
        t -= miss / max(k.x + t * (2.0 * k.y + 3.0 * t * k.z), 0.000001);
        if (t <= bracket.x || t >= bracket.y) { t = 0.5 * (bracket.x + bracket.y); }
    }
    return t;
}

// The point at height y, held between two x, and then its parameter.
float3 crisp_fbt_end(CrispPiece piece, float y, float2 across) {
    float t = crisp_fbt_solve(float4(piece.a.y, piece.b.y, piece.c.y, piece.d.y), y);
    float x = crisp_fbt_at(piece, t).x;
    float held = clamp(x, across.x, across.y);
    if (held == x) { return float3(x, y, t); }
    t = crisp_fbt_solve(float4(piece.a.x, piece.b.x, piece.c.x, piece.d.x), held);
    return float3(held, crisp_fbt_at(piece, t).y, t);
}

// The area right of a piece, in the box from the origin to `size`.
float crisp_fbt_area(CrispPiece piece, float2 size) {
    float top = max(piece.a.y, 0.0);
    float bottom = min(piece.d.y, size.y);
    if (top >= bottom || min(piece.a.x, piece.d.x) >= size.x) { return 0.0; }
    if (max(piece.a.x, piece.d.x) <= 0.0) { return size.x * (bottom - top); }
    float3 upper = crisp_fbt_end(piece, top, float2(0.0, size.x));
    float3 lower = crisp_fbt_end(piece, bottom, float2(0.0, size.x));
    if (upper.x == lower.x) { return (size.x - upper.x) * (bottom - top); }
    upper.y = clamp(upper.y, top, bottom);
    lower.y = clamp(lower.y, top, bottom);
    float bulge = crisp_cross(crisp_fbt_at(piece, 0.5 * (upper.z + lower.z)) - upper.xy, lower.xy - upper.xy) * (2.0 / 3.0);
    float beside = (size.x - upper.x) * (upper.y - top) + (size.x - lower.x) * (bottom - lower.y);
    return beside + (size.x - 0.5 * (upper.x + lower.x)) * (lower.y - upper.y) - bulge;
}

// The colour of a fill over a box, in texels.
float4 crisp_fbt_fill(int header, uint fill, float2 at, float2 size) {
    int samples = crisp_int(header + 9);
    if ((fill >> 30u) == 0u) { return crisp_lit(header, crisp_colour(samples + int(fill))); }
    int shade = crisp_int(header + 8) + 6 * crisp_bits(fill, 0u, 30u);
    samples += crisp_int(shade);
    int2 count = crisp_pair(shade + 1);
    float2 density = crisp_vec2(shade + 4);
    float2 centre = (at - crisp_vec2(shade + 2)) * density;
    float2 reach = crisp_reach(size * density, float2(1.0, 1.0));
    int taps = 1;
    if (max(reach.x, reach.y) > 0.0005) { taps = 4; }
    float4 sum = float4(0.0, 0.0, 0.0, 0.0);
    [loop] for (int i = 0; i < taps; i++) {
        float2 p = clamp(centre + reach * crisp_corner(i), float2(0.0, 0.0), float2(count) - 1.0);
        int2 low = int2(p);
        int2 high = int2(min(floor(p) + 1.0, float2(count) - 1.0));
        float2 share = p - floor(p);
        int top = samples + low.y * count.x;
        int bottom = samples + high.y * count.x;
        float4 upper = crisp_mix(crisp_colour(top + low.x), crisp_colour(top + high.x), share.x);
        float4 lower = crisp_mix(crisp_colour(bottom + low.x), crisp_colour(bottom + high.x), share.x);
        sum += crisp_lit(header, crisp_mix(upper, lower, share.y));
    }
    return sum / float(taps);
}

// Where a band ends, from the top of its texel.
float crisp_fbt_bottom(uint head) {
    return float(head >> 8u) / 8388608.0;
}

float4 crisp_fbt_point(int header, float2 uv) {
    int2 grid = crisp_pair(header + 4);
    float2 p = uv * float2(grid);
    uint fill = crisp_fbt_leaf(header, grid, p).node;
    if ((fill >> 30u) == 3u) {
        int band = crisp_int(header + 6) + 2 * crisp_bits(fill, 0u, 30u);
        uint head = crisp_word(band);
        [loop] for (int i = 0; i < 255; i++) {
            if (p.y - floor(p.y) < crisp_fbt_bottom(head)) { break; }
            band += 2 + 2 * crisp_bits(head, 0u, 8u);
            head = crisp_word(band);
        }
        fill = crisp_word(band + 1);
        int points = crisp_int(header + 7);
        [loop] for (int i = 1; i <= crisp_bits(head, 0u, 8u); i++) {
            CrispPiece piece = crisp_fbt_piece(points, crisp_word(band + 2 * i), p);
            if (piece.a.y <= 0.0 && piece.d.y > 0.0) {
                if (crisp_fbt_at(piece, crisp_fbt_solve(float4(piece.a.y, piece.b.y, piece.c.y, piece.d.y), 0.0)).x > 0.0) { break; }
                fill = crisp_word(band + 2 * i + 1);
            }
        }
    }
    return crisp_fbt_fill(header, fill, p, float2(0.0, 0.0));
}

// The sum of colour times area over a box inside one leaf. Shades are read over another box.
float4 crisp_fbt_regions(int header, uint node, float2 low, float2 high, float2 at, float2 size) {
    bool has_bands = (node >> 30u) == 3u;
    int band = 0;
    int points = 0;
    if (has_bands) {
        band = crisp_int(header + 6) + 2 * crisp_bits(node, 0u, 30u);
        points = crisp_int(header + 7);
    }
    float4 sum = float4(0.0, 0.0, 0.0, 0.0);
    float top = low.y;
    [loop] for (int i = 0; i < 255; i++) {
        // A leaf with no pieces is one last band with no entries.
        uint head = 4294967040u;
        if (has_bands) { head = crisp_word(band); }
        int entries = crisp_bits(head, 0u, 8u);
        float bottom = min(floor(low.y) + crisp_fbt_bottom(head), high.y);
        if (bottom > top) {
            float2 strip = float2(high.x - low.x, bottom - top);
            uint fill = node;
            if (has_bands) { fill = crisp_word(band + 1); }
            // A region's area is what lies right of its left wall, less what lies right of the next.
            float beyond = strip.x * strip.y;
            float right = 0.0;
            [loop] for (int j = 1; j <= entries + 1; j++) {
                if (j <= entries) { right += crisp_fbt_area(crisp_fbt_piece(points, crisp_word(band + 2 * j), float2(low.x, top)), strip); }
                if (j < entries) {
                    if ((crisp_word(band + 2 * j + 2) & 4u) != 0u) { continue; }
                }
                if (beyond != right) { sum += crisp_fbt_fill(header, fill, at, size) * (beyond - right); }
                if (right == 0.0) { break; }
                fill = crisp_word(band + 2 * j + 1);
                beyond = right;
                right = 0.0;
            }
            top = bottom;
        }
        if (top >= high.y) { break; }
        band += 2 + 2 * entries;
    }
    return sum;
}

// Visits each leaf under the box once, in rows. Past 256 steps, what it has seen stands for all.
float4 crisp_fbt_box(int header, float2 uv, float2 size) {
    int2 grid = crisp_pair(header + 4);
    float2 extent = float2(grid);
    float4 box = crisp_box(header, uv, size) * extent.xyxy;
    float2 p = box.xy;
    float next_row = box.w;
    float4 sum = float4(0.0, 0.0, 0.0, 0.0);
    float area = 0.0;
    [loop] for (int i = 0; i < 256; i++) {
        CrispLeaf leaf = crisp_fbt_leaf(header, grid, p);
        float2 far = min(leaf.corner + leaf.side, box.zw);
        if (max(leaf.corner.y, box.y) == p.y) {
            float2 copy = floor((leaf.corner + 0.5 * leaf.side) / extent) * extent;
            sum += crisp_fbt_regions(header, leaf.node, p - copy, far - copy, uv * extent - copy, size * extent);
            area += (far.x - p.x) * (far.y - p.y);
        }
        next_row = min(next_row, far.y);
        p.x = far.x;
        if (p.x >= box.z) {
            if (next_row >= box.w) { break; }
            p = float2(box.x, next_row);
            next_row = box.w;
        }
    }
    return crisp_unit(sum / area);
}

// Silhouette maps. From word 4, the header holds the grid, the addresses of the cells, the fine
// points (or 0) and the corners, and whether lookups are nearest.
// Corners and quadrants are numbered 0 to 3: 1 is added on the right, and 2 at the bottom.

// A cell's point and its neighbours', all measured from the cell's corner.
struct CrispStar {
    float2 centre;
    float2 north;
    float2 south;
    float2 west;
    float2 east;
};

int crisp_byte(int array, int i) {
    return crisp_bits(crisp_word(array + i / 4), uint(8 * (i % 4)), 8u);
}

float2 crisp_silmap_spot(int header, int i) {
    int fine = crisp_int(header + 6);
    if (fine != 0) { return float2(float(crisp_byte(fine, 2 * i)), float(crisp_byte(fine, 2 * i + 1))) / 256.0; }
    int bits = crisp_byte(crisp_int(header + 5), i);
    return float2(float(bits % 8), float((bits / 8) % 8)) / 8.0;
}

CrispStar crisp_silmap_star(int header, int2 grid, int2 cell) {
    int i = (cell.y + 1) * (grid.x + 2) + cell.x + 1;
    CrispStar star;
    star.centre = crisp_silmap_spot(header, i);
    star.north = crisp_silmap_spot(header, i - grid.x - 2) - float2(0.0, 1.0);
    star.south = crisp_silmap_spot(header, i + grid.x + 2) + float2(0.0, 1.0);
    star.west = crisp_silmap_spot(header, i - 1) - float2(1.0, 0.0);
    star.east = crisp_silmap_spot(header, i + 1) + float2(1.0, 0.0);
    return star;
}

// Which segments are boundaries: 1 north, 2 south, 4 west and 8 east.
int crisp_silmap_walls(int header, int2 grid, int2 cell) {
    if (crisp_int(header + 8) != 0) { return 15; }
    int cells = crisp_int(header + 5);
    int i = (cell.y + 1) * (grid.x + 2) + cell.x + 1;
    int own = crisp_byte(cells, i);
    return crisp_byte(cells, i - grid.x - 2) / 128 + 2 * (own / 128) + 4 * ((crisp_byte(cells, i - 1) / 64) % 2) + 8 * ((own / 64) % 2);
}

// Three corners, held between the ends of their diagonal once past it.
float4 crisp_silmap_plane(float4 elbow, float4 along_x, float4 along_y, float2 at) {
    float4 colour = elbow + (along_x - elbow) * at.x + (along_y - elbow) * at.y;
    if (at.x + at.y <= 1.0) { return colour; }
    return clamp(colour, min(along_x, along_y), max(along_x, along_y));
}

// Interpolates among the corners that a quadrant reaches.
float4 crisp_silmap_shade(int header, int2 grid, int2 cell, int walls, int quadrant, float2 at) {
    int column = quadrant % 2;
    int row = quadrant / 2;
    int corner = crisp_int(header + 7) + (cell.y + row) * (grid.x + 1) + cell.x + column;
    int across = 1 - 2 * column;
    int down = (1 - 2 * row) * (grid.x + 1);
    float4 own = crisp_colour(corner);
    float4 beside = crisp_colour(corner + across);
    float4 beyond = crisp_colour(corner + down);
    float4 far = crisp_colour(corner + across + down);
    float2 p = abs(at - float2(float(column), float(row)));
    bool has_beside = (walls & (1 + row)) == 0;
    bool has_beyond = (walls & (4 + 4 * column)) == 0;
    bool has_far = (has_beside && (walls & (8 - 4 * column)) == 0) || (has_beyond && (walls & (2 - row)) == 0);
    float4 colour = own;
    if (has_beside && has_beyond && has_far) {
        colour = crisp_mix(crisp_mix(own, beside, p.x), crisp_mix(beyond, far, p.x), p.y);
    } else if (has_beside && has_beyond) {
        colour = crisp_silmap_plane(own, beside, beyond, p);
    } else if (has_beside && has_far) {
        colour = crisp_silmap_plane(beside, own, far, float2(1.0 - p.x, p.y));
    } else if (has_beyond && has_far) {
        colour = crisp_silmap_plane(beyond, far, own, float2(p.x, 1.0 - p.y));
    } else if (has_beside) {
        colour = crisp_mix(own, beside, p.x);
    } else if (has_beyond) {
        colour = crisp_mix(own, beyond, p.y);
    }
    return crisp_lit(header, colour);
}

float4 crisp_silmap_point(int header, float2 uv) {
    int2 grid = crisp_pair(header + 4);
    int2 cell = int2(uv * float2(grid));
    float2 at = uv * float2(grid) - float2(cell);
    int walls = crisp_silmap_walls(header, grid, cell);
    int quadrant = 0;
    if (walls != 0) {
        CrispStar star = crisp_silmap_star(header, grid, cell);
        float2 offset = at - star.centre;
        float2 down = star.centre - star.north;
        float2 right = star.centre - star.west;
        if (offset.y >= 0.0) { down = star.south - star.centre; }
        if (offset.x >= 0.0) { right = star.east - star.centre; }
        quadrant = int(crisp_cross(offset, down) >= 0.0) + 2 * int(crisp_cross(right, offset) >= 0.0);
    }
    return crisp_silmap_shade(header, grid, cell, walls, quadrant, at);
}

// The area right of a segment, in the box from the origin to `size`; negative if it runs upward.
float crisp_silmap_area(float2 a, float2 b, float2 size) {
    float start = clamp(a.y, 0.0, size.y);
    float end = clamp(b.y, 0.0, size.y);
    if (start == end) { return 0.0; }
    float2 widths = size.x - a.x - (float2(start, end) - a.y) * ((b.x - a.x) / (b.y - a.y));
    float narrow = min(widths.x, widths.y);
    float wide = max(widths.x, widths.y);
    float low = clamp(narrow, 0.0, size.x);
    float high = clamp(wide, 0.0, size.x);
    if (low == high) { return low * (end - start); }
    return (0.5 * (low + high) * (high - low) + high * (wide - high)) / (wide - narrow) * (end - start);
}

// The area of each quadrant between two corners inside the cell.
float4 crisp_silmap_areas(CrispStar star, float2 low, float2 high) {
    float2 c = star.centre;
    float2 size = high - low;
    float2 west = c + (star.west - c) * (c.x / (c.x - star.west.x));
    float n = crisp_silmap_area(c - low, c + (star.north - c) * (c.y / (c.y - star.north.y)) - low, size);
    float s = crisp_silmap_area(c - low, c + (star.south - c) * ((1.0 - c.y) / (star.south.y - c.y)) - low, size);
    float w = crisp_silmap_area(c - low, west - low, size);
    float e = crisp_silmap_area(c - low, c + (star.east - c) * ((1.0 - c.x) / (star.east.x - c.x)) - low, size);
    float above = size.x * clamp(west.y - low.y, 0.0, size.y);
    return float4(above - w + n, e - n, size.x * size.y - above - s + w, s - e);
}

// The box is no larger than a cell, so it meets four at most.
float4 crisp_silmap_box(int header, float2 uv, float2 size) {
    int2 grid = crisp_pair(header + 4);
    float4 box = crisp_box(header, uv, size) * float2(grid).xyxy;
    float4 sum = float4(0.0, 0.0, 0.0, 0.0);
    [loop] for (int i = 0; i < 4; i++) {
        float2 corner = floor(box.xy) + float2(float(i % 2), float(i / 2));
        float2 low = max(box.xy - corner, float2(0.0, 0.0));
        float2 high = min(box.zw - corner, float2(1.0, 1.0));
        if (low.x >= high.x || low.y >= high.y) { continue; }
        int2 cell = int2(crisp_wrap(int(corner.x), grid.x), crisp_wrap(int(corner.y), grid.y));
        int walls = crisp_silmap_walls(header, grid, cell);
        float4 areas = float4((high.x - low.x) * (high.y - low.y), 0.0, 0.0, 0.0);
        if (walls != 0) { areas = crisp_silmap_areas(crisp_silmap_star(header, grid, cell), low, high); }
        [loop] for (int quadrant = 0; quadrant < 4; quadrant++) {
            if (areas.x != 0.0) { sum += crisp_silmap_shade(header, grid, cell, walls, quadrant, 0.5 * (low + high)) * areas.x; }
            areas = areas.yzwx;
        }
    }
    return crisp_unit(sum / ((box.z - box.x) * (box.w - box.y)));
}

// Umbrella textures. From word 4, the header holds the vertex count, the number of levels and
// whether they morph; the addresses of the patches, radii, colours, umbrellas, levels, cells,
// lists and ground; then the light (2), shadow, height, radius and ground repeat.

struct CrispUmbrella {
    int address;
    float2 centre;
    float2 axis;
};

// A point as shares of two neighbouring spokes. The first vertex is -1 outside the umbrella.
struct CrispSector {
    int2 vertices;
    float2 along;
};

CrispUmbrella crisp_umb_umbrella(int header, int entry) {
    CrispUmbrella u;
    u.address = crisp_int(header + 10) + 8 * crisp_int(entry);
    u.centre = crisp_vec2(u.address);
    u.axis = crisp_vec2(u.address + 2);
    return u;
}

// Bytes 0 to 3: the picture (255 if merged), tint, dome and lift.
int crisp_umb_trait(CrispUmbrella u, uint which) {
    return crisp_bits(crisp_word(u.address + 7), 8u * which, 8u);
}

float2 crisp_umb_turn(CrispUmbrella u, float2 v) {
    return float2(dot(v, u.axis), crisp_cross(u.axis, v));
}

float2 crisp_umb_local(CrispUmbrella u, float2 uv) {
    return crisp_umb_turn(u, uv - u.centre - floor(uv - u.centre + 0.5));
}

// The addresses at which a cell's list starts and ends.
int2 crisp_umb_list(int header, int level, float2 uv) {
    int record = crisp_int(header + 11) + 2 * level;
    int side = crisp_int(record);
    int2 cell = int2(crisp_fold(uv, int2(1, 1)) * float(side));
    int start = crisp_int(header + 12) + crisp_int(record + 1) + cell.y * side + cell.x;
    int lists = crisp_int(header + 13);
    return int2(lists + crisp_int(start), lists + crisp_int(start + 1));
}

float2 crisp_umb_spoke(int header, int i) {
    float angle = 6.2831853 * float(i) / float(crisp_int(header + 4));
    return float2(cos(angle), sin(angle));
}

float2 crisp_umb_radii(int header, int outline, int2 vertices) {
    int first = crisp_int(header + 8) + outline;
    return float2(crisp_float(first + vertices.x), crisp_float(first + vertices.y));
}

CrispSector crisp_umb_sector(int header, CrispUmbrella u, float2 p, float growth) {
    CrispSector sector;
    sector.vertices = int2(-1, -1);
    sector.along = float2(0.0, 0.0);
    if (growth == 0.0 && length(p) > 1.12) { return sector; }
    int count = crisp_int(header + 4);
    float turns = atan2(p.y, p.x + 0.0000001) / 6.2831853;
    int i = int((turns - floor(turns)) * float(count)) % count;
    float2 a = crisp_umb_spoke(header, i);
    float2 b = crisp_umb_spoke(header, i + 1);
    int2 vertices = int2(i, (i + 1) % count);
    float2 radii = crisp_umb_radii(header, crisp_int(u.address + 4), vertices);
    if (growth > 0.0) { radii += (crisp_umb_radii(header, crisp_int(u.address + 5), vertices) - radii) * growth; }
    sector.along = float2(crisp_cross(p, b), crisp_cross(a, p)) / (crisp_cross(a, b) * radii);
    float reach = 1.12;
    if (crisp_umb_trait(u, 0u) == 255) { reach = 1.0; }
    if (sector.along.x + sector.along.y <= reach) { sector.vertices = vertices; }
    return sector;
}

// Like crisp_trilinear, for a chain whose levels are in the words: each level's address, then its
// size. Patches and the ground are most of a .umb, and take a third less memory this way.
float4 crisp_umb_trilinear(int chain, float lod, float2 uv) {
    int2 wrap = crisp_pair(chain);
    float2 at = crisp_fold(uv, wrap);
    float held = clamp(lod, 0.0, float(crisp_int(chain + 1) - 1));
    float4 sum = float4(0.0, 0.0, 0.0, 0.0);
    [loop] for (int level = int(held); level <= int(ceil(held)); level++) {
        int first = crisp_int(chain + 2 + 2 * level);
        int2 size = crisp_pair(chain + 3 + 2 * level);
        float2 p = at * float2(size) - 0.5;
        [loop] for (int i = 0; i < 4; i++) {
            float2 corner = floor(p) + float2(float(i % 2), float(i / 2));
            float2 share = 1.0 - abs(p - corner);
            int2 texel = int2(crisp_fold((corner + 0.5) / float2(size), wrap) * float2(size));
            sum += crisp_colour(first + texel.y * size.x + texel.x) * (share.x * share.y * (1.0 - abs(held - float(level))));
        }
    }
    return sum;
}

// The patch's own colour. `width` is the filter's, in radii.
float4 crisp_umb_picture(int header, CrispUmbrella u, CrispSector sector, float width) {
    int record = crisp_int(header + 7) + 6 * crisp_umb_trait(u, 0u);
    int chain = crisp_int(record + 5);
    float2 scale = crisp_vec2(record + 2);
    float2 along = sector.along * crisp_umb_radii(header, crisp_int(record + 4), sector.vertices);
    float2 p = along.x * crisp_umb_spoke(header, sector.vertices.x) + along.y * crisp_umb_spoke(header, sector.vertices.y);
    return crisp_umb_trilinear(chain, log2(max(width * scale.x * float(crisp_pair(chain + 3).x), 1.0)), crisp_vec2(record) + p * scale);
}

float4 crisp_umb_paint(int header, CrispUmbrella u, CrispSector sector, float size) {
    int first = crisp_int(header + 9) + crisp_int(u.address + 6);
    float4 colour = crisp_colour(first) * (1.0 - sector.along.x - sector.along.y);
    colour += crisp_colour(first + 1 + sector.vertices.x) * sector.along.x + crisp_colour(first + 1 + sector.vertices.y) * sector.along.y;
    if (crisp_umb_trait(u, 0u) == 255) { return colour; }
    float4 own = crisp_umb_picture(header, u, sector, 0.7 * size * length(u.axis));
    float3 change = (colour.rgb - 128.0 / 255.0) * (2.0 * float(crisp_umb_trait(u, 1u)) / 255.0 * own.a);
    return float4(clamp(own.rgb + change, float3(0.0, 0.0, 0.0), own.aaa), own.a);
}

// The share of the light that an umbrella lets through to a point under it.
float crisp_umb_light(int header, CrispUmbrella u, float2 p, float size, float growth) {
    CrispSector sector = crisp_umb_sector(header, u, p + crisp_umb_turn(u, crisp_vec2(header + 15)), growth);
    if (sector.vertices.x < 0) { return 1.0; }
    if (crisp_umb_trait(u, 0u) == 255) { return 1.0; }
    return 1.0 - crisp_float(header + 17) * crisp_umb_picture(header, u, sector, max(0.06, 0.7 * size * length(u.axis))).a;
}

float4 crisp_umb_ground(int header, float2 uv, float size) {
    int chain = crisp_int(header + 14);
    float repeats = crisp_float(header + 20);
    float2 span = float2(crisp_pair(chain + 3)) * (size * repeats);
    return crisp_umb_trilinear(chain, log2(max(max(span.x, span.y), 1.0)), uv * repeats);
}

float4 crisp_umb_level(int header, int level, float2 uv, float size, float growth) {
    int2 list = crisp_umb_list(header, level, uv);
    float4 sum = float4(0.0, 0.0, 0.0, 0.0);
    float light = 1.0;
    [loop] for (int i = list.x; i < min(list.y, list.x + 255); i++) {
        CrispUmbrella u = crisp_umb_umbrella(header, i);
        float2 p = crisp_umb_local(u, uv);
        CrispSector sector = crisp_umb_sector(header, u, p, growth);
        if (sector.vertices.x >= 0) {
            sum += crisp_umb_paint(header, u, sector, size) * float4(light, light, light, 1.0) * (1.0 - sum.a);
            if (sum.a > 0.998 || level > 0) { break; }
        }
        light = min(light, crisp_umb_light(header, u, p, size, growth));
    }
    return crisp_lit(header, sum + crisp_umb_ground(header, uv, size) * float4(light, light, light, 1.0) * (1.0 - sum.a));
}

float4 crisp_umb_box(int header, float2 uv, float2 size) {
    float width = max(size.x, size.y);
    float lod = min(log2(max(4.0 * width * float(crisp_int(crisp_int(header + 11))), 1.0)), float(crisp_int(header + 5) - 1));
    float growth = (lod - floor(lod)) * float(crisp_int(header + 6));
    float blend = lod - floor(lod);
    if (growth > 0.0) { blend *= blend; }
    float4 sum = float4(0.0, 0.0, 0.0, 0.0);
    [loop] for (int i = 0; i <= int(blend > 0.0); i++) {
        sum += crisp_umb_level(header, int(lod) + i, uv, width, growth * float(1 - i)) * abs(float(1 - i) - blend);
    }
    return sum;
}

// Where a ray first meets the opaque part of a dome, between two heights: its colour, with the
// height in place of alpha. The height is -1 if it does not.
float4 crisp_umb_dome(int header, CrispUmbrella u, float4 ray, float2 heights, float size, float taper) {
    float unit = crisp_float(header + 18) * taper / 255.0;
    float rim = float(crisp_umb_trait(u, 3u)) * unit;
    float dome = max(float(crisp_umb_trait(u, 2u)), 1.0) * unit * taper;
    float2 slope = crisp_umb_turn(u, ray.zw);
    float2 base = (crisp_umb_local(u, ray.xy + ray.zw * heights.y) + slope * (rim - heights.y)) / 1.12;
    float2 lean = slope * (dome / 1.12);
    float a = dot(lean, lean) + 1.0;
    float b = dot(base, lean);
    float square = b * b - a * (dot(base, base) - 1.0);
    [loop] for (int i = 0; i < 2 * int(square >= 0.0); i++) {
        float z = (sqrt(square) * float(1 - 2 * i) - b) / a;
        float height = rim + z * dome;
        if (z < 0.0 || height > heights.y || height <= heights.x) { continue; }
        float2 at = base + lean * z;
        CrispSector sector = crisp_umb_sector(header, u, at * 1.12, 0.0);
        if (sector.vertices.x < 0) { continue; }
        float4 colour = crisp_umb_paint(header, u, sector, size);
        if (colour.a < 0.5) { continue; }
        float2 tilt = at * (dome * length(u.axis) / 1.12);
        float2 light = crisp_umb_turn(u, crisp_vec2(header + 15));
        float facing = dot(tilt, light) / max(sqrt(dot(light, light) * (dot(tilt, tilt) + z * z)), 0.000000001);
        return float4(min(crisp_straight(colour) * (1.0 + 0.55 * facing), float3(1.0, 1.0, 1.0)), height);
    }
    return float4(0.0, 0.0, 0.0, -1.0);
}

// How much of its full height the relief has, for a pixel of some width.
float crisp_umb_taper(int header, float size) {
    if (crisp_float(header + 18) <= 0.0) { return 0.0; }
    return clamp((crisp_float(header + 19) / max(size, 0.000000001) - 6.0) / 10.0, 0.0, 1.0);
}

// One ray through at most 24 cells. It meets the ground at `uv`.
float4 crisp_umb_ray(int header, float2 uv, float2 slope, float size, float taper) {
    float side = float(crisp_int(crisp_int(header + 11)));
    float top = min((taper + taper * taper) * crisp_float(header + 18), 21.0 / max((abs(slope.x) + abs(slope.y)) * side, 0.000001));
    float2 cell = floor((uv + slope * top) * side);
    float4 colour = crisp_umb_ground(header, uv, size);
    float height = 0.0;
    int2 above = crisp_umb_list(header, 0, uv);
    [loop] for (int i = 0; i < 24; i++) {
        float2 exits = float2(-1.0, -1.0);
        if (slope.x != 0.0) { exits.x = ((cell.x + float(slope.x < 0.0)) / side - uv.x) / slope.x; }
        if (slope.y != 0.0) { exits.y = ((cell.y + float(slope.y < 0.0)) / side - uv.y) / slope.y; }
        float bottom = max(max(exits.x, exits.y), 0.0);
        int2 list = crisp_umb_list(header, 0, (cell + 0.5) / side);
        [loop] for (int j = list.x; j < min(list.y, list.x + 255); j++) {
            float4 hit = crisp_umb_dome(header, crisp_umb_umbrella(header, j), float4(uv, slope), float2(max(bottom, height), top), size, taper);
            if (hit.a > 0.0) {
                colour = float4(hit.rgb, 1.0);
                height = hit.a;
                above = int2(list.x, j);
            }
        }
        if (height > 0.0 || bottom <= 0.0) { break; }
        if (exits.y > exits.x) { cell.y -= sign(slope.y); } else { cell.x -= sign(slope.x); }
        top = bottom;
    }
    float light = 1.0;
    [loop] for (int i = above.x; i < min(above.y, above.x + 255); i++) {
        CrispUmbrella u = crisp_umb_umbrella(header, i);
        light = min(light, crisp_umb_light(header, u, crisp_umb_local(u, uv + slope * height), size, 0.0));
    }
    return crisp_lit(header, colour * float4(light, light, light, 1.0));
}

// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.
// A header starts with its kind, whether it is sRGB, its wrap modes and its mip chain's address.

// The colour at a point, with no anti-aliasing.
float4 crisp_point(int id, float2 uv) {
    int header = crisp_int(id);
    float2 at = crisp_fold(uv, crisp_pair(header + 2));
    if (crisp_int(header) == 0) { return crisp_fbt_point(header, at); }
    if (crisp_int(header) == 1) { return crisp_silmap_point(header, at); }
    if (crisp_int(header) == 2) { return crisp_umb_level(header, 0, at, 0.0, 0.0); }
    return float4(0.0, 0.0, 0.0, 0.0);
}

// The mean over a box: exact when it is small, and from the mip levels when it is large.
float4 crisp_mean(int header, float2 uv, float2 size) {
    int chain = crisp_int(header + 3);
    float2 texels = float2(crisp_pair(chain + 3));
    float span = max(size.x * texels.x, size.y * texels.y);
    float share = clamp(2.0 * span - 1.0, 0.0, 1.0);
    float4 sum = float4(0.0, 0.0, 0.0, 0.0);
    if (share < 1.0) {
        float2 at = crisp_fold(uv, crisp_pair(header + 2));
        int kind = crisp_int(header);
        if (kind == 0) { sum = crisp_fbt_box(header, at, size); }
        if (kind == 1) { sum = crisp_silmap_box(header, at, size); }
        if (kind == 2) { sum = crisp_umb_box(header, at, size); }
        sum *= 1.0 - share;
    }
    float tap = max(0.5 * span, 1.0);
    [loop] for (int i = 0; i < 4 * int(share > 0.0); i++) {
        sum += crisp_trilinear(chain, log2(tap), uv + crisp_reach(size, tap / texels) * crisp_corner(i)) * (0.25 * share);
    }
    return sum;
}

// The mean over a pixel, given how `uv` changes across it: up to eight boxes along its longer axis.
float4 crisp_sample_grad(int id, float2 uv, float2 dx, float2 dy) {
    int header = crisp_int(id);
    float2 texels = float2(crisp_pair(crisp_int(header + 3) + 3));
    float2 a = dx * texels;
    float2 b = dy * texels;
    float2 spread = a * a + b * b;
    float2 skew = float2(0.5 * (spread.x - spread.y), a.x * a.y + b.x * b.y);
    float radius = length(skew);
    float major = 0.5 * (spread.x + spread.y) + radius;
    float minor = max(major - 2.0 * radius, 0.0);
    float count = clamp(ceil(sqrt(major / max(minor, 1.0e-30)) - 0.1), 1.0, 8.0);
    float cosine = clamp(skew.x / max(radius, 1.0e-30), -1.0, 1.0);
    float2 axis = float2(0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine);
    float2 stride = sqrt(axis * major) / (count * texels);
    if (skew.y < 0.0) { stride.y = -stride.y; }
    float2 size = sqrt(axis * (major / (count * count)) + axis.yx * minor) / texels;
    float4 sum = float4(0.0, 0.0, 0.0, 0.0);
    [loop] for (int i = 0; i < int(count); i++) {
        sum += crisp_mean(header, uv + stride * (float(i) - 0.5 * (count - 1.0)), size);
    }
    return sum / count;
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
float4 crisp_sample(int id, float2 uv) {
    return crisp_sample_grad(id, uv, ddx(uv), ddy(uv));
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
    float unit = sqrt(length(normal) / max(abs(crisp_cross(dx, dy)), 1.0e-30));
    return drift * unit / max(abs(dot(normalize(normal), to_eye)), 0.000001);
}

// A .umb with its patches standing out of the surface, by `rays` rays (1 to 4) for this pixel.
// It tapers to crisp_sample with distance, and is crisp_sample for the other formats.
float4 crisp_relief(int id, float2 uv, float2 slope, int rays) {
    float2 dx = ddx(uv);
    float2 dy = ddy(uv);
    int header = crisp_int(id);
    float size = sqrt(abs(crisp_cross(dx, dy)));
    float taper = 0.0;
    if (crisp_int(header) == 2) { taper = crisp_umb_taper(header, size); }
    float share = min(4.0 * taper, 1.0);
    float4 sum = float4(0.0, 0.0, 0.0, 0.0);
    if (share < 1.0) { sum = crisp_sample_grad(id, uv, dx, dy) * (1.0 - share); }
    float2 offset = float2(-0.125, -0.375) * float(rays > 1);
    [loop] for (int i = 0; i < min(rays, 4) * int(share > 0.0); i++) {
        float2 at = crisp_fold(uv + dx * offset.x + dy * offset.y, int2(1, 1));
        sum += crisp_umb_ray(header, at, slope, size, taper) * (share / float(min(rays, 4)));
        offset = float2(-offset.y, offset.x);
    }
    return sum;
}
