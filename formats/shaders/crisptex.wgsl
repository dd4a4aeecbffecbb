// Written by crisptex from the sources in formats/shaders.
// WGSL. The data is not filterable; the sampler is linear. Move the bindings where you need them.
@group(0) @binding(0) var crisp_data: texture_2d<f32>;
@group(0) @binding(1) var crisp_sheet: texture_2d<f32>;
@group(0) @binding(2) var crisp_sampler: sampler;

fn crisp_fetch(texel: i32) -> vec4f {
    let width = i32(textureDimensions(crisp_data).x);
    return textureLoad(crisp_data, vec2i(texel % width, texel / width), 0);
}

fn crisp_tap(pixel: vec2f) -> vec4f {
    return textureSampleLevel(crisp_sheet, crisp_sampler, pixel / vec2f(textureDimensions(crisp_sheet)), 0.0);
}

// Reading words, wrapping, colour and mip levels. engines.md in the docs describes the data.

// Three words share a texel: each has its low 24 bits in one channel and its top byte in alpha.
fn crisp_word(address: i32) -> u32 {
    var texel: i32 = address / 3;
    var lane: i32 = address - texel * 3;
    var value: vec4f = crisp_fetch(texel);
    var low: f32 = value.x;
    if (lane == 1) { low = value.y; }
    if (lane == 2) { low = value.z; }
    return u32(low) | ((u32(value.w) >> u32(8 * lane)) << 24u);
}

fn crisp_bits(word: u32, first: u32, count: u32) -> i32 {
    return i32((word >> first) & ((1u << count) - 1u));
}

fn crisp_int(address: i32) -> i32 {
    return i32(crisp_word(address));
}

fn crisp_float(address: i32) -> f32 {
    return bitcast<f32>(crisp_word(address));
}

fn crisp_vec2(address: i32) -> vec2f {
    return vec2f(crisp_float(address), crisp_float(address + 1));
}

fn crisp_pair(address: i32) -> vec2i {
    var word: u32 = crisp_word(address);
    return vec2i(crisp_bits(word, 0u, 16u), crisp_bits(word, 16u, 16u));
}

fn crisp_colour(address: i32) -> vec4f {
    var word: u32 = crisp_word(address);
    return vec4f(f32(word & 255u), f32((word >> 8u) & 255u), f32((word >> 16u) & 255u), f32(word >> 24u)) / 255.0;
}

fn crisp_cross(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

fn crisp_mix(a: vec4f, b: vec4f, share: f32) -> vec4f {
    return a + (b - a) * share;
}

fn crisp_unit(colour: vec4f) -> vec4f {
    return clamp(colour, vec4f(0.0, 0.0, 0.0, 0.0), vec4f(1.0, 1.0, 1.0, 1.0));
}

// Modes: 0 clamps, 1 repeats, 2 mirrors.
fn crisp_fold1(u: f32, mode: i32) -> f32 {
    var folded: f32 = u;
    if (mode == 1) { folded = u - floor(u); }
    if (mode == 2) { folded = abs(u - 2.0 * floor(0.5 * u + 0.5)); }
    return clamp(folded, 0.0, 0.99999994);
}

fn crisp_fold(uv: vec2f, wrap: vec2i) -> vec2f {
    return vec2f(crisp_fold1(uv.x, wrap.x), crisp_fold1(uv.y, wrap.y));
}

// For a cell that is at most one grid away from the first.
fn crisp_wrap(cell: i32, count: i32) -> i32 {
    return (cell + count) % count;
}

fn crisp_decode1(c: f32) -> f32 {
    if (c <= 0.04045) { return c / 12.92; }
    return pow((c + 0.055) / 1.055, 2.4);
}

fn crisp_encode1(c: f32) -> f32 {
    if (c <= 0.0031308) { return c * 12.92; }
    return 1.055 * pow(c, 1.0 / 2.4) - 0.055;
}

// The colour of a lookup, no longer premultiplied.
fn crisp_straight(colour: vec4f) -> vec3f {
    return colour.rgb / max(colour.a, 0.000001);
}

// The same, sRGB-encoded, for a target that does not encode.
fn crisp_display(colour: vec4f) -> vec3f {
    var c: vec3f = crisp_straight(colour);
    return vec3f(crisp_encode1(c.r), crisp_encode1(c.g), crisp_encode1(c.b));
}

// Takes a stored colour to linear light, unless the texture holds data.
fn crisp_lit(header: i32, stored: vec4f) -> vec4f {
    if (crisp_int(header + 1) == 0) { return stored; }
    var c: vec3f = crisp_straight(stored);
    return vec4f(vec3f(crisp_decode1(c.r), crisp_decode1(c.g), crisp_decode1(c.b)) * stored.a, stored.a);
}

// A chain is its wrap modes, its number of levels, and each level's place and size in the sheet.
fn crisp_trilinear(chain: i32, lod: f32, uv: vec2f) -> vec4f {
    var at: vec2f = crisp_fold(uv, crisp_pair(chain));
    var held: f32 = clamp(lod, 0.0, f32(crisp_int(chain + 1) - 1));
    var level: i32 = chain + 2 + 2 * i32(held);
    var fine: vec4f = crisp_tap(vec2f(crisp_pair(level)) + at * vec2f(crisp_pair(level + 1)));
    if (held == floor(held)) { return fine; }
    return crisp_mix(fine, crisp_tap(vec2f(crisp_pair(level + 2)) + at * vec2f(crisp_pair(level + 3))), held - floor(held));
}

// How far from the centre of a box lie the taps that fill it.
fn crisp_reach(size: vec2f, tap: vec2f) -> vec2f {
    return max(min(0.5 * (size - tap), 0.25 * size), vec2f(0.0, 0.0));
}

fn crisp_corner(i: i32) -> vec2f {
    return vec2f(f32(2 * (i % 2) - 1), f32(2 * (i / 2) - 1));
}

// A box's low and high corners: never too thin for a float, and cut at sides that do not repeat.
fn crisp_box(header: i32, uv: vec2f, size: vec2f) -> vec4f {
    var wrap: vec2i = crisp_pair(header + 2);
    var spare: vec2f = vec2f(f32(wrap.x == 1), f32(wrap.y == 1));
    var reach: vec2f = max(0.5 * size, vec2f(0.00000024, 0.00000024));
    return vec4f(max(uv - reach, -spare), min(uv + reach, spare + 1.0));
}

// Feature-based textures. From word 4, the header holds the grid, then the addresses of the
// nodes, bands, points, shades and samples.

struct CrispLeaf {
    node: u32,
    corner: vec2f,
    side: f32,
}

struct CrispPiece {
    a: vec2f,
    b: vec2f,
    c: vec2f,
    d: vec2f,
}

// `p` may lie one grid beyond the texture. The corner is in the same copy as `p`.
fn crisp_fbt_leaf(header: i32, grid: vec2i, p: vec2f) -> CrispLeaf {
    var nodes: i32 = crisp_int(header + 5);
    var leaf: CrispLeaf;
    leaf.corner = floor(p);
    leaf.side = 1.0;
    leaf.node = crisp_word(nodes + crisp_wrap(i32(leaf.corner.y), grid.y) * grid.x + crisp_wrap(i32(leaf.corner.x), grid.x));
    for (var depth: i32 = 0; depth < 8; depth++) {
        if ((leaf.node >> 30u) != 2u) { break; }
        leaf.side *= 0.5;
        var beyond: vec2f = step(leaf.corner + leaf.side, p);
        leaf.corner += beyond * leaf.side;
        leaf.node = crisp_word(nodes + crisp_bits(leaf.node, 0u, 30u) + i32(beyond.x + 2.0 * beyond.y));
    }
    return leaf;
}

// As a cubic, measured from `origin` so that small differences keep their digits.
fn crisp_fbt_piece(points: i32, entry: u32, origin: vec2f) -> CrispPiece {
    var first: i32 = points + 2 * i32(entry >> 3u);
    var degree: i32 = crisp_bits(entry, 0u, 2u);
    var piece: CrispPiece;
    piece.a = crisp_vec2(first) - origin;
    piece.d = crisp_vec2(first + 2 * degree) - origin;
    piece.b = piece.d;
    piece.c = piece.a;
    if (degree > 1) {
        piece.b = crisp_vec2(first + 2) - origin;
        piece.c = crisp_vec2(first + 2 * degree - 2) - origin;
    }
    piece.b = piece.a + (piece.b - piece.a) * (f32(degree) / 3.0);
    piece.c = piece.d + (piece.c - piece.d) * (f32(degree) / 3.0);
    return piece;
}

fn crisp_fbt_at(piece: CrispPiece, t: f32) -> vec2f {
    var s: f32 = 1.0 - t;
    return s * s * (s * piece.a + 3.0 * t * piece.b) + t * t * (3.0 * s * piece.c + t * piece.d);
}

// Where a monotone cubic takes a value: Newton's method inside a bracket.
fn crisp_fbt_solve(controls: vec4f, value: f32) -> f32 {
    if (controls.w == controls.x) { return 0.0; }
    var unit: vec4f = (vec4f(controls.yz, controls.w, value) - controls.x) / (controls.w - controls.x);
    if (unit.w <= 0.0 || unit.w >= 1.0) { return clamp(unit.w, 0.0, 1.0); }
    var k: vec3f = vec3f(3.0 * unit.x, 3.0 * unit.y - 6.0 * unit.x, 1.0 + 3.0 * (unit.x - unit.y));
    var slope: f32 = clamp(k.x - 0.5 * k.z, 0.0, 2.0);
    var t: f32 = 2.0 * unit.w / (slope + sqrt(max(slope * slope + 4.0 * (1.0 - slope) * unit.w, 0.0)));
    var bracket: vec2f = vec2f(0.0, 1.0);
    for (var i: i32 = 0; i < 12; i++) {
        var miss: f32 = t * (k.x + t * (k.y + t * k.z)) - unit.w;
        if (abs(miss) < 0.0000005) { break; }
        if (miss > 0.0) { bracket.y = t; } else { bracket.x = t; }
        t -= miss / max(k.x + t * (2.0 * k.y + 3.0 * t * k.z), 0.000001);
        if (t <= bracket.x || t >= bracket.y) { t = 0.5 * (bracket.x + bracket.y); }
    }
    return t;
}

// The point at height y, held between two x, and then its parameter.
fn crisp_fbt_end(piece: CrispPiece, y: f32, across: vec2f) -> vec3f {
    var t: f32 = crisp_fbt_solve(vec4f(piece.a.y, piece.b.y, piece.c.y, piece.d.y), y);
    var x: f32 = crisp_fbt_at(piece, t).x;
    var held: f32 = clamp(x, across.x, across.y);
    if (held == x) { return vec3f(x, y, t); }
    t = crisp_fbt_solve(vec4f(piece.a.x, piece.b.x, piece.c.x, piece.d.x), held);
    return vec3f(held, crisp_fbt_at(piece, t).y, t);
}

// The area right of a piece, in the box from the origin to `size`.
fn crisp_fbt_area(piece: CrispPiece, size: vec2f) -> f32 {
    var top: f32 = max(piece.a.y, 0.0);
    var bottom: f32 = min(piece.d.y, size.y);
    if (top >= bottom || min(piece.a.x, piece.d.x) >= size.x) { return 0.0; }
    if (max(piece.a.x, piece.d.x) <= 0.0) { return size.x * (bottom - top); }
    var upper: vec3f = crisp_fbt_end(piece, top, vec2f(0.0, size.x));
    var lower: vec3f = crisp_fbt_end(piece, bottom, vec2f(0.0, size.x));
    if (upper.x == lower.x) { return (size.x - upper.x) * (bottom - top); }
    upper.y = clamp(upper.y, top, bottom);
    lower.y = clamp(lower.y, top, bottom);
    var bulge: f32 = crisp_cross(crisp_fbt_at(piece, 0.5 * (upper.z + lower.z)) - upper.xy, lower.xy - upper.xy) * (2.0 / 3.0);
    var beside: f32 = (size.x - upper.x) * (upper.y - top) + (size.x - lower.x) * (bottom - lower.y);
    return beside + (size.x - 0.5 * (upper.x + lower.x)) * (lower.y - upper.y) - bulge;
}

// The colour of a fill over a box, in texels.
fn crisp_fbt_fill(header: i32, fill: u32, at: vec2f, size: vec2f) -> vec4f {
    var samples: i32 = crisp_int(header + 9);
    if ((fill >> 30u) == 0u) { return crisp_lit(header, crisp_colour(samples + i32(fill))); }
    var shade: i32 = crisp_int(header + 8) + 6 * crisp_bits(fill, 0u, 30u);
    samples += crisp_int(shade);
    var count: vec2i = crisp_pair(shade + 1);
    var density: vec2f = crisp_vec2(shade + 4);
    var centre: vec2f = (at - crisp_vec2(shade + 2)) * density;
    var reach: vec2f = crisp_reach(size * density, vec2f(1.0, 1.0));
    var taps: i32 = 1;
    if (max(reach.x, reach.y) > 0.0005) { taps = 4; }
    var sum: vec4f = vec4f(0.0, 0.0, 0.0, 0.0);
    for (var i: i32 = 0; i < taps; i++) {
        var p: vec2f = clamp(centre + reach * crisp_corner(i), vec2f(0.0, 0.0), vec2f(count) - 1.0);
        var low: vec2i = vec2i(p);
        var high: vec2i = vec2i(min(floor(p) + 1.0, vec2f(count) - 1.0));
        var share: vec2f = p - floor(p);
        var top: i32 = samples + low.y * count.x;
        var bottom: i32 = samples + high.y * count.x;
        var upper: vec4f = crisp_mix(crisp_colour(top + low.x), crisp_colour(top + high.x), share.x);
        var lower: vec4f = crisp_mix(crisp_colour(bottom + low.x), crisp_colour(bottom + high.x), share.x);
        sum += crisp_lit(header, crisp_mix(upper, lower, share.y));
    }
    return sum / f32(taps);
}

// Where a band ends, from the top of its texel.
fn crisp_fbt_bottom(head: u32) -> f32 {
    return f32(head >> 8u) / 8388608.0;
}

fn crisp_fbt_point(header: i32, uv: vec2f) -> vec4f {
    var grid: vec2i = crisp_pair(header + 4);
    var p: vec2f = uv * vec2f(grid);
    var fill: u32 = crisp_fbt_leaf(header, grid, p).node;
    if ((fill >> 30u) == 3u) {
        var band: i32 = crisp_int(header + 6) + 2 * crisp_bits(fill, 0u, 30u);
        var head: u32 = crisp_word(band);
        for (var i: i32 = 0; i < 255; i++) {
            if (p.y - floor(p.y) < crisp_fbt_bottom(head)) { break; }
            band += 2 + 2 * crisp_bits(head, 0u, 8u);
            head = crisp_word(band);
        }
        fill = crisp_word(band + 1);
        var points: i32 = crisp_int(header + 7);
        for (var i: i32 = 1; i <= crisp_bits(head, 0u, 8u); i++) {
            var piece: CrispPiece = crisp_fbt_piece(points, crisp_word(band + 2 * i), p);
            if (piece.a.y <= 0.0 && piece.d.y > 0.0) {
                if (crisp_fbt_at(piece, crisp_fbt_solve(vec4f(piece.a.y, piece.b.y, piece.c.y, piece.d.y), 0.0)).x > 0.0) { break; }
                fill = crisp_word(band + 2 * i + 1);
            }
        }
    }
    return crisp_fbt_fill(header, fill, p, vec2f(0.0, 0.0));
}

// The sum of colour times area over a box inside one leaf. Shades are read over another box.
fn crisp_fbt_regions(header: i32, node: u32, low: vec2f, high: vec2f, at: vec2f, size: vec2f) -> vec4f {
    var has_bands: bool = (node >> 30u) == 3u;
    var band: i32 = 0;
    var points: i32 = 0;
    if (has_bands) {
        band = crisp_int(header + 6) + 2 * crisp_bits(node, 0u, 30u);
        points = crisp_int(header + 7);
    }
    var sum: vec4f = vec4f(0.0, 0.0, 0.0, 0.0);
    var top: f32 = low.y;
    for (var i: i32 = 0; i < 255; i++) {
        // A leaf with no pieces is one last band with no entries.
        var head: u32 = 4294967040u;
        if (has_bands) { head = crisp_word(band); }
        var entries: i32 = crisp_bits(head, 0u, 8u);
        var bottom: f32 = min(floor(low.y) + crisp_fbt_bottom(head), high.y);
        if (bottom > top) {
            var strip: vec2f = vec2f(high.x - low.x, bottom - top);
            var fill: u32 = node;
            if (has_bands) { fill = crisp_word(band + 1); }
            // A region's area is what lies right of its left wall, less what lies right of the next.
            var beyond: f32 = strip.x * strip.y;
            var right: f32 = 0.0;
            for (var j: i32 = 1; j <= entries + 1; j++) {
                if (j <= entries) { right += crisp_fbt_area(crisp_fbt_piece(points, crisp_word(band + 2 * j), vec2f(low.x, top)), strip); }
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
fn crisp_fbt_box(header: i32, uv: vec2f, size: vec2f) -> vec4f {
    var grid: vec2i = crisp_pair(header + 4);
    var extent: vec2f = vec2f(grid);
    var box: vec4f = crisp_box(header, uv, size) * extent.xyxy;
    var p: vec2f = box.xy;
    var next_row: f32 = box.w;
    var sum: vec4f = vec4f(0.0, 0.0, 0.0, 0.0);
    var area: f32 = 0.0;
    for (var i: i32 = 0; i < 256; i++) {
        var leaf: CrispLeaf = crisp_fbt_leaf(header, grid, p);
        var far: vec2f = min(leaf.corner + leaf.side, box.zw);
        if (max(leaf.corner.y, box.y) == p.y) {
            var copy: vec2f = floor((leaf.corner + 0.5 * leaf.side) / extent) * extent;
            sum += crisp_fbt_regions(header, leaf.node, p - copy, far - copy, uv * extent - copy, size * extent);
            area += (far.x - p.x) * (far.y - p.y);
        }
        next_row = min(next_row, far.y);
        p.x = far.x;
        if (p.x >= box.z) {
            if (next_row >= box.w) { break; }
            p = vec2f(box.x, next_row);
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
    centre: vec2f,
    north: vec2f,
    south: vec2f,
    west: vec2f,
    east: vec2f,
}

fn crisp_byte(array: i32, i: i32) -> i32 {
    return crisp_bits(crisp_word(array + i / 4), u32(8 * (i % 4)), 8u);
}

fn crisp_silmap_spot(header: i32, i: i32) -> vec2f {
    var fine: i32 = crisp_int(header + 6);
    if (fine != 0) { return vec2f(f32(crisp_byte(fine, 2 * i)), f32(crisp_byte(fine, 2 * i + 1))) / 256.0; }
    var bits: i32 = crisp_byte(crisp_int(header + 5), i);
    return vec2f(f32(bits % 8), f32((bits / 8) % 8)) / 8.0;
}

fn crisp_silmap_star(header: i32, grid: vec2i, cell: vec2i) -> CrispStar {
    var i: i32 = (cell.y + 1) * (grid.x + 2) + cell.x + 1;
    var star: CrispStar;
    star.centre = crisp_silmap_spot(header, i);
    star.north = crisp_silmap_spot(header, i - grid.x - 2) - vec2f(0.0, 1.0);
    star.south = crisp_silmap_spot(header, i + grid.x + 2) + vec2f(0.0, 1.0);
    star.west = crisp_silmap_spot(header, i - 1) - vec2f(1.0, 0.0);
    star.east = crisp_silmap_spot(header, i + 1) + vec2f(1.0, 0.0);
    return star;
}

// Which segments are boundaries: 1 north, 2 south, 4 west and 8 east.
fn crisp_silmap_walls(header: i32, grid: vec2i, cell: vec2i) -> i32 {
    if (crisp_int(header + 8) != 0) { return 15; }
    var cells: i32 = crisp_int(header + 5);
    var i: i32 = (cell.y + 1) * (grid.x + 2) + cell.x + 1;
    var own: i32 = crisp_byte(cells, i);
    return crisp_byte(cells, i - grid.x - 2) / 128 + 2 * (own / 128) + 4 * ((crisp_byte(cells, i - 1) / 64) % 2) + 8 * ((own / 64) % 2);
}

// Three corners, held between the ends of their diagonal once past it.
fn crisp_silmap_plane(elbow: vec4f, along_x: vec4f, along_y: vec4f, at: vec2f) -> vec4f {
    var colour: vec4f = elbow + (along_x - elbow) * at.x + (along_y - elbow) * at.y;
    if (at.x + at.y <= 1.0) { return colour; }
    return clamp(colour, min(along_x, along_y), max(along_x, along_y));
}

// Interpolates among the corners that a quadrant reaches.
fn crisp_silmap_shade(header: i32, grid: vec2i, cell: vec2i, walls: i32, quadrant: i32, at: vec2f) -> vec4f {
    var column: i32 = quadrant % 2;
    var row: i32 = quadrant / 2;
    var corner: i32 = crisp_int(header + 7) + (cell.y + row) * (grid.x + 1) + cell.x + column;
    var across: i32 = 1 - 2 * column;
    var down: i32 = (1 - 2 * row) * (grid.x + 1);
    var own: vec4f = crisp_colour(corner);
    var beside: vec4f = crisp_colour(corner + across);
    var beyond: vec4f = crisp_colour(corner + down);
    var far: vec4f = crisp_colour(corner + across + down);
    var p: vec2f = abs(at - vec2f(f32(column), f32(row)));
    var has_beside: bool = (walls & (1 + row)) == 0;
    var has_beyond: bool = (walls & (4 + 4 * column)) == 0;
    var has_far: bool = (has_beside && (walls & (8 - 4 * column)) == 0) || (has_beyond && (walls & (2 - row)) == 0);
    var colour: vec4f = own;
    if (has_beside && has_beyond && has_far) {
        colour = crisp_mix(crisp_mix(own, beside, p.x), crisp_mix(beyond, far, p.x), p.y);
    } else if (has_beside && has_beyond) {
        colour = crisp_silmap_plane(own, beside, beyond, p);
    } else if (has_beside && has_far) {
        colour = crisp_silmap_plane(beside, own, far, vec2f(1.0 - p.x, p.y));
    } else if (has_beyond && has_far) {
        colour = crisp_silmap_plane(beyond, far, own, vec2f(p.x, 1.0 - p.y));
    } else if (has_beside) {
        colour = crisp_mix(own, beside, p.x);
    } else if (has_beyond) {
        colour = crisp_mix(own, beyond, p.y);
    }
    return crisp_lit(header, colour);
}

fn crisp_silmap_point(header: i32, uv: vec2f) -> vec4f {
    var grid: vec2i = crisp_pair(header + 4);
    var cell: vec2i = vec2i(uv * vec2f(grid));
    var at: vec2f = uv * vec2f(grid) - vec2f(cell);
    var walls: i32 = crisp_silmap_walls(header, grid, cell);
    var quadrant: i32 = 0;
    if (walls != 0) {
        var star: CrispStar = crisp_silmap_star(header, grid, cell);
        var offset: vec2f = at - star.centre;
        var down: vec2f = star.centre - star.north;
        var right: vec2f = star.centre - star.west;
        if (offset.y >= 0.0) { down = star.south - star.centre; }
        if (offset.x >= 0.0) { right = star.east - star.centre; }
        quadrant = i32(crisp_cross(offset, down) >= 0.0) + 2 * i32(crisp_cross(right, offset) >= 0.0);
    }
    return crisp_silmap_shade(header, grid, cell, walls, quadrant, at);
}

// The area right of a segment, in the box from the origin to `size`; negative if it runs upward.
fn crisp_silmap_area(a: vec2f, b: vec2f, size: vec2f) -> f32 {
    var start: f32 = clamp(a.y, 0.0, size.y);
    var end: f32 = clamp(b.y, 0.0, size.y);
    if (start == end) { return 0.0; }
    var widths: vec2f = size.x - a.x - (vec2f(start, end) - a.y) * ((b.x - a.x) / (b.y - a.y));
    var narrow: f32 = min(widths.x, widths.y);
    var wide: f32 = max(widths.x, widths.y);
    var low: f32 = clamp(narrow, 0.0, size.x);
    var high: f32 = clamp(wide, 0.0, size.x);
    if (low == high) { return low * (end - start); }
    return (0.5 * (low + high) * (high - low) + high * (wide - high)) / (wide - narrow) * (end - start);
}

// The area of each quadrant between two corners inside the cell.
fn crisp_silmap_areas(star: CrispStar, low: vec2f, high: vec2f) -> vec4f {
    var c: vec2f = star.centre;
    var size: vec2f = high - low;
    var west: vec2f = c + (star.west - c) * (c.x / (c.x - star.west.x));
    var n: f32 = crisp_silmap_area(c - low, c + (star.north - c) * (c.y / (c.y - star.north.y)) - low, size);
    var s: f32 = crisp_silmap_area(c - low, c + (star.south - c) * ((1.0 - c.y) / (star.south.y - c.y)) - low, size);
    var w: f32 = crisp_silmap_area(c - low, west - low, size);
    var e: f32 = crisp_silmap_area(c - low, c + (star.east - c) * ((1.0 - c.x) / (star.east.x - c.x)) - low, size);
    var above: f32 = size.x * clamp(west.y - low.y, 0.0, size.y);
    return vec4f(above - w + n, e - n, size.x * size.y - above - s + w, s - e);
}

// The box is no larger than a cell, so it meets four at most.
fn crisp_silmap_box(header: i32, uv: vec2f, size: vec2f) -> vec4f {
    var grid: vec2i = crisp_pair(header + 4);
    var box: vec4f = crisp_box(header, uv, size) * vec2f(grid).xyxy;
    var sum: vec4f = vec4f(0.0, 0.0, 0.0, 0.0);
    for (var i: i32 = 0; i < 4; i++) {
        var corner: vec2f = floor(box.xy) + vec2f(f32(i % 2), f32(i / 2));
        var low: vec2f = max(box.xy - corner, vec2f(0.0, 0.0));
        var high: vec2f = min(box.zw - corner, vec2f(1.0, 1.0));
        if (low.x >= high.x || low.y >= high.y) { continue; }
        var cell: vec2i = vec2i(crisp_wrap(i32(corner.x), grid.x), crisp_wrap(i32(corner.y), grid.y));
        var walls: i32 = crisp_silmap_walls(header, grid, cell);
        var areas: vec4f = vec4f((high.x - low.x) * (high.y - low.y), 0.0, 0.0, 0.0);
        if (walls != 0) { areas = crisp_silmap_areas(crisp_silmap_star(header, grid, cell), low, high); }
        for (var quadrant: i32 = 0; quadrant < 4; quadrant++) {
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
    address: i32,
    centre: vec2f,
    axis: vec2f,
}

// A point as shares of two neighbouring spokes. The first vertex is -1 outside the umbrella.
struct CrispSector {
    vertices: vec2i,
    along: vec2f,
}

fn crisp_umb_umbrella(header: i32, entry: i32) -> CrispUmbrella {
    var u: CrispUmbrella;
    u.address = crisp_int(header + 10) + 8 * crisp_int(entry);
    u.centre = crisp_vec2(u.address);
    u.axis = crisp_vec2(u.address + 2);
    return u;
}

// Bytes 0 to 3: the picture (255 if merged), tint, dome and lift.
fn crisp_umb_trait(u: CrispUmbrella, which: u32) -> i32 {
    return crisp_bits(crisp_word(u.address + 7), 8u * which, 8u);
}

fn crisp_umb_turn(u: CrispUmbrella, v: vec2f) -> vec2f {
    return vec2f(dot(v, u.axis), crisp_cross(u.axis, v));
}

fn crisp_umb_local(u: CrispUmbrella, uv: vec2f) -> vec2f {
    return crisp_umb_turn(u, uv - u.centre - floor(uv - u.centre + 0.5));
}

// The addresses at which a cell's list starts and ends.
fn crisp_umb_list(header: i32, level: i32, uv: vec2f) -> vec2i {
    var record: i32 = crisp_int(header + 11) + 2 * level;
    var side: i32 = crisp_int(record);
    var cell: vec2i = vec2i(crisp_fold(uv, vec2i(1, 1)) * f32(side));
    var start: i32 = crisp_int(header + 12) + crisp_int(record + 1) + cell.y * side + cell.x;
    var lists: i32 = crisp_int(header + 13);
    return vec2i(lists + crisp_int(start), lists + crisp_int(start + 1));
}

fn crisp_umb_spoke(header: i32, i: i32) -> vec2f {
    var angle: f32 = 6.2831853 * f32(i) / f32(crisp_int(header + 4));
    return vec2f(cos(angle), sin(angle));
}

fn crisp_umb_radii(header: i32, outline: i32, vertices: vec2i) -> vec2f {
    var first: i32 = crisp_int(header + 8) + outline;
    return vec2f(crisp_float(first + vertices.x), crisp_float(first + vertices.y));
}

fn crisp_umb_sector(header: i32, u: CrispUmbrella, p: vec2f, growth: f32) -> CrispSector {
    var sector: CrispSector;
    sector.vertices = vec2i(-1, -1);
    sector.along = vec2f(0.0, 0.0);
    if (growth == 0.0 && length(p) > 1.12) { return sector; }
    var count: i32 = crisp_int(header + 4);
    var turns: f32 = atan2(p.y, p.x + 0.0000001) / 6.2831853;
    var i: i32 = i32((turns - floor(turns)) * f32(count)) % count;
    var a: vec2f = crisp_umb_spoke(header, i);
    var b: vec2f = crisp_umb_spoke(header, i + 1);
    var vertices: vec2i = vec2i(i, (i + 1) % count);
    var radii: vec2f = crisp_umb_radii(header, crisp_int(u.address + 4), vertices);
    if (growth > 0.0) { radii += (crisp_umb_radii(header, crisp_int(u.address + 5), vertices) - radii) * growth; }
    sector.along = vec2f(crisp_cross(p, b), crisp_cross(a, p)) / (crisp_cross(a, b) * radii);
    var reach: f32 = 1.12;
    if (crisp_umb_trait(u, 0u) == 255) { reach = 1.0; }
    if (sector.along.x + sector.along.y <= reach) { sector.vertices = vertices; }
    return sector;
}

// Like crisp_trilinear, for a chain whose levels are in the words: each level's address, then its
// size. Patches and the ground are most of a .umb, and take a third less memory this way.
fn crisp_umb_trilinear(chain: i32, lod: f32, uv: vec2f) -> vec4f {
    var wrap: vec2i = crisp_pair(chain);
    var at: vec2f = crisp_fold(uv, wrap);
    var held: f32 = clamp(lod, 0.0, f32(crisp_int(chain + 1) - 1));
    var sum: vec4f = vec4f(0.0, 0.0, 0.0, 0.0);
    for (var level: i32 = i32(held); level <= i32(ceil(held)); level++) {
        var first: i32 = crisp_int(chain + 2 + 2 * level);
        var size: vec2i = crisp_pair(chain + 3 + 2 * level);
        var p: vec2f = at * vec2f(size) - 0.5;
        for (var i: i32 = 0; i < 4; i++) {
            var corner: vec2f = floor(p) + vec2f(f32(i % 2), f32(i / 2));
            var share: vec2f = 1.0 - abs(p - corner);
            var texel: vec2i = vec2i(crisp_fold((corner + 0.5) / vec2f(size), wrap) * vec2f(size));
            sum += crisp_colour(first + texel.y * size.x + texel.x) * (share.x * share.y * (1.0 - abs(held - f32(level))));
        }
    }
    return sum;
}

// The patch's own colour. `width` is the filter's, in radii.
fn crisp_umb_picture(header: i32, u: CrispUmbrella, sector: CrispSector, width: f32) -> vec4f {
    var record: i32 = crisp_int(header + 7) + 6 * crisp_umb_trait(u, 0u);
    var chain: i32 = crisp_int(record + 5);
    var scale: vec2f = crisp_vec2(record + 2);
    var along: vec2f = sector.along * crisp_umb_radii(header, crisp_int(record + 4), sector.vertices);
    var p: vec2f = along.x * crisp_umb_spoke(header, sector.vertices.x) + along.y * crisp_umb_spoke(header, sector.vertices.y);
    return crisp_umb_trilinear(chain, log2(max(width * scale.x * f32(crisp_pair(chain + 3).x), 1.0)), crisp_vec2(record) + p * scale);
}

fn crisp_umb_paint(header: i32, u: CrispUmbrella, sector: CrispSector, size: f32) -> vec4f {
    var first: i32 = crisp_int(header + 9) + crisp_int(u.address + 6);
    var colour: vec4f = crisp_colour(first) * (1.0 - sector.along.x - sector.along.y);
    colour += crisp_colour(first + 1 + sector.vertices.x) * sector.along.x + crisp_colour(first + 1 + sector.vertices.y) * sector.along.y;
    if (crisp_umb_trait(u, 0u) == 255) { return colour; }
    var own: vec4f = crisp_umb_picture(header, u, sector, 0.7 * size * length(u.axis));
    var change: vec3f = (colour.rgb - 128.0 / 255.0) * (2.0 * f32(crisp_umb_trait(u, 1u)) / 255.0 * own.a);
    return vec4f(clamp(own.rgb + change, vec3f(0.0, 0.0, 0.0), own.aaa), own.a);
}

// The share of the light that an umbrella lets through to a point under it.
fn crisp_umb_light(header: i32, u: CrispUmbrella, p: vec2f, size: f32, growth: f32) -> f32 {
    var sector: CrispSector = crisp_umb_sector(header, u, p + crisp_umb_turn(u, crisp_vec2(header + 15)), growth);
    if (sector.vertices.x < 0) { return 1.0; }
    if (crisp_umb_trait(u, 0u) == 255) { return 1.0; }
    return 1.0 - crisp_float(header + 17) * crisp_umb_picture(header, u, sector, max(0.06, 0.7 * size * length(u.axis))).a;
}

fn crisp_umb_ground(header: i32, uv: vec2f, size: f32) -> vec4f {
    var chain: i32 = crisp_int(header + 14);
    var repeats: f32 = crisp_float(header + 20);
    var span: vec2f = vec2f(crisp_pair(chain + 3)) * (size * repeats);
    return crisp_umb_trilinear(chain, log2(max(max(span.x, span.y), 1.0)), uv * repeats);
}

fn crisp_umb_level(header: i32, level: i32, uv: vec2f, size: f32, growth: f32) -> vec4f {
    var list: vec2i = crisp_umb_list(header, level, uv);
    var sum: vec4f = vec4f(0.0, 0.0, 0.0, 0.0);
    var light: f32 = 1.0;
    for (var i: i32 = list.x; i < min(list.y, list.x + 255); i++) {
        var u: CrispUmbrella = crisp_umb_umbrella(header, i);
        var p: vec2f = crisp_umb_local(u, uv);
        var sector: CrispSector = crisp_umb_sector(header, u, p, growth);
        if (sector.vertices.x >= 0) {
            sum += crisp_umb_paint(header, u, sector, size) * vec4f(light, light, light, 1.0) * (1.0 - sum.a);
            if (sum.a > 0.998 || level > 0) { break; }
        }
        light = min(light, crisp_umb_light(header, u, p, size, growth));
    }
    return crisp_lit(header, sum + crisp_umb_ground(header, uv, size) * vec4f(light, light, light, 1.0) * (1.0 - sum.a));
}

fn crisp_umb_box(header: i32, uv: vec2f, size: vec2f) -> vec4f {
    var width: f32 = max(size.x, size.y);
    var lod: f32 = min(log2(max(4.0 * width * f32(crisp_int(crisp_int(header + 11))), 1.0)), f32(crisp_int(header + 5) - 1));
    var growth: f32 = (lod - floor(lod)) * f32(crisp_int(header + 6));
    var blend: f32 = lod - floor(lod);
    if (growth > 0.0) { blend *= blend; }
    var sum: vec4f = vec4f(0.0, 0.0, 0.0, 0.0);
    for (var i: i32 = 0; i <= i32(blend > 0.0); i++) {
        sum += crisp_umb_level(header, i32(lod) + i, uv, width, growth * f32(1 - i)) * abs(f32(1 - i) - blend);
    }
    return sum;
}

// Where a ray first meets the opaque part of a dome, between two heights: its colour, with the
// height in place of alpha. The height is -1 if it does not.
fn crisp_umb_dome(header: i32, u: CrispUmbrella, ray: vec4f, heights: vec2f, size: f32, taper: f32) -> vec4f {
    var unit: f32 = crisp_float(header + 18) * taper / 255.0;
    var rim: f32 = f32(crisp_umb_trait(u, 3u)) * unit;
    var dome: f32 = max(f32(crisp_umb_trait(u, 2u)), 1.0) * unit * taper;
    var slope: vec2f = crisp_umb_turn(u, ray.zw);
    var base: vec2f = (crisp_umb_local(u, ray.xy + ray.zw * heights.y) + slope * (rim - heights.y)) / 1.12;
    var lean: vec2f = slope * (dome / 1.12);
    var a: f32 = dot(lean, lean) + 1.0;
    var b: f32 = dot(base, lean);
    var square: f32 = b * b - a * (dot(base, base) - 1.0);
    for (var i: i32 = 0; i < 2 * i32(square >= 0.0); i++) {
        var z: f32 = (sqrt(square) * f32(1 - 2 * i) - b) / a;
        var height: f32 = rim + z * dome;
        if (z < 0.0 || height > heights.y || height <= heights.x) { continue; }
        var at: vec2f = base + lean * z;
        var sector: CrispSector = crisp_umb_sector(header, u, at * 1.12, 0.0);
        if (sector.vertices.x < 0) { continue; }
        var colour: vec4f = crisp_umb_paint(header, u, sector, size);
        if (colour.a < 0.5) { continue; }
        var tilt: vec2f = at * (dome * length(u.axis) / 1.12);
        var light: vec2f = crisp_umb_turn(u, crisp_vec2(header + 15));
        var facing: f32 = dot(tilt, light) / max(sqrt(dot(light, light) * (dot(tilt, tilt) + z * z)), 0.000000001);
        return vec4f(min(crisp_straight(colour) * (1.0 + 0.55 * facing), vec3f(1.0, 1.0, 1.0)), height);
    }
    return vec4f(0.0, 0.0, 0.0, -1.0);
}

// How much of its full height the relief has, for a pixel of some width.
fn crisp_umb_taper(header: i32, size: f32) -> f32 {
    if (crisp_float(header + 18) <= 0.0) { return 0.0; }
    return clamp((crisp_float(header + 19) / max(size, 0.000000001) - 6.0) / 10.0, 0.0, 1.0);
}

// One ray through at most 24 cells. It meets the ground at `uv`.
fn crisp_umb_ray(header: i32, uv: vec2f, slope: vec2f, size: f32, taper: f32) -> vec4f {
    var side: f32 = f32(crisp_int(crisp_int(header + 11)));
    var top: f32 = min((taper + taper * taper) * crisp_float(header + 18), 21.0 / max((abs(slope.x) + abs(slope.y)) * side, 0.000001));
    var cell: vec2f = floor((uv + slope * top) * side);
    var colour: vec4f = crisp_umb_ground(header, uv, size);
    var height: f32 = 0.0;
    var above: vec2i = crisp_umb_list(header, 0, uv);
    for (var i: i32 = 0; i < 24; i++) {
        var exits: vec2f = vec2f(-1.0, -1.0);
        if (slope.x != 0.0) { exits.x = ((cell.x + f32(slope.x < 0.0)) / side - uv.x) / slope.x; }
        if (slope.y != 0.0) { exits.y = ((cell.y + f32(slope.y < 0.0)) / side - uv.y) / slope.y; }
        var bottom: f32 = max(max(exits.x, exits.y), 0.0);
        var list: vec2i = crisp_umb_list(header, 0, (cell + 0.5) / side);
        for (var j: i32 = list.x; j < min(list.y, list.x + 255); j++) {
            var hit: vec4f = crisp_umb_dome(header, crisp_umb_umbrella(header, j), vec4f(uv, slope), vec2f(max(bottom, height), top), size, taper);
            if (hit.a > 0.0) {
                colour = vec4f(hit.rgb, 1.0);
                height = hit.a;
                above = vec2i(list.x, j);
            }
        }
        if (height > 0.0 || bottom <= 0.0) { break; }
        if (exits.y > exits.x) { cell.y -= sign(slope.y); } else { cell.x -= sign(slope.x); }
        top = bottom;
    }
    var light: f32 = 1.0;
    for (var i: i32 = above.x; i < min(above.y, above.x + 255); i++) {
        var u: CrispUmbrella = crisp_umb_umbrella(header, i);
        light = min(light, crisp_umb_light(header, u, crisp_umb_local(u, uv + slope * height), size, 0.0));
    }
    return crisp_lit(header, colour * vec4f(light, light, light, 1.0));
}

// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.
// A header starts with its kind, whether it is sRGB, its wrap modes and its mip chain's address.

// The colour at a point, with no anti-aliasing.
fn crisp_point(id: i32, uv: vec2f) -> vec4f {
    var header: i32 = crisp_int(id);
    var at: vec2f = crisp_fold(uv, crisp_pair(header + 2));
    if (crisp_int(header) == 0) { return crisp_fbt_point(header, at); }
    if (crisp_int(header) == 1) { return crisp_silmap_point(header, at); }
    if (crisp_int(header) == 2) { return crisp_umb_level(header, 0, at, 0.0, 0.0); }
    return vec4f(0.0, 0.0, 0.0, 0.0);
}

// The mean over a box: exact when it is small, and from the mip levels when it is large.
fn crisp_mean(header: i32, uv: vec2f, size: vec2f) -> vec4f {
    var chain: i32 = crisp_int(header + 3);
    var texels: vec2f = vec2f(crisp_pair(chain + 3));
    var span: f32 = max(size.x * texels.x, size.y * texels.y);
    var share: f32 = clamp(2.0 * span - 1.0, 0.0, 1.0);
    var sum: vec4f = vec4f(0.0, 0.0, 0.0, 0.0);
    if (share < 1.0) {
        var at: vec2f = crisp_fold(uv, crisp_pair(header + 2));
        var kind: i32 = crisp_int(header);
        if (kind == 0) { sum = crisp_fbt_box(header, at, size); }
        if (kind == 1) { sum = crisp_silmap_box(header, at, size); }
        if (kind == 2) { sum = crisp_umb_box(header, at, size); }
        sum *= 1.0 - share;
    }
    var tap: f32 = max(0.5 * span, 1.0);
    for (var i: i32 = 0; i < 4 * i32(share > 0.0); i++) {
        sum += crisp_trilinear(chain, log2(tap), uv + crisp_reach(size, tap / texels) * crisp_corner(i)) * (0.25 * share);
    }
    return sum;
}

// The mean over a pixel, given how `uv` changes across it: up to eight boxes along its longer axis.
fn crisp_sample_grad(id: i32, uv: vec2f, dx: vec2f, dy: vec2f) -> vec4f {
    var header: i32 = crisp_int(id);
    var texels: vec2f = vec2f(crisp_pair(crisp_int(header + 3) + 3));
    var a: vec2f = dx * texels;
    var b: vec2f = dy * texels;
    var spread: vec2f = a * a + b * b;
    var skew: vec2f = vec2f(0.5 * (spread.x - spread.y), a.x * a.y + b.x * b.y);
    var radius: f32 = length(skew);
    var major: f32 = 0.5 * (spread.x + spread.y) + radius;
    var minor: f32 = max(major - 2.0 * radius, 0.0);
    var count: f32 = clamp(ceil(sqrt(major / max(minor, 1.0e-30)) - 0.1), 1.0, 8.0);
    var cosine: f32 = clamp(skew.x / max(radius, 1.0e-30), -1.0, 1.0);
    var axis: vec2f = vec2f(0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine);
    var stride: vec2f = sqrt(axis * major) / (count * texels);
    if (skew.y < 0.0) { stride.y = -stride.y; }
    var size: vec2f = sqrt(axis * (major / (count * count)) + axis.yx * minor) / texels;
    var sum: vec4f = vec4f(0.0, 0.0, 0.0, 0.0);
    for (var i: i32 = 0; i < i32(count); i++) {
        sum += crisp_mean(header, uv + stride * (f32(i) - 0.5 * (count - 1.0)), size);
    }
    return sum / count;
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
fn crisp_sample(id: i32, uv: vec2f) -> vec4f {
    return crisp_sample_grad(id, uv, dpdx(uv), dpdy(uv));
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
    var unit: f32 = sqrt(length(normal) / max(abs(crisp_cross(dx, dy)), 1.0e-30));
    return drift * unit / max(abs(dot(normalize(normal), to_eye)), 0.000001);
}

// A .umb with its patches standing out of the surface, by `rays` rays (1 to 4) for this pixel.
// It tapers to crisp_sample with distance, and is crisp_sample for the other formats.
fn crisp_relief(id: i32, uv: vec2f, slope: vec2f, rays: i32) -> vec4f {
    var dx: vec2f = dpdx(uv);
    var dy: vec2f = dpdy(uv);
    var header: i32 = crisp_int(id);
    var size: f32 = sqrt(abs(crisp_cross(dx, dy)));
    var taper: f32 = 0.0;
    if (crisp_int(header) == 2) { taper = crisp_umb_taper(header, size); }
    var share: f32 = min(4.0 * taper, 1.0);
    var sum: vec4f = vec4f(0.0, 0.0, 0.0, 0.0);
    if (share < 1.0) { sum = crisp_sample_grad(id, uv, dx, dy) * (1.0 - share); }
    var offset: vec2f = vec2f(-0.125, -0.375) * f32(rays > 1);
    for (var i: i32 = 0; i < min(rays, 4) * i32(share > 0.0); i++) {
        var at: vec2f = crisp_fold(uv + dx * offset.x + dy * offset.y, vec2i(1, 1));
        sum += crisp_umb_ray(header, at, slope, size, taper) * (share / f32(min(rays, 4)));
        offset = vec2f(-offset.y, offset.x);
    }
    return sum;
}
