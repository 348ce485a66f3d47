//! From a symbol that is a number to its code word, with no search.
//!
//! A small number indexes the table, and any other is hashed. The table may leave a symbol out,
//! which then costs a search. So no alphabet can make a look-up slower than that.

use alloc::boxed::Box;
use alloc::vec;
use core::hint::select_unpredictable;

use super::code_book::by_length;
use super::keys::key;
use crate::bits::{BitCursorMut, Code, MsbFirst};
use crate::code::packed::{ABSENT, Grouping, MAX_PACKED_LEN, Packed, direct, pack, unpack};

/// Keys below this index the table: 32 KiB at most. So do keys that are dense enough that hashing
/// would save no memory.
const MIN_HASHED_KEY: usize = 4096;

/// Hashed slots for each key, before rounding up to a power of two. Few keys then share one.
const SLOTS_PER_KEY: usize = 3;

/// A hashed slot is a [`Packed`] with the symbol's key between a length of 6 bits and the code word.
const KEY_SHIFT: u32 = 6;
const KEY_MASK: u64 = (u32::MAX as u64) << KEY_SHIFT;
const MAX_HASHED_LEN: u8 = KEY_MASK.leading_zeros() as u8;

/// The number of slots, from its own on, in which a key may lie.
const PROBES: usize = 4;

/// 32 MiB. The rarest symbols of a larger alphabet are left out.
const MAX_SLOTS: usize = 1 << 22;

#[derive(Clone, Debug)]
pub(super) struct WordTable {
    slots: Box<[Packed]>,
    /// `None` if the keys index the slots.
    hash: Option<Hash>,
    grouping: Grouping,
}

/// Gives a key its own slot, the first in which it may lie.
#[derive(Clone, Copy, Debug)]
struct Hash {
    factor: u32,
    shift: u32,
}

impl Hash {
    /// For `count` keys, of which the last is `span` above the first.
    fn new(count: usize, span: u32) -> Self {
        let spread = (SLOTS_PER_KEY * count).next_power_of_two().min(MAX_SLOTS).ilog2();
        match (span | 1).ilog2() + 1 {
            // The low bits tell these keys apart, and keep neighbours together in the cache.
            bits if bits <= spread => Self { factor: 1 << (32 - bits), shift: 32 - bits },
            // 2^32 over the golden ratio spreads a range of keys with no collision.
            _ => Self { factor: 0x9e37_79b9, shift: 32 - spread },
        }
    }

    #[inline(always)]
    fn home(self, key: u32) -> usize {
        (key.wrapping_mul(self.factor) >> self.shift) as usize
    }
}

impl WordTable {
    /// Returns `None` unless all the symbols have keys. Without `std`, where every book would pay
    /// for it, there is a table only for symbols of one byte.
    pub(super) fn new<S>(symbols: &[S], codes: &[Code]) -> Option<Self> {
        if size_of::<S>() > 1 && !cfg!(feature = "std") {
            return None;
        }
        let highest = symbols.iter().try_fold(255, |highest, s| Some(key(s)?.max(highest)))?;
        let hashed = highest as usize >= MIN_HASHED_KEY.max(2 * SLOTS_PER_KEY * symbols.len());
        // The commonest symbols come first and get their own slots. Of a symbol's several code
        // words, only the first counts.
        let max_len = if hashed { MAX_HASHED_LEN } else { MAX_PACKED_LEN };
        let mut words = by_length(codes).filter_map(|index| {
            let (own, code) = (key(&symbols[index])?, codes[index]);
            let first = index == 0 || key(&symbols[index - 1]) != Some(own);
            (first && (1..=max_len).contains(&code.len())).then(|| (own, pack::<MsbFirst>(code)))
        });
        let grouping = Grouping::new(codes.iter().map(|code| (code.len(), 1)));
        if !hashed {
            let mut slots = vec![ABSENT; highest as usize + 1];
            words.for_each(|(key, packed)| slots[key as usize] = packed);
            return Some(Self { slots: slots.into(), hash: None, grouping });
        }
        let span = key(symbols.last()?)?.wrapping_sub(key(&symbols[0])?);
        let hash = Hash::new(codes.len(), span);
        Some(Self { slots: hashed_slots(&mut words, hash)?, hash: Some(hash), grouping })
    }

    #[inline(always)]
    fn hash<S>(&self) -> Option<Hash> {
        self.hash.filter(|_| size_of::<S>() > 1)
    }

    #[inline(always)]
    fn packed<S>(&self, symbol: &S) -> Packed {
        let found = key(symbol).and_then(|key| match self.hash::<S>() {
            Some(hash) => Some(self.hashed(hash, key, false)),
            None => direct::<S>(&self.slots, key as usize),
        });
        found.unwrap_or(ABSENT)
    }

    /// `crowded` tries two slots with no branch. That pays in a large alphabet, where many common
    /// symbols are not in their own.
    #[inline(always)]
    fn hashed(&self, hash: Hash, key: u32, crowded: bool) -> Packed {
        let (home, own) = (hash.home(key), u64::from(key) << KEY_SHIFT);
        let packed = if crowded {
            let pair = &self.slots[home..home + 2];
            select_unpredictable((pair[0] ^ own) & KEY_MASK == 0, pair[0], pair[1]) ^ own
        } else {
            self.slots[home] ^ own
        };
        if packed & KEY_MASK == 0 { packed } else { self.probe(home, key) }
    }

    #[cold]
    fn probe(&self, home: usize, key: u32) -> Packed {
        let slots = self.slots[home + 1..home + PROBES].iter();
        let mut packeds = slots.map(|slot| slot ^ u64::from(key) << KEY_SHIFT);
        packeds.find(|packed| packed & KEY_MASK == 0).unwrap_or(ABSENT)
    }

    /// The code word for `symbol` at the top of a word, and its length, unless it is left out.
    #[inline(always)]
    pub(super) fn word<S>(&self, symbol: &S) -> Option<(u64, u32)> {
        let packed = self.packed(symbol);
        (packed as u8 != 0).then_some((unpack::<MsbFirst>(packed, 0), (packed as u8).into()))
    }

    /// The code word for `symbol`, unless it is left out.
    #[inline(always)]
    pub(super) fn code<S>(&self, symbol: &S) -> Option<Code> {
        self.word(symbol).map(|(bits, len)| Code::from_parts(bits >> (64 - len), len as u8))
    }

    /// The bits that up to `SUM_LEN` symbols take, unless one is left out.
    #[inline]
    pub(super) fn sum<S>(&self, symbols: &[S]) -> Option<u64> {
        let total: u32 = symbols.iter().map(|symbol| u32::from(self.packed(symbol) as u16)).sum();
        (u64::from(total) < ABSENT).then_some(total.into())
    }

    /// As [`Grouping::write`].
    #[inline(always)]
    pub(super) fn write<S, E>(
        &self,
        symbols: &[S],
        cursor: &mut BitCursorMut<'_, MsbFirst>,
        single: impl FnMut(usize, &mut BitCursorMut<'_, MsbFirst>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (grouping, slots) = (self.grouping, &self.slots[..]);
        let Some(hash) = self.hash::<S>() else {
            let look_up = move |symbol: &S| direct::<S>(slots, key(symbol)? as usize);
            return grouping.write(symbols, cursor, look_up, single);
        };
        let crowded = grouping.is_smallest();
        let look_up = move |symbol: &S| Some(self.hashed(hash, key(symbol)?, crowded));
        grouping.write(symbols, cursor, look_up, single)
    }
}

fn hashed_slots(
    words: &mut dyn Iterator<Item = (u32, Packed)>,
    hash: Hash,
) -> Option<Box<[Packed]>> {
    let slot = |(key, packed): (u32, Packed)| packed | u64::from(key) << KEY_SHIFT;
    // A spare slot holds a copy of the first word. So whichever key matches, it is right.
    let spare = slot(words.next()?);
    let mut slots = vec![spare; (1 << (32 - hash.shift)) + PROBES];
    let taken = hash.home((spare >> KEY_SHIFT) as u32);
    for word in words {
        let home = hash.home(word.0);
        if let Some(at) = (home..home + PROBES).find(|&at| at != taken && slots[at] == spare) {
            slots[at] = slot(word);
        }
    }
    Some(slots.into())
}
