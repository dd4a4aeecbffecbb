// Feature-based textures. The format's texel holds the cells across and down the texture, the
// address of the first cell, and the cells in a row.

// A fill with less than this share of a box cannot be seen.
const float CRISP_LEAST_SHARE = 0.0002;

// What an edge adds to its fill's area in a box. The box has its centre in xy and half of its size
// in zw, in steps of the padded cell.
float crisp_fbt_edge(ivec4 edge, vec4 box) {
    // Seen from the box's centre, and flipped if it rises, the curve is start + 2 lead t + bend t².
    // It runs right and down.
    float flip = 1.0 - 2.0 * crisp_flag(edge.w, CRISP_RISES);
    vec2 start = crisp_pair(edge.x) - box.xy;
    float stepped = crisp_flag(edge.w, CRISP_HAS_STEP) * 2.0 * box.z * (box.w - clamp(start.y, -box.w, box.w));
    start.y *= flip;
    vec2 lead = crisp_pair(edge.y);
    vec2 extent = crisp_pair(edge.z);
    vec2 bend = extent - 2.0 * lead;

    // Where it meets the box's left, right, top and bottom, in a form that holds for lines too.
    vec4 gap = max(vec4(-box.z, box.z, -box.w, box.w) - start.xxyy, crisp_all(0.0));
    vec4 root = sqrt(max(lead.xxyy * lead.xxyy + bend.xxyy * gap, crisp_all(0.0)));
    vec4 t = min(gap / (lead.xxyy + root + CRISP_TINY), crisp_all(1.0));
    // Its y at the left and right, and its x at the top and bottom.
    vec4 other = start.yyxx + t * (2.0 * lead.yyxx + t * bend.yyxx);
    vec2 rows = clamp(vec2(start.y, start.y + extent.y), -box.ww, box.ww);
    vec2 ys = clamp(other.xy, rows.xx, rows.yy);
    vec2 xs = clamp(other.zw, -box.zz, box.zz);
    float dt = max(min(t.y, t.w) - max(t.x, t.z), 0.0);

    // Right of it lie the rows in which it is left of the box, and the chord's trapezoid less the bulge.
    float right = 2.0 * box.z * (ys.x - rows.x) + (box.z - 0.5 * (xs.x + xs.y)) * (ys.y - ys.x);
    right -= crisp_cross(lead, bend) * dt * dt * dt * 0.33333333;
    return (stepped - flip * right) * (1.0 - 2.0 * crisp_flag(edge.w, CRISP_IS_FLOOR));
}

#if shaded
// A lattice's colour over a box: one tap, or four where the box spans several samples.
vec4 crisp_fbt_shade(CrispTexture tex, vec4 map, int record, vec4 box) {
    ivec4 lattice = crisp_words(record);
    vec2 density = vec2(map.z, -map.w);
    vec2 centre = (box.xy - map.xy) * density;
    vec2 reach = clamp(box.zw * density - 0.5, vec2(0.0, 0.0), 0.5 * box.zw * density);
    float taps = 1.0 + 3.0 * step(0.01, max(reach.x, reach.y));
    vec2 corner = vec2(1.0, 1.0);
    vec4 sum = crisp_all(0.0);
#endif
#if shaded+regions
    int region = crisp_int(lattice.w);
    if (tex.shows == 0.0) { return crisp_probed(tex, float(region)) * float(region != 0); }
    vec4 entry = crisp_all(0.0);
    if (region != 0) { entry = crisp_fetch(tex.palette + region); }
#endif
#if shaded
    for (int i = 1; i <= 4; i++) {
        vec2 at = clamp(centre + reach * corner, vec2(0.0, 0.0), crisp_pair(lattice.y) - 1.0);
        vec2 tap = crisp_pair(lattice.x) + at + 0.5;
        vec4 stored = crisp_tap(tap);
#endif
#if shaded+tinted
        // Its weights lie under it.
        if (crisp_int(lattice.z) != 0) { stored = crisp_mixed(tex, stored, crisp_tap(vec2(tap.x, tap.y + crisp_pair(lattice.y).y))); }
#endif
#if shaded+regions
        // Its responses lie under it.
        if (entry.a > 0.0) { stored = crisp_recoloured(stored, crisp_tap(vec2(tap.x, tap.y + crisp_pair(lattice.y).y)), entry); }
#endif
#if shaded
        sum += crisp_decode(tex, stored);
        corner = vec2(-corner.y, corner.x);
        if (float(i) >= taps) { break; }
    }
    return sum / taps;
}

#endif
// The exact mean over a box that is no wider than `tex.widest`.
vec4 crisp_fbt_box(CrispTexture tex, vec4 box) {
    int first_cell = int(tex.own.z);
    vec2 at = min(box.xy, vec2(CRISP_BELOW_ONE, CRISP_BELOW_ONE)) * tex.own.xy;
    vec2 reach = box.zw * tex.own.xy;
    vec2 padding = CRISP_PADDING * tex.widest * tex.own.xy / tex.texels;
    ivec4 cell = crisp_words(first_cell + int(floor(at.y) * tex.own.w + floor(at.x)));
    at = fract(at);
#if crowded
    // A crowded cell has children, for boxes that their padding holds.
    vec2 widest = padding * (0.5 / CRISP_PADDING);
    for (int depth = 0; depth < CRISP_MOST_SPLITS; depth++) {
        vec2 inner = reach * float(CRISP_SPLIT);
        if (crisp_int(cell.w) == 0 || inner.x > widest.x || inner.y > widest.y) { break; }
        at *= float(CRISP_SPLIT);
        reach = inner;
        cell = crisp_words(crisp_int(cell.w) + int(float(CRISP_SPLIT) * floor(at.y) + floor(at.x)));
        at = fract(at);
    }
#endif
    vec2 steps = float(CRISP_PAIR_MAX) / (1.0 + 2.0 * padding);
    vec4 local = vec4((at + padding) * steps, reach * steps);
    float per_area = 0.25 / (local.z * local.w);
    vec4 own = vec4(crisp_pair(cell.x), crisp_pair(cell.y)) * (1.0 / CRISP_COLOUR_STEPS);
    int next = crisp_int(cell.z) >> 1;
    // The fill that takes what the runs leave, where that is not one fixed colour.
    int last_fill = 0;
#if regions
    own *= tex.shows;
#endif
#if shaded tinted regions
    if ((cell.z & 1) != 0) {
        last_fill = crisp_int(cell.x);
        own = crisp_all(0.0);
    }
#endif
    if (next == 0 && last_fill == 0) { return own; }

    // Each run of edges gives one fill's share of the box.
    vec4 sum = crisp_all(0.0);
    float rest = 1.0;
    for (int run = 0; run < 65536; run++) {
        float share = rest;
        int fill = last_fill;
        if (next == 0) {
            last_fill = 0;
        } else {
            float area = 0.0;
            int flags = 0;
            for (int i = 0; i < 1048576; i++) {
                ivec4 edge = crisp_words(next);
                area += crisp_fbt_edge(edge, local);
                flags = edge.w;
                next += 1;
                if ((flags & CRISP_MORE_EDGES) == 0) { break; }
            }
            share = clamp(area * per_area + crisp_flag(flags, CRISP_STARTS_FULL), 0.0, 1.0);
            fill = crisp_int(flags) >> CRISP_FILL_SHIFT;
            if ((flags & CRISP_MORE_RUNS) == 0) { next = 0; }
        }
        if (share > CRISP_LEAST_SHARE) {
            vec4 colour = crisp_fetch(first_cell - fill);
#if regions
            if (colour.w >= 0.0 && colour.w < CRISP_REGION_FILL) { colour *= tex.shows; }
            if (colour.w >= CRISP_REGION_FILL) { colour = crisp_region_fill(tex, colour); }
#endif
#if tinted
            if (colour.w >= CRISP_TINTED_FILL) { colour = crisp_decode(tex, crisp_mixed(tex, vec4(colour.rgb, colour.w - CRISP_TINTED_FILL), crisp_fetch(first_cell - fill + 1))); }
#endif
#if shaded
            if (colour.w < 0.0) { colour = crisp_fbt_shade(tex, colour, first_cell - fill + 1, box); }
#endif
            sum += colour * share;
            rest -= share;
        }
        // Once the box is full, the other runs can add nothing.
        if ((next == 0 && last_fill == 0) || rest <= CRISP_LEAST_SHARE) { break; }
    }
    return (sum + own * max(rest, 0.0)) / max(1.0 - rest, 1.0);
}
