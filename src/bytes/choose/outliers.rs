//! Finds outliers: rare bytes that are cheaper to store than to give a code.
//!
//! One `N` among a million bases of DNA would lengthen a quarter of the codes by a bit. Ending the
//! segment at it, and starting another after it, costs a few bytes.

use super::weights::{COUNT_WEIGHT, Weights};
use crate::kernel::Kernel;

/// The most outliers in one segment.
const MAX_OUTLIERS: usize = 128;

/// The least mean distance between outliers. Closer ones would cost more time than they save size.
const MIN_SPACING: usize = 8 << 10;

/// A value that was counted more often than this is no outlier.
const MAX_OUTLIER_COUNT: u32 = 2;

/// Outliers are sought only if their codes would cost one bit in this many.
const MIN_COST: u64 = 256;

/// Bytes that a kernel screens at a time.
const SCREEN_LEN: usize = 2 << 10;

/// Where the outliers of some bytes are, in ascending order.
pub(in crate::bytes) struct Outliers {
    positions: [u32; MAX_OUTLIERS],
    count: usize,
}

impl Outliers {
    /// The outliers of `data`, if they are few and costly. Its symbols take about `bits_per_symbol`.
    pub(in crate::bytes) fn find(
        kernel: Kernel,
        data: &[u8],
        weights: &Weights,
        bits_per_symbol: u64,
    ) -> Option<Self> {
        let most = MAX_OUTLIERS.min(data.len() / MIN_SPACING);
        let ascending = weights.weights();
        let rare = ascending.partition_point(|&weight| weight <= MAX_OUTLIER_COUNT * COUNT_WEIGHT);
        if !(1..=most).contains(&rare) {
            return None;
        }
        // Making room for the rare values gives the lightest of the others one more bit.
        let bits = u64::from(ascending.iter().sum::<u32>()) * bits_per_symbol;
        if u64::from(*ascending.get(rare)?) * MIN_COST < bits {
            return None;
        }

        let mut is_common = [false; 256];
        weights.symbols()[rare..].iter().for_each(|&symbol| is_common[usize::from(symbol)] = true);
        let mut outliers = Self { positions: [0; MAX_OUTLIERS], count: 0 };
        for (index, part) in data.chunks(SCREEN_LEN).enumerate() {
            let mut present = is_common;
            kernel.mark_present(part, &mut present);
            if present != is_common {
                for (at, _) in
                    part.iter().enumerate().filter(|&(_, &byte)| !is_common[usize::from(byte)])
                {
                    *outliers.positions[..most].get_mut(outliers.count)? =
                        (index * SCREEN_LEN + at) as u32;
                    outliers.count += 1;
                }
            }
        }
        Some(outliers)
    }

    pub(in crate::bytes) fn positions(&self) -> impl Iterator<Item = usize> {
        self.positions[..self.count].iter().map(|&position| position as usize)
    }
}
