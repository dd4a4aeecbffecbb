//! Reads a drawing so that some of its colours can be changed after the bake.

use super::{Input, Options, load};
use crate::fbt::tints::{CURRENT_COLOR, MOST_TINTS, tint_name};
use crate::guard::spelling::{TINT, VAR, phrase};
use crate::source::takes::Takes;
use crate::source::tints::{TRIED, Tinted};
use crate::source::{Colours, Report, Source};
use crate::{Encoding, Error, Result};

/// As [`load::drawing`], but once for each take if there are tints.
pub(super) fn drawing(input: &Input, options: &Options, report: &Report) -> Result<Source> {
    let own = load::drawing(input, options, report)?;
    let names = names(options)?;
    if names.is_empty() {
        return Ok(own);
    }
    let take =
        |colours, report| load::drawing(input, &with_tints(options, &names, colours), report);
    // The first also says if a name is unused, and the others would only say the same again.
    let unheard = Report::default();
    let others = [take(TRIED[0], report)?, take(TRIED[1], &unheard)?, take(TRIED[2], &unheard)?];
    let shapes =
        |source: &Source| source.outlines.iter().map(|o| o.curves.len()).collect::<Vec<_>>();
    if others.iter().any(|other| shapes(other) != shapes(&own)) {
        return Err(Error::Conflict(phrase!(
            "a tint changes which shapes are drawn; use it only as a colour, and give it an opaque one with {VAR}"
        )));
    }
    let [black, primaries, trial] = others;
    match [black.colours, primaries.colours, trial.colours, own.colours] {
        [Colours::Scene(a), Colours::Scene(b), Colours::Scene(c), Colours::Scene(d)] => {
            let colours = Colours::Tinted(Tinted { names, takes: Takes::new([a, b, c, d]) });
            Ok(Source { colours, squares: None, ..black })
        }
        _ => Err(Error::Conflict("only a drawing can have tints")),
    }
}

fn names(options: &Options) -> Result<Vec<String>> {
    let mut names: Vec<String> = Vec::new();
    for name in options.tints.iter().map(|name| tint_name(name)) {
        if name.is_empty() || name.contains(['=', ',']) || name.contains(char::is_whitespace) {
            return Err(Error::Input(format!(
                "{name:?} cannot be a tint; name one custom property or currentColor, and give its colour with {VAR}"
            )));
        }
        if !names.iter().any(|known| known == name) {
            names.push(name.into());
        }
    }
    if names.len() > MOST_TINTS {
        return Err(Error::OutOfRange(phrase!(
            "a texture can have at most three tints; give fewer in {TINT}"
        )));
    }
    if !names.is_empty() && options.encoding == Encoding::Data {
        return Err(Error::Conflict(phrase!(
            "a texture of data cannot have tints; leave out {TINT}"
        )));
    }
    Ok(names)
}

fn with_tints(options: &Options, names: &[String], colours: [[u8; 3]; MOST_TINTS]) -> Options {
    let mut options = options.clone();
    for (name, [r, g, b]) in names.iter().zip(colours) {
        let colour = format!("#{r:02x}{g:02x}{b:02x}");
        if name == CURRENT_COLOR {
            options.color = Some(colour);
        } else {
            options.variables.retain(|(given, _)| tint_name(given) != name);
            options.variables.push((name.clone(), colour));
        }
    }
    options
}
