//! Shaders and a component for Unity.

use super::{Glue, TextFile};
use crate::Result;
use crate::gpu::template::{filled, source};
use crate::gpu::{Alpha, Language};

const URP: &[&str] = &[
    "#define CRISP_URP",
    "#include \"Packages/com.unity.render-pipelines.universal/ShaderLibrary/Core.hlsl\"",
    "#include \"Packages/com.unity.render-pipelines.universal/ShaderLibrary/Lighting.hlsl\"",
];
const BUILT_IN: &[&str] = &["#include \"UnityCG.cginc\""];
/// Between the lines of a pass.
const INDENT: &str = "\n            ";

struct Pass {
    /// ShaderLab's tags and render state.
    state: &'static str,
    pragmas: &'static [&'static str],
}

const DEPTH: Pass = Pass {
    state: "Tags { \"LightMode\" = \"DepthOnly\" } ZWrite On ColorMask R",
    pragmas: &["vertex vert", "fragment frag_depth"],
};
const NORMALS: Pass = Pass {
    state: "Tags { \"LightMode\" = \"DepthNormalsOnly\" } ZWrite On",
    pragmas: &[
        "vertex vert",
        "fragment frag_normals",
        "multi_compile_fragment _ _GBUFFER_NORMALS_OCT",
    ],
};
const URP_SHADOW: Pass = Pass {
    state: "Tags { \"LightMode\" = \"ShadowCaster\" } ZWrite On ColorMask 0",
    pragmas: &[
        "vertex vert_shadow",
        "fragment frag_depth",
        "multi_compile_vertex _ _CASTING_PUNCTUAL_LIGHT_SHADOW",
    ],
};
/// The built-in pipeline also draws its depth texture with this.
const SHADOW: Pass = Pass {
    pragmas: &["vertex vert_shadow", "fragment frag_depth", "multi_compile_shadowcaster"],
    ..URP_SHADOW
};

impl Glue<'_> {
    pub(super) fn unity(&self) -> Result<Vec<TextFile>> {
        let mut files = self.libraries(Language::Hlsl)?;
        for stem in self.variants().map(|variant| self.stem(variant)) {
            let alphas = [Alpha::Blend, Alpha::Opaque, Alpha::Cutout].into_iter();
            let wanted =
                alphas.filter(|alpha| *alpha == Alpha::Blend || self.alphas.contains(alpha));
            files.extend(wanted.map(|alpha| self.unity_shader(&stem, alpha)));
            let graph = filled(source!("glue/unity.graph.hlsl"), &[("stem", &stem)]);
            files.push((format!("{stem}.graph.hlsl"), graph));
        }
        files
            .push((format!("{}.passes.hlsl", self.name), source!("glue/unity.passes.hlsl").into()));
        files.push((super::SHARED_FILE.into(), source!("glue/CrispTexture.cs").into()));
        Ok(files)
    }

    fn unity_shader(&self, stem: &str, alpha: Alpha) -> TextFile {
        let (queue, kind, state) = match alpha {
            Alpha::Opaque => ("Geometry", "Opaque", "ZWrite On"),
            Alpha::Cutout => {
                ("AlphaTest", "TransparentCutout", "Blend One OneMinusSrcAlpha ZWrite On")
            }
            Alpha::Blend => ("Transparent", "Transparent", "Blend One OneMinusSrcAlpha ZWrite Off"),
        };
        let colour = || Pass { state, pragmas: &["vertex vert", "fragment frag"] };
        let text = |includes: &[&str], pass: Pass| {
            let pragmas: Vec<String> =
                pass.pragmas.iter().map(|line| format!("#pragma {line}")).collect();
            let values = [
                ("state", pass.state),
                ("pragmas", &pragmas.join(INDENT)),
                ("includes", &includes.join(INDENT)),
                ("alpha", &alpha.name().to_uppercase()),
                ("stem", stem),
                ("name", self.name),
            ];
            filled(source!("glue/unity.pass.shader"), &values)
        };
        let values = [
            ("stem", stem),
            ("suffix", &alpha.suffix()),
            ("tags", &format!("\"Queue\" = \"{queue}\" \"RenderType\" = \"{kind}\"")),
            ("urp", &[colour(), DEPTH, NORMALS, URP_SHADOW].map(|pass| text(URP, pass)).concat()),
            ("built_in", &[colour(), SHADOW].map(|pass| text(BUILT_IN, pass)).concat()),
        ];
        (format!("{stem}{}.shader", alpha.suffix()), filled(source!("glue/unity.shader"), &values))
    }
}
