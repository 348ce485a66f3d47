//! Any thread count gives the same bytes and the same errors, with or without `rayon`.

use std::io::Read;

use huffio::{Decoder, Decompressor, EncodeOptions, Error};

use crate::data::{mixed, text};
use crate::round_trip::assert_round_trip;
use crate::support::*;

#[test]
fn the_bytes_are_the_same_for_any_count() {
    let plain = mixed(3 * MIB + 5, 200 * KIB, 1);
    for (block_size, count) in [(256 * KIB, 0), (256 * KIB, 2), (5000, 3), (2 * MIB, usize::MAX)] {
        let frame = compress(&plain, &blocks_of(block_size));
        assert!(assert_round_trip(&plain, &blocks_of(block_size).threads(count), 99_999) == frame);
        let outcome = decode_every_way(&frame.repeat(2), &threads(count));
        assert!(outcome.error.is_none() && outcome.plain == plain.repeat(2));
    }
}

#[test]
fn the_bytes_are_the_same_for_every_way_to_cut_symbols() {
    let plain = mixed(400 * KIB, 60 * KIB, 2);
    for symbols in SYMBOLS {
        let options = EncodeOptions::default().symbols(symbols).block_size(65_537);
        let frame = compress(&plain, &options);
        assert!(compress_flushed([&plain[..]], &options.clone().threads(2)) == frame);
        assert!(compress(&plain, &options.threads(2)) == frame);
    }
}

#[test]
fn the_first_error_is_reported_after_the_blocks_before_it() {
    let plain = mixed(WARM_UP_LEN + MIB, 20 * KIB, 3);
    let frame = compress(&plain, &blocks_of(32 * KIB));
    let blocks = blocks(&frame);
    for first in (0..blocks.len()).step_by(5) {
        let mut damaged = frame.clone();
        // Every checksum from there on is wrong, and the stream is cut as well.
        for block in &blocks[first..] {
            damaged[block.bytes.start + block.header_len - 1] ^= 1;
        }
        damaged.truncate(frame.len() - first % 2);
        let outcome = decode_every_way(&damaged, &threads(4));
        assert!(outcome.plain == plain[..blocks[first].plain.start]);
        let expected = format!("checksum mismatch at byte {}:", blocks[first].bytes.start);
        assert!(outcome.error.unwrap().to_string().starts_with(&expected));
    }
}

#[test]
fn an_error_that_is_found_late_still_comes_first() {
    // A thread is still busy with the large block when another fails on a small one.
    let plain = text(4 * MIB + 300 * KIB, 5);
    let mut frame = compress(&plain, &blocks_of(4 * MIB));
    for block in blocks(&frame) {
        frame[block.bytes.start + block.header_len - 1] ^= 1;
    }
    let (mut decompressor, mut dst) = (Decompressor::new(threads(2)), plain);
    for _ in 0..5 {
        let error = decompressor.decompress_into(&frame, &mut dst).unwrap_err();
        assert!(matches!(error, Error::ChecksumMismatch { offset: 4, .. }), "{error}");
    }
}

#[test]
fn a_large_read_takes_several_blocks_and_stops_at_damage() {
    let plain = text(WARM_UP_LEN + 3 * MIB, 6);
    let mut frame = compress(&plain, &blocks_of(100 * KIB));
    for len in [512 * KIB, MIB + 1, 16 * MIB] {
        assert!(read_in_pieces(Decoder::with_options(&frame[..], threads(2)), len) == plain);
    }
    let bad = &blocks(&frame)[25];
    frame[bad.bytes.start + bad.header_len - 1] ^= 1;
    let (mut decoder, mut buf) = (Decoder::with_options(&frame[..], threads(2)), vec![0; 16 * MIB]);
    let mut filled = 0;
    while let Ok(len @ 1..) = decoder.read(&mut buf[filled..]) {
        filled += len;
    }
    assert!(buf[..filled] == plain[..bad.plain.start]);
    assert!(buf[bad.plain.clone()].iter().all(|&byte| byte == 0));
    assert!(matches!(inner(decoder.read(&mut buf).unwrap_err()), Error::ChecksumMismatch { .. }));
}
