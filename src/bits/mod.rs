//! Reading and writing bits.
//!
//! The two cursors work on slices, and hold all the arithmetic. [`BitReader`] and [`BitWriter`] add
//! a buffer and I/O. Their buffers are always most significant bit first, so that one table serves
//! a book in both orders: a stream in the other order has each byte mirrored on its way through.

mod buffer;
mod code;
mod cursor;
mod cursor_mut;
mod io;
mod order;
mod reader;
mod seek;
mod writer;

pub use code::Code;
pub use cursor::BitCursor;
pub(crate) use cursor::{load, window};
pub use cursor_mut::BitCursorMut;
pub use io::{ByteSink, ByteSource};
pub use order::{BitOrder, LsbFirst, MsbFirst, Order};
pub use reader::BitReader;
pub use writer::BitWriter;

/// The bits that a cursor holds after a refill, and has room for after a flush: a machine word,
/// less the byte that may be partly used.
pub(crate) const WORD_BITS: u32 = 56;

/// Where a cursor stands, apart from its slice: what a loop keeps in registers.
///
/// The narrow field lies between the others, so that the compiler does not load those as one vector.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
struct BitState {
    /// The bits held, with the first at the end where the [`BitOrder`] starts.
    bits: u64,
    /// How many they are: under 64.
    count: u32,
    /// The next byte to load or store.
    next: usize,
}

impl BitState {
    /// Copies field by field. A plain copy from memory uses wide loads, which stall on fields that
    /// were just stored: that would be a quarter of a short string's time.
    #[inline(always)]
    fn set(&mut self, other: &Self) {
        self.bits = other.bits;
        self.count = other.count;
        self.next = other.next;
    }
}
