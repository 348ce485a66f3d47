//! A coder that is kept allocates nothing.

use std::io::{self, Write};

use huffio::{
    CodeBook, Compressor, DecodeOptions, Decoder, Decompressor, EncodeOptions, Encoder, Layout,
    Symbols, raw, read, write,
};
use test_support::{data, heap};

use crate::{MIB, alone, assert_holds_at_most};

fn assert_allocates_nothing(what: &str, work: impl FnOnce()) {
    assert_eq!(heap::requests_by(work), 0, "{what} allocates");
}

#[test]
fn warm_raw_coders_allocate_nothing() {
    let _alone = alone();
    const LEN: usize = 40_000;
    let inputs = [data::text(LEN, 1), data::noise(LEN, 2), data::mixed(LEN, 4000, 3), vec![0; LEN]];
    let (mut block, mut restored) = (vec![0; raw::max_compressed_len(LEN)], vec![0; LEN]);
    let book = CodeBook::train(&inputs[..1]);
    let options = EncodeOptions::default;
    let symbols = [Symbols::Bytes, Symbols::Planes(2), Symbols::Numbers(4), Symbols::Words];
    let all = symbols.map(|symbols| options().symbols(symbols));
    for options in all.into_iter().chain([options().code_book(&book).unwrap()]) {
        let what = format!("{options:?}");
        let mut compressor = raw::Compressor::new(options);
        let mut decompressor =
            raw::Decompressor::new(DecodeOptions::default().code_book(&book).unwrap());
        let mut round_trip = |plain: &[u8]| {
            let len = compressor.compress_into(plain, &mut block).unwrap();
            decompressor.decompress_into(&block[..len], &mut restored[..plain.len()]).unwrap();
        };
        round_trip(&inputs[0]);
        assert_allocates_nothing(&what, || {
            for plain in &inputs {
                [LEN, 4096, 100, 0].into_iter().for_each(|len| round_trip(&plain[..len]));
            }
        });
    }
}

#[test]
fn warm_slice_coders_allocate_nothing() {
    let _alone = alone();
    let plain = data::mixed(300_000, 40_000, 3);
    let mut frame = vec![0; huffio::max_compressed_len(plain.len())];
    let mut restored = vec![0; plain.len()];
    let options = EncodeOptions::default;
    let layouts = [Layout::Auto, Layout::Table, Layout::Pivot].map(|l| options().layout(l));
    let symbols = [Symbols::Planes(2), Symbols::Tuples(2), Symbols::Words, Symbols::Auto];
    for options in layouts.into_iter().chain(symbols.map(|symbols| options().symbols(symbols))) {
        let what = format!("{options:?}");
        let (mut compressor, mut decompressor) =
            (Compressor::new(options), Decompressor::default());
        let mut round_trips = || {
            for len in [plain.len(), 4096] {
                let len = compressor.compress_into(&plain[..len], &mut frame).unwrap();
                decompressor.decompress_into(&frame[..len], &mut restored).unwrap();
            }
        };
        round_trips();
        assert_allocates_nothing(&what, round_trips);
    }
}

#[test]
fn an_adapter_that_is_reset_allocates_nothing() {
    let _alone = alone();
    let plain = data::mixed(600_000, 40_000, 11);
    let frame = huffio::compress(&plain);
    let mut writers = (Encoder::new(io::sink()), write::Decoder::new(io::sink()));
    let mut readers = (read::Encoder::new(&plain[..]), Decoder::new(&frame[..]));
    let mut code_and_reset = || {
        plain.chunks(100).for_each(|piece| writers.0.write_all(piece).unwrap());
        frame.chunks(100).for_each(|piece| writers.1.write_all(piece).unwrap());
        io::copy(&mut readers.0, &mut io::sink()).unwrap();
        io::copy(&mut readers.1, &mut io::sink()).unwrap();
        writers.0.reset(io::sink()).unwrap();
        writers.1.reset(io::sink()).unwrap();
        readers.0.reset(&plain);
        readers.1.reset(&frame);
    };
    code_and_reset();
    assert_allocates_nothing("a second stream", code_and_reset);
}

#[test]
fn bits_and_messages_hold_little() {
    let _alone = alone();
    let plain = data::mixed(5000, 1000, 1);
    let book = huffio::CodeBook::from_samples(plain.iter().copied()).unwrap();
    let mut message = book.encode_message(&plain).unwrap();
    let mut decoded = book.decode_message(&message).unwrap();
    assert_allocates_nothing("messages, and short streams of bits", || {
        message.clear();
        decoded.clear();
        book.encode_message_into(&plain, &mut message).unwrap();
        book.decode_message_into(&message, &mut decoded).unwrap();

        let mut writer = huffio::BitWriter::new(&mut message[..]);
        writer.write_all(&plain[..480]).unwrap();
        writer.finish().unwrap();
        io::copy(&mut huffio::BitReader::new(&plain[..511]), &mut io::sink()).unwrap();
    });
    assert_holds_at_most(MIB / 16, "a long stream of bits", || {
        let mut writer = huffio::BitWriter::new(io::sink());
        for _ in 0..500 {
            book.encode(&plain, &mut writer).unwrap();
            plain.iter().for_each(|&byte| writer.write_bits(0, byte % 65).unwrap());
        }
    });
    assert_holds_at_most(3 * MIB, "a long skip", || {
        huffio::BitReader::new(io::repeat(0)).skip_bits(8 * 32 * MIB as u64).unwrap();
    });
}
