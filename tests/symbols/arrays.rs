//! `Symbols::Array`: what each layer saves, and that every bit comes back.

use std::io::Write;

use huffio::{Compressor, Element, Encoder, Kernel, Symbols};
use proptest::prelude::*;
use test_support::arrays::*;
use test_support::data::Rng;

use crate::kinds;
use crate::support::*;

const COUNT: usize = 60_000;

/// The bits that an element takes, if there are [`COUNT`].
#[track_caller]
fn bits(plain: &[u8], element: Element) -> f64 {
    let frame = checked_frame(plain, options(Symbols::Array(element)));
    8.0 * frame.len() as f64 / COUNT as f64
}

fn of_each_kind(count: usize) -> [(Vec<u8>, Element); 8] {
    [
        (decimals(count), Element::F64),
        (readings(count), Element::F32),
        (times(count, 1000), Element::I64),
        (stereo(count), Element::I16),
        (swapped(stereo(count), 2), Element::I16.big_endian()),
        (masked_grid(count, 150), Element::F32),
        (levels(count, 1000), Element::F64),
        (flags(count), Element::U8),
    ]
}

#[test]
fn each_kind_takes_about_its_entropy() {
    let entropies = [24.6, 3.9, 24.9, 5.1, 5.1, 1.8, 6.1, 0.09];
    for ((plain, element), entropy) in of_each_kind(COUNT).into_iter().zip(entropies) {
        let bits = bits(&plain, element);
        assert!(bits < 1.05 * entropy + 0.4, "{element:?} takes {bits:.2} bits for {entropy}");
    }
}

#[test]
fn a_gap_marker_costs_little_however_common() {
    for rarity in [3, 50, 200, 1000, 20_000] {
        let bits = bits(&times(COUNT, rarity), Element::I64);
        assert!(bits < 26.5, "one in {rarity}: {bits:.2} bits");
    }
}

#[test]
fn integers_cost_the_same_as_floats() {
    let samples = Vec::from_iter(walk(COUNT, 100, 1).map(|sample| sample as i16));
    let shorts = Vec::from_iter(samples.iter().flat_map(|sample| sample.to_le_bytes()));
    let len = checked_frame(&shorts, options(Symbols::Array(Element::I16))).len();
    for divisor in [1.0, 32_768.0] {
        let floats = samples.iter().flat_map(|&n| (f32::from(n) / divisor).to_le_bytes());
        assert!(
            bits(&Vec::from_iter(floats), Element::F32) < 1.01 * (8 * len) as f64 / COUNT as f64
        );
    }
}

#[test]
fn long_side_arrays_leave_room_for_an_inner_array_of_full_width() {
    let mut rng = Rng(1);
    let price = |_| (rng.below(500_000) as f32 / 100.0).to_bits() + u32::from(rng.below(30) == 0);
    let plain = Vec::from_iter((0..2 * COUNT).map(price).flat_map(u32::to_le_bytes));
    assert_eq!(first_kind(&checked_frame(&plain, options(Symbols::Array(Element::F32)))), ARRAY);
}

#[test]
fn rows_of_any_length_are_found() {
    for row_len in [7, 64, 361, 2000, 5000] {
        let plain = Vec::from_iter(grid(2 * COUNT, row_len).flat_map(|n| (n as i32).to_le_bytes()));
        let bits = bits(&plain, Element::I32) / 2.0;
        assert!(bits < 5.0, "rows of {row_len} take {bits:.2} bits");
    }
}

#[test]
fn weights_get_the_blocks_of_numbers() {
    let plain = kinds::f32_weights(600 * KIB);
    let [array, numbers] = [Symbols::Array(Element::F32), Symbols::Numbers(4)]
        .map(|symbols| checked_frame(&plain, options(symbols)));
    assert!(array == numbers);
}

#[test]
fn every_kernel_writes_the_same_layers() {
    for (plain, element) in of_each_kind(20_000) {
        let options = options(Symbols::Array(element));
        let frame = checked_frame(&plain, options.clone());
        for kernel in Kernel::available() {
            let mut compressor = Compressor::new(options.clone().kernel(kernel));
            assert!(compressor.compress(&plain).unwrap() == frame, "{element:?}, {kernel}");
        }
    }
}

#[test]
fn a_flush_may_split_an_element() {
    for (plain, element) in of_each_kind(20_000) {
        let mut encoder = Encoder::with_options(Vec::new(), options(Symbols::Array(element)));
        for piece in plain.chunks(plain.len() / 3 / 8 * 8 + 3) {
            encoder.write_all(piece).unwrap();
            encoder.flush().unwrap();
        }
        let frame = encoder.finish().unwrap();
        assert!(huffio::decompress(&frame).unwrap() == plain, "{element:?}");
        let whole = checked_frame(&plain, options(Symbols::Array(element)));
        assert!(frame.len() < 2 * whole.len(), "{element:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(200))]

    #[test]
    fn odd_values_come_back_under_any_type(
        kind in 0..8_usize,
        count in 1..3000_usize,
        cut in 0..8_usize,
        other_type in proptest::option::of("array:([ui](16|32|64)|b?f16|f32|f64)(be)?"),
        odd_count in 0..100_usize,
        seed: u64,
    ) {
        let (mut plain, element) = of_each_kind(count).into_iter().nth(kind).unwrap();
        // As `f32` or `f64`: zeros of both signs, subnormals, infinities, NaNs and the extremes.
        let tops = [0, 0x8000, 0x7F80, 0xFF80, 0x7FF0, 0xFFF0, 0x7F7F, 0x7FEF, 0x7FFF, 0xFFFF];
        let mut rng = Rng(seed);
        let words = plain.as_chunks_mut::<8>().0;
        for _ in 0..odd_count.min(words.len()) {
            let rest = [0, 1, rng.next() >> 16, u64::MAX >> 16][rng.below(4)];
            words[rng.below(words.len())] = (tops[rng.below(tops.len())] << 48 | rest).to_le_bytes();
        }
        plain.truncate(plain.len().saturating_sub(cut));
        let symbols = other_type.map_or(Symbols::Array(element), |name| name.parse().unwrap());
        checked_frame(&plain, options(symbols));
    }
}
