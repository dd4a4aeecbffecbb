// WGSL. The data is not filterable; the sampler is linear. Move the bindings where you need them.
@group(0) @binding(0) var crisp_data: texture_2d<f32>;
@group(0) @binding(1) var crisp_sheet: texture_2d<f32>;
@group(0) @binding(2) var crisp_sampler: sampler;

fn crisp_fetch(texel: i32) -> vec4f {
    let width = i32(textureDimensions(crisp_data).x);
    return textureLoad(crisp_data, vec2i(texel % width, texel / width), 0);
}

fn crisp_tap(pixel: vec2f) -> vec4f {
    return textureSampleLevel(crisp_sheet, crisp_sampler, pixel / vec2f(textureDimensions(crisp_sheet)), 0.0);
}
