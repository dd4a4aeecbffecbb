// Feature-based textures. The format's texel holds the cells across and down the texture, the
// address of the first cell, and the cells in a row.

// The widest box that a cell holds, in texels of the far raster.
const float CRISP_FBT_BOX = 0.75;

// What an edge adds to its fill's area in a box. The box has its centre in xy and half of its size
// in zw, in steps of the padded cell.
float crisp_fbt_edge(ivec4 edge, vec4 box) {
    // Seen from the box's centre, and flipped if it rises, the curve is start + 2 lead t + bend t².
    // It runs right and down.
    float flip = float(1 - ((edge.w >> 2) & 2));
    vec2 start = crisp_pair(edge.x) - box.xy;
    float stepped = float((edge.w >> 2) & 1) * 2.0 * box.z * (box.w - clamp(start.y, -box.w, box.w));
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
    return (stepped - flip * right) * float(1 - ((edge.w >> 3) & 2));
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
    for (int i = 1; i <= 4; i++) {
        vec2 at = clamp(centre + reach * corner, vec2(0.0, 0.0), crisp_pair(lattice.y) - 1.0);
        sum += crisp_decode(tex, crisp_tap(crisp_pair(lattice.x) + at + 0.5));
        corner = vec2(-corner.y, corner.x);
        if (float(i) >= taps) { break; }
    }
    return sum / taps;
}

#endif
// The exact mean over a box that is at most CRISP_FBT_BOX wide.
vec4 crisp_fbt_box(CrispTexture tex, vec4 box) {
    int first_cell = int(tex.own.z);
    vec2 at = box.xy * tex.own.xy;
    vec2 reach = box.zw * tex.own.xy;
    vec2 padding = 0.51 * CRISP_FBT_BOX * tex.own.xy / tex.texels;
    ivec4 cell = crisp_words(first_cell + int(floor(at.y) * tex.own.w + floor(at.x)));
    at = fract(at);
#if crowded
    // A crowded cell has four by four children, for boxes that their padding holds.
    for (int depth = 0; depth < 3; depth++) {
        if (crisp_int(cell.w) == 0 || 4.04 * reach.x > padding.x || 4.04 * reach.y > padding.y) { break; }
        at *= 4.0;
        reach *= 4.0;
        cell = crisp_words(crisp_int(cell.w) + int(4.0 * floor(at.y) + floor(at.x)));
        at = fract(at);
    }
#endif
    vec2 steps = 32767.0 / (1.0 + 2.0 * padding);
    vec4 local = vec4((at + padding) * steps, reach * steps);
    float per_area = 0.25 / (local.z * local.w);
    vec4 own = vec4(crisp_pair(cell.x), crisp_pair(cell.y)) / 32640.0;
    int next = crisp_int(cell.z) >> 1;
    // The fill that takes what the runs leave, where that is a shade.
    int last_fill = 0;
#if shaded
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
                if ((flags & 1) == 0) { break; }
            }
            share = clamp(area * per_area + float((flags >> 5) & 1), 0.0, 1.0);
            fill = crisp_int(flags) >> 6;
            next *= (flags >> 1) & 1;
        }
        if (share > 0.0002) {
            vec4 colour = crisp_fetch(first_cell - fill);
#if shaded
            if (colour.w < 0.0) { colour = crisp_fbt_shade(tex, colour, first_cell - fill + 1, box); }
#endif
            sum += colour * share;
            rest -= share;
        }
        // Once the box is full, the other runs can add nothing.
        if ((next == 0 && last_fill == 0) || rest <= 0.0002) { break; }
    }
    return (sum + own * max(rest, 0.0)) / max(1.0 - rest, 1.0);
}
