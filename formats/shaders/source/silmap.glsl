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
