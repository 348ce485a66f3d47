//! From a symbol that is a number to its code word, with no search.
//!
//! A symbol of one byte indexes the table, and a wider one is hashed. The table may leave a symbol
//! out, which then costs a search. So no alphabet can make a look-up slower than that.

use alloc::boxed::Box;
use alloc::vec;

use super::decode_table::by_length;
use super::numbers::key;
use crate::bits::raw::WORD_BITS;
use crate::bits::{Code, Stage};

/// A code word at the top, and its length in the low 16 bits. So the whole value serves as a shift
/// count, as the bits to OR in, and as a term of a sum of lengths.
type Short = u64;

/// A longer code word would overlap its length in a [`Short`].
const MAX_SHORT_LEN: u8 = 48;

/// Stands for a symbol that is left out. Its length shows in a sum of up to `SUM_LEN` others.
const RARE: Short = 1 << 12;
pub(super) const SUM_LEN: usize = 64;
const _: () = assert!(SUM_LEN * (MAX_SHORT_LEN as usize) < RARE as usize);

/// A hashed slot is a [`Short`] with the symbol's key between a length of 6 bits and the code word.
const KEY_SHIFT: u32 = 6;
const KEY_MASK: u64 = (u32::MAX as u64) << KEY_SHIFT;
const MAX_HASHED_LEN: u8 = KEY_MASK.leading_zeros() as u8;

/// The number of slots, from its own on, in which a key may lie.
const PROBES: usize = 4;
const MAX_SLOTS: usize = 1 << 22;

#[derive(Clone, Debug)]
pub(super) struct WordTable {
    slots: Box<[Short]>,
    /// Turns a hash into a slot's index.
    shift: u32,
}

impl WordTable {
    /// Returns `None` unless all the symbols have keys. Without `std`, where every book would pay
    /// for it, there is no hashed table.
    pub(super) fn new<S>(symbols: &[S], codes: &[Code]) -> Option<Self> {
        let hashed = size_of::<S>() > 1;
        if (hashed && !cfg!(feature = "std")) || symbols.iter().any(|s| key(s).is_none()) {
            return None;
        }
        // The commonest symbols come first and get their own slots. Of a symbol's several code
        // words, only the first counts.
        let max_len = if hashed { MAX_HASHED_LEN } else { MAX_SHORT_LEN };
        let mut words = by_length(codes).into_iter().filter_map(|index| {
            let (index, code) = (index as usize, codes[index as usize]);
            let own = key(&symbols[index])?;
            let first = index == 0 || key(&symbols[index - 1]) != Some(own);
            (first && (1..=max_len).contains(&code.len()))
                .then(|| (own, code.left_aligned() | u64::from(code.len())))
        });
        if hashed { Self::hashed(&mut words, codes.len()) } else { Some(Self::indexed(&mut words)) }
    }

    fn indexed(words: &mut dyn Iterator<Item = (u32, Short)>) -> Self {
        let mut slots = vec![RARE; 256];
        words.for_each(|(key, short)| slots[key as usize] = short);
        Self { slots: slots.into(), shift: 0 }
    }

    fn hashed(words: &mut dyn Iterator<Item = (u32, Short)>, count: usize) -> Option<Self> {
        let slot = |(key, short): (u32, Short)| short | u64::from(key) << KEY_SHIFT;
        // A spare slot holds a copy of the first word. So whichever key matches, it is right.
        let spare = slot(words.next()?);
        let len = (3 * count).next_power_of_two().min(MAX_SLOTS);
        let mut table = Self { slots: vec![spare; len + PROBES].into(), shift: 32 - len.ilog2() };
        let taken = table.home((spare >> KEY_SHIFT) as u32);
        for word in words {
            let home = table.home(word.0);
            let free = (home..home + PROBES).find(|&at| at != taken && table.slots[at] == spare);
            if let Some(at) = free {
                table.slots[at] = slot(word);
            }
        }
        Some(table)
    }

    /// Multiplying by 2^32 over the golden ratio spreads a range of keys with no collision.
    #[inline(always)]
    fn home(&self, key: u32) -> usize {
        (key.wrapping_mul(0x9e37_79b9) >> self.shift) as usize
    }

    #[inline(always)]
    fn short<S>(&self, symbol: &S) -> Short {
        let Some(key) = key(symbol) else { return RARE };
        if size_of::<S>() == 1 {
            return self.slots[..256][key as usize];
        }
        let home = self.home(key);
        let short = self.slots[home] ^ u64::from(key) << KEY_SHIFT;
        if short & KEY_MASK == 0 { short } else { self.probe(home, key) }
    }

    #[cold]
    fn probe(&self, home: usize, key: u32) -> Short {
        let slots = self.slots[home + 1..home + PROBES].iter();
        let mut shorts = slots.map(|slot| slot ^ u64::from(key) << KEY_SHIFT);
        shorts.find(|short| short & KEY_MASK == 0).unwrap_or(RARE)
    }

    /// The code word for `symbol`, unless it is left out.
    #[inline(always)]
    pub(super) fn code<S>(&self, symbol: &S) -> Option<Code> {
        let short = self.short(symbol);
        let len = short as u8;
        (1..=MAX_SHORT_LEN).contains(&len).then(|| Code::from_parts(short >> (64 - len), len))
    }

    /// The bits that up to [`SUM_LEN`] symbols take, unless one is left out.
    #[inline]
    pub(super) fn sum<S>(&self, symbols: &[S]) -> Option<u64> {
        let total: u32 = symbols.iter().map(|symbol| u32::from(self.short(symbol) as u16)).sum();
        (u64::from(total) < RARE).then_some(total.into())
    }

    /// Writes groups of symbols, each in one store, until one is too long or the stage is full.
    /// Returns the number of symbols written.
    #[inline]
    pub(super) fn put_groups<S>(&self, symbols: &[S], stage: &mut Stage) -> usize {
        // These fit in a store, but for a rare run of long code words.
        if size_of::<S>() == 1 {
            self.put_groups_of::<S, 8>(symbols, stage)
        } else {
            self.put_groups_of::<S, 4>(symbols, stage)
        }
    }

    #[inline(never)]
    fn put_groups_of<S, const GROUP: usize>(&self, symbols: &[S], stage: &mut Stage) -> usize {
        let mut rest = symbols;
        stage.put_while(|| {
            let (group, after) = rest.split_first_chunk::<GROUP>()?;
            let (mut joined, mut total) = (0_u64, 0_u16);
            for symbol in group.iter().rev() {
                let short = self.short(symbol);
                joined = joined.wrapping_shr(short as u32) | short;
                total += short as u16;
            }
            (u32::from(total) <= WORD_BITS).then(|| {
                rest = after;
                (joined >> (64 - total), total.into())
            })
        });
        symbols.len() - rest.len()
    }
}
