// Written by crisptex, for a ColorRect or any other CanvasItem.
shader_type canvas_item;

#include "{{stem}}.gdshaderinc"

uniform int crisp_id = 0;

void fragment() {
    vec4 colour = crisp_sample(crisp_id, UV);
    COLOR *= vec4(crisp_display(colour), colour.a);
}
