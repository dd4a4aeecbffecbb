// Written by crisptex, for a Sprite2D, a TextureRect or any other CanvasItem.
shader_type canvas_item;

#include "{{stem}}.gdshaderinc"

uniform int crisp_id = 0;
uniform vec2 crisp_uv_scale = vec2(1.0);
uniform vec2 crisp_uv_offset = vec2(0.0);
// Godot takes this to linear light in an HDR viewport, which is how the shader can tell. Leave it.
uniform vec4 crisp_grey : source_color = vec4(0.5, 0.5, 0.5, 1.0);

// The item's colour without its own texture, which only gives it a size.
varying vec4 crisp_tint;

void vertex() {
    crisp_tint = COLOR;
}

void fragment() {
    vec4 colour = crisp_sample(crisp_id, UV * crisp_uv_scale + crisp_uv_offset);
    if (crisp_is_colour(crisp_id)) {
        colour.rgb = crisp_grey.r < 0.4 ? crisp_straight(colour) : crisp_display(colour);
    }
    COLOR = colour * crisp_tint;
}
