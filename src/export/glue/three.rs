//! One module for three.js that needs no other file of code, and its declarations.

use serde_json::{Map, Value, json};

use super::{Glue, TextFile};
use crate::Result;
use crate::export::escape::script_literal;
use crate::export::scripts::{PICKING, joined, private, web};
use crate::gpu::Language;
use crate::gpu::template::{filled, source};

/// The modules that the npm package has too. Each needs only those before it, and picking.
const MODULES: [&str; 10] = [
    web!("entries.js"),
    web!("palette.js"),
    web!("three/palettes.js"),
    web!("three/ktx.js"),
    web!("three/slots.js"),
    web!("three/texture.js"),
    web!("three/lookup.js"),
    web!("three/webgl.js"),
    web!("three/webgpu.js"),
    web!("three/atlas.js"),
];
const DECLARATIONS: [&str; 2] = [web!("three/api.d.ts"), web!("types.d.ts")];

impl Glue<'_> {
    pub(super) fn three(&self, index: &Value) -> Result<Vec<TextFile>> {
        let mut variants = Map::new();
        for variant in self.narrower() {
            variants
                .insert(variant.to_string(), self.atlas.shader(Language::Glsl, variant)?.into());
        }
        let shaders = json!({
            "shader": self.atlas.shader(Language::Glsl, self.atlas.variant())?,
            "variants": variants,
            "wgsl": self.atlas.shader(Language::Wgsl, self.atlas.variant())?,
        });
        let values = [
            ("data", self.data_file),
            ("sheet", self.sheet_file),
            ("glue", &(joined(&PICKING, private) + &joined(&MODULES, private))),
            ("index", &script_literal(index)),
            ("shaders", &shaders.to_string()),
        ];
        let types = joined(&DECLARATIONS, |line| (!line.contains(" from '.")).then_some(line));
        Ok(vec![
            (format!("{}.js", self.name), filled(source!("glue/three.js.in"), &values)),
            (
                format!("{}.d.ts", self.name),
                filled(source!("glue/three.d.ts.in"), &[("types", &types)]),
            ),
        ])
    }
}
