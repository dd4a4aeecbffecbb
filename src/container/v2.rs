//! The payloads of format version 2: nine compressed streams, each of values that are alike.

use super::{layout_from, layout_numbers, mip_size_from};
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::{Error, Layout, MipMap, Result};

/// The streams that formats name. The four that follow them hold the channels of bitmaps.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Main,
    Cells,
    Lists,
    Heights,
    Points,
}

const FIRST_PLANE: usize = 5;
const STREAMS: usize = FIRST_PLANE + 4;
const CUT_SHORT: Error = Error::Corrupt("a stream is cut short");

#[derive(Default)]
pub(crate) struct Writer([Vec<u8>; STREAMS]);

/// Seven bits to a byte, lowest first. The top bit says that more follow.
fn push_number(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

fn take_number(bytes: &mut &[u8]) -> Result<u64> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let byte = *bytes.split_off_first().ok_or(CUT_SHORT)?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Error::Corrupt("a number is too long"))
}

/// What a channel of a bitmap's texel `i` is expected to be, from those left of it and above it.
#[inline]
fn predicted(channel: impl Fn(usize) -> u8, i: usize, x: usize, width: usize) -> u8 {
    match (x > 0, i >= width) {
        (false, false) => 0,
        (true, false) => channel(i - 1),
        (false, true) => channel(i - width),
        (true, true) => {
            channel(i - 1).wrapping_add(channel(i - width)).wrapping_sub(channel(i - width - 1))
        }
    }
}

impl Writer {
    pub fn bytes(&mut self, stream: Stream, bytes: &[u8]) {
        self.0[stream as usize].extend(bytes);
    }

    pub fn number(&mut self, stream: Stream, value: u64) {
        push_number(&mut self.0[stream as usize], value);
    }

    pub fn words(&mut self, values: impl IntoIterator<Item = u32>) {
        values.into_iter().for_each(|value| self.number(Stream::Main, value.into()));
    }

    pub fn count(&mut self, count: usize) {
        self.number(Stream::Main, count as u64);
    }

    pub fn floats(&mut self, stream: Stream, values: impl IntoIterator<Item = f32>) {
        self.0[stream as usize].extend(values.into_iter().flat_map(f32::to_le_bytes));
    }

    /// Rows of `width` colours, as how each differs from its prediction. Red and blue mostly
    /// differ as green does, so that is taken from them.
    pub fn colours(&mut self, colours: &[Rgba8], width: usize) {
        for (i, x) in (0..colours.len()).zip((0..width).cycle()) {
            let [r, g, b, a] = [0, 1, 2, 3].map(|c| {
                let channel = |i: usize| colours[i].0.to_le_bytes()[c];
                channel(i).wrapping_sub(predicted(channel, i, x, width))
            });
            let planes = self.0[FIRST_PLANE..].iter_mut();
            planes
                .zip([r.wrapping_sub(g), g, b.wrapping_sub(g), a])
                .for_each(|(plane, miss)| plane.push(miss));
        }
    }

    /// A layout, and the size of the finest mip level.
    pub fn layout(&mut self, mips: &MipMap) {
        self.words(layout_numbers(mips.layout).into_iter().chain(mips.size()));
    }

    pub fn finest_level(&mut self, mips: &MipMap) {
        self.colours(&mips.levels[0].pixels, mips.size()[0] as usize);
    }

    pub fn chain(&mut self, mips: &MipMap) {
        self.layout(mips);
        self.finest_level(mips);
    }

    pub fn finish(self) -> Vec<u8> {
        /// Past this many bytes, the usual effort would take seconds to save a few per cent.
        const LONG: usize = 1 << 20;
        let mut payload = Vec::new();
        for stream in &self.0 {
            let effort = if stream.len() > LONG { 2 } else { 6 };
            let packed =
                (!stream.is_empty()).then(|| miniz_oxide::deflate::compress_to_vec(stream, effort));
            let stored =
                packed.as_ref().filter(|packed| packed.len() < stream.len()).unwrap_or(stream);
            push_number(&mut payload, stream.len() as u64);
            push_number(&mut payload, stored.len() as u64);
            payload.extend(stored);
        }
        payload
    }
}

pub(crate) struct Reader<'a> {
    streams: [&'a [u8]; STREAMS],
    /// The memory that arrays may still take.
    room: u64,
}

/// Expands a payload, and has `read` use all of it.
pub(crate) fn decode<T>(
    mut payload: &[u8],
    read: impl FnOnce(&mut Reader) -> Result<T>,
) -> Result<T> {
    let (mut expanded, mut total): ([Vec<u8>; STREAMS], u64) = Default::default();
    for stream in &mut expanded {
        let (length, stored) = (take_number(&mut payload)?, take_number(&mut payload)?);
        total += length;
        limits::EXPANDED_BYTES.check(total)?;
        let stored = usize::try_from(stored)
            .ok()
            .and_then(|count| payload.split_off(..count))
            .ok_or(CUT_SHORT)?;
        *stream = match stored.len() as u64 == length {
            true => stored.to_vec(),
            false => miniz_oxide::inflate::decompress_to_vec_with_limit(stored, length as usize)
                .map_err(|_| Error::Corrupt("a stream cannot be expanded"))?,
        };
        require(stream.len() as u64 == length, "a stream has the wrong length")?;
    }
    let mut reader = Reader {
        streams: expanded.each_ref().map(|stream| &stream[..]),
        room: limits::EXPANDED_BYTES.most,
    };
    let value = read(&mut reader)?;
    require(
        payload.is_empty() && reader.streams.iter().all(|rest| rest.is_empty()),
        "its arrays do not fill it",
    )?;
    Ok(value)
}

impl<'a> Reader<'a> {
    pub fn bytes(&mut self, stream: Stream, count: usize) -> Result<&'a [u8]> {
        self.streams[stream as usize].split_off(..count).ok_or(CUT_SHORT)
    }

    pub fn number(&mut self, stream: Stream) -> Result<u64> {
        take_number(&mut self.streams[stream as usize])
    }

    /// 0, -1, 1, -2 and so on are the numbers 0, 1, 2, 3.
    pub fn signed(&mut self, stream: Stream) -> Result<i64> {
        self.number(stream).map(|value| (value >> 1) as i64 ^ -((value & 1) as i64))
    }

    pub fn word(&mut self, stream: Stream) -> Result<u32> {
        u32::try_from(self.number(stream)?).map_err(|_| Error::Corrupt("a number is too large"))
    }

    pub fn words<const N: usize>(&mut self) -> Result<[u32; N]> {
        let mut words = [0; N];
        for word in &mut words {
            *word = self.word(Stream::Main)?;
        }
        Ok(words)
    }

    pub fn floats<const N: usize>(&mut self, stream: Stream) -> Result<[f32; N]> {
        let bytes = self.bytes(stream, 4 * N)?.as_chunks().0;
        Ok(std::array::from_fn(|i| f32::from_le_bytes(bytes[i])))
    }

    /// Counts `count` values against the memory that a file may take.
    pub fn claim<T>(&mut self, count: usize) -> Result<()> {
        let rest = self.room.checked_sub((count as u64).saturating_mul(size_of::<T>() as u64));
        self.room = rest.ok_or(limits::EXPANDED_BYTES.error())?;
        Ok(())
    }

    /// A count, and then that many items. Each takes at least a byte, so a false count soon fails.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.word(Stream::Main)? as usize;
        self.claim::<T>(count)?;
        (0..count).map(|_| item(self)).collect()
    }

    pub fn bitmap(&mut self, size: Extent) -> Result<Bitmap> {
        let (count, width) = (size.count(), size.width() as usize);
        self.claim::<Rgba8>(count)?;
        let mut planes = [&[][..]; 4];
        for (plane, stream) in planes.iter_mut().zip(&mut self.streams[FIRST_PLANE..]) {
            *plane = stream.split_off(..count).ok_or(CUT_SHORT)?;
        }
        let mut pixels: Vec<Rgba8> = Vec::with_capacity(count);
        for (i, x) in (0..count).zip((0..width).cycle()) {
            let [r, g, b, a] = [planes[0][i], planes[1][i], planes[2][i], planes[3][i]];
            let misses = [r.wrapping_add(g), g, b.wrapping_add(g), a];
            let expected = |c: usize| predicted(|i| pixels[i].0.to_le_bytes()[c], i, x, width);
            pixels.push(Rgba8(u32::from_le_bytes(std::array::from_fn(|c| {
                expected(c).wrapping_add(misses[c])
            }))));
        }
        Ok(Bitmap { size, pixels })
    }

    /// A layout, and the size of the finest mip level.
    pub fn layout(&mut self) -> Result<(Layout, Extent)> {
        Ok((layout_from(self.words()?)?, mip_size_from(self.words()?)?))
    }

    pub fn chain(&mut self) -> Result<MipMap> {
        let (layout, size) = self.layout()?;
        Ok(MipMap::new(layout, self.bitmap(size)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_payload_that_claims_to_expand_past_the_limit_is_refused_unread() {
        let mut payload = Vec::new();
        push_number(&mut payload, limits::EXPANDED_BYTES.most + 1);
        payload.extend([1, 0]);
        assert!(matches!(decode(&payload, |_| Ok(())), Err(Error::Limit { .. })));
    }

    #[test]
    fn a_stream_may_not_expand_past_its_own_length() {
        let mut writer = Writer::default();
        writer.bytes(Stream::Main, &[0; 100]);
        let mut payload = writer.finish();
        assert!(decode(&payload, |reader| reader.bytes(Stream::Main, 100).map(drop)).is_ok());
        payload[0] = 99;
        assert!(decode(&payload, |reader| reader.bytes(Stream::Main, 99).map(drop)).is_err());
    }
}
