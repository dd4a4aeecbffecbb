#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::VertexOutput
#else
#import bevy_pbr::forward_io::VertexOutput
#endif
#ifdef VISIBILITY_RANGE_DITHER
#import bevy_pbr::pbr_functions::visibility_range_dither
#endif
#ifdef OIT_ENABLED
#import bevy_core_pipeline::oit::oit_draw
#endif

{{shader}}
struct CrispChoices {
    id: vec4i,
    wrap: vec4i,
    tints: array<vec4f, 3>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(3) var<uniform> crisp_choices: CrispChoices;

// Below this alpha, a cut-out with no multisampling has a hole. So has any shadow.
const CRISP_CUTOFF: f32 = 0.5;

fn crisp_material(mesh: VertexOutput) -> vec4f {
    let uv = mesh.uv;
    let own = crisp_choices;
    let colour = crisp_sample_material(own.id.x, uv, dpdx(uv), dpdy(uv), own.wrap.xy, own.tints[0], own.tints[1], own.tints[2]);
#ifdef VISIBILITY_RANGE_DITHER
    visibility_range_dither(mesh.position, mesh.visibility_range_dither);
#endif
#ifdef MAY_DISCARD
    if (colour.a < CRISP_CUTOFF) { discard; }
#endif
    return colour;
}

@fragment
#ifdef PREPASS_PIPELINE
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
fn fragment(mesh: VertexOutput) -> @builtin(frag_depth) f32 {
    let colour = crisp_material(mesh);
    return mesh.unclipped_depth;
}
#else
fn fragment(mesh: VertexOutput) {
    let colour = crisp_material(mesh);
}
#endif
#else
fn fragment(mesh: VertexOutput) -> @location(0) vec4f {
    var colour = crisp_material(mesh);
#ifdef CRISP_STRAIGHT_ALPHA
    if (crisp_is_colour(crisp_choices.id.x)) { colour = vec4f(crisp_straight(colour), colour.a); }
#endif
#ifdef OIT_ENABLED
    // This pipeline does not blend. A later pass sorts the fragments and draws them.
    oit_draw(mesh.position, colour);
    discard;
#endif
    return colour;
}
#endif
