//! Trained books, and frames under them.

use huffio::{CodeBook, Compressor, DecodeOptions, Decompressor, EncodeOptions, Error, Symbols};

use crate::data::{mixed, noise, text};
use crate::support::{KIB, LAYOUTS, draws, round_trip, round_trip_with, text_book, under, zipf};

#[test]
fn any_samples_give_an_ordinary_book_of_all_values() {
    let (all, huge_count): (Vec<u8>, _) = ((0..=255).collect(), vec![7; 3000 * KIB]);
    let samples = [vec![], vec![7], huge_count, all.clone(), text(9000, 1), noise(9000, 2)];
    let books = samples.iter().map(|sample| CodeBook::train([sample]));
    for book in books.chain([CodeBook::train([b""; 0])]) {
        assert!(book.iter().len() == 256 && book.is_complete());
        assert_eq!(CodeBook::<u8>::from_bytes(&book.to_bytes()).unwrap(), book);
        assert_eq!(book.decode_message(&book.encode_message(&all).unwrap()).unwrap(), all);
        let (encoding, decoding) = under(&book);
        for plain in &samples[3..] {
            round_trip_with(plain, &encoding, &decoding);
        }
    }
}

#[test]
fn how_the_samples_are_cut_does_not_change_the_book() {
    let samples = text(20 * KIB, 1);
    assert_eq!(CodeBook::train(samples.chunks(7)), CodeBook::train([&samples]));
}

#[test]
fn every_length_comes_back_and_short_ones_shrink() {
    let ((encoding, decoding), plain) = (under(&text_book()), text(257 * KIB, 9));
    let edges = [1024, 4096, 32 * KIB, 256 * KIB].into_iter().flat_map(|edge| edge - 2..edge + 3);
    for len in (0..=300).chain(edges) {
        let frame = round_trip_with(&plain[..len], &encoding, &decoding);
        assert!(len < 60 || frame.len() < 18 + len * 2 / 3, "{len} bytes took {}", frame.len());
    }
}

#[test]
fn words_of_every_length_come_back() {
    // One word each of 1 to 7 bits, 7 of 14 bits, and 242 of 15.
    let length = |value| if value < 7 { value + 1 } else { 14 + u8::from(value >= 14) };
    let book = CodeBook::from_lengths((0..=255).map(|value| (value, length(value)))).unwrap();
    let (encoding, decoding) = under(&book);
    let weights: Vec<u32> = (0..=255).map(|value| 1 << (15 - length(value))).collect();
    let mut with_book = 0;
    for (len, seed) in (1..1100).step_by(13).chain([5000, 40_000]).zip(0..) {
        let mut plain = draws(len, 0, &weights, seed);
        plain[len / 2] = 255;
        plain[len - 1] = 13;
        let frame = round_trip_with(&plain, &encoding, &decoding);
        with_book += usize::from(huffio::decompress(&frame).is_err());
    }
    assert!(with_book > 80, "{with_book} frames needed the book");
}

#[test]
fn data_that_the_book_does_not_suit_is_no_larger_for_it() {
    let (encoding, decoding) = under(&text_book());
    let len = 300 * KIB;
    let digits = draws(len, b'0', &[1; 10], 1);
    let few_letters = draws(len, b'd', &[5, 20], 2);
    let records = text(17, 3).repeat(len / 17);
    let halves = [text(len / 2, 4), draws(len / 2, 128, &zipf(60), 5)].concat();
    let inputs = [noise(len, 6), vec![b'e'; len], mixed(len, 20 * KIB, 7), text(len, 8)];
    for (plain, at) in inputs.iter().chain([&digits, &few_letters, &records, &halves]).zip(0..) {
        let without = round_trip(plain, &EncodeOptions::default()).len();
        let with = round_trip_with(plain, &encoding, &decoding).len();
        assert!(100 * with <= 105 * without, "input {at}: {with} against {without}");
    }
}

#[test]
fn a_book_goes_with_any_other_option() {
    let ((encoding, decoding), plain) = (under(&text_book()), mixed(90 * KIB, 9 * KIB, 1));
    let kinds = [Symbols::Planes(2), Symbols::Words, Symbols::Numbers(4), Symbols::Auto];
    for (symbols, layout) in kinds.into_iter().zip(LAYOUTS.into_iter().cycle()) {
        for block_size in [256, 5000, 1024 * KIB] {
            let encoding = encoding.clone().symbols(symbols).layout(layout).block_size(block_size);
            round_trip_with(&plain, &encoding, &decoding);
        }
    }
}

#[test]
fn a_frame_is_refused_with_no_book_or_another() {
    let other = under(&CodeBook::train([draws(9000, 90, &zipf(40), 1)])).1;
    let flat = under(&CodeBook::train([b""; 0])).1;
    for len in [100, 5000] {
        let frame = Compressor::new(under(&text_book()).0).compress(&text(len, 2)).unwrap();
        let missing = huffio::decompress(&frame).unwrap_err();
        assert!(matches!(missing, Error::MissingBook { offset: 4, .. }), "{missing}");
        assert!(missing.to_string().contains("book"));
        assert_eq!(huffio::decompressed_len(&frame).unwrap(), len as u64);
        for options in [&other, &flat] {
            let wrong = Decompressor::new(options.clone()).decompress(&frame).unwrap_err();
            assert!(matches!(wrong, Error::WrongBook { offset: 4, .. }), "{wrong}");
            assert!(wrong.to_string().contains("book"));
        }
    }
}

#[test]
fn a_decoder_with_a_book_reads_frames_that_need_none() {
    round_trip_with(&text(5000, 1), &EncodeOptions::default(), &under(&text_book()).1);
}

#[test]
fn a_const_fn_can_drop_options() {
    assert!(!std::mem::needs_drop::<(EncodeOptions, DecodeOptions)>());
}

#[test]
fn an_unusable_book_is_refused_with_the_reason() {
    let by = |length: fn(u8) -> u8| CodeBook::from_lengths((0..=255).map(|at| (at, length(at))));
    let too_deep = |value| if value < 8 { value + 1 } else { 15 + u8::from(value >= 16) };
    for (book, reason) in [
        (CodeBook::from_samples(text(900, 1)).unwrap(), "all 256 byte values"),
        (by(too_deep).unwrap(), "over 15 bits"),
        (by(|_| 9).unwrap(), "not complete"),
    ] {
        let encoding = EncodeOptions::default().code_book(&book).unwrap_err();
        let decoding = DecodeOptions::default().code_book(&book).unwrap_err();
        for message in [encoding, decoding].map(|error| error.to_string()) {
            assert!(message.contains(reason) && message.contains("CodeBook::train"), "{message}");
        }
    }
}
