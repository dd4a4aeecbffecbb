uniform sampler2D bitmap;
uniform bool is_source;
uniform int id;
uniform vec2 screen;
// The texture coordinates at the middle of the screen, and how they change over one screen height.
uniform vec2 centre;
uniform vec2 scale;
uniform float tilt;
uniform float split;
uniform vec2 tiles;
uniform vec2 grid;
// Whether to show the grid and the edges, and whether the channels are data.
uniform vec3 show;
uniform vec4 tints[3];
out vec4 result;

vec4 shown(vec4 colour) {
    return show.z > 0.0 ? colour : vec4(crisp_display(colour) * colour.a, colour.a);
}

// The weights of Catmull and Rom's cubic, for the four texels about a point.
vec4 cubic(float t) {
    return 0.5 * (vec4(0, 2, 0, 0) + t * (vec4(-1, 0, 1, 0) + t * (vec4(2, -5, 4, -1) + t * vec4(-1, 3, -3, 1))));
}

vec4 smoothly_enlarged(vec2 uv, vec2 size) {
    vec2 at = uv * size - 0.5;
    vec4 across = cubic(fract(at.x));
    vec4 down = cubic(fract(at.y));
    vec4 sum = vec4(0.0);
    for (int i = 0; i < 16; i++) {
        sum += across[i % 4] * down[i / 4] * textureLod(bitmap, (floor(at) + vec2(i % 4, i / 4) - 0.5) / size, 0.0);
    }
    return clamp(sum, 0.0, 1.0);
}

void main() {
    const float FOCAL = 1.2;
    vec2 p = (gl_FragCoord.xy - 0.5 * screen) / screen.y * vec2(1.0, -1.0);
    float depth = FOCAL * cos(tilt) + p.y * sin(tilt);
    vec2 plane = vec2(p.x * cos(tilt), p.y) * FOCAL / max(depth, 0.001);
    vec2 uv = centre + plane * scale;
    vec2 pixel = fwidth(uv);

    vec4 rival = texture(bitmap, uv);
    vec2 dx = dFdx(uv);
    vec2 dy = dFdy(uv);
    vec2 size = vec2(textureSize(bitmap, 0));
    if (is_source && all(lessThan(pixel * size, vec2(1.0)))) { rival = smoothly_enlarged(uv, size); }

    // The pixel, and for the overlay four boxes around it. Their differences are box-filtered as
    // they are, so the line is smooth where screen derivatives would come in blocks of four.
    vec4 colour = vec4(0.0);
    vec4 across = vec4(0.0);
    vec4 down = vec4(0.0);
    for (int i = 0; i < 5; i++) {
        vec2 offset = 0.75 * vec2(int(i == 1) - int(i == 2), int(i == 3) - int(i == 4));
        vec4 own = shown(crisp_sample_material(id, uv + dx * offset.x + dy * offset.y, dx, dy, ivec2(-1), tints[0], tints[1], tints[2]));
        if (i == 0) { colour = own; }
        across += own * offset.x;
        down += own * offset.y;
        if (show.y == 0.0) { break; }
    }
#ifdef RELIEF
    colour = shown(crisp_relief(id, uv, (vec2(0.0, FOCAL * sin(tilt)) - plane) / (FOCAL * cos(tilt)), 4));
#endif
    vec4 change = sqrt(across * across + down * down);
    float edge = max(max(change.r, change.g), max(change.b, change.a));
    colour = mix(colour, vec4(1.0, 0.0, 1.0, 1.0), clamp(3.0 * edge - 0.06, 0.0, 1.0));
    vec2 line = abs(fract(uv * grid + 0.5) - 0.5) / (pixel * grid);
    float fade = 1.0 - smoothstep(0.15, 0.4, max(pixel.x * grid.x, pixel.y * grid.y));
    colour = mix(colour, vec4(0.0, 0.55, 1.0, 1.0), 0.6 * show.x * fade * max(1.0 - min(line.x, line.y), 0.0));
    colour = gl_FragCoord.x < split * screen.x ? colour : rival;
    colour.a = max(colour.a, show.z);

    vec2 inside = max(clamp(min(uv, 1.0 - uv) / pixel + 0.5, 0.0, 1.0), tiles);
    vec2 check = floor(gl_FragCoord.xy / 10.0);
    vec3 seen = colour.rgb + (1.0 - colour.a) * (0.72 + 0.08 * mod(check.x + check.y, 2.0));
    seen = mix(vec3(0.13, 0.13, 0.15), seen, inside.x * inside.y * step(0.001, depth));
    result = vec4(abs(gl_FragCoord.x - split * screen.x) < 1.0 ? vec3(1.0) : seen, 1.0);
}
