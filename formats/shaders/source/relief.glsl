// Umbrellas as domes that stand out of the surface.

// The most cells that one ray crosses. A flatter ray starts lower.
const int CRISP_RAY_CELLS = 24;
// How much a dome's slope changes its brightness.
const float CRISP_DOME_SHADING = 0.55;
// A ray stops where a patch hides this much of the pixel.
const float CRISP_SOLID = 0.99;

struct CrispRay {
    // Where it meets the ground, and how far it moves for each unit of height.
    vec2 ground;
    vec2 slope;
    // The pixel's width in the texture.
    float size;
    float taper;
    // Whether a patch's rim hides a share of the pixel, and not all of it or none.
    bool is_soft;
};

// A ray in a dome's own frame, where it is base + lean z and the dome is the unit sphere.
struct CrispCrossing {
    CrispUmbrella u;
    vec2 base;
    vec2 lean;
    // The heights of the dome's rim, and of its top above that.
    vec2 shape;
    // Where the ray enters the sphere and leaves it, if that is on the stretch, and else -1.
    vec2 z;
    // How far inside the sphere it passes, in radii.
    float depth;
};

// What a ray has met, premultiplied and not yet in shadow.
struct CrispHit {
    vec4 colour;
    float height;
    // The entries that can shade it: from the first of its list up to its own.
    ivec2 above;
};

// `stretch` holds the heights between which the ray is tried.
CrispCrossing crisp_umb_crossing(CrispTexture tex, CrispScatter scatter, CrispRay ray, int entry, vec2 stretch) {
    CrispCrossing dome;
    dome.u = crisp_umb_umbrella(tex.own, entry);
    // Domes flatten faster than rims sink, so the depth order ends as the flat lookup's.
    dome.shape = crisp_pair(crisp_words(dome.u.record + 1).y).yx * vec2(1.0, ray.taper) * (scatter.sizes.z * ray.taper / 255.0);
    vec2 slope = crisp_umb_turn(dome.u, ray.slope);
    dome.base = (crisp_umb_local(dome.u, ray.ground + ray.slope * stretch.y) + slope * (dome.shape.x - stretch.y)) * (1.0 / CRISP_UMB_REACH);
    dome.lean = slope * (dome.shape.y * (1.0 / CRISP_UMB_REACH));
    float a = dot(dome.lean, dome.lean) + 1.0;
    float b = dot(dome.base, dome.lean);
    float square = b * b - a * (dot(dome.base, dome.base) - 1.0);
    dome.depth = 0.5 * square / a;
    vec2 z = (sqrt(max(square, 0.0)) * vec2(1.0, -1.0) - b) / a;
    vec2 heights = dome.shape.x + z * dome.shape.y;
    vec2 is_met = step(vec2(0.0, 0.0), min(z, vec2(square, square))) * step(heights, stretch.yy) * (1.0 - step(heights, stretch.xx));
    dome.z = (z + 1.0) * is_met - 1.0;
    return dome;
}

// The patch where the ray is at `z` of its dome. Its alpha is the share of the pixel that it hides.
vec4 crisp_umb_dome(CrispScatter scatter, CrispRay ray, CrispCrossing dome, float z) {
    vec2 at = dome.base + dome.lean * z;
    ivec4 paint = crisp_words(dome.u.record);
    CrispSector sector = crisp_umb_sector(scatter, dome.u, paint, at * CRISP_UMB_REACH, 0.0);
    if (!sector.is_inside) { return crisp_all(0.0); }
    vec4 colour = crisp_umb_paint(paint, sector, ray.size);
    float density = length(dome.u.axis) * (1.0 / CRISP_UMB_REACH);
    vec2 tilt = at * (dome.shape.y * density);
    vec2 light = crisp_umb_turn(dome.u, scatter.light);
    float facing = dot(tilt, light) / max(sqrt(dot(light, light) * (dot(tilt, tilt) + z * z)), CRISP_TINY);
    float cover = step(0.5, colour.a);
    // A patch ends at its own outline, or where its dome turns away.
    if (ray.is_soft) { cover = colour.a * min(dome.depth / (ray.size * density), 1.0); }
    return vec4(min(crisp_straight(colour) * (1.0 + CRISP_DOME_SHADING * facing), vec3(1.0, 1.0, 1.0)), 1.0) * cover;
}

// A hit's colour, in the shadows of the umbrellas above it.
vec4 crisp_umb_shadowed(CrispTexture tex, CrispScatter scatter, CrispRay ray, CrispHit hit) {
    vec2 uv = ray.ground + ray.slope * hit.height;
    int next = hit.above.x * int(hit.above.x != hit.above.y);
    float light = 1.0;
    for (int i = 0; i < 255; i++) {
        // Pass those whose shadows cannot reach it.
        CrispUmbrella u;
        vec2 p = uv;
        bool is_near = false;
        for (int j = 0; j < 255; j++) {
            if (next == 0) { break; }
            u = crisp_umb_umbrella(tex.own, next);
            next = u.next * int(u.next != hit.above.y);
            p = crisp_umb_local(u, uv);
            vec2 shaded = p + crisp_umb_turn(u, scatter.light);
            is_near = dot(shaded, shaded) <= CRISP_UMB_REACH * CRISP_UMB_REACH;
            if (is_near || next == 0) { break; }
        }
        if (is_near) { light = min(light, crisp_umb_light(scatter, u, crisp_words(u.record), p, ray.size, 0.0)); }
        if (next == 0 || light <= 1.002 - scatter.shadow) { break; }
    }
    return hit.colour * vec4(light, light, light, 1.0);
}

// One ray, a cell at a time from the top down. It keeps the highest patch that stops it, and the
// rims that it grazes above that.
vec4 crisp_umb_ray(CrispTexture tex, CrispScatter scatter, CrispRay ray) {
    float side = tex.own.x;
    float cells_per_height = (abs(ray.slope.x) + abs(ray.slope.y)) * side;
    // Its two ends can add three cells.
    float top = min((ray.taper + ray.taper * ray.taper) * scatter.sizes.z, float(CRISP_RAY_CELLS - 3) / max(cells_per_height, 0.000001));
    vec2 cell = floor((ray.ground + ray.slope * top) * side);
    CrispHit solid;
    solid.colour = crisp_umb_ground(tex, ray.ground, ray.size);
    solid.height = 0.0;
    solid.above = ivec2(crisp_umb_list(tex.own, ray.ground), 0);
    CrispHit rims = solid;
    rims.colour = crisp_all(0.0);

    int list = 0;
    int next = 0;
    int cells = 0;
    float bottom = top;
    // Where the ray may still meet the last dome from inside, if its patch was clear on the way in.
    float inside = -1.0;
    CrispCrossing dome;
    for (int i = 0; i < 1024; i++) {
        // Find the next dome that it crosses, so that neighbouring pixels paint theirs together.
        float z = inside;
        inside = -1.0;
        for (int j = 0; j < 1024; j++) {
            if (z >= 0.0) { break; }
            if (next == 0) {
                if (solid.height > 0.0 || bottom <= 0.0 || cells >= CRISP_RAY_CELLS) { break; }
                vec2 exits = vec2(-1.0, -1.0);
                if (ray.slope.x != 0.0) { exits.x = ((cell.x + float(ray.slope.x < 0.0)) / side - ray.ground.x) / ray.slope.x; }
                if (ray.slope.y != 0.0) { exits.y = ((cell.y + float(ray.slope.y < 0.0)) / side - ray.ground.y) / ray.slope.y; }
                top = bottom;
                bottom = max(max(exits.x, exits.y), 0.0);
                list = crisp_umb_list(tex.own, fract((cell + 0.5) / side));
                next = list;
                cells += 1;
                if (exits.y > exits.x) { cell.y -= sign(ray.slope.y); } else { cell.x -= sign(ray.slope.x); }
            }
            if (next != 0) {
                dome = crisp_umb_crossing(tex, scatter, ray, next, vec2(max(bottom, solid.height), top));
                next = dome.u.next;
                z = max(dome.z.x, dome.z.y);
                if (dome.z.x >= 0.0) { inside = dome.z.y; }
            }
            if (z >= 0.0) { break; }
        }
        if (z < 0.0) { break; }
        CrispHit hit;
        hit.colour = crisp_umb_dome(scatter, ray, dome, z);
        hit.height = dome.shape.x + z * dome.shape.y;
        hit.above = ivec2(list, dome.u.entry);
        if (hit.colour.a >= CRISP_SOLID) {
            hit.colour /= hit.colour.a;
            solid = hit;
            inside = -1.0;
            if (rims.height < hit.height) { rims.colour = crisp_all(0.0); }
        } else if (hit.colour.a > 1.0 - CRISP_SOLID && (rims.colour.a == 0.0 || hit.height > rims.height)) {
            hit.colour += rims.colour * (1.0 - hit.colour.a);
            rims = hit;
        } else {
            rims.colour += hit.colour * (float(rims.colour.a > 0.0) - rims.colour.a);
        }
    }

    vec4 colour = crisp_all(0.0);
    CrispHit layer = solid;
    for (int i = 0; i < 2; i++) {
        colour = crisp_decode(tex, crisp_umb_shadowed(tex, scatter, ray, layer)) + colour * (1.0 - layer.colour.a);
        layer = rims;
        if (i == 1 || rims.colour.a == 0.0) { break; }
    }
    return colour;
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
// With 0 it takes one ray, and filters the patches' outlines, which is the best for its cost.
// It tapers to crisp_sample with distance, and is crisp_sample for the other formats.
vec4 crisp_relief(int id, vec2 uv, vec2 slope, int rays) {
    vec2 dx = dFdx(uv);
    vec2 dy = dFdy(uv);
    CrispTexture tex = crisp_as_baked(id);
    CrispScatter scatter = crisp_umb_scatter(tex);
    CrispRay ray;
    ray.slope = slope;
    ray.size = sqrt(abs(crisp_cross(dx, dy)));
    ray.is_soft = rays == 0;
    // Relief is flat where an umbrella's radius is 6 pixels, and full at 16.
    ray.taper = 0.0;
    if (tex.kind == CRISP_UMB && scatter.sizes.z > 0.0) { ray.taper = clamp((scatter.sizes.w / max(ray.size, CRISP_TINY) - 6.0) / 10.0, 0.0, 1.0); }
    float share = min(4.0 * ray.taper, 1.0);
    vec4 sum = crisp_all(0.0);
    if (share < 1.0) { sum = crisp_pixel(tex, uv, dx, dy) * (1.0 - share); }
    if (share > 0.0) {
        int count = clamp(rays, 1, 4);
        vec2 offset = vec2(-0.125, -0.375) * float(rays > 1);
        for (int i = 1; i <= 4; i++) {
            ray.ground = crisp_fold(uv + dx * offset.x + dy * offset.y, ivec2(CRISP_REPEAT, CRISP_REPEAT));
            sum += crisp_umb_ray(tex, scatter, ray) * (share / float(count));
            offset = vec2(-offset.y, offset.x);
            if (i >= count) { break; }
        }
    }
    return sum;
}
