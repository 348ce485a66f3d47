//! Blocks under a book: those of the crate's encoder, foreign ones, and each way to be refused.

use huffio::{CodeBook, Compressor, Decompressor, EncodeOptions};

use crate::compare::{
    assert_all_agree_under, assert_holds_under, code_book, decode_options, lengths_of,
};
use crate::data::Texture;
use crate::decoder::{BlockKind, Book, Part, Rejection, Seen, Variant};
use crate::rng::Rng;
use crate::writer::book::{self, steep};
use crate::writer::frame::{Block, frame};

const APART: &str = "two bit streams do not meet";

#[track_caller]
fn accepted(block: Block, book: &Book) -> Seen {
    assert_holds_under(&frame(std::slice::from_ref(&block)), &block.plain, Some(book)).seen
}

#[track_caller]
fn refused(block: &Block, book: Option<&Book>, variant: Variant, cause: &str) {
    let stream = frame(std::slice::from_ref(block));
    let rejection = assert_all_agree_under(&stream, book).rejection;
    assert_eq!(rejection, Some(Rejection { variant, offset: 4 }));
    let error = Decompressor::new(decode_options(book)).decompress(&stream).unwrap_err();
    assert!(error.to_string().contains(cause), "{error}");
}

#[test]
fn the_encoder_writes_both_forms() {
    let (rng, mut seen) = (&mut Rng::new(1), Seen::new());
    for len in [20, 21, 300, 1023, 1024, 1025, 32_768, 32_769].repeat(3) {
        let texture = rng.pick(&[Texture::Skewed, Texture::Halving, Texture::Words]);
        let plain = texture.make(rng, len);
        let book = lengths_of(&CodeBook::train([plain.repeat(1 + 9000 / len)]));
        let options = EncodeOptions::default().code_book(&code_book(&book)).unwrap();
        let stream = Compressor::new(options).compress(&plain).unwrap();
        let parts = assert_holds_under(&stream, &plain, Some(&book)).seen;
        if parts.contains(&Part::Block(BlockKind::Book)) {
            seen.extend(parts);
        }
    }
    let forms = [Part::TwoStreams, Part::PivotOfOneChunk, Part::PivotOfSeveralChunks];
    assert!(seen.is_superset(&forms.into()), "{seen:?}");
}

#[test]
fn foreign_blocks_of_lengths_around_each_boundary() {
    let rng = &mut Rng::new(2);
    for len in (1..=130).chain(1000..=1040).chain([32_767, 32_768, 32_769, 65_537]) {
        for book in [book::random(rng), steep(rng)] {
            let block = book::drawn(rng, &book, len);
            let is_short = block.plain.len() < 1024;
            assert_eq!(accepted(block, &book).contains(&Part::TwoStreams), is_short);
        }
    }
}

#[test]
fn streams_that_run_at_very_different_speeds() {
    let rng = &mut Rng::new(3);
    let book = steep(rng);
    let [short, long] = [1, 15].map(|len| book.0.iter().position(|&own| own == len).unwrap() as u8);
    for (longs, shorts) in [(0, 1023), (500, 523), (1, 1022)] {
        let mut plain = [vec![long; longs], vec![short; shorts]].concat();
        for _ in 0..2 {
            accepted(book::block(rng, &book, plain.clone()), &book);
            plain.reverse();
        }
    }
}

#[test]
fn the_streams_meet_exactly() {
    let rng = &mut Rng::new(4);
    let book = steep(rng);
    // Zeros are the word of 1 bit, so each stream takes five bytes, wherever it lies.
    let zeros = |len| Block {
        kind: BlockKind::Book,
        plain: vec![book.0.iter().position(|&own| own == 1).unwrap() as u8; 80],
        payload: [&book.mark()[..], &vec![0; len]].concat(),
    };
    accepted(zeros(10), &book);
    for len in [0, 5, 9, 11] {
        refused(&zeros(len), Some(&book), Variant::Damaged, APART);
    }
}

#[test]
fn the_chunks_fill_the_payload_exactly() {
    let rng = &mut Rng::new(5);
    let book = steep(rng);
    let mut block = book::drawn(rng, &book, 1024);
    block.payload.push(0);
    refused(&block, Some(&book), Variant::Damaged, "bytes left over");
    block.payload.truncate(block.payload.len() - 2);
    refused(&block, Some(&book), Variant::Damaged, "the payload ends too soon");
}

#[test]
fn the_book_is_checked_in_the_documented_order() {
    let rng = &mut Rng::new(6);
    let (book, other, flat) = (steep(rng), book::random(rng), Book([8; 256]));
    let sound = book::drawn(rng, &book, 100);
    let with_payload = |payload: &[u8]| Block { payload: payload.to_vec(), ..sound.clone() };

    for block in [&sound, &with_payload(&[0])] {
        refused(block, None, Variant::MissingBook, "needs a code book");
    }
    refused(&with_payload(&[0]), Some(&other), Variant::Damaged, "the payload ends too soon");
    refused(&sound, Some(&other), Variant::WrongBook, "wrong code book");
    refused(&with_payload(&flat.mark()), Some(&flat), Variant::WrongBook, "wrong code book");
    for bit in 0..16 {
        let mut block = sound.clone();
        block.payload[bit / 8] ^= 1 << (bit % 8);
        refused(&block, Some(&book), Variant::WrongBook, "wrong code book");
    }
}
