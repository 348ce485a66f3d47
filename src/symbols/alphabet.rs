//! Finds and counts the distinct symbols of a block, in a hash table of bounded size and work.
//!
//! A symbol that finds no place, because the table is full or its neighbourhood is crowded, is
//! escaped: each of its bytes becomes a symbol. The 256 single bytes always have entries.

use alloc::vec::Vec;
use core::ops::Range;

use super::tokenizer::Tokenizer;
use crate::kernel::{Kernel, pass};
use crate::sample::MIXER;
use crate::scratch::Scratch;

/// An entry's place in the alphabet. A single byte's is its value.
pub(super) type Id = u16;

/// Marks a free slot, so no entry has this id.
const FREE: Id = Id::MAX;

/// The most entries in an alphabet, the single bytes included.
pub(super) const CAPACITY: usize = FREE as usize;

/// The most slots that a symbol is looked for in.
const MAX_PROBES: usize = 16;

/// The leading bytes of a symbol that its entry holds. Most symbols are no longer.
const HEAD_LEN: usize = 16;

/// Stands for symbols whose length is not known when compiling.
const ANY_LEN: usize = 0;

/// For each length, the bits of a head that belong to the symbol.
const HEAD_MASKS: [[u64; 2]; HEAD_LEN + 1] = {
    let mut masks = [[0; 2]; HEAD_LEN + 1];
    let mut len = 1;
    while len <= HEAD_LEN {
        let mask = u128::MAX >> (8 * (HEAD_LEN - len));
        masks[len] = [mask as u64, (mask >> 64) as u64];
        len += 1;
    }
    masks
};

/// Odd numbers with well-mixed bits: the fractions of the golden ratio and of the root of 3.
const MULTIPLIERS: [u64; 2] = [MIXER, 0xBB67_AE85_84CA_A73B];

/// A distinct symbol.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// The first bytes as little-endian words, padded with zeros.
    head: [u64; 2],
    /// Where the symbol occurs in the block, above 8 bits of length.
    span: u32,
    pub(super) count: u32,
}

impl Entry {
    #[inline(always)]
    fn new(head: [u64; 2], start: usize, len: usize) -> Self {
        Self { head, span: (start << 8 | len) as u32, count: 0 }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        usize::from(self.span as u8)
    }

    /// Whether the symbol has this head and length.
    #[inline(always)]
    fn starts_as(&self, head: [u64; 2], len: usize) -> bool {
        (self.head[0] ^ head[0]) | (self.head[1] ^ head[1]) | (self.len() ^ len) as u64 == 0
    }

    /// The symbol, which was counted in `block`.
    #[inline(always)]
    pub(super) fn bytes<'a>(&self, block: &'a [u8]) -> &'a [u8] {
        &block[(self.span >> 8) as usize..][..self.len()]
    }

    /// The first eight bytes, as a little-endian number.
    #[inline(always)]
    pub(super) fn first_word(&self) -> u64 {
        self.head[0]
    }

    /// The first eight bytes, as a number that sorts as they do.
    #[inline(always)]
    pub(super) fn sort_key(&self) -> u64 {
        self.head[0].swap_bytes()
    }
}

/// The memory for counting symbols. Nothing in it outlives a count.
#[derive(Default)]
pub(crate) struct Alphabet {
    slots: Scratch<Id>,
    entries: Scratch<Entry>,
    ids: Scratch<Id>,
}

/// The outcome of a count.
pub(super) struct SymbolCounts<'a> {
    /// By id. Single bytes that do not occur have a count of 0.
    pub(super) entries: &'a [Entry],
    /// The id of each symbol in turn.
    pub(super) ids: &'a [Id],
}

impl Alphabet {
    /// Makes room for counting up to `len` bytes.
    pub(super) fn reserve(&mut self, len: usize) {
        self.slots.reserve(slot_count(len));
        self.entries.reserve(max_entries(len));
        self.ids.reserve(len);
    }

    /// Cuts and counts these parts of `block`, which starts `position` bytes into its frame.
    pub(super) fn count(
        &mut self,
        kernel: Kernel,
        block: &[u8],
        position: u64,
        parts: impl Iterator<Item = Range<usize>> + Clone,
        tokenizer: Tokenizer,
    ) -> SymbolCounts<'_> {
        let len = parts.clone().map(|part| part.len()).sum();
        let slots = self.slots.take(slot_count(len));
        slots.fill(FREE);
        let entries = self.entries.emptied(max_entries(len));
        entries.extend((0..256).map(|byte| Entry::new([byte, 0], 0, 1)));
        let ids = self.ids.take(len);

        let (mut table, mut seen) = (Table { block, slots, entries }, 0);
        for Range { mut start, end } in parts {
            let (part, position) = (&block[start..end], position + start as u64);
            let mut record = |lens: &[u8]| {
                let (start, ids) = (&mut start, &mut ids[seen..]);
                // Tuples are handed over whole, but for one at either end of a part.
                seen += match (tokenizer, lens.len()) {
                    (Tokenizer::Tuples(2), 2..) => table.record::<2>(start, lens, ids),
                    (Tokenizer::Tuples(4), 2..) => table.record::<4>(start, lens, ids),
                    (Tokenizer::Tuples(8), 2..) => table.record::<8>(start, lens, ids),
                    _ => table.record::<ANY_LEN>(start, lens, ids),
                };
            };
            pass!(kernel, cut_symbols, tokenizer.apply(part, position, &mut record));
        }
        let ids = &ids[..seen];
        tally(ids, entries);
        SymbolCounts { entries, ids }
    }
}

/// Counts in a pass of its own: a store to an address that a look-up yields holds up the next one.
fn tally(ids: &[Id], entries: &mut [Entry]) {
    let (batches, rest) = ids.as_chunks::<8>();
    let mut add = |id| entries[usize::from(id)].count += 1;
    batches.iter().for_each(|&batch| batch.into_iter().for_each(&mut add));
    rest.iter().copied().for_each(add);
}

/// The most entries that `len` bytes can make.
pub(super) fn max_entries(len: usize) -> usize {
    (256 + len / 2).min(CAPACITY)
}

/// A power of two that leaves at least half the slots free.
fn slot_count(len: usize) -> usize {
    (2 * max_entries(len)).next_power_of_two()
}

/// Open addressing with linear probing.
struct Table<'a> {
    block: &'a [u8],
    slots: &'a mut [Id],
    entries: &'a mut Vec<Entry>,
}

impl Table<'_> {
    /// Writes the ids of the symbols of these lengths from `start` on, and moves `start` past them.
    /// Returns the number of ids. Every length is `LEN`, unless that is [`ANY_LEN`].
    fn record<const LEN: usize>(
        &mut self,
        start: &mut usize,
        mut lens: &[u8],
        ids: &mut [Id],
    ) -> usize {
        let mut seen = 0;
        loop {
            let hits = self.record_hits::<LEN>(start, lens, &mut ids[seen..]);
            (lens, seen) = (&lens[hits..], seen + hits);
            let Some(len) = lens.split_off_first().map(|&len| usize::from(len)) else {
                return seen;
            };
            if let Some(id) = self.find(*start, len) {
                ids[seen] = id;
                seen += 1;
            } else {
                self.escape(*start, &mut ids[seen..][..len]);
                seen += len;
            }
            *start += len;
        }
    }

    /// As [`record`](Self::record), but stops at a symbol that is long or not in its home slot.
    /// That leaves a loop small enough for the registers.
    #[inline(always)]
    fn record_hits<const LEN: usize>(
        &self,
        start: &mut usize,
        lens: &[u8],
        ids: &mut [Id],
    ) -> usize {
        let (mut rest, mut hits) = (&self.block[*start..], 0);
        let entries = &self.entries[..];
        for (&len, id) in lens.iter().zip(ids) {
            let len = if LEN == ANY_LEN { usize::from(len) } else { LEN };
            let Some(bytes) = rest.first_chunk().filter(|_| len <= HEAD_LEN) else { break };
            let head = head(bytes, len);
            let found = self.slots[self.home(hash_head(head, len))];
            if !entries.get(usize::from(found)).is_some_and(|entry| entry.starts_as(head, len)) {
                break;
            }
            (*id, rest, hits) = (found, &rest[len..], hits + 1);
        }
        *start = self.block.len() - rest.len();
        hits
    }

    /// The first slot to look in.
    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        (hash.wrapping_mul(MULTIPLIERS[0]) >> (64 - self.slots.len().trailing_zeros())) as usize
    }

    /// A symbol's id, if it has an entry or can be given one.
    #[inline(always)]
    fn find(&mut self, start: usize, len: usize) -> Option<Id> {
        let rest = &self.block[start..];
        let padded = || core::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
        let head = match rest.first_chunk() {
            Some(bytes) => head(bytes, len),
            None => head(&padded(), len),
        };
        let hash = hash_head(head, len);
        let home = self.home(if len > HEAD_LEN { hash_rest(hash, &rest[..len]) } else { hash });

        for probe in 0..MAX_PROBES {
            let slot = (home + probe) & (self.slots.len() - 1);
            let id = self.slots[slot];
            let Some(entry) = self.entries.get(usize::from(id)) else {
                return self.insert(slot, Entry::new(head, start, len));
            };
            if entry.starts_as(head, len)
                && (len <= HEAD_LEN || entry.bytes(self.block) == &rest[..len])
            {
                return Some(id);
            }
        }
        None
    }

    #[inline(always)]
    fn insert(&mut self, slot: usize, entry: Entry) -> Option<Id> {
        let id = if entry.len() == 1 { entry.head[0] as usize } else { self.entries.len() };
        match self.entries.get_mut(id) {
            Some(single) => *single = entry,
            None if id == CAPACITY => return None,
            None => self.entries.push(entry),
        }
        self.slots[slot] = id as Id;
        Some(id as Id)
    }

    /// Makes symbols of the bytes from `start` on, one for each of `ids`.
    #[cold]
    fn escape(&mut self, start: usize, ids: &mut [Id]) {
        for (at, id) in (start..).zip(ids) {
            *id = self.block[at].into();
            self.entries[usize::from(*id)] = Entry::new([(*id).into(), 0], at, 1);
        }
    }
}

/// The head of the symbol of `len` bytes that starts with `bytes`.
#[inline(always)]
fn head(bytes: &[u8; HEAD_LEN], len: usize) -> [u64; 2] {
    let (bytes, [low, high]) = (u128::from_le_bytes(*bytes), HEAD_MASKS[len.min(HEAD_LEN)]);
    [bytes as u64 & low, (bytes >> 64) as u64 & high]
}

#[inline(always)]
fn hash_head([low, high]: [u64; 2], len: usize) -> u64 {
    (low ^ high.wrapping_mul(MULTIPLIERS[1]).rotate_left(32)).wrapping_add((len as u64) << 40)
}

/// Mixes in the bytes that follow the head, a word at a time from the end.
#[inline(always)]
fn hash_rest(hash: u64, symbol: &[u8]) -> u64 {
    symbol[HEAD_LEN - 7..].as_rchunks().1.iter().fold(hash, |hash, &word| {
        hash.wrapping_mul(MULTIPLIERS[1]).rotate_left(32) ^ u64::from_le_bytes(word)
    })
}

#[cfg(test)]
mod tests {
    use core::iter::once;

    use super::*;

    #[test]
    fn symbols_made_to_collide_are_escaped_after_a_bounded_search() {
        // Newton's iteration inverts the multiplier, so that the hashes can be 0, 1, 2 and so on.
        let inverse = (0..6).fold(1_u64, |guess, _| {
            guess.wrapping_mul(2_u64.wrapping_sub(guess.wrapping_mul(MULTIPLIERS[0])))
        });
        let block: Vec<u8> = (0..1000_u64)
            .flat_map(|hash| hash.wrapping_mul(inverse).wrapping_sub(8 << 40).to_le_bytes())
            .collect();

        let mut alphabet = Alphabet::default();
        let SymbolCounts { entries, ids } = alphabet.count(
            Kernel::default(),
            &block,
            0,
            once(0..block.len()),
            Tokenizer::Tuples(8),
        );
        assert_eq!(entries.len(), 256 + MAX_PROBES);
        let symbols = ids.iter().map(|&id| entries[usize::from(id)].bytes(&block));
        assert_eq!(symbols.collect::<Vec<_>>().concat(), block);
    }
}
