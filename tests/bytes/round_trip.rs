//! Every input comes back, and every kernel writes the same bytes for it.

use huffio::EncodeOptions;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::data::{noise, text};
use crate::support::{KIB, LAYOUTS, draws, round_trip, worst_len, zipf};

#[test]
fn empty_one_byte_one_value_and_all_values() {
    assert!(worst_len(&[]) <= 8);
    assert!(worst_len(&[7]) <= 16);
    assert!(worst_len(&[7; 200 * KIB]) <= 24);
    let all: Vec<u8> = (0..=255).collect();
    assert!(worst_len(&all) <= 256 + 24);
    assert!(worst_len(&all.repeat(300)) <= 256 * 300 + 24);
}

#[test]
fn fibonacci_frequencies() {
    let (mut plain, mut counts) = (Vec::new(), (1, 1));
    for value in 0..25 {
        plain.extend(std::iter::repeat_n(value, counts.0));
        counts = (counts.1, counts.0 + counts.1);
    }
    // A step that shares no factor with the length shuffles the runs away.
    let shuffled: Vec<u8> = (0..plain.len() as u64)
        .map(|at| plain[(at * 104_729 % plain.len() as u64) as usize])
        .collect();
    // The optimal code takes 2.62 bits a byte.
    assert!(worst_len(&shuffled) < plain.len() * 270 / 800);
    assert!(worst_len(&plain) < plain.len() / 50);
}

#[test]
fn lengths_around_every_vector_batch_chunk_and_block() {
    let plain = draws(513 * KIB, 0, &zipf(90), 1);
    let edges = [320, 512, 2048, 2560, 4096, 16 * KIB, 24 * KIB, 32 * KIB, 64 * KIB];
    let near = edges
        .into_iter()
        .flat_map(|edge| [-64, -8, -1, 0, 1, 7, 63, 64, 65].map(|by| edge.wrapping_add_signed(by)));
    let blocks = [256 * KIB - 1, 256 * KIB, 256 * KIB + 1, 512 * KIB + 1];
    for len in (0..=260).chain(near).chain(blocks) {
        let frame_len = worst_len(&plain[..len]);
        assert!(len < 2048 || frame_len < len * 3 / 4, "{len} bytes took {frame_len}");
    }
}

#[test]
fn flat_and_skewed_alphabets_of_every_size() {
    for count in 2..=256 {
        for weights in [vec![1; count], zipf(count as u32)] {
            let frame_len = worst_len(&draws(3000, 200, &weights, count as u64));
            assert!(count > 128 || frame_len < 3000, "{count} values took {frame_len}");
        }
    }
}

#[test]
fn the_largest_block() {
    let plain =
        [text(3000 * KIB, 1), noise(96 * KIB, 2), draws(1000 * KIB + 1, 0, &[9, 1], 3)].concat();
    for layout in LAYOUTS {
        let options = EncodeOptions::default().layout(layout).block_size(4096 * KIB);
        assert!(round_trip(&plain, &options).len() < plain.len() * 6 / 10);
    }
}

/// A stretch of draws from a random alphabet, whose weights span up to 24 bits.
fn stretch() -> impl Strategy<Value = Vec<u8>> {
    let len = prop_oneof![0..300_usize, 0..6000_usize, 0..70 * KIB];
    let weight = |spread: u32| (0..=spread).prop_map(|bits| 1_u32 << bits);
    let weights = (0..24_u32, 0..9_u32)
        .prop_flat_map(move |(spread, size)| prop::collection::vec(weight(spread), 1..=1 << size));
    (len, any::<u8>(), weights, any::<u64>())
        .prop_map(|(len, first, weights, seed)| draws(len, first, &weights, seed))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn random_stretches(stretches in prop::collection::vec(stretch(), 1..5), layout in select(&LAYOUTS[..])) {
        round_trip(&stretches.concat(), &EncodeOptions::default().layout(layout));
    }
}
