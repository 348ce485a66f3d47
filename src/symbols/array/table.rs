//! Table: the distinct values in numeric order, and each element's rank among them.
//!
//! Where the values that occur lie far apart, or unevenly, their ranks have smaller differences.

use core::iter::once;

use super::elements::{load, store, widen_in_place};
use super::values::{Values, key};
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::scratch::Scratch;
use crate::symbols::Element;
use crate::symbols::alphabet::{self, Alphabet, Id, SymbolCounts};
use crate::symbols::element::with_width;
use crate::symbols::estimate::Repeats;
use crate::symbols::tokenizer::Tokenizer;

/// The most entries that the format allows.
pub(crate) const MAX_ENTRIES: usize = 1 << 16;

/// The bytes of a rank among so many entries.
pub(crate) fn rank_width(entries: usize) -> usize {
    if entries <= 256 { 1 } else { 2 }
}

/// Whether a table is worth building for `count` elements, whose middle half would otherwise be
/// spread over `middle_span` integers.
pub(crate) fn is_promising(values: &Values<'_>, count: usize, middle_span: u64) -> bool {
    let distinct = |keys: &[u64], count: usize| {
        Repeats::new(keys.chunk_by(|a, b| a == b).map(|run| run.len() as u32))
            .distinct(count as u64)
    };
    let (keys, quarter) = (values.keys, values.keys.len() / 4);
    // Each entry is stored whole, so it must be used twice to gain anything.
    let is_short = distinct(keys, count) <= MAX_ENTRIES.min(count / 2) as u64;
    // Ranks must be closer together by a third, which saves over half a bit.
    is_short && 3 * distinct(&keys[quarter..keys.len() - quarter], count / 2) / 2 < middle_span
}

/// The memory for building a table.
#[derive(Default)]
pub(crate) struct TableBuilder {
    sorted: Scratch<(u64, Id)>,
    rank_by_id: Scratch<u16>,
}

/// An array's values, sorted.
pub(crate) struct Table<'a> {
    counts: SymbolCounts<'a>,
    sorted: &'a [(u64, Id)],
    rank_by_id: &'a [u16],
}

impl TableBuilder {
    /// Makes room for any array of up to `len` bytes.
    pub(crate) fn reserve(&mut self, len: usize) {
        self.sorted.reserve(alphabet::max_entries(len));
        self.rank_by_id.reserve(alphabet::max_entries(len));
    }

    /// Finds the values of `elements`, which are wider than a byte, unless they are too many.
    pub(crate) fn build<'a>(
        &'a mut self,
        kernel: Kernel,
        alphabet: &'a mut Alphabet,
        elements: &[u8],
        element: Element,
    ) -> Option<Table<'a>> {
        let (whole, tuples) = (once(0..elements.len()), Tokenizer::Tuples(element.width));
        let counts = alphabet.count(kernel, elements, 0, whole, tuples);
        if counts.ids.len() * usize::from(element.width) != elements.len() {
            return None;
        }
        let sorted = self.sorted.emptied(counts.entries.len());
        let present = counts.entries.iter().zip(0..=Id::MAX).filter(|(entry, _)| entry.count != 0);
        sorted.extend(present.map(|(entry, id)| (key(element, entry.first_word()), id)));
        sorted.sort_unstable_by_key(|&(key, _)| key);
        let rank_by_id = self.rank_by_id.take(counts.entries.len());
        for (&(_, id), rank) in sorted.iter().zip(0..=u16::MAX) {
            rank_by_id[usize::from(id)] = rank;
        }
        Some(Table { counts, sorted, rank_by_id })
    }
}

impl Table<'_> {
    pub(crate) fn len(&self) -> usize {
        self.sorted.len()
    }

    /// Fills `entries` with the values, and `ranks` with a rank for each element.
    pub(crate) fn write(&self, entries: &mut [u8], ranks: &mut [u8]) {
        with_width!(entries.len() / self.len(), W => {
            for (entry, &(_, id)) in entries.as_chunks_mut::<W>().0.iter_mut().zip(self.sorted) {
                *entry = store(self.counts.entries[usize::from(id)].first_word());
            }
        });
        with_width!(rank_width(self.len()), [1] or 2, R => {
            for (rank, &id) in ranks.as_chunks_mut::<R>().0.iter_mut().zip(self.counts.ids) {
                *rank = store(self.rank_by_id[usize::from(id)].into());
            }
        });
    }
}

/// Fills `elements` with the `entries` whose ranks lie at its end.
pub(crate) fn look_up(elements: &mut [u8], width: usize, entries: &[u8]) -> Result<(), Damage> {
    let (rank_width, mut is_sound) = (rank_width(entries.len() / width), true);
    widen_in_place(elements, [rank_width, width], |ranks, tile| {
        is_sound &= with_width!(width, W => with_width!(rank_width, [1] or 2, R => {
            look_up_tile::<R, W>(ranks, entries, tile).is_some()
        }));
    });
    is_sound.then_some(()).ok_or(Damage("a rank lies past the end of its table"))
}

#[inline(never)]
fn look_up_tile<const R: usize, const W: usize>(
    ranks: &[u8],
    entries: &[u8],
    tile: &mut [u8],
) -> Option<()> {
    let entries = entries.as_chunks::<W>().0;
    let look_up = |ranks: &[[u8; R]], elements: &mut [[u8; W]]| {
        for (element, rank) in elements.iter_mut().zip(ranks) {
            *element = *entries.get(load(rank) as usize)?;
        }
        Some(())
    };
    // The compiler does not unroll a loop that can end early.
    let (ranks, last_ranks) = ranks.as_chunks().0.as_chunks::<8>();
    let (batches, last) = tile.as_chunks_mut().0.as_chunks_mut::<8>();
    for (ranks, batch) in ranks.iter().zip(batches) {
        look_up(ranks, batch)?;
    }
    look_up(last_ranks, last)
}
