//! Puts users' text into files so that it stays text.

use serde_json::Value;

/// A name that is safe in a path, a string or an identifier of any target.
pub(super) fn safe_name(name: &str) -> String {
    let safe: String = name
        .chars()
        .map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' })
        .take(100)
        .collect();
    if safe.is_empty() { "texture".into() } else { safe }
}

/// JSON that stays data inside a script, or inside a page's script element.
pub(super) fn script_literal(value: &Value) -> String {
    value
        .to_string()
        .replace('<', "\\u003c")
        .replace('\u{2028}', "\\u2028")
        .replace('\u{2029}', "\\u2029")
}
