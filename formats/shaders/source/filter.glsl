// From a pixel's footprint to boxes, and from boxes to the format or the far raster.

// The far raster fades in from this share of the width at which it takes over. Both are read in
// between, so the band is only as wide as it must be to hide the change.
const float CRISP_FADE = 0.96;
// A level of the far raster serves a lone box up to this many texels wide, which takes 16 taps.
const float CRISP_LONE_SPAN = 6.0;
// One of several boxes takes four.
const float CRISP_SHARED_SPAN = 3.0;
#if silmap
// Each box of a silhouette map visits up to four cells, so it takes fewer, which lean this much more.
const float CRISP_SILMAP_LEAN = 1.6;
#endif

// Equal upright boxes in a line, which together have a footprint's second moments.
struct CrispBoxes {
    float count;
    vec2 stride;
    // In texels of the far raster.
    vec2 span;
    // The footprint's longer axis over its shorter.
    float elongation;
    // The share of the colour that comes from the far raster.
    float far;
};

CrispBoxes crisp_boxes(CrispTexture tex, vec2 dx, vec2 dy) {
    // The second moments form a symmetric matrix, whose eigenvalues are the axes' squared lengths.
    vec2 a = dx * tex.texels;
    vec2 b = dy * tex.texels;
    vec2 spread = a * a + b * b;
    vec2 skew = vec2(0.5 * (spread.x - spread.y), a.x * a.y + b.x * b.y);
    float radius = length(skew);
    float major = 0.5 * (spread.x + spread.y) + radius;
    float minor = max(major - 2.0 * radius, 0.0);
    vec2 axes = sqrt(vec2(major, minor));
    CrispBoxes boxes;
    boxes.elongation = axes.x / max(axes.y, CRISP_TINY);

    // One box is exact for an upright footprint of any shape. More are taken as it leans, and as it
    // outgrows the widest box, until each is about square.
    float upright = sqrt(spread.x * spread.y);
    float lean = sqrt((upright + abs(skew.y)) / max(upright - abs(skew.y), CRISP_TINY));
#if silmap
    if (tex.kind == CRISP_SILMAP) { lean /= CRISP_SILMAP_LEAN; }
#endif
    float wanted = max(lean - CRISP_BOX_SLACK, min(boxes.elongation - CRISP_BOX_SLACK, axes.x / tex.widest));
    // The far raster takes over at the widest box. At a slant boxes are many, so it does at half.
    float width = max(min(axes.x, 2.0 * axes.y), axes.x * (2.0 / CRISP_MOST_BOXES)) / tex.widest;
#if squares
    if (tex.kind == CRISP_FBT && tex.own.w == 0.0) { width = max(axes.y, axes.x / CRISP_MOST_BOXES); }
#endif
#if exact
    if (tex.widest == CRISP_NARROW_BOX) { width /= 3.0; }
#endif
    boxes.far = (width - CRISP_FADE) * (1.0 / (1.0 - CRISP_FADE));
#if umb
    // An umbrella lookup is dear, and filters patches finer than its box, so it may stretch further.
    if (tex.kind == CRISP_UMB) { wanted = 0.5 * boxes.elongation; }
#endif
    boxes.count = clamp(ceil(wanted), 1.0, CRISP_MOST_BOXES);

    // Each box takes its part of the longer axis and all of the shorter.
    float cosine = clamp(skew.x / max(radius, CRISP_TINY), -1.0, 1.0);
    vec2 axis = vec2(0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine);
    vec2 part = axis * (major / (boxes.count * boxes.count));
    boxes.stride = sqrt(part) / tex.texels;
    if (skew.y < 0.0) { boxes.stride.y = -boxes.stride.y; }
    boxes.span = sqrt(part + axis.yx * minor);
#if umb
    if (tex.kind == CRISP_UMB) { boxes.far = 2.0 * max(boxes.span.x, boxes.span.y) - 1.0; }
#endif
    boxes.far = clamp(boxes.far, 0.0, 1.0);
    return boxes;
}

// The mean over a box that lies inside the texture.
vec4 crisp_inside(CrispTexture tex, vec4 box) {
    vec4 colour = crisp_all(0.0);
#if fbt
    if (tex.kind == CRISP_FBT && tex.own.w > 0.0) { colour = crisp_fbt_box(tex, box); }
#endif
#if squares
    if (tex.kind == CRISP_FBT && tex.own.w == 0.0) { colour = crisp_squares(tex, box); }
#endif
#if silmap
    if (tex.kind == CRISP_SILMAP) { colour = crisp_silmap_box(tex, box); }
#endif
    return colour;
}

// The mean over a box that is small enough for the format itself.
vec4 crisp_near(CrispTexture tex, vec2 uv, vec2 size) {
    vec2 at = crisp_fold(uv, tex.wrap);
    vec4 sum = crisp_all(0.0);
#if umb
    if (tex.kind == CRISP_UMB) { return crisp_umb_box(tex, at, max(size.x, size.y)); }
#endif
#if fbt squares silmap
    // A box that crosses a repeating side is in two pieces, or in four at a corner. So the cells
    // need not know how the texture will be wrapped.
    vec2 reach = clamp(0.5 * size, vec2(CRISP_LEAST_REACH, CRISP_LEAST_REACH), vec2(0.5, 0.5));
    vec2 inner = reach - CRISP_LEAST_REACH;
    vec2 seam = crisp_repeats(tex) * (step(1.0 - at, inner) - step(at + CRISP_LEAST_REACH, inner));
    vec2 shift = vec2(0.0, 0.0);
    float area = 0.0;
    for (int i = 0; i < 4; i++) {
        vec4 box = crisp_cut(at - shift, reach);
        sum += crisp_inside(tex, box) * (box.z * box.w);
        area += box.z * box.w;
        if (shift.x == seam.x && shift.y == seam.y) { break; }
        if (shift.x == seam.x) { shift = vec2(0.0, seam.y); } else { shift.x = seam.x; }
    }
    sum /= area;
#endif
    return sum;
}

// The sum over all the boxes, from the format. `first` is the centre of the first.
vec4 crisp_near_boxes(CrispTexture tex, CrispBoxes boxes, vec2 first) {
    vec2 size = boxes.span / tex.texels;
    vec4 sum = crisp_all(0.0);
#if exact umb
    // A box is cut in parts if it is too wide for a cell of an exact export, or for a sparse scatter.
    vec2 parts = vec2(1.0, 1.0);
    if (tex.widest == CRISP_NARROW_BOX) { parts = clamp(ceil(boxes.span / CRISP_NARROW_BOX), parts, vec2(3.0, 3.0)); }
    if (tex.kind == CRISP_UMB) { parts = clamp(ceil(boxes.span * tex.own.w), parts, tex.own.ww); }
    vec2 part = size / parts;
    // The part across, the part down, and the box.
    vec3 at = vec3(0.0, 0.0, 0.0);
    for (int i = 0; i < 72; i++) {
        sum += crisp_near(tex, first + boxes.stride * at.z + part * (at.xy + 0.5 - 0.5 * parts), part);
        at.x += 1.0;
        if (at.x >= parts.x) { at = vec3(0.0, at.y + 1.0, at.z); }
        if (at.y >= parts.y) { at = vec3(0.0, 0.0, at.z + 1.0); }
        if (at.z >= boxes.count) { break; }
    }
    sum /= parts.x * parts.y;
#else
    for (int i = 0; i < int(CRISP_MOST_BOXES); i++) {
        sum += crisp_near(tex, first + boxes.stride * float(i), size);
        if (float(i + 1) >= boxes.count) { break; }
    }
#endif
    return sum;
}

// The same from the far raster, at the finest level that serves. The next fades in over the last
// quarter of its range.
vec4 crisp_far_boxes(CrispTexture tex, CrispBoxes boxes, vec2 first) {
    vec2 held = min(boxes.span, tex.texels);
    float most = clamp(CRISP_LONE_SPAN + CRISP_SHARED_SPAN * (1.0 - boxes.elongation), CRISP_SHARED_SPAN, CRISP_LONE_SPAN);
    float lod = log2(max(held.x, held.y) / most);
    float level = max(ceil(lod), 0.0);
    float coarser = max(4.0 * (lod - level) + 1.0, 0.0);
    vec4 sum = crisp_all(0.0);
    for (int i = 0; i < 2 * int(CRISP_MOST_BOXES); i++) {
        float is_coarser = float(float(i) >= boxes.count);
        vec2 centre = first + boxes.stride * (float(i) - boxes.count * is_coarser);
        sum += crisp_raster(tex, tex.levels + int(level + is_coarser), centre, boxes.span / tex.texels) * abs(1.0 - is_coarser - coarser);
        if (float(i + 1) >= boxes.count * (1.0 + float(coarser > 0.0))) { break; }
    }
    return sum;
}

// The mean over a pixel.
#if regions
vec4 crisp_mean(CrispTexture tex, vec2 uv, vec2 dx, vec2 dy) {
#else
vec4 crisp_pixel(CrispTexture tex, vec2 uv, vec2 dx, vec2 dy) {
#endif
    CrispBoxes boxes = crisp_boxes(tex, dx, dy);
    vec2 first = uv - boxes.stride * (0.5 * (boxes.count - 1.0));
    vec4 sum = crisp_all(0.0);
    if (boxes.far < 1.0) { sum = crisp_near_boxes(tex, boxes, first) * (1.0 - boxes.far); }
    if (boxes.far > 0.0) { sum += crisp_far_boxes(tex, boxes, first) * boxes.far; }
    return sum / boxes.count;
}
