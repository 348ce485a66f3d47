//! Guesses from a sample which step suits an array, and which method after it.
//!
//! All of it is integer arithmetic, so that every machine makes the same choices. A *cost* is the
//! bits that the whole sample would take, with [`LOG_SHIFT`] fractional bits.

use crate::bytes::choose::histogram::{Histogram, LOG_SHIFT, log2};
use crate::kernel::{Kernel, Step, pass, reciprocal};
use crate::symbols::cut::{Cut, MAX_SYMBOL_LEN};
use crate::symbols::{Method, Scratch, alphabet};

/// A sample takes one element in this many, within the two bounds below.
const SAMPLE_SHARE: usize = 32;
const MIN_SAMPLE_LEN: usize = 256;
const MAX_SAMPLE_LEN: usize = 2048;

/// The values of a sample that tell where its bulk lies.
const PROBES: usize = 31;

/// The slots of the table that counts values, for each value.
const SLOTS_PER_VALUE: usize = 4;

/// A dictionary is slower than planes, so it must save one byte in this many; runs are slower still.
const MIN_DICTIONARY_SAVING: u64 = 64;
const MIN_RUNS_SAVING: u64 = 8;

/// A plane that is coded, and not stored, is charged one bit in this many bytes for its time.
const CODING_SHARE: u64 = 24;

/// A dictionary is charged one bit in this many elements for its time.
const DICTIONARY_SHARE: u64 = 8;

/// What a dictionary takes for each entry besides its bytes, and once for its lists' codes.
const ENTRY_BITS: u64 = 8;
const DICTIONARY_BITS: u64 = 800;

/// What a run of one byte takes within an element that is not the commonest.
const RUN_BITS: u64 = 6;

const ORDERS: usize = Step::MAX_ORDER as usize + 1;
const ONE_BIT: u64 = 1 << LOG_SHIFT;

/// An odd number with well-mixed bits: the fraction of the golden ratio.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

/// A way to code an array.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) step: Step,
    pub(crate) method: Method,
    /// The rough length of the payload, plus what the method must save to be worth its time.
    pub(crate) estimate: usize,
}

/// The memory for sampling. Nothing in it outlives a choice.
#[derive(Default)]
pub(crate) struct Chooser {
    samples: Scratch<u64>,
    slots: Scratch<u16>,
    counts: Scratch<u16>,
}

/// What a sample says of an array.
#[derive(Default)]
pub(crate) struct Guesses {
    /// The best plan for each method, the likeliest first.
    pub(crate) plans: [Option<Plan>; 3],
    /// The rough length of the array under one code for single bytes.
    pub(crate) bytes_estimate: usize,
}

impl Chooser {
    /// Samples `array`, which starts with an element. A very short one gets no plan.
    pub(crate) fn guess(&mut self, kernel: Kernel, array: &[u8], width: u8) -> Guesses {
        let count = (array.len() / usize::from(width)).saturating_sub(ORDERS - 1);
        if count == 0 {
            return Guesses::default();
        }
        let len = (count / SAMPLE_SHARE).clamp(MIN_SAMPLE_LEN, MAX_SAMPLE_LEN).min(count);
        let plan = |step, method, cost: u64, min_saving: u64| {
            let bytes = (cost >> LOG_SHIFT) * count as u64 / len as u64 / 8;
            Plan { step, method, estimate: (bytes + bytes / min_saving) as usize }
        };
        let values = self.samples.take(ORDERS * len);
        let bytes = pass!(kernel, draw_sample, draw(array, width, count, values));
        let bytes_estimate = ((bytes.entropy_bits() + bytes.chance_bits()) * array.len() as u64
            / u64::from(bytes.total())
            / 8) as usize;

        let mut values = values.chunks_mut(len);
        let samples: [_; ORDERS] = core::array::from_fn(|order| {
            let values = values.next().unwrap_or_default();
            pass!(kernel, centre_sample, Sample::new(width, order as u8, values))
        });
        let entropies = samples.each_ref().map(|sample| {
            sample.planes_cost(kernel, sample.step(sample.natural_rotation()), false)
        });
        // A higher order takes longer to undo, so it must save something.
        let smoothest = (0..ORDERS).min_by_key(|&order| entropies[order] * (128 + order as u64));
        let smoothest = smoothest.unwrap_or(0);

        let planes = (0..if width == 1 { 1 } else { 8 }).map(|rotation| {
            let step = samples[smoothest].step(rotation);
            let method = if width == 1 { Method::Bytes } else { Method::Planes(width) };
            plan(step, method, samples[smoothest].planes_cost(kernel, step, true), u64::MAX)
        });

        // Wide elements may have few values that are far apart, which planes do not show.
        let orders = match width {
            1 => 0..0,
            2 => smoothest..smoothest + 1,
            _ => 0..ORDERS,
        };
        let slots = self.slots.take((SLOTS_PER_VALUE * len).next_power_of_two());
        let counts = self.counts.take(len);
        let dictionaries = orders.filter_map(|order| {
            let cost = pass!(kernel, count_values, {
                count_values(samples[order].values, slots, counts);
                dictionary_cost(counts, count, entropies[order])
            })?;
            let step = Step { width, order: order as u8, factor: 1, offset: 0, rotation: 0 };
            let cost = cost + len as u64 * ONE_BIT / DICTIONARY_SHARE;
            Some(plan(step, Method::Dictionary(Cut::Tuples(width)), cost, MIN_DICTIONARY_SAVING))
        });

        let runs = samples.iter().filter_map(Sample::runs);
        let runs = runs
            .map(|(step, cost)| plan(step, Method::Dictionary(Cut::Runs), cost, MIN_RUNS_SAVING));

        let mut plans = [best(planes), best(dictionaries), best(runs)];
        plans.sort_unstable_by_key(|plan| plan.map(|plan| (plan.estimate, plan.method)));
        Guesses { plans, bytes_estimate }
    }
}

fn best(plans: impl Iterator<Item = Plan>) -> Option<Plan> {
    plans.min_by_key(|plan| plan.estimate)
}

/// Fills `values` with a sample of each order in turn, of the `count` elements that have them all.
/// Bits above the width mean nothing. Returns the counts of some of the sample's plain bytes.
#[inline(always)]
fn draw(array: &[u8], width: u8, count: usize, values: &mut [u64]) -> Histogram {
    let (len, width) = (values.len() / ORDERS, usize::from(width));
    let element = |index: usize| {
        let bytes = &array[index * width..];
        let short = || bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte));
        bytes.first_chunk().map_or_else(short, |&bytes| u64::from_le_bytes(bytes))
    };
    let share = ((count as u64) << 16) / len as u64;
    let mut jitter = MIXER;
    for at in 0..len {
        // Each lies elsewhere in its share of the array, so as not to keep step with the data.
        jitter = jitter.wrapping_mul(MIXER);
        let index = ((at as u64 * share) >> 16) + (((jitter >> 48) * (share >> 16)) >> 16);
        let [a, b, c] = [0, 1, 2].map(|skip| element(index as usize + skip));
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
struct Sample<'a> {
    width: u8,
    order: u8,
    /// A factor of every value's distance from the median. All that follows is divided by it.
    factor: u64,
    median: u64,
    /// Each value's distance from the median, with its sign.
    values: &'a [u64],
    /// The least and the greatest of those.
    bounds: [i64; 2],
    /// The distance across most of them.
    bulk: u64,
}

impl<'a> Sample<'a> {
    #[inline(always)]
    fn new(width: u8, order: u8, values: &'a mut [u64]) -> Self {
        let spare_bits = 64 - 8 * width;
        let distance = |to: u64, from| (to.wrapping_sub(from) << spare_bits) as i64 >> spare_bits;
        let mut probes: [i64; PROBES] =
            core::array::from_fn(|at| distance(values[at * values.len() / PROBES], values[0]));
        probes.sort_unstable();
        let mut median = values[0].wrapping_add_signed(probes[PROBES / 2]);
        values.iter_mut().for_each(|value| *value = distance(*value, median) as u64);

        // A factor of a few values is too likely to be chance.
        let is_varied = probes.chunk_by(|a, b| a == b).count() > PROBES / 4;
        let factor = if is_varied { odd_factor(values) } else { 1 };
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
    fn natural_rotation(&self) -> u8 {
        let bits = (65 - self.bulk.leading_zeros() as u8).min(8 * self.width);
        bits.saturating_sub(8) % 8
    }

    /// The step with this rotation, and an offset that keeps carries out of the higher bytes.
    #[inline(always)]
    fn step(&self, rotation: u8) -> Step {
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
    fn planes_cost(&self, kernel: Kernel, step: Step, is_coded: bool) -> u64 {
        pass!(
            kernel,
            estimate_planes,
            match self.width {
                1 => self.cost_of::<1>(step, is_coded),
                2 => self.cost_of::<2>(step, is_coded),
                4 => self.cost_of::<4>(step, is_coded),
                _ => self.cost_of::<8>(step, is_coded),
            }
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
        // Values that the sample missed may spill into a plane that is otherwise constant.
        let spread = self.bounds[1].abs_diff(self.bounds[0]) >> step.rotation;
        let bytes = |value: u64| (64 - value.leading_zeros() as usize).div_ceil(8);
        let planes_above = WIDTH.saturating_sub(bytes(spread) + usize::from(step.rotation > 0));
        let is_tight = is_coded && planes_above > 0 && bytes(spread + spread / 8) > bytes(spread);
        let mut cost = if is_tight { self.values.len() as u64 * ONE_BIT / 4 } else { 0 };
        for plane in &planes {
            cost += plane_cost(plane, self.values.len() as u32, is_coded);
        }
        cost
    }

    /// If most values are the median: the step that makes them zeros, and the cost of its runs.
    #[inline(always)]
    fn runs(&self) -> Option<(Step, u64)> {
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

/// The greatest odd number that divides all the signed `values`.
fn odd_factor(values: &[u64]) -> u64 {
    let mut factor = 0;
    for value in values.iter().map(|&value| (value as i64).unsigned_abs()).filter(|&v| v != 0) {
        let mut rest = value >> value.trailing_zeros();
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

/// The cost of a plane of `len` bytes, under a Huffman code if `is_coded`.
#[inline(always)]
fn plane_cost(plane: &Histogram, len: u32, is_coded: bool) -> u64 {
    let most = plane.0.iter().copied().fold(0, u32::max);
    if most == len {
        return 0;
    }
    let entropy = (plane.entropy_bits() + plane.chance_bits()) << LOG_SHIFT;
    if !is_coded {
        return entropy;
    }
    // One bit tells a byte that outnumbers all the others from them, however unevenly it does so.
    let term = |count: u32| u64::from(count) * u64::from(log2(len) - log2(count));
    let bit = u64::from(len) * ONE_BIT;
    let waste = if 2 * most > len {
        bit.saturating_sub(term(most) + term(len - most))
    } else {
        // Among bytes that are about equally likely, a stray takes half of one's code space. Any
        // other code loses a little to whole lengths.
        let pairs =
            plane.0.iter().map(|&count| count * count.saturating_sub(1)).sum::<u32>().max(1);
        let flat_entropy = u64::from(len) * u64::from(log2(len * (len - 1)) - log2(pairs));
        let is_flat = entropy < flat_entropy + bit / 6;
        if is_flat { (u64::from(pairs) * ONE_BIT / u64::from(len)).min(bit / 16) } else { bit / 32 }
    };
    (entropy + waste + bit / CODING_SHARE).min(8 * bit)
}

/// Sets `counts` to how often each value occurs, at its first place, and to 0 elsewhere.
///
/// Values that collide time after time count as distinct, which bounds the work.
#[inline(always)]
fn count_values(values: &[u64], slots: &mut [u16], counts: &mut [u16]) {
    const MAX_PROBES: usize = 8;
    slots.fill(u16::MAX);
    counts.fill(0);
    let shift = 64 - slots.len().trailing_zeros();
    for (at, &value) in values.iter().enumerate() {
        let (home, mut first) = ((value.wrapping_mul(MIXER) >> shift) as usize, at);
        for probe in home..home + MAX_PROBES {
            let slot = &mut slots[probe & (slots.len() - 1)];
            *slot = (*slot).min(at as u16);
            if values[usize::from(*slot)] == value {
                first = usize::from(*slot);
                break;
            }
        }
        counts[first] += 1;
    }
}

/// The cost of a dictionary for `total` elements, of which the sample has these `counts` and the
/// cost `spelling` as planes; or `None` if it would overflow.
///
/// A value is taken to be as likely as the rest of the sample makes it. For those seen once that is
/// never, so their number against that of those seen twice tells how rare they are (Good-Turing).
#[inline(always)]
fn dictionary_cost(counts: &[u16], total: usize, spelling: u64) -> Option<u64> {
    let number = |test: fn(u16) -> bool| counts.iter().filter(|&&count| test(count)).count() as u64;
    let (seen, once, twice) = (number(|n| n > 0), number(|n| n == 1), number(|n| n == 2));
    let (len, total) = (counts.len() as u64, total as u64);
    // The values that the sample missed, the elements that have them, and the entries they make.
    // The rule gives too few if some are rarer than others, the more so the less was seen again.
    let missed = once * once / (2 * twice + 1) * (len + 2 * once) / len;
    let rare = (total - len) * once / len;
    let entries = seen + missed * rare / (missed + rare).max(1);
    if entries > alphabet::CAPACITY as u64 {
        return None;
    }
    let log = |value: u64| u64::from(log2(value as u32));
    let rarity = log(len) + log(missed).saturating_sub(log(once));
    let mut cost = once * rarity.clamp(log(len), log(total));
    for count in counts.iter().map(|&count| u64::from(count)).filter(|&count| count > 1) {
        cost += count * (log(len) - log(count - 1)).max(ONE_BIT);
    }
    // Sorting the entries saves the bits of their order.
    let entry = (spelling / len).saturating_sub(log(entries)) + ENTRY_BITS * ONE_BIT;
    Some(cost + (entries * entry + DICTIONARY_BITS * ONE_BIT) * len / total)
}
