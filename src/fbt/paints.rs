//! What fills are painted with: flat colours and lattices of samples, at a point and over a box.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::members::{Member, Region, RegionNumber, inherited_colours};
use super::tints::{Blend, Tint};
use crate::geometry::Rect;
use crate::geometry::extent::Extent;
use crate::geometry::pair::MapPair;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::texture::mipmap::box_taps;
use crate::{Layout, Rgba};

/// Two lattices of one gradient differ by less than this at their seam. To take a true edge so faint
/// for a seam costs only its anti-aliasing on a GPU.
pub(crate) const SEAM_TOLERANCE: f32 = 8.0 * LEVEL;
/// A box narrower than this many samples takes one tap: rounding must not blur a 1:1 view.
const ONE_TAP_SPAN: f32 = 1.001;
/// A mean takes at most this many taps of a shade along each axis.
pub(super) const MOST_TAPS: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Paint {
    /// An index into the samples.
    Flat(u32),
    /// An index into the shades.
    Shaded(u32),
}

/// A lattice of samples, and where it lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shade {
    pub first_sample: u32,
    pub size: [u16; 2],
    /// Where the first sample lies, in texels.
    pub origin: [f32; 2],
    /// Samples a texel.
    pub density: [f32; 2],
}

/// Every index in them is in range: baking makes them so and loading checks them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Paints {
    pub shades: Arc<[Shade]>,
    pub samples: Arc<[Rgba8]>,
    pub tints: Vec<Tint>,
    /// One for each sample if there are tints, and else none.
    pub blends: Arc<[Blend]>,
    /// There are none if there are tints.
    pub regions: Arc<[Region]>,
    /// One for each sample if there are regions, and else none.
    pub members: Arc<[Member]>,
    /// Whether shades show each sample as a square, as pixel art wants.
    pub nearest: bool,
}

impl Shade {
    /// The indices of its samples, row by row.
    pub fn samples(&self) -> std::ops::Range<usize> {
        let first = self.first_sample as usize;
        first..first + self.extent().count()
    }

    pub fn extent(&self) -> Extent {
        Extent(self.size.map(u32::from))
    }

    /// A position in texels, in samples from the first.
    #[inline]
    fn to_samples(self, at: [f32; 2]) -> [f32; 2] {
        [0, 1].map_pair(|i| (at[i] - self.origin[i]) * self.density[i])
    }

    /// The samples on either side of a position along one axis, and how far it is between them.
    #[inline]
    pub(super) fn locate(&self, axis: usize, position: f32) -> (usize, usize, f32) {
        let last = u32::from(self.size[axis] - 1);
        let position = if position > 0.0 { position } else { 0.0 };
        let position = if position < last as f32 { position } else { last as f32 };
        let before = position as u32;
        (before as usize, (before + 1).min(last) as usize, position - before as f32)
    }

    /// `at` is in samples, each of which is read by its index.
    #[inline]
    fn interpolate(&self, at: [f32; 2], read: impl Fn(usize) -> Rgba) -> Rgba {
        let ((x0, x1, fx), (y0, y1, fy)) = (self.locate(0, at[0]), self.locate(1, at[1]));
        let sample = |x, y| read(self.first_sample as usize + y * usize::from(self.size[0]) + x);
        let row = |y| sample(x0, y).lerp(sample(x1, y), fx);
        row(y0).lerp(row(y1), fy)
    }

    /// Whether a box of `size` texels is so small that its centre's colour will do.
    #[inline]
    pub(super) fn takes_one_tap(&self, size: [f32; 2]) -> bool {
        size[0] * self.density[0] <= ONE_TAP_SPAN && size[1] * self.density[1] <= ONE_TAP_SPAN
    }
}

impl Paints {
    /// All that must be equal for two samples to be one.
    pub fn key(&self, sample: u32) -> ([Rgba8; 2], RegionNumber) {
        (self.planes(sample as usize), self.region_of(Paint::Flat(sample)))
    }

    /// Whether the samples are mixed from two planes.
    pub fn can_change(&self) -> bool {
        !self.tints.is_empty() || !self.regions.is_empty()
    }

    /// What a sample is mixed from. A fixed one is its first plane.
    pub fn planes(&self, sample: usize) -> [Rgba8; 2] {
        match (self.blends.get(sample), self.members.get(sample)) {
            (Some(blend), _) => [blend.base, blend.weights],
            (_, Some(member)) => [member.baked, member.response],
            _ => [self.samples[sample], Rgba8(0)],
        }
    }

    /// Makes the samples from the tints, or from the regions' colours.
    pub fn mix_samples(&mut self) {
        let colours = inherited_colours(&self.regions, |index| self.regions[index].colour);
        let of_members = self.members.iter().map(|member| member.mixed(&colours));
        let of_blends = self.blends.iter().map(|blend| blend.mixed(&self.tints));
        self.samples = of_members.chain(of_blends).collect();
    }

    /// The same, with no colour from a palette.
    pub fn as_baked(&self) -> Self {
        let mut paints = self.clone();
        if !self.members.is_empty() {
            paints.samples = self.members.iter().map(|member| member.baked).collect();
        }
        paints
    }

    pub fn region_of(&self, paint: Paint) -> RegionNumber {
        self.members.get(self.samples_of(paint).start).map_or(RegionNumber::NONE, |own| own.region)
    }

    /// How a paint follows its region at a position in texels.
    pub fn member_at(&self, paint: Paint, at: [f32; 2]) -> Member {
        let [baked, response] = [0, 1].map(|plane| self.plane_at(paint, plane, at).into());
        Member { region: self.region_of(paint), baked, response }
    }

    fn plane_at(&self, paint: Paint, plane: usize, at: [f32; 2]) -> Rgba {
        let read = |sample: usize| Rgba::from(self.planes(sample)[plane]);
        match paint {
            Paint::Flat(sample) => read(sample as usize),
            Paint::Shaded(shade) => {
                let shade = &self.shades[shade as usize];
                shade.interpolate(shade.to_samples(at), read)
            }
        }
    }

    /// The indices of a paint's samples.
    pub fn samples_of(&self, paint: Paint) -> std::ops::Range<usize> {
        match paint {
            Paint::Flat(sample) => sample as usize..sample as usize + 1,
            Paint::Shaded(shade) => self.shades[shade as usize].samples(),
        }
    }

    pub fn memory_bytes(&self) -> usize {
        let mixing = size_of_val(&*self.blends) + size_of_val(&*self.members);
        size_of_val(&*self.samples) + mixing + size_of_val(&*self.shades)
    }

    /// A paint's colour at a position in texels, never in linear light.
    pub fn stored_colour(&self, paint: Paint, at: [f32; 2]) -> Rgba {
        match paint {
            Paint::Flat(sample) => self.samples[sample as usize].into(),
            Paint::Shaded(shade) => self.shade_colour(&self.shades[shade as usize], at),
        }
    }

    /// The most that two paints differ by at a position in texels, whatever the tints or the palette.
    pub fn difference(&self, first: Paint, second: Paint, at: [f32; 2]) -> f32 {
        if self.region_of(first) != self.region_of(second) {
            return f32::INFINITY;
        }
        let gap =
            |plane| (self.plane_at(first, plane, at) - self.plane_at(second, plane, at)).peak();
        gap(0) + if self.can_change() { gap(1) } else { 0.0 }
    }

    /// A paint's mean over a rectangle of texels, in the layout's working space.
    pub fn mean(&self, paint: Paint, rect: Rect, layout: Layout) -> Rgba {
        let (at, size) = (rect.centre().into(), [rect.width() as f32, rect.height() as f32]);
        match paint {
            Paint::Shaded(shade) if !self.is_even_over(&self.shades[shade as usize], size) => {
                self.shade_mean(&self.shades[shade as usize], at, size, MOST_TAPS, layout)
            }
            _ => layout.in_working_space(self.stored_colour(paint, at)),
        }
    }

    /// Whether a shade's mean over a box of `size` texels is its colour at the centre.
    #[inline]
    pub(super) fn is_even_over(&self, shade: &Shade, size: [f32; 2]) -> bool {
        !self.nearest && shade.takes_one_tap(size)
    }

    /// The stored colour at a position in texels.
    #[inline]
    pub(super) fn shade_colour(&self, shade: &Shade, at: [f32; 2]) -> Rgba {
        let at = shade.to_samples(at);
        let at = if self.nearest { at.map_pair(|v| (v + 0.5).floor()) } else { at };
        shade.interpolate(at, |i| self.samples[i].into())
    }

    /// The mean over a box in texels, by at most `most_taps` along each axis.
    pub(super) fn shade_mean(
        &self,
        shade: &Shade,
        at: [f32; 2],
        size: [f32; 2],
        most_taps: u32,
        layout: Layout,
    ) -> Rgba {
        // Interpolating is the same as a box one sample wide over squares.
        let least = if self.nearest { 0.0 } else { 1.0 };
        let (centre, span) =
            (shade.to_samples(at), [0, 1].map_pair(|i| (size[i] * shade.density[i]).max(least)));
        // No lattice has use for more taps than samples.
        let taps = |i: usize| {
            box_taps(centre[i] + 0.5, span[i], most_taps.min(shade.size[i].into()).max(2))
        };
        let mut sum = Rgba::CLEAR;
        for (y, height) in taps(1) {
            for (x, width) in taps(0) {
                let at = [x - 0.5, y - 0.5];
                let stored = |i: usize| Rgba::from(self.samples[i]);
                let colour = match self.nearest {
                    true => shade.interpolate(at, |i| layout.in_working_space(stored(i))),
                    false => layout.in_working_space(shade.interpolate(at, stored)),
                };
                sum += colour * (width * height);
            }
        }
        sum
    }

    #[inline]
    pub(super) fn shade_sample(&self, shade: &Shade, x: usize, y: usize) -> Rgba {
        self.samples[shade.first_sample as usize + y * usize::from(shade.size[0]) + x].into()
    }
}

/// All that must be equal for two lattices to be one.
type LatticeKey<'a> = ([u16; 2], &'a [Rgba8], &'a [Blend], &'a [Member]);

/// Gathers some of another's paints, and shares the lattices that repeat.
pub(crate) struct PaintsBuilder<'a> {
    old: &'a Paints,
    shades: Vec<Shade>,
    /// The old index of each sample.
    samples: Vec<u32>,
    /// The first sample of each lattice.
    lattices: FxHashMap<LatticeKey<'a>, u32>,
}

impl<'a> PaintsBuilder<'a> {
    pub fn new(old: &'a Paints) -> Self {
        Self { old, shades: Vec::new(), samples: Vec::new(), lattices: FxHashMap::default() }
    }

    pub fn copy_sample(&mut self, sample: u32) -> u32 {
        self.samples.push(sample);
        self.samples.len() as u32 - 1
    }

    /// A lattice of one sample is flat.
    pub fn copy_shade(&mut self, shade: u32) -> Paint {
        let mut shade = self.old.shades[shade as usize];
        if shade.size == [1, 1] {
            return Paint::Flat(self.copy_sample(shade.first_sample));
        }
        let own = shade.samples();
        let blends = self.old.blends.get(own.clone()).unwrap_or_default();
        let members = self.old.members.get(own.clone()).unwrap_or_default();
        let key = (shade.size, &self.old.samples[own.clone()], blends, members);
        let lattice = self.lattices.entry(key);
        shade.first_sample = *lattice.or_insert_with(|| {
            self.samples.extend(own.start as u32..own.end as u32);
            (self.samples.len() - own.len()) as u32
        });
        for axis in (0..2).filter(|&axis| shade.size[axis] == 1) {
            (shade.origin[axis], shade.density[axis]) = (0.0, 0.0);
        }
        self.shades.push(shade);
        Paint::Shaded(self.shades.len() as u32 - 1)
    }

    pub fn finish(self) -> Paints {
        let old = self.samples.iter().map(|&sample| sample as usize);
        Paints {
            shades: self.shades.into(),
            samples: old.clone().map(|i| self.old.samples[i]).collect(),
            members: old.clone().filter_map(|i| self.old.members.get(i).copied()).collect(),
            blends: old.filter_map(|i| self.old.blends.get(i).copied()).collect(),
            ..self.old.clone()
        }
    }
}
