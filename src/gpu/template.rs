//! Fills in the templates of shaders and glue.

/// Replaces each `{{key}}` in one pass, so that a value is never searched for keys.
pub(crate) fn filled(template: &str, values: &[(&str, &str)]) -> String {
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

/// The text of a file in `formats/shaders`.
macro_rules! source {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/formats/shaders/", $name))
    };
}
pub(crate) use source;
