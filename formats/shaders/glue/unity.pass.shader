        Pass {
            {{state}}
            HLSLPROGRAM
            #pragma target 3.5
            #pragma multi_compile_instancing
            {{pragmas}}
            {{includes}}
            #define CRISP_{{alpha}}
            #include "{{stem}}.hlsl"
            #include "{{name}}.passes.hlsl"
            ENDHLSL
        }
