//! A book that both sides hold, through every adapter, with seeks and with threads.

use std::io::{Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use huffio::{CodeBook, DecodeOptions, Decoder, EncodeOptions, Encoder, Error, read, write};

use crate::data::{Rng, mixed, noise, text};
use crate::support::*;

/// Options for both ends, with a book that suits [`text`].
pub fn with_book() -> (EncodeOptions, DecodeOptions) {
    let book = CodeBook::train([text(50_000, 1)]);
    let encode = EncodeOptions::default().code_book(&book).unwrap();
    (encode, DecodeOptions::default().code_book(&book).unwrap())
}

pub fn other_book() -> DecodeOptions {
    DecodeOptions::default().code_book(&CodeBook::train([b"0123456789"])).unwrap()
}

#[test]
fn every_adapter_and_thread_count_gives_the_same_bytes() {
    let (encode, decode) = with_book();
    let plain = [text(2 * MIB, 2), mixed(MIB, 100 * KIB, 3)].concat();
    for encode in [encode.clone().block_size(700), encode] {
        let frame = compress(&plain, &encode);
        assert!(matches!(huffio::decompress(&frame), Err(Error::MissingBook { .. })));
        for count in [1, 3] {
            let encode = encode.clone().threads(count);
            assert!(compress(&plain, &encode) == frame);
            let mut encoder = Encoder::with_options(Vec::new(), encode.clone());
            write_in_pieces(&mut encoder, &plain, 9999);
            assert!(encoder.finish().unwrap() == frame);
            assert!(read_in_pieces(read::Encoder::with_options(&plain[..], encode), 9999) == frame);
            let outcome = decode_every_way(&frame, &decode.clone().threads(count));
            assert!(outcome.error.is_none() && outcome.plain == plain);
        }
    }
}

#[test]
fn flushed_lines_shrink_and_arrive_a_byte_at_a_time() {
    let ((encode, decode), plain) = (with_book(), text(5000, 4));
    let frame = compress_flushed(plain.chunks(100), &encode);
    assert!(frame.len() < plain.len() * 72 / 100, "{}", frame.len());

    let source = Faulty::new(&frame[..], ErrorKind::WouldBlock, 0..frame.len());
    assert!(read_in_pieces(Decoder::with_options(source, decode.clone()), 7) == plain);
    let mut decoder = write::Decoder::with_options(Vec::new(), decode.clone());
    write_in_pieces(&mut decoder, &frame, 1);
    assert!(decoder.finish().unwrap() == plain);

    for len in 0..200 {
        let error = decode_every_way(&frame[..len], &decode).error;
        assert!(matches!(error, Some(Error::Truncated { .. })), "{len}: {error:?}");
    }
}

#[test]
fn a_missing_or_wrong_book_is_named_after_the_blocks_that_need_none() {
    let ((encode, _), start) = (with_book(), noise(MIB, 5));
    let frame = compress(&[&start[..], &text(MIB, 6)].concat(), &encode);
    for count in [1, 3] {
        let missing = decode_every_way(&frame, &threads(count));
        assert!(matches!(missing.error, Some(Error::MissingBook { .. })) && missing.plain == start);
        let wrong = decode_every_way(&frame, &other_book().threads(count));
        assert!(matches!(wrong.error, Some(Error::WrongBook { .. })) && wrong.plain == start);
    }
}

#[test]
fn seeks_need_no_book_and_reads_after_them_do() {
    let ((encode, decode), plain) = (with_book(), text(2 * MIB, 7));
    let frame = compress(&plain, &encode.block_size(3000));
    let (mut rng, mut piece) = (Rng(8), [0; 5000]);
    for count in [1, 3] {
        let mut decoder = Decoder::with_options(Cursor::new(&frame), decode.clone().threads(count));
        for _ in 0..30 {
            let at = rng.below(plain.len() - piece.len());
            decoder.seek(SeekFrom::Start(at as u64)).unwrap();
            decoder.read_exact(&mut piece).unwrap();
            assert!(piece == plain[at..][..piece.len()]);
        }
        decoder.seek(SeekFrom::Start(5)).unwrap();
        assert!(read_in_pieces(decoder, MIB) == plain[5..]);
    }
    let mut decoder = Decoder::new(Cursor::new(&frame));
    assert_eq!(decoder.seek(SeekFrom::End(-1)).unwrap(), plain.len() as u64 - 1);
    assert!(matches!(inner(decoder.read(&mut piece).unwrap_err()), Error::MissingBook { .. }));
}

#[test]
fn a_reset_keeps_the_book() {
    let ((encode, decode), plain) = (with_book(), text(300, 9));
    let frame = compress(&plain, &encode);
    assert!(matches!(huffio::decompress(&frame), Err(Error::MissingBook { .. })));
    let mut write_encoder = Encoder::with_options(Vec::new(), encode.clone());
    let mut write_decoder = write::Decoder::with_options(Vec::new(), decode.clone());
    let mut read_encoder = read::Encoder::with_options(&plain[..], encode);
    let mut read_decoder = Decoder::with_options(&frame[..], decode);
    for _ in 0..2 {
        write_encoder.write_all(&plain).unwrap();
        assert_eq!(write_encoder.reset(Vec::new()).unwrap(), frame);
        write_decoder.write_all(&frame).unwrap();
        assert_eq!(write_decoder.reset(Vec::new()).unwrap(), plain);
        assert_eq!(read_in_pieces(&mut read_encoder, 99), frame);
        assert_eq!(read_in_pieces(&mut read_decoder, 99), plain);
        read_encoder.reset(&plain);
        read_decoder.reset(&frame);
    }
}
