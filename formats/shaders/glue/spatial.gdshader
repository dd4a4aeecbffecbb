// Written by crisptex.
shader_type spatial;
render_mode {{modes}};

{{library}}
uniform vec4 crisp_tint : source_color = vec4(1.0);
// For a Sprite3D, whose `modulate` comes as its vertices' colour.
uniform bool crisp_vertex_colour = false;
{{sprite}}
void fragment() {
    // The Compatibility renderer takes its albedo encoded.
    vec4 colour = crisp_material(UV, !OUTPUT_IS_SRGB) * crisp_tint;
    if (crisp_vertex_colour) {
        // Every renderer gives it encoded.
        vec3 decoded = mix(pow((COLOR.rgb + 0.055) / 1.055, vec3(2.4)), COLOR.rgb / 12.92, lessThan(COLOR.rgb, vec3(0.04045)));
        colour *= vec4(OUTPUT_IS_SRGB ? COLOR.rgb : decoded, COLOR.a);
    }
    ALBEDO = colour.rgb;{{alpha}}
}
