//! Complete codes of any shape, and their stored form.

use super::bits::Bits;
use crate::rng::Rng;

/// The length of each byte value's word, or 0 if it is not a symbol.
#[derive(Clone)]
pub struct Code(pub [usize; 256]);

impl Code {
    /// A complete code for `needed` and perhaps other values, of at most `limit` bits.
    pub fn covering(rng: &mut Rng, needed: &[u8], limit: usize) -> Self {
        let mut is_needed = [false; 256];
        needed.iter().for_each(|&value| is_needed[usize::from(value)] = true);
        let least = is_needed.iter().filter(|&&is| is).count().max(2);
        let count = least + rng.skewed_below(257 - least);
        let mut values = all_values(rng);
        values.sort_by_key(|&value| !is_needed[value]);
        let mut lengths = complete_lengths(rng, count, limit);
        while lengths == [8; 256] {
            lengths = complete_lengths(rng, count, limit);
        }
        Self::new(values, lengths)
    }

    /// A code with `counts[i]` symbols of `i + 1` bits.
    pub fn with_counts(rng: &mut Rng, counts: &[usize]) -> Self {
        let lengths = counts.iter().zip(1..).flat_map(|(&count, length)| vec![length; count]);
        Self::new(all_values(rng), lengths.collect())
    }

    fn new(values: Vec<usize>, lengths: Vec<usize>) -> Self {
        let mut code = Self([0; 256]);
        values.into_iter().zip(lengths).for_each(|(value, length)| code.0[value] = length);
        code
    }

    /// The symbols, in ascending order.
    pub fn symbols(&self) -> Vec<u8> {
        (0..=255).filter(|&value| self.0[usize::from(value)] != 0).collect()
    }

    /// `len` symbols: any of them, or mostly the shortest, or mostly the longest.
    pub fn draw(&self, rng: &mut Rng, len: usize) -> Vec<u8> {
        let mut symbols = self.symbols();
        symbols.sort_by_key(|&symbol| self.0[usize::from(symbol)]);
        if rng.one_in(2) {
            symbols.reverse();
        }
        if rng.one_in(4) {
            symbols.truncate(1 + rng.skewed_below(symbols.len()));
        }
        let place = if rng.one_in(2) { Rng::below } else { Rng::skewed_below };
        (0..len).map(|_| symbols[place(rng, symbols.len())]).collect()
    }

    /// The stored form.
    pub fn write(&self, rng: &mut Rng) -> Vec<u8> {
        let mut bits = Bits::default();
        let mut ranges: Vec<_> =
            self.0.chunk_by(|a, b| (*a == 0) == (*b == 0)).map(<[_]>::len).collect();
        if self.0[0] != 0 {
            ranges.insert(0, 0);
        }
        ranges[0] += 1;
        ranges.into_iter().for_each(|range| bits.put(range, 2 * range.ilog2() as usize + 1));

        let mut listed: Vec<_> = (1..=15).filter(|length| self.0.contains(length)).collect();
        let (mut shortest, mut longest) = (listed[0], listed[listed.len() - 1]);
        if rng.one_in(3) {
            (shortest, longest) = (rng.within(1..=shortest), rng.within(longest..=15));
        }
        bits.put(shortest << 4 | longest, 8);
        if shortest < longest {
            for length in shortest..=longest {
                if !listed.contains(&length) && (listed.len() == 1 || rng.one_in(4)) {
                    listed.push(length);
                }
            }
            let sizes = complete_lengths(rng, listed.len(), 7);
            let sizes = Self::new(listed, sizes).0;
            sizes[shortest..=longest].iter().for_each(|&size| bits.put(size, 3));
            let words = canonical(&sizes);
            self.0.iter().for_each(|&length| bits.put(words[length], sizes[length]));
        }
        bits.high_first(rng.byte())
    }
}

/// The canonical word for each of these lengths.
pub fn canonical(lengths: &[usize]) -> Vec<usize> {
    let mut words = vec![0; lengths.len()];
    let mut next = 0;
    for length in 1..=15 {
        next *= 2;
        for (word, _) in words.iter_mut().zip(lengths).filter(|&(_, &own)| own == length) {
            *word = next;
            next += 1;
        }
    }
    words
}

/// The byte values, in random order or as one range that wraps around.
fn all_values(rng: &mut Rng) -> Vec<usize> {
    let mut values: Vec<_> = (0..256).collect();
    match rng.below(4) {
        0 => {}
        1 => values.rotate_left(rng.below(256)),
        _ => rng.shuffle(&mut values),
    }
    values
}

/// The depths of the `count` leaves of a random tree, which is bushy, stringy or anything between.
fn complete_lengths(rng: &mut Rng, count: usize, limit: usize) -> Vec<usize> {
    let (deep, shallow) = (rng.below(4), rng.below(4));
    let mut lengths = vec![1, 1];
    while lengths.len() < count {
        let candidates = lengths.partition_point(|&length| length < limit);
        let leaf = match rng.below(deep + shallow + 1) {
            choice if choice < deep => candidates - 1,
            choice if choice > deep => 0,
            _ => rng.below(candidates),
        };
        let length = lengths.remove(leaf) + 1;
        let at = lengths.partition_point(|&other| other < length);
        lengths.splice(at..at, [length; 2]);
    }
    rng.shuffle(&mut lengths);
    lengths
}
