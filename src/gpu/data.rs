//! The data picture: an array of RGBA32F texels that hold floats or packed integers.

use super::Picture;
use super::constants::{PAIR_BITS, PAIR_MAX, PAIR_ZERO, WORD_BIAS};
use super::sheet::PORTABLE_SIDE;
use crate::geometry::extent::Extent;

/// The index of a texel. Headers come first, so in a record 0 means none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Address(pub u32);

impl Address {
    /// Exact, since the limit on texels is 2^24.
    pub fn float(self) -> f32 {
        self.0 as f32
    }

    pub fn offset(self, texels: usize) -> Self {
        Self(self.0 + texels as u32)
    }

    pub fn channel(self) -> Channel {
        Channel::bits(self.0)
    }
}

/// The bytes of one channel of a texel, as the picture has them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Channel([u8; 4]);

pub(super) type Texel = [Channel; 4];

impl Channel {
    pub fn float(value: f32) -> Self {
        Self(value.to_le_bytes())
    }

    /// Up to 30 bits. Higher ones are dropped: only an atlas past its limit has them.
    pub fn bits(bits: u32) -> Self {
        Self((bits % (2 * WORD_BIAS) + WORD_BIAS).to_le_bytes())
    }

    /// Two numbers of 15 bits.
    pub fn pair([low, high]: [u16; 2]) -> Self {
        debug_assert!(u32::from(low.max(high)) <= PAIR_MAX);
        Self::bits(u32::from(low) | u32::from(high) << PAIR_BITS)
    }

    /// Two numbers as multiples of a [`signed_unit`].
    pub fn signed_pair(values: [f32; 2], unit: f32) -> Self {
        let steps = |value: f32| (value / unit).round().clamp(-PAIR_ZERO, PAIR_ZERO) + PAIR_ZERO;
        Self::pair(values.map(|value| steps(value) as u16))
    }
}

/// A colour as the number 0xrrggbb, which a float holds exactly.
pub(super) fn packed_colour([r, g, b]: [u8; 3]) -> f32 {
    u32::from_be_bytes([0, r, g, b]) as f32
}

/// The smallest step at which a [`Channel::signed_pair`] reaches all of the values.
pub(super) fn signed_unit(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().map(f32::abs).fold(f32::EPSILON, f32::max) / PAIR_ZERO
}

#[derive(Default)]
pub(super) struct Data {
    texels: Vec<Texel>,
}

impl Data {
    pub(super) fn len(&self) -> usize {
        self.texels.len()
    }

    /// Returns the address of the first.
    pub(super) fn extend(&mut self, texels: impl IntoIterator<Item = Texel>) -> Address {
        let first = Address(self.texels.len() as u32);
        self.texels.extend(texels);
        first
    }

    /// Makes room for texels that are set later.
    pub(super) fn reserve(&mut self, count: usize) -> Address {
        self.extend(std::iter::repeat_n(Texel::default(), count))
    }

    pub(super) fn texel(&mut self, address: Address) -> &mut Texel {
        &mut self.texels[address.0 as usize]
    }

    pub(super) fn floats(&self, address: Address) -> [f32; 4] {
        self.texels[address.0 as usize].map(|channel| f32::from_le_bytes(channel.0))
    }

    pub(super) fn set_floats(&mut self, first: Address, texels: &[[f32; 4]]) {
        for (i, texel) in texels.iter().enumerate() {
            *self.texel(first.offset(i)) = texel.map(Channel::float);
        }
    }

    /// The width is a power of two, so that an address is split with a shift. It is the least
    /// that keeps the picture about square, which wastes little on the last row.
    fn size(&self) -> Extent {
        let count = self.texels.len() as u32;
        let mut width = (count.isqrt() / 2).next_power_of_two();
        while count.div_ceil(width) > PORTABLE_SIDE.max(width) {
            width *= 2;
        }
        Extent([width, count.div_ceil(width)])
    }

    pub fn into_picture(self) -> Picture {
        let size = self.size();
        // The bytes stay where they are, since each step keeps their size and alignment.
        let channels = self.texels.into_flattened().into_iter().map(|channel| channel.0);
        let mut bytes = channels.collect::<Vec<[u8; 4]>>().into_flattened();
        bytes.resize(size.count() * size_of::<Texel>(), 0);
        bytes.shrink_to_fit();
        Picture { size: size.0, bytes }
    }
}

/// A channel's 32 bits take this many half floats, which hold whole numbers of up to 11 bits exactly.
/// `bindings.gdshaderinc` joins them again.
pub(super) const SPLIT_PARTS: u32 = 3;
const PART_BITS: u32 = half::f16::MANTISSA_DIGITS;

/// The data as RGBA16F. Each texel becomes three side by side, with the lowest bits in the first.
pub(super) fn split(data: &Picture) -> Picture {
    let mut bytes = Vec::with_capacity(data.bytes.len() / 2 * SPLIT_PARTS as usize);
    for texel in data.bytes.as_chunks::<4>().0.chunks(4) {
        for part in 0..SPLIT_PARTS {
            for &channel in texel {
                let bits = (u32::from_le_bytes(channel) >> (PART_BITS * part)) % (1 << PART_BITS);
                bytes.extend(half::f16::from_f32(bits as f32).to_le_bytes());
            }
        }
    }
    Picture { size: [SPLIT_PARTS * data.size[0], data.size[1]], bytes }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_bits_are_always_a_normal_float() {
        for bits in [0, 1, (1 << 29) - 1, 1 << 29, (1 << 30) - 1] {
            assert!(f32::from_le_bytes(Channel::bits(bits).0).is_normal());
            assert_eq!(u32::from_le_bytes(Channel::bits(bits).0) % (1 << 29), bits % (1 << 29));
        }
    }

    #[test]
    fn split_data_keeps_every_bit() {
        let words = [0, u32::MAX, 0x8000_07ff, 0x1234_5678];
        let halves =
            split(&Data { texels: vec![words.map(u32::to_le_bytes).map(Channel)] }.into_picture());
        let number = |i: usize| half::f16::from_le_bytes(halves.bytes.as_chunks().0[i]).to_f32();
        let joined =
            |i| number(i) as u32 | (number(4 + i) as u32) << 11 | (number(8 + i) as u32) << 22;
        assert_eq!((halves.size, [0, 1, 2, 3].map(joined)), ([3, 1], words));
    }

    #[test]
    fn the_picture_is_portable_whenever_it_can_be() {
        let size = |count| Data { texels: vec![Texel::default(); count] }.size();
        assert_eq!(size(1), Extent::square(1));
        assert_eq!(size(1000), Extent([16, 63]));
        assert_eq!(size(2048 * 2048), Extent::square(2048));
        assert_eq!(size(2048 * 2048 + 1), Extent([4096, 1025]));
    }
}
