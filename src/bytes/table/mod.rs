//! The table layout: ordinary canonical code words, most significant bit first.
//!
//! A long segment is cut into equal parts with a bit stream each, so that a decoder's look-ups,
//! which wait for one another within a stream, overlap across streams.

mod decode;
mod encode;
mod streams;
mod triples;
mod two_ends;

pub(super) use decode::{decode, decode_room};
pub(super) use encode::{Words, encode, words};
pub(super) use streams::MAX_WORD_BITS;
pub(super) use triples::build_triples;
pub(super) use two_ends::{TWO_ENDS_LIMIT, Tables, decode_two_ends, encode_two_ends};
