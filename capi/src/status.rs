//! Turns errors and panics into a code and a message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use library::{Error, Spelling};

#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Status {
    Ok,
    BadArgument,
    NotATexture,
    Damaged,
    Newer,
    Limit,
    BadInput,
    Internal,
}

pub struct Failure {
    pub status: Status,
    pub message: String,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn argument(message: impl Into<String>) -> Self {
        Self { status: Status::BadArgument, message: message.into() }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::NotATexture => Status::NotATexture,
            Error::Corrupt(_) => Status::Damaged,
            Error::NewerVersion { .. } => Status::Newer,
            Error::Limit { .. } => Status::Limit,
            _ => Status::BadInput,
        };
        Self { status, message: error.to_string() }
    }
}

/// WebAssembly is called only by the npm package.
const SPELLING: Spelling =
    if cfg!(target_family = "wasm") { Spelling::JavaScript } else { Spelling::C };

/// Text for C, which would stop at a zero inside it.
pub fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Runs the body of a function of the interface. No panic gets past it.
pub fn guarded(body: impl FnOnce() -> Outcome) -> Status {
    SPELLING.adopt();
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|_| {
        let message = "an internal fault stopped the work; please report it with this file".into();
        Err(Failure { status: Status::Internal, message })
    });
    let Err(Failure { status, message }) = outcome else { return Status::Ok };
    // A thread that is ending has nowhere left to keep it.
    _ = MESSAGE.try_with(|kept| kept.replace(c_text(&message)));
    status
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
