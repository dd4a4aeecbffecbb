// How far `uv` moves toward the eye for each unit of height, for crisp_relief. The position and
// the direction to the eye are in any one space.
vec2 crisp_slope(vec2 uv, vec3 position, vec3 to_eye) {
    vec3 px = dFdx(position);
    vec3 py = dFdy(position);
    vec2 dx = dFdx(uv);
    vec2 dy = dFdy(uv);
    vec3 normal = cross(px, py);
    vec2 drift = (dx * dot(cross(py, normal), to_eye) + dy * dot(cross(normal, px), to_eye)) / dot(normal, normal);
    float unit = sqrt(length(normal) / max(abs(crisp_cross(dx, dy)), 1.0e-30));
    return drift * unit / max(abs(dot(normalize(normal), to_eye)), 0.000001);
}

// A .umb with its patches standing out of the surface, by `rays` rays (1 to 4) for this pixel.
// It tapers to crisp_sample with distance, and is crisp_sample for the other formats.
vec4 crisp_relief(int id, vec2 uv, vec2 slope, int rays) {
    vec2 dx = dFdx(uv);
    vec2 dy = dFdy(uv);
    int header = crisp_int(id);
    float size = sqrt(abs(crisp_cross(dx, dy)));
    float taper = 0.0;
    if (crisp_int(header) == 2) { taper = crisp_umb_taper(header, size); }
    float share = min(4.0 * taper, 1.0);
    vec4 sum = vec4(0.0, 0.0, 0.0, 0.0);
    if (share < 1.0) { sum = crisp_sample_grad(id, uv, dx, dy) * (1.0 - share); }
    vec2 offset = vec2(-0.125, -0.375) * float(rays > 1);
    for (int i = 0; i < min(rays, 4) * int(share > 0.0); i++) {
        vec2 at = crisp_fold(uv + dx * offset.x + dy * offset.y, ivec2(1, 1));
        sum += crisp_umb_ray(header, at, slope, size, taper) * (share / float(min(rays, 4)));
        offset = vec2(-offset.y, offset.x);
    }
    return sum;
}
