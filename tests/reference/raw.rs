//! Raw blocks: those of the crate's encoder, foreign ones, and damaged ones.

use std::collections::BTreeSet;

use huffio::{EncodeOptions, raw};

use crate::compare::{assert_raw_agree, code_book, decode_options};
use crate::decoder::{BlockKind, Book, Variant};
use crate::encoded::{LAYOUTS, SYMBOLS};
use crate::harm::damage;
use crate::rng::Rng;
use crate::writer::{block, book};

#[track_caller]
fn assert_holds(block: &[u8], plain: &[u8], book: Option<&Book>) {
    let outcome = assert_raw_agree(block, plain.len(), book);
    assert_eq!(outcome.rejection, None, "rule: {:?}", outcome.broken);
    assert!(outcome.plain == plain, "the block holds other bytes");
}

fn compress(options: EncodeOptions, plain: &[u8]) -> Vec<u8> {
    let mut block = vec![0; raw::max_compressed_len(plain.len())];
    let len = raw::Compressor::new(options).compress_into(plain, &mut block).unwrap();
    block[..len].to_vec()
}

#[test]
fn the_encoder_writes_each_kind() {
    let (rng, mut kinds) = (&mut Rng::new(1), BTreeSet::new());
    for (symbols, texture, _) in SYMBOLS {
        for len in [0, 1, 300, 1023, 1024, 9000] {
            let options = EncodeOptions::default().layout(rng.pick(&LAYOUTS)).symbols(symbols);
            let book = book::random(rng);
            let with_book = options.clone().code_book(&code_book(&book)).unwrap();
            let cases = [
                (options, texture.make(rng, len), None),
                (with_book, book::drawn(rng, &book, len).plain, Some(&book)),
            ];
            for (options, plain, book) in cases {
                let block = compress(options, &plain);
                assert_holds(&block, &plain, book);
                kinds.insert(block[0]);
            }
        }
    }
    assert_eq!(kinds, BlockKind::ALL.map(|kind| kind as u8).into());
}

#[test]
fn foreign_blocks_whole_and_damaged() {
    for kind in BlockKind::ALL {
        let (mut refused, mut changed) = (0, 0);
        for seed in 0..40 {
            let rng = &mut Rng::new(seed);
            let (book, scale) = (book::random(rng), rng.pick(&[3, 40, 300, 3000]));
            let sound = block(rng, kind, Some(&book), scale);
            assert_holds(&sound.raw(), &sound.plain, Some(&book));
            for _ in 0..8 {
                let (mut block, mut len) = (sound.raw(), sound.plain.len());
                match rng.below(4) {
                    0 => len = rng.within(len.saturating_sub(9)..=len + 9),
                    _ => damage(rng, &mut block),
                }
                let outcome = assert_raw_agree(&block, len, Some(&book));
                refused += usize::from(outcome.rejection.is_some());
                changed += usize::from(outcome.rejection.is_none() && outcome.plain != sound.plain);
            }
        }
        assert!(refused >= 20 && changed >= 5, "{kind:?}: {refused} refused, {changed} changed");
    }
}

#[test]
fn each_cut_and_each_flipped_bit() {
    let rng = &mut Rng::new(2);
    let book = book::steep(rng);
    for kind in BlockKind::ALL {
        let sound = block(rng, kind, Some(&book), 20);
        let (block, len) = (sound.raw(), sound.plain.len());
        for at in 0..block.len() {
            // Two streams that lose their end may still meet, on other words.
            let cut = assert_raw_agree(&block[..at], len, Some(&book));
            assert!(cut.rejection.is_some() || kind == BlockKind::Book);
            for bit in 0..8 {
                let mut flipped = block.clone();
                flipped[at] ^= 1 << bit;
                assert_raw_agree(&flipped, len, Some(&book));
            }
        }
    }
}

#[test]
fn only_seven_kinds_are_known() {
    let is_known = |&kind: &u8| {
        let rejection = assert_raw_agree(&[kind, 1, 7], 9, None).rejection;
        rejection.is_none_or(|rejection| rejection.variant != Variant::UnknownBlockKind)
    };
    assert_eq!(Vec::from_iter((0..=255).filter(is_known)), [1, 2, 3, 4, 0x41, 0x42, 0x4E]);
}

#[test]
fn limits_are_refused_for_their_cause() {
    let flat = Book([8; 256]);
    assert_holds(&[1], &[], None);
    assert_holds(&[2, 1, 7], &[7; 3], None);
    assert_holds(&[2, 1, 7], &vec![7; 4 << 20], None);
    for (block, len, book, cause) in [
        (&[][..], 0, None, "a raw block is empty"),
        (&[1, 7], 0, None, "payload length differs from its plain length"),
        (&[1, 7], 2, None, "payload length differs from its plain length"),
        (&[2], 9, None, "payload is empty or not shorter"),
        (&[2, 1, 7], 2, None, "payload is empty or not shorter"),
        (&[2, 1, 7, 0], 9, None, "bytes left over"),
        (&[0x42, 0, 0], 3, None, "needs a code book"),
        (&[0x42, 0, 0], 3, Some(&flat), "wrong code book"),
        (&[2, 1, 7], (4 << 20) + 1, None, "at most 4 MiB"),
    ] {
        if len <= 4 << 20 {
            assert_raw_agree(block, len, book);
        }
        let mut decompressor = raw::Decompressor::new(decode_options(book));
        let error = decompressor.decompress_into(block, &mut vec![0; len]).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
