// Written by crisptex, for a Custom Function node of Shader Graph. Its name is CrispSample.
#ifndef CRISP_GRAPH_INCLUDED
#define CRISP_GRAPH_INCLUDED
#include "{{stem}}.hlsl"

// The colour is straight, as from a Sample Texture 2D node.
void CrispSample_float(float Id, float2 UV, out float4 RGBA) {
    RGBA = crisp_sample(int(Id), float2(UV.x, 1.0 - UV.y));
    if (crisp_is_colour(int(Id))) RGBA.rgb = crisp_straight(RGBA);
}
#endif
