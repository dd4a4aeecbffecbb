#import INPUT as Varyings

@group(0) @binding(3) var<uniform> crisp_tint: vec4f;

@fragment
fn fragment(varyings: Varyings) -> @location(0) vec4f {
    return crisp_colour(varyings.uv) * crisp_tint;
}
