//! Puts users' text into files so that it stays text.

use serde_json::Value;

/// Two of these and a suffix fit in a file's name.
const MOST_NAME_BYTES: usize = 100;
/// What `mod` cannot be followed by, and the files that Cargo takes for a crate's root.
const NO_MODULE: &str = "_ abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let lib loop macro main match mod move mut override \
    priv pub ref return self Self static struct super trait true try type typeof unsafe unsized use \
    virtual where while yield";

/// A name that is safe in a path, a string or a comment of any target. Any script is kept.
pub(super) fn safe_name(name: &str) -> String {
    let turns_text = |c: char| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let is_safe = |c: char| match c.is_ascii() {
        true => c.is_ascii_alphanumeric() || c == '-',
        false => !(c.is_control() || c.is_whitespace() || turns_text(c)),
    };
    let mut safe = name.replace(|c| !is_safe(c), "_");
    while safe.len() > MOST_NAME_BYTES {
        safe.pop();
    }
    if safe.is_empty() { "texture".into() } else { safe }
}

/// A safe name as that of a Rust module, which must be ASCII to have a file.
pub(super) fn module_name(safe: &str) -> String {
    let spelled = |c: char| match c {
        '-' => "_".into(),
        _ if c.is_ascii() => c.into(),
        _ => format!("u{:04x}", u32::from(c)),
    };
    let name: String = safe.chars().map(spelled).collect();
    let is_taken = NO_MODULE.split(' ').any(|word| word == name);
    if is_taken || name.starts_with(|c: char| c.is_ascii_digit()) {
        format!("_{name}")
    } else {
        name
    }
}

/// JSON that stays data inside a script, or inside a page's script element.
pub(super) fn script_literal(value: &Value) -> String {
    value
        .to_string()
        .replace('<', "\\u003c")
        .replace('\u{2028}', "\\u2028")
        .replace('\u{2029}', "\\u2029")
}
