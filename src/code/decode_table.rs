//! The decode table: from the next bits of a stream to a symbol's index and its code's length.
//!
//! The first `width` bits index the primary table, which settles every code of up to that many
//! bits. Longer codes lie in a sorted list, and their primary entry says where to start looking.
//! So a table takes 4 bytes for each primary entry and 16 for each long code, whatever the lengths.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use crate::bits::Code;
use crate::code::canonical::MAX_LEN;

/// The most symbols that an [`Entry`] can tell apart.
pub(crate) const MAX_SYMBOLS: usize = (1 << 24) - 1;

/// A length in the low 8 bits, and a symbol's index above them.
///
/// A length of 0 means that the entry settles nothing. The high bits are then 0 if no code starts
/// this way, or else one more than the place of the first long code that does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry(u32);

impl Entry {
    const UNASSIGNED: Self = Self(0);

    #[inline(always)]
    fn new(index: usize, len: u8) -> Self {
        Self((index as u32) << 8 | u32::from(len))
    }

    /// The symbol's index. It has a meaning only if the length is not 0.
    #[inline(always)]
    pub(crate) fn symbol(self) -> usize {
        (self.0 >> 8) as usize
    }

    /// The code's length, or 0 for a longer code or an unassigned pattern.
    #[inline(always)]
    pub(crate) fn len(self) -> u8 {
        self.0 as u8
    }
}

/// A code longer than the primary width.
#[derive(Clone, Copy, Debug)]
struct LongCode {
    left_aligned: u64,
    entry: Entry,
}

impl LongCode {
    #[inline]
    fn starts(self, window: u64) -> bool {
        (window ^ self.left_aligned) >> (64 - self.entry.len()) == 0
    }
}

/// Decodes one prefix code.
#[derive(Clone, Debug)]
pub(crate) struct DecodeTable {
    primary: Vec<Entry>,
    long: Vec<LongCode>,
    /// 64 less the width.
    shift: u8,
}

impl DecodeTable {
    /// The table for any prefix code. An empty code word gets no entry.
    ///
    /// It calls `settles(index, entries)` for each code that has primary entries.
    #[inline]
    pub(crate) fn from_codes(
        codes: &[Code],
        width: u8,
        mut settles: impl FnMut(usize, Range<usize>),
    ) -> Self {
        let primary = vec![Entry::UNASSIGNED; 1 << width];
        let mut table = Self { primary, long: Vec::new(), shift: 64 - width };
        // Taken by length, the runs to fill have sizes that the processor can predict.
        for index in by_length(codes) {
            let code = codes[index as usize];
            let entry = Entry::new(index as usize, code.len());
            if code.len() > width {
                table.long.push(LongCode { left_aligned: code.left_aligned(), entry });
            } else if !code.is_empty() {
                settles(index as usize, table.fill(code.bits(), entry));
            }
        }
        table.long.sort_unstable_by_key(|code| code.left_aligned);
        table.link_long_codes();
        table
    }

    #[inline]
    fn width(&self) -> u8 {
        64 - self.shift
    }

    /// The `1 << width` primary entries.
    #[inline(always)]
    pub(crate) fn primary(&self) -> &[Entry] {
        &self.primary
    }

    /// The index of the primary entry for the left-aligned `window`.
    #[inline(always)]
    pub(crate) fn prefix(&self, window: u64) -> usize {
        (window >> self.shift) as usize
    }

    /// The index and length of the code that starts the left-aligned `window`, if one does.
    #[inline(always)]
    pub(crate) fn lookup(&self, window: u64) -> Option<(usize, u8)> {
        self.lookup_from(self.prefix(window), window)
    }

    /// As [`lookup`](Self::lookup), for a window whose prefix is known.
    #[inline(always)]
    pub(crate) fn lookup_from(&self, prefix: usize, window: u64) -> Option<(usize, u8)> {
        let mut entry = self.primary[prefix];
        if entry.len() == 0 {
            entry = self.lookup_long(entry, window)?;
        }
        Some((entry.symbol(), entry.len()))
    }

    /// Whether more bits could complete a code, when `window` holds `known` bits, then zeros, and
    /// no whole code.
    pub(crate) fn could_continue(&self, window: u64, known: u8) -> bool {
        if known <= self.width() {
            let entries = &self.primary[self.prefix(window)..];
            return entries[..1 << (self.width() - known)].iter().any(|&e| e != Entry::UNASSIGNED);
        }
        let next = self.long.get(self.long.partition_point(|code| code.left_aligned < window));
        next.is_some_and(|code| (code.left_aligned ^ window) >> (64 - known) == 0)
    }

    fn lookup_long(&self, link: Entry, window: u64) -> Option<Entry> {
        let codes = &self.long[link.symbol().checked_sub(1)?..];
        // Neighbours in a canonical code mostly have one length, which makes this guess right.
        let first = codes[0];
        let guess = window.checked_sub(first.left_aligned)? >> (64 - first.entry.len());
        if let Some(code) = codes.get(guess as usize).filter(|code| code.starts(window)) {
            return Some(code.entry);
        }
        let code = codes[codes.partition_point(|code| code.left_aligned <= window) - 1];
        code.starts(window).then_some(code.entry)
    }

    /// Sets every primary entry that starts with `code`, and returns which those are.
    #[inline]
    fn fill(&mut self, code: u64, entry: Entry) -> Range<usize> {
        let spare_bits = self.width() - entry.len();
        let entries = (code as usize) << spare_bits..(code as usize + 1) << spare_bits;
        self.primary[entries.clone()].fill(entry);
        entries
    }

    fn link_long_codes(&mut self) {
        for (place, code) in self.long.iter().enumerate().rev() {
            let prefix = code.left_aligned >> self.shift;
            self.primary[prefix as usize] = Entry::new(place + 1, 0);
        }
    }
}

/// The indices of `codes` from the shortest to the longest, and ascending within a length.
pub(crate) fn by_length(codes: &[Code]) -> Vec<u32> {
    let mut places = [0_u32; MAX_LEN as usize + 1];
    let mut longest = 0;
    for code in codes {
        places[usize::from(code.len())] += 1;
        longest = longest.max(code.len());
    }
    let mut total = 0;
    for place in &mut places[..=usize::from(longest)] {
        (*place, total) = (total, total + *place);
    }
    let mut indices: Vec<u32> = (0..total).collect();
    for (code, index) in codes.iter().zip(0..) {
        let place = &mut places[usize::from(code.len())];
        indices[*place as usize] = index;
        *place += 1;
    }
    indices
}
