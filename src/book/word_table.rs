//! From a symbol that is a number to its code word, with no search.
//!
//! A symbol of one byte indexes the table, and a wider one is hashed. The table may leave a symbol
//! out, which then costs a search. So no alphabet can make a look-up slower than that.

use alloc::boxed::Box;
use alloc::vec;
use core::hint::select_unpredictable;

use super::keys::key;
use crate::bits::raw::WORD_BITS;
use crate::bits::{Code, Stage};
use crate::code::decode_table::by_length;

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
    hash: Hash,
    /// So many symbols nearly always fit in one store.
    group: u8,
}

/// Gives a key its own slot, the first in which it may lie.
#[derive(Clone, Copy, Debug, Default)]
struct Hash {
    factor: u32,
    shift: u32,
}

impl Hash {
    /// For `count` keys, of which the last is `span` above the first.
    fn new(count: usize, span: u32) -> Self {
        let spread = (3 * count).next_power_of_two().min(MAX_SLOTS).ilog2();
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
        let group = group_len(codes);
        if !hashed {
            return Some(Self { slots: indexed_slots(&mut words), hash: Hash::default(), group });
        }
        let span = key(symbols.last()?)?.wrapping_sub(key(&symbols[0])?);
        let hash = Hash::new(codes.len(), span);
        Some(Self { slots: hashed_slots(&mut words, hash)?, hash, group })
    }

    #[inline(always)]
    fn short<S>(&self, symbol: &S) -> Short {
        self.look_up(symbol, false)
    }

    /// `crowded` tries two slots with no branch. That pays in a large alphabet, where many common
    /// symbols are not in their own.
    #[inline(always)]
    fn look_up<S>(&self, symbol: &S, crowded: bool) -> Short {
        let Some(key) = key(symbol) else { return RARE };
        if size_of::<S>() == 1 {
            return self.slots[..256][key as usize];
        }
        let home = self.hash.home(key);
        let own = u64::from(key) << KEY_SHIFT;
        let short = if crowded {
            let pair = &self.slots[home..home + 2];
            select_unpredictable((pair[0] ^ own) & KEY_MASK == 0, pair[0], pair[1]) ^ own
        } else {
            self.slots[home] ^ own
        };
        if short & KEY_MASK == 0 { short } else { self.probe(home, key) }
    }

    #[cold]
    fn probe(&self, home: usize, key: u32) -> Short {
        let slots = self.slots[home + 1..home + PROBES].iter();
        let mut shorts = slots.map(|slot| slot ^ u64::from(key) << KEY_SHIFT);
        shorts.find(|short| short & KEY_MASK == 0).unwrap_or(RARE)
    }

    /// The code word for `symbol` at the top of a word, and its length, unless it is left out.
    #[inline(always)]
    pub(super) fn word<S>(&self, symbol: &S) -> Option<(u64, u32)> {
        let short = self.short(symbol);
        (short as u8 != 0).then_some((short & !0xff, (short as u8).into()))
    }

    /// The code word for `symbol`, unless it is left out.
    #[inline(always)]
    pub(super) fn code<S>(&self, symbol: &S) -> Option<Code> {
        self.word(symbol).map(|(bits, len)| Code::from_parts(bits >> (64 - len), len as u8))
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
        match self.group {
            8.. if size_of::<S>() == 1 => self.put_groups_of::<S, 8>(symbols, stage),
            4.. => self.put_groups_of::<S, 4>(symbols, stage),
            _ => self.put_groups_of::<S, 2>(symbols, stage),
        }
    }

    #[inline(never)]
    fn put_groups_of<S, const GROUP: usize>(&self, symbols: &[S], stage: &mut Stage) -> usize {
        let mut rest = symbols;
        stage.put_while(|| {
            let (group, after) = rest.split_first_chunk::<GROUP>()?;
            let (mut joined, mut total) = (0_u64, 0_u16);
            for symbol in group.iter().rev() {
                let short = self.look_up(symbol, GROUP == 2);
                joined = joined.wrapping_shr(short as u32) | short;
                total += short as u16;
            }
            (u32::from(total) <= WORD_BITS).then(|| {
                rest = after;
                (joined & !0xff, total.into())
            })
        });
        symbols.len() - rest.len()
    }
}

fn indexed_slots(words: &mut dyn Iterator<Item = (u32, Short)>) -> Box<[Short]> {
    let mut slots = vec![RARE; 256];
    words.for_each(|(key, short)| slots[key as usize] = short);
    slots.into()
}

fn hashed_slots(words: &mut dyn Iterator<Item = (u32, Short)>, hash: Hash) -> Option<Box<[Short]>> {
    let slot = |(key, short): (u32, Short)| short | u64::from(key) << KEY_SHIFT;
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

/// The most symbols whose mean length and two standard deviations fit in a store, if each is as
/// common as its code word suggests.
fn group_len(codes: &[Code]) -> u8 {
    // Lengths are in sixteenths of a bit.
    let [weight, sum, squares] = codes.iter().fold([1, 0, 0], |[weight, sum, squares], code| {
        let (share, len) = (u64::from(u32::MAX.unbounded_shr(code.len().into())), code.len());
        let len = 16 * u64::from(len);
        [weight + share, sum + share * len, squares + share * len * len]
    });
    let mean = sum / weight;
    let variance = (squares / weight).saturating_sub(mean * mean);
    let fits = |len: u64| len * mean + 2 * (len * variance).isqrt() <= 16 * u64::from(WORD_BITS);
    [8, 4].into_iter().find(|&len| fits(len.into())).unwrap_or(2)
}
