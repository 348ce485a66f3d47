//! A table that decodes up to three short code words in one look-up.
//!
//! In a single bit stream each look-up waits for the one before it, so the way to go faster is to
//! get more from each.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::code_book::by_length;
use super::keys::{as_bytes_mut, as_u16s_mut, is_own_id, key};
use crate::bits::{BitCursor, Code, MsbFirst, WORD_BITS};
use crate::code::decode_table::UNSETTLED;

/// Holds two code words of text, and keeps the table of a book of bytes in the first-level cache.
const INDEX_BITS: u8 = 12;

/// A longer code word costs a mispredicted branch: about what the table saves on eight symbols.
const MIN_SETTLED_ENTRIES: usize = (1 << INDEX_BITS) / 8 * 7;

/// A look-up takes a third longer than one for a single symbol, so this many must give two or more.
const MIN_PAIRS: usize = (1 << INDEX_BITS) / 3;

/// A fourth would seldom fit, and its place holds their number.
pub(super) const MAX_WORDS: usize = 3;

/// So many leave an index's worth of the window valid, so a look-up never waits for a refill.
const LOOKUPS_PER_REFILL: usize = (64 / INDEX_BITS - 1) as usize;

/// The code words that lie wholly within some [`INDEX_BITS`] bits: their ids, and then their number.
/// A `u8` or a `u16` is its own id, and another symbol's is its index.
type Ids<I> = [I; MAX_WORDS + 1];

#[derive(Clone, Debug)]
pub(super) struct MultiSymbolTable {
    /// The bits that each entry takes. They lie apart, because the next look-up waits for them alone.
    lens: [u8; 1 << INDEX_BITS],
    /// The entries for a symbol of one byte. For a wider one this is empty, and `wide` is not.
    narrow: Vec<Ids<u8>>,
    wide: Vec<Ids<u16>>,
}

impl MultiSymbolTable {
    /// Returns `None` unless the table would help.
    pub(super) fn new<S>(symbols: &[S], codes: &[Code]) -> Option<Box<Self>> {
        // Every look-up stores three symbols, needed or not, so they must be cheap to clone.
        let cheap = size_of::<S>() <= 16 && !core::mem::needs_drop::<S>();
        let ids = if size_of::<S>() == 1 && !is_own_id::<S>() { 1 << 8 } else { 1 << 16 };
        // `shares[len]` entries start with a code word of that length.
        let mut shares = [0; INDEX_BITS as usize + 1];
        for len in codes.iter().map(|code| code.len()).filter(|len| (1..=INDEX_BITS).contains(len))
        {
            shares[usize::from(len)] += 1 << (INDEX_BITS - len);
        }
        let within = |bits: usize| shares[..=bits].iter().sum::<usize>();
        let pairs = (shares.iter().enumerate())
            .map(|(len, share)| (share * within(INDEX_BITS as usize - len)) >> INDEX_BITS);
        let helps =
            within(INDEX_BITS.into()) >= MIN_SETTLED_ENTRIES && pairs.sum::<usize>() >= MIN_PAIRS;
        if !cheap || codes.len() > ids || !helps {
            return None;
        }
        let id = |index: usize| match key(&symbols[index]) {
            Some(key) if is_own_id::<S>() => key as u16,
            _ => index as u16,
        };
        let words: Vec<_> = by_length(codes).map(|index| (codes[index], id(index))).collect();
        Some(Self::build(&words, size_of::<S>() == 1))
    }

    fn build(by_length: &[(Code, u16)], is_narrow: bool) -> Box<Self> {
        let (narrow, wide) = (Vec::new(), vec![Ids::default(); 1 << INDEX_BITS]);
        let mut table = Box::new(Self { lens: [UNSETTLED; _], narrow, wide });
        table.extend(by_length, Ids::default(), 0, INDEX_BITS);
        if is_narrow {
            table.narrow = table.wide.iter().map(|ids| ids.map(|id| id as u8)).collect();
            table.wide = Vec::new();
        }
        table
    }

    /// Adds each code word that fits to `ids`, which holds the `1 << spare` entries from `start`.
    fn extend(&mut self, by_length: &[(Code, u16)], mut ids: Ids<u16>, start: usize, spare: u8) {
        let place = usize::from(ids[MAX_WORDS]);
        ids[MAX_WORDS] += 1;
        for &(code, id) in by_length.iter().take_while(|(code, _)| code.len() <= spare) {
            let spare = spare - code.len();
            let start = start + ((code.bits() as usize) << spare);
            ids[place] = id;
            self.lens[start..][..1 << spare].fill(INDEX_BITS - spare);
            self.wide[start..][..1 << spare].fill(ids);
            if place + 1 < MAX_WORDS {
                self.extend(by_length, ids, start, spare);
            }
        }
    }

    /// Decodes until an entry is empty or reaches past `end`, or `out` is nearly full. Returns the
    /// number of symbols; a few places after them may be overwritten too.
    #[inline(always)]
    pub(super) fn decode<S: Clone>(
        &self,
        alphabet: &[S],
        cursor: &mut BitCursor<'_, MsbFirst>,
        end: u64,
        out: &mut [S],
    ) -> usize {
        if size_of::<S>() == 1 {
            self.decode_with(&self.narrow, cursor, end, out, |ids, places| {
                match as_bytes_mut(places) {
                    Some(bytes) => bytes.copy_from_slice(ids),
                    None => store_indexed(alphabet, ids, places),
                }
            })
        } else {
            self.decode_with(&self.wide, cursor, end, out, |ids, places| {
                match as_u16s_mut(places) {
                    Some(numbers) => numbers.copy_from_slice(ids),
                    None => store_indexed(alphabet, ids, places),
                }
            })
        }
    }

    #[inline(always)]
    fn decode_with<S, I: Copy + Into<usize>>(
        &self,
        entries: &[Ids<I>],
        cursor: &mut BitCursor<'_, MsbFirst>,
        end: u64,
        out: &mut [S],
        store: impl Fn(&Ids<I>, &mut [S]),
    ) -> usize {
        let entries = &entries[..1 << INDEX_BITS];
        let index = |cursor: &BitCursor<'_, _>| (cursor.window() >> (64 - INDEX_BITS)) as usize;
        let (capacity, mut rest) = (out.len(), out);
        cursor.refill();
        let mut next = index(cursor);
        loop {
            let mut allowed = (end - cursor.bit_position()).min(WORD_BITS.into()) as u32;
            for _ in 0..LOOKUPS_PER_REFILL {
                let (len, ids) = (u32::from(self.lens[next]), &entries[next]);
                if len > allowed || rest.len() <= MAX_WORDS {
                    return capacity - rest.len();
                }
                allowed -= len;
                cursor.advance(len);
                next = index(cursor);
                let count = ids[MAX_WORDS].into() & MAX_WORDS;
                store(ids, &mut rest[..=MAX_WORDS]);
                rest = &mut rest[count..];
            }
            cursor.refill();
        }
    }
}

#[inline(always)]
fn store_indexed<S: Clone, I: Copy + Into<usize>>(alphabet: &[S], ids: &Ids<I>, places: &mut [S]) {
    for (place, &index) in places.iter_mut().zip(&ids[..MAX_WORDS]) {
        place.clone_from(&alphabet[index.into()]);
    }
}
