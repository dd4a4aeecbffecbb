// Written by crisptex, for a Custom Function node of Shader Graph: CrispSample or CrispSampleTinted.
#ifndef CRISP_GRAPH_INCLUDED
#define CRISP_GRAPH_INCLUDED
#include "{{stem}}.hlsl"

// The colour is straight and in the project's colour space, as from a Sample Texture 2D node. Tints are sRGB-encoded.
void CrispSampleTinted_float(float Id, float2 UV, float4 Tint1, float4 Tint2, float4 Tint3, out float4 RGBA) {
    RGBA = crisp_sample_tinted(int(Id), float2(UV.x, 1.0 - UV.y), Tint1, Tint2, Tint3);
#ifdef UNITY_COLORSPACE_GAMMA
    if (crisp_is_colour(int(Id))) RGBA.rgb = crisp_display(RGBA);
#else
    if (crisp_is_colour(int(Id))) RGBA.rgb = crisp_straight(RGBA);
#endif
}

void CrispSample_float(float Id, float2 UV, out float4 RGBA) {
    float4 as_baked = float4(0.0, 0.0, 0.0, 0.0);
    CrispSampleTinted_float(Id, UV, as_baked, as_baked, as_baked, RGBA);
}
#endif
