//! A complete prefix code over byte values.

use super::values::{Values, list_of};
use crate::kernel::{CodeOrder, Kernel, LENGTHS, SymbolList};

/// The longest code word, in bits.
pub(crate) const MAX_BYTE_CODE_LEN: u8 = LENGTHS as u8 - 1;

/// The lengths under which every byte would stand for itself. They are no code of the format.
pub(super) const IDENTITY: [u8; 256] = [8; 256];

/// The lengths of a code, in the order of its symbols.
pub(super) struct ListedLengths {
    pub(super) symbols: Values,
    /// The symbols' lengths, and then bytes of no meaning.
    pub(super) lengths: SymbolList,
}

impl ListedLengths {
    /// From the length for each byte value, 0 where it is no symbol.
    #[inline(always)]
    pub(super) fn new(kernel: Kernel, length_of: &[u8; 256]) -> Self {
        let mut listed = Self { symbols: Values::default(), lengths: list_of(length_of) };
        listed.symbols = Values::gather(kernel, &mut listed.lengths);
        listed
    }
}

/// A code whose symbols are byte values. It is not the [`IDENTITY`], so a byte counts each length.
#[derive(Clone)]
pub(super) struct ByteCode(pub(super) CodeOrder);

impl ByteCode {
    /// No code yet: room for a kernel to put one.
    pub(super) const BLANK: Self = Self(CodeOrder { sorted: [0; _], counts: [0; _] });

    #[inline(always)]
    pub(super) fn new(kernel: Kernel, listed: &ListedLengths) -> Self {
        let (mut code, mut symbols, mut count) = (Self::BLANK, [0; 256], 0);
        listed.symbols.for_each(|symbol| {
            symbols[count % 256] = symbol;
            count += 1;
        });
        kernel.sort_by_length(&symbols[..count], &listed.lengths, &mut code.0);
        code
    }

    /// How many symbols have each length.
    #[inline(always)]
    pub(super) fn counts(&self) -> &[u8; LENGTHS] {
        &self.0.counts
    }

    #[inline(always)]
    pub(super) fn shortest(&self) -> usize {
        u128::from_le_bytes(self.0.counts).trailing_zeros() as usize / 8
    }

    #[inline(always)]
    pub(super) fn longest(&self) -> usize {
        u128::from_le_bytes(self.0.counts).ilog2() as usize / 8
    }

    /// The symbols from place `first` in canonical order, followed by bytes of no meaning.
    #[inline(always)]
    pub(super) fn symbols_from(&self, first: u8) -> &[u8; 128] {
        &self.0.sorted[usize::from(first)..].as_chunks().0[0]
    }

    /// Each length from the shortest up to `max_len`, with its symbols.
    #[inline(always)]
    pub(super) fn by_length(&self, max_len: usize) -> impl Iterator<Item = (usize, &[u8])> {
        let mut rest = &self.0.sorted[..];
        (self.shortest()..max_len + 1).map(move |len| {
            let symbols;
            (symbols, rest) = rest.split_at(usize::from(self.0.counts[len % LENGTHS]));
            (len, symbols)
        })
    }

    /// The symbol whose word starts the left-aligned `window`, and its length, with no table.
    pub(super) fn find(&self, window: u64) -> (u8, usize) {
        let mut first_word = 0;
        for (len, symbols) in self.by_length(self.longest()) {
            if let Some(&symbol) = symbols.get((window >> (64 - len)) as usize - first_word) {
                return (symbol, len);
            }
            first_word = 2 * (first_word + symbols.len());
        }
        unreachable!("every window starts with a word of a complete code")
    }
}
