//! Prefix codes.
//!
//! `lengths`, `canonical` and `table` work on symbol indices, and serve the block coder too.
//! The rest is [`CodeBook`], which puts a user's symbols on top of them.

mod book;
mod builder;
mod byte_codes;
pub(crate) mod canonical;
mod decode;
mod encode;
pub(crate) mod lengths;
mod listing;
mod message;
mod portable;
mod runs;
mod saved;
mod stats;
pub(crate) mod table;

pub use book::CodeBook;
pub use builder::CodeBookBuilder;
pub use decode::DecodeIter;
pub use listing::Listing;
pub use portable::{LoadSymbol, SaveSymbol};
pub use stats::Stats;
