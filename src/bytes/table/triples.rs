//! The look-up table that gives up to three symbols at a time.

use alloc::vec::Vec;

use super::streams::MAX_LEN;
use crate::bytes::code::ByteCode;
use crate::kernel::Triple;

/// A [`Triple`] for each value of the next [`MAX_LEN`] bits. Its free bits are the bits it takes.
pub(super) type TripleTable = [Triple; ENTRIES];

const ENTRIES: usize = 1 << MAX_LEN;

#[derive(Default)]
pub(super) struct TripleBuilder {
    /// Two layers of `2 * ENTRIES`. In each, the table for `n` bits lies at `1 << n`.
    layers: Vec<Triple>,
}

impl TripleBuilder {
    #[inline]
    pub(super) fn reserve(&mut self) {
        self.layers.resize(4 * ENTRIES, 0);
    }

    /// Builds the table in layers, last symbol first: an entry is a symbol, plus the previous
    /// layer's entry for the bits that its code word leaves over.
    #[inline(always)]
    pub(super) fn build(&mut self, code: &ByteCode) -> &TripleTable {
        let (counts, mut sorted) = (code.counts(), [0; 256]);
        code.sort_symbols(&mut sorted);
        let shortest = code.shortest();

        let (mut layer, mut previous) = self.layers.split_at_mut(2 * ENTRIES);
        previous[..(2 * ENTRIES) >> shortest].fill(0);
        for place in (0..3).rev() {
            let Some(widest) = usize::from(MAX_LEN).checked_sub(place * shortest) else { continue };
            for width in if place == 0 { widest } else { 0 }..=widest {
                let mut rest = &mut layer[1 << width..2 << width];
                let mut symbols = sorted.iter();
                for len in shortest..=width {
                    let tails = &previous[1 << (width - len)..2 << (width - len)];
                    for &symbol in symbols.by_ref().take(usize::from(counts[len])) {
                        let head = Triple::from(symbol) << (8 + 8 * place) | 1 << 6 | len as Triple;
                        let entries;
                        (entries, rest) = rest.split_at_mut(tails.len());
                        for (entry, tail) in entries.iter_mut().zip(tails) {
                            *entry = head + tail;
                        }
                    }
                }
                rest.fill(0);
            }
            core::mem::swap(&mut layer, &mut previous);
        }
        &previous.as_chunks().0[1]
    }
}
