//! Finding the code words of many one-byte symbols at once.
//!
//! A symbol type offers nothing but comparison, so its value cannot index a table. But comparing a
//! chunk of bytes with one value compiles to a few vector instructions. Doing that for each of the
//! few dozen symbols that make up nearly all of skewed data beats a binary search for each byte.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::bits::Code;

/// The number of symbols compared at once.
pub(super) const CHUNK: usize = 64;

/// A longer code word marks a symbol too rare to repay a pass over every chunk.
const MAX_COMMON_LEN: u8 = 9;

/// With more passes than this, or more than 1 symbol in 16 missed, binary search is faster.
const MAX_COMMON: usize = 80;

/// The symbols with short code words. Each has a slot, from 1 up; slot 0 stands for all others.
#[derive(Clone, Debug)]
pub(super) struct CommonSymbols {
    indices: Vec<u8>,
    /// For each slot, its code word's bits and length.
    codes: Box<[(u16, u8); 256]>,
}

impl CommonSymbols {
    /// Returns `None` if the method does not suit the symbol type or the code.
    pub(super) fn new<S>(codes: &[Code]) -> Option<Self> {
        if size_of::<S>() != 1 {
            return None;
        }
        let mut common = Self { indices: Vec::new(), codes: Box::new([(0, 0); 256]) };
        let mut share = 0;
        for (index, code) in (0..=u8::MAX).zip(codes).filter(|(_, c)| c.len() <= MAX_COMMON_LEN) {
            common.indices.push(index);
            *common.codes.get_mut(common.indices.len())? = (code.bits() as u16, code.len());
            share += 1 << (MAX_COMMON_LEN - code.len());
        }
        let suits = common.indices.len() <= MAX_COMMON && 16 * share >= 15 << MAX_COMMON_LEN;
        (suits || common.indices.len() == codes.len().min(MAX_COMMON / 2)).then_some(common)
    }

    /// The slot of each symbol in `chunk`. `alphabet` is the book's.
    #[inline(never)]
    pub(super) fn slots<S: Eq>(&self, alphabet: &[S], chunk: &[S; CHUNK]) -> [u8; CHUNK] {
        let mut slots = [0; CHUNK];
        for (slot, &index) in (1..=u8::MAX).zip(&self.indices) {
            let known = &alphabet[usize::from(index)];
            for (found, symbol) in slots.iter_mut().zip(chunk) {
                *found |= if symbol == known { slot } else { 0 };
            }
        }
        slots
    }

    /// The code words of four slots, joined, as bits and a length. `None` if a slot is 0.
    #[inline(always)]
    pub(super) fn join(&self, slots: [u8; 4]) -> Option<(u64, u32)> {
        if slots.contains(&0) {
            return None;
        }
        Some(slots.iter().fold((0, 0), |(joined, total), &slot| {
            let (bits, len) = self.codes[usize::from(slot)];
            (joined << len | u64::from(bits), total + u32::from(len))
        }))
    }
}
