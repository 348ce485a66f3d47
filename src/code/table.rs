//! The decode table: from the next bits of a stream to a symbol's index and its code's length.
//!
//! The first `width` bits index the primary table, which settles every code of up to that many
//! bits. Longer codes lie in a sorted list, and their primary entry says where to start looking.
//! So a table takes 4 bytes for each primary entry and 16 for each long code, whatever the lengths.

use alloc::vec::Vec;

use super::canonical::{Kraft, LengthCounts, MAX_LEN};
use crate::bits::Code;

/// The most symbols that an [`Entry`] can tell apart.
pub(crate) const MAX_SYMBOLS: usize = (1 << 24) - 1;

/// A length in the low 8 bits, and a symbol's index above them.
///
/// A length of 0 means that the entry settles nothing. The high bits are then 0 if no code starts
/// this way, or else one more than the place of the first long code that does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug, Default)]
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

/// Decodes one prefix code. Rebuilding it reuses its memory. Build it before the first look-up.
#[derive(Clone, Debug, Default)]
pub(crate) struct DecodeTable {
    primary: Vec<Entry>,
    long: Vec<LongCode>,
    width: u8,
}

impl DecodeTable {
    /// Makes room for any primary width up to `max_width`, and for `long_codes` codes beyond it.
    pub(crate) fn reserve(&mut self, max_width: u8, long_codes: usize) {
        self.primary.reserve((1_usize << max_width).saturating_sub(self.primary.len()));
        self.long.reserve(long_codes.saturating_sub(self.long.len()));
    }

    /// Rebuilds the table for the canonical code with these lengths (0 for no code, at most 64).
    ///
    /// The primary width is the lesser of `max_width` and the longest length, and at least 1.
    /// Over-subscribed lengths leave the table as it was.
    #[must_use]
    pub(crate) fn rebuild(&mut self, lengths: &[u8], max_width: u8) -> Kraft {
        debug_assert!(lengths.len() <= MAX_SYMBOLS);
        let counts = LengthCounts::new(lengths);
        let kraft = counts.kraft();
        if kraft == Kraft::Oversubscribed {
            return kraft;
        }
        self.clear(counts.longest().min(max_width));

        // Canonical order is sorted order, so each long code's place is known in advance.
        let mut places = [0; MAX_LEN as usize + 1];
        let mut long_codes = 0;
        for len in self.width + 1..=counts.longest() {
            places[usize::from(len)] = long_codes;
            long_codes += counts.count(len);
        }
        self.long.resize(long_codes as usize, LongCode::default());

        counts.assign(lengths, |index, code, len| {
            let entry = Entry::new(index, len);
            if len <= self.width {
                self.fill(code, entry);
            } else {
                let place = &mut places[usize::from(len)];
                self.long[*place as usize] = LongCode { left_aligned: code << (64 - len), entry };
                *place += 1;
            }
        });
        self.link_long_codes();
        kraft
    }

    /// Rebuilds the table for any prefix code, given as `(index, code)` in the order of the codes.
    pub(crate) fn rebuild_from_codes(
        &mut self,
        sorted_codes: impl Iterator<Item = (usize, Code)>,
        width: u8,
    ) {
        self.clear(width);
        for (index, code) in sorted_codes {
            let entry = Entry::new(index, code.len());
            if code.len() <= self.width {
                self.fill(code.bits(), entry);
            } else {
                self.long.push(LongCode { left_aligned: code.left_aligned(), entry });
            }
        }
        self.link_long_codes();
    }

    /// The number of bits that index the primary table.
    #[inline(always)]
    pub(crate) fn width(&self) -> u8 {
        self.width
    }

    /// The `1 << width` primary entries.
    #[inline(always)]
    pub(crate) fn primary(&self) -> &[Entry] {
        &self.primary
    }

    /// The index and length of the code that starts the left-aligned `window`, if one does.
    #[inline(always)]
    pub(crate) fn lookup(&self, window: u64) -> Option<(usize, u8)> {
        let mut entry = self.primary[(window >> (64 - self.width)) as usize];
        if entry.len() == 0 {
            entry = self.lookup_long(entry, window)?;
        }
        Some((entry.symbol(), entry.len()))
    }

    /// Whether more bits could complete a code, when `window` holds `known` bits, then zeros, and
    /// no whole code.
    pub(crate) fn could_continue(&self, window: u64, known: u8) -> bool {
        if known <= self.width {
            let entries = &self.primary[(window >> (64 - self.width)) as usize..];
            return entries[..1 << (self.width - known)].iter().any(|&e| e != Entry::UNASSIGNED);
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

    fn clear(&mut self, width: u8) {
        self.width = width.max(1);
        self.primary.clear();
        self.primary.resize(1 << self.width, Entry::UNASSIGNED);
        self.long.clear();
    }

    /// Sets every primary entry that starts with `code`.
    #[inline]
    fn fill(&mut self, code: u64, entry: Entry) {
        let spare_bits = self.width - entry.len();
        self.primary[(code as usize) << spare_bits..][..1 << spare_bits].fill(entry);
    }

    fn link_long_codes(&mut self) {
        for (place, code) in self.long.iter().enumerate().rev() {
            let prefix = code.left_aligned >> (64 - self.width);
            self.primary[prefix as usize] = Entry::new(place + 1, 0);
        }
    }
}
