// Written by crisptex. Unlit, for the built-in pipeline and URP.
Shader "Crisptex/{{stem}}" {
    Properties {
        [HideInInspector] crisp_data ("Data", 2D) = "black" {}
        [HideInInspector] crisp_sheet ("Sheet", 2D) = "black" {}
        crisp_id ("Texture", Float) = 0
    }
    SubShader {
        Tags { "Queue" = "Transparent" "RenderType" = "Transparent" }
        Blend One OneMinusSrcAlpha
        ZWrite Off
        Pass {
            HLSLPROGRAM
            #pragma target 3.5
            #pragma vertex vert
            #pragma fragment frag
            #include "UnityCG.cginc"
            #include "{{stem}}.hlsl"

            float crisp_id;

            struct Varyings {
                float4 position : SV_POSITION;
                float2 uv : TEXCOORD0;
            };

            Varyings vert(float4 position : POSITION, float2 uv : TEXCOORD0) {
                Varyings result;
                result.position = UnityObjectToClipPos(position);
                result.uv = float2(uv.x, 1.0 - uv.y);
                return result;
            }

            float4 frag(Varyings varyings) : SV_Target {
                float4 colour = crisp_sample(int(crisp_id), varyings.uv);
                #ifdef UNITY_COLORSPACE_GAMMA
                colour.rgb = crisp_display(colour) * colour.a;
                #endif
                return colour;
            }
            ENDHLSL
        }
    }
}
