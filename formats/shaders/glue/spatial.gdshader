// Written by crisptex. Remove `unshaded` to have the surface lit.
shader_type spatial;
render_mode unshaded;

#include "{{stem}}.gdshaderinc"

uniform int crisp_id = 0;

void fragment() {
    vec4 colour = crisp_sample(crisp_id, UV);
    // The Compatibility renderer takes its albedo encoded.
    ALBEDO = OUTPUT_IS_SRGB ? crisp_display(colour) : crisp_straight(colour);
    ALPHA = colour.a;
}
