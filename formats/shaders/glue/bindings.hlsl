// HLSL, shader model 4. The sampler is linear; Unity makes it from its name.
Texture2D<float4> crisp_data;
Texture2D<float4> crisp_sheet;
SamplerState crisp_linear_clamp_sampler;

float4 crisp_load(int2 texel) {
    return crisp_data.Load(int3(texel, 0));
}

float4 crisp_filter(float2 uv) {
    return crisp_sheet.SampleLevel(crisp_linear_clamp_sampler, uv, 0.0);
}
#if generic

float4 crisp_sizes() {
    uint4 sizes;
    crisp_data.GetDimensions(sizes.x, sizes.y);
    crisp_sheet.GetDimensions(sizes.z, sizes.w);
    return float4(sizes);
}
#endif
