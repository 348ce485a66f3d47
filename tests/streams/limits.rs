//! Limits on the output. Those on memory are in `tests/memory.rs`.

use huffio::{Decompressor, Error};

use crate::data::text;
use crate::support::*;

#[test]
fn max_output_accepts_n_bytes_and_refuses_one_more() {
    for (len, count) in [(1, 1), (4096, 1), (400_000, 1), (WARM_UP_LEN + 400_000, 3)] {
        let plain = text(len, 1);
        let frame = compress(&plain, &blocks_of(4096));
        let outcome = decode_every_way(&frame, &threads(count).max_output(len as u64));
        assert!(outcome.error.is_none() && outcome.plain == plain);

        let limit = len as u64 - 1;
        let outcome = decode_every_way(&frame, &threads(count).max_output(limit));
        assert!(matches!(outcome.error, Some(Error::OutputLimit { limit: l, .. }) if l == limit));
        assert!(outcome.plain == plain[..blocks(&frame).last().unwrap().plain.start]);
    }
}

#[test]
fn max_output_counts_all_frames() {
    let stream = huffio::compress(b"four").repeat(3);
    assert!(decode_every_way(&stream, &threads(1).max_output(12)).error.is_none());
    let outcome = decode_every_way(&stream, &threads(1).max_output(11));
    assert!(matches!(outcome.error, Some(Error::OutputLimit { .. })));
    assert!(decode_every_way(&huffio::compress(b""), &threads(1).max_output(0)).error.is_none());
}

#[test]
fn decompress_refuses_more_than_2_gib_at_once() {
    // Headers of 4 MiB blocks whose checksums are wrong: decoding one would be another error.
    let stream = [&b"\xF9hf\x01"[..], &b"\x23\0\0\x40\x01\0\0crc.x".repeat(513)].concat();
    let error = huffio::decompress(&stream).unwrap_err();
    assert!(matches!(error, Error::OutputLimit { limit: 0x8000_0000, .. }));
    assert!(error.to_string().contains("max_output"));
}

#[test]
fn max_output_bounds_the_work_on_a_cut_stream_that_states_much() {
    let frame = compress(&vec![0; 4 * MIB], &blocks_of(4 * MIB));
    let mut stream = frame.repeat(512);
    stream.pop();
    // Had any block been decoded, this would be the error.
    stream[blocks(&frame)[0].bytes.start + 7] ^= 1;
    let error = Decompressor::new(threads(1).max_output(1 << 30)).decompress(&stream).unwrap_err();
    assert!(matches!(error, Error::OutputLimit { .. }), "{error}");
    assert!(matches!(huffio::decompressed_len(&stream), Err(Error::Truncated { .. })));
}

#[test]
#[ignore = "long"]
fn two_gib_of_zeros_take_the_6665_bytes_that_the_docs_warn_of() {
    let mut encoder = huffio::Encoder::with_options(Vec::new(), blocks_of(4 * MIB));
    let zeros = vec![0; 4 * MIB];
    (0..512).for_each(|_| std::io::Write::write_all(&mut encoder, &zeros).unwrap());
    assert_eq!(encoder.finish().unwrap().len(), 6665);
}
