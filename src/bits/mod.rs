//! Reading and writing bits.
//!
//! Inside, every stream is most significant bit first. A stream in the other order is the same
//! stream with each byte mirrored, and with each raw field mirrored back.

mod ahead;
mod code;
mod cursor;
mod io;
mod order;
pub(crate) mod raw;
mod reader;
mod stage;
mod writer;

pub use code::Code;
pub(crate) use cursor::{Cursor, STRIDE_BITS};
pub use io::{ByteSink, ByteSource};
pub use order::BitOrder;
pub use reader::BitReader;
pub(crate) use reader::WINDOW_BITS;
pub(crate) use stage::Stage;
pub use writer::BitWriter;
