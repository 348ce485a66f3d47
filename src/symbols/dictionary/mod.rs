//! The dictionary payload: an alphabet of byte strings, and which of them each symbol is.
//!
//! Entries of about equal frequency form a *group* of 2^`k`, and there are at most 256 groups. A
//! symbol is its group's number, one byte, and its *index* in the group, `k` raw bits. The byte
//! coder takes the group numbers, so the Huffman coding of a large alphabet runs on the vector
//! kernels. The indices need no table and no interleaving, since their sizes are known in advance.
//!
//! Entries are stored in sorted order, each as a change to the one before: it *shares* some leading
//! bytes, the next byte differs by a *step*, and the rest is its *tail*.

mod decode;
mod encode;
mod groups;

pub(crate) use decode::DictionaryDecoder;
pub(crate) use encode::DictionaryEncoder;

/// The most entries that the format allows.
const MAX_ENTRIES: usize = 1 << groups::MAX_INDEX_SIZE;

/// The indices that fit in one word of bits.
const INDICES_PER_WORD: usize = crate::bits::WORD_BITS as usize / groups::MAX_INDEX_SIZE as usize;

/// The lists that have a byte for each entry: shared lengths, steps, tail lengths and index sizes.
const COLUMNS: usize = 4;

/// Parts a buffer into the [`COLUMNS`] lists, for at least one entry.
fn split_columns(columns: &mut [u8]) -> [&mut [u8]; COLUMNS] {
    let mut each = columns.chunks_exact_mut(columns.len() / COLUMNS);
    core::array::from_fn(|_| each.next().unwrap_or_default())
}
