// Written by crisptex from the sources in formats/shaders.
// Godot's shading language.
uniform highp sampler2D crisp_data : filter_nearest, repeat_disable;
uniform highp sampler2D crisp_sheet : filter_linear, repeat_disable;

vec4 crisp_fetch(int texel) {
    int width = textureSize(crisp_data, 0).x;
    return texelFetch(crisp_data, ivec2(texel % width, texel / width), 0);
}

vec4 crisp_tap(vec2 pixel) {
    return textureLod(crisp_sheet, pixel / vec2(textureSize(crisp_sheet, 0)), 0.0);
}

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

// Feature-based textures. From word 4, the header holds the grid, then the addresses of the
// nodes, bands, points, shades and samples.

struct CrispLeaf {
    uint node;
    vec2 corner;
    float side;
};

struct CrispPiece {
    vec2 a;
    vec2 b;
    vec2 c;
    vec2 d;
};

// `p` may lie one grid beyond the texture. The corner is in the same copy as `p`.
CrispLeaf crisp_fbt_leaf(int header, ivec2 grid, vec2 p) {
    int nodes = crisp_int(header + 5);
    CrispLeaf leaf;
    leaf.corner = floor(p);
    leaf.side = 1.0;
    leaf.node = crisp_word(nodes + crisp_wrap(int(leaf.corner.y), grid.y) * grid.x + crisp_wrap(int(leaf.corner.x), grid.x));
    for (int depth = 0; depth < 8; depth++) {
        if ((leaf.node >> 30u) != 2u) { break; }
        leaf.side *= 0.5;
        vec2 beyond = step(leaf.corner + leaf.side, p);
        leaf.corner += beyond * leaf.side;
        leaf.node = crisp_word(nodes + crisp_bits(leaf.node, 0u, 30u) + int(beyond.x + 2.0 * beyond.y));
    }
    return leaf;
}

// As a cubic, measured from `origin` so that small differences keep their digits.
CrispPiece crisp_fbt_piece(int points, uint entry, vec2 origin) {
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

vec2 crisp_fbt_at(CrispPiece piece, float t) {
    float s = 1.0 - t;
    return s * s * (s * piece.a + 3.0 * t * piece.b) + t * t * (3.0 * s * piece.c + t * piece.d);
}

// Where a monotone cubic takes a value: Newton's method inside a bracket.
float crisp_fbt_solve(vec4 controls, float value) {
    if (controls.w == controls.x) { return 0.0; }
    vec4 unit = (vec4(controls.yz, controls.w, value) - controls.x) / (controls.w - controls.x);
    if (unit.w <= 0.0 || unit.w >= 1.0) { return clamp(unit.w, 0.0, 1.0); }
    vec3 k = vec3(3.0 * unit.x, 3.0 * unit.y - 6.0 * unit.x, 1.0 + 3.0 * (unit.x - unit.y));
    float slope = clamp(k.x - 0.5 * k.z, 0.0, 2.0);
    float t = 2.0 * unit.w / (slope + sqrt(max(slope * slope + 4.0 * (1.0 - slope) * unit.w, 0.0)));
    vec2 bracket = vec2(0.0, 1.0);
    for (int i = 0; i < 12; i++) {
        float miss = t * (k.x + t * (k.y + t * k.z)) - unit.w;
        if (abs(miss) < 0.0000005) { break; }
        if (miss > 0.0) { bracket.y = t; } else { bracket.x = t; }
        t -= miss / max(k.x + t * (2.0 * k.y + 3.0 * t * k.z), 0.000001);
        if (t <= bracket.x || t >= bracket.y) { t = 0.5 * (bracket.x + bracket.y); }
    }
    return t;
}

// The point at height y, held between two x, and then its parameter.
vec3 crisp_fbt_end(CrispPiece piece, float y, vec2 across) {
    float t = crisp_fbt_solve(vec4(piece.a.y, piece.b.y, piece.c.y, piece.d.y), y);
    float x = crisp_fbt_at(piece, t).x;
    float held = clamp(x, across.x, across.y);
    if (held == x) { return vec3(x, y, t); }
    t = crisp_fbt_solve(vec4(piece.a.x, piece.b.x, piece.c.x, piece.d.x), held);
    return vec3(held, crisp_fbt_at(piece, t).y, t);
}

// The area right of a piece, in the box from the origin to `size`.
float crisp_fbt_area(CrispPiece piece, vec2 size) {
    float top = max(piece.a.y, 0.0);
    float bottom = min(piece.d.y, size.y);
    if (top >= bottom || min(piece.a.x, piece.d.x) >= size.x) { return 0.0; }
    if (max(piece.a.x, piece.d.x) <= 0.0) { return size.x * (bottom - top); }
    vec3 upper = crisp_fbt_end(piece, top, vec2(0.0, size.x));
    vec3 lower = crisp_fbt_end(piece, bottom, vec2(0.0, size.x));
    if (upper.x == lower.x) { return (size.x - upper.x) * (bottom - top); }
    upper.y = clamp(upper.y, top, bottom);
    lower.y = clamp(lower.y, top, bottom);
    float bulge = crisp_cross(crisp_fbt_at(piece, 0.5 * (upper.z + lower.z)) - upper.xy, lower.xy - upper.xy) * (2.0 / 3.0);
    float beside = (size.x - upper.x) * (upper.y - top) + (size.x - lower.x) * (bottom - lower.y);
    return beside + (size.x - 0.5 * (upper.x + lower.x)) * (lower.y - upper.y) - bulge;
}

// The colour of a fill over a box, in texels.
vec4 crisp_fbt_fill(int header, uint fill, vec2 at, vec2 size) {
    int samples = crisp_int(header + 9);
    if ((fill >> 30u) == 0u) { return crisp_lit(header, crisp_colour(samples + int(fill))); }
    int shade = crisp_int(header + 8) + 6 * crisp_bits(fill, 0u, 30u);
    samples += crisp_int(shade);
    ivec2 count = crisp_pair(shade + 1);
    vec2 density = crisp_vec2(shade + 4);
    vec2 centre = (at - crisp_vec2(shade + 2)) * density;
    vec2 reach = crisp_reach(size * density, vec2(1.0, 1.0));
    int taps = 1;
    if (max(reach.x, reach.y) > 0.0005) { taps = 4; }
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    for (int i = 0; i < taps; i++) {
        vec2 p = clamp(centre + reach * crisp_corner(i), vec2(0.0, 0.0), vec2(count) - 1.0);
        ivec2 low = ivec2(p);
        ivec2 high = ivec2(min(floor(p) + 1.0, vec2(count) - 1.0));
        vec2 share = p - floor(p);
        int top = samples + low.y * count.x;
        int bottom = samples + high.y * count.x;
        vec4 upper = crisp_mix(crisp_colour(top + low.x), crisp_colour(top + high.x), share.x);
        vec4 lower = crisp_mix(crisp_colour(bottom + low.x), crisp_colour(bottom + high.x), share.x);
        sum += crisp_lit(header, crisp_mix(upper, lower, share.y));
    }
    return sum / float(taps);
}

// Where a band ends, from the top of its texel.
float crisp_fbt_bottom(uint head) {
    return float(head >> 8u) / 8388608.0;
}

vec4 crisp_fbt_point(int header, vec2 uv) {
    ivec2 grid = crisp_pair(header + 4);
    vec2 p = uv * vec2(grid);
    uint fill = crisp_fbt_leaf(header, grid, p).node;
    if ((fill >> 30u) == 3u) {
        int band = crisp_int(header + 6) + 2 * crisp_bits(fill, 0u, 30u);
        uint head = crisp_word(band);
        for (int i = 0; i < 255; i++) {
            if (p.y - floor(p.y) < crisp_fbt_bottom(head)) { break; }
            band += 2 + 2 * crisp_bits(head, 0u, 8u);
            head = crisp_word(band);
        }
        fill = crisp_word(band + 1);
        int points = crisp_int(header + 7);
        for (int i = 1; i <= crisp_bits(head, 0u, 8u); i++) {
            CrispPiece piece = crisp_fbt_piece(points, crisp_word(band + 2 * i), p);
            if (piece.a.y <= 0.0 && piece.d.y > 0.0) {
                if (crisp_fbt_at(piece, crisp_fbt_solve(vec4(piece.a.y, piece.b.y, piece.c.y, piece.d.y), 0.0)).x > 0.0) { break; }
                fill = crisp_word(band + 2 * i + 1);
            }
        }
    }
    return crisp_fbt_fill(header, fill, p, vec2(0.0, 0.0));
}

// The sum of colour times area over a box inside one leaf. Shades are read over another box.
vec4 crisp_fbt_regions(int header, uint node, vec2 low, vec2 high, vec2 at, vec2 size) {
    bool has_bands = (node >> 30u) == 3u;
    int band = 0;
    int points = 0;
    if (has_bands) {
        band = crisp_int(header + 6) + 2 * crisp_bits(node, 0u, 30u);
        points = crisp_int(header + 7);
    }
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    float top = low.y;
    for (int i = 0; i < 255; i++) {
        // A leaf with no pieces is one last band with no entries.
        uint head = 4294967040u;
        if (has_bands) { head = crisp_word(band); }
        int entries = crisp_bits(head, 0u, 8u);
        float bottom = min(floor(low.y) + crisp_fbt_bottom(head), high.y);
        if (bottom > top) {
            vec2 strip = vec2(high.x - low.x, bottom - top);
            uint fill = node;
            if (has_bands) { fill = crisp_word(band + 1); }
            // A region's area is what lies right of its left wall, less what lies right of the next.
            float beyond = strip.x * strip.y;
            float right = 0.0;
            for (int j = 1; j <= entries + 1; j++) {
                if (j <= entries) { right += crisp_fbt_area(crisp_fbt_piece(points, crisp_word(band + 2 * j), vec2(low.x, top)), strip); }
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
vec4 crisp_fbt_box(int header, vec2 uv, vec2 size) {
    ivec2 grid = crisp_pair(header + 4);
    vec2 extent = vec2(grid);
    vec4 box = crisp_box(header, uv, size) * extent.xyxy;
    vec2 p = box.xy;
    float next_row = box.w;
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    float area = 0.0;
    for (int i = 0; i < 256; i++) {
        CrispLeaf leaf = crisp_fbt_leaf(header, grid, p);
        vec2 far = min(leaf.corner + leaf.side, box.zw);
        if (max(leaf.corner.y, box.y) == p.y) {
            vec2 copy = floor((leaf.corner + 0.5 * leaf.side) / extent) * extent;
            sum += crisp_fbt_regions(header, leaf.node, p - copy, far - copy, uv * extent - copy, size * extent);
            area += (far.x - p.x) * (far.y - p.y);
        }
        next_row = min(next_row, far.y);
        p.x = far.x;
        if (p.x >= box.z) {
            if (next_row >= box.w) { break; }
            p = vec2(box.x, next_row);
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
    vec2 centre;
    vec2 north;
    vec2 south;
    vec2 west;
    vec2 east;
};

int crisp_byte(int array, int i) {
    return crisp_bits(crisp_word(array + i / 4), uint(8 * (i % 4)), 8u);
}

vec2 crisp_silmap_spot(int header, int i) {
    int fine = crisp_int(header + 6);
    if (fine != 0) { return vec2(float(crisp_byte(fine, 2 * i)), float(crisp_byte(fine, 2 * i + 1))) / 256.0; }
    int bits = crisp_byte(crisp_int(header + 5), i);
    return vec2(float(bits % 8), float((bits / 8) % 8)) / 8.0;
}

CrispStar crisp_silmap_star(int header, ivec2 grid, ivec2 cell) {
    int i = (cell.y + 1) * (grid.x + 2) + cell.x + 1;
    CrispStar star;
    star.centre = crisp_silmap_spot(header, i);
    star.north = crisp_silmap_spot(header, i - grid.x - 2) - vec2(0.0, 1.0);
    star.south = crisp_silmap_spot(header, i + grid.x + 2) + vec2(0.0, 1.0);
    star.west = crisp_silmap_spot(header, i - 1) - vec2(1.0, 0.0);
    star.east = crisp_silmap_spot(header, i + 1) + vec2(1.0, 0.0);
    return star;
}

// Which segments are boundaries: 1 north, 2 south, 4 west and 8 east.
int crisp_silmap_walls(int header, ivec2 grid, ivec2 cell) {
    if (crisp_int(header + 8) != 0) { return 15; }
    int cells = crisp_int(header + 5);
    int i = (cell.y + 1) * (grid.x + 2) + cell.x + 1;
    int own = crisp_byte(cells, i);
    return crisp_byte(cells, i - grid.x - 2) / 128 + 2 * (own / 128) + 4 * ((crisp_byte(cells, i - 1) / 64) % 2) + 8 * ((own / 64) % 2);
}

// Three corners, held between the ends of their diagonal once past it.
vec4 crisp_silmap_plane(vec4 elbow, vec4 along_x, vec4 along_y, vec2 at) {
    vec4 colour = elbow + (along_x - elbow) * at.x + (along_y - elbow) * at.y;
    if (at.x + at.y <= 1.0) { return colour; }
    return clamp(colour, min(along_x, along_y), max(along_x, along_y));
}

// Interpolates among the corners that a quadrant reaches.
vec4 crisp_silmap_shade(int header, ivec2 grid, ivec2 cell, int walls, int quadrant, vec2 at) {
    int column = quadrant % 2;
    int row = quadrant / 2;
    int corner = crisp_int(header + 7) + (cell.y + row) * (grid.x + 1) + cell.x + column;
    int across = 1 - 2 * column;
    int down = (1 - 2 * row) * (grid.x + 1);
    vec4 own = crisp_colour(corner);
    vec4 beside = crisp_colour(corner + across);
    vec4 beyond = crisp_colour(corner + down);
    vec4 far = crisp_colour(corner + across + down);
    vec2 p = abs(at - vec2(float(column), float(row)));
    bool has_beside = (walls & (1 + row)) == 0;
    bool has_beyond = (walls & (4 + 4 * column)) == 0;
    bool has_far = (has_beside && (walls & (8 - 4 * column)) == 0) || (has_beyond && (walls & (2 - row)) == 0);
    vec4 colour = own;
    if (has_beside && has_beyond && has_far) {
        colour = crisp_mix(crisp_mix(own, beside, p.x), crisp_mix(beyond, far, p.x), p.y);
    } else if (has_beside && has_beyond) {
        colour = crisp_silmap_plane(own, beside, beyond, p);
    } else if (has_beside && has_far) {
        colour = crisp_silmap_plane(beside, own, far, vec2(1.0 - p.x, p.y));
    } else if (has_beyond && has_far) {
        colour = crisp_silmap_plane(beyond, far, own, vec2(p.x, 1.0 - p.y));
    } else if (has_beside) {
        colour = crisp_mix(own, beside, p.x);
    } else if (has_beyond) {
        colour = crisp_mix(own, beyond, p.y);
    }
    return crisp_lit(header, colour);
}

vec4 crisp_silmap_point(int header, vec2 uv) {
    ivec2 grid = crisp_pair(header + 4);
    ivec2 cell = ivec2(uv * vec2(grid));
    vec2 at = uv * vec2(grid) - vec2(cell);
    int walls = crisp_silmap_walls(header, grid, cell);
    int quadrant = 0;
    if (walls != 0) {
        CrispStar star = crisp_silmap_star(header, grid, cell);
        vec2 offset = at - star.centre;
        vec2 down = star.centre - star.north;
        vec2 right = star.centre - star.west;
        if (offset.y >= 0.0) { down = star.south - star.centre; }
        if (offset.x >= 0.0) { right = star.east - star.centre; }
        quadrant = int(crisp_cross(offset, down) >= 0.0) + 2 * int(crisp_cross(right, offset) >= 0.0);
    }
    return crisp_silmap_shade(header, grid, cell, walls, quadrant, at);
}

// The area right of a segment, in the box from the origin to `size`; negative if it runs upward.
float crisp_silmap_area(vec2 a, vec2 b, vec2 size) {
    float start = clamp(a.y, 0.0, size.y);
    float end = clamp(b.y, 0.0, size.y);
    if (start == end) { return 0.0; }
    vec2 widths = size.x - a.x - (vec2(start, end) - a.y) * ((b.x - a.x) / (b.y - a.y));
    float narrow = min(widths.x, widths.y);
    float wide = max(widths.x, widths.y);
    float low = clamp(narrow, 0.0, size.x);
    float high = clamp(wide, 0.0, size.x);
    if (low == high) { return low * (end - start); }
    return (0.5 * (low + high) * (high - low) + high * (wide - high)) / (wide - narrow) * (end - start);
}

// The area of each quadrant between two corners inside the cell.
vec4 crisp_silmap_areas(CrispStar star, vec2 low, vec2 high) {
    vec2 c = star.centre;
    vec2 size = high - low;
    vec2 west = c + (star.west - c) * (c.x / (c.x - star.west.x));
    float n = crisp_silmap_area(c - low, c + (star.north - c) * (c.y / (c.y - star.north.y)) - low, size);
    float s = crisp_silmap_area(c - low, c + (star.south - c) * ((1.0 - c.y) / (star.south.y - c.y)) - low, size);
    float w = crisp_silmap_area(c - low, west - low, size);
    float e = crisp_silmap_area(c - low, c + (star.east - c) * ((1.0 - c.x) / (star.east.x - c.x)) - low, size);
    float above = size.x * clamp(west.y - low.y, 0.0, size.y);
    return vec4(above - w + n, e - n, size.x * size.y - above - s + w, s - e);
}

// The box is no larger than a cell, so it meets four at most.
vec4 crisp_silmap_box(int header, vec2 uv, vec2 size) {
    ivec2 grid = crisp_pair(header + 4);
    vec4 box = crisp_box(header, uv, size) * vec2(grid).xyxy;
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    for (int i = 0; i < 4; i++) {
        vec2 corner = floor(box.xy) + vec2(float(i % 2), float(i / 2));
        vec2 low = max(box.xy - corner, vec2(0.0, 0.0));
        vec2 high = min(box.zw - corner, vec2(1.0, 1.0));
        if (low.x >= high.x || low.y >= high.y) { continue; }
        ivec2 cell = ivec2(crisp_wrap(int(corner.x), grid.x), crisp_wrap(int(corner.y), grid.y));
        int walls = crisp_silmap_walls(header, grid, cell);
        vec4 areas = vec4((high.x - low.x) * (high.y - low.y), 0.0, 0.0, 0.0);
        if (walls != 0) { areas = crisp_silmap_areas(crisp_silmap_star(header, grid, cell), low, high); }
        for (int quadrant = 0; quadrant < 4; quadrant++) {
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
    vec2 centre;
    vec2 axis;
};

// A point as shares of two neighbouring spokes. The first vertex is -1 outside the umbrella.
struct CrispSector {
    ivec2 vertices;
    vec2 along;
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

vec2 crisp_umb_turn(CrispUmbrella u, vec2 v) {
    return vec2(dot(v, u.axis), crisp_cross(u.axis, v));
}

vec2 crisp_umb_local(CrispUmbrella u, vec2 uv) {
    return crisp_umb_turn(u, uv - u.centre - floor(uv - u.centre + 0.5));
}

// The addresses at which a cell's list starts and ends.
ivec2 crisp_umb_list(int header, int level, vec2 uv) {
    int record = crisp_int(header + 11) + 2 * level;
    int side = crisp_int(record);
    ivec2 cell = ivec2(crisp_fold(uv, ivec2(1, 1)) * float(side));
    int start = crisp_int(header + 12) + crisp_int(record + 1) + cell.y * side + cell.x;
    int lists = crisp_int(header + 13);
    return ivec2(lists + crisp_int(start), lists + crisp_int(start + 1));
}

vec2 crisp_umb_spoke(int header, int i) {
    float angle = 6.2831853 * float(i) / float(crisp_int(header + 4));
    return vec2(cos(angle), sin(angle));
}

vec2 crisp_umb_radii(int header, int outline, ivec2 vertices) {
    int first = crisp_int(header + 8) + outline;
    return vec2(crisp_float(first + vertices.x), crisp_float(first + vertices.y));
}

CrispSector crisp_umb_sector(int header, CrispUmbrella u, vec2 p, float growth) {
    CrispSector sector;
    sector.vertices = ivec2(-1, -1);
    sector.along = vec2(0.0, 0.0);
    if (growth == 0.0 && length(p) > 1.12) { return sector; }
    int count = crisp_int(header + 4);
    float turns = atan(p.y, p.x + 0.0000001) / 6.2831853;
    int i = int((turns - floor(turns)) * float(count)) % count;
    vec2 a = crisp_umb_spoke(header, i);
    vec2 b = crisp_umb_spoke(header, i + 1);
    ivec2 vertices = ivec2(i, (i + 1) % count);
    vec2 radii = crisp_umb_radii(header, crisp_int(u.address + 4), vertices);
    if (growth > 0.0) { radii += (crisp_umb_radii(header, crisp_int(u.address + 5), vertices) - radii) * growth; }
    sector.along = vec2(crisp_cross(p, b), crisp_cross(a, p)) / (crisp_cross(a, b) * radii);
    float reach = 1.12;
    if (crisp_umb_trait(u, 0u) == 255) { reach = 1.0; }
    if (sector.along.x + sector.along.y <= reach) { sector.vertices = vertices; }
    return sector;
}

// Like crisp_trilinear, for a chain whose levels are in the words: each level's address, then its
// size. Patches and the ground are most of a .umb, and take a third less memory this way.
vec4 crisp_umb_trilinear(int chain, float lod, vec2 uv) {
    ivec2 wrap = crisp_pair(chain);
    vec2 at = crisp_fold(uv, wrap);
    float held = clamp(lod, 0.0, float(crisp_int(chain + 1) - 1));
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    for (int level = int(held); level <= int(ceil(held)); level++) {
        int first = crisp_int(chain + 2 + 2 * level);
        ivec2 size = crisp_pair(chain + 3 + 2 * level);
        vec2 p = at * vec2(size) - 0.5;
        for (int i = 0; i < 4; i++) {
            vec2 corner = floor(p) + vec2(float(i % 2), float(i / 2));
            vec2 share = 1.0 - abs(p - corner);
            ivec2 texel = ivec2(crisp_fold((corner + 0.5) / vec2(size), wrap) * vec2(size));
            sum += crisp_colour(first + texel.y * size.x + texel.x) * (share.x * share.y * (1.0 - abs(held - float(level))));
        }
    }
    return sum;
}

// The patch's own colour. `width` is the filter's, in radii.
vec4 crisp_umb_picture(int header, CrispUmbrella u, CrispSector sector, float width) {
    int record = crisp_int(header + 7) + 6 * crisp_umb_trait(u, 0u);
    int chain = crisp_int(record + 5);
    vec2 scale = crisp_vec2(record + 2);
    vec2 along = sector.along * crisp_umb_radii(header, crisp_int(record + 4), sector.vertices);
    vec2 p = along.x * crisp_umb_spoke(header, sector.vertices.x) + along.y * crisp_umb_spoke(header, sector.vertices.y);
    return crisp_umb_trilinear(chain, log2(max(width * scale.x * float(crisp_pair(chain + 3).x), 1.0)), crisp_vec2(record) + p * scale);
}

vec4 crisp_umb_paint(int header, CrispUmbrella u, CrispSector sector, float size) {
    int first = crisp_int(header + 9) + crisp_int(u.address + 6);
    vec4 colour = crisp_colour(first) * (1.0 - sector.along.x - sector.along.y);
    colour += crisp_colour(first + 1 + sector.vertices.x) * sector.along.x + crisp_colour(first + 1 + sector.vertices.y) * sector.along.y;
    if (crisp_umb_trait(u, 0u) == 255) { return colour; }
    vec4 own = crisp_umb_picture(header, u, sector, 0.7 * size * length(u.axis));
    vec3 change = (colour.rgb - 128.0 / 255.0) * (2.0 * float(crisp_umb_trait(u, 1u)) / 255.0 * own.a);
    return vec4(clamp(own.rgb + change, vec3(0.0, 0.0, 0.0), own.aaa), own.a);
}

// The share of the light that an umbrella lets through to a point under it.
float crisp_umb_light(int header, CrispUmbrella u, vec2 p, float size, float growth) {
    CrispSector sector = crisp_umb_sector(header, u, p + crisp_umb_turn(u, crisp_vec2(header + 15)), growth);
    if (sector.vertices.x < 0) { return 1.0; }
    if (crisp_umb_trait(u, 0u) == 255) { return 1.0; }
    return 1.0 - crisp_float(header + 17) * crisp_umb_picture(header, u, sector, max(0.06, 0.7 * size * length(u.axis))).a;
}

vec4 crisp_umb_ground(int header, vec2 uv, float size) {
    int chain = crisp_int(header + 14);
    float repeats = crisp_float(header + 20);
    vec2 span = vec2(crisp_pair(chain + 3)) * (size * repeats);
    return crisp_umb_trilinear(chain, log2(max(max(span.x, span.y), 1.0)), uv * repeats);
}

vec4 crisp_umb_level(int header, int level, vec2 uv, float size, float growth) {
    ivec2 list = crisp_umb_list(header, level, uv);
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    float light = 1.0;
    for (int i = list.x; i < min(list.y, list.x + 255); i++) {
        CrispUmbrella u = crisp_umb_umbrella(header, i);
        vec2 p = crisp_umb_local(u, uv);
        CrispSector sector = crisp_umb_sector(header, u, p, growth);
        if (sector.vertices.x >= 0) {
            sum += crisp_umb_paint(header, u, sector, size) * vec4(light, light, light, 1.0) * (1.0 - sum.a);
            if (sum.a > 0.998 || level > 0) { break; }
        }
        light = min(light, crisp_umb_light(header, u, p, size, growth));
    }
    return crisp_lit(header, sum + crisp_umb_ground(header, uv, size) * vec4(light, light, light, 1.0) * (1.0 - sum.a));
}

vec4 crisp_umb_box(int header, vec2 uv, vec2 size) {
    float width = max(size.x, size.y);
    float lod = min(log2(max(4.0 * width * float(crisp_int(crisp_int(header + 11))), 1.0)), float(crisp_int(header + 5) - 1));
    float growth = (lod - floor(lod)) * float(crisp_int(header + 6));
    float blend = lod - floor(lod);
    if (growth > 0.0) { blend *= blend; }
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    for (int i = 0; i <= int(blend > 0.0); i++) {
        sum += crisp_umb_level(header, int(lod) + i, uv, width, growth * float(1 - i)) * abs(float(1 - i) - blend);
    }
    return sum;
}

// Where a ray first meets the opaque part of a dome, between two heights: its colour, with the
// height in place of alpha. The height is -1 if it does not.
vec4 crisp_umb_dome(int header, CrispUmbrella u, vec4 ray, vec2 heights, float size, float taper) {
    float unit = crisp_float(header + 18) * taper / 255.0;
    float rim = float(crisp_umb_trait(u, 3u)) * unit;
    float dome = max(float(crisp_umb_trait(u, 2u)), 1.0) * unit * taper;
    vec2 slope = crisp_umb_turn(u, ray.zw);
    vec2 base = (crisp_umb_local(u, ray.xy + ray.zw * heights.y) + slope * (rim - heights.y)) / 1.12;
    vec2 lean = slope * (dome / 1.12);
    float a = dot(lean, lean) + 1.0;
    float b = dot(base, lean);
    float square = b * b - a * (dot(base, base) - 1.0);
    for (int i = 0; i < 2 * int(square >= 0.0); i++) {
        float z = (sqrt(square) * float(1 - 2 * i) - b) / a;
        float height = rim + z * dome;
        if (z < 0.0 || height > heights.y || height <= heights.x) { continue; }
        vec2 at = base + lean * z;
        CrispSector sector = crisp_umb_sector(header, u, at * 1.12, 0.0);
        if (sector.vertices.x < 0) { continue; }
        vec4 colour = crisp_umb_paint(header, u, sector, size);
        if (colour.a < 0.5) { continue; }
        vec2 tilt = at * (dome * length(u.axis) / 1.12);
        vec2 light = crisp_umb_turn(u, crisp_vec2(header + 15));
        float facing = dot(tilt, light) / max(sqrt(dot(light, light) * (dot(tilt, tilt) + z * z)), 0.000000001);
        return vec4(min(crisp_straight(colour) * (1.0 + 0.55 * facing), vec3(1.0, 1.0, 1.0)), height);
    }
    return vec4(0.0, 0.0, 0.0, -1.0);
}

// How much of its full height the relief has, for a pixel of some width.
float crisp_umb_taper(int header, float size) {
    if (crisp_float(header + 18) <= 0.0) { return 0.0; }
    return clamp((crisp_float(header + 19) / max(size, 0.000000001) - 6.0) / 10.0, 0.0, 1.0);
}

// One ray through at most 24 cells. It meets the ground at `uv`.
vec4 crisp_umb_ray(int header, vec2 uv, vec2 slope, float size, float taper) {
    float side = float(crisp_int(crisp_int(header + 11)));
    float top = min((taper + taper * taper) * crisp_float(header + 18), 21.0 / max((abs(slope.x) + abs(slope.y)) * side, 0.000001));
    vec2 cell = floor((uv + slope * top) * side);
    vec4 colour = crisp_umb_ground(header, uv, size);
    float height = 0.0;
    ivec2 above = crisp_umb_list(header, 0, uv);
    for (int i = 0; i < 24; i++) {
        vec2 exits = vec2(-1.0, -1.0);
        if (slope.x != 0.0) { exits.x = ((cell.x + float(slope.x < 0.0)) / side - uv.x) / slope.x; }
        if (slope.y != 0.0) { exits.y = ((cell.y + float(slope.y < 0.0)) / side - uv.y) / slope.y; }
        float bottom = max(max(exits.x, exits.y), 0.0);
        ivec2 list = crisp_umb_list(header, 0, (cell + 0.5) / side);
        for (int j = list.x; j < min(list.y, list.x + 255); j++) {
            vec4 hit = crisp_umb_dome(header, crisp_umb_umbrella(header, j), vec4(uv, slope), vec2(max(bottom, height), top), size, taper);
            if (hit.a > 0.0) {
                colour = vec4(hit.rgb, 1.0);
                height = hit.a;
                above = ivec2(list.x, j);
            }
        }
        if (height > 0.0 || bottom <= 0.0) { break; }
        if (exits.y > exits.x) { cell.y -= sign(slope.y); } else { cell.x -= sign(slope.x); }
        top = bottom;
    }
    float light = 1.0;
    for (int i = above.x; i < min(above.y, above.x + 255); i++) {
        CrispUmbrella u = crisp_umb_umbrella(header, i);
        light = min(light, crisp_umb_light(header, u, crisp_umb_local(u, uv + slope * height), size, 0.0));
    }
    return crisp_lit(header, colour * vec4(light, light, light, 1.0));
}

// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.
// A header starts with its kind, whether it is sRGB, its wrap modes and its mip chain's address.

// The colour at a point, with no anti-aliasing.
vec4 crisp_point(int id, vec2 uv) {
    int header = crisp_int(id);
    vec2 at = crisp_fold(uv, crisp_pair(header + 2));
    if (crisp_int(header) == 0) { return crisp_fbt_point(header, at); }
    if (crisp_int(header) == 1) { return crisp_silmap_point(header, at); }
    if (crisp_int(header) == 2) { return crisp_umb_level(header, 0, at, 0.0, 0.0); }
    return vec4(0.0, 0.0, 0.0, 0.0);
}

// The mean over a box: exact when it is small, and from the mip levels when it is large.
vec4 crisp_mean(int header, vec2 uv, vec2 size) {
    int chain = crisp_int(header + 3);
    vec2 texels = vec2(crisp_pair(chain + 3));
    float span = max(size.x * texels.x, size.y * texels.y);
    float share = clamp(2.0 * span - 1.0, 0.0, 1.0);
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    if (share < 1.0) {
        vec2 at = crisp_fold(uv, crisp_pair(header + 2));
        int kind = crisp_int(header);
        if (kind == 0) { sum = crisp_fbt_box(header, at, size); }
        if (kind == 1) { sum = crisp_silmap_box(header, at, size); }
        if (kind == 2) { sum = crisp_umb_box(header, at, size); }
        sum *= 1.0 - share;
    }
    float tap = max(0.5 * span, 1.0);
    for (int i = 0; i < 4 * int(share > 0.0); i++) {
        sum += crisp_trilinear(chain, log2(tap), uv + crisp_reach(size, tap / texels) * crisp_corner(i)) * (0.25 * share);
    }
    return sum;
}

// The mean over a pixel, given how `uv` changes across it: up to eight boxes along its longer axis.
vec4 crisp_sample_grad(int id, vec2 uv, vec2 dx, vec2 dy) {
    int header = crisp_int(id);
    vec2 texels = vec2(crisp_pair(crisp_int(header + 3) + 3));
    vec2 a = dx * texels;
    vec2 b = dy * texels;
    vec2 spread = a * a + b * b;
    vec2 skew = vec2(0.5 * (spread.x - spread.y), a.x * a.y + b.x * b.y);
    float radius = length(skew);
    float major = 0.5 * (spread.x + spread.y) + radius;
    float minor = max(major - 2.0 * radius, 0.0);
    float count = clamp(ceil(sqrt(major / max(minor, 1.0e-30)) - 0.1), 1.0, 8.0);
    float cosine = clamp(skew.x / max(radius, 1.0e-30), -1.0, 1.0);
    vec2 axis = vec2(0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine);
    vec2 stride = sqrt(axis * major) / (count * texels);
    if (skew.y < 0.0) { stride.y = -stride.y; }
    vec2 size = sqrt(axis * (major / (count * count)) + axis.yx * minor) / texels;
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    for (int i = 0; i < int(count); i++) {
        sum += crisp_mean(header, uv + stride * (float(i) - 0.5 * (count - 1.0)), size);
    }
    return sum / count;
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
vec4 crisp_sample(int id, vec2 uv) {
    return crisp_sample_grad(id, uv, dFdx(uv), dFdy(uv));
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
    float unit = sqrt(length(normal) / max(abs(crisp_cross(dx, dy)), 1.0e-30));
    return drift * unit / max(abs(dot(normalize(normal), to_eye)), 0.000001);
}

// A .umb with its patches standing out of the surface, by `rays` rays (1 to 4) for this pixel.
// It tapers to crisp_sample with distance, and is crisp_sample for the other formats.
vec4 crisp_relief(int id, vec2 uv, vec2 slope, int rays) {
    vec2 dx = dFdx(uv);
    vec2 dy = dFdy(uv);
    int header = crisp_int(id);
    float size = sqrt(abs(crisp_cross(dx, dy)));
    float taper = 0.0;
    if (crisp_int(header) == 2) { taper = crisp_umb_taper(header, size); }
    float share = min(4.0 * taper, 1.0);
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    if (share < 1.0) { sum = crisp_sample_grad(id, uv, dx, dy) * (1.0 - share); }
    vec2 offset = vec2(-0.125, -0.375) * float(rays > 1);
    for (int i = 0; i < min(rays, 4) * int(share > 0.0); i++) {
        vec2 at = crisp_fold(uv + dx * offset.x + dy * offset.y, ivec2(1, 1));
        sum += crisp_umb_ray(header, at, slope, size, taper) * (share / float(min(rays, 4)));
        offset = vec2(-offset.y, offset.x);
    }
    return sum;
}
