// Umbrella textures. A level's record holds its cells across, their address, and the unit of its
// umbrellas' axes. The format's texel is the finest level's.

// What holds for the whole texture.
struct CrispScatter {
    // The way to the light, as long as a shadow, and how dark a shadow is.
    vec2 light;
    float shadow;
    float vertices;
    // The units of radii and of places in pictures, the greatest height, and the mean radius.
    vec4 sizes;
};

// An entry of a cell's list.
struct CrispUmbrella {
    vec2 centre;
    vec2 axis;
    int record;
    // Its own address, and that of the next entry or 0.
    int entry;
    int next;
};

// A point in an umbrella.
struct CrispSector {
    bool is_inside;
    int index;
    // Its shares of the sector's two vertices.
    vec2 along;
    // Where it lies in the picture.
    vec2 uv;
};

CrispScatter crisp_umb_scatter(CrispTexture tex) {
    vec4 first = crisp_header(tex.id, 2);
    CrispScatter scatter;
    scatter.light = first.xy;
    scatter.shadow = first.z;
    scatter.vertices = first.w;
    scatter.sizes = crisp_header(tex.id, 3);
    return scatter;
}

vec2 crisp_signed_pair(int word) {
    return crisp_pair(word) - CRISP_PAIR_ZERO;
}

// The address of the list at a point inside the texture, or 0.
int crisp_umb_list(vec4 level, vec2 uv) {
    int cell = int(uv.y * level.x) * int(level.x) + int(uv.x * level.x);
    ivec4 lists = crisp_words(int(level.y) + (cell >> 2));
    if ((cell & 2) != 0) { lists = lists.zwzw; }
    if ((cell & 1) != 0) { lists.x = lists.y; }
    return crisp_int(lists.x);
}

CrispUmbrella crisp_umb_umbrella(vec4 level, int entry) {
    vec4 texel = crisp_fetch(entry);
    int link = crisp_int(floatBitsToInt(texel.w));
    CrispUmbrella u;
    u.centre = texel.xy;
    u.axis = crisp_signed_pair(floatBitsToInt(texel.z)) * level.z;
    u.record = link >> 1;
    u.entry = entry;
    u.next = (entry + 1) * (link & 1);
    return u;
}

// A vector in the umbrella's own frame, where its radius is 1.
vec2 crisp_umb_turn(CrispUmbrella u, vec2 v) {
    return vec2(dot(v, u.axis), crisp_cross(u.axis, v));
}

vec2 crisp_umb_local(CrispUmbrella u, vec2 uv) {
    return crisp_umb_turn(u, uv - u.centre - floor(uv - u.centre + 0.5));
}

// The angle of a vector from 0 to 1, by Abramowitz and Stegun's 4.4.47.
float crisp_turns(vec2 v) {
    vec2 size = abs(v);
    float ratio = min(size.x, size.y) / (max(size.x, size.y) + CRISP_TINY);
    float square = ratio * ratio;
    float angle = ratio * (0.15913362 + square * (-0.05256880 + square * (0.02867033 + square * (-0.01354934 + square * 0.00331601))));
    if (size.y > size.x) { angle = 0.25 - angle; }
    if (v.x < 0.0) { angle = 0.5 - angle; }
    if (v.y < 0.0) { angle = 1.0 - angle; }
    return angle;
}

// `paint` is the umbrella's first texel: its outline, colours, picture, and tint with level of detail.
CrispSector crisp_umb_sector(CrispScatter scatter, CrispUmbrella u, ivec4 paint, vec2 p, float growth) {
    CrispSector sector;
    sector.is_inside = false;
    sector.index = int(min(crisp_turns(p) * scatter.vertices, scatter.vertices - 1.0));
    sector.along = vec2(0.0, 0.0);
    sector.uv = vec2(0.0, 0.0);
    if (growth == 0.0 && dot(p, p) > CRISP_UMB_REACH * CRISP_UMB_REACH) { return sector; }
    float width = 6.2831853 / scatter.vertices;
    float angle = float(sector.index) * width - 3.14159265;
    vec2 a = -vec2(cos(angle), sin(angle));
    vec2 b = a * cos(width) + vec2(-a.y, a.x) * sin(width);
    ivec4 outline = crisp_words(crisp_int(paint.x) + sector.index);
    vec2 radii = crisp_signed_pair(outline.x);
    float reach = CRISP_UMB_REACH;
#if merged
    if (growth > 0.0) { radii += (crisp_signed_pair(crisp_words(crisp_int(crisp_words(u.record + 1).x) + sector.index).x) - radii) * growth; }
    if (crisp_int(paint.z) == 0) { reach = 1.0; }
#endif
    sector.along = vec2(crisp_cross(p, b), crisp_cross(a, p)) / (radii * (scatter.sizes.x * sin(width)));
    sector.is_inside = sector.along.x + sector.along.y <= reach;
    sector.uv = (crisp_signed_pair(outline.w) + crisp_signed_pair(outline.y) * sector.along.x + crisp_signed_pair(outline.z) * sector.along.y) * scatter.sizes.y;
    return sector;
}

// Blends the two levels around `lod`, of a chain whose last level is `last`.
vec4 crisp_trilinear(int levels, float last, float lod, vec2 uv) {
    float held = clamp(lod, 0.0, last);
    vec4 sum = crisp_all(0.0);
    for (int i = 0; i < 2; i++) {
        ivec4 level = crisp_words(levels + int(held) + i);
        sum += crisp_tap(crisp_pair(level.x) + uv * crisp_pair(level.y)) * abs(float(1 - i) - fract(held));
        if (fract(held) == 0.0) { break; }
    }
    return sum;
}

// The logarithm of the picture's texels across the whole texture.
float crisp_umb_lod(ivec4 paint) {
    return float((paint.w >> CRISP_LOD_SHIFT) & CRISP_PAIR_MAX) / CRISP_LOD_STEPS - CRISP_LOD_OFFSET;
}

// The patch's own colour. `width` is the filter's, in the texture.
vec4 crisp_umb_picture(ivec4 paint, vec2 uv, float width) {
    float lod = log2(max(width, CRISP_TINY)) + crisp_umb_lod(paint);
    return crisp_trilinear(crisp_int(paint.z), float((paint.w >> CRISP_LAST_LEVEL_SHIFT) & 15), lod, clamp(uv, vec2(0.0, 0.0), vec2(1.0, 1.0)));
}

#if sharp
// The same from the patch's feature-based texture. Its records lie before the picture's: where it
// is in the picture, the format's texel, and the far raster's size with the scale of a filter.
vec4 crisp_umb_exact(ivec4 paint, vec4 sizes, vec2 uv, float width) {
    vec4 place = crisp_fetch(crisp_int(paint.z) - 1);
    CrispTexture tex;
    tex.id = 0;
    tex.kind = CRISP_FBT;
    tex.wrap = ivec2(CRISP_CLAMP, CRISP_CLAMP);
    tex.is_srgb = false;
    tex.texels = sizes.xy;
    tex.levels = 0;
    tex.widest = CRISP_NARROW_BOX;
#endif
#if sharp+regions
    tex.palette = 0;
    tex.shows = 1.0;
    tex.probe = 0.0;
#endif
#if sharp+tinted
    tex.tint1 = vec3(0.0, 0.0, 0.0);
    tex.tint2 = tex.tint1;
    tex.tint3 = tex.tint1;
    tex.tints = 0;
    tex.planes = 0;
#endif
#if sharp
    tex.own = crisp_fetch(crisp_int(paint.z) - 2);
    // The box is cut at its sides, beyond which there is nothing.
    vec2 at = place.xy + uv * place.zw;
    vec2 reach = max(0.5 * width * sizes.zw, vec2(0.0000005, 0.0000005));
    vec4 ends = clamp(vec4(at - reach, at + reach), crisp_all(0.0), crisp_all(0.9999999));
    vec2 inside = 0.5 * (ends.zw - ends.xy);
    vec4 box = vec4(ends.xy + inside, max(inside, vec2(0.0000001, 0.0000001)));
    vec2 share = clamp(min(at, 1.0 - at) / (2.0 * reach) + 0.5, vec2(0.0, 0.0), vec2(1.0, 1.0));
    return crisp_fbt_box(tex, box) * (share.x * share.y);
}

#endif
vec3 crisp_bytes(int word) {
    return vec3(float(word & 255), float((word >> 8) & 255), float((word >> 16) & 255));
}

vec4 crisp_umb_paint(ivec4 paint, CrispSector sector, float size) {
    ivec4 colours = crisp_words(crisp_int(paint.y) + sector.index);
    vec3 shares = vec3(1.0 - sector.along.x - sector.along.y, sector.along) / 255.0;
    vec3 colour = crisp_bytes(colours.x) * shares.x + crisp_bytes(colours.y) * shares.y + crisp_bytes(colours.z) * shares.z;
#if merged
    if (crisp_int(paint.z) == 0) { return vec4(colour, dot(crisp_bytes(colours.w), shares)); }
#endif
    float blurred = 1.0;
    vec4 own = crisp_all(0.0);
#if sharp
    if ((paint.w & CRISP_IS_SHARP) != 0) {
        // The filter's width in the picture's texels, and then in the share that ends the hand-over.
        float texels = size * exp2(crisp_umb_lod(paint));
        vec4 sizes = crisp_fetch(crisp_int(paint.z) - 3);
        blurred = clamp(4.0 * texels * max(sizes.x * sizes.z, sizes.y * sizes.w) / CRISP_NARROW_BOX - 3.0, 0.0, 1.0);
        if (blurred < 1.0) { own = crisp_umb_exact(paint, sizes, sector.uv, texels) * (1.0 - blurred); }
    }
#endif
    if (blurred > 0.0) { own += crisp_umb_picture(paint, sector.uv, 0.7 * size) * blurred; }
    vec3 change = (colour - 128.0 / 255.0) * (2.0 * float(paint.w & 255) / 255.0 * own.a);
    return vec4(clamp(own.rgb + change, vec3(0.0, 0.0, 0.0), own.aaa), own.a);
}

// The share of the light that an umbrella lets through to the local point `p` under it.
float crisp_umb_light(CrispScatter scatter, CrispUmbrella u, ivec4 paint, vec2 p, float size, float growth) {
    CrispSector sector = crisp_umb_sector(scatter, u, paint, p + crisp_umb_turn(u, scatter.light), growth);
    if (!sector.is_inside || crisp_int(paint.z) == 0) { return 1.0; }
    return 1.0 - scatter.shadow * crisp_umb_picture(paint, sector.uv, max(0.06 / length(u.axis), 0.7 * size)).a;
}

vec4 crisp_umb_ground(CrispTexture tex, vec2 uv, float size) {
    // Its levels, its longer side, and how often it repeats.
    vec4 ground = crisp_header(tex.id, 4);
    return crisp_trilinear(int(ground.x), ceil(log2(ground.y) - 0.00001), log2(max(size * ground.y * ground.z, 1.0)), fract(uv * ground.z));
}

// One level's umbrellas from front to back, as far as the first that is opaque.
vec4 crisp_umb_level(CrispTexture tex, vec4 level, vec2 uv, float size, float growth) {
    CrispScatter scatter = crisp_umb_scatter(tex);
    int next = crisp_umb_list(level, uv);
    vec4 sum = crisp_all(0.0);
    float light = 1.0;
    bool is_done = next == 0;
    for (int i = 0; i < 255; i++) {
        if (is_done) { break; }
        // Pass those that neither cover the point nor shade it, so that neighbouring pixels do
        // their costly steps together.
        CrispUmbrella u;
        vec2 p = uv;
        bool is_near = false;
        for (int j = 0; j < 255; j++) {
            u = crisp_umb_umbrella(level, next);
            next = u.next;
            p = crisp_umb_local(u, uv);
            vec2 shaded = p + crisp_umb_turn(u, scatter.light);
            is_near = growth > 0.0 || min(dot(p, p), dot(shaded, shaded)) <= CRISP_UMB_REACH * CRISP_UMB_REACH;
            if (is_near || next == 0) { break; }
        }
        if (is_near) {
            ivec4 paint = crisp_words(u.record);
            CrispSector sector = crisp_umb_sector(scatter, u, paint, p, growth);
            if (sector.is_inside) {
                sum += crisp_umb_paint(paint, sector, size) * vec4(light, light, light, 1.0) * (1.0 - sum.a);
                // A merged umbrella's colours already hold all that lies under it.
                is_done = sum.a > 0.998 || crisp_int(paint.z) == 0;
            }
            if (!is_done && light > 1.002 - scatter.shadow) { light = min(light, crisp_umb_light(scatter, u, paint, p, size, growth)); }
        }
        if (is_done || next == 0) { break; }
    }
    if (sum.a < 0.9999) { sum += crisp_umb_ground(tex, uv, size) * vec4(light, light, light, 1.0) * (1.0 - sum.a); }
    return crisp_decode(tex, sum);
}

// The colour at a point inside the texture, filtered over `size`.
vec4 crisp_umb_box(CrispTexture tex, vec2 uv, float size) {
#if merged
    // The address of the levels' records, their number, and whether they morph.
    vec4 levels = crisp_header(tex.id, 5);
    float lod = min(log2(max(4.0 * size * tex.own.x, 1.0)), levels.y - 1.0);
    float growth = fract(lod) * levels.z;
    float blend = fract(lod);
    if (growth > 0.0) { blend *= blend; }
    vec4 sum = crisp_all(0.0);
    for (int i = 0; i < 2; i++) {
        sum += crisp_umb_level(tex, crisp_fetch(int(levels.x) + int(lod) + i), uv, size, growth * float(1 - i)) * abs(float(1 - i) - blend);
        if (blend == 0.0) { break; }
    }
    return sum;
#else
    return crisp_umb_level(tex, tex.own, uv, size, 0.0);
#endif
}
