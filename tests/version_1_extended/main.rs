//! Raw blocks, and frames of the extended kinds of block, open, whole, in every release since 0.2.
//!
//! The book and the files in `frames` and `raw` are never regenerated. If a test here fails, mend
//! the library.

mod book;
mod numbers;
mod raw;

use huffio::{DecodeOptions, Decompressor, Error, Kernel};

/// A stored frame, and what it takes to check it.
struct Fixture {
    name: &'static str,
    frame: &'static [u8],
    /// The extended kind of its first block.
    kind: u8,
    options: DecodeOptions,
    plain: Vec<u8>,
}

/// The bytes of the frame of this name.
macro_rules! frame {
    ($name:literal) => {
        ($name, include_bytes!(concat!("frames/", $name, ".huf")) as &[u8])
    };
}
use frame;

fn fixtures() -> impl Iterator<Item = Fixture> {
    numbers::fixtures().chain(book::fixtures())
}

/// The bytes of the first listing after `heading` in the format document.
fn listing(heading: &str) -> Vec<u8> {
    let format = include_str!("../../docs/format.md");
    let listing = format.split_once(heading).unwrap().1.split("```").nth(1).unwrap();
    let pairs =
        listing.lines().skip(1).flat_map(|line| line.split("  ").next().unwrap().split(' '));
    pairs.map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

#[test]
fn every_frame_decodes_exactly_on_every_kernel() {
    for Fixture { name, frame, kind, options, plain } in fixtures() {
        assert_eq!((frame[4] >> 4, frame[5]), (8, kind), "{name}");
        for kernel in Kernel::available() {
            let mut decompressor = Decompressor::new(options.clone().kernel(kernel));
            assert!(decompressor.decompress(frame).unwrap() == plain, "{name}, {kernel}");
        }
    }
}

#[test]
fn every_cut_is_refused() {
    for Fixture { name, frame, options, .. } in fixtures() {
        let has_book = options != DecodeOptions::default();
        let mut decompressor = Decompressor::new(options);
        for len in 0..frame.len() {
            let is_as_in_0_1 = len == 5 && !has_book;
            match decompressor.decompress(&frame[..len]).unwrap_err() {
                Error::UnknownBlockKind { kind: 8, offset: 4, .. } if is_as_in_0_1 => {}
                Error::Truncated { offset, .. } if !is_as_in_0_1 => assert_eq!(offset, len as u64),
                error => panic!("{name}, cut to {len} bytes: {error}"),
            }
        }
    }
}

#[test]
fn no_flipped_bit_gives_other_bytes() {
    for Fixture { name, frame, options, plain, .. } in fixtures() {
        let mut decompressor = Decompressor::new(options);
        // Every bit of the headers and codes, and one bit of each later byte.
        for bit in (0..8 * frame.len()).filter(|bit| bit / 8 < 64 || bit % 8 == bit / 8 % 8) {
            let mut flipped = frame.to_vec();
            flipped[bit / 8] ^= 1 << (bit % 8);
            let restored = decompressor.decompress(&flipped);
            assert!(restored.ok().is_none_or(|restored| restored == plain), "{name}, bit {bit}");
        }
    }
}
