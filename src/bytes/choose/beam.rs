//! Searches for the shape of a code, within a bounded cost in size.
//!
//! A beam search picks the number of codes of each length, shortest first, with merges and groups
//! priced in bits. It judges the symbols still to be placed by the optimal code, shifted to fit the
//! code space that is left.

use super::histogram::{Histogram, LOG_SHIFT, log2};
use super::shape::{assign_lengths, count_bounds};
use super::weights::Weights;
use crate::bytes::code::MAX_BYTE_CODE_LEN;
use crate::code::canonical;
use crate::code::lengths::light_lengths;
use crate::kernel::{Kernel, LENGTHS};

/// One bit, in the fixed point of every price here.
const BIT: i64 = 1 << LOG_SHIFT;

/// What saving one symbol one merge is worth: a bold price, and a careful one for a second try.
const MERGE_PRICES: [i64; 2] = [BIT / 10, BIT / 40];

/// What a search aims at.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// The code may take one bit in this many more than the optimal one.
    pub(super) tolerance: u32,
    /// The length of piece that the tree is shaped for.
    pub(super) piece_len: u32,
    /// The partial codes that are kept: 1 to [`MAX_BEAM_WIDTH`].
    pub(super) beam_width: usize,
}

/// The same samples must give the same book in every release, so neither these nor what the search
/// finds for them may change.
const BOOK_TERMS: Terms = Terms { tolerance: 100, piece_len: 8 << 10, beam_width: MAX_BEAM_WIDTH };

/// A group costs as much time in each chunk as this many symbols' merges.
const MERGES_PER_GROUP: i64 = 400;

/// The merges that a symbol still to be placed will need, below the open code words.
const FUTURE_MERGES: i64 = BIT * 3 / 2;

/// A wider beam finds nothing better.
pub(super) const MAX_BEAM_WIDTH: usize = 8;

/// The numbers of codes to try at a length: those near the optimal code's number.
const ROUND_COUNTS: [u8; 22] =
    [0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192];

/// The mean index width, in sixteenths, of the groups that this many codes of one length make.
static MEAN_WIDTHS: [u8; 256] = {
    let mut table = [0; 256];
    let mut count = 1;
    while count < 256 {
        let (mut width, mut sum) = (0, 0);
        while width < 8 {
            sum += (count & 1 << width) * width;
            width += 1;
        }
        table[count] = (16 * sum / count) as u8;
        count += 1;
    }
    table
};

/// A length for every byte value, for many pieces whose bytes occur in the proportions of `counts`.
pub(crate) fn book_lengths(counts: &[u64; 256]) -> [u8; 256] {
    let divisor = (counts.iter().sum::<u64>() >> 20) + 1;
    let counts = Histogram(counts.map(|count| count.div_ceil(divisor) as u32));
    let mut weights = Weights::EMPTY;
    weights.set(Kernel::default(), &counts, &[true; 256]);
    match search(weights.weights(), BOOK_TERMS) {
        Some(shape) => assign_lengths(weights.symbols(), shape),
        None => weights.optimal_lengths(MAX_BYTE_CODE_LEN),
    }
}

/// The number of codes of each length, unless it finds no code within the tolerance.
pub(super) fn search(ascending: &[u32], terms: Terms) -> Option<[u8; LENGTHS]> {
    let mut optimal = [0; 256];
    let optimal = &mut optimal[..ascending.len()];
    light_lengths(ascending, canonical::MAX_LEN, optimal);
    let lightest = &mut [Totals::default(); 257][..=ascending.len()];
    let mut all = Totals::default();
    let mut reaching = [0; LENGTHS + 1];
    let symbols = lightest[1..].iter_mut().zip(ascending).zip(&*optimal);
    for (((totals, &weight), &len), count) in symbols.zip(1..) {
        reaching[usize::from(len).min(LENGTHS)] = count;
        all.weight += weight;
        all.bits += weight * u32::from(len);
        all.space += 1 << 31_u8.saturating_sub(len);
        *totals = all;
    }
    for len in (0..LENGTHS).rev() {
        reaching[len] = reaching[len].max(reaching[len + 1]);
    }

    // Fewer groups also save padding, and make the lengths cheaper to store: about eight bytes.
    let saved_bits = (64 * u64::from(all.weight) / u64::from(terms.piece_len)) as u32;
    let mut search = Search {
        lightest,
        reaching,
        max_bits: all.bits + all.bits / terms.tolerance + saved_bits,
        beam_width: terms.beam_width,
        merge_price: 0,
        group_price: 0,
    };
    for price in MERGE_PRICES {
        search.merge_price = price;
        search.group_price =
            price * MERGES_PER_GROUP * i64::from(all.weight) / i64::from(terms.piece_len);
        if let Some(found) = search.run() {
            return Some(found.counts.to_le_bytes());
        }
    }
    None
}

/// Sums over some symbols, under the optimal code.
#[derive(Clone, Copy, Default)]
struct Totals {
    weight: u32,
    bits: u32,
    /// Their code space, as a fraction of 2^31.
    space: u32,
}

/// A choice of how many codes have each of the shortest lengths.
#[derive(Clone, Copy, Default)]
struct Partial {
    /// A byte for each length, lowest first.
    counts: u128,
    /// The symbols with no code yet, which are the lightest.
    left: u16,
    /// The unused code words of the next length.
    open: u16,
    /// The weighted length of the codes so far.
    bits: u32,
    /// Their price, with merges and groups.
    price: i64,
}

/// The partial codes with the best outlook, best first.
#[derive(Default)]
struct Beam {
    entries: [(i64, Partial); MAX_BEAM_WIDTH],
    len: usize,
}

impl Beam {
    fn offer(&mut self, width: usize, outlook: i64, partial: Partial) {
        if self.len < width || outlook < self.entries[width - 1].0 {
            self.len = width.min(self.len + 1);
            let mut at = self.len - 1;
            while at > 0 && self.entries[at - 1].0 > outlook {
                self.entries[at] = self.entries[at - 1];
                at -= 1;
            }
            self.entries[at] = (outlook, partial);
        }
    }
}

struct Search<'a> {
    /// The totals of the lightest 0, 1, 2, … symbols.
    lightest: &'a [Totals],
    /// For each length, how many symbols have an optimal code that long or longer.
    reaching: [usize; LENGTHS + 1],
    max_bits: u32,
    beam_width: usize,
    merge_price: i64,
    group_price: i64,
}

impl Search<'_> {
    /// The cheapest complete code that it finds within `max_bits`.
    fn run(&self) -> Option<Partial> {
        let mut beams = [Beam::default(), Beam::default()];
        let [mut beam, mut next] = beams.each_mut();
        beam.offer(1, 0, Partial { left: self.reaching[0] as u16, open: 2, ..Partial::default() });
        let mut best: Option<Partial> = None;
        for len in 1..LENGTHS {
            let deeper = self.reaching[len + 1];
            next.len = 0;
            for (_, partial) in &beam.entries[..beam.len] {
                if (partial.left..256).contains(&partial.open) {
                    let whole = self.extend(partial, len, usize::from(partial.open));
                    if whole.bits <= self.max_bits
                        && best.is_none_or(|best| whole.price < best.price)
                    {
                        best = Some(whole);
                    }
                }
                for count in self.counts_to_try(partial, len, deeper) {
                    let grown = self.extend(partial, len, count);
                    next.offer(self.beam_width, self.outlook(&grown, len + 1, deeper), grown);
                }
            }
            // Going on is of no use once even the best outlook is worse than a finished code.
            if next.len == 0 || best.is_some_and(|best| best.price <= next.entries[0].0) {
                break;
            }
            (beam, next) = (next, beam);
        }
        best
    }

    /// Numbers of codes of `len` bits that leave some symbols over, and a way to finish the code.
    fn counts_to_try(
        &self,
        partial: &Partial,
        len: usize,
        deeper: usize,
    ) -> impl Iterator<Item = usize> {
        let (left, open) = (usize::from(partial.left), usize::from(partial.open));
        let (fewest, most) = count_bounds(len, left, open, 256 - self.reaching[0]);
        let ideal = left.saturating_sub(deeper).min(most).max(fewest);

        let reach = 5;
        let at = ROUND_COUNTS.iter().filter(|&&count| count <= ideal.min(255) as u8).count();
        let near = &ROUND_COUNTS[at.saturating_sub(reach + 1)..ROUND_COUNTS.len().min(at + reach)];
        let near =
            near.iter().map(|&count| usize::from(count)).filter(move |&count| count > fewest);
        core::iter::once(fewest).chain(near).take_while(move |&count| count <= most)
    }

    /// Gives codes of `len` bits to the heaviest `count` of the symbols that `partial` has left.
    fn extend(&self, partial: &Partial, len: usize, count: usize) -> Partial {
        let left = usize::from(partial.left).saturating_sub(count);
        let weight = self.lightest[usize::from(partial.left)].weight - self.lightest[left].weight;
        let merges = 16 * len as i64 - i64::from(MEAN_WIDTHS[count % 256]);
        Partial {
            counts: partial.counts | (count as u128) << (8 * len),
            left: left as u16,
            open: 2 * (partial.open - count as u16),
            bits: partial.bits + weight * len as u32,
            price: partial.price
                + i64::from(weight) * (BIT * len as i64 + self.merge_price * merges / 16)
                + self.group_price * i64::from(count.count_ones()),
        }
    }

    /// Estimates the price of the whole code, when the next length is `len` and only the lightest
    /// `deeper` symbols have an optimal code that long.
    fn outlook(&self, partial: &Partial, len: usize, deeper: usize) -> i64 {
        let (left, open, len) =
            (usize::from(partial.left), u32::from(partial.open), BIT * len as i64);
        // Symbols that deserved a shorter code get the next length, as far as there is room.
        let overdue = left.saturating_sub(deeper).min(open as usize - 1);
        let others = self.lightest[left - overdue];
        let log = |open: u32| i64::from(log2(open % 512));
        let shift = i64::from(log2(others.space)) - 31 * BIT - log(open - overdue as u32);
        let beyond_len = BIT * i64::from(others.bits) + i64::from(others.weight) * shift;
        let merges = len - log(open) + FUTURE_MERGES;
        partial.price
            + i64::from(self.lightest[left].weight) * (len + self.merge_price * merges / BIT)
            + beyond_len.max(0)
            + self.group_price * i64::from(open.count_ones())
    }
}
