#import bevy_pbr::forward_io::VertexOutput

{{shader}}
@group(#{MATERIAL_BIND_GROUP}) @binding(3) var<uniform> crisp_id: vec4i;

@fragment
fn fragment(mesh: VertexOutput) -> @location(0) vec4f {
    return crisp_sample(crisp_id.x, mesh.uv);
}
