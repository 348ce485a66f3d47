//! The table layout: ordinary canonical code words, most significant bit first.
//!
//! A long segment is cut into equal parts with a bit stream each, so that a decoder's look-ups,
//! which wait for one another within a stream, overlap across streams.

mod decode;
mod encode;
mod streams;
mod triples;

pub(super) use decode::TableDecoder;
pub(super) use encode::encode;
pub(super) use streams::MAX_LEN;
