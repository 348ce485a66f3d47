//! Inner readers and writers that fail, and then go on.

use std::io::{ErrorKind, Write};

use huffio::{Decoder, Encoder, read, write};

use crate::data::{Rng, mixed};
use crate::support::*;

/// Runs all four adapters over an inner value with these faults, and retries after each.
fn assert_survives(plain: &[u8], count: usize, kind: ErrorKind, faults: &[usize], len: usize) {
    let options = blocks_of(256.max(plain.len() / 100)).threads(count);
    let frame = compress(plain, &options);
    let source = |bytes| Faulty::new(bytes, kind, faults.iter().copied());
    let sink = || Faulty::new(Vec::new(), kind, faults.iter().copied());

    let reader = read::Encoder::with_options(source(plain), options.clone());
    assert!(read_in_pieces(reader, len) == frame);
    assert!(read_in_pieces(Decoder::with_options(source(&frame), threads(count)), len) == plain);

    let (first, second) = plain.split_at(plain.len() / 3);
    let mut encoder = Encoder::with_options(sink(), options.clone());
    write_in_pieces(&mut encoder, first, len);
    retry(|| encoder.flush());
    write_in_pieces(&mut encoder, second, len);
    retry(|| encoder.try_finish());
    assert!(encoder.get_ref().inner == compress_flushed([first, second], &options));

    let mut decoder = write::Decoder::with_options(sink(), threads(count));
    write_in_pieces(&mut decoder, &frame, len);
    retry(|| decoder.try_finish());
    assert!(decoder.get_ref().inner == plain);
}

#[test]
fn a_fault_at_any_offset_loses_and_doubles_nothing() {
    let plain = mixed(700, 300, 1);
    for kind in [ErrorKind::WouldBlock, ErrorKind::Interrupted, ErrorKind::TimedOut] {
        for at in 0..750 {
            assert_survives(&plain, 1, kind, &[at], [50, 1000][at % 2]);
        }
        assert_survives(&plain, 1, kind, &Vec::from_iter(0..750), 50);
    }
}

#[test]
fn faults_all_through_a_long_stream() {
    let plain = mixed(WARM_UP_LEN + 1500 * KIB, 50 * KIB, 2);
    let mut rng = Rng(3);
    for (count, faults, len) in [(1, 200, 8 * KIB), (1, 9, MIB), (2, 200, MIB), (3, 9, 8 * KIB)] {
        let faults: Vec<_> = (0..faults).map(|_| rng.below(plain.len())).collect();
        assert_survives(&plain, count, ErrorKind::WouldBlock, &faults, len);
    }
}

#[test]
fn a_full_sink_is_write_zero() {
    let plain = mixed(1000, 300, 4);
    let mut room = [0; 20];

    let mut encoder = Encoder::new(&mut room[..]);
    encoder.write_all(&plain).unwrap();
    assert_eq!(encoder.finish().unwrap_err().kind(), ErrorKind::WriteZero);

    let mut decoder = write::Decoder::new(&mut room[..]);
    let result = decoder.write_all(&huffio::compress(&plain));
    assert_eq!(result.unwrap_err().kind(), ErrorKind::WriteZero);
    assert_eq!(decoder.finish().unwrap_err().kind(), ErrorKind::WriteZero);
}
