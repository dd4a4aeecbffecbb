//! Puts together the shader library that a variant needs.

mod dialect;
mod grammar;

pub use dialect::Language;

use super::Variant;
use super::constants::{self, Constant, Number};
use crate::Result;
use crate::gpu::template::{filled, source};

/// What a shader that is made for one atlas need not ask the GPU for.
pub(super) struct Fixed<'a> {
    /// A power of two.
    pub data_width: u32,
    pub is_split: bool,
    pub sheet_size: [u32; 2],
    pub lone_header: Option<&'a [[f32; 4]]>,
}

/// The library that reads the textures of a variant in any atlas, so that they can share one
/// pipeline. It is a little slower than [`Atlas::shader`](super::Atlas::shader).
///
/// # Errors
/// Only if this build's own shader sources are at fault.
pub fn generic_shader(language: Language, variant: Variant) -> Result<String> {
    library(language, variant, None)
}

pub(super) fn library(
    language: Language,
    variant: Variant,
    fixed: Option<Fixed>,
) -> Result<String> {
    let mut names: Vec<&str> = variant.names().collect();
    match &fixed {
        None => names.push("generic"),
        Some(Fixed { lone_header: Some(_), .. }) => names.push("lone"),
        Some(_) => {}
    }
    if fixed.as_ref().is_some_and(|fixed| fixed.is_split) {
        names.push("split");
    }
    let bindings = match language {
        Language::Glsl => source!("glue/bindings.glsl"),
        Language::Wgsl => source!("glue/bindings.wgsl"),
        Language::Hlsl => source!("glue/bindings.hlsl"),
        Language::Godot => source!("glue/bindings.gdshaderinc"),
    };
    let mut body = body(&names);
    if let Some(Fixed { data_width, sheet_size: [width, height], lone_header, .. }) = fixed {
        let values = [
            ("row_mask", &*(data_width - 1).to_string()),
            ("row_bits", &data_width.ilog2().to_string()),
            ("sheet_size", &format!("{width}.0, {height}.0")),
            ("header", &header_function(lone_header.unwrap_or_default())),
        ];
        body = filled(&body, &values);
    }
    Ok(format!(
        "// Written by crisptex from the sources in formats/shaders.\n{}\n{}",
        selected(bindings, &names),
        language.translate(&(declarations(&body) + &body))?
    ))
}

/// The sources that `names` call for.
fn body(names: &[&str]) -> String {
    let parts = [
        (None, source!("source/access.glsl")),
        (None, source!("source/common.glsl")),
        (Some("tinted"), source!("source/tints.glsl")),
        (Some("regions"), source!("source/regions.glsl")),
        (None, source!("source/raster.glsl")),
        (Some("fbt sharp"), source!("source/fbt.glsl")),
        (Some("silmap"), source!("source/silmap.glsl")),
        (Some("umb"), source!("source/umb.glsl")),
        (None, source!("source/filter.glsl")),
        (Some("regions"), source!("source/borders.glsl")),
        (None, source!("source/entry.glsl")),
        (Some("umb"), source!("source/relief.glsl")),
    ];
    let needed = parts.iter().filter(|(any, _)| any.is_none_or(|any| holds(any, names)));
    needed.map(|(_, text)| format!("\n{}", selected(text, names))).collect()
}

/// Whether any of the words in `condition` is among `names`. A word `a+b` needs both.
fn holds(condition: &str, names: &[&str]) -> bool {
    condition.split(' ').any(|word| word.split('+').all(|name| names.contains(&name)))
}

/// Resolves `#if A B`, with its `#else` and `#endif`. They do not nest.
/// WGSL has no preprocessor, and no engine should have to parse what it will not run.
fn selected(source: &str, names: &[&str]) -> String {
    let mut text = String::new();
    let mut is_kept = true;
    for line in source.lines() {
        match (line, line.strip_prefix("#if ")) {
            (_, Some(condition)) => is_kept = holds(condition, names),
            ("#else", _) => is_kept = !is_kept,
            ("#endif", _) => is_kept = true,
            _ if is_kept => text.extend([line, "\n"]),
            _ => {}
        }
    }
    text
}

/// The packer's constants that `body` names. One with no comment belongs with the one before it.
fn declarations(body: &str) -> String {
    let all = constants::all();
    let is_used = |constant: &Constant| body.contains(&format!("CRISP_{}", constant.name));
    let groups = all.chunk_by(|_, next| next.about.is_empty());
    let mut text = String::new();
    for Constant { name, value, about } in groups.filter(|g| g.iter().any(is_used)).flatten() {
        text.extend(about.iter().flat_map(|line| ["//", line, "\n"]));
        text += &match *value {
            Number::Int(value) => format!("const int CRISP_{name} = {value};\n"),
            Number::Float(value) => format!("const float CRISP_{name} = {};\n", literal(value)),
        };
    }
    text
}

/// It has no exponent, which Godot reads only after a point.
fn literal(value: f32) -> String {
    if value.fract() == 0.0 { format!("{value}.0") } else { value.to_string() }
}

/// The body of a function that returns texel `part` of a header.
fn header_function(header: &[[f32; 4]]) -> String {
    let texel = |(part, texel): (usize, &[f32; 4])| {
        // Godot rounds a long run of zeros away, and keeps an exponent.
        let numbers = texel.map(|v| if v.fract() == 0.0 { literal(v) } else { format!("{v:.8e}") });
        format!("    if (part == {part}) {{ return vec4({}); }}\n", numbers.join(", "))
    };
    header.iter().enumerate().map(texel).collect::<String>()
        + "    return vec4(0.0, 0.0, 0.0, 0.0);"
}

#[cfg(test)]
mod tests {
    use naga::valid::{Capabilities, ValidationFlags, Validator};

    use super::*;

    /// Each format with each one of its options, with none and with all, alone and in an atlas.
    #[test]
    fn naga_accepts_the_wgsl_of_each_variant() {
        use Variant as V;
        let formats: [(V, &[V]); 5] = [
            (
                V::FBT,
                &[V::SHADED, V::CROWDED, V::EXACT, V::SQUARES, V::TINTED, V::TINTED | V::SHADED],
            ),
            (V::FBT | V::REGIONS, &[V::SHADED, V::CROWDED]),
            (V::SQUARES, &[V::TINTED]),
            (V::SILMAP, &[V::FINE]),
            (V::UMB, &[V::MERGED, V::SHARP, V::SHARP | V::SHADED]),
        ];
        let with_options = |(format, options): (V, &[V])| {
            let options = options.iter().chain(&[V::NONE]);
            options.map(|&option| format | option).collect::<Vec<_>>()
        };
        let header = [[64.0, 64.0, 9.0, 64.0], [2.5, 1e-7, 6.0, 3.0]];
        let fixed = |lone_header| {
            Some(Fixed { data_width: 8, is_split: false, sheet_size: [9, 7], lone_header })
        };
        for variant in formats.into_iter().flat_map(with_options).chain([V::ALL]) {
            for fixed in [None, fixed(None), fixed(Some(&header[..]))] {
                let text = library(Language::Wgsl, variant, fixed).unwrap();
                let module = naga::front::wgsl::parse_str(&text)
                    .unwrap_or_else(|fault| panic!("{variant}: {}", fault.emit_to_string(&text)));
                if let Err(fault) =
                    Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module)
                {
                    panic!("{variant}: {}", fault.emit_to_string(&text));
                }
            }
        }
    }
}
