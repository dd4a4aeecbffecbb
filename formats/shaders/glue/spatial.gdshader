// Written by crisptex.
shader_type spatial;
render_mode {{modes}};

#include "{{stem}}.gdshaderinc"

uniform int crisp_id = 0;
uniform vec4 crisp_tint : source_color = vec4(1.0);
uniform vec2 crisp_uv_scale = vec2(1.0);
uniform vec2 crisp_uv_offset = vec2(0.0);
// For a Sprite3D, whose `modulate` comes as its vertices' colour.
uniform bool crisp_vertex_colour = false;

void fragment() {
    vec4 colour = crisp_sample(crisp_id, UV * crisp_uv_scale + crisp_uv_offset);
    if (crisp_is_colour(crisp_id)) {
        // The Compatibility renderer takes its albedo encoded.
        colour.rgb = OUTPUT_IS_SRGB ? crisp_display(colour) : crisp_straight(colour);
    }
    colour *= crisp_vertex_colour ? crisp_tint * COLOR : crisp_tint;
    ALBEDO = colour.rgb;{{alpha}}
}
