//! Puts together the shader library that a set of features needs.

use super::dialect::Language;
use super::escape::filled;
use crate::extent::Extent;
use crate::gpu::{Atlas, Features};

macro_rules! source {
    ($name:literal) => {
        include_str!(concat!("../../formats/shaders/", $name))
    };
}
pub(super) use source;

/// The library that reads those textures of `atlas` that need no more than `features`.
pub(super) fn library(language: Language, atlas: &Atlas, features: Features) -> String {
    let row = atlas.data.size()[0];
    let Extent([width, height]) = atlas.sheet.size;
    let lone = (atlas.entries.len() == 1).then(|| constants(&atlas.header(0)));
    let names: Vec<&str> = features.names().chain(lone.as_ref().map(|_| "lone")).collect();
    let values = [
        ("row_mask", &*(row - 1).to_string()),
        ("row_bits", &row.ilog2().to_string()),
        ("sheet_size", &format!("{width}.0, {height}.0")),
        ("header", lone.as_deref().unwrap_or_default()),
    ];
    assemble(language, &names, &values)
}

/// The body of a function that returns texel `part` of a header.
fn constants(header: &[[f32; 4]]) -> String {
    let texel = |(part, texel): (usize, &[f32; 4])| {
        // Godot reads an exponent only after a point.
        let numbers =
            texel.map(|v| if v.fract() == 0.0 { format!("{v:.1}") } else { format!("{v:.8e}") });
        format!("    if (part == {part}) {{ return vec4({}); }}\n", numbers.join(", "))
    };
    header.iter().enumerate().map(texel).collect::<String>()
        + "    return vec4(0.0, 0.0, 0.0, 0.0);"
}

fn assemble(language: Language, names: &[&str], values: &[(&str, &str)]) -> String {
    let bindings = match language {
        Language::Glsl => source!("glue/bindings.glsl"),
        Language::Wgsl => source!("glue/bindings.wgsl"),
        Language::Hlsl => source!("glue/bindings.hlsl"),
        Language::Godot => source!("glue/bindings.gdshaderinc"),
    };
    let parts = [
        (None, source!("source/access.glsl")),
        (None, source!("source/common.glsl")),
        (Some("fbt sharp"), source!("source/fbt.glsl")),
        (Some("silmap"), source!("source/silmap.glsl")),
        (Some("umb"), source!("source/umb.glsl")),
        (None, source!("source/entry.glsl")),
        (Some("umb"), source!("source/relief.glsl")),
    ];
    let needed = parts.iter().filter(|(name, _)| {
        name.is_none_or(|any| any.split(' ').any(|name| names.contains(&name)))
    });
    let body: String = needed.map(|(_, text)| format!("\n{}", selected(text, names))).collect();
    format!(
        "// Written by crisptex from the sources in formats/shaders.\n{}{}",
        selected(bindings, names),
        language.translate(&filled(&body, values))
    )
}

/// Resolves `#if A B`, which holds if either is among `names`, with its `#else` and `#endif`.
/// WGSL has no preprocessor, and no engine should have to parse what it will not run.
fn selected(source: &str, names: &[&str]) -> String {
    let (mut text, mut is_kept) = (String::new(), true);
    for line in source.lines() {
        match (line, line.strip_prefix("#if ")) {
            (_, Some(any)) => is_kept = any.split(' ').any(|name| names.contains(&name)),
            ("#else", _) => is_kept = !is_kept,
            ("#endif", _) => is_kept = true,
            _ if is_kept => text.extend([line, "\n"]),
            _ => {}
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With `CRISPTEX_WRITE_SHADERS` set, this writes them.
    #[test]
    fn the_shaders_in_formats_match_their_sources() {
        let names: Vec<&str> = Features::ALL.names().chain(["generic"]).collect();
        for language in [Language::Glsl, Language::Wgsl, Language::Hlsl, Language::Godot] {
            let path = format!("formats/shaders/crisptex.{}", language.extension());
            let derived = assemble(language, &names, &[]);
            if std::env::var_os("CRISPTEX_WRITE_SHADERS").is_some() {
                std::fs::write(&path, &derived).unwrap();
            }
            let stored = std::fs::read_to_string(&path).unwrap();
            assert!(stored == derived, "{path} has drifted; run `just shaders`");
        }
    }
}
