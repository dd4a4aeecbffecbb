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
