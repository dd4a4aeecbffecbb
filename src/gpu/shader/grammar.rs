//! The small part of GLSL ES 3.00 that the shader sources are written in.
//!
//! It translates line by line: one statement or declaration a line, braces on every branch, no `?:`
//! and no arrays. Parameters are never assigned, and vectors are built from all their components or
//! from a vector; a test has naga check those two.

/// Names that differ, in GLSL, WGSL and HLSL. Godot keeps GLSL's.
pub(super) const NAMES: [[&str; 3]; 15] = [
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
/// The columns of that table.
pub(super) const WGSL_NAMES: usize = 1;
pub(super) const HLSL_NAMES: usize = 2;
/// How many of the names, from the first, are types.
const TYPES: usize = 9;
/// Functions that have one name and one meaning in all the languages.
const SAME: [&str; 19] = [
    "abs",
    "ceil",
    "clamp",
    "cos",
    "cross",
    "dot",
    "exp2",
    "floor",
    "length",
    "log2",
    "max",
    "min",
    "normalize",
    "pow",
    "sign",
    "sin",
    "smoothstep",
    "sqrt",
    "step",
];

/// A line of the source, without its indent.
pub(super) enum Line<'a> {
    /// Blank, or a comment.
    Remark,
    Function {
        result: &'a str,
        name: &'a str,
        parameters: Vec<(&'a str, &'a str)>,
    },
    /// `lead` is `const `, `for (` or nothing, and `rest` follows the name.
    Declaration {
        lead: &'a str,
        kind: &'a str,
        name: &'a str,
        rest: &'a str,
    },
    StartOfStruct,
    EndOfStruct,
    /// It has the same form in every language.
    Plain,
}

pub(super) fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn is_type(word: &str) -> bool {
    word.starts_with("Crisp") || NAMES[..TYPES].iter().any(|names| names[0] == word)
}

/// What a line is, if it is one that translates.
pub(super) fn parse(code: &str) -> Option<Line<'_>> {
    if code.is_empty() || code.starts_with("//") {
        return Some(Line::Remark);
    }
    if code.contains(['?', '[', '#']) || code.contains("/*") || !calls_are_known(code) {
        return None;
    }
    if code.starts_with("struct Crisp") && code.ends_with(" {") {
        return Some(Line::StartOfStruct);
    }
    if code == "};" {
        return Some(Line::EndOfStruct);
    }
    let lead = ["const ", "for ("].into_iter().find(|lead| code.starts_with(lead)).unwrap_or("");
    let Some((kind, rest)) = code[lead.len()..].split_once(' ').filter(|(kind, _)| is_type(kind))
    else {
        return is_plain(code).then_some(Line::Plain);
    };
    let (name, rest) = rest.split_at(rest.find(|c| !is_word(c))?);
    if let Some(list) = rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(") {")) {
        let parameter = |text| str::split_once(text, ' ').filter(|(kind, _)| is_type(kind));
        let parameters = list.split_terminator(", ").map(parameter).collect::<Option<_>>()?;
        return Some(Line::Function { result: kind, name, parameters });
    }
    let is_whole = match lead {
        "for (" => rest.starts_with(" = ") && rest.ends_with("++) {"),
        _ => rest == ";" || rest.starts_with(" = ") && is_one_statement(rest),
    };
    is_whole.then_some(Line::Declaration { lead, kind, name, rest })
}

/// Whether every name before a bracket is ours, or is in the tables.
fn calls_are_known(code: &str) -> bool {
    let is_known = |name: &str| {
        name.is_empty()
            || name.starts_with("crisp_")
            || SAME.contains(&name)
            || NAMES.iter().any(|names| names[0] == name)
    };
    let mut called =
        code.match_indices('(').map(|(at, _)| code[..at].rsplit(|c| !is_word(c)).next());
    called.all(|name| name.is_none_or(is_known))
}

/// Whether it ends in its only semicolon, and has no comma outside brackets.
fn is_one_statement(code: &str) -> bool {
    let mut depth = 0;
    let is_allowed = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        !matches!(c, ';' | '{' | '}') && (c != ',' || depth > 0)
    };
    code.strip_suffix(';').is_some_and(|inner| inner.chars().all(is_allowed))
}

/// A brace, a branch, or a statement that declares nothing.
fn is_plain(code: &str) -> bool {
    if matches!(code, "}" | "} else {") {
        return true;
    }
    let Some(branch) = code.strip_prefix("if (").or(code.strip_prefix("} else if (")) else {
        return is_simple(code);
    };
    match branch.split_once(") {") {
        Some((_, "")) => true,
        Some((_, arms)) => arms
            .strip_suffix('}')
            .is_some_and(|arms| arms.split("} else {").all(|arm| is_simple(arm.trim()))),
        None => false,
    }
}

/// A jump or an assignment.
fn is_simple(code: &str) -> bool {
    let mut words = code.split(' ');
    let target = words.next().unwrap_or_default();
    let is_jump = matches!(target, "return" | "break;" | "continue;");
    // WGSL cannot assign to several components at once.
    let is_swizzle = |part: &str| part.len() > 1 && part.chars().all(|c| "xyzwrgba".contains(c));
    let is_assignment = target.chars().all(|c| is_word(c) || c == '.')
        && !target.rsplit_once('.').is_some_and(|(_, part)| is_swizzle(part))
        && matches!(words.next(), Some("=" | "+=" | "-=" | "*=" | "/="));
    (is_jump || is_assignment) && is_one_statement(code)
}
