//! Destinations of every size, the bound on growth, and the frame's bytes.

use std::io::{ErrorKind, Read, Write};

use huffio::{
    Compressor, Decompressor, EncodeOptions, Encoder, Error, Symbols, max_compressed_len, read,
};

use crate::data::{mixed, noise, text};
use crate::support::*;

#[test]
fn frames_are_those_of_the_format_document() {
    assert_eq!(huffio::compress(b""), b"\xF9hf\x01\xF0");
    assert_eq!(
        compress_flushed([&b"huffio"[..], b"!"], &EncodeOptions::default()),
        b"\xF9hf\x01\x11\x06\x06\x41\xF0\x72\x5Fhuffio\x11\x01\x01\xE6\x5A\x08\x77!\xF1\x07"
    );
}

#[test]
fn the_frame_does_not_depend_on_the_destination() {
    let plain = mixed(300 * KIB, 30 * KIB, 1);
    for options in [blocks_of(256 * KIB), blocks_of(5000), blocks_of(5000).threads(2)] {
        let frame = compress(&plain, &options);
        let mut compressor = Compressor::new(options);
        for spare in [0, 1, 4096, 200 * KIB] {
            let mut dst = vec![0xAA; frame.len() + spare];
            let len = compressor.compress_into(&plain, &mut dst).unwrap();
            assert!(dst[..len] == frame);
        }
        for len in [0, 3, 4, frame.len() / 2, frame.len() - 5, frame.len() - 1] {
            let error = compressor.compress_into(&plain, &mut vec![0; len]).unwrap_err();
            let enough = max_compressed_len(plain.len()) as u64;
            assert!(matches!(error, Error::BufferTooSmall { needed, .. } if needed == enough));
        }
    }
}

#[test]
fn a_short_destination_is_told_the_plain_length() {
    let plain = text(400 * KIB, 2);
    let frame = compress(&plain, &blocks_of(10_000));
    assert_eq!(huffio::decompressed_len(&frame).unwrap(), plain.len() as u64);
    for count in [1, 2] {
        let mut decompressor = Decompressor::new(threads(count));
        for len in [0, 10_000, plain.len() - 1] {
            let error = decompressor.decompress_into(&frame, &mut vec![0; len]).unwrap_err();
            assert!(matches!(error, Error::BufferTooSmall { needed: 409_600, .. }), "{error}");
        }
        let mut dst = vec![0xAA; plain.len() + 100];
        assert_eq!(decompressor.decompress_into(&frame, &mut dst).unwrap(), plain.len());
        assert!(dst[..plain.len()] == plain && dst[plain.len()..] == [0xAA; 100]);
    }
}

#[test]
fn the_bound_is_24_bytes_and_a_ten_thousandth() {
    for len in (0..usize::BITS - 1).flat_map(|bits| [(1 << bits) - 1, 1 << bits, (1 << bits) + 1]) {
        assert!(max_compressed_len(len) <= len + 24 + len / 10_000, "{len}");
    }
    assert_eq!(max_compressed_len(usize::MAX), usize::MAX);
}

#[test]
fn blocks_that_barely_compress_do_not_break_the_bound() {
    for block_size in [256, 1000, 70_000] {
        // Every other block holds a run, whose length sweeps past the point where coding pays.
        for run in (0..250).step_by(if block_size == 256 { 5 } else { 50 }) {
            let mut plain = noise(140_000, 3);
            for pair in plain.chunks_exact_mut(2 * block_size) {
                pair[..run].fill(0);
            }
            let frame = compress(&plain, &blocks_of(block_size));
            assert!(frame.len() <= max_compressed_len(plain.len()), "{block_size} {run}");
            assert!(huffio::decompress(&frame).unwrap() == plain);
        }
    }
}

#[test]
fn incompressible_blocks_are_joined() {
    let frame = compress(&noise(300 * KIB, 4), &blocks_of(256));
    let lens: Vec<_> = blocks(&frame).iter().map(|block| block.plain.len()).collect();
    assert_eq!(lens, [128 * KIB, 128 * KIB, 44 * KIB]);
}

#[test]
fn a_width_of_zero_is_refused_everywhere() {
    for symbols in [Symbols::Planes(0), Symbols::Tuples(0)] {
        let options = EncodeOptions::default().symbols(symbols);
        let mut compressor = Compressor::new(options.clone());
        assert!(matches!(compressor.compress(b""), Err(Error::ZeroWidth)));
        assert!(matches!(compressor.compress_into(b"a", &mut [0; 99]), Err(Error::ZeroWidth)));

        let mut written = Vec::new();
        let mut encoder = Encoder::with_options(&mut written, options.clone());
        let mut reader = read::Encoder::with_options(&b"a"[..], options);
        let errors =
            [encoder.write(b"a").err(), reader.read(&mut [0]).err(), encoder.finish().err()];
        for error in errors.map(Option::unwrap) {
            assert_eq!(error.kind(), ErrorKind::InvalidInput);
            assert!(error.to_string().contains("width of 0"));
        }
        assert!(written.is_empty());
    }
}
