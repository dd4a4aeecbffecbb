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
    return crisp_fetch(6 * id + part);
}

// Packed numbers, wrapping, colour and the far raster. formats/gpu.md describes the data.
//
// Loops test at their ends: a software GPU runs the body once more for a test at the start.

// Keeps a divisor from zero. It is a product because Godot rounds so small a literal to zero.
const CRISP_TINY: f32 = 0.000001 * 0.000001 * 0.000001;

// What every format's header starts with.
struct CrispTexture {
    id: i32,
    kind: i32,
    // Along u and v: 0 clamps, 1 repeats, 2 mirrors.
    wrap: vec2i,
    is_srgb: bool,
    // The size of the far raster, and the address of its levels' records.
    texels: vec2f,
    levels: i32,
    // The format's first texel.
    own: vec4f,
}

fn crisp_texture(id: i32) -> CrispTexture {
    var first: vec4f = crisp_header(id, 0);
    var modes: i32 = i32(first.w);
    var tex: CrispTexture;
    tex.id = id;
    tex.kind = (modes >> 4) & 3;
    tex.wrap = vec2i(modes & 3, (modes >> 2) & 3);
    tex.is_srgb = modes >= 64;
    tex.texels = first.xy;
    tex.levels = i32(first.z);
    tex.own = crisp_header(id, 1);
    return tex;
}

// A texel of packed integers. Each has 2^29 added, which leaves its low 29 bits alone.
fn crisp_words(address: i32) -> vec4i {
    var texel: vec4f = crisp_fetch(address);
    return vec4i(bitcast<i32>(texel.x), bitcast<i32>(texel.y), bitcast<i32>(texel.z), bitcast<i32>(texel.w));
}

fn crisp_int(word: i32) -> i32 {
    return word & 0x1fffffff;
}

// Two numbers of 15 bits.
fn crisp_pair(word: i32) -> vec2f {
    return vec2f(f32(word & 0x7fff), f32((word >> 15) - 0x4000));
}

fn crisp_cross(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

fn crisp_all(value: f32) -> vec4f {
    return vec4f(value, value, value, value);
}

fn crisp_fold1(u: f32, mode: i32) -> f32 {
    var folded: f32 = u;
    if (mode == 1) { folded = fract(u); }
    if (mode == 2) { folded = abs(u - 2.0 * floor(0.5 * u + 0.5)); }
    return clamp(folded, 0.0, 0.99999994);
}

fn crisp_fold(uv: vec2f, wrap: vec2i) -> vec2f {
    return vec2f(crisp_fold1(uv.x, wrap.x), crisp_fold1(uv.y, wrap.y));
}

// A box as its centre and half of its size: folded into the texture, never too thin for a float,
// and cut at sides that do not repeat.
fn crisp_box(tex: CrispTexture, uv: vec2f, size: vec2f) -> vec4f {
    var at: vec2f = crisp_fold(uv, tex.wrap);
    var spare: vec2f = vec2f(f32(tex.wrap.x == 1), f32(tex.wrap.y == 1));
    var reach: vec2f = clamp(0.5 * size, vec2f(0.00000012, 0.00000012), vec2f(0.5, 0.5));
    var before: vec2f = min(reach, at + spare);
    var after: vec2f = min(reach, 1.0 - at + spare);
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

// Takes a stored colour to linear light, unless the texture holds data.
fn crisp_decode(tex: CrispTexture, stored: vec4f) -> vec4f {
    if (!tex.is_srgb) { return stored; }
    var c: vec3f = min(crisp_straight(stored), vec3f(1.0, 1.0, 1.0));
    var curve: vec3f = pow((c + 0.055) / 1.055, vec3f(2.4, 2.4, 2.4));
    return vec4f(mix(c / 12.92, curve, step(vec3f(0.04045, 0.04045, 0.04045), c)) * stored.a, stored.a);
}

// Pixel art over a box no wider than a square. One tap weighs the squares that it overlaps.
fn crisp_squares(tex: CrispTexture, box: vec4f) -> vec4f {
    var side: vec2f = floor(box.xy * tex.texels + 0.5);
    var beyond: vec2f = clamp(0.5 * (box.xy * tex.texels - side) / (box.zw * tex.texels), vec2f(-0.5, -0.5), vec2f(0.5, 0.5));
    return crisp_tap(crisp_pair(crisp_words(tex.levels).x) + side + beyond);
}

// The mean of one level of the far raster over a box. Each bilinear tap is placed so that it
// weighs two by two texels by their exact shares of the box.
fn crisp_raster(tex: CrispTexture, lod: i32, uv: vec2f, size: vec2f) -> vec4f {
    var box: vec4f = crisp_box(tex, uv, max(size, 1.0 / tex.texels));
    var level: vec4i = crisp_words(tex.levels + lod);
    var texels: vec2f = crisp_pair(level.y);
    // The slack keeps rounding from adding a row of taps.
    var low: vec2f = (box.xy - box.zw) * texels + 0.001;
    var high: vec2f = (box.xy + box.zw) * texels - 0.001;
    var first: vec2f = floor(low);
    var at: vec2f = first;
    var sum: vec4f = crisp_all(0.0);
    for (var i: i32 = 0; i < 16; i++) {
        var near: vec2f = min(at + 1.0, high) - max(at, low);
        var far: vec2f = clamp(high - at - 1.0, vec2f(0.0, 0.0), vec2f(1.0, 1.0));
        var weight: vec2f = near + far;
        // Only a repeating side leaves a box outside, and the level's border follows the repeat.
        var texel: vec2f = at - texels * floor((at + 0.5) / texels);
        sum += crisp_tap(crisp_pair(level.x) + texel + 0.5 + far / weight) * (weight.x * weight.y);
        at.x += 2.0;
        if (at.x >= high.x) { at = vec2f(first.x, at.y + 2.0); }
        if (at.y >= high.y) { break; }
    }
    return sum / ((high.x - low.x) * (high.y - low.y));
}

// Feature-based textures. The format's texel holds the cells across and down the texture, the
// address of the first cell, and the cells in a row.

// The widest box that a cell holds, in texels of the far raster.
const CRISP_FBT_BOX: f32 = 0.75;

// What an edge adds to its fill's area in a box. The box has its centre in xy and half of its size
// in zw, in steps of the padded cell.
fn crisp_fbt_edge(edge: vec4i, box: vec4f) -> f32 {
    // Seen from the box's centre, and flipped if it rises, the curve is start + 2 lead t + bend t².
    // It runs right and down.
    var flip: f32 = f32(1 - ((edge.w >> 2) & 2));
    var start: vec2f = crisp_pair(edge.x) - box.xy;
    var stepped: f32 = f32((edge.w >> 2) & 1) * 2.0 * box.z * (box.w - clamp(start.y, -box.w, box.w));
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
    return (stepped - flip * right) * f32(1 - ((edge.w >> 3) & 2));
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
    for (var i: i32 = 1; i <= 4; i++) {
        var at: vec2f = clamp(centre + reach * corner, vec2f(0.0, 0.0), crisp_pair(lattice.y) - 1.0);
        sum += crisp_decode(tex, crisp_tap(crisp_pair(lattice.x) + at + 0.5));
        corner = vec2f(-corner.y, corner.x);
        if (f32(i) >= taps) { break; }
    }
    return sum / taps;
}

// The exact mean over a box that is at most CRISP_FBT_BOX wide.
fn crisp_fbt_box(tex: CrispTexture, box: vec4f) -> vec4f {
    var first_cell: i32 = i32(tex.own.z);
    var at: vec2f = box.xy * tex.own.xy;
    var reach: vec2f = box.zw * tex.own.xy;
    var padding: vec2f = 0.51 * CRISP_FBT_BOX * tex.own.xy / tex.texels;
    var cell: vec4i = crisp_words(first_cell + i32(floor(at.y) * tex.own.w + floor(at.x)));
    at = fract(at);
    // A crowded cell has four by four children, for boxes that their padding holds.
    for (var depth: i32 = 0; depth < 3; depth++) {
        if (crisp_int(cell.w) == 0 || 4.04 * reach.x > padding.x || 4.04 * reach.y > padding.y) { break; }
        at *= 4.0;
        reach *= 4.0;
        cell = crisp_words(crisp_int(cell.w) + i32(4.0 * floor(at.y) + floor(at.x)));
        at = fract(at);
    }
    var steps: vec2f = 32767.0 / (1.0 + 2.0 * padding);
    var local: vec4f = vec4f((at + padding) * steps, reach * steps);
    var per_area: f32 = 0.25 / (local.z * local.w);
    var own: vec4f = vec4f(crisp_pair(cell.x), crisp_pair(cell.y)) / 32640.0;
    var next: i32 = crisp_int(cell.z) >> 1;
    // The fill that takes what the runs leave, where that is a shade.
    var last_fill: i32 = 0;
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
                if ((flags & 1) == 0) { break; }
            }
            share = clamp(area * per_area + f32((flags >> 5) & 1), 0.0, 1.0);
            fill = crisp_int(flags) >> 6;
            next *= (flags >> 1) & 1;
        }
        if (share > 0.0002) {
            var colour: vec4f = crisp_fetch(first_cell - fill);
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
    centre: vec2f,
    xs: vec4f,
    ys: vec4f,
    // Which segments are boundaries: 1 north, 2 south, 4 west and 8 east. 16 if none is near.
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
    rows = vec4i(rows.x >> 5, rows.y >> 5, rows.z >> 5, flags.x);
    if ((cell.x & 1) != 0) { rows = vec4i(rows.x >> 6, rows.y >> 6, rows.z >> 6, flags.y); }
    var star: CrispStar;
    star.centre = vec2f(f32((rows.y >> 6) & 7), f32((rows.y >> 9) & 7)) * 0.125;
    star.xs = vec4f(f32((rows.x >> 6) & 7), f32((rows.z >> 6) & 7), f32(rows.y & 7), f32((rows.y >> 12) & 7)) * 0.125;
    star.ys = vec4f(f32((rows.x >> 9) & 7), f32((rows.z >> 9) & 7), f32((rows.y >> 3) & 7), f32((rows.y >> 15) & 7)) * 0.125;
    star.flags = rows.w & 31;
    if (tex.own.w > 0.0) {
        star.centre = vec2f(f32((words.x >> 16) & 255), f32((words.y >> 16) & 255)) / 256.0;
        star.xs = vec4f(f32(words.x & 255), f32(words.y & 255), f32(words.z & 255), f32(words.w & 255)) / 256.0;
        star.ys = vec4f(f32((words.x >> 8) & 255), f32((words.y >> 8) & 255), f32((words.z >> 8) & 255), f32((words.w >> 8) & 255)) / 256.0;
        star.flags = (words.z >> 16) & 31;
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
    var open: vec4f = 1.0 - vec4f(f32(walls & 1), f32((walls >> 1) & 1), f32((walls >> 2) & 1), f32((walls >> 3) & 1));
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
    var home: vec2f = floor(box.xy * tex.texels);
    var at: vec2f = box.xy * tex.texels - home;
    var reach: vec2f = min(box.zw * tex.texels, vec2f(0.5, 0.5));
    // Toward the neighbour that the box runs into along each axis, if any.
    var spill: vec2f = step(1.0002 - at, reach) - step(at + 0.0002, reach);
    var offset: vec2f = vec2f(0.0, 0.0);
    var sum: vec4f = crisp_all(0.0);
    var area: f32 = 0.0;
    for (var i: i32 = 0; i < 4; i++) {
        var cell: vec2f = home + offset;
        cell -= tex.texels * floor((cell + 0.5) / tex.texels);
        var star: CrispStar = crisp_silmap_star(tex, vec2i(cell));
        var is_whole: bool = i == 0 && star.flags == 16;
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

// A patch is drawn this far out, as a multiple of its outline.
const CRISP_UMB_REACH: f32 = 1.12;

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
    // The address of the next entry, or 0.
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
    return crisp_pair(word) - 16383.0;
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

// The patch's own colour. `width` is the filter's, in the texture.
fn crisp_umb_picture(paint: vec4i, uv: vec2f, width: f32) -> vec4f {
    var lod: f32 = log2(max(width, CRISP_TINY)) + f32((paint.w >> 8) & 0x7fff) / 512.0 - 16.0;
    return crisp_trilinear(crisp_int(paint.z), f32((paint.w >> 23) & 15), lod, clamp(uv, vec2f(0.0, 0.0), vec2f(1.0, 1.0)));
}

// The same from the patch's feature-based texture. Its records lie before the picture's: where it
// is in the picture, the format's texel, and the far raster's size with the scale of a filter.
fn crisp_umb_exact(paint: vec4i, sizes: vec4f, uv: vec2f, width: f32) -> vec4f {
    var place: vec4f = crisp_fetch(crisp_int(paint.z) - 1);
    var tex: CrispTexture;
    tex.id = 0;
    tex.kind = 0;
    tex.wrap = vec2i(0, 0);
    tex.is_srgb = false;
    tex.texels = sizes.xy;
    tex.levels = 0;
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
    if ((paint.w & 0x8000000) != 0) {
        // The filter's width in the picture's texels, and then in the share that ends the hand-over.
        var texels: f32 = size * exp2(f32((paint.w >> 8) & 0x7fff) / 512.0 - 16.0);
        var sizes: vec4f = crisp_fetch(crisp_int(paint.z) - 3);
        blurred = clamp(4.0 * texels * max(sizes.x * sizes.z, sizes.y * sizes.w) / CRISP_FBT_BOX - 3.0, 0.0, 1.0);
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

// The entry points. `id` is a texture's place in the index. Results are premultiplied, and in
// linear light unless the texture holds data.

// The mean over a box that is small enough for the format itself.
fn crisp_near(tex: CrispTexture, uv: vec2f, size: vec2f) -> vec4f {
    var colour: vec4f = crisp_all(0.0);
    if (tex.kind == 0 && tex.own.w > 0.0) { colour = crisp_fbt_box(tex, crisp_box(tex, uv, size)); }
    if (tex.kind == 0 && tex.own.w == 0.0) { colour = crisp_squares(tex, crisp_box(tex, uv, size)); }
    if (tex.kind == 1) { colour = crisp_silmap_box(tex, crisp_box(tex, uv, size)); }
    if (tex.kind == 2) { colour = crisp_umb_box(tex, crisp_fold(uv, tex.wrap), max(size.x, size.y)); }
    return colour;
}

// Whether a texture holds colour, and not data.
fn crisp_is_colour(id: i32) -> bool {
    return crisp_texture(id).is_srgb;
}

// The colour at a point, with no anti-aliasing.
fn crisp_point(id: i32, uv: vec2f) -> vec4f {
    return crisp_near(crisp_texture(id), uv, vec2f(0.0, 0.0));
}

// The mean over a pixel, given how `uv` changes across it.
fn crisp_sample_grad(id: i32, uv: vec2f, dx: vec2f, dy: vec2f) -> vec4f {
    var tex: CrispTexture = crisp_texture(id);

    // Up to eight boxes along the footprint's longer axis, which together have its second moments.
    var a: vec2f = dx * tex.texels;
    var b: vec2f = dy * tex.texels;
    var spread: vec2f = a * a + b * b;
    var skew: vec2f = vec2f(0.5 * (spread.x - spread.y), a.x * a.y + b.x * b.y);
    var radius: f32 = length(skew);
    var major: f32 = 0.5 * (spread.x + spread.y) + radius;
    var minor: f32 = max(major - 2.0 * radius, 0.0);
    var elongation: f32 = sqrt(major / max(minor, CRISP_TINY));
    var count: f32 = clamp(ceil(elongation - 0.1), 1.0, 8.0);
    // An umbrella lookup is dear, and filters patches finer than its box, so it may stretch further.
    if (tex.kind == 2) { count = clamp(ceil(elongation / 2.0), 1.0, 8.0); }
    var cosine: f32 = clamp(skew.x / max(radius, CRISP_TINY), -1.0, 1.0);
    var axis: vec2f = vec2f(0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine);
    var stride: vec2f = sqrt(axis * major) / (count * tex.texels);
    if (skew.y < 0.0) { stride.y = -stride.y; }
    var span: vec2f = sqrt(axis * (major / (count * count)) + axis.yx * minor);
    var size: vec2f = span / tex.texels;
    var first: vec2f = uv - stride * (0.5 * (count - 1.0));

    // The far raster fades in as a box grows from the first of these spans to the second.
    var fade: vec2f = vec2f(0.5, 1.0);
    var parts: vec2f = vec2f(1.0, 1.0);
    if (tex.kind == 1) { fade.x = 0.75; }
    if (tex.kind == 0) { fade.x = 0.99; }
    // A sparse scatter has a coarse far raster, and is looked up in parts until that takes over.
    if (tex.kind == 2) { parts = clamp(ceil(span * tex.own.w), vec2f(1.0, 1.0), tex.own.ww); }
    if (tex.kind == 0 && tex.own.w > 0.0) {
        // A box too wide for a cell is cut in up to three by three, and less where boxes are many.
        fade = vec2f(0.85, 1.0) * (CRISP_FBT_BOX * clamp(3.0 / elongation, 1.0, 3.0));
        parts = clamp(ceil(span / CRISP_FBT_BOX), vec2f(1.0, 1.0), vec2f(3.0, 3.0));
    }
    var far: f32 = clamp((max(span.x, span.y) - fade.x) / (fade.y - fade.x), 0.0, 1.0);

    var sum: vec4f = crisp_all(0.0);
    if (far < 1.0) {
        // The part across, the part down, and the box.
        var at: vec3f = vec3f(0.0, 0.0, 0.0);
        var part: vec2f = size / parts;
        for (var i: i32 = 0; i < 72; i++) {
            sum += crisp_near(tex, first + stride * at.z + part * (at.xy + 0.5 - 0.5 * parts), part);
            at.x += 1.0;
            if (at.x >= parts.x) { at = vec3f(0.0, at.y + 1.0, at.z); }
            if (at.y >= parts.y) { at = vec3f(0.0, 0.0, at.z + 1.0); }
            if (at.z >= count) { break; }
        }
        sum *= (1.0 - far) / (parts.x * parts.y);
    }
    if (far > 0.0) {
        // The finest level in which a lone box takes up to 16 taps, and one of several up to
        // four. The next level fades in over the last quarter of its range.
        var held: vec2f = min(span, tex.texels);
        var lod: f32 = log2(max(held.x, held.y) / clamp(9.0 - 3.0 * elongation, 3.0, 6.0));
        var level: f32 = max(ceil(lod), 0.0);
        var coarser: f32 = max(4.0 * (lod - level) + 1.0, 0.0);
        for (var i: i32 = 0; i < 16; i++) {
            var is_coarser: f32 = f32(f32(i) >= count);
            var centre: vec2f = first + stride * (f32(i) - count * is_coarser);
            sum += crisp_raster(tex, i32(level + is_coarser), centre, size) * (far * abs(1.0 - is_coarser - coarser));
            if (f32(i + 1) >= count * (1.0 + f32(coarser > 0.0))) { break; }
        }
    }
    return sum / count;
}

// The colour of this pixel, anti-aliased. Call it in uniform control flow of a fragment shader.
fn crisp_sample(id: i32, uv: vec2f) -> vec4f {
    return crisp_sample_grad(id, uv, dpdx(uv), dpdy(uv));
}

// Umbrellas as domes that stand out of the surface.

// Where a ray first meets the opaque part of a dome, between two heights: its colour, with the
// height in place of alpha. The height is -1 if it does not. `ray` holds where it meets the
// ground, and its slope.
fn crisp_umb_dome(scatter: CrispScatter, u: CrispUmbrella, ray: vec4f, heights: vec2f, size: f32, taper: f32) -> vec4f {
    // Domes flatten faster than rims sink, so the depth order ends as the flat lookup's.
    var shape: vec2f = crisp_pair(crisp_words(u.record + 1).y) * (scatter.sizes.z * taper / 255.0);
    var dome: f32 = shape.x * taper;
    var rim: f32 = shape.y;
    // In the dome's frame the ray is base + lean z, and the dome is the unit sphere.
    var slope: vec2f = crisp_umb_turn(u, ray.zw);
    var base: vec2f = (crisp_umb_local(u, ray.xy + ray.zw * heights.y) + slope * (rim - heights.y)) / CRISP_UMB_REACH;
    var lean: vec2f = slope * (dome / CRISP_UMB_REACH);
    var a: f32 = dot(lean, lean) + 1.0;
    var b: f32 = dot(base, lean);
    var square: f32 = b * b - a * (dot(base, base) - 1.0);
    for (var i: i32 = 0; i < 2 * i32(square >= 0.0); i++) {
        var z: f32 = (sqrt(square) * f32(1 - 2 * i) - b) / a;
        var height: f32 = rim + z * dome;
        if (z < 0.0 || height > heights.y || height <= heights.x) { continue; }
        var at: vec2f = base + lean * z;
        var paint: vec4i = crisp_words(u.record);
        var sector: CrispSector = crisp_umb_sector(scatter, u, paint, at * CRISP_UMB_REACH, 0.0);
        if (!sector.is_inside) { continue; }
        var colour: vec4f = crisp_umb_paint(paint, sector, size);
        if (colour.a < 0.5) { continue; }
        var tilt: vec2f = at * (dome * length(u.axis) / CRISP_UMB_REACH);
        var light: vec2f = crisp_umb_turn(u, scatter.light);
        var facing: f32 = dot(tilt, light) / max(sqrt(dot(light, light) * (dot(tilt, tilt) + z * z)), CRISP_TINY);
        return vec4f(min(crisp_straight(colour) * (1.0 + 0.55 * facing), vec3f(1.0, 1.0, 1.0)), height);
    }
    return vec4f(0.0, 0.0, 0.0, -1.0);
}

// One ray through at most 24 cells, from the top down. It meets the ground at `uv`.
fn crisp_umb_ray(tex: CrispTexture, scatter: CrispScatter, uv: vec2f, slope: vec2f, size: f32, taper: f32) -> vec4f {
    var side: f32 = tex.own.x;
    var top: f32 = min((taper + taper * taper) * scatter.sizes.z, 21.0 / max((abs(slope.x) + abs(slope.y)) * side, 0.000001));
    var cell: vec2f = floor((uv + slope * top) * side);
    var colour: vec4f = crisp_umb_ground(tex, uv, size);
    var height: f32 = 0.0;
    // The entries that can shade what is hit: from the first of its list up to its own.
    var above: vec2i = vec2i(crisp_umb_list(tex.own, uv), 0);
    for (var i: i32 = 0; i < 24; i++) {
        var exits: vec2f = vec2f(-1.0, -1.0);
        if (slope.x != 0.0) { exits.x = ((cell.x + f32(slope.x < 0.0)) / side - uv.x) / slope.x; }
        if (slope.y != 0.0) { exits.y = ((cell.y + f32(slope.y < 0.0)) / side - uv.y) / slope.y; }
        var bottom: f32 = max(max(exits.x, exits.y), 0.0);
        var list: i32 = crisp_umb_list(tex.own, fract((cell + 0.5) / side));
        var entry: i32 = list;
        for (var j: i32 = 0; j < 255; j++) {
            if (entry == 0) { break; }
            var u: CrispUmbrella = crisp_umb_umbrella(tex.own, entry);
            var hit: vec4f = crisp_umb_dome(scatter, u, vec4f(uv, slope), vec2f(max(bottom, height), top), size, taper);
            if (hit.a > 0.0) {
                colour = vec4f(hit.rgb, 1.0);
                height = hit.a;
                above = vec2i(list, entry);
            }
            entry = u.next;
        }
        if (height > 0.0 || bottom <= 0.0) { break; }
        if (exits.y > exits.x) { cell.y -= sign(slope.y); } else { cell.x -= sign(slope.x); }
        top = bottom;
    }
    var light: f32 = 1.0;
    for (var i: i32 = 0; i < 255; i++) {
        if (above.x == above.y || above.x == 0) { break; }
        var u: CrispUmbrella = crisp_umb_umbrella(tex.own, above.x);
        light = min(light, crisp_umb_light(scatter, u, crisp_words(u.record), crisp_umb_local(u, uv + slope * height), size, 0.0));
        above.x = u.next;
    }
    return crisp_decode(tex, colour * vec4f(light, light, light, 1.0));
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
// It tapers to crisp_sample with distance, and is crisp_sample for the other formats.
fn crisp_relief(id: i32, uv: vec2f, slope: vec2f, rays: i32) -> vec4f {
    var dx: vec2f = dpdx(uv);
    var dy: vec2f = dpdy(uv);
    var tex: CrispTexture = crisp_texture(id);
    var scatter: CrispScatter = crisp_umb_scatter(tex);
    var size: f32 = sqrt(abs(crisp_cross(dx, dy)));
    // Relief is flat where an umbrella's radius is 6 pixels, and full at 16.
    var taper: f32 = 0.0;
    if (tex.kind == 2 && scatter.sizes.z > 0.0) { taper = clamp((scatter.sizes.w / max(size, CRISP_TINY) - 6.0) / 10.0, 0.0, 1.0); }
    var share: f32 = min(4.0 * taper, 1.0);
    var sum: vec4f = crisp_all(0.0);
    if (share < 1.0) { sum = crisp_sample_grad(id, uv, dx, dy) * (1.0 - share); }
    var offset: vec2f = vec2f(-0.125, -0.375) * f32(rays > 1);
    for (var i: i32 = 0; i < min(rays, 4) * i32(share > 0.0); i++) {
        var at: vec2f = crisp_fold(uv + dx * offset.x + dy * offset.y, vec2i(1, 1));
        sum += crisp_umb_ray(tex, scatter, at, slope, size, taper) * (share / f32(min(rays, 4)));
        offset = vec2f(-offset.y, offset.x);
    }
    return sum;
}
