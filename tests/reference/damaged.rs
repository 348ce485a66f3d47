//! On damaged input, every kernel delivers what the reference does, and fails as it does.

use std::collections::BTreeSet;

use huffio::{Compressor, EncodeOptions};

use crate::compare::{assert_all_agree, assert_all_agree_under};
use crate::decoder::{BlockKind, Book, Broken, Variant};
use crate::encoded::{LAYOUTS, SYMBOLS};
use crate::harm::{damage, reseal};
use crate::rng::Rng;
use crate::writer::frame::frame;
use crate::writer::{block, blocks, book};

/// What a test's damage has led to.
#[derive(Debug, Default)]
struct Tally {
    variants: BTreeSet<Variant>,
    rules: BTreeSet<Broken>,
    /// Streams that were valid, but for other bytes, once their checksums were put right.
    forged: usize,
}

impl Tally {
    /// Compares on `stream`, and again with its checksums put right if one fails.
    #[track_caller]
    fn check(&mut self, mut stream: Vec<u8>, book: Option<&Book>) {
        let mut outcome = assert_all_agree_under(&stream, book);
        self.variants.extend(outcome.rejection.map(|rejection| rejection.variant));
        if outcome.repair.is_some() {
            reseal(&mut stream, book, 8);
            outcome = assert_all_agree_under(&stream, book);
            self.forged += usize::from(outcome.rejection.is_none());
        }
        self.rules.extend(outcome.broken);
    }

    #[track_caller]
    fn assert_broke(&self, rules: &[&'static str]) {
        for rule in rules {
            assert!(self.rules.contains(&Broken(rule)), "no input broke \"{rule}\": {self:?}");
        }
    }
}

/// Damages payloads under sound headers, so that cuts and splices reach the payload's decoder.
fn damage_payloads(kind: BlockKind, blocks: u64) -> Tally {
    let mut tally = Tally::default();
    for seed in 0..blocks {
        let rng = &mut Rng::new(seed);
        let scale = if seed % 100 == 99 { 40_000 } else { rng.pick(&[3, 40, 40, 300, 3000]) };
        let book = (kind == BlockKind::Book).then(|| book::random(rng));
        let sound = block(rng, kind, book.as_ref(), scale);
        for _ in 0..12 {
            let mut block = sound.clone();
            damage(rng, &mut block.payload);
            tally.check(frame(&[block]), book.as_ref());
        }
    }
    assert!(tally.forged >= 100, "{tally:?}");
    tally.assert_broke(&["a field reaches past the end", "bytes are left over"]);
    tally
}

#[test]
fn bytes_payloads() {
    damage_payloads(BlockKind::Bytes, 400).assert_broke(&[
        "a varint has more than four bytes",
        "a segment is longer than its list",
        "a range starts with more than 8 zeros",
        "the ranges cover more than 256 values",
        "Shortest is 0",
        "Longest is below Shortest",
        "the length code is not complete",
        "the code is not complete",
        "a stream's size is not exact",
    ]);
}

#[test]
fn planes_payloads() {
    damage_payloads(BlockKind::Planes, 100).assert_broke(&["the number of planes is out of range"]);
}

#[test]
fn dictionary_payloads() {
    damage_payloads(BlockKind::Dictionary, 300).assert_broke(&[
        "the number of symbols is out of range",
        "the number of entries is out of range",
        "an entry shares more than there is",
        "an index size is above 16",
        "a group is not full",
        "there is no such group",
        "the symbols are longer than the block",
        "the symbols are shorter than the block",
        "a bit after the last index is not 0",
    ]);
}

#[test]
fn numbers_payloads() {
    damage_payloads(BlockKind::Numbers, 200).assert_broke(&[
        "the width is not 1, 2, 4 or 8",
        "the order is above 2",
        "the rotation is too large",
        "the lead is too long",
        "the factor is even",
        "the inner kind is not 2, 3 or 4",
        "there is no such group",
    ]);
}

#[test]
fn array_payloads() {
    damage_payloads(BlockKind::Array, 600).assert_broke(&[
        "the array's width is not 1, 2, 4 or 8",
        "the array's lead is too long",
        "a coded array is of no known kind",
        "the side arrays are longer than the block",
        "a bit past the end of a bitmap is not 0",
        "the inner width is out of range",
        "the divisor is out of range",
        "the count of a table is out of range",
        "a rank is past its table",
        "a lag is 0",
        "the number of planes is out of range",
        "the number of symbols is out of range",
        "the factor is even",
    ]);
}

#[test]
fn book_payloads() {
    let tally = damage_payloads(BlockKind::Book, 200);
    tally.assert_broke(&["the two streams do not meet"]);
    assert!(tally.variants.contains(&Variant::WrongBook));
}

#[test]
fn the_encoders_own_streams() {
    let rng = &mut Rng::new(1);
    let mut tally = Tally::default();
    for layout in LAYOUTS {
        for (symbols, texture, _) in SYMBOLS {
            let options = EncodeOptions::default().layout(layout).symbols(symbols).block_size(2500);
            let sound = Compressor::new(options).compress(&texture.make(rng, 3000)).unwrap();
            for _ in 0..40 {
                let mut stream = sound.clone();
                damage(rng, &mut stream);
                tally.check(stream, None);
            }
        }
    }
    assert!(tally.forged >= 100, "{tally:?}");
}

#[test]
fn each_cut_and_each_flipped_bit_of_small_streams() {
    let mut tally = Tally::default();
    for seed in 0..5 {
        let rng = &mut Rng::new(seed);
        let book = (seed == 4).then(|| book::steep(rng));
        let book = book.as_ref();
        let sound = [blocks(rng, book, 20), Vec::new(), blocks(rng, book, 20)];
        let sound = sound.map(|blocks| frame(&blocks)).concat();
        for at in 0..sound.len() {
            tally.check(sound[..at].to_vec(), book);
            for bit in 0..8 {
                let mut stream = sound.clone();
                stream[at] ^= 1 << bit;
                tally.check(stream, book);
            }
        }
    }
    let all = [
        Variant::NotHuffio,
        Variant::TrailingBytes,
        Variant::UnsupportedVersion,
        Variant::UnknownBlockKind,
        Variant::Damaged,
        Variant::WrongBook,
        Variant::ChecksumMismatch,
        Variant::Truncated,
    ];
    assert!(tally.variants.is_superset(&all.into()), "{tally:?}");
}

/// Where two rules are broken, the document says which one is reported.
#[test]
fn each_tag_before_each_length_of_input() {
    let rests = [[0; 12], [0xFF; 12], [1, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0], [2; 12]];
    for tag in 0..=255 {
        for rest in rests {
            let stream = [&[0xF9, 0x68, 0x66, 0x01, tag][..], &rest].concat();
            for len in 5..=stream.len() {
                assert_all_agree(&stream[..len]);
            }
        }
    }
}

#[test]
fn each_byte_after_an_extended_tag_before_each_length_of_input() {
    let book = book::random(&mut Rng::new(1));
    for start in [frame(&[])[..4].to_vec(), [frame(&[]), frame(&[])[..4].to_vec()].concat()] {
        for (tag, kind) in (0x80..=0x84).flat_map(|tag| (0..=255).map(move |kind| (tag, kind))) {
            let stream = [&start[..], &[tag, kind, 9, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0]].concat();
            for len in start.len() + 1..=stream.len() {
                assert_all_agree(&stream[..len]);
                if (0x41..=0x43).contains(&kind) {
                    assert_all_agree_under(&stream[..len], Some(&book));
                }
            }
        }
    }
}
