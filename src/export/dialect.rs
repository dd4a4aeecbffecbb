//! Turns the one shader source into each language.
//!
//! The source is a small part of GLSL ES 3.00 that translates line by line: one declaration a
//! line, braces on every branch, no `?:`, no arrays, parameters never assigned, and vectors
//! always built from all their components or from a vector.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Language {
    Glsl,
    Wgsl,
    Hlsl,
    Godot,
}

/// Names in GLSL, WGSL and HLSL. Godot keeps GLSL's.
const NAMES: [[&str; 3]; 15] = [
    ["float", "f32", "float"],
    ["int", "i32", "int"],
    ["uint", "u32", "uint"],
    ["bool", "bool", "bool"],
    ["vec2", "vec2f", "float2"],
    ["vec3", "vec3f", "float3"],
    ["vec4", "vec4f", "float4"],
    ["ivec2", "vec2i", "int2"],
    ["ivec4", "vec4i", "int4"],
    ["floatBitsToInt", "bitcast<i32>", "asint"],
    ["fract", "fract", "frac"],
    ["mix", "mix", "lerp"],
    ["const", "const", "static const"],
    ["dFdx", "dpdx", "ddx"],
    ["dFdy", "dpdy", "ddy"],
];
/// How many of the names, from the first, are types.
const TYPES: usize = 9;

impl Language {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Glsl => "glsl",
            Self::Wgsl => "wgsl",
            Self::Hlsl => "hlsl",
            Self::Godot => "gdshaderinc",
        }
    }

    /// `source` in this language.
    pub fn translate(self, source: &str) -> String {
        let (mut shader, mut in_struct) = (String::new(), false);
        for line in source.lines() {
            shader += &self.line(line, in_struct);
            shader.push('\n');
            in_struct = line.starts_with("struct ") || in_struct && line != "};";
        }
        shader
    }

    fn line(self, line: &str, in_struct: bool) -> String {
        match self {
            _ if line.trim_start().starts_with("//") => line.into(),
            Self::Glsl | Self::Godot => line.into(),
            Self::Wgsl => renamed(&wgsl_declarations(line, in_struct), 1),
            // Direct3D's compiler would try to unroll every loop.
            Self::Hlsl => renamed(line, 2).replace("for (", "[loop] for ("),
        }
    }
}

fn renamed(line: &str, column: usize) -> String {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let rename = |token: &str| {
        let word = token.trim_end_matches(|c| !is_word(c));
        NAMES.iter().find(|names| names[0] == word).map_or(word, |names| names[column]).to_owned()
            + &token[word.len()..]
    };
    line.split_inclusive(|c| !is_word(c)).map(rename).collect()
}

/// Moves the type of a function, field or variable after its name.
fn wgsl_declarations(line: &str, in_struct: bool) -> String {
    if let Some(declaration) = line.strip_prefix("const ") {
        return wgsl_declarations(declaration, false).replacen("var", "const", 1);
    }
    let code = line.trim_start();
    let (lead, code) = line.split_at(
        line.len() - code.len() + if code.starts_with("for (") { "for (".len() } else { 0 },
    );
    let is_type = |word: &str| {
        word.starts_with("Crisp") || NAMES[..TYPES].iter().any(|names| names[0] == word)
    };
    let Some((kind, rest)) = code.split_once(' ').filter(|(kind, _)| is_type(kind)) else {
        return line.replace("};", "}");
    };
    let (name, rest) = rest.split_at(rest.find([' ', '(', ';']).unwrap_or(rest.len()));
    match rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(") {")) {
        Some(parameters) => {
            let parameters = parameters
                .split(", ")
                .filter_map(|p| p.split_once(' '))
                .map(|(kind, name)| format!("{name}: {kind}"));
            format!("fn {name}({}) -> {kind} {{", parameters.collect::<Vec<_>>().join(", "))
        }
        None if in_struct => format!("{lead}{name}: {kind},"),
        None => format!("{lead}var {name}: {kind}{rest}"),
    }
}
