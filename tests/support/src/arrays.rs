//! Seeded arrays of the kinds that `Symbols::Array` has a layer for.
//!
//! The frames in tests/version_1_array hold these very bytes, so a change here must be a new function.

use crate::data::Rng;

/// A walk of `count` steps, each of under `stride` either way.
pub fn walk(count: usize, stride: usize, seed: u64) -> impl Iterator<Item = i64> {
    (0..count).scan((Rng(seed), 0), move |(rng, at), _| {
        *at += rng.below(stride) as i64 - rng.below(stride) as i64;
        Some(*at)
    })
}

/// `f64`s of six decimals from 25 to 50, in no order.
pub fn decimals(count: usize) -> Vec<u8> {
    let mut rng = Rng(1);
    (0..count)
        .flat_map(|_| ((25_000_000 + rng.below(25_000_000)) as f64 / 1e6).to_le_bytes())
        .collect()
}

/// `f32`s of one decimal that drift, with a NaN, an infinity or an outlier at one place in 200.
pub fn readings(count: usize) -> Vec<u8> {
    let mut rng = Rng(2);
    let reading = |tenths: i64| match rng.below(600) {
        0 => f32::from_bits(0x7FC0_0000 | rng.next() as u32),
        1 => f32::NEG_INFINITY,
        2 => f32::from_bits(rng.next() as u32 >> 9),
        _ => tenths as f32 / 10.0,
    };
    walk(count, 8, 3).map(reading).flat_map(f32::to_le_bytes).collect()
}

/// `i64` nanoseconds in whole seconds over a year, in no order. One in `rarity` is `i64::MIN`.
pub fn times(count: usize, rarity: usize) -> Vec<u8> {
    let mut rng = Rng(4);
    let time = |_| match rng.below(rarity) {
        0 => i64::MIN,
        _ => (1_700_000_000 + rng.below(31_536_000) as i64) * 1_000_000_000,
    };
    (0..count).map(time).flat_map(i64::to_le_bytes).collect()
}

/// Two channels of `i16` that have nothing to do with each other.
pub fn stereo(count: usize) -> Vec<u8> {
    let pairs = walk(count / 2, 20, 5).zip(walk(count / 2, 20, 6));
    pairs
        .flat_map(|(left, right)| [left as i16, (right + 9000) as i16])
        .flat_map(i16::to_le_bytes)
        .collect()
}

/// Rows of `row_len` heights, each much like the one above it and unlike itself one place on.
pub fn grid(count: usize, row_len: usize) -> impl Iterator<Item = i64> {
    let (first_row, mut rng) = (Vec::from_iter(walk(row_len, 200, 7)), Rng(8));
    (0..count).map(move |at| first_row[at % row_len] + rng.below(4) as i64)
}

/// That grid as `f32`s, with NaN for a slanting third of it.
pub fn masked_grid(count: usize, row_len: usize) -> Vec<u8> {
    let cell = |(at, height): (usize, i64)| {
        let is_land = (at + at / row_len) % row_len < row_len / 3;
        if is_land { f32::NAN } else { height as f32 }
    };
    grid(count, row_len).enumerate().map(cell).flat_map(f32::to_le_bytes).collect()
}

/// `f64`s that drift over `levels` values, which are neither decimals nor evenly spaced.
pub fn levels(count: usize, levels: i64) -> Vec<u8> {
    let level = |at: i64| at.rem_euclid(levels) as f64;
    walk(count, levels as usize / 25, 9)
        .map(level)
        .flat_map(|n| (1.0 + n * n / 7.0).to_le_bytes())
        .collect()
}

/// Booleans of a byte each. One in 100 is true.
pub fn flags(count: usize) -> Vec<u8> {
    let mut rng = Rng(10);
    (0..count).map(|_| u8::from(rng.below(100) == 0)).collect()
}

/// The elements of `width` bytes in the other byte order.
pub fn swapped(mut elements: Vec<u8>, width: usize) -> Vec<u8> {
    elements.chunks_exact_mut(width).for_each(<[u8]>::reverse);
    elements
}
