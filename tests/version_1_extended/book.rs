//! Frames of Book blocks, the book that they need, and their plain bytes.

use huffio::{CodeBook, DecodeOptions, Decompressor, raw};

use crate::numbers::array;
use crate::{Fixture, frame, listing};

/// The options of a decoder that holds the saved book.
pub fn options() -> DecodeOptions {
    let book = CodeBook::from_bytes(include_bytes!("skewed.book")).unwrap();
    DecodeOptions::default().code_book(&book).unwrap()
}

/// Bytes like those that the book was trained on, and now and then any other.
pub fn skewed(len: usize) -> Vec<u8> {
    array(1, len, 0, |random| match random % 128 {
        0 => random >> 7,
        _ => 97 + (random >> 7) % 26 * ((random >> 17) % 26) / 26,
    })
}

pub fn fixtures() -> impl Iterator<Item = Fixture> {
    let fixtures = [
        // The longest block of two streams, and the shortest in the pivot layout.
        (frame!("book-1023"), skewed(1023)),
        (frame!("book-1024"), skewed(1024)),
        // Blocks of 256 bytes, of which the book does not suit the second.
        (frame!("book-mixed"), [skewed(256), vec![0xEE; 256], skewed(300)].concat()),
    ];
    fixtures.into_iter().map(|((name, frame), plain)| Fixture {
        name,
        frame,
        kind: 0x42,
        options: options(),
        plain,
    })
}

#[test]
fn the_examples_in_the_format_document() {
    let length = |value| match value {
        b'a' => 1,
        b'b' => 2,
        b'r' => 3,
        0 | b'c' | b'd' => 10,
        _ => 11,
    };
    let book = CodeBook::from_lengths((0..=255).map(|value| (value, length(value)))).unwrap();
    let options = DecodeOptions::default().code_book(&book).unwrap();
    let text = b"abracadabraabracadabra";
    let frame = listing("### A book");
    assert_eq!(Decompressor::new(options.clone()).decompress(&frame).unwrap(), text);

    let (block, mut plain) = (listing("### A raw block"), [0; 22]);
    raw::Decompressor::new(options).decompress_into(&block, &mut plain).unwrap();
    assert_eq!(&plain, text);
}
