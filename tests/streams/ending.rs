//! Finishing, dropping and aborting.

use std::fmt::Debug;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::panic::{self, AssertUnwindSafe};

use huffio::{Compressor, Decoder, Decompressor, EncodeOptions, Encoder, Error, read, write};

use crate::data::{noise, text};
use crate::support::*;

fn assert_unfinished(written: &[u8]) {
    let error = decode_every_way(written, &threads(1)).error;
    assert!(matches!(error, Some(Error::Truncated { .. })));
}

#[test]
fn dropping_a_boxed_adapter_finishes_it() {
    let plain = text(WARM_UP_LEN + 600 * KIB, 1);
    for count in [1, 2] {
        let (mut frame, mut restored) = (Vec::new(), Vec::new());
        let options = EncodeOptions::default().threads(count);
        let mut boxed: Box<dyn Write> = Box::new(Encoder::with_options(&mut frame, options));
        boxed.write_all(&plain).unwrap();
        drop(boxed);
        let mut boxed: Box<dyn Write> =
            Box::new(write::Decoder::with_options(&mut restored, threads(count)));
        boxed.write_all(&frame).unwrap();
        drop(boxed);
        assert!(restored == plain && frame == huffio::compress(&plain));
    }
}

#[test]
fn an_aborted_frame_ends_in_unexpected_eof() {
    for (len, count, flush) in [(0, 1, false), (9, 1, false), (9, 1, true), (MIB, 2, false)] {
        let mut encoder = Encoder::with_options(Vec::new(), blocks_of(KIB).threads(count));
        encoder.write_all(&noise(len, 2)).unwrap();
        if flush {
            encoder.flush().unwrap();
        }
        assert_unfinished(&encoder.abort());
    }
}

#[test]
fn an_aborted_frame_shows_after_a_complete_one() {
    let mut encoder = Encoder::new(huffio::compress(b"complete"));
    encoder.write_all(b"appended").unwrap();
    assert_unfinished(&encoder.abort());
}

#[test]
fn a_drop_during_a_panic_leaves_the_frame_unfinished() {
    let mut written = Vec::new();
    let job = AssertUnwindSafe(|| {
        let mut encoder = Encoder::new(&mut written);
        encoder.write_all(b"half of the data").unwrap();
        encoder.flush().unwrap();
        panic::resume_unwind(Box::new("the job fails"));
    });
    assert!(panic::catch_unwind(job).is_err());
    assert!(written.len() > 16);
    assert_unfinished(&written);
}

#[test]
fn finish_returns_the_error_that_a_drop_swallows() {
    let failing = || Faulty::new(Vec::new(), ErrorKind::StorageFull, [6; 9]);
    let encoder = || {
        let mut encoder = Encoder::new(failing());
        encoder.write_all(b"some bytes").unwrap();
        encoder
    };
    drop(encoder());
    assert_eq!(encoder().finish().err().unwrap().kind(), ErrorKind::StorageFull);

    let decoder = || {
        let mut decoder = write::Decoder::new(failing());
        assert!(decoder.write(&huffio::compress(b"some bytes")).unwrap() > 10);
        decoder
    };
    drop(decoder());
    assert_eq!(decoder().finish().err().unwrap().kind(), ErrorKind::StorageFull);
}

#[test]
fn try_finish_ends_the_frame_once() {
    let mut encoder = Encoder::new(BufWriter::new(Vec::new()));
    encoder.write_all(b"abc").unwrap();
    encoder.try_finish().unwrap();
    assert_eq!(*encoder.get_ref().get_ref(), huffio::compress(b"abc"));
    assert!(encoder.write(b"more").unwrap_err().to_string().contains("finished"));
    encoder.flush().unwrap();
    assert_eq!(*encoder.finish().unwrap().get_ref(), huffio::compress(b"abc"));
}

#[test]
fn an_aborted_decoder_gives_back_its_writer() {
    let frame = compress_flushed([&b"first"[..], b"second"], &EncodeOptions::default());
    let mut decoder = write::Decoder::new(Vec::new());
    decoder.write_all(&frame[..frame.len() - 5]).unwrap();
    assert_eq!(decoder.try_finish().unwrap_err().kind(), ErrorKind::UnexpectedEof);
    assert_eq!(decoder.abort(), b"first");
}

#[test]
fn all_are_debug_send_and_sync() {
    fn name(value: impl Debug + Send + Sync) -> String {
        format!("{value:?}").split(' ').next().unwrap().to_owned()
    }
    assert_eq!(name(Encoder::new(io::sink())), "Encoder");
    assert_eq!(name(read::Encoder::new(io::empty())), "Encoder");
    assert_eq!(name(Decoder::new(io::empty())), "Decoder");
    assert_eq!(name(write::Decoder::new(io::sink())), "Decoder");
    assert_eq!(name(Compressor::default()), "Compressor");
    assert_eq!(name(Decompressor::default()), "Decompressor");
}
