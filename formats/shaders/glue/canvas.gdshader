// Written by crisptex, for a Sprite2D, a TextureRect or any other CanvasItem.
shader_type canvas_item;

{{library}}
// The item's colour without its own texture, which only gives it a size.
varying vec4 crisp_tint;

void vertex() {
    crisp_tint = COLOR;
    // A PlaceholderTexture2D is 4 by 4 on the GPU whatever its size, so its coordinates run far past 1.
    if (TEXTURE_PIXEL_SIZE == vec2(0.25)) {
        UV = min(UV, vec2(1.0));
    }
}

void fragment() {
    COLOR = crisp_material(UV, crisp_in_linear_light()) * crisp_tint;
}
