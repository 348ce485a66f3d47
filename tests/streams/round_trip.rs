//! Every encoder writes the same frame, and every decoder restores it.

use std::io::{BufRead, ErrorKind, Read, Write};

use huffio::{DecodeOptions, Decoder, EncodeOptions, Encoder, Kernel, read};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::data::{mixed, noise, text};
use crate::support::*;

/// Checks all ways there and back, with reads and writes of `piece_len`, and returns the frame.
pub fn assert_round_trip(plain: &[u8], options: &EncodeOptions, piece_len: usize) -> Vec<u8> {
    let frame = compress(plain, options);
    assert!(frame.len() <= huffio::max_compressed_len(plain.len()), "{options:?}");

    let mut encoder = Encoder::with_options(Vec::new(), options.clone());
    write_in_pieces(&mut encoder, plain, piece_len);
    assert!(encoder.finish().unwrap() == frame, "Encoder differs: {options:?}");
    let reader = read::Encoder::with_options(plain, options.clone());
    assert!(read_in_pieces(reader, piece_len) == frame, "read::Encoder differs: {options:?}");

    assert!(read_in_pieces(Decoder::new(&frame[..]), piece_len) == plain, "{options:?}");
    let outcome = decode_every_way(&frame, &DecodeOptions::default());
    assert!(outcome.error.is_none() && outcome.plain == plain, "{options:?}");
    frame
}

#[test]
fn special_inputs_with_every_coding_and_kernel() {
    let mut counts = (1, 1);
    let fibonacci = (0..18).flat_map(|byte| {
        counts = (counts.1, counts.0 + counts.1);
        vec![byte; counts.0]
    });
    let inputs = [
        vec![],
        vec![0],
        vec![b'a'; 3001],
        (0..=255).collect(),
        fibonacci.collect(),
        noise(2000, 1),
        text(5003, 2),
        mixed(20_000, 5000, 3),
    ];
    for options in every_coding() {
        for plain in &inputs {
            let frame = assert_round_trip(plain, &options, 1000);
            for kernel in Kernel::available() {
                assert!(compress(plain, &options.clone().kernel(kernel)) == frame, "{kernel:?}");
                let decoder = Decoder::with_options(&frame[..], threads(1).kernel(kernel));
                assert!(read_in_pieces(decoder, 1 << 15) == *plain, "{kernel:?} {options:?}");
            }
        }
    }
}

#[test]
fn lengths_around_header_widths_blocks_and_spans() {
    let plain = mixed(512 * KIB + 1, 100 * KIB, 4);
    for edge in [256, 64 * KIB, 128 * KIB, 256 * KIB, 512 * KIB] {
        for len in edge - 1..=edge + 1 {
            assert_round_trip(&plain[..len], &EncodeOptions::default(), 300 * KIB);
            assert_round_trip(&plain[..len], &blocks_of(64 * KIB), 8 * KIB);
        }
    }
}

#[test]
fn block_sizes_out_of_range_are_clamped() {
    let plain = vec![1; 4 * MIB + 1];
    for (asked, given, len) in
        [(0, 256, 1000), (255, 256, 1000), (usize::MAX, 4 * MIB, plain.len())]
    {
        let frame = assert_round_trip(&plain[..len], &blocks_of(asked), MIB);
        assert_eq!(blocks(&frame)[0].plain, 0..given);
    }
}

#[test]
fn one_byte_reads_and_writes_give_the_same_bytes() {
    assert_round_trip(&mixed(140 * KIB, 9000, 5), &blocks_of(4 * KIB), 1);
}

#[test]
fn one_byte_writes_are_buffered() {
    let mut encoder = Encoder::new(Vec::new());
    write_in_pieces(&mut encoder, &noise(10_000, 6), 1);
    assert_eq!(encoder.get_ref().len(), 4, "only the magic number has been passed on");
}

#[test]
fn empty_writes_and_flushes_add_nothing() {
    let mut encoder = Encoder::new(Vec::new());
    encoder.flush().unwrap();
    assert_eq!(encoder.write(&[]).unwrap(), 0);
    encoder.write_all(b"abc").unwrap();
    encoder.flush().unwrap();
    encoder.flush().unwrap();
    assert_eq!(encoder.finish().unwrap(), huffio::compress(b"abc"));
}

#[test]
fn lines_come_through_buf_read() {
    let plain = text(20_000, 7);
    let frame = read::Encoder::with_options(&plain[..], blocks_of(300));
    let lines: Vec<_> = Decoder::new(frame).split(b'\n').map(Result::unwrap).collect();
    assert!(lines.len() > 10);
    assert!(lines.iter().eq(plain.split(|&byte| byte == b'\n')));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_options_sizes_and_flushes(
        len in prop_oneof![3 => 0..20_000usize, 1 => 0..400_000usize],
        seed: u64,
        options in select(every_coding().collect::<Vec<_>>()),
        block_size in prop_oneof![256..5000usize, 0..300_000usize],
        piece_len in 1..200_000usize,
        flushes in 1..5usize,
    ) {
        let plain = mixed(len, 1 + len / 3, seed);
        let options = options.block_size(block_size);
        assert_round_trip(&plain, &options, piece_len);

        let pieces = plain.chunks(1 + len / flushes);
        let frame = compress_flushed(pieces.clone(), &options);
        prop_assert!(frame.len() <= huffio::max_compressed_len(len) + 11 * flushes);
        prop_assert!(frame == compress_flushed(pieces, &options.threads(3)));
        prop_assert!(huffio::decompress(&frame).unwrap() == plain);
    }
}

#[test]
fn tiny_calls_cross_the_ends_of_blocks() {
    let plain = text(300 * KIB, 12);
    let frame = huffio::compress(&plain);
    for len in [1, 3, 8, 511] {
        let mut encoder = Encoder::new(Vec::new());
        plain.chunks(len).for_each(|piece| encoder.write_all(piece).unwrap());
        assert!(encoder.finish().unwrap() == frame);

        let (mut decoder, mut restored) = (Decoder::new(&frame[..]), vec![0; plain.len()]);
        restored.chunks_mut(len).for_each(|piece| decoder.read_exact(piece).unwrap());
        assert!(restored == plain);
        assert_eq!(decoder.read_exact(&mut [0]).unwrap_err().kind(), ErrorKind::UnexpectedEof);
    }
}
