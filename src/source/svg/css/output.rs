//! The text that the style pass writes.

use resvg::usvg;
use rustc_hash::FxHashMap;

/// What is being written, over all the documents that go into it.
pub(super) struct Output<'a> {
    pub text: String,
    /// A first reading of the same text, which gives each element's box and transform.
    pub measured: Option<&'a usvg::Tree>,
    /// Whether such a reading is needed.
    pub wants_measuring: bool,
    /// Counts the ids that have been made up.
    pub made: u32,
    /// Each other file that is used, and what its ids start with.
    pub included: FxHashMap<String, String>,
}

impl Output<'_> {
    pub fn made_id(&mut self) -> String {
        self.made += 1;
        format!("crisptex-{}", self.made)
    }
}
