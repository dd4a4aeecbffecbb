//! A shader and a material for Bevy.

use super::{Glue, TextFile};
use crate::Result;
use crate::export::escape::module_name;
use crate::gpu::template::{filled, source};
use crate::gpu::{Alpha, Entry, Language, Variant};

/// A Bevy material has one shader file, so its variants are picked by definitions.
fn definition(variant: Variant) -> String {
    format!("CRISP_{}", variant.to_string().replace('-', "_").to_uppercase())
}

/// A texture's row in the material's table. Debug formatting makes Rust literals of the names.
fn row((entry, alpha): (&Entry, &Alpha)) -> String {
    let mode = match alpha {
        Alpha::Opaque => "Opaque",
        Alpha::Cutout => "AlphaToCoverage",
        Alpha::Blend => "Premultiplied",
    };
    let tints: Vec<&str> = entry.tints.iter().map(|tint| &*tint.name).collect();
    format!("    ({:?}, AlphaMode::{mode}, &{tints:?}),\n", definition(entry.variant))
}

impl Glue<'_> {
    pub(super) fn bevy(&self) -> Result<Vec<TextFile>> {
        let library = |variant| -> Result<String> {
            let text = self.atlas.shader(Language::Wgsl, variant)?;
            Ok(text.replace("@group(0)", "@group(#{MATERIAL_BIND_GROUP})"))
        };
        let mut shader = library(self.atlas.variant())?;
        for variant in self.narrower() {
            shader = format!(
                "#ifdef {}\n{}#else\n{shader}#endif\n",
                definition(variant),
                library(variant)?
            );
        }
        let textures: String = self.atlas.entries().iter().zip(self.alphas).map(row).collect();
        let values = [
            ("name", self.name),
            ("index", self.index_file),
            ("data", self.data_file),
            ("sheet", self.sheet_file),
            ("shader", &shader),
            ("textures", &textures),
        ];
        let module = filled(source!("glue/bevy.rs.in"), &values);
        let mut files = vec![
            (format!("{}.wgsl", self.name), filled(source!("glue/bevy.wgsl"), &values)),
            (format!("{}.rs", self.name), module.clone()),
        ];
        let valid = module_name(self.name);
        files.extend((valid != self.name).then(|| (format!("{valid}.rs"), module)));
        Ok(files)
    }
}
