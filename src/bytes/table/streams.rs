//! The constants of the table layout. All are fixed by the format.

use crate::bits::WORD_BITS;

/// The longest code word, in bits.
pub(in crate::bytes) const MAX_WORD_BITS: u8 = 11;

/// The streams of a long segment.
pub(super) const STREAMS: usize = 8;

/// A segment of at least this many symbols is long. A shorter one has one stream.
pub(super) const MIN_LONG_LEN: usize = 2048;

/// The bytes that state a stream's length. The last stream has none.
pub(super) const SIZE_LEN: usize = 3;

/// The code words that always fit in one machine word.
pub(super) const WORDS_PER_ROUND: usize = (WORD_BITS / MAX_WORD_BITS as u32) as usize;

/// The symbols in each stream but the last, for a segment of `len` symbols.
pub(super) const fn part_len(len: usize) -> usize {
    if len < MIN_LONG_LEN { len } else { len.div_ceil(STREAMS) }
}
