//! Frames: headers, checksums and the state machine, with no I/O.
//!
//! [`span::SpanEncoder`] writes blocks and [`parser::Parser`] finds them again. The slice API and the stream
//! adapters only move bytes to and from these two.

#[cfg(feature = "std")]
pub(crate) mod batch;
pub(crate) mod header;
#[cfg(feature = "rayon")]
pub(crate) mod parallel;
pub(crate) mod parser;
pub(crate) mod span;
