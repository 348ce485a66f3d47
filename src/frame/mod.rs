//! Frames: headers, checksums and the state machine, with no I/O.
//!
//! [`SpanEncoder`] writes blocks and [`Parser`] finds them again. The slice API and the stream
//! adapters only move bytes to and from these two.

mod header;
mod parser;
mod span;

pub(crate) use header::{EndMark, MAGIC};
pub(crate) use parser::{Next, Parser};
pub(crate) use span::{Full, Output, SpanEncoder, grown, max_frame_len};
