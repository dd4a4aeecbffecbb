//! Bakes within limits on memory: that which lookups read, and that which a GPU holds.

use super::{Options, fbt};
use crate::fbt::thrift::Thrift;
use crate::geometry::extent::Extent;
use crate::guard::spelling::{MAX_BYTES, MAX_GPU_BYTES, OptionName};
use crate::picture::bitmap::Bitmap;
use crate::source::{Plan, Report, Source};
use crate::{AnyTexture, Error, Fbt, Result, Rgba, Texture};

/// In decibels: an error of about one level.
const UNSEEN_LOSS: f32 = 48.0;
/// Losses are measured in a picture of at most this many pixels across.
const MEASURED_SIDE: u32 = 512;

/// Bakes ever more coarsely until the texture fits.
pub(super) fn within_budget(
    source: &Source,
    mut plan: Plan,
    options: &Options,
    report: &Report,
) -> Result<Fbt> {
    let bake = |plan: Plan| fbt::bake(source, plan, report, &|share| options.tell(share));
    let mut fbt = bake(plan)?;
    if let Some(budget) = options.max_bytes.filter(|&budget| fbt.memory_bytes() > budget) {
        let (whole, mut smallest) = (picture(&fbt), usize::MAX);
        while fbt.memory_bytes() > budget {
            smallest = smallest.min(fbt.memory_bytes());
            let ratio = budget as f64 / fbt.memory_bytes() as f64;
            plan = source.coarser(plan, ratio).ok_or_else(|| too_small(budget, smallest))?;
            fbt = bake(plan)?;
        }
        warn_of_loss(squared_error(&whole, &fbt), MAX_BYTES, report);
    }
    let softer = std::iter::successors(source.softer(plan), |&plan| source.softer(plan));
    within_gpu_budget(fbt, softer.map(bake), options, report)
}

/// Of all the ways to give up curves and colours, takes the one that fits and loses least. `softer` has
/// the same texture with ever fewer samples.
pub(super) fn within_gpu_budget(
    baked: Fbt,
    softer: impl Iterator<Item = Result<Fbt>>,
    options: &Options,
    report: &Report,
) -> Result<Fbt> {
    let Some(budget) = options.max_gpu_bytes.filter(|&budget| gpu_bytes(&baked) > budget) else {
        return Ok(baked);
    };
    let whole = picture(&baked);
    let has_samples = !baked.paints.shades.is_empty();
    let mut best: Option<(f32, Fbt)> = None;
    let mut smallest = usize::MAX;
    for colours in [Ok(baked)].into_iter().chain(softer.take_while(|_| has_samples)) {
        let colours = colours?;
        // Softer colours only lose more.
        if best.as_ref().is_some_and(|best| squared_error(&whole, &colours) >= best.0) {
            break;
        }
        let (bytes, fbt) = least_thrifty(&colours, budget)?;
        smallest = smallest.min(bytes);
        if bytes > budget {
            continue;
        }
        let error = squared_error(&whole, &fbt);
        if best.as_ref().is_none_or(|best| error < best.0) {
            best = Some((error, fbt));
        }
    }
    let (error, fbt) = best.ok_or_else(|| too_small_for_gpu(budget, smallest))?;
    warn_of_loss(error, MAX_GPU_BYTES, report);
    Ok(fbt)
}

/// The bytes and the texture at the first step of thrift that fits, or else at the last.
fn least_thrifty(baked: &Fbt, budget: usize) -> Result<(usize, Fbt)> {
    let tried = |step: u32| thrifty(baked, Thrift(step)).map(|fbt| (gpu_bytes(&fbt), fbt));
    let mut steps = 0..Thrift::MOST.0;
    let mut found = tried(steps.end)?;
    // By bisection, since each step takes about as much as the last or less.
    while found.0 <= budget && !steps.is_empty() {
        let middle = steps.start.midpoint(steps.end - 1);
        match tried(middle)? {
            fitting if fitting.0 <= budget => (steps.end, found) = (middle, fitting),
            _ => steps.start = middle + 1,
        }
    }
    Ok(found)
}

fn thrifty(baked: &Fbt, thrift: Thrift) -> Result<Fbt> {
    let mut fbt = baked.clone();
    fbt.settings.thrift = thrift;
    if !thrift.simplifies() {
        return Ok(fbt);
    }
    fbt.map = baked.map.simplified(thrift.tolerance() * f64::from(baked.map.grid.longer())).into();
    fbt.indexed_with(|_, _| ())
}

pub(super) fn gpu_bytes(fbt: &Fbt) -> usize {
    crate::gpu::bytes_alone(&AnyTexture::Fbt(fbt.without_index())).unwrap_or(usize::MAX)
}

fn picture(fbt: &Fbt) -> Bitmap<Rgba> {
    let size = fbt.layout.extent(Extent(fbt.layout.size).longer().min(MEASURED_SIDE));
    Bitmap::from_fn(size, |at| fbt.sample_box(size.centre(at), size.pixel()))
}

/// The mean over the channels of all pixels.
fn squared_error(whole: &Bitmap<Rgba>, fbt: &Fbt) -> f32 {
    let residuals =
        picture(fbt).pixels.into_iter().zip(&whole.pixels).map(|(own, &whole)| own - whole);
    residuals.map(|residual| residual.dot(residual)).sum::<f32>() / (4 * whole.size.count()) as f32
}

fn warn_of_loss(squared_error: f32, option: OptionName, report: &Report) {
    let decibels = -10.0 * libm::log10f(squared_error);
    if decibels < UNSEEN_LOSS {
        report.warn(format!(
            "to fit in {option}, detail is given up: it scores {decibels:.0} dB against the whole bake"
        ));
    }
}

pub(super) fn too_small(budget: usize, smallest: usize) -> Error {
    Error::Input(format!(
        "no grid fits in {budget} bytes: the smallest takes {smallest}; raise {MAX_BYTES} or simplify the art"
    ))
}

pub(super) fn too_small_for_gpu(budget: usize, smallest: usize) -> Error {
    Error::Input(format!(
        "it cannot fit in {budget} bytes on a GPU: the least that it takes is {smallest}; raise {MAX_GPU_BYTES} or simplify the art"
    ))
}
