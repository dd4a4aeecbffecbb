//! Reading: from bytes to an XML document that is within the limits.
//!
//! [`links`] and [`fonts`] read what the document refers to, when a later stage asks. [`faults`]
//! words a warning about a place in it.

mod expansion;
pub(super) mod faults;
pub(super) mod fonts;
pub(super) mod links;
pub(super) mod xml;

pub(crate) use expansion::check_text as check_markup;
pub(super) use expansion::check_tree;
