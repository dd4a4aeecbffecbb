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

/// One way to take less on a GPU.
struct Candidate {
    fbt: Fbt,
    bytes: usize,
    squared_error: f32,
}

/// Gives up curves or colours, at each step whichever loses less for what it saves. `softer` has the
/// same texture with ever fewer samples.
pub(super) fn within_gpu_budget(
    mut baked: Fbt,
    softer: impl Iterator<Item = Result<Fbt>>,
    options: &Options,
    report: &Report,
) -> Result<Fbt> {
    let Some(budget) = options.max_gpu_bytes else { return Ok(baked) };
    let whole = picture(&baked);
    let candidate = |baked: &Fbt, thrift: Thrift| -> Result<Candidate> {
        let fbt = thrifty(baked, thrift)?;
        Ok(Candidate { bytes: gpu_bytes(&fbt), squared_error: squared_error(&whole, &fbt), fbt })
    };
    let has_samples = !baked.paints.shades.is_empty();
    let mut softer = softer.take_while(|_| has_samples).peekable();
    let mut best = candidate(&baked, Thrift::default())?;
    while best.bytes > budget {
        let thrift = best.fbt.settings.thrift;
        let curves = thrift.next().map(|next| candidate(&baked, next)).transpose()?;
        let colours = match softer.peek() {
            Some(Ok(next)) => Some(candidate(next, thrift)?),
            _ => None,
        };
        best = match (curves, colours) {
            (Some(curves), Some(colours)) if best.price_of(&curves) <= best.price_of(&colours) => {
                curves
            }
            (_, Some(colours)) => {
                baked = softer.next().unwrap_or(Ok(baked))?;
                colours
            }
            (Some(curves), None) => curves,
            (None, None) => return Err(too_small_for_gpu(budget, best.bytes)),
        };
    }
    warn_of_loss(best.squared_error, MAX_GPU_BYTES, report);
    Ok(best.fbt)
}

impl Candidate {
    /// The error that going on to another adds, for each byte that it saves.
    fn price_of(&self, next: &Self) -> f32 {
        (next.squared_error - self.squared_error).max(0.0)
            / self.bytes.saturating_sub(next.bytes).max(1) as f32
    }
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
