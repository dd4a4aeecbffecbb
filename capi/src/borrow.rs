//! From the caller's pointers to Rust's references.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

use crate::status::{Failure, Outcome};

/// Where a result goes. C need not have initialised it.
pub type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

pub fn given<T>(pointer: Option<T>) -> Outcome<T> {
    pointer.ok_or_else(|| Failure::argument("a pointer is null"))
}

/// The start of a list that the caller owns. Only C can make one, and the header has it promise that
/// the list is as long as the count beside it, and stays unchanged for the call.
#[repr(transparent)]
pub struct List<T>(*const T);

impl<T> List<T> {
    /// # Safety
    /// `count` must be the one that the caller gave with it.
    pub unsafe fn of(&self, count: usize) -> Outcome<&[T]> {
        if count == 0 {
            return Ok(&[]);
        }
        given((!self.0.is_null()).then_some(()))?;
        // SAFETY: it is not null, and the caller vouches for the rest.
        Ok(unsafe { std::slice::from_raw_parts(self.0, count) })
    }
}

/// Text that the caller owns. Only C can make one, and the header has it promise the zero at its end.
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    pub fn read(&self) -> Outcome<&str> {
        given((!self.0.is_null()).then_some(()))?;
        // SAFETY: it is not null, and the caller vouches for the rest.
        let text = unsafe { CStr::from_ptr(self.0) };
        text.to_str().map_err(|_| Failure::argument("text is not UTF-8"))
    }
}
