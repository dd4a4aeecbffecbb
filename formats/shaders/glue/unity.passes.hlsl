// The stages of every pass, for the built-in pipeline and, with CRISP_URP, for URP.

// The SRP Batcher needs every property of the material in this one buffer, in every pass.
CBUFFER_START(UnityPerMaterial)
    float4 crisp_tint;
    float4 crisp_tiling;
    float4 crisp_wrap;
    float4 crisp_tint_1;
    float4 crisp_tint_2;
    float4 crisp_tint_3;
    float crisp_id;
CBUFFER_END

struct Attributes {
    float4 position : POSITION;
    float3 normal : NORMAL;
    float2 uv : TEXCOORD0;
    UNITY_VERTEX_INPUT_INSTANCE_ID
};

struct Varyings {
    float4 position : SV_POSITION;
    float2 uv : TEXCOORD0;
    float3 normal : TEXCOORD1;
    UNITY_VERTEX_OUTPUT_STEREO
};

Varyings vert(Attributes attributes) {
    Varyings result = (Varyings)0;
    UNITY_SETUP_INSTANCE_ID(attributes);
    UNITY_INITIALIZE_VERTEX_OUTPUT_STEREO(result);
#ifdef CRISP_URP
    result.position = TransformObjectToHClip(attributes.position.xyz);
    result.normal = TransformObjectToWorldNormal(attributes.normal);
#else
    result.position = UnityObjectToClipPos(attributes.position);
#endif
    float2 uv = attributes.uv * crisp_tiling.xy + crisp_tiling.zw;
    result.uv = float2(uv.x, 1.0 - uv.y);
    return result;
}

#ifdef CRISP_URP
float3 _LightDirection;
float3 _LightPosition;
#endif

Varyings vert_shadow(Attributes attributes) {
    Varyings result = vert(attributes);
#ifdef CRISP_URP
    float3 place = TransformObjectToWorld(attributes.position.xyz);
#if _CASTING_PUNCTUAL_LIGHT_SHADOW
    float3 to_light = normalize(_LightPosition - place);
#else
    float3 to_light = _LightDirection;
#endif
    result.position = TransformWorldToHClip(ApplyShadowBias(place, result.normal, to_light));
    // A caster behind the light's near plane is held on it.
#if UNITY_REVERSED_Z
    result.position.z = min(result.position.z, UNITY_NEAR_CLIP_VALUE * result.position.w);
#else
    result.position.z = max(result.position.z, UNITY_NEAR_CLIP_VALUE * result.position.w);
#endif
#else
    result.position = UnityApplyLinearShadowBias(UnityClipSpaceShadowCasterPos(attributes.position, attributes.normal));
#endif
    return result;
}

// Premultiplied.
float4 crisp_material(float2 uv) {
    int id = int(crisp_id);
    float4 colour = crisp_sample_material(id, uv, ddx(uv), ddy(uv), int2(crisp_wrap.xy), crisp_tint_1, crisp_tint_2, crisp_tint_3);
#ifdef UNITY_COLORSPACE_GAMMA
    if (crisp_is_colour(id)) colour.rgb = crisp_display(colour) * colour.a;
#endif
    return colour;
}

float4 frag(Varyings varyings) : SV_Target {
    float4 colour = crisp_material(varyings.uv);
#ifdef CRISP_CUTOUT
    clip(colour.a - 0.02);
#endif
    return colour * float4(crisp_tint.rgb * crisp_tint.a, crisp_tint.a);
}

// Depth, normals and shadows have no partial cover, so they end at half.
void crisp_cut_holes(float2 uv) {
#ifndef CRISP_OPAQUE
    clip(crisp_material(uv).a * crisp_tint.a - 0.5);
#endif
}

float4 frag_depth(Varyings varyings) : SV_Target {
    crisp_cut_holes(varyings.uv);
    return varyings.position.z;
}

#ifdef CRISP_URP
float4 frag_normals(Varyings varyings) : SV_Target {
    crisp_cut_holes(varyings.uv);
    float3 normal = normalize(varyings.normal);
#ifdef _GBUFFER_NORMALS_OCT
    return float4(PackFloat2To888(saturate(PackNormalOctQuadEncode(normal) * 0.5 + 0.5)), 0.0);
#else
    return float4(normal, 0.0);
#endif
}
#endif
