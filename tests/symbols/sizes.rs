//! Each value pays on the data that it is for, and costs nothing on other data.

use std::io::Write;

use huffio::{Encoder, Symbols};

use crate::support::*;
use crate::{data, kinds};

const LEN: usize = 200 * KIB;

#[test]
fn each_value_beats_bytes_on_its_data_and_auto_finds_it() {
    for (plain, symbols, most_of_bytes, kind) in [
        (kinds::bf16_weights(LEN), Symbols::Planes(2), 0.9, PLANES),
        (kinds::f32_weights(LEN), Symbols::Planes(4), 0.93, PLANES),
        (kinds::records(LEN), Symbols::Planes(13), 0.75, PLANES),
        (kinds::column(LEN, 4), Symbols::Tuples(4), 0.3, DICTIONARY),
        (kinds::column(LEN, 12), Symbols::Tuples(12), 0.15, DICTIONARY),
        (kinds::ideographs(LEN), Symbols::Chars, 0.65, DICTIONARY),
        (kinds::ideographs(LEN), Symbols::Words, 0.65, DICTIONARY),
        (data::text(LEN, 1), Symbols::Words, 0.65, DICTIONARY),
        (kinds::utf16(LEN), Symbols::Words, 0.55, DICTIONARY),
        (kinds::log(LEN), Symbols::Words, 0.3, DICTIONARY),
        (kinds::runs(LEN), Symbols::Runs, 0.1, DICTIONARY),
        (kinds::sparse(LEN), Symbols::Runs, 0.25, DICTIONARY),
    ] {
        let [bytes, named, auto] = [Symbols::Bytes, symbols, Symbols::Auto]
            .map(|symbols| checked_frame(&plain, options(symbols)));
        let what = format!("{symbols:?}: {}, {}, {}", bytes.len(), named.len(), auto.len());
        assert!(named.len() as f64 <= most_of_bytes * bytes.len() as f64, "{what}");
        assert!(auto.len() <= named.len() + named.len() / 16, "{what}");
        assert_eq!((first_kind(&named), first_kind(&auto)), (kind, kind), "{what}");
    }
}

#[test]
fn no_value_is_larger_than_bytes() {
    for len in [700, 50 * KIB] {
        for (name, plain) in kinds::all(len) {
            let bytes = percent(&plain, Symbols::Bytes);
            for symbols in EVERY_VALUE {
                assert!(percent(&plain, symbols) <= bytes, "{name}, {len} bytes, {symbols:?}");
            }
        }
    }
}

#[test]
fn auto_takes_no_slower_kind_of_block_for_nothing() {
    let kind = |plain: &[u8]| first_kind(&checked_frame(plain, options(Symbols::Auto)));
    assert_eq!(kind(&kinds::dna(LEN)), BYTES);
    assert_eq!(kind(&data::noise(LEN, 1)), STORED);
}

#[test]
fn auto_chooses_anew_for_each_block() {
    let blocks = [kinds::log(LEN), kinds::f32_weights(LEN), kinds::runs(LEN)];
    let apart = blocks.iter().map(|block| checked_frame(block, options(Symbols::Auto)).len());
    let together = checked_frame(&blocks.concat(), options(Symbols::Auto).block_size(LEN));
    assert!(together.len() <= apart.sum());
}

#[test]
fn tuples_stay_aligned_after_a_flush_splits_one() {
    let plain = kinds::column(LEN, 5);
    let aligned = checked_frame(&plain, options(Symbols::Tuples(5)));
    let mut encoder = Encoder::with_options(Vec::new(), options(Symbols::Tuples(5)));
    encoder.write_all(&plain[..2]).unwrap();
    encoder.flush().unwrap();
    encoder.write_all(&plain[2..]).unwrap();
    let split = encoder.finish().unwrap();
    assert!(huffio::decompress(&split).unwrap() == plain);
    assert!(split.len() <= aligned.len() + aligned.len() / 100);
}
