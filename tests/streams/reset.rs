//! Starting a new stream on an adapter, and the counts of bytes in and out.

use std::io::{self, BufWriter, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use huffio::{Decoder, Decompressor, EncodeOptions, Encoder, Symbols, read, write};

use crate::data::text;
use crate::support::*;

/// A plain text and its frame.
type Stream = (Vec<u8>, Vec<u8>);

/// Thread counts, each with two streams.
fn cases() -> [(usize, [Stream; 2]); 3] {
    let stream = |len| {
        let plain = text(len, len as u64);
        let frame = compress(&plain, &blocks_of(9000));
        (plain, frame)
    };
    [(1, [20_000, 0]), (1, [300 * KIB, 50]), (2, [3 * MIB, 2 * MIB])]
        .map(|(count, lens)| (count, lens.map(stream)))
}

fn lens(input: &[u8], output: &[u8]) -> (u64, u64) {
    (input.len() as u64, output.len() as u64)
}

#[test]
fn an_encoder_finishes_its_frame_and_starts_another() {
    for (count, streams) in cases() {
        let mut encoder = Encoder::with_options(Vec::new(), blocks_of(9000).threads(count));
        for (plain, frame) in &streams {
            assert_eq!((encoder.total_in(), encoder.total_out()), (0, 0));
            write_in_pieces(&mut encoder, plain, 777);
            assert_eq!((encoder.total_in(), encoder.total_out()), lens(plain, encoder.get_ref()));
            assert!(encoder.reset(Vec::new()).unwrap() == *frame);
        }
        encoder.try_finish().unwrap();
        assert_eq!(encoder.total_out(), 5);
        assert_eq!(encoder.reset(Vec::new()).unwrap(), huffio::compress(b""));
    }
}

#[test]
fn an_encoder_can_leave_its_frame_unfinished_and_start_another() {
    for (count, [(old_plain, _), (plain, frame)]) in cases() {
        let mut encoder = Encoder::with_options(Vec::new(), blocks_of(9000).threads(count));
        encoder.write_all(&old_plain).unwrap();
        let cut = encoder.abort_and_reset(Vec::new());
        assert!(matches!(huffio::decompress(&cut), Err(huffio::Error::Truncated { .. })));
        encoder.write_all(&plain).unwrap();
        assert!(encoder.finish().unwrap() == frame);
    }
}

#[test]
fn each_part_of_a_frame_is_coded_as_alone_under_its_own_symbols() {
    let counter: Vec<u8> = (0..400_000_u32).flat_map(|at| (at * 77).to_le_bytes()).collect();
    let parts = [
        (Symbols::Bytes, text(1001, 1)),
        (Symbols::Numbers(4), counter),
        (Symbols::Planes(2), vec![]),
        (Symbols::Words, text(300 * KIB, 2)),
    ];
    let payloads_len = |(symbols, plain): &(Symbols, Vec<u8>)| {
        let frame = compress(plain, &EncodeOptions::default().symbols(*symbols));
        frame.len() - huffio::compress(b"").len() - (plain.len() + 1).ilog2().div_ceil(8) as usize
    };
    for count in [1, 3] {
        let mut encoder =
            Encoder::with_options(Vec::new(), EncodeOptions::default().threads(count));
        for (symbols, plain) in &parts {
            encoder.set_symbols(*symbols).unwrap();
            let refused = encoder.set_symbols(Symbols::Numbers(3)).unwrap_err();
            assert_eq!(refused.kind(), ErrorKind::InvalidInput);
            write_in_pieces(&mut encoder, plain, 7777);
        }
        let frame = encoder.finish().unwrap();
        assert_eq!(frame.len(), 8 + parts.iter().map(payloads_len).sum::<usize>());
        let whole = Decompressor::new(threads(1).single_frame(true)).decompress(&frame).unwrap();
        assert!(whole.iter().eq(parts.iter().flat_map(|(_, plain)| plain)));
    }
}

#[test]
fn blocks_get_shorter_when_the_symbols_call_for_it() {
    let (words, bytes) = (text(1100 * KIB, 1), crate::data::noise(5000 * KIB, 2));
    for count in [1, 3] {
        let options = EncodeOptions::default().symbols(Symbols::Words).threads(count);
        let mut encoder = Encoder::with_options(Vec::new(), options);
        write_in_pieces(&mut encoder, &words, 8 * KIB);
        encoder.set_symbols(Symbols::Bytes).unwrap();
        write_in_pieces(&mut encoder, &bytes, 8 * KIB);
        let restored = huffio::decompress(&encoder.finish().unwrap()).unwrap();
        assert!(restored.split_at(words.len()) == (&words[..], &bytes[..]));
    }
}

#[test]
fn a_reset_that_fails_keeps_the_old_stream() {
    let sink = |faults: &[usize]| Faulty::new(Vec::new(), ErrorKind::WouldBlock, faults.to_vec());
    let mut encoder = Encoder::new(sink(&[6]));
    encoder.write_all(b"kept").unwrap();
    assert_eq!(encoder.reset(sink(&[])).err().unwrap().kind(), ErrorKind::WouldBlock);
    assert_eq!(encoder.reset(sink(&[])).unwrap().inner, huffio::compress(b"kept"));
}

#[test]
fn the_readers_drop_a_stream_half_way() {
    for (count, [(old_plain, old_frame), (plain, frame)]) in cases() {
        let options = blocks_of(9000).threads(count);
        let mut encoder = read::Encoder::with_options(&old_plain[..], options);
        encoder.read_exact(&mut vec![0; old_frame.len() / 2]).unwrap();
        assert_eq!(encoder.total_out(), old_frame.len() as u64 / 2);
        let taken = encoder.total_in() as usize;
        assert!(encoder.reset(&plain) == &old_plain[taken..]);
        assert!(read_in_pieces(&mut encoder, 5000) == frame);
        assert_eq!((encoder.total_in(), encoder.total_out()), lens(&plain, &frame));

        let options = threads(count).max_output(old_plain.len() as u64);
        let mut decoder = Decoder::with_options(Cursor::new(&old_frame), options);
        decoder.seek(SeekFrom::End(0)).unwrap();
        decoder.seek(SeekFrom::Start(5)).unwrap();
        decoder.read_exact(&mut vec![0; old_plain.len() / 2]).unwrap();
        assert_eq!(decoder.total_out(), 5 + old_plain.len() as u64 / 2);
        decoder.reset(Cursor::new(&frame));
        assert_eq!((decoder.total_in(), decoder.total_out()), (0, 0));
        assert!(read_in_pieces(&mut decoder, 5000) == plain);
        assert_eq!((decoder.total_in(), decoder.total_out()), lens(&frame, &plain));
        assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), plain.len() as u64);
    }
}

#[test]
fn a_writing_decoder_flushes_what_is_whole_and_starts_again() {
    for (count, [(old_plain, old_frame), (plain, frame)]) in cases() {
        let sink = || BufWriter::new(Vec::new());
        let mut decoder = write::Decoder::with_options(sink(), threads(count));
        write_in_pieces(&mut decoder, &old_frame[..old_frame.len() - 1], 777);
        assert_eq!(decoder.total_in(), old_frame.len() as u64 - 1);
        assert!(*decoder.reset(sink()).unwrap().get_ref() == old_plain);
        decoder.write_all(&frame).unwrap();
        decoder.try_finish().unwrap();
        assert_eq!((decoder.total_in(), decoder.total_out()), lens(&frame, &plain));
        assert!(*decoder.get_ref().get_ref() == plain);
    }
}

#[test]
fn damage_is_located_reported_once_and_left_behind() {
    let plain = text(3000, 1);
    let frame = compress(&plain, &blocks_of(1000));
    let (mut damaged, bad) = (frame.clone(), &blocks(&frame)[2]);
    damaged[bad.bytes.start + bad.header_len - 1] ^= 1;

    let mut reader = Decoder::new(&damaged[..]);
    inner(io::copy(&mut reader, &mut io::sink()).unwrap_err());
    assert_eq!((reader.total_in(), reader.total_out()), (bad.bytes.start as u64, 2000));
    reader.reset(&frame);
    assert!(read_in_pieces(reader, 100) == plain);

    let mut writer = write::Decoder::new(Vec::new());
    write_in_pieces(&mut writer, &damaged[..bad.bytes.end], 100);
    inner(writer.reset(Vec::new()).unwrap_err());
    assert_eq!(writer.total_out(), 2000);
    assert!(writer.reset(Vec::new()).unwrap() == plain[..2000]);
    writer.write_all(&frame).unwrap();
    assert!(writer.finish().unwrap() == plain);
}
