// The only prepass that uses this is the deferred one. Its camera defines DEFERRED_PREPASS for forward passes too.
#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::{FragmentOutput, VertexOutput}
#import bevy_pbr::pbr_deferred_functions::deferred_output
#else
#import bevy_pbr::forward_io::{FragmentOutput, VertexOutput}
#import bevy_pbr::pbr_functions::{apply_pbr_lighting, main_pass_post_lighting_processing}
#endif
#import bevy_pbr::pbr_fragment::pbr_input_from_standard_material
#import bevy_pbr::pbr_functions::alpha_discard
#import bevy_pbr::pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT
#import bevy_pbr::pbr_bindings

@fragment
fn fragment(mesh: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    let texel = crisp_colour((pbr_bindings::material.uv_transform * vec3f(mesh.uv, 1.0)).xy);
    var surface = pbr_input_from_standard_material(mesh, is_front);
    surface.material.base_color = alpha_discard(surface.material, surface.material.base_color * texel);
#ifdef PREPASS_PIPELINE
    return deferred_output(mesh, surface);
#else
    var colour = surface.material.base_color;
    if ((surface.material.flags & STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u) {
        colour = apply_pbr_lighting(surface);
    }
    var out: FragmentOutput;
    out.color = main_pass_post_lighting_processing(surface, colour);
    return out;
#endif
}
