//! Dictionaries in any order, with equal and unused entries.

use std::collections::BTreeSet;

use super::bits::{Bits, varint};
use super::frame::Block;
use super::segments::list_holding;
use crate::decoder::BlockKind;
use crate::rng::Rng;

pub struct Dictionary {
    pub entries: Vec<Vec<u8>>,
    /// One for each entry.
    pub index_sizes: Vec<u8>,
    /// Each is an entry's place in `entries`.
    pub symbols: Vec<usize>,
}

impl Dictionary {
    /// A valid dictionary, whose symbols take about `scale` bytes or more.
    pub fn random(rng: &mut Rng, scale: usize) -> Self {
        let longest = rng.pick(&[4, 17, 17, 40, 255]);
        let most = (scale / longest).max(1);
        let mut index_sizes = Vec::new();
        for _ in 0..=rng.skewed_below(256) {
            let k = rng.skewed_below(most.ilog2() as usize + 1);
            if index_sizes.len() + (1 << k) <= most {
                index_sizes.extend(vec![k as u8; 1 << k]);
            }
        }
        rng.shuffle(&mut index_sizes);

        let mut entry = Vec::new();
        let entries = index_sizes.iter().map(|_| {
            if entry.is_empty() || !rng.one_in(10) {
                let len = if rng.one_in(4) { longest } else { rng.within(1..=longest) };
                entry.truncate(rng.within(0..=len));
                entry.resize_with(len, || rng.skewed_below(256) as u8);
            }
            entry.clone()
        });
        let entries: Vec<_> = entries.collect();

        let wanted = scale.max(entries.iter().map(Vec::len).sum()) + rng.below(200);
        let (mut symbols, mut len) = (Vec::new(), 0);
        while len < wanted || symbols.len() < entries.len() {
            let symbol = rng.below(entries.len());
            len += entries[symbol].len();
            symbols.push(symbol);
        }
        Self { entries, index_sizes, symbols }
    }

    /// A valid dictionary whose entries are all 2, 4 or 8 bytes long.
    pub fn of_tuples(rng: &mut Rng, scale: usize) -> Self {
        let Self { entries, index_sizes, mut symbols } = Self::random(rng, scale);
        let width = rng.pick(&[2, 4, 8]);
        symbols.extend((0..scale / width + 40).map(|_| rng.skewed_below(entries.len())));
        Self { entries: entries.iter().map(|_| rng.bytes(width)).collect(), index_sizes, symbols }
    }

    /// A valid dictionary whose symbols are `plain`, cut into single bytes or pairs.
    pub fn holding(rng: &mut Rng, plain: &[u8]) -> Self {
        let width = if plain.len().is_multiple_of(2) { rng.within(1..=2) } else { 1 };
        let entries = Vec::from_iter(BTreeSet::from_iter(plain.chunks(width)));
        let groups = (0..=16).filter(|k| entries.len() >> k & 1 == 1);
        let mut index_sizes = Vec::from_iter(groups.flat_map(|k| vec![k; 1 << k]));
        rng.shuffle(&mut index_sizes);
        let place = |symbol| entries.binary_search(&symbol).expect("each symbol is an entry");
        let symbols = plain.chunks(width).map(place).collect();
        Self { entries: entries.into_iter().map(<[_]>::to_vec).collect(), index_sizes, symbols }
    }

    pub fn block(&self, rng: &mut Rng) -> Block {
        let (numbers, indices) = self.numbers_and_indices();
        let [shared_lengths, steps, tail_lengths, tails] = self.changes(rng);
        let mut payload = varint(rng, self.symbols.len());
        payload.extend(varint(rng, self.entries.len()));
        for list in [&numbers, &shared_lengths, &steps, &tail_lengths, &self.index_sizes, &tails] {
            payload.extend(list_holding(rng, list));
        }
        payload.extend(indices.high_first(0));
        let plain =
            self.symbols.iter().flat_map(|&symbol| &self.entries[symbol]).copied().collect();
        Block { kind: BlockKind::Dictionary, plain, payload }
    }

    fn numbers_and_indices(&self) -> (Vec<u8>, Bits) {
        let mut order: Vec<_> = (0..self.entries.len()).collect();
        order.sort_by_key(|&entry| self.index_sizes[entry]);
        let mut places = vec![(0, 0); order.len()];
        let (mut group, mut index) = (0, 0);
        for entry in order {
            places[entry] = (group, index);
            index += 1;
            if index == 1 << self.index_sizes[entry] {
                (group, index) = (group + 1, 0);
            }
        }
        let mut indices = Bits::default();
        for &symbol in &self.symbols {
            indices.put(places[symbol].1, self.index_sizes[symbol].into());
        }
        (self.symbols.iter().map(|&symbol| places[symbol].0 as u8).collect(), indices)
    }

    /// Shared lengths, steps, tail lengths and tails. An entry may share less than it could.
    fn changes(&self, rng: &mut Rng) -> [Vec<u8>; 4] {
        let [mut shared_lengths, mut steps, mut tail_lengths, mut tails] =
            [const { Vec::new() }; 4];
        let mut before: &[u8] = &[];
        for entry in &self.entries {
            let common = entry.iter().zip(before).take_while(|(a, b)| a == b).count();
            let most = common.min(entry.len() - 1);
            let shared = if rng.one_in(8) { rng.within(0..=most) } else { most };
            shared_lengths.push(shared as u8);
            steps.push(entry[shared].wrapping_sub(before.get(shared).copied().unwrap_or(0)));
            tail_lengths.push((entry.len() - shared - 1) as u8);
            tails.extend(&entry[shared + 1..]);
            before = entry;
        }
        [shared_lengths, steps, tail_lengths, tails]
    }
}
