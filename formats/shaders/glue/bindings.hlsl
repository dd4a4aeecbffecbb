// HLSL, shader model 4. The sampler is linear; Unity makes it from its name.
Texture2D<float4> crisp_data;
Texture2D<float4> crisp_sheet;
SamplerState crisp_linear_clamp_sampler;

float4 crisp_fetch(int texel) {
    uint width, height;
    crisp_data.GetDimensions(width, height);
    return crisp_data.Load(int3(uint(texel) % width, uint(texel) / width, 0));
}

float4 crisp_tap(float2 pixel) {
    uint width, height;
    crisp_sheet.GetDimensions(width, height);
    return crisp_sheet.SampleLevel(crisp_linear_clamp_sampler, pixel / float2(width, height), 0.0);
}
