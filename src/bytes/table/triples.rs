//! The look-up table that gives up to three symbols at a time.

use super::streams::MAX_WORD_BITS;
use crate::bytes::code::ByteCode;
use crate::kernel::Triple;

/// A [`Triple`] as bytes, so that a table can lie in any scratch memory.
type StoredTriple = [u8; 4];

/// A [`Triple`] for each value of the next [`MAX_WORD_BITS`] bits. Its free bits are the bits it takes.
/// It is 0 where those bits start a longer word.
pub(in crate::bytes) type TripleTable = [StoredTriple; 1 << MAX_WORD_BITS];

/// The entry for the left-aligned bits of `window`.
#[inline(always)]
pub(super) fn triple_at(table: &TripleTable, window: u64) -> Triple {
    Triple::from_ne_bytes(table[(window >> (64 - MAX_WORD_BITS)) as usize])
}

/// Builds the table in layers, last symbol first: an entry is a symbol, plus the previous layer's
/// entry for the bits that its word leaves over. A layer has a table for `n` bits at `1 << n`.
#[inline(never)]
pub(in crate::bytes) fn build_triples(code: &ByteCode, table: &mut TripleTable) {
    let widths =
        |place| 0..(usize::from(MAX_WORD_BITS) + 1).saturating_sub(place * code.shortest());
    let mut middle: TripleTable = [[0; 4]; 1 << MAX_WORD_BITS];
    widths(2).for_each(|width| fill(code, 2, &middle, &mut table[1 << width..2 << width]));
    widths(1).for_each(|width| fill(code, 1, table, &mut middle[1 << width..2 << width]));
    fill(code, 0, &middle, table);
}

/// Fills one table of the layer for the symbol at `place`.
#[inline(never)]
fn fill(code: &ByteCode, place: usize, previous: &TripleTable, mut rest: &mut [StoredTriple]) {
    let width = rest.len().ilog2() as usize;
    for (len, symbols) in code.by_length(width) {
        let tails = &previous[1 << (width - len)..2 << (width - len)];
        for &symbol in symbols {
            let head = Triple::from(symbol) << (8 + 8 * place) | 1 << 6 | len as Triple;
            let entries;
            (entries, rest) = rest.split_at_mut(tails.len());
            for (entry, &tail) in entries.iter_mut().zip(tails) {
                *entry = (head + Triple::from_ne_bytes(tail)).to_ne_bytes();
            }
        }
    }
    rest.fill([0; 4]);
}
