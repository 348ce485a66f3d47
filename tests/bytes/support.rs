//! The check that every test here goes through, and data to feed it.

use huffio::{CodeBook, Compressor, DecodeOptions, Decompressor, EncodeOptions, Kernel, Layout};

use crate::data::{noise, text};

pub const KIB: usize = 1 << 10;
pub const LAYOUTS: [Layout; 3] = [Layout::Auto, Layout::Table, Layout::Pivot];

/// The frame that every kernel writes for `plain`, and that every kernel restores.
pub fn round_trip(plain: &[u8], options: &EncodeOptions) -> Vec<u8> {
    round_trip_with(plain, options, &DecodeOptions::default())
}

pub fn round_trip_with(plain: &[u8], options: &EncodeOptions, decoding: &DecodeOptions) -> Vec<u8> {
    let mut frames = Kernel::available().map(|kernel| {
        (kernel, Compressor::new(options.clone().kernel(kernel)).compress(plain).unwrap())
    });
    let (_, frame) = frames.next().unwrap();
    for (kernel, other) in frames {
        assert!(other == frame, "{kernel} wrote other bytes for {} with {options:?}", plain.len());
    }
    assert!(frame.len() <= huffio::max_compressed_len(plain.len()));
    for kernel in Kernel::available() {
        let mut restored = vec![0xA5; plain.len()];
        let mut decompressor = Decompressor::new(decoding.clone().kernel(kernel));
        assert_eq!(decompressor.decompress_into(&frame, &mut restored).unwrap(), plain.len());
        assert!(restored == plain, "{kernel} lost data of {} with {options:?}", plain.len());
    }
    frame
}

/// A book that suits [`text`].
pub fn text_book() -> CodeBook<u8> {
    CodeBook::train([text(50 * KIB, 77)])
}

/// The options for both sides.
pub fn under(book: &CodeBook<u8>) -> (EncodeOptions, DecodeOptions) {
    let encoding = EncodeOptions::default().code_book(book).unwrap();
    (encoding, DecodeOptions::default().code_book(book).unwrap())
}

/// The longest frame of any layout, after a round trip in each.
pub fn worst_len(plain: &[u8]) -> usize {
    let len = |layout| round_trip(plain, &EncodeOptions::default().layout(layout)).len();
    LAYOUTS.map(len).into_iter().max().unwrap()
}

/// `len` independent draws of the values from `first` on, in proportion to `weights`.
pub fn draws(len: usize, first: u8, weights: &[u32], seed: u64) -> Vec<u8> {
    let sums = weights.iter().scan(0, |sum, &weight| {
        *sum += u64::from(weight);
        Some(*sum)
    });
    let sums: Vec<u64> = sums.collect();
    let draw = |&bytes| {
        let point = u64::from(u32::from_le_bytes(bytes)) % sums[sums.len() - 1];
        first.wrapping_add(sums.partition_point(|&sum| sum <= point) as u8)
    };
    noise(4 * len, seed).as_chunks().0.iter().map(draw).collect()
}

/// Weights that fall as one over the rank.
pub fn zipf(count: u32) -> Vec<u32> {
    (1..=count).map(|rank| 100_000 / rank).collect()
}
