//! The byte coder: codes bytes as segments, each stored, constant, or under its own code.

pub(crate) mod choose;
mod code;
mod decoder;
mod encoder;
mod list;
mod pivot;
mod segment;
mod sieve;
mod table;
pub(crate) mod varint;

pub(crate) use decoder::ByteDecoder;
pub(crate) use encoder::{ByteEncoder, ENCODE_SLACK};
pub use segment::Layout;
