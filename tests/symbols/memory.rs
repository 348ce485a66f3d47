//! The limits on memory, under an allocator that counts each thread's bytes apart.

use std::io::Write;

use huffio::{Compressor, Decompressor, Element, Encoder, Symbols, raw};
use test_support::heap::{self, peak_on_new_thread, requests_by};

use crate::support::*;
use crate::{data, kinds};

#[global_allocator]
static ALLOCATOR: heap::Counting = heap::Counting;

#[test]
fn the_largest_block_stays_under_32_mib() {
    let plain = [kinds::serial_words(MIB / 2), data::text(MIB / 2, 1).repeat(7)].concat();
    for symbols in [Symbols::Words, Symbols::Auto] {
        let mut frame = Vec::with_capacity(plain.len());
        let encoding = peak_on_new_thread(|| {
            let mut encoder =
                Encoder::with_options(&mut frame, options(symbols).block_size(4 * MIB));
            plain.chunks(8 * KIB).for_each(|piece| encoder.write_all(piece).unwrap());
            encoder.finish().unwrap();
        });
        assert_eq!(first_kind(&frame), DICTIONARY);
        assert!(encoding <= 30 * MIB, "{symbols:?} holds {encoding} bytes");

        let mut restored = vec![0; plain.len()];
        let decoding = peak_on_new_thread(|| {
            Decompressor::default().decompress_into(&frame, &mut restored).unwrap();
        });
        assert!(restored == plain && decoding <= 2 * plain.len() + 2 * MIB, "{decoding} bytes");
    }
}

#[test]
fn the_largest_block_of_numbers_stays_under_32_mib() {
    let plain = kinds::column(4 * MIB, 8);
    let mut frame = Vec::with_capacity(plain.len());
    let encoding = peak_on_new_thread(|| {
        let options = options(Symbols::Numbers(8)).block_size(4 * MIB);
        let mut encoder = Encoder::with_options(&mut frame, options);
        plain.chunks(8 * KIB).for_each(|piece| encoder.write_all(piece).unwrap());
        encoder.finish().unwrap();
    });
    assert!(first_kind(&frame) == NUMBERS && encoding <= 30 * MIB, "{encoding} bytes");

    let mut restored = vec![0; plain.len()];
    let decoding =
        peak_on_new_thread(|| _ = Decompressor::default().decompress_into(&frame, &mut restored));
    assert!(restored == plain && decoding <= 2 * plain.len() + 2 * MIB, "{decoding} bytes");
}

#[test]
fn the_largest_block_of_an_array_stays_within_its_limits() {
    let plain = test_support::arrays::masked_grid(MIB, 1000);
    let mut frame = vec![0; huffio::max_compressed_len(plain.len())];
    let encoding = peak_on_new_thread(|| {
        let options = options(Symbols::Array(Element::F32)).block_size(4 * MIB);
        let len = Compressor::new(options).compress_into(&plain, &mut frame).unwrap();
        frame.truncate(len);
    });
    assert!(
        first_kind(&frame) == ARRAY && encoding <= 10 * plain.len() + 6 * MIB,
        "{encoding} bytes"
    );

    let mut restored = vec![0; plain.len()];
    let decoding =
        peak_on_new_thread(|| _ = Decompressor::default().decompress_into(&frame, &mut restored));
    assert!(restored == plain && decoding <= 3 * plain.len() + 2 * MIB, "{decoding} bytes");
}

#[test]
fn a_warm_decompressor_allocates_nothing_for_other_numbers() {
    let inputs = [kinds::f32_weights(40 * KIB), kinds::column(40 * KIB, 4)];
    let frames = inputs.map(|plain| checked_frame(&plain, options(Symbols::Numbers(4))));
    assert_eq!(frames.each_ref().map(|frame| first_kind(frame)), [NUMBERS; 2]);
    let (mut decompressor, mut plain) = (Decompressor::default(), vec![0; 40 * KIB]);
    decompressor.decompress_into(&frames[0], &mut plain).unwrap();
    assert_eq!(
        requests_by(|| _ = decompressor.decompress_into(&frames[1], &mut plain).unwrap()),
        0
    );
}

#[test]
fn warm_raw_coders_allocate_nothing_for_other_numbers() {
    const LEN: usize = 40 * KIB;
    let inputs = kinds::all(LEN);
    let (mut block, mut restored) = (vec![0; raw::max_compressed_len(LEN)], vec![0; LEN]);
    for width in [1, 2, 4, 8] {
        let mut compressor = raw::Compressor::new(options(Symbols::Numbers(width)));
        let mut decompressor = raw::Decompressor::default();
        let mut round_trip = |plain: &[u8]| {
            let len = compressor.compress_into(plain, &mut block).unwrap();
            decompressor.decompress_into(&block[..len], &mut restored[..plain.len()]).unwrap();
            assert!(restored[..plain.len()] == *plain);
        };
        let ramp = (0_u64..).flat_map(|at| (3 * at).to_le_bytes().into_iter().take(width.into()));
        round_trip(&Vec::from_iter(ramp.take(LEN)));
        for (name, plain) in &inputs {
            for len in [LEN, LEN / 2 - 1, 4100, 300, 17] {
                assert_eq!(
                    requests_by(|| round_trip(&plain[..len])),
                    0,
                    "{name}, {len}, width {width}"
                );
            }
        }
    }
}

#[test]
fn a_small_input_takes_little() {
    let plain = kinds::log(2000);
    for symbols in EVERY_VALUE {
        let held = peak_on_new_thread(|| drop(checked_frame(&plain, options(symbols))));
        assert!(held <= 256 * KIB, "{symbols:?} holds {held} bytes");
    }
}

#[test]
fn a_warm_compressor_allocates_nothing_for_other_data() {
    let inputs = kinds::all(40 * KIB);
    let mut frame = vec![0; huffio::max_compressed_len(40 * KIB)];
    for symbols in [
        Symbols::Planes(4),
        Symbols::Tuples(2),
        Symbols::Numbers(4),
        Symbols::Array(Element::F32),
        Symbols::Words,
        Symbols::Auto,
    ] {
        let mut compressor = Compressor::new(options(symbols));
        compressor.compress_into(&[0; 40 * KIB], &mut frame).unwrap();
        for (name, plain) in &inputs {
            let requests = requests_by(|| _ = compressor.compress_into(plain, &mut frame).unwrap());
            assert_eq!(requests, 0, "{name} {symbols:?}");
        }
    }
}
