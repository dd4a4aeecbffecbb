//! Turns the one shader source into each language.

use super::grammar::{self, HLSL_NAMES, Line, NAMES, WGSL_NAMES, is_word};
use crate::{Error, Result};

/// A shading language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// GLSL ES 3.00.
    Glsl,
    /// WGSL.
    Wgsl,
    /// HLSL, shader model 4.
    Hlsl,
    /// Godot's shading language.
    Godot,
}

impl Language {
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Glsl => "glsl",
            Self::Wgsl => "wgsl",
            Self::Hlsl => "hlsl",
            Self::Godot => "gdshaderinc",
        }
    }

    /// `source` in this language. A line outside the [`grammar`] is refused in every language.
    pub(super) fn translate(self, source: &str) -> Result<String> {
        let mut shader = String::new();
        let mut in_struct = false;
        for text in source.lines() {
            let code = text.trim_start();
            let line = grammar::parse(code).ok_or_else(|| {
                Error::Input(format!("this line of the shader source cannot be translated: {code}"))
            })?;
            shader += &text[..text.len() - code.len()];
            shader += &match (self, &line) {
                (Self::Glsl | Self::Godot, _) | (_, Line::Remark) => code.into(),
                (Self::Wgsl, _) => renamed(&as_wgsl(code, &line, in_struct), WGSL_NAMES),
                // Direct3D's compiler would try to unroll every loop.
                (Self::Hlsl, _) => renamed(code, HLSL_NAMES).replace("for (", "[loop] for ("),
            };
            shader.push('\n');
            in_struct = match line {
                Line::StartOfStruct => true,
                Line::EndOfStruct => false,
                _ => in_struct,
            };
        }
        Ok(shader)
    }
}

fn renamed(code: &str, column: usize) -> String {
    let rename = |token: &str| {
        let word = token.trim_end_matches(|c| !is_word(c));
        NAMES.iter().find(|names| names[0] == word).map_or(word, |names| names[column]).to_owned()
            + &token[word.len()..]
    };
    code.split_inclusive(|c| !is_word(c)).map(rename).collect()
}

/// Moves the type of a function, field or variable after its name.
fn as_wgsl(code: &str, line: &Line, in_struct: bool) -> String {
    match line {
        Line::Function { result, name, parameters } => {
            let typed = parameters.iter().map(|(kind, name)| format!("{name}: {kind}"));
            format!("fn {name}({}) -> {result} {{", typed.collect::<Vec<_>>().join(", "))
        }
        Line::Declaration { kind, name, .. } if in_struct => format!("{name}: {kind},"),
        // With no type, an integer also serves as the unsigned count of a shift.
        Line::Declaration { lead: "const ", kind: "int", name, rest } => {
            format!("const {name}{rest}")
        }
        Line::Declaration { lead: "const ", kind, name, rest } => {
            format!("const {name}: {kind}{rest}")
        }
        Line::Declaration { lead, kind, name, rest } => format!("{lead}var {name}: {kind}{rest}"),
        Line::EndOfStruct => "}".into(),
        Line::Remark | Line::StartOfStruct | Line::Plain => code.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_moves_its_types_in_wgsl() {
        let source =
            "vec2 crisp_f(float a, ivec2 b) {\n    vec2 c = mix(vec2(b), vec2(a, a), 0.5);\n";
        let expected = "fn crisp_f(a: f32, b: vec2i) -> vec2f {\n    \
                        var c: vec2f = mix(vec2f(b), vec2f(a, a), 0.5);\n";
        assert_eq!(Language::Wgsl.translate(source).unwrap(), expected);
    }

    #[test]
    fn a_line_outside_the_grammar_is_refused() {
        for line in [
            "float a = b > 0.0 ? 1.0 : 2.0;",
            "float a = 1.0, b = 2.0;",
            "float a[2];",
            "mat2 m = other;",
            "a = mod(a, 2.0);",
            "a = 1.0; b = 2.0;",
            "a.xy = b;",
            "if (a) b = 1;",
            "if (a) { float b = 1.0; }",
            "while (a) {",
            "float crisp_f(out float a) {",
            "#define A 1",
        ] {
            let refusal = Language::Glsl.translate(line).expect_err(line);
            assert!(refusal.to_string().ends_with(line));
        }
    }
}
