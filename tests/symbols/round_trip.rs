//! Every value restores every input, and writes bytes that depend on nothing else.

use std::io::Write;

use huffio::{
    Compressor, DecodeOptions, Decompressor, Encoder, Error, Kernel, Layout, Symbols, decompress,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::support::*;
use crate::{data, kinds};

#[test]
fn short_and_ragged_inputs() {
    let inputs = [kinds::log(1100), kinds::ideographs(1100), kinds::records(1100), vec![7; 1100]];
    for len in (0..70).chain([127, 128, 129, 254, 255, 256, 257, 511, 513, 797, 1023, 1100]) {
        for plain in &inputs {
            for symbols in EVERY_VALUE {
                checked_frame(&plain[..len], options(symbols));
            }
        }
    }
}

#[test]
fn every_width() {
    for width in 2..=255 {
        let len = 100 * usize::from(width) + usize::from(width) / 2;
        let mut plain = data::noise(width.into(), 1).repeat(101);
        plain.truncate(len);
        assert_eq!(first_kind(&checked_frame(&plain, options(Symbols::Planes(width)))), PLANES);
        assert_eq!(first_kind(&checked_frame(&plain, options(Symbols::Tuples(width)))), DICTIONARY);
    }
}

#[test]
fn a_width_of_zero_is_an_error_that_says_so() {
    for symbols in [Symbols::Planes(0), Symbols::Tuples(0)] {
        let error = Compressor::new(options(symbols)).compress(b"abc").unwrap_err();
        assert!(matches!(error, Error::ZeroWidth) && error.to_string().contains("width of 0"));
    }
}

#[test]
fn invalid_utf8_still_gets_a_dictionary() {
    let mut plain = kinds::ideographs(60 * KIB);
    for (at, wrong) in [&b"\xFF"[..], b"\xC0\x80", b"\xED\xA0\x80", &[0x80; 700]].iter().enumerate()
    {
        plain[1 + at * 9001..][..wrong.len()].copy_from_slice(wrong);
    }
    assert_eq!(first_kind(&checked_frame(&plain[1..], options(Symbols::Chars))), DICTIONARY);
}

#[test]
fn symbols_that_differ_only_in_their_length_or_far_from_their_start() {
    let words = (1..=300).flat_map(|len| {
        let word = |last| [vec![b'a'; len], vec![last]].concat();
        [vec![0; len], word(b'b'), word(b'c')]
    });
    let plain = words.collect::<Vec<_>>().join(&b' ').repeat(4);
    for symbols in [Symbols::Words, Symbols::Runs] {
        assert_eq!(first_kind(&checked_frame(&plain, options(symbols))), DICTIONARY);
    }
}

#[test]
fn a_full_alphabet_spells_the_symbols_that_come_later() {
    let common = b"the common words come first and last ".repeat(30_000);
    let plain = [&common[..], &kinds::serial_words(500 * KIB), &common].concat();
    let frame = checked_frame(&plain, options(Symbols::Words).block_size(4 * MIB));
    assert_eq!(first_kind(&frame), DICTIONARY);
}

#[test]
fn output_depends_on_neither_the_kernel_nor_earlier_calls() {
    let inputs = kinds::all(20 * KIB + 5);
    for symbols in EVERY_VALUE {
        let fresh = inputs.each_ref().map(|(_, plain)| checked_frame(plain, options(symbols)));
        for kernel in Kernel::available() {
            let mut compressor = Compressor::new(options(symbols).kernel(kernel));
            let mut decompressor = Decompressor::new(DecodeOptions::default().kernel(kernel));
            for ((name, plain), frame) in inputs.iter().zip(&fresh) {
                assert!(compressor.compress(plain).unwrap() == *frame, "{name} {symbols:?}");
                assert!(decompressor.decompress(frame).unwrap() == *plain, "{name} {symbols:?}");
            }
        }
    }
}

/// Strings from a small random vocabulary, some of them long runs.
fn vocabulary_text() -> impl Strategy<Value = Vec<u8>> {
    let word = prop_oneof![
        4 => vec(any::<u8>(), 1..20),
        4 => "[a-z]{1,9}[ ,]".prop_map(String::into_bytes),
        2 => any::<char>().prop_map(|char| char.to_string().into_bytes()),
        1 => (any::<u8>(), 1..600_usize).prop_map(|(byte, len)| vec![byte; len]),
    ];
    (vec(word, 1..40), vec(any::<Index>(), 0..1000))
        .prop_map(|(words, picks)| picks.iter().flat_map(|pick| pick.get(&words).clone()).collect())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::with_cases(300)
    })]

    #[test]
    fn writes_flushes_and_blocks_may_split_a_symbol(
        plain in vocabulary_text(),
        symbols in select(&EVERY_VALUE[..]),
        layout in select(&[Layout::Auto, Layout::Table, Layout::Pivot][..]),
        block_size in 256..30_000_usize,
        write_len in 1..5000_usize,
        flushes: bool,
    ) {
        let options = options(symbols).layout(layout).block_size(block_size);
        let mut encoder = Encoder::with_options(Vec::new(), options.clone());
        for piece in plain.chunks(write_len) {
            encoder.write_all(piece).unwrap();
            if flushes {
                encoder.flush().unwrap();
            }
        }
        let frame = encoder.finish().unwrap();
        prop_assert!(decompress(&frame).unwrap() == plain);
        prop_assert!(flushes || frame == checked_frame(&plain, options));
    }
}
