//! The parts for a codec's inner loops: cursors on slices, and tables that reload in place.
//!
//! They do no I/O, and have the bit order in their types. Symbols are the numbers 0, 1, 2 and so
//! on. For streams, or for symbols of other types, there are [`BitReader`](crate::BitReader),
//! [`BitWriter`](crate::BitWriter) and [`CodeBook`](crate::CodeBook), which are built on these.
//!
//! | From | To | Through |
//! |---|---|---|
//! | Counts | Lengths | [`LengthBuilder`] |
//! | Lengths and symbols | Bits | [`EncodeTable`] and [`BitCursorMut`] |
//! | Lengths and bits | Values of your choice | [`DecodeTable`] and [`BitCursor`] |
//!
//! The manual's page on [code books](crate::manual::codebook) shows them together. A cursor is
//! fastest as a local variable of the function that loops: it then stays in registers.

pub use crate::bits::{BitCursor, BitCursorMut, LsbFirst, MsbFirst, Order};
pub use crate::code::decode_table::DecodeTable;
pub use crate::code::encode_table::EncodeTable;
pub use crate::code::length_builder::LengthBuilder;
