// Leaves a cut-out's holes out of shadow maps, and out of a prepass that holds only depth.
#import bevy_pbr::prepass_io
#import bevy_pbr::pbr_bindings::material
#import bevy_pbr::pbr_types

fn cut_holes(uv: vec2f) {
    let alpha = material.base_color.a * crisp_colour((material.uv_transform * vec3f(uv, 1.0)).xy).a;
    let mode = material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS;
    // Whatever is not masked casts a shadow from the same alpha as an ordinary texture does.
    if (alpha < select(0.05, material.alpha_cutoff, mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_MASK)) {
        discard;
    }
}

@fragment
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
fn fragment(mesh: prepass_io::VertexOutput) -> @builtin(frag_depth) f32 {
    cut_holes(mesh.uv);
    return mesh.unclipped_depth;
}
#else
fn fragment(mesh: prepass_io::VertexOutput) {
    cut_holes(mesh.uv);
}
#endif
