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
