//! The most that each coder holds at once.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use huffio::{
    Compressor, DecodeOptions, Decoder, EncodeOptions, Encoder, Error, Layout, Symbols, read, write,
};
use test_support::{data, heap};

use crate::{MIB, alone, assert_holds_at_most};

fn compress(plain: &[u8], options: EncodeOptions) -> Vec<u8> {
    Compressor::new(options).compress(plain).unwrap()
}

#[test]
fn a_decoder_of_bytes_holds_32_mib_or_64_with_threads() {
    let _alone = alone();
    a_decoder_holds_64_mib(&[Symbols::Bytes]);
}

#[test]
fn a_decoder_of_the_largest_dictionaries_holds_32_mib() {
    let _alone = alone();
    a_decoder_of_the_largest_blocks_holds_32_mib(Symbols::Words);
}

#[test]
fn an_encoder_of_the_largest_blocks_keeps_to_its_limits() {
    let _alone = alone();
    an_encoder_keeps_to_its_limits(Symbols::Bytes, 4 * MIB);
    an_encoder_keeps_to_its_limits(Symbols::Words, 4 * MIB);
}

#[test]
fn a_decoder_that_seeks_among_70_000_lines_holds_8_mib() {
    let _alone = alone();
    let mut encoder = Encoder::new(Vec::new());
    for line in data::text(70_000 * 20, 1).chunks(20) {
        encoder.write_all(line).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.write_all(&data::text(MIB, 2).repeat(21)).unwrap();
    let frame = encoder.finish().unwrap();
    let seek_and_read = || {
        let options = DecodeOptions::default().threads(4);
        let mut decoder = Decoder::with_options(Cursor::new(&frame), options);
        for _ in 0..2 {
            io::copy(&mut decoder, &mut io::sink()).unwrap();
            decoder.rewind().unwrap();
            let len = decoder.seek(SeekFrom::End(0)).unwrap();
            decoder.rewind().unwrap();
            assert_eq!(len, 70_000 * 20 + 21 * MIB as u64);
        }
    };
    #[cfg(feature = "rayon")]
    let (pool, work) = (pool_of(4), seek_and_read);
    #[cfg(feature = "rayon")]
    let seek_and_read = || pool.install(work);
    assert_holds_at_most(8 * MIB, "a decoder with four threads", seek_and_read);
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
#[test]
fn a_slice_encoder_holds_four_blocks_a_thread() {
    let _alone = alone();
    let plain = data::text(MIB, 9).repeat(48);
    let mut frame = vec![0; huffio::max_compressed_len(plain.len())];
    let pool = pool_of(8);
    // The fifth block stands for each coder's scratch.
    assert_holds_at_most(8 * 5 * MIB / 4, "a compressor with 8 threads", || {
        pool.install(|| {
            let mut compressor = Compressor::new(EncodeOptions::default().threads(8));
            compressor.compress_into(&plain, &mut frame).unwrap();
        });
    });
}

#[cfg(feature = "rayon")]
#[test]
fn a_dropped_adapter_leaves_nothing_in_a_busy_pool() {
    let _alone = alone();
    let plain = data::text(3 * MIB, 10);
    let use_and_drop = || {
        let decoder = write::Decoder::with_options(io::sink(), DecodeOptions::default().threads(4));
        let mut encoder = Encoder::with_options(decoder, EncodeOptions::default().threads(4));
        encoder.write_all(&plain).unwrap();
        drop(encoder);
        huffio::release_memory();
    };
    let (_, kept) = pool_of(1).install(|| heap::peak_and_kept(use_and_drop));
    assert!(kept < 4 << 10, "{kept} bytes are left");
}

#[test]
fn default_streams_hold_8_mib() {
    let _alone = alone();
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

#[test]
fn a_small_stream_holds_little() {
    let _alone = alone();
    let plain = data::text(1000, 2);
    let slices = heap::peak_on_new_thread(|| {
        huffio::decompress(&huffio::compress(&plain)).unwrap();
    });
    let stream = heap::peak_on_new_thread(|| {
        io::copy(&mut Decoder::new(read::Encoder::new(&plain[..])), &mut io::sink()).unwrap();
    });
    assert!(stream <= 2 * slices + (16 << 10), "{stream} bytes, against {slices} for slices");
}

#[test]
fn stated_sizes_drive_no_allocation() {
    let _alone = alone();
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

#[test]
fn a_page_is_decoded_in_24_kib() {
    let _alone = alone();
    for layout in [Layout::Pivot, Layout::Table] {
        let frame = compress(&data::text(4096, 1), EncodeOptions::default().layout(layout));
        let slice = heap::peak_on_new_thread(|| drop(huffio::decompress(&frame).unwrap()));
        let stream = heap::peak_on_new_thread(|| {
            io::copy(&mut Decoder::new(&frame[..]), &mut io::sink()).unwrap();
        });
        assert!(slice.max(stream) <= 24 << 10, "a slice holds {slice} bytes, a stream {stream}");
    }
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
    let _alone = alone();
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
    let _alone = alone();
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
    let _alone = alone();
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
    let _alone = alone();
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
