uniform sampler2D bitmap;
uniform int id;
uniform vec2 screen;
// The texture coordinates at the middle of the screen, and how they change over one screen height.
uniform vec2 centre;
uniform vec2 scale;
uniform float tilt;
uniform float split;
uniform vec2 tiles;
uniform vec2 grid;
// Whether to show the grid, the edges and the relief, and whether the channels are data.
uniform vec4 show;
out vec4 result;

void main() {
    const float FOCAL = 1.2;
    vec2 p = (gl_FragCoord.xy - 0.5 * screen) / screen.y * vec2(1.0, -1.0);
    float depth = FOCAL * cos(tilt) + p.y * sin(tilt);
    vec2 plane = vec2(p.x * cos(tilt), p.y) * FOCAL / max(depth, 0.001);
    vec2 uv = centre + plane * scale;
    vec2 pixel = fwidth(uv);

    vec4 rival = texture(bitmap, uv);
#ifdef RELIEF
    vec2 slope = (vec2(0.0, FOCAL * sin(tilt)) - plane) / (FOCAL * cos(tilt));
    vec4 own = show.z > 0.0 ? crisp_relief(id, uv, slope, 4) : crisp_sample(id, uv);
#else
    vec4 own = crisp_sample(id, uv);
#endif
    vec4 colour = show.w > 0.0 ? own : vec4(crisp_display(own) * own.a, own.a);
    vec4 jump = fwidth(colour);
    colour = mix(colour, vec4(1.0, 0.0, 1.0, 1.0), show.y * smoothstep(0.04, 0.12, max(max(jump.r, jump.g), max(jump.b, jump.a))));
    vec2 line = abs(fract(uv * grid + 0.5) - 0.5) / (pixel * grid);
    float fade = 1.0 - smoothstep(0.15, 0.4, max(pixel.x * grid.x, pixel.y * grid.y));
    colour = mix(colour, vec4(0.0, 0.55, 1.0, 1.0), 0.6 * show.x * fade * max(1.0 - min(line.x, line.y), 0.0));
    colour = gl_FragCoord.x < split * screen.x ? colour : rival;
    colour.a = max(colour.a, show.w);

    vec2 inside = max(clamp(min(uv, 1.0 - uv) / pixel + 0.5, 0.0, 1.0), tiles);
    vec2 check = floor(gl_FragCoord.xy / 10.0);
    vec3 shown = colour.rgb + (1.0 - colour.a) * (0.72 + 0.08 * mod(check.x + check.y, 2.0));
    shown = mix(vec3(0.13, 0.13, 0.15), shown, inside.x * inside.y * step(0.001, depth));
    result = vec4(abs(gl_FragCoord.x - split * screen.x) < 1.0 ? vec3(1.0) : shown, 1.0);
}
