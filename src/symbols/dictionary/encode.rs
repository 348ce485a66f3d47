//! Writes a dictionary payload.

use core::iter::once;

use super::groups::{self, MAX_GROUPS, Ranking};
use super::{COLUMNS, INDICES_PER_WORD, MAX_ENTRIES, split_columns};
use crate::bits::{BitCursorMut, MsbFirst};
use crate::bytes::{ByteEncoder, ENCODE_SLACK, varint};
use crate::kernel::{Kernel, pass};
use crate::scratch::Scratch;
use crate::symbols::alphabet::{self, Alphabet, Entry, Id, SymbolCounts};
use crate::symbols::tokenizer::Tokenizer;

const _: () = assert!(alphabet::CAPACITY <= MAX_ENTRIES);

/// What stands for an entry in the payload.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Label {
    group: u8,
    index_size: u8,
    index: u16,
}

/// Writes dictionary payloads. It keeps scratch memory between calls, and no statistics.
#[derive(Default)]
pub(crate) struct DictionaryEncoder {
    pub(crate) alphabet: Alphabet,
    /// The entries that occur, in stored order.
    sorted: Scratch<(u64, Id)>,
    labeller: Labeller,
    columns: Scratch,
}

impl DictionaryEncoder {
    /// Makes room for any block of up to `len` bytes.
    pub(crate) fn reserve(&mut self, len: usize) {
        let entries = alphabet::max_entries(len);
        self.alphabet.reserve(len);
        self.sorted.reserve(entries);
        self.labeller.reserve(entries);
        self.columns.reserve(COLUMNS * entries);
    }

    /// Writes `plain`, which is not empty and starts `position` bytes into its frame, at the front
    /// of `out`. Returns the payload's length, or `None` if `out` is too short to work in.
    pub(crate) fn encode(
        &mut self,
        kernel: Kernel,
        bytes: &mut ByteEncoder,
        scratch: &mut Scratch,
        (plain, position): (&[u8], u64),
        tokenizer: Tokenizer,
        out: &mut [u8],
    ) -> Option<usize> {
        let SymbolCounts { entries, ids } =
            self.alphabet.count(kernel, plain, position, once(0..plain.len()), tokenizer);
        let sorted = sort(entries, plain, &mut self.sorted);
        let columns = self.columns.take(COLUMNS * sorted.len());
        let [shared_lens, steps, tail_lens, index_sizes] = split_columns(columns);
        let labels = self.labeller.label(entries, sorted, index_sizes)?;

        let mut len = varint::write(ids.len(), out);
        len += varint::write(sorted.len(), &mut out[len..]);
        let mut write_list = |list: &[u8]| {
            let room = out.get_mut(len..).filter(|room| room.len() >= list.len() + ENCODE_SLACK)?;
            len += bytes.encode(list, room);
            Some(())
        };

        let numbers = scratch.take(ids.len());
        for (number, &id) in numbers.iter_mut().zip(ids) {
            *number = labels[usize::from(id)].group;
        }
        write_list(numbers)?;

        let tails = scratch.take(plain.len());
        let (mut before, mut tails_len): (&[u8], _) = (&[], 0);
        for (at, &(_, id)) in sorted.iter().enumerate() {
            let entry = entries[usize::from(id)].bytes(plain);
            // Entries are distinct and sorted, so none is a prefix of the one before.
            let shared = entry.iter().zip(before).take_while(|(a, b)| a == b).count();
            let tail = &entry[shared + 1..];
            (shared_lens[at], tail_lens[at]) = (shared as u8, tail.len() as u8);
            steps[at] = entry[shared].wrapping_sub(before.get(shared).copied().unwrap_or(0));
            tails[tails_len..][..tail.len()].copy_from_slice(tail);
            (before, tails_len) = (entry, tails_len + tail.len());
        }
        for list in [&*shared_lens, steps, tail_lens, index_sizes, &tails[..tails_len]] {
            write_list(list)?;
        }

        let bits =
            entries.iter().zip(labels).map(|(e, label)| e.count * u32::from(label.index_size));
        let indices_len = bits.sum::<u32>().div_ceil(8) as usize;
        let room = out.get_mut(len..len + indices_len + size_of::<u64>())?;
        pass!(kernel, pack_indices, write_indices(ids, labels, room));
        Some(len + indices_len)
    }
}

/// Sorts the entries that occur by their bytes.
fn sort<'a>(
    entries: &[Entry],
    plain: &[u8],
    sorted: &'a mut Scratch<(u64, Id)>,
) -> &'a [(u64, Id)] {
    let sorted = sorted.emptied(entries.len());
    let present = entries.iter().zip(0..=Id::MAX).filter(|(entry, _)| entry.count != 0);
    sorted.extend(present.map(|(entry, id)| (entry.sort_key(), id)));
    sorted.sort_unstable_by_key(|&(key, _)| key);
    for ties in sorted.chunk_by_mut(|a, b| a.0 == b.0) {
        ties.sort_unstable_by_key(|&(_, id)| entries[usize::from(id)].bytes(plain));
    }
    sorted
}

#[inline(always)]
fn write_indices(ids: &[Id], labels: &[Label], out: &mut [u8]) {
    let mut cursor = BitCursorMut::<MsbFirst>::new(out);
    let (batches, rest) = ids.as_chunks::<INDICES_PER_WORD>();
    let mut write = |ids: &[Id]| {
        for &id in ids {
            let label = labels[usize::from(id)];
            let size = u32::from(label.index_size);
            cursor.put(u64::from(label.index).rotate_right(size), size);
        }
        cursor.flush();
    };
    for batch in batches {
        write(batch);
    }
    write(rest);
}

/// The memory for sorting entries into groups.
#[derive(Default)]
struct Labeller {
    /// Each entry's count, above 16 bits of its place in stored order.
    by_count: Scratch<u64>,
    sums: Scratch<u32>,
    by_rank: Scratch<Label>,
    by_id: Scratch<Label>,
}

impl Labeller {
    fn reserve(&mut self, entries: usize) {
        self.by_count.reserve(entries);
        self.sums.reserve(entries + 1);
        self.by_rank.reserve(entries);
        self.by_id.reserve(entries);
    }

    /// Chooses `index_sizes`, in stored order, and returns the labels that follow from them, by id.
    fn label(
        &mut self,
        entries: &[Entry],
        sorted: &[(u64, Id)],
        index_sizes: &mut [u8],
    ) -> Option<&[Label]> {
        let by_count = self.by_count.emptied(sorted.len());
        let counts = sorted.iter().map(|&(_, id)| u64::from(entries[usize::from(id)].count));
        by_count.extend(counts.zip(0..).map(|(count, place)| count << 16 | place));
        by_count.sort_unstable();
        let sums = self.sums.take(sorted.len() + 1);
        sums[0] = 0;
        for (at, key) in by_count.iter().enumerate() {
            sums[at + 1] = sums[at] + (key >> 16) as u32;
        }
        groups::choose(sums, |members, index_size| {
            by_count[members]
                .iter()
                .for_each(|&key| index_sizes[usize::from(key as u16)] = index_size);
        });

        let mut ranking = Ranking::new(index_sizes).ok()?;
        let by_rank = self.by_rank.emptied(sorted.len());
        for (index_size, group) in ranking.by_group().zip(0..MAX_GROUPS) {
            let label = |index: u32| Label { group: group as u8, index_size, index: index as u16 };
            by_rank.extend((0..1 << index_size).map(label));
        }
        let by_id = self.by_id.take(entries.len());
        for (&(_, id), &index_size) in sorted.iter().zip(&*index_sizes) {
            by_id[usize::from(id)] = by_rank[ranking.next_rank(index_size)];
        }
        Some(by_id)
    }
}
