//! What follows a frame: more frames, other bytes, or nothing.

use std::io::{Read, Write};

use huffio::{Decoder, Decompressor, Error, write};

use crate::data::text;
use crate::support::*;

#[test]
fn all_frames_decode_by_default() {
    let parts = [text(3000, 1), vec![], text(10, 2), vec![], vec![5; 700]];
    let stream: Vec<_> = parts.iter().flat_map(|part| compress(part, &blocks_of(512))).collect();
    let outcome = decode_every_way(&stream, &threads(1));
    assert!(outcome.error.is_none() && outcome.plain == parts.concat());
}

#[test]
fn other_trailing_bytes_are_an_error_that_says_so() {
    let frame = huffio::compress(b"whole");
    let after = |tail: &[u8]| {
        let outcome = decode_every_way(&[&frame, tail].concat(), &threads(1));
        assert_eq!(outcome.plain, b"whole");
        outcome.error.unwrap().to_string()
    };
    for tail in [&b"\n"[..], b"\0\0\0\0\0", b"\xF9hx"] {
        assert!(after(tail).starts_with(&format!("trailing bytes at byte {}", frame.len())));
    }
    assert!(after(b"\xF9h").starts_with("truncated"));
    assert!(after(b"\xF9hf\x07").starts_with("unsupported format version 7"));
}

#[test]
fn single_frame_leaves_the_bytes_after_the_frame() {
    let other = huffio::compress(b"another frame");
    for (len, count) in [(0, 1), (1000, 1), (300 * KIB, 1), (WARM_UP_LEN + 300 * KIB, 2)] {
        let options = threads(count).single_frame(true);
        let plain = text(len, 3);
        let frame = compress(&plain, &blocks_of(4 * KIB));
        for tail in [&other[..], b"other bytes", b""] {
            let stream = [&frame, tail].concat();

            let mut reader = Decoder::with_options(&stream[..], options.clone());
            assert!(read_in_pieces(&mut reader, 5000) == plain);
            assert_eq!(reader.read(&mut [0; 9]).unwrap(), 0);
            assert_eq!(reader.into_inner(), tail);

            for write_len in [7, stream.len()] {
                let mut writer = write::Decoder::with_options(Vec::new(), options.clone());
                let mut rest = &stream[..];
                while let taken @ 1.. = writer.write(&rest[..write_len.min(rest.len())]).unwrap() {
                    rest = &rest[taken..];
                }
                assert_eq!(rest, tail);
                assert!(writer.finish().unwrap() == plain);
            }

            assert!(Decompressor::new(options.clone()).decompress(&stream).unwrap() == plain);
        }
    }
}

#[test]
fn single_frame_still_needs_a_whole_frame() {
    let frame = huffio::compress(b"abc");
    for len in 0..frame.len() {
        let outcome = decode_every_way(&frame[..len], &threads(1).single_frame(true));
        assert!(matches!(outcome.error, Some(Error::Truncated { .. })));
    }
}
