// WGSL. The data is not filterable; the sampler is linear. Move the bindings where you need them.
@group(0) @binding(0) var crisp_data: texture_2d<f32>;
@group(0) @binding(1) var crisp_sheet: texture_2d<f32>;
@group(0) @binding(2) var crisp_sampler: sampler;

fn crisp_load(texel: vec2i) -> vec4f {
    return textureLoad(crisp_data, texel, 0);
}

fn crisp_filter(uv: vec2f) -> vec4f {
    return textureSampleLevel(crisp_sheet, crisp_sampler, uv, 0.0);
}
#if generic

fn crisp_sizes() -> vec4f {
    return vec4f(vec2f(textureDimensions(crisp_data)), vec2f(textureDimensions(crisp_sheet)));
}
#endif
