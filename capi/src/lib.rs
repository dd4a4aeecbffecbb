//! The C interface. `include/crisptex.h` documents it, and states what each pointer must be.
//!
//! Arguments are references and boxes wherever they can be, which have the layout of C's pointers
//! and are null as `None`. So only lists and text need `unsafe`.

// The npm package's small module exports no lookups, so that their code is left out.
#![cfg_attr(crisptex_slim, allow(dead_code))]

mod atlas;
#[cfg(feature = "bake")]
mod bake;
mod borrow;
mod buffer;
mod regions;
#[cfg(feature = "bake")]
mod sheet;
mod status;
mod texture;
