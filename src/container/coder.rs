//! The binary arithmetic coder of format version 4. `formats/fbt.md` specifies it.
//!
//! Each way of coding is written once for both directions: an encoder writes the value that it is
//! given and returns it, and a decoder ignores that and returns what it reads.

use crate::guard::error::require;
use crate::{Error, Result};

const CHANCE_BITS: u32 = 15;
const CERTAIN: u16 = 1 << CHANCE_BITS;
/// A model learns fast at first, and ever more slowly until it has seen this many bits.
const MOST_SEEN: u16 = 62;
/// The bits in a number, less its leading one.
const MOST_LENGTH: usize = 32;

/// How likely a bit is to be 1, going by those that were coded with this model before.
#[derive(Clone, Copy)]
pub(crate) struct Bit {
    chance: u16,
    seen: u16,
}

impl Default for Bit {
    fn default() -> Self {
        Self { chance: CERTAIN / 2, seen: 0 }
    }
}

impl Bit {
    /// The chance never reaches 0 or [`CERTAIN`].
    #[inline]
    fn learn(&mut self, bit: bool) {
        let shift = (self.seen + 2).ilog2();
        let (up, down) = ((CERTAIN - self.chance) >> shift, self.chance >> shift);
        self.chance = if bit { self.chance + up } else { self.chance - down };
        self.seen += u16::from(self.seen < MOST_SEEN);
    }
}

/// The models of a whole number and of its sign.
#[derive(Clone, Default)]
pub(crate) struct Number {
    is_longer: [Bit; MOST_LENGTH],
    top: [Bit; MOST_LENGTH],
    is_negative: Bit,
}

/// The code lies between two bounds, whose leading bytes are written as soon as they agree.
pub(crate) struct Coder<'a> {
    low: u32,
    high: u32,
    stream: Stream<'a>,
}

enum Stream<'a> {
    Writing(Vec<u8>),
    Reading { code: u32, bytes: &'a [u8], taken: usize },
}

impl<'a> Coder<'a> {
    pub fn encoder() -> Self {
        Self { low: 0, high: u32::MAX, stream: Stream::Writing(Vec::new()) }
    }

    pub fn decoder(bytes: &'a [u8]) -> Self {
        let code = u32::from_be_bytes(bytes.first_chunk().copied().unwrap_or_default());
        Self { low: 0, high: u32::MAX, stream: Stream::Reading { code, bytes, taken: 4 } }
    }

    /// What an encoder has written.
    pub fn into_bytes(self) -> Vec<u8> {
        let Stream::Writing(mut bytes) = self.stream else { return Vec::new() };
        bytes.extend(self.low.to_be_bytes());
        bytes
    }

    /// A decoder reads zeros past its end. Every loop over a count that it has read asks this.
    pub fn check(&self) -> Result<()> {
        match self.stream {
            Stream::Reading { bytes, taken, .. } if taken > bytes.len() => {
                Err(Error::Corrupt("it is cut short"))
            }
            _ => Ok(()),
        }
    }

    /// That a decoder has read all its bytes, and no more.
    pub fn check_end(&self) -> Result<()> {
        let is_at_end =
            matches!(self.stream, Stream::Reading { bytes, taken, .. } if taken == bytes.len());
        require(is_at_end, "its arrays do not fill it")
    }

    #[inline]
    fn code(&mut self, chance: u16, mut bit: bool) -> bool {
        let width = u64::from(self.high - self.low);
        let middle = self.low + ((width * u64::from(chance)) >> CHANCE_BITS) as u32;
        if let Stream::Reading { code, .. } = self.stream {
            bit = code <= middle;
        }
        (self.low, self.high) = if bit { (self.low, middle) } else { (middle + 1, self.high) };
        while (self.low ^ self.high) >> 24 == 0 {
            self.shift_byte();
        }
        bit
    }

    /// Kept out of line, so that `code` is small enough to go inline.
    #[inline(never)]
    fn shift_byte(&mut self) {
        match &mut self.stream {
            Stream::Writing(bytes) => bytes.push((self.low >> 24) as u8),
            Stream::Reading { code, bytes, taken } => {
                *code = *code << 8 | u32::from(bytes.get(*taken).copied().unwrap_or(0));
                *taken += 1;
            }
        }
        (self.low, self.high) = (self.low << 8, self.high << 8 | 0xff);
    }

    #[inline]
    pub fn bit(&mut self, model: &mut Bit, bit: bool) -> bool {
        let bit = self.code(model.chance, bit);
        model.learn(bit);
        bit
    }

    /// The low `count` bits of a value, highest first, each as likely to be 1 as 0.
    pub fn raw(&mut self, count: u32, value: u32) -> u32 {
        let bit =
            |sum: u32, i: u32| sum << 1 | u32::from(self.code(CERTAIN / 2, value >> i & 1 == 1));
        (0..count).rev().fold(0, bit)
    }

    pub fn float(&mut self, value: f32) -> f32 {
        f32::from_bits(self.raw(u32::BITS, value.to_bits()))
    }

    /// One more than the value is coded: the count of bits after its leading one in unary, and then
    /// those bits. It must be below `u32::MAX`.
    #[inline]
    pub fn number(&mut self, model: &mut Number, value: u32) -> u32 {
        let value = value.saturating_add(1);
        let mut length = 0;
        while length < MOST_LENGTH as u32 - 1
            && self.bit(&mut model.is_longer[length as usize], length < value.ilog2())
        {
            length += 1;
        }
        let Some(rest) = length.checked_sub(1) else { return 0 };
        let top = self.bit(&mut model.top[length as usize], value >> rest & 1 == 1);
        ((2 | u32::from(top)) << rest | self.raw(rest, value)) - 1
    }

    /// Its magnitude, and then its sign unless it is zero.
    #[inline]
    pub fn signed(&mut self, model: &mut Number, value: i32) -> i32 {
        let magnitude = self.number(model, value.unsigned_abs()) as i32;
        let is_negative = magnitude != 0 && self.bit(&mut model.is_negative, value < 0);
        if is_negative { magnitude.wrapping_neg() } else { magnitude }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_size_come_back() {
        let values: Vec<i32> = (0..31).flat_map(|i| [1 << i, (1 << i) - 1, -(1 << i)]).collect();
        let code = |coder: &mut Coder, values: &[i32]| {
            let mut model = Number::default();
            Vec::from_iter(values.iter().map(|&value| coder.signed(&mut model, value)))
        };
        let mut encoder = Coder::encoder();
        code(&mut encoder, &values);
        let bytes = encoder.into_bytes();
        let mut decoder = Coder::decoder(&bytes);
        assert_eq!(code(&mut decoder, &vec![0; values.len()]), values);
        assert!(decoder.check_end().is_ok());
    }

    #[test]
    fn skewed_bits_take_about_their_entropy() {
        let (mut encoder, mut model) = (Coder::encoder(), Bit::default());
        (0..8000).for_each(|i| _ = encoder.bit(&mut model, i % 16 == 0));
        // One in sixteen has 0.337 bits of entropy.
        assert!((330..360).contains(&encoder.into_bytes().len()));
    }
}
