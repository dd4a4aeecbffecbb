//! Reads a file of colours by name.

use serde_json::Value;

use super::values::opaque_colour;
use crate::source::text;
use crate::{AnyTexture, Error, Result};

/// Gives a texture's regions, or else its tints, the colours of a JSON object.
pub fn apply(json: &[u8], texture: &mut AnyTexture) -> Result<()> {
    let refusal = |cause: String| {
        Error::Input(format!(r##"it is not a palette: {cause}; write it as {{"id": "#rrggbb"}}"##))
    };
    let parsed = serde_json::from_str(&text::decode(json)?.text);
    let Value::Object(entries) = parsed.map_err(|cause| refusal(cause.to_string()))? else {
        return Err(refusal("it holds no object".into()));
    };
    let mut colours = Vec::with_capacity(entries.len());
    for (name, value) in &entries {
        let text = value.as_str().ok_or_else(|| "expected text".into());
        let colour = text.and_then(opaque_colour);
        let colour = colour.map_err(|cause| refusal(format!("{name:?} is {value}: {cause}")))?;
        colours.push((name.as_str(), colour));
    }
    match texture.tints().is_empty() {
        true => texture.set_palette(colours.into_iter().map(|(name, colour)| (name, Some(colour)))),
        false => colours.into_iter().try_for_each(|(name, colour)| texture.set_tint(name, colour)),
    }
}
