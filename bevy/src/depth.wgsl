// Leaves a cut-out's holes out of shadow maps, and out of a prepass that holds only depth.
#import bevy_pbr::prepass_io
#import bevy_pbr::pbr_bindings::material
#import bevy_pbr::pbr_types
#ifdef VISIBILITY_RANGE_DITHER
#import bevy_pbr::pbr_functions::visibility_range_dither
#endif

fn cut_holes(mesh: prepass_io::VertexOutput) {
    let alpha = material.base_color.a * crisp_colour((material.uv_transform * vec3f(mesh.uv, 1.0)).xy).a;
#ifdef VISIBILITY_RANGE_DITHER
    visibility_range_dither(mesh.position, mesh.visibility_range_dither);
#endif
    let mode = material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS;
    // Whatever is not masked casts a shadow from the same alpha as an ordinary texture does.
    if (alpha < select(0.05, material.alpha_cutoff, mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_MASK)) {
        discard;
    }
}

@fragment
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
fn fragment(mesh: prepass_io::VertexOutput) -> @builtin(frag_depth) f32 {
    cut_holes(mesh);
    return mesh.unclipped_depth;
}
#else
fn fragment(mesh: prepass_io::VertexOutput) {
    cut_holes(mesh);
}
#endif
