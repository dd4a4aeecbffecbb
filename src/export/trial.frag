uniform sampler2D bitmap;
uniform int id;
// The texture coordinates at the middle of the frame and across it, and 1 for a floor.
uniform vec4 view;
out vec4 result;

void main() {
    vec2 p = gl_FragCoord.xy / 768.0 - 0.5;
    // On the floor, rays dip by 7 to 63 degrees from one tile above it.
    float dip = radians(35.0 - 56.0 * p.y);
    vec2 uv = view.xy + (view.w > 0.0 ? vec2(p.x / sin(dip), 1.0 / tan(dip)) : p * view.z);
#ifdef PLAIN
    result = texture(bitmap, uv);
#else
    result = crisp_sample_grad(id, fract(uv), dFdx(uv), dFdy(uv));
#endif
}
