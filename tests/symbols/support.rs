//! What the tests share.

use huffio::{Compressor, Element, EncodeOptions, Symbols};

pub const KIB: usize = 1 << 10;
pub const MIB: usize = 1 << 20;

/// The kinds of block.
pub const STORED: u8 = 1;
pub const BYTES: u8 = 2;
pub const PLANES: u8 = 3;
pub const DICTIONARY: u8 = 4;
pub const ARRAY: u8 = 0x41;
pub const NUMBERS: u8 = 0x4E;

/// Every variant, with widths that take each path.
pub const EVERY_VALUE: [Symbols; 26] = {
    use Symbols::*;
    [
        Bytes,
        Planes(1),
        Planes(2),
        Planes(3),
        Planes(4),
        Planes(8),
        Planes(255),
        Tuples(1),
        Tuples(2),
        Tuples(3),
        Tuples(16),
        Tuples(17),
        Tuples(255),
        Numbers(1),
        Numbers(2),
        Numbers(4),
        Numbers(8),
        Array(Element::U8),
        Array(Element::I16.big_endian()),
        Array(Element::F32),
        Array(Element::I64),
        Array(Element::F64),
        Chars,
        Words,
        Runs,
        Auto,
    ]
};

pub fn options(symbols: Symbols) -> EncodeOptions {
    EncodeOptions::default().symbols(symbols)
}

/// Compresses `plain`, and checks that the frame restores it and keeps the bound on growth.
pub fn checked_frame(plain: &[u8], options: EncodeOptions) -> Vec<u8> {
    let frame = Compressor::new(options.clone()).compress(plain).unwrap();
    assert!(huffio::decompress(&frame).unwrap() == plain, "{options:?}");
    assert!(frame.len() <= plain.len() + 24 + plain.len() / 10_000, "{options:?}");
    frame
}

/// The frame's length, as a percentage of `plain`'s.
pub fn percent(plain: &[u8], symbols: Symbols) -> f64 {
    100.0 * checked_frame(plain, options(symbols)).len() as f64 / plain.len() as f64
}

/// The kind of the frame's first block.
pub fn first_kind(frame: &[u8]) -> u8 {
    if frame[4] >> 4 == 8 { frame[5] } else { frame[4] >> 4 }
}
