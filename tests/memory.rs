//! The limits on memory, under an allocator that counts and has a cap.
//!
//! A peak takes in every thread, the test harness's too. So the quick checks make up one test, and
//! each limit leaves room for a message of the harness's.

#![cfg(feature = "std")]

#[path = "streams/data.rs"]
mod data;
#[path = "streams/heap.rs"]
mod heap;

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use huffio::{
    CodeBook, Compressor, DecodeOptions, Decoder, Decompressor, EncodeOptions, Encoder, Error,
    Layout, Symbols, raw, read, write,
};

const MIB: usize = 1 << 20;

static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

fn assert_holds_at_most(limit: usize, what: &str, work: impl FnOnce()) {
    let peak = heap::peak_under(256 * MIB, work);
    assert!(peak <= limit, "{what} holds {peak} bytes");
}

fn assert_allocates_nothing(what: &str, work: impl FnOnce()) {
    assert_eq!(heap::requests_by(work), 0, "{what} allocates");
}

fn compress(plain: &[u8], options: EncodeOptions) -> Vec<u8> {
    Compressor::new(options).compress(plain).unwrap()
}

#[test]
fn memory_is_bounded() {
    let _alone = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    default_streams_hold_8_mib();
    a_small_stream_holds_little();
    stated_sizes_drive_no_allocation();
    a_page_is_decoded_in_24_kib();
    warm_raw_coders_allocate_nothing();
    warm_slice_coders_allocate_nothing();
    bits_and_messages_hold_little();
    an_adapter_that_is_reset_allocates_nothing();
    a_decoder_holds_64_mib(&[Symbols::Bytes]);
    a_decoder_of_the_largest_blocks_holds_32_mib(Symbols::Words);
    an_encoder_keeps_to_its_limits(Symbols::Bytes, 4 * MIB);
    an_encoder_keeps_to_its_limits(Symbols::Words, 4 * MIB);
    #[cfg(feature = "rayon")]
    {
        a_slice_encoder_holds_four_blocks_a_thread();
        a_dropped_adapter_holds_nothing();
    }
}

fn a_decoder_of_the_largest_blocks_holds_32_mib(symbols: Symbols) {
    let options = EncodeOptions::default().symbols(symbols).block_size(4 * MIB);
    let frame = compress(&data::text(4 * MIB, 8), options).repeat(2);
    assert_holds_at_most(32 * MIB, "a decoder with one thread", || {
        io::copy(&mut Decoder::new(&frame[..]), &mut io::sink()).unwrap();
    });
}

/// What threads hold depends on their timing, so the scratch is also checked alone.
fn an_encoder_keeps_to_its_limits(symbols: Symbols, block_len: usize) {
    let plain = data::text(block_len, 8);
    let options = EncodeOptions::default().symbols(symbols).block_size(block_len);
    let scratch = if symbols == Symbols::Bytes { MIB } else { 4 * block_len + 5 * MIB };
    let mut frame = vec![0; 2 * block_len];
    assert_holds_at_most(scratch, &format!("the scratch for {options:?}"), || {
        Compressor::new(options.clone()).compress_into(&plain, &mut frame).unwrap();
    });
    let limit = 2 * (scratch + 5 * (block_len + (260 << 10)));
    assert_holds_at_most(limit, &format!("two threads with {options:?}"), || {
        let mut encoder = Encoder::with_options(io::sink(), options.threads(2));
        // Enough blocks to put every buffer to use.
        let pieces = (0..8).flat_map(|_| plain.chunks(10_000));
        pieces.for_each(|piece| encoder.write_all(piece).unwrap());
        encoder.finish().unwrap();
    });
}

/// A pool whose threads have all started, and so have allocated what they keep.
#[cfg(feature = "rayon")]
fn pool_of(size: usize) -> rayon::ThreadPool {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(size).build().unwrap();
    pool.broadcast(|_| ());
    pool
}

#[cfg(feature = "rayon")]
fn a_slice_encoder_holds_four_blocks_a_thread() {
    let plain = data::text(MIB, 9).repeat(48);
    let mut frame = vec![0; huffio::max_compressed_len(plain.len())];
    pool_of(8).install(|| {
        // The fifth block stands for each coder's scratch.
        assert_holds_at_most(8 * 5 * MIB / 4, "a compressor with 8 threads", || {
            let mut compressor = Compressor::new(EncodeOptions::default().threads(8));
            compressor.compress_into(&plain, &mut frame).unwrap();
        });
    });
}

#[cfg(feature = "rayon")]
fn a_dropped_adapter_holds_nothing() {
    let plain = data::text(3 * MIB, 10);
    let use_and_drop = || {
        let decoder = write::Decoder::with_options(io::sink(), DecodeOptions::default().threads(4));
        let mut encoder = Encoder::with_options(decoder, EncodeOptions::default().threads(4));
        encoder.write_all(&plain).unwrap();
    };
    pool_of(1).install(|| {
        let limit = heap::peak_under(256 * MIB, use_and_drop) + (4 << 10);
        assert_holds_at_most(limit, "a row of adapters", || (0..3).for_each(|_| use_and_drop()));
    });
}

fn bits_and_messages_hold_little() {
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
    assert_holds_at_most(3 * MIB, "a long skip", || {
        huffio::BitReader::new(io::repeat(0)).skip_bits(8 * 32 * MIB as u64).unwrap();
    });
}

fn default_streams_hold_8_mib() {
    let plain = data::mixed(MIB, MIB / 4, 1).repeat(12);
    let frame = huffio::compress(&plain);
    assert_holds_at_most(8 * MIB, "an encoder and a decoder that write", || {
        let mut encoder = Encoder::new(write::Decoder::new(io::sink()));
        encoder.write_all(&plain).unwrap();
        encoder.finish().unwrap().finish().unwrap();
    });
    assert_holds_at_most(8 * MIB, "an encoder and a decoder that read", || {
        io::copy(&mut Decoder::new(read::Encoder::new(&plain[..])), &mut io::sink()).unwrap();
    });
    assert_holds_at_most(8 * MIB, "a decoder that seeks", || {
        let mut decoder = Decoder::new(Cursor::new(&frame));
        decoder.seek(SeekFrom::End(-1)).unwrap();
        decoder.read_exact(&mut [0]).unwrap();
    });
}

fn a_small_stream_holds_little() {
    let plain = data::text(1000, 2);
    let slices = heap::peak_under(256 * MIB, || {
        huffio::decompress(&huffio::compress(&plain)).unwrap();
    });
    assert_holds_at_most(2 * slices + (16 << 10), "a small stream", || {
        io::copy(&mut Decoder::new(read::Encoder::new(&plain[..])), &mut io::sink()).unwrap();
    });
}

fn stated_sizes_drive_no_allocation() {
    // 511 headers of 4 MiB blocks, which is just under the limit of `decompress`.
    let cut = [&b"\xF9hf\x01"[..], &b"\x23\0\0\x40\x01\0\0crc.x".repeat(511)].concat();
    assert_holds_at_most(20 * MIB, "a frame with no end mark", || {
        assert!(huffio::decompress(&cut).is_err());
    });
    let whole = [&cut[..], b"\xF4\0\0\xC0\x7F"].concat();
    assert_holds_at_most(MIB, "an output that the allocator refuses", || {
        assert!(matches!(huffio::decompress(&whole), Err(Error::OutOfMemory { .. })));
    });
}

fn a_page_is_decoded_in_24_kib() {
    for layout in [Layout::Pivot, Layout::Table] {
        let frame = compress(&data::text(4096, 1), EncodeOptions::default().layout(layout));
        assert_holds_at_most(24 << 10, "a slice", || drop(huffio::decompress(&frame).unwrap()));
        assert_holds_at_most(24 << 10, "a stream", || {
            io::copy(&mut Decoder::new(&frame[..]), &mut io::sink()).unwrap();
        });
    }
}

fn warm_raw_coders_allocate_nothing() {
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

fn warm_slice_coders_allocate_nothing() {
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

fn an_adapter_that_is_reset_allocates_nothing() {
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

/// The largest blocks, between many of the largest that threads share.
fn a_decoder_holds_64_mib(symbols: &[Symbols]) {
    let mut stream = Vec::new();
    for &symbols in symbols {
        let options = EncodeOptions::default().symbols(symbols);
        let large = compress(&data::mixed(4 * MIB, MIB, 4), options.clone().block_size(4 * MIB));
        let shared = compress(&data::text(9 * MIB / 8, 5), options.block_size(9 * MIB / 8));
        stream.extend([large, shared.repeat(12)].concat());
    }
    stream.extend(compress(&data::noise(4 * MIB, 6), EncodeOptions::default().block_size(4 * MIB)));
    let stream = stream.repeat(2);
    for (threads, limit) in [(1, 32 * MIB), (64, 64 * MIB)] {
        let options = DecodeOptions::default().threads(threads);
        assert_holds_at_most(limit, "Decoder", || {
            let mut decoder = Decoder::with_options(&stream[..], options.clone());
            io::copy(&mut decoder, &mut io::sink()).unwrap();
        });
        assert_holds_at_most(limit, "write::Decoder", || {
            let mut decoder = write::Decoder::with_options(io::sink(), options);
            decoder.write_all(&stream).unwrap();
            decoder.finish().unwrap();
        });
    }
}

#[test]
#[ignore = "long"]
fn no_kind_of_block_takes_a_decoder_past_64_mib() {
    let _alone = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    a_decoder_holds_64_mib(&[
        Symbols::Planes(4),
        Symbols::Tuples(3),
        Symbols::Words,
        Symbols::Numbers(2),
    ]);
}

#[test]
#[ignore = "long"]
fn no_kind_of_symbol_takes_an_encoder_past_its_limit() {
    let _alone = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    for symbols in [Symbols::Auto, Symbols::Numbers(2), Symbols::Planes(4)] {
        a_decoder_of_the_largest_blocks_holds_32_mib(symbols);
        for block_len in [128 << 10, 300_000, 4 * MIB] {
            an_encoder_keeps_to_its_limits(symbols, block_len);
        }
    }
}

#[test]
#[ignore = "long"]
fn a_flood_of_tiny_blocks_holds_8_mib() {
    let _alone = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let stream = huffio::compress(&[0; 20]).repeat(3_000_000);
    assert_holds_at_most(8 * MIB, "a decoder that seeks", || {
        let mut decoder = Decoder::new(Cursor::new(&stream));
        assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), 60_000_000);
        decoder.rewind().unwrap();
        assert_eq!(io::copy(&mut decoder, &mut io::sink()).unwrap(), 60_000_000);
    });
}

#[test]
#[ignore = "long"]
fn a_stream_past_4_gib_holds_8_mib_and_can_be_sought() {
    let _alone = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    // Mostly zeros, to keep the file small.
    let piece = [data::mixed(100_003, 30_000, 7), vec![0; 10 * MIB]].concat();
    let mut restored = vec![0; piece.len()];
    let mut file = tempfile::tempfile().unwrap();
    let times = 420;
    assert_holds_at_most(8 * MIB, "Encoder", || {
        let mut encoder = Encoder::new(&mut file);
        (0..times).for_each(|_| encoder.write_all(&piece).unwrap());
        encoder.finish().unwrap().rewind().unwrap();
    });
    assert_holds_at_most(8 * MIB, "Decoder", || {
        let mut decoder = Decoder::new(&mut file);
        for _ in 0..times {
            decoder.read_exact(&mut restored).unwrap();
            assert!(restored == piece);
        }
        assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
        let last = decoder.seek(SeekFrom::End(-(piece.len() as i64))).unwrap();
        assert!(last == (times - 1) * piece.len() as u64 && last > 1 << 32);
        decoder.read_exact(&mut restored).unwrap();
        assert!(restored == piece);
    });
}
