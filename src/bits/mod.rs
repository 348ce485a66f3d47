//! Reading and writing bits.
//!
//! Inside, every stream is most significant bit first. A stream in the other order is the same
//! stream with each byte mirrored, and with each raw field mirrored back.

mod code;
mod io;
mod order;
pub(crate) mod raw;
mod reader;
mod writer;

pub use code::Code;
pub use io::{ByteSink, ByteSource};
pub use order::BitOrder;
pub use reader::BitReader;
pub(crate) use reader::Cursor;
pub(crate) use writer::Batch;
pub use writer::BitWriter;
