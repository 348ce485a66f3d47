//! Cuts, flipped bits, and blocks that are lost, repeated or swapped.

use std::collections::BTreeSet;
use std::io::{BufWriter, Read, Write};

use huffio::{DecodeOptions, Decoder, Decompressor, Error, Kernel, write};

use crate::data::{Rng, noise, text};
use crate::support::*;

/// Small frames with blocks of every kind, and their plain bytes.
fn small_frames() -> BTreeSet<(Vec<u8>, Vec<u8>)> {
    let mut rng = Rng(1);
    let mut pick = |choices: &[&str], count| -> Vec<u8> {
        (0..count).flat_map(|_| choices[rng.below(choices.len())].bytes()).collect()
    };
    let inputs = [
        vec![],
        noise(20, 1),
        vec![7; 300],
        pick(&["a", "a", "a", "b", "b", "c", "d", "e"], 200),
        pick(&["a0", "b0", "c0", "d0"], 120),
        pick(&["alpha ", "beta ", "gamma "], 60),
        pick(&["\u{7EA2}", "\u{697C}", "\u{68A6}"], 90),
        pick(&["aaaaaaaaaaaa", "bbbbbbb", "c"], 50),
    ];
    let frames: BTreeSet<_> = every_coding()
        .flat_map(|options| inputs.clone().map(|plain| (compress(&plain, &options), plain)))
        .collect();
    let kinds: BTreeSet<_> = frames.iter().map(|(frame, _)| frame[4] >> 4).collect();
    assert!(kinds.is_superset(&[1, 2, 3, 4, 8].into()), "{kinds:?}");
    frames
}

fn error_of(stream: &[u8]) -> Error {
    decode_every_way(stream, &DecodeOptions::default()).error.expect("the stream is refused")
}

#[test]
fn every_proper_prefix_is_truncated() {
    for (frame, _) in small_frames() {
        for len in 0..frame.len() {
            let error = error_of(&frame[..len]);
            if len == 5 && frame[4] >> 4 == 8 {
                // The format keeps the error that 0.1.0 gives for a lone extended tag.
                assert!(matches!(error, Error::UnknownBlockKind { .. }));
                continue;
            }
            assert!(matches!(error, Error::Truncated { offset, .. } if offset == len as u64));
        }
    }
}

#[test]
fn every_flipped_bit_is_an_error_or_harmless() {
    // With `single_frame`, trailing bytes cannot give away an end mark that a flip has made.
    let mut decompressors: Vec<_> = Kernel::available()
        .map(|kernel| Decompressor::new(DecodeOptions::default().kernel(kernel).single_frame(true)))
        .collect();
    let mut frames = small_frames();
    let twins = [[9; 40]; 3];
    frames
        .insert((compress_flushed(twins.iter().map(|t| &t[..]), &blocks_of(256)), twins.concat()));
    for (frame, plain) in frames {
        for bit in 0..8 * frame.len() {
            let mut damaged = frame.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            for decompressor in &mut decompressors {
                let result = decompressor.decompress(&damaged);
                assert!(result.ok().is_none_or(|decoded| decoded == plain), "bit {bit}");
            }
        }
    }
}

#[test]
fn a_flip_delivers_the_blocks_before_it_and_names_its_block() {
    let plain = [text(256, 2), vec![0; 256], noise(30, 3)].concat();
    let frame = compress(&plain, &blocks_of(256));
    for block in blocks(&frame) {
        for at in block.bytes.clone() {
            let mut damaged = frame.clone();
            damaged[at] ^= 1 << (at % 8);
            let outcome = decode_every_way(&damaged, &DecodeOptions::default());
            let Some(error) = outcome.error else {
                assert!(outcome.plain == plain);
                continue;
            };
            assert!(outcome.plain == plain[..block.plain.start]);
            let is_cut = matches!(error, Error::Truncated { .. });
            let offset = if is_cut { frame.len() } else { block.bytes.start };
            assert!(error.to_string().contains(&format!("at byte {offset}")), "{error}");
        }
    }
}

#[test]
fn lost_repeated_and_swapped_blocks_are_errors() {
    let orders: [&[usize]; 9] = [
        &[1, 2],
        &[0, 2],
        &[0, 1],
        &[],
        &[0, 0, 1, 2],
        &[0, 1, 2, 2],
        &[0, 1, 1],
        &[1, 0, 2],
        &[0, 2, 1],
    ];
    // Blocks that are alike differ in their checksums alone.
    for piece in [text(600, 4), noise(600, 5), vec![0; 600]] {
        for options in every_coding() {
            let frame = compress_flushed([&piece[..]; 3], &options);
            let blocks = blocks(&frame);
            for order in orders {
                let mut damaged = frame[..4].to_vec();
                damaged.extend(order.iter().flat_map(|&i| &frame[blocks[i].bytes.clone()]));
                damaged.extend(&frame[blocks[2].bytes.end..]);
                let outcome = decode_every_way(&damaged, &DecodeOptions::default());
                let in_place = order.iter().zip(0..).take_while(|&(&i, at)| i == at).count();
                assert_eq!(outcome.plain.len(), 600 * in_place);
                match outcome.error.unwrap() {
                    Error::ChecksumMismatch { .. } => assert!(in_place < order.len()),
                    Error::Damaged { .. } => assert_eq!(in_place, order.len()),
                    error => panic!("{error}"),
                }
            }
        }
    }
}

#[test]
fn no_unchecked_byte_is_left_in_the_callers_buffer() {
    let mut frame = huffio::compress(&noise(100, 6));
    frame[50] ^= 1;
    let mut buf = [0; 200];
    assert!(Decoder::new(&frame[..]).read(&mut buf).is_err());
    assert_eq!(buf, [0; 200]);
}

#[test]
fn the_blocks_before_damage_are_flushed() {
    let plain = text(4000, 7);
    let frame = compress(&plain, &blocks_of(1000));
    let last = &blocks(&frame)[3];
    for at in [last.bytes.start, last.bytes.start + last.header_len - 1] {
        let mut damaged = frame.clone();
        damaged[at] ^= 0x80;
        for write_len in [1, 700, frame.len()] {
            let mut decoder = write::Decoder::new(BufWriter::new(Vec::new()));
            let written = damaged.chunks(write_len).try_for_each(|piece| decoder.write_all(piece));
            inner(written.and_then(|()| decoder.flush()).unwrap_err());
            assert!(*decoder.get_ref().get_ref() == plain[..3000]);
        }
    }
}

#[test]
fn other_files_are_not_huffio_streams() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(b"text").unwrap();
    let zstd = b"\x28\xB5\x2F\xFD\x20\x00\x01\x00\x00";
    for input in [&gzip.finish().unwrap()[..], zstd, b"plain text\n", b"x", b"\xF9x", &[0; 64]] {
        assert!(error_of(input).to_string().starts_with("not a huffio stream"));
    }
}

#[test]
fn each_rule_of_the_frame_is_refused_by_name() {
    let version = error_of(b"\xF9hf\x02\xF0");
    assert!(matches!(version, Error::UnsupportedVersion { version: 2, offset: 0, .. }));
    for (after_magic, message) in [
        (&b"\x01"[..], "unknown block kind 0 at byte 4"),
        (b"\x51", "unknown block kind 5 at byte 4"),
        (b"\x10", "width is not 1, 2 or 3"),
        (b"\x24", "width is not 1, 2 or 3"),
        (b"\xFA", "width is above 8"),
        (b"\xF9hf\x01\xF0", "before the previous frame's end mark"),
        (b"\x11\0\0crc.", "plain length is 0 or above"),
        (b"\x23\x01\0\x40\x01\0\0crc.", "plain length is 0 or above"),
        (b"\x12\x01\0\x01\0crc.", "header is wider"),
        (b"\x11\x02\x01crc.", "payload length differs"),
        (b"\x21\x02\x02crc.", "not shorter"),
        (b"\x21\x02\0crc.", "payload is empty"),
        (b"\x11\x01\x01crc.x", "checksum mismatch at byte 4"),
        (b"\xF1\0", "end mark is wider"),
        (b"\xF1\x01", "not the sum"),
    ] {
        let error = error_of(&[b"\xF9hf\x01", after_magic].concat());
        assert!(error.to_string().contains(message), "{error}");
    }
}
