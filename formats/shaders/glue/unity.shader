// Written by crisptex. Unlit, for URP and for the built-in pipeline.
Shader "Crisptex/{{stem}}{{suffix}}" {
    Properties {
        [HideInInspector] [NoScaleOffset] crisp_data ("Data", 2D) = "black" {}
        [HideInInspector] [NoScaleOffset] crisp_sheet ("Sheet", 2D) = "black" {}
        crisp_id ("Texture", Float) = 0
        crisp_tint ("Tint", Color) = (1, 1, 1, 1)
        crisp_tiling ("Tiling and offset", Vector) = (1, 1, 0, 0)
        crisp_wrap ("Wrap: 0 clamp, 1 repeat, 2 mirror, -1 as baked", Vector) = (-1, -1, 0, 0)
        // Vectors, so that Unity leaves them sRGB-encoded. One with no alpha stays as baked.
        crisp_tint_1 ("First tint", Vector) = (0, 0, 0, 0)
        crisp_tint_2 ("Second tint", Vector) = (0, 0, 0, 0)
        crisp_tint_3 ("Third tint", Vector) = (0, 0, 0, 0)
    }
    SubShader {
        PackageRequirements { "com.unity.render-pipelines.universal" }
        Tags { "RenderPipeline" = "UniversalPipeline" {{tags}} }
{{urp}}    }
    SubShader {
        Tags { {{tags}} }
{{built_in}}    }
}
