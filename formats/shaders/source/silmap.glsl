// Silhouette maps. The format's texel holds where the corners lie in the sheet, the address of
// the cells, and whether points have 8 bits. The far raster has a texel for each cell.
// Corners and quadrants are numbered 0 to 3: 1 is added on the right, and 2 at the bottom.

// A cell's point and its north, south, west and east neighbours', measured from its corner.
struct CrispStar {
    vec2 centre;
    vec4 xs;
    vec4 ys;
    // Which segments are boundaries, or that none is near.
    int flags;
};

CrispStar crisp_silmap_star(CrispTexture tex, ivec2 cell) {
    int index = (cell.y >> 1) * ((int(tex.texels.x) + 1) >> 1) + (cell.x >> 1);
#if fine
    if (tex.own.w > 0.0) { index = cell.y * int(tex.texels.x) + cell.x; }
#endif
    ivec4 words = crisp_words(int(tex.own.z) + index);
    // Three rows of points, shifted so that the cell's own column is the second.
    ivec4 rows = words;
    ivec2 flags = words.xy;
    if ((cell.y & 1) != 0) {
        rows = words.yzww;
        flags = words.zw;
    }
    rows = ivec4(rows.x >> CRISP_CELL_FLAG_BITS, rows.y >> CRISP_CELL_FLAG_BITS, rows.z >> CRISP_CELL_FLAG_BITS, flags.x);
    if ((cell.x & 1) != 0) { rows = ivec4(rows.x >> CRISP_POINT_BITS, rows.y >> CRISP_POINT_BITS, rows.z >> CRISP_POINT_BITS, flags.y); }
    CrispStar star;
    star.centre = vec2(float((rows.y >> 6) & 7), float((rows.y >> 9) & 7)) * 0.125;
    star.xs = vec4(float((rows.x >> 6) & 7), float((rows.z >> 6) & 7), float(rows.y & 7), float((rows.y >> 12) & 7)) * 0.125;
    star.ys = vec4(float((rows.x >> 9) & 7), float((rows.z >> 9) & 7), float((rows.y >> 3) & 7), float((rows.y >> 15) & 7)) * 0.125;
    star.flags = rows.w & (2 * CRISP_SMOOTH - 1);
#if fine
    if (tex.own.w > 0.0) {
        star.centre = vec2(float((words.x >> 16) & 255), float((words.y >> 16) & 255)) / 256.0;
        star.xs = vec4(float(words.x & 255), float(words.y & 255), float(words.z & 255), float(words.w & 255)) / 256.0;
        star.ys = vec4(float((words.x >> 8) & 255), float((words.y >> 8) & 255), float((words.z >> 8) & 255), float((words.w >> 8) & 255)) / 256.0;
        star.flags = (words.z >> 16) & (2 * CRISP_SMOOTH - 1);
    }
#endif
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
    vec4 open = 1.0 - vec4(crisp_flag(walls, CRISP_NORTH), crisp_flag(walls, CRISP_SOUTH), crisp_flag(walls, CRISP_WEST), crisp_flag(walls, CRISP_EAST));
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
    vec2 home = min(floor(box.xy * tex.texels), tex.texels - 1.0);
    vec2 at = box.xy * tex.texels - home;
    vec2 reach = min(box.zw * tex.texels, vec2(0.5, 0.5));
    // Toward the neighbour that the box runs into along each axis, if any.
    vec2 spill = step(1.0002 - at, reach) - step(at + 0.0002, reach);
    vec2 offset = vec2(0.0, 0.0);
    vec4 sum = crisp_all(0.0);
    float area = 0.0;
    for (int i = 0; i < 4; i++) {
        vec2 cell = clamp(home + offset, vec2(0.0, 0.0), tex.texels - 1.0);
        CrispStar star = crisp_silmap_star(tex, ivec2(cell));
        bool is_whole = i == 0 && star.flags == CRISP_SMOOTH;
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
