// It takes the steps of Bevy's own pbr.wgsl, with our texture before the alpha test.
// The only prepass that uses this is the deferred one. Its camera defines DEFERRED_PREPASS for forward passes too.
#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::{FragmentOutput, VertexOutput}
#import bevy_pbr::pbr_deferred_functions::deferred_output
#else
#import bevy_pbr::forward_io::{FragmentOutput, VertexOutput}
#import bevy_pbr::pbr_functions::{apply_pbr_lighting, main_pass_post_lighting_processing}
#endif
#import bevy_pbr::decal::clustered::apply_decals
#import bevy_pbr::pbr_fragment::pbr_input_from_standard_material
#import bevy_pbr::pbr_functions::alpha_discard
#import bevy_pbr::pbr_types
#import bevy_pbr::pbr_bindings
#ifdef VISIBILITY_RANGE_DITHER
#import bevy_pbr::pbr_functions::visibility_range_dither
#endif
#ifdef OIT_ENABLED
#import bevy_core_pipeline::oit::oit_draw
#endif

@fragment
fn fragment(mesh: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    // Before anything is discarded, since it takes derivatives.
    let texel = crisp_colour((pbr_bindings::material.uv_transform * vec3f(mesh.uv, 1.0)).xy);
#ifdef VISIBILITY_RANGE_DITHER
    visibility_range_dither(mesh.position, mesh.visibility_range_dither);
#endif
    var surface = pbr_input_from_standard_material(mesh, is_front);
    surface.material.base_color = alpha_discard(surface.material, surface.material.base_color * texel);
    apply_decals(&surface);
#ifdef PREPASS_PIPELINE
    let out = deferred_output(mesh, surface);
#else
    var colour = surface.material.base_color;
    if ((surface.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u) {
        colour = apply_pbr_lighting(surface);
    }
    var out: FragmentOutput;
    out.color = main_pass_post_lighting_processing(surface, colour);
#endif
#ifdef OIT_ENABLED
    // This pipeline does not blend. A later pass sorts the fragments and draws them.
    let mode = surface.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS;
    if (mode != pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_OPAQUE) {
        oit_draw(mesh.position, out.color);
        discard;
    }
#endif
    return out;
}
