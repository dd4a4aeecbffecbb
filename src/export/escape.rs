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

/// Replaces each `{{key}}` in one pass, so that a value is never searched for keys.
pub(super) fn filled(template: &str, values: &[(&str, &str)]) -> String {
    let mut parts = template.split("{{");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| {
        let found = part
            .split_once("}}")
            .and_then(|(key, rest)| Some((values.iter().find(|value| value.0 == key)?.1, rest)));
        let (value, rest) = found.unwrap_or(("{{", part));
        text + value + rest
    })
}
