//! Samples an array's differences, and finds the factor and the offset that suit them.

use crate::bytes::choose::histogram::{Histogram, log2};
use crate::kernel::{Kernel, Step, pass, reciprocal};
use crate::sample::places;
use crate::symbols::element::with_width;
use crate::symbols::estimate::{ONE_BIT, plane_cost};
use crate::symbols::tokenizer::MAX_SYMBOL_LEN;

pub(super) const ORDERS: usize = Step::MAX_ORDER as usize + 1;

/// The fewest elements in a sample, unless the array has fewer.
const MIN_SAMPLE_LEN: usize = 256;

/// The values of a sample that tell where its bulk lies.
const PROBES: usize = 31;

/// What a run of one byte takes within an element that is not the commonest.
const RUN_BITS: u64 = 6;

/// The elements to sample among `count`: one in 32, thinning out as the array grows.
pub(super) fn sample_len(count: usize) -> usize {
    (count / 32).clamp(MIN_SAMPLE_LEN, 2048).max(count / 128).min(4096).min(count)
}

/// Fills `values` with a sample of each order in turn, of the `count` elements that have them all.
/// Bits above the width mean nothing. Returns the counts of some of the sample's plain bytes.
#[inline(always)]
pub(super) fn draw(array: &[u8], width: u8, count: usize, values: &mut [u64]) -> Histogram {
    let (len, width) = (values.len() / ORDERS, usize::from(width));
    let element = |index: usize| {
        let bytes = &array[index * width..];
        let short = || bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte));
        bytes.first_chunk().map_or_else(short, |&bytes| u64::from_le_bytes(bytes))
    };
    for (at, index) in places(count, len).enumerate() {
        let (a, b, c) = (element(index), element(index + 1), element(index + 2));
        values[at] = c;
        values[len + at] = c.wrapping_sub(b);
        values[2 * len + at] = c.wrapping_sub(b).wrapping_sub(b.wrapping_sub(a));
    }
    let mut bytes = Histogram([0; 256]);
    for value in values[..len].iter().step_by(len.div_ceil(MIN_SAMPLE_LEN)) {
        value.to_le_bytes()[..width].iter().for_each(|&byte| bytes.0[usize::from(byte)] += 1);
    }
    bytes
}

/// Differences of one order.
pub(super) struct Sample<'a> {
    width: u8,
    order: u8,
    /// A factor of every value's distance from the median. All that follows is divided by it.
    factor: u64,
    median: u64,
    /// Each value's distance from the median, with its sign.
    pub(super) values: &'a [u64],
    /// The least and the greatest of those.
    bounds: [i64; 2],
    /// The distance across most of them.
    bulk: u64,
}

impl<'a> Sample<'a> {
    /// Takes `values` as [`draw`] left them.
    #[inline(always)]
    pub(super) fn new(width: u8, order: u8, values: &'a mut [u64]) -> Self {
        let spare_bits = 64 - 8 * width;
        let distance = |to: u64, from| (to.wrapping_sub(from) << spare_bits) as i64 >> spare_bits;
        let mut probes: [i64; PROBES] =
            core::array::from_fn(|at| distance(values[at * values.len() / PROBES], values[0]));
        probes.sort_unstable();
        let mut median = values[0].wrapping_add_signed(probes[PROBES / 2]);
        values.iter_mut().for_each(|value| *value = distance(*value, median) as u64);

        // A factor of a few values is too likely to be chance.
        let is_varied = probes.chunk_by(|a, b| a == b).count() > PROBES / 4;
        let odd_parts = values.iter().map(|&value| (value as i64).unsigned_abs());
        let odd_parts = odd_parts.map(|value| value.unbounded_shr(value.trailing_zeros()));
        let factor = if is_varied { common_factor(odd_parts) } else { 1 };
        if factor != 1 {
            let reciprocal = reciprocal(factor);
            median = median.wrapping_mul(reciprocal);
            values.iter_mut().for_each(|value| *value = value.wrapping_mul(reciprocal));
        }
        let bounds = values.iter().fold([0, 0], |[least, greatest], &value| {
            [(value as i64).min(least), (value as i64).max(greatest)]
        });
        let bulk = probes[PROBES - 2].abs_diff(probes[1]) / factor;
        Self { width, order, factor, median, values, bounds, bulk }
    }

    /// The rotation that brings the highest bits in which the bulk differs into one byte.
    #[inline(always)]
    pub(super) fn natural_rotation(&self) -> u8 {
        let bits = (65 - self.bulk.leading_zeros() as u8).min(8 * self.width);
        bits.saturating_sub(8) % 8
    }

    /// The step with this rotation, and an offset that keeps carries out of the higher bytes.
    #[inline(always)]
    pub(super) fn step(&self, rotation: u8) -> Step {
        let Self { width, order, factor, median, bounds: [least, greatest], .. } = *self;
        let (bits, spread) = (8 * u32::from(width), greatest.abs_diff(least));
        let spread_bits = 64 - spread.leading_zeros();
        if order == 0 && spread_bits == bits && self.bulk >> (bits - 2) != 0 {
            // Floats of both signs: no byte can be kept clear, and their fields are in place.
            return Step { width, order, factor, offset: 0, rotation };
        }
        // The median goes to the middle of every byte's range, unless that lets a bound spill over
        // from the highest byte that the spread needs.
        let mut middle = 0x8080_8080_8080_8080_u64 << rotation;
        let needed_bits = spread_bits.saturating_sub(rotation.into()).next_multiple_of(8);
        let excess = |bound| {
            middle.wrapping_add_signed(bound).checked_shr(needed_bits + u32::from(rotation))
        };
        if excess(least) != excess(greatest) {
            middle = middle.wrapping_sub(least.midpoint(greatest) as u64);
        }
        let offset = middle.wrapping_sub(median) & u64::MAX >> (64 - bits);
        Step { width, order, factor, offset, rotation }
    }

    /// The cost of the planes after `step`: under Huffman codes if `is_coded`, or else at best.
    pub(super) fn planes_cost(&self, kernel: Kernel, step: Step, is_coded: bool) -> u64 {
        pass!(
            kernel,
            estimate_planes,
            with_width!(self.width, W => self.cost_of::<W>(step, is_coded))
        )
    }

    #[inline(always)]
    fn cost_of<const WIDTH: usize>(&self, step: Step, is_coded: bool) -> u64 {
        let (mask, offset) = (u64::MAX >> (64 - 8 * WIDTH), self.median.wrapping_add(step.offset));
        let mut planes = [const { Histogram([0; 256]) }; WIDTH];
        for &value in self.values {
            // An element that is repeated across a word rotates as the word does.
            let word = (value.wrapping_add(offset) & mask) * (u64::MAX / mask);
            let bytes = word.rotate_right(step.rotation.into()).to_le_bytes();
            for (plane, byte) in planes.iter_mut().zip(bytes) {
                plane.0[usize::from(byte)] += 1;
            }
        }
        // Values that the sample missed may spill into a plane that is otherwise constant, the
        // further the longer its tails are, and the shorter it is.
        let spread = self.bounds[1].abs_diff(self.bounds[0]);
        let tails = spread.saturating_sub(self.bulk) / self.values.len().div_ceil(512) as u64;
        let reach = spread.saturating_add(tails.max(spread / 8));
        let [spread, reach] = [spread, reach].map(|distance| distance >> step.rotation);
        let bytes = |value: u64| (64 - value.leading_zeros() as usize).div_ceil(8);
        let planes_above = WIDTH.saturating_sub(bytes(spread) + usize::from(step.rotation > 0));
        let is_tight = is_coded && planes_above > 0 && bytes(reach) > bytes(spread);
        let bit = self.values.len() as u64 * ONE_BIT;
        let mut cost = if is_tight { bit / 4 } else { 0 };
        for plane in &planes {
            cost += plane_cost(plane, self.values.len() as u32, is_coded);
        }
        cost
    }

    /// The value that most of the differences have, if there is one.
    pub(super) fn common(&self) -> Option<u64> {
        let count = self.values.iter().filter(|&&value| value == 0).count();
        (2 * count > self.values.len()).then(|| self.median.wrapping_mul(self.factor))
    }

    /// The bits of the distance across most of the values.
    pub(super) fn bits(&self) -> u32 {
        64 - self.bulk.saturating_mul(self.factor).leading_zeros()
    }

    /// If most values are the median: the step that makes them zeros, and the cost of its runs.
    #[inline(always)]
    pub(super) fn runs(&self) -> Option<(Step, u64)> {
        let Self { width, order, factor, median, values, .. } = *self;
        let others = values.iter().filter(|&&value| value != 0);
        let (len, count) = (values.len() as u32, others.clone().count() as u32);
        if count > len / 4 {
            return None;
        }
        let changes = |value: &u64| {
            let bytes = value.to_le_bytes();
            1 + bytes[..width.into()].windows(2).filter(|pair| pair[0] != pair[1]).count() as u64
        };
        let spelling = others.map(changes).sum::<u64>() * RUN_BITS * ONE_BIT;
        let places = u64::from(count) * u64::from(log2(len) - log2(count));
        let longest_runs = u64::from(len) * u64::from(width) * ONE_BIT / MAX_SYMBOL_LEN as u64;
        let offset = median.wrapping_neg() & u64::MAX >> (64 - 8 * width);
        Some((Step { width, order, factor, offset, rotation: 0 }, spelling + places + longest_runs))
    }
}

/// The greatest number that divides all the `values`, or 1 if they are zeros.
pub(crate) fn common_factor(values: impl Iterator<Item = u64>) -> u64 {
    let mut factor = 0;
    for mut rest in values {
        while factor != 0 {
            (rest, factor) = (factor, rest % factor);
        }
        factor = rest;
        if factor == 1 {
            break;
        }
    }
    factor.max(1)
}
