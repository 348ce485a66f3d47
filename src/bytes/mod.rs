//! The byte coder: codes bytes as segments, each stored, constant, or under its own code; or under
//! a book that both sides hold.

mod book;
pub(crate) mod choose;
mod code;
mod decoder;
mod encoder;
mod list;
mod pivot;
mod segment;
mod stored_code;
mod table;
mod values;
pub(crate) mod varint;

pub(crate) use book::{BookDecoder, BookEncoder, BookLengths};
pub(crate) use code::MAX_BYTE_CODE_LEN;
pub(crate) use decoder::ByteDecoder;
pub(crate) use encoder::{ByteEncoder, ENCODE_SLACK};
pub use segment::Layout;
