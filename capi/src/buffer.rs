//! Bytes that the library owns.

use crate::borrow::{Out, given};
use crate::status::{Failure, Outcome, Status, guarded};

/// Eight bytes, aligned for any struct of the interface.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
struct Word([u8; 8]);

pub struct Buffer {
    /// They hold at least one zero after the bytes.
    words: Vec<Word>,
    size: usize,
}

impl Buffer {
    fn zeroed(size: usize) -> Outcome<Box<Self>> {
        let count = size / size_of::<Word>() + 1;
        let mut words = Vec::new();
        words.try_reserve_exact(count).map_err(|_| Failure {
            status: Status::Limit,
            message: format!("there is no memory for {size} bytes"),
        })?;
        words.resize(count, Word::default());
        Ok(Box::new(Self { words, size }))
    }

    pub fn of(bytes: impl AsRef<[u8]>) -> Outcome<Box<Self>> {
        let mut buffer = Self::zeroed(bytes.as_ref().len())?;
        for (word, chunk) in buffer.words.iter_mut().zip(bytes.as_ref().chunks(size_of::<Word>())) {
            word.0[..chunk.len()].copy_from_slice(chunk);
        }
        Ok(buffer)
    }

    /// A line for each.
    pub fn of_warnings(warnings: &[String]) -> Outcome<Box<Self>> {
        let line = |warning: &String| warning.replace(['\n', '\0'], " ") + "\n";
        Self::of(warnings.iter().map(line).collect::<String>())
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_buffer_new(size: usize, out: Out<Box<Buffer>>) -> Status {
    guarded(|| {
        given(out)?.write(Buffer::zeroed(size)?);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_buffer_data(buffer: Option<&mut Buffer>) -> *mut u8 {
    buffer.map_or(std::ptr::null_mut(), |buffer| buffer.words.as_mut_ptr().cast())
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_buffer_size(buffer: Option<&Buffer>) -> usize {
    buffer.map_or(0, |buffer| buffer.size)
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_buffer_free(_: Option<Box<Buffer>>) {}
