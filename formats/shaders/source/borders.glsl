// The line along regions' borders.

// The mean over a pixel, under that line. Finding it takes two probes: one for the region at the
// pixel's centre, and one for that region's share of a box around it. One loop makes all three
// lookups, so that their code is there only once.
vec4 crisp_pixel(CrispTexture tex, vec2 uv, vec2 dx, vec2 dy) {
    vec4 border = crisp_all(0.0);
    if (tex.palette > 0) { border = crisp_fetch(tex.palette); }
    CrispTexture asked = tex;
    float pixels = 1.0;
    vec4 colour = crisp_all(0.0);
    vec4 found = crisp_all(0.0);
    for (int turn = 0; turn < 3; turn++) {
        found = crisp_mean(asked, uv, dx * pixels, dy * pixels);
        if (!(border.z > 0.0)) { return found; }
        if (turn == 2) { break; }
        if (turn == 0) { colour = found; }
        asked.shows = 0.0;
        asked.probe = step(0.5, found.y) * floor(found.z / max(found.y, 0.5) + 0.5);
        pixels = float(turn) * (border.z + 1.0);
    }
    float others = 1.0 - found.x;
    if (asked.probe == 0.0) { others = found.y; }
    // A straight border that reaches so far into the box has a line that reaches as far into the pixel.
    float covered = clamp(others * pixels, 0.0, min(border.z, 1.0)) * border.y;
    return mix(colour, vec4(crisp_linear(crisp_unpacked(border.x)), 1.0), covered);
}
