//! The decode table: from the next bits of a stream to a value and its code word's length.
//!
//! The first few bits index the entries, which settle every code word of up to that many bits.
//! Longer words lie in a sorted list, cut into runs that count up by one. A canonical code has one
//! run for each length, so the search is short however many the words are.

use alloc::vec;
use alloc::vec::Vec;
use core::marker::PhantomData;

use super::canonical::{Kraft, LengthCounts, MAX_LEN};
use super::emptied;
use super::order::CodeOrder;
use crate::bits::{BitCursor, BitOrder, Code, Order};
use crate::error::Error;

/// The most bits that index the entries. More would not stay in the second-level cache.
pub(crate) const MAX_INDEX_BITS: u8 = 16;

/// The length in an entry that settles nothing. It is more than a cursor ever holds, so one test
/// finds both such an entry and a cursor that needs a refill.
pub(crate) const UNSETTLED: u8 = u8::MAX;

/// Its size is a power of two for a value of up to four bytes, which saves a step of each look-up.
#[derive(Clone, Copy, Debug)]
#[repr(align(4))]
pub(crate) struct Entry<T> {
    pub(crate) value: T,
    pub(crate) len: u8,
}

/// A code word with its first bit on top, and what it decodes to.
#[derive(Clone, Copy, Debug, Default)]
struct Word<T> {
    bits: u64,
    len: u8,
    value: T,
}

/// Decodes code words into values of your choice, from a [`BitCursor`] of the order `O`.
///
/// A value is whatever the format needs next, such as a base and a number of extra bits. The table
/// is loaded in place: after one load, another of no more lengths allocates nothing.
///
/// ```
/// use huffio::CodeOrder;
/// use huffio::codec::{BitCursor, DecodeTable, MsbFirst};
///
/// // Each symbol stands for a base, and for the number of extra bits that add to it.
/// let ranges: [(u16, u8); 3] = [(0, 0), (1, 2), (5, 8)];
/// let mut table = DecodeTable::<_, MsbFirst>::new(8);
/// table.load(CodeOrder::Canonical, &[1, 2, 2], |symbol| ranges[symbol])?;
///
/// let mut cursor = BitCursor::new(&[0b10_11_0000]);
/// let (base, extra) = table.decode(&mut cursor)?;
/// assert_eq!(u64::from(base) + cursor.read_bits(extra), 4);
/// cursor.check()?;
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DecodeTable<T, O> {
    /// One for each pattern of `64 - shift` bits.
    entries: Vec<Entry<T>>,
    shift: u32,
    /// Those that the entries settle, by length; and then the others, as bit strings sort.
    words: Vec<Word<T>>,
    /// The bits and the place of each long word that does not follow on from the one before it.
    runs: Vec<(u64, u32)>,
    max_index_bits: u8,
    longest: u8,
    complete: bool,
    order: PhantomData<O>,
}

impl<T: Copy + Default, O: Order> DecodeTable<T, O> {
    /// A table with no code words, that will settle those of up to `index_bits` bits in one
    /// look-up. A longer word takes a short search.
    ///
    /// Each bit doubles the memory, and the time that a load spends on filling it. For a code that
    /// changes every few kilobytes, 8 to 11 is right. It counts as at least 1 and at most 16.
    pub fn new(index_bits: u8) -> Self {
        Self {
            entries: vec![Entry { value: T::default(), len: UNSETTLED }; 2],
            shift: 63,
            words: Vec::new(),
            runs: Vec::new(),
            max_index_bits: index_bits.clamp(1, MAX_INDEX_BITS),
            longest: 0,
            complete: false,
            order: PhantomData,
        }
    }

    /// Replaces the code by the one with these lengths, where 0 means no code word. The word for
    /// `lengths[symbol]` will decode to `value(symbol)`. The code may be incomplete.
    ///
    /// # Errors
    ///
    /// [`Error::Oversubscribed`], [`Error::InvalidCodeLength`] and [`Error::TooManySymbols`]. The
    /// table stays as it was.
    pub fn load(
        &mut self,
        order: CodeOrder,
        lengths: &[u8],
        mut value: impl FnMut(usize) -> T,
    ) -> Result<(), Error> {
        let counts = LengthCounts::checked(lengths)?;
        let (mut places, mut total) = ([0; MAX_LEN as usize + 1], 0);
        for (place, &count) in places[1..].iter_mut().zip(counts.by_length()) {
            (*place, total) = (total, total + count);
        }
        emptied(&mut self.runs, lengths.len());
        emptied(&mut self.words, lengths.len()).resize(total as usize, Word::default());
        let words = &mut self.words[..];
        order.assign(&counts, lengths, |symbol, code| {
            let place = &mut places[usize::from(code.len())];
            words[*place as usize] = Word::new(code, value(symbol));
            *place += 1;
        });
        self.complete = counts.kraft() == Kraft::Complete;
        self.index_words();
        Ok(())
    }

    /// The table for any prefix code, given from the shortest word on.
    pub(crate) fn from_words(index_bits: u8, words: impl Iterator<Item = (Code, T)>) -> Self {
        let mut table = Self::new(index_bits);
        table.words.extend(words.map(|(code, value)| Word::new(code, value)));
        table.index_words();
        table
    }

    /// Reads one code word, and returns its value. Like the cursor, it sees zeros past the end.
    ///
    /// # Errors
    ///
    /// [`Error::UnassignedCode`], or [`Error::OutOfBits`] if the slice ends in the start of a code
    /// word that zeros do not complete. Nothing is consumed.
    #[inline(always)]
    pub fn decode(&self, cursor: &mut BitCursor<'_, O>) -> Result<T, Error> {
        let entry = self.entry(cursor.window());
        if u32::from(entry.len) <= cursor.held() {
            cursor.advance(entry.len.into());
            return Ok(entry.value);
        }
        // Only a copy goes to memory, so the caller's cursor can stay in registers.
        let mut copy = *cursor;
        let value = self.decode_slowly(&mut copy)?;
        cursor.follow(&copy);
        Ok(value)
    }

    /// Whether every bit pattern starts with a code word. Some formats demand it.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The length of the longest code word, or 0 if there is none.
    pub fn max_length(&self) -> u8 {
        self.longest
    }

    /// The entry for the first bits of `window`.
    #[inline(always)]
    pub(crate) fn entry(&self, window: u64) -> Entry<T> {
        let index = match O::ORDER {
            BitOrder::MsbFirst => window.wrapping_shr(self.shift) as usize,
            BitOrder::LsbFirst => window as usize & (self.entries.len() - 1),
        };
        self.entries[index]
    }

    /// The code word of any length that starts `window`, if one does.
    #[inline(always)]
    pub(crate) fn look_up(&self, window: u64) -> Option<Entry<T>> {
        let entry = self.entry(window);
        if entry.len == UNSETTLED { self.search(window) } else { Some(entry) }
    }

    /// Reads a code word that is long, or that the cursor does not hold yet.
    #[cold]
    #[inline(never)]
    fn decode_slowly(&self, cursor: &mut BitCursor<'_, O>) -> Result<T, Error> {
        cursor.refill();
        let Some(Entry { value, len }) = self.look_up(cursor.window()) else {
            return Err(self.failure(cursor.window(), cursor.remaining(), cursor.bit_position()));
        };
        cursor.read_bits(len);
        Ok(value)
    }

    /// The long code word that starts `window`, if one does.
    #[cold]
    #[inline(never)]
    fn search(&self, window: u64) -> Option<Entry<T>> {
        let window = O::ORDER.orient(window);
        let run = self.runs.partition_point(|&(bits, _)| bits <= window).checked_sub(1)?;
        let words = &self.words[self.runs[run].1 as usize..];
        let place = (window - words[0].bits) >> (64 - words[0].len);
        let word = words.get(usize::try_from(place).ok()?)?;
        word.agrees(window, word.len).then_some(Entry { value: word.value, len: word.len })
    }

    /// Why the `known` bits at `position`, which start `window`, hold no code word.
    #[cold]
    pub(crate) fn failure(&self, window: u64, known: u64, position: u64) -> Error {
        if known == 0 || (known < 64 && self.could_continue(window, known as u8)) {
            Error::OutOfBits { position }
        } else {
            Error::UnassignedCode { position }
        }
    }

    /// Whether a code word starts with the first `known` bits of `window`, which hold no whole one.
    fn could_continue(&self, window: u64, known: u8) -> bool {
        let start = O::ORDER.orient(window) & !(u64::MAX >> known);
        let long = self.runs.first().map_or(&[][..], |&(_, first)| &self.words[first as usize..]);
        let next = long.get(long.partition_point(|word| word.bits < start));
        let endings = 0..1_u64 << (64 - self.shift).saturating_sub(known.into());
        let mut patterns = endings.map(|ending| O::ORDER.orient(start | ending << self.shift));
        next.is_some_and(|word| word.agrees(start, known))
            || patterns.any(|pattern| self.entry(pattern).len != UNSETTLED)
    }

    /// Makes the entries and the runs from the words, which are sorted by length.
    fn index_words(&mut self) {
        self.longest = self.words.last().map_or(0, |word| word.len);
        let width = self.longest.clamp(1, self.max_index_bits);
        self.shift = 64 - u32::from(width);
        let settled = self.words.partition_point(|word| word.len <= width);
        let (short, long) = self.words.split_at_mut(settled);

        let entries = emptied(&mut self.entries, 1 << self.max_index_bits);
        let unsettled = Entry { value: T::default(), len: UNSETTLED };
        if O::ORDER == BitOrder::MsbFirst {
            entries.resize(1 << width, unsettled);
            for &Word { bits, len, value } in &*short {
                let first = (bits >> self.shift) as usize;
                entries[first..][..1 << (width - len)].fill(Entry { value, len });
            }
        } else {
            // A word's entries lie 2^len apart. So each is set once, in a table of that size, and
            // the table is then doubled, as libdeflate does.
            entries.push(unsettled);
            let mut rest = &*short;
            for len in 1..=width {
                entries.extend_from_within(..);
                while let [word, after @ ..] = rest
                    && word.len == len
                {
                    let index = O::ORDER.orient_top(word.bits, MAX_INDEX_BITS.into());
                    entries[index as usize] = Entry { value: word.value, len };
                    rest = after;
                }
            }
        }

        long.sort_unstable_by_key(|word| word.bits);
        let mut next = None;
        for (word, place) in long.iter().zip(settled as u32..) {
            if next != Some((word.bits, word.len)) {
                self.runs.push((word.bits, place));
            }
            next = Some((word.bits.wrapping_add(1 << (64 - word.len)), word.len));
        }
    }
}

impl<T> Word<T> {
    #[inline(always)]
    fn new(code: Code, value: T) -> Self {
        Self { bits: code.left_aligned(), len: code.len(), value }
    }

    /// Whether its first `len` bits, 1 to 64, are those of `window`.
    fn agrees(&self, window: u64, len: u8) -> bool {
        (self.bits ^ window) >> (64 - len) == 0
    }
}
