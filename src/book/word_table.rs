//! Encoding bytes through a table indexed by their value.

use alloc::boxed::Box;

use crate::bits::raw::WORD_BITS;
use crate::bits::{Batch, Code};

/// The number of symbols that the writer makes room for at once.
pub(super) const CHUNK: usize = 512;

/// The number of code words joined for one store. They fit, but for a rare run of long ones.
const GROUP: usize = 8;

/// A longer code word would overlap its length in a [`Short`].
const MAX_SHORT_LEN: u8 = 48;

/// A code word at the top, and its length in the low 16 bits. So the whole value serves as a shift
/// count, as the bits to OR in, and as a term of a sum of lengths.
type Short = u64;

/// Stands for a longer code word, or none. Its length makes its group too long to store.
const RARE: Short = 63;

/// The code word of each byte value.
#[derive(Clone, Debug)]
pub(super) struct WordTable {
    codes: Box<[Short; 256]>,
}

impl WordTable {
    /// Returns `None` unless the symbols are `u8`.
    pub(super) fn new<S>(symbols: &[S], codes: &[Code]) -> Option<Self> {
        let bytes = as_bytes(symbols)?;
        let mut table = Box::new([RARE; 256]);
        for (&byte, code) in bytes.iter().zip(codes).filter(|(_, c)| c.len() <= MAX_SHORT_LEN) {
            table[usize::from(byte)] = code.left_aligned() | u64::from(code.len());
        }
        Some(Self { codes: table })
    }

    /// Writes `bytes`, leaving each rare one to `put_rare`.
    #[inline]
    pub(super) fn put_chunk<E>(
        &self,
        bytes: &[u8],
        batch: &mut Batch<'_>,
        put_rare: impl Fn(usize, &mut Batch<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut done = self.put_groups(bytes, batch);
        while done < bytes.len() {
            for &byte in bytes[done..].iter().take(GROUP) {
                match self.codes[usize::from(byte)] {
                    RARE => put_rare(done, batch)?,
                    short => put_top(batch, short, short as u16),
                }
                done += 1;
            }
            done += self.put_groups(&bytes[done..], batch);
        }
        Ok(())
    }

    /// Writes groups until one is too long, and returns the number of symbols written.
    #[inline(never)]
    fn put_groups(&self, bytes: &[u8], batch: &mut Batch<'_>) -> usize {
        let codes = &*self.codes;
        batch.in_registers(|batch| {
            for (number, group) in bytes.as_chunks::<GROUP>().0.iter().enumerate() {
                let (mut joined, mut total) = (0_u64, 0_u16);
                for &byte in group.iter().rev() {
                    let short = codes[usize::from(byte)];
                    joined = joined.wrapping_shr(short as u32) | short;
                    total += short as u16;
                }
                if u32::from(total) > WORD_BITS {
                    return number * GROUP;
                }
                put_top(batch, joined, total);
            }
            bytes.len() / GROUP * GROUP
        })
    }
}

/// The same slice, if `S` is `u8`.
#[inline(always)]
pub(super) fn as_bytes<S>(symbols: &[S]) -> Option<&[u8]> {
    castaway::cast!(symbols, &[u8]).ok()
}

#[inline(always)]
fn put_top(batch: &mut Batch<'_>, word: u64, len: u16) {
    batch.put(word >> (64 - len), len.into());
}
