//! The byte coder: codes a run of bytes as segments, each stored, constant, or under its own code.

mod byte_code;
mod decoder;
mod encoder;
pub(crate) mod histogram;
mod list;
mod pivot;
mod segment;
mod sieve;
mod split;
mod strays;
mod table;
pub(crate) mod varint;
mod weights;

pub(crate) use decoder::ByteDecoder;
pub(crate) use encoder::{ByteEncoder, ENCODE_SLACK};
pub use segment::Layout;
