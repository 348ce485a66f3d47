//! `Symbols::Numbers`: it finds the step that suits an array, and loses nothing of any input.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use huffio::{Compressor, Decoder, Encoder, Error, Symbols, decompress, max_compressed_len, read};

use crate::data::{Rng, noise};
use crate::kinds;
use crate::support::*;

const WIDTHS: [u8; 4] = [1, 2, 4, 8];
const COUNT: usize = 40_000;

/// `count` elements of `width` bytes, each the low bytes of the next value.
fn array(width: u8, count: usize, mut next: impl FnMut(&mut Rng) -> u64) -> Vec<u8> {
    let mut rng = Rng(count as u64);
    (0..count).flat_map(|_| next(&mut rng).to_le_bytes().into_iter().take(width.into())).collect()
}

/// An array whose differences of this order come from `next`. It wraps many times, or at once.
fn summed(width: u8, count: usize, order: usize, next: impl Fn(&mut Rng) -> u64) -> Vec<u8> {
    let mut sums = [u64::MAX - 100; 2];
    array(width, count, |rng| {
        sums[..order].iter_mut().fold(next(rng), |value, sum| {
            *sum = sum.wrapping_add(value);
            *sum
        })
    })
}

/// One of eight numbers around 0.
fn three_bits(rng: &mut Rng) -> u64 {
    (rng.below(8) as u64).wrapping_sub(4)
}

fn frame(plain: &[u8], width: u8) -> Vec<u8> {
    checked_frame(plain, options(Symbols::Numbers(width)))
}

#[track_caller]
fn assert_bits_each(plain: &[u8], width: u8, most: f64) {
    let frame = frame(plain, width);
    let bits = 8.0 * frame.len() as f64 / (plain.len() / usize::from(width)) as f64;
    assert!(bits <= most, "width {width}: {bits:.2} bits an element");
    assert_eq!(first_kind(&frame), NUMBERS);
}

#[test]
fn differences_of_each_order_cost_their_entropy() {
    for width in WIDTHS {
        for order in usize::from(width == 1)..=2 {
            assert_bits_each(&summed(width, COUNT, order, three_bits), width, 3.05);
        }
    }
}

#[test]
fn values_that_straddle_a_byte_cost_their_entropy() {
    for width in [2, 4, 8] {
        for start in [0, 0x7F00, 0xFFFF_FE00, u64::MAX - 900] {
            let plain = array(width, COUNT, |rng| start.wrapping_add(rng.below(2048) as u64));
            assert_bits_each(&plain, width, 11.15);
        }
    }
}

#[test]
fn a_common_factor_costs_nothing() {
    let nanoseconds = summed(8, COUNT, 1, |rng| 1_000_000 * rng.below(1 << 20) as u64);
    assert_bits_each(&nanoseconds, 8, 20.3);
}

#[test]
fn decimals_take_a_dictionary() {
    let prices = array(8, COUNT, |rng| (rng.below(512) as f64 / 100.0).to_bits());
    assert_bits_each(&prices, 8, 9.8);
}

#[test]
fn a_steady_clock_takes_under_a_bit_a_tick() {
    for width in [4, 8] {
        let ticks = summed(width, COUNT, 1, |rng| 60 + u64::from(rng.below(100) == 0));
        assert_bits_each(&ticks, width, 0.3);
    }
}

#[test]
fn weights_are_smaller_than_as_planes() {
    for (plain, width) in [(kinds::bf16_weights(MIB), 2), (kinds::f32_weights(MIB), 4)] {
        let [numbers, planes] =
            [Symbols::Numbers, Symbols::Planes].map(|s| percent(&plain, s(width)));
        assert!(numbers < planes, "{numbers:.2}% against {planes:.2}%");
    }
}

#[test]
fn every_kind_of_float_keeps_its_bits() {
    let odd = [f64::NAN, -f64::NAN, f64::INFINITY, -0.0, f64::MIN_POSITIVE / 4.0].map(f64::to_bits);
    let mut level = 1.0_f64;
    let plain = array(8, COUNT, |rng| {
        level += rng.below(3) as f64 - 1.0;
        odd.get(rng.below(100)).map_or(level.to_bits(), |bits| bits | rng.below(2) as u64)
    });
    assert_eq!(first_kind(&frame(&plain, 8)), NUMBERS);
}

#[test]
fn extreme_values_at_every_length() {
    for width in WIDTHS {
        let top = 1_u64 << (8 * width - 1);
        let extremes = [0, 1, u64::MAX, top, top - 1, top + 1, top / 3 * 2];
        for order in 0..=2 {
            for choices in [1, 2, 4, 7] {
                let plain = summed(width, 1100, order, |rng| extremes[6 - rng.below(choices)]);
                for len in (0..90).chain(plain.len() - 20..plain.len()) {
                    frame(&plain[..len], width);
                }
            }
        }
    }
}

#[test]
fn elements_stay_aligned_when_a_flush_or_a_block_splits_one() {
    for width in [2, 4, 8] {
        let plain = summed(width, COUNT, 2, three_bits);
        let (options, whole) = (options(Symbols::Numbers(width)), frame(&plain, width).len());
        for split in (1..usize::from(width)).chain([plain.len() / 2 + 1, plain.len() - 1]) {
            let mut encoder = Encoder::with_options(Vec::new(), options.clone());
            encoder.write_all(&plain[..split]).unwrap();
            encoder.flush().unwrap();
            encoder.write_all(&plain[split..]).unwrap();
            let flushed = encoder.finish().unwrap();
            assert!(decompress(&flushed).unwrap() == plain);
            assert!(flushed.len() <= whole + 150, "width {width}, split at {split}");
        }
        let [even, odd] =
            [16_000, 16_001].map(|len| checked_frame(&plain, options.clone().block_size(len)));
        assert!(odd.len() <= even.len() + even.len() / 50, "width {width}");
    }
}

#[test]
fn blocks_that_barely_pay_keep_the_bound_on_growth() {
    let ramp = summed(4, 64, 1, |_| 0x0123_4567);
    for smooth in 0..ramp.len() {
        let block = [&ramp[..smooth], &noise(256 - smooth, 1)].concat();
        let plain = [block, noise(256, 2)].concat().repeat(8);
        let frame = checked_frame(&plain, options(Symbols::Numbers(4)).block_size(256));
        assert!(frame.len() <= max_compressed_len(plain.len()));
    }
}

#[test]
fn blocks_of_mixed_kinds_fit_an_exact_buffer_and_can_be_sought() {
    let parts = [summed(4, 1000, 1, three_bits), kinds::dna(4000), noise(4000, 1)];
    let plain = [0, 1, 0, 0, 2, 0, 2, 1, 1, 0].map(|part| &parts[part][..]).concat();
    let options = options(Symbols::Numbers(4)).block_size(4000);
    let frame = checked_frame(&plain, options.clone());
    let mut exact = vec![0; frame.len()];
    Compressor::new(options).compress_into(&plain, &mut exact).unwrap();
    assert!(exact == frame);

    let mut decoder = Decoder::new(Cursor::new(frame));
    for position in [39_000, 3, 12_001, 7990, 20_000] {
        let mut found = [0; 500];
        decoder.seek(SeekFrom::Start(position as u64)).unwrap();
        decoder.read_exact(&mut found).unwrap();
        assert_eq!(found, plain[position..][..500]);
    }
}

#[test]
fn every_cut_and_every_flipped_bit_is_caught() {
    for width in WIDTHS {
        let plain = summed(width, 300, 1, three_bits);
        let sound = frame(&plain, width);
        assert_eq!(first_kind(&sound), NUMBERS);
        for at in 0..sound.len() {
            match decompress(&sound[..at]).unwrap_err() {
                Error::UnknownBlockKind { kind: 8, offset: 4, .. } => assert_eq!(at, 5),
                error => assert!(matches!(error, Error::Truncated { .. }) && at != 5, "{error}"),
            }
            for bit in 0..8 {
                let mut flipped = sound.clone();
                flipped[at] ^= 1 << bit;
                // Only padding, or a part of a code that no symbol uses, may change unseen.
                assert!(decompress(&flipped).ok().is_none_or(|restored| restored == plain));
            }
        }
    }
}

#[test]
fn another_width_is_an_error_that_says_so_on_every_path() {
    for width in [0, 3, 5, 7, 9, 16, 255] {
        for plain in [Vec::new(), vec![7; 3 * MIB]] {
            let options = options(Symbols::Numbers(width)).threads(2);
            let mut compressor = Compressor::new(options.clone());
            let mut writer = Encoder::with_options(Vec::new(), options.clone());
            let mut reader = read::Encoder::with_options(&plain[..], options);
            let errors = [
                compressor.compress(&plain).unwrap_err().into(),
                compressor.compress_into(&plain, &mut [0; 99]).unwrap_err().into(),
                writer.write_all(&plain).and_then(|()| writer.finish()).unwrap_err(),
                reader.read_to_end(&mut Vec::new()).unwrap_err(),
            ];
            for error in errors {
                assert_eq!(error.kind(), std::io::ErrorKind::InvalidInput);
                let text = error.to_string();
                assert!(
                    text.contains(&format!("width of {width}")) && text.contains("1, 2, 4 or 8")
                );
                assert!(matches!(error.downcast(), Ok(Error::InvalidWidth { .. })));
            }
        }
    }
}

#[test]
fn auto_writes_no_numbers() {
    let plain = summed(4, COUNT, 1, three_bits);
    assert!(first_kind(&checked_frame(&plain, options(Symbols::Auto))) <= DICTIONARY);
}
