// Written by crisptex. Unlit, for the built-in pipeline and URP.
Shader "Crisptex/{{stem}}{{suffix}}" {
    Properties {
        [HideInInspector] crisp_data ("Data", 2D) = "black" {}
        [HideInInspector] crisp_sheet ("Sheet", 2D) = "black" {}
        crisp_id ("Texture", Float) = 0
        crisp_tint ("Tint", Color) = (1, 1, 1, 1)
        crisp_tiling ("Tiling and offset", Vector) = (1, 1, 0, 0)
    }
    SubShader {
        {{state}}
        Pass {
            HLSLPROGRAM
            #pragma target 3.5
            #pragma vertex vert
            #pragma fragment frag
            #pragma multi_compile_instancing
            #include "UnityCG.cginc"
            #include "{{stem}}.hlsl"

            float crisp_id;
            float4 crisp_tint;
            float4 crisp_tiling;

            struct Attributes {
                float4 position : POSITION;
                float2 uv : TEXCOORD0;
                UNITY_VERTEX_INPUT_INSTANCE_ID
            };

            struct Varyings {
                float4 position : SV_POSITION;
                float2 uv : TEXCOORD0;
                UNITY_VERTEX_OUTPUT_STEREO
            };

            Varyings vert(Attributes attributes) {
                Varyings result = (Varyings)0;
                UNITY_SETUP_INSTANCE_ID(attributes);
                UNITY_INITIALIZE_VERTEX_OUTPUT_STEREO(result);
                result.position = UnityObjectToClipPos(attributes.position);
                float2 uv = attributes.uv * crisp_tiling.xy + crisp_tiling.zw;
                result.uv = float2(uv.x, 1.0 - uv.y);
                return result;
            }

            float4 frag(Varyings varyings) : SV_Target {
                float4 colour = crisp_sample(int(crisp_id), varyings.uv);
                #ifdef UNITY_COLORSPACE_GAMMA
                if (crisp_is_colour(int(crisp_id))) colour.rgb = crisp_display(colour) * colour.a;
                #endif
                {{clip}}return colour * float4(crisp_tint.rgb * crisp_tint.a, crisp_tint.a);
            }
            ENDHLSL
        }
    }
}
