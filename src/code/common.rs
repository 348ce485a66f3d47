//! Finding the code words of many one-byte symbols at once.
//!
//! A symbol type offers nothing but comparison, so its value cannot index a table. But comparing a
//! chunk of bytes with one value compiles to a few vector instructions. Doing that for each of the
//! few dozen symbols that make up nearly all of skewed data beats a binary search for each byte.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::bits::raw::WORD_BITS;
use crate::bits::{Batch, Code};

/// The number of symbols compared at once.
pub(super) const CHUNK: usize = 64;

/// The number of code words joined for one store. They fit, but for a rare run of long ones.
const GROUP: usize = 8;

/// A longer code word marks a symbol too rare to repay a pass over every chunk.
const MAX_COMMON_LEN: u8 = 10;

/// With more passes than this, or more than 1 symbol in 16 missed, binary search is faster.
const MAX_COMMON: usize = 80;

/// A code word at the top, and its length in the low 16 bits. So the whole value serves as a shift
/// count, as the bits to OR in, and as a term of a sum of lengths.
type Short = u64;

/// Stands for any other symbol. Its length makes its group too long to store.
const RARE: Short = 63;

/// The symbols with short code words. Each has a slot, from 1 up; slot 0 is [`RARE`].
#[derive(Clone, Debug)]
pub(super) struct CommonSymbols {
    indices: Vec<u8>,
    codes: Box<[Short; 256]>,
}

impl CommonSymbols {
    /// Returns `None` if the method does not suit the symbol type or the code.
    pub(super) fn new<S>(codes: &[Code]) -> Option<Self> {
        if size_of::<S>() != 1 {
            return None;
        }
        let mut common = Self { indices: Vec::new(), codes: Box::new([RARE; 256]) };
        let (mut common_share, mut total_share) = (0, 0);
        for (code, index) in codes.iter().zip(0..=u8::MAX) {
            let share = 1_u128 << (64 - code.len());
            total_share += share;
            if code.len() <= MAX_COMMON_LEN {
                common_share += share;
                common.indices.push(index);
                *common.codes.get_mut(common.indices.len())? =
                    code.left_aligned() | u64::from(code.len());
            }
        }
        (common.indices.len() <= MAX_COMMON && 16 * common_share >= 15 * total_share)
            .then_some(common)
    }

    /// Writes `chunk`, leaving each rare symbol to `put_rare`. `alphabet` is the book's.
    #[inline]
    pub(super) fn put_chunk<S: Eq, E>(
        &self,
        alphabet: &[S],
        chunk: &[S; CHUNK],
        batch: &mut Batch<'_>,
        put_rare: impl Fn(usize, &mut Batch<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let slots = self.slots(alphabet, chunk);
        let mut done = self.put_groups(&slots, batch);
        while done < CHUNK {
            for (at, &slot) in (done..).zip(&slots[done..][..GROUP]) {
                match self.codes[usize::from(slot)] {
                    RARE => put_rare(at, batch)?,
                    short => put_top(batch, short, short as u16),
                }
            }
            done += GROUP;
            done += self.put_groups(&slots[done..], batch);
        }
        Ok(())
    }

    /// A symbol's slot is the number of passes from the one that matches it to the last.
    #[inline(never)]
    fn slots<S: Eq>(&self, alphabet: &[S], chunk: &[S; CHUNK]) -> [u8; CHUNK] {
        let (mut matched, mut slots) = ([0_u8; CHUNK], [0_u8; CHUNK]);
        for &index in self.indices.iter().rev() {
            let known = &alphabet[usize::from(index)];
            for at in 0..CHUNK {
                matched[at] = matched[at].wrapping_add((chunk[at] == *known).into());
                slots[at] = slots[at].wrapping_add(matched[at]);
            }
        }
        slots
    }

    /// Writes groups until one is too long, and returns the number of symbols written.
    #[inline(never)]
    fn put_groups(&self, slots: &[u8], batch: &mut Batch<'_>) -> usize {
        let codes = &*self.codes;
        batch.in_registers(|batch| {
            for (number, group) in slots.as_chunks::<GROUP>().0.iter().enumerate() {
                let (mut joined, mut total) = (0_u64, 0_u16);
                for &slot in group.iter().rev() {
                    let short = codes[usize::from(slot)];
                    joined = joined.wrapping_shr(short as u32) | short;
                    total += short as u16;
                }
                if u32::from(total) > WORD_BITS {
                    return number * GROUP;
                }
                put_top(batch, joined, total);
            }
            slots.len()
        })
    }
}

#[inline(always)]
fn put_top(batch: &mut Batch<'_>, word: u64, len: u16) {
    batch.put(word >> (64 - len), len.into());
}
