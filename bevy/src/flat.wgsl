#import INPUT as Varyings
// A 2D camera may define these, and a UI node's pipeline never does.
#ifdef TONEMAP_IN_SHADER
#import bevy_core_pipeline::tonemapping
#import bevy_sprite::mesh2d_view_bindings::view
#endif
#ifdef SRGB_OUTPUT
#import bevy_render::color_operations::linear_to_srgb
#endif
#ifdef OKLAB_OUTPUT
#import bevy_render::color_operations::linear_rgb_to_oklab
#endif

@group(0) @binding(3) var<uniform> crisp_tint: vec4f;

@fragment
fn fragment(varyings: Varyings) -> @location(0) vec4f {
    var colour = crisp_colour(varyings.uv) * crisp_tint;
#ifdef TONEMAP_IN_SHADER
    colour = tonemapping::tone_mapping(colour, view.color_grading);
#endif
    // The camera's `CompositingSpace`.
#ifdef SRGB_OUTPUT
    colour = vec4f(linear_to_srgb(colour.rgb), colour.a);
#endif
#ifdef OKLAB_OUTPUT
    colour = vec4f(linear_rgb_to_oklab(colour.rgb), colour.a);
#endif
    return colour;
}
