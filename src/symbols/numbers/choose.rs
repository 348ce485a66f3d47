//! Guesses from a sample which step suits an array, and which method after it.
//!
//! All of it is integer arithmetic, so that every machine makes the same choices.

use super::sample::{ORDERS, Sample, draw, sample_len};
use crate::bytes::choose::histogram::{Histogram, LOG_SHIFT};
use crate::kernel::{Kernel, Step, pass};
use crate::scratch::Scratch;
use crate::symbols::Method;
use crate::symbols::estimate::{ONE_BIT, count_values, dictionary_cost};
use crate::symbols::tokenizer::Tokenizer;

/// What each element is charged for the time of a step, and for that of a small and of a large
/// dictionary. Their look-ups take about five and fifteen times as long.
const STEP_CHARGE: u64 = ONE_BIT / 32;
const DICTIONARY_CHARGES: [u64; 2] = [ONE_BIT / 6, ONE_BIT / 2];

/// With more entries than twice the number of groups, most symbols need an index too.
const MAX_SMALL_ENTRIES: u64 = 512;

/// A dictionary must also save one byte in this many. One of runs is the slowest to decode.
const MIN_DICTIONARY_SAVING: u64 = 64;
const MIN_RUNS_SAVING: u64 = 8;

/// A sample that starts with this many distinct values for each byte of the width has too many for a
/// dictionary to pay.
const DISTINCT_PER_BYTE: usize = 160;

/// The slots of the table that counts values, for each value: so many that probes seldom run out.
const SLOTS_PER_VALUE: usize = 4;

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
#[derive(Clone, Copy, Default)]
pub(crate) struct Guesses {
    /// The best plan for each method, the likeliest first.
    pub(crate) plans: [Option<Plan>; 3],
    /// The rough length of the array under one code for single bytes.
    pub(crate) bytes_estimate: usize,
    pub(crate) roughness: Roughness,
}

impl Guesses {
    /// The rough length of the likeliest payload.
    pub(crate) fn estimate(&self) -> Option<usize> {
        self.plans.iter().flatten().map(|plan| plan.estimate).min()
    }
}

/// What is left of an array after the differences that suit it best.
#[derive(Clone, Copy, Default)]
pub(crate) struct Roughness {
    /// The order of those differences.
    pub(crate) order: u8,
    /// The value that most of them have, if there is one.
    pub(crate) common: Option<u64>,
    /// The size in bits of the differences between neighbours.
    pub(crate) bits: u32,
    /// The cost of an element at best.
    entropy: u64,
}

impl Roughness {
    /// Whether it is lower by more than a sample errs: a 16th of a bit, and one part in 64.
    pub(crate) fn beats(self, other: Self) -> bool {
        self.entropy + ONE_BIT / 16 + other.entropy / 64 < other.entropy
    }
}

/// A sample of the differences of each order.
struct Samples<'a> {
    by_order: [Sample<'a>; ORDERS],
    /// The cost of each at best.
    entropies: [u64; ORDERS],
    /// The counts of some plain bytes.
    bytes: Histogram,
}

impl<'a> Samples<'a> {
    /// Samples the `count` elements that have differences of every order. They are not none.
    fn new(
        kernel: Kernel,
        array: &[u8],
        width: u8,
        count: usize,
        room: &'a mut Scratch<u64>,
    ) -> Self {
        let values = room.take(ORDERS * sample_len(count));
        let bytes = pass!(kernel, draw_sample, draw(array, width, count, values));
        let mut values = values.chunks_mut(sample_len(count));
        let by_order: [_; ORDERS] = core::array::from_fn(|order| {
            let values = values.next().unwrap_or_default();
            pass!(kernel, centre_sample, Sample::new(width, order as u8, values))
        });
        let entropies = by_order.each_ref().map(|sample| {
            sample.planes_cost(kernel, sample.step(sample.natural_rotation()), false)
        });
        Self { by_order, entropies, bytes }
    }

    fn roughness(&self) -> Roughness {
        // A higher order takes longer to undo, so it must save something.
        let order = (0..ORDERS).min_by_key(|&order| self.entropies[order] * (128 + order as u64));
        let (order, sample) = (order.unwrap_or(0), &self.by_order[order.unwrap_or(0)]);
        let entropy = self.entropies[order] / sample.values.len() as u64;
        Roughness {
            order: order as u8,
            common: sample.common(),
            bits: self.by_order[1].bits(),
            entropy,
        }
    }
}

impl Chooser {
    /// That part of [`guess`](Self::guess), for a third of its time.
    pub(crate) fn roughness(&mut self, kernel: Kernel, array: &[u8], width: u8) -> Roughness {
        match (array.len() / usize::from(width)).saturating_sub(ORDERS - 1) {
            0 => Roughness::default(),
            count => Samples::new(kernel, array, width, count, &mut self.samples).roughness(),
        }
    }

    /// Samples `array`, which starts with an element. A very short one gets no plan.
    pub(crate) fn guess(&mut self, kernel: Kernel, array: &[u8], width: u8) -> Guesses {
        let count = (array.len() / usize::from(width)).saturating_sub(ORDERS - 1);
        if count == 0 {
            return Guesses::default();
        }
        let len = sample_len(count);
        let plan = |step, method, cost: u64| {
            let estimate = ((cost >> LOG_SHIFT) * count as u64 / len as u64 / 8) as usize;
            Plan { step, method, estimate }
        };
        let samples = Samples::new(kernel, array, width, count, &mut self.samples);
        let (roughness, Samples { by_order: samples, entropies, bytes }) =
            (samples.roughness(), samples);
        let smoothest = usize::from(roughness.order);
        let summary = bytes.summary();
        let bits = summary.entropy_bits + summary.chance_bits();
        let bytes_estimate = (bits * array.len() as u64 / u64::from(summary.total) / 8) as usize;

        let (method, rotations) =
            if width == 1 { (Method::Bytes, 1) } else { (Method::Planes(width), 8) };
        let planes = (0..rotations).map(|rotation| {
            let step = samples[smoothest].step(rotation);
            let charge = if step.is_identity() { 0 } else { len as u64 * STEP_CHARGE };
            plan(step, method, samples[smoothest].planes_cost(kernel, step, true) + charge)
        });

        // Wide elements may have few values that are far apart, which planes do not show.
        let orders = match width {
            1 => 0..0,
            2 => smoothest..smoothest + 1,
            _ => 0..ORDERS,
        };
        let slots = self.slots.take((SLOTS_PER_VALUE * len).next_power_of_two());
        let counts = self.counts.take(len);
        let patience = DISTINCT_PER_BYTE * usize::from(width);
        let dictionaries = orders.filter_map(|order| {
            let (cost, entries) = pass!(kernel, count_values, {
                count_values(samples[order].values, patience, slots, counts).and_then(|()| {
                    let counts = counts.iter().map(|&count| count.into());
                    dictionary_cost(counts, count as u64, entropies[order] / len as u64)
                })
            })?;
            let charge = DICTIONARY_CHARGES[usize::from(entries > MAX_SMALL_ENTRIES)];
            let step = Step { width, order: order as u8, factor: 1, offset: 0, rotation: 0 };
            let cost = cost + cost / MIN_DICTIONARY_SAVING + len as u64 * charge;
            Some(plan(step, Method::Dictionary(Tokenizer::Tuples(width)), cost))
        });

        let runs = samples.iter().filter_map(Sample::runs);
        let runs = runs.map(|(step, cost)| {
            plan(step, Method::Dictionary(Tokenizer::Runs), cost + cost / MIN_RUNS_SAVING)
        });

        let mut plans = [best(planes), best(dictionaries), best(runs)];
        plans.sort_unstable_by_key(|plan| plan.map(|plan| (plan.estimate, plan.method)));
        Guesses { plans, bytes_estimate, roughness }
    }
}

fn best(plans: impl Iterator<Item = Plan>) -> Option<Plan> {
    plans.min_by_key(|plan| plan.estimate)
}
