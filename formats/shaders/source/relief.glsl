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
