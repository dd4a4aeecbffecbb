//! Reads art so that some of its colours can be changed after the bake.

use std::sync::Arc;

use super::{Input, Options, load};
use crate::fbt::tints::{CURRENT_COLOR, MOST_TINTS, tint_name};
use crate::guard::spelling::{REGIONS, TINT, TINT_MASK, VAR, phrase};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::css_hex;
use crate::source::image::{AlphaForm, Decoding};
use crate::source::mask::Masked;
use crate::source::takes::Takes;
use crate::source::tints::TRIED;
use crate::source::{Change, Colours, Report, SceneTake, Source, Take, image};
use crate::{Encoding, Error, Result};

/// The tint of a mask that is given no name.
const TEAM: &str = "team";

/// Refuses the ways of changing colours that do not go together.
pub(super) fn check(options: &Options) -> Result<()> {
    let has_tints = !options.tints.is_empty() || options.tint_mask.is_some();
    if options.regions && has_tints {
        return Err(Error::Conflict(phrase!(
            "a texture has either regions or tints; leave out {REGIONS}, or give an id to what was to be tinted"
        )));
    }
    if options.regions && options.encoding == Encoding::Data {
        return Err(Error::Conflict(phrase!(
            "a texture of data cannot have regions; leave out {REGIONS}"
        )));
    }
    Ok(())
}

/// What the options' mask, if they have one, makes of an image.
pub(super) fn masked(
    pixels: &Bitmap,
    options: &Options,
    report: &Report,
) -> Result<Option<Masked>> {
    let Some(file) = &options.tint_mask else { return Ok(None) };
    let named = if options.tints.is_empty() { vec![TEAM.into()] } else { options.tints.clone() };
    let names = names(&Options { tints: named, ..options.clone() })?;
    report.depend_on(file);
    let decoding = Decoding { encoding: Encoding::Srgb, alpha: AlphaForm::default() };
    let mask = Input::open(file).and_then(|mask| image::decode(&mask.bytes, decoding, report));
    let mask = mask.map_err(|cause| cause.in_file(file))?;
    if mask.size != pixels.size {
        let [[width, height], [own_width, own_height]] = [pixels.size.0, mask.size.0];
        let cause = Error::Input(format!(
            "it has {own_width}x{own_height} pixels and the image {width}x{height}; give {TINT_MASK} one of the image's size"
        ));
        return Err(cause.in_file(file));
    }
    for (channel, name) in names.iter().enumerate() {
        if mask.pixels.iter().all(|pixel| pixel.0.to_le_bytes()[channel] == 0) {
            let colour = ["white or red", "green", "blue"][channel];
            report.warn(format!(
                "the mask leaves nothing for the tint {name}; paint its part {colour}"
            ));
        }
    }
    Ok(Some(Masked::new(pixels, &mask, &names)))
}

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
            let as_drawn = |scene: _| SceneTake { scene: Arc::new(scene), take: Take::AsDrawn };
            let colours =
                Colours::Live(Takes::new([a, b, c, d].map(as_drawn)), Change::Tints(names));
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
    for (name, colour) in names.iter().zip(colours.map(css_hex)) {
        if name == CURRENT_COLOR {
            options.color = Some(colour);
        } else {
            options.variables.retain(|(given, _)| tint_name(given) != name);
            options.variables.push((name.clone(), colour));
        }
    }
    options
}
