//! Sampling and shallow trees give up almost no size against the optimal code.

use huffio::CodeBook;

use crate::data::{Rng, noise, text};
use crate::support::{KIB, draws, worst_len, zipf};

/// The bytes that `plain` takes under its one optimal code, with no table.
fn optimal_len(plain: &[u8]) -> usize {
    let mut counts = [0; 256];
    plain.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let book = CodeBook::from_frequencies((0..=255_u8).zip(counts)).unwrap();
    let bits = (0..=255)
        .zip(counts)
        .filter_map(|(byte, count)| Some(count * u64::from(book.code(&byte)?.len())));
    bits.sum::<u64>().div_ceil(8) as usize
}

#[track_caller]
fn assert_near(plain: &[u8], ideal: usize, percent: f64) {
    let excess = 100.0 * (worst_len(plain) as f64 / ideal as f64 - 1.0);
    assert!(excess <= percent, "{excess:.2}% over {ideal} bytes");
}

#[test]
fn steady_data_is_within_its_tolerance() {
    for weights in [vec![1; 10], vec![1; 64], zipf(30), zipf(100), zipf(256)] {
        let plain = draws(300 * KIB, 0, &weights, 1);
        assert_near(&plain, optimal_len(&plain), 1.2);
    }
}

#[test]
fn the_code_follows_statistics_that_shift() {
    let parts: Vec<Vec<u8>> = (0..8).map(|part| draws(48 * KIB, 30 * part, &zipf(30), 1)).collect();
    assert_near(&parts.concat(), parts.iter().map(|part| optimal_len(part)).sum(), 1.5);
}

#[test]
fn noise_and_runs_inside_a_block_cost_what_they_must() {
    let words = text(64 * KIB, 1);
    let plain = [&words[..], &noise(64 * KIB, 2), &[0; 50_001], &words].concat();
    assert_near(&plain, 2 * optimal_len(&words) + 64 * KIB, 1.0);
}

#[test]
fn bytes_that_the_sample_misses_get_codes() {
    let mut plain = text(256 * KIB, 1);
    // No sample of an eighth can find most of 128 values that occur once each.
    let mut rng = Rng(2);
    (128..=255).for_each(|value| plain[rng.below(256 * KIB)] = value);
    let ideal = optimal_len(&plain);
    assert!(huffio::compress(&plain).len() < ideal + ideal / 80);
    // With words of 11 bits at most, 128 rare values take a sixteenth of the code space.
    assert_near(&plain, ideal, 3.0);
}

#[test]
fn outliers_do_not_spoil_a_flat_code() {
    let mut plain = draws(256 * KIB, b'a', &[1; 4], 1);
    for at in [0, 70_001, 70_002, 200_000, plain.len() - 1] {
        plain[at] = b'N';
    }
    assert_near(&plain, plain.len() / 4, 0.3);
}
