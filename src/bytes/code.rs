//! A complete prefix code over byte values.

use super::values::Values;
use crate::kernel::Kernel;

/// The longest code word, in bits.
pub(crate) const MAX_BYTE_CODE_LEN: u8 = 15;

/// The size of an array that a length indexes.
pub(super) const LENGTHS: usize = MAX_BYTE_CODE_LEN as usize + 1;

/// The lengths under which every byte would stand for itself. They are no code of the format.
pub(super) const IDENTITY: [u8; 256] = [8; 256];

/// The symbols of a code, which are byte values, in canonical order: by length, and then by value.
#[derive(Clone)]
pub(super) struct ByteCode {
    /// There is room for a kernel's whole look-up table after any symbol.
    sorted: [u8; 256 + 128],
    counts: [u8; LENGTHS],
}

/// Takes a code's symbols in ascending order, and notes each one's place among those of its length.
pub(super) struct Sorter {
    /// Each symbol's length and place.
    entries: [[u8; 2]; 256],
    counts: [u16; LENGTHS],
}

impl Sorter {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { entries: [[0; 2]; 256], counts: [0; LENGTHS] }
    }

    /// Gives its length to the symbol that has `index` lower ones.
    #[inline(always)]
    pub(super) fn set(&mut self, index: usize, len: u8) {
        let count = &mut self.counts[usize::from(len) % LENGTHS];
        self.entries[index % 256] = [len, *count as u8];
        *count += 1;
    }

    /// How many symbols have each length.
    #[inline(always)]
    pub(super) fn counts(&self) -> &[u16; LENGTHS] {
        &self.counts
    }

    /// Makes `code` that of the `ascending` symbols, which are not those of the [`IDENTITY`].
    #[inline(never)]
    pub(super) fn finish(&self, ascending: &[u8], code: &mut ByteCode) {
        let (mut starts, mut start) = ([0; LENGTHS], 0_u8);
        for ((first, count), &counted) in starts.iter_mut().zip(&mut code.counts).zip(&self.counts)
        {
            (*first, *count) = (start, counted as u8);
            start = start.wrapping_add(*count);
        }
        for (&symbol, &[len, place]) in ascending.iter().zip(&self.entries) {
            code.sorted[usize::from(starts[usize::from(len) % LENGTHS].wrapping_add(place))] =
                symbol;
        }
    }
}

impl ByteCode {
    /// No code yet: only [`Sorter::finish`] may use it.
    pub(super) const BLANK: Self = Self { sorted: [0; 256 + 128], counts: [0; LENGTHS] };

    /// From the length for each byte value, 0 where it is no symbol. They are not the [`IDENTITY`].
    #[inline(never)]
    pub(super) fn new(kernel: Kernel, length_of: &[u8; 256]) -> Self {
        let (mut sorter, mut symbols, mut count) = (Sorter::new(), [0; 256], 0);
        Values::used_in(kernel, length_of).for_each(|symbol| {
            symbols[count % 256] = symbol;
            sorter.set(count, length_of[usize::from(symbol)]);
            count += 1;
        });
        let mut code = Self::BLANK;
        sorter.finish(&symbols[..count], &mut code);
        code
    }

    /// How many symbols have each length.
    #[inline(always)]
    pub(super) fn counts(&self) -> &[u8; LENGTHS] {
        &self.counts
    }

    #[inline(always)]
    pub(super) fn shortest(&self) -> usize {
        u128::from_le_bytes(self.counts).trailing_zeros() as usize / 8
    }

    #[inline(always)]
    pub(super) fn longest(&self) -> usize {
        u128::from_le_bytes(self.counts).ilog2() as usize / 8
    }

    /// The symbols from place `first` in canonical order, followed by bytes of no meaning.
    #[inline(always)]
    pub(super) fn symbols_from(&self, first: u8) -> &[u8; 128] {
        &self.sorted[usize::from(first)..].as_chunks().0[0]
    }

    /// Each length from the shortest up to `max_len`, with its symbols.
    #[inline(always)]
    pub(super) fn by_length(&self, max_len: usize) -> impl Iterator<Item = (usize, &[u8])> {
        let mut rest = &self.sorted[..];
        (self.shortest()..max_len + 1).map(move |len| {
            let symbols;
            (symbols, rest) = rest.split_at(usize::from(self.counts[len % LENGTHS]));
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
