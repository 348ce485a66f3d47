//! The ways through the codec that the stream benchmarks time.

use test_support::data;

use std::hint::black_box;
use std::io::{self, Read, Write};

use huffio::{
    Compressor, DecodeOptions, Decoder, Decompressor, EncodeOptions, Encoder, read, write,
};

const WRITE_LEN: usize = 8 << 10;
const LARGE_LEN: usize = 4 << 20;

/// Work to time, ready to be repeated.
pub type Run<'a> = Box<dyn FnMut() + Send + 'a>;

pub fn text(len: usize) -> Vec<u8> {
    data::text(len, 1)
}

pub struct Sample {
    pub plain: Vec<u8>,
    pub frame: Vec<u8>,
}

impl Sample {
    pub fn new(plain: Vec<u8>) -> Self {
        Self { frame: huffio::compress(&plain), plain }
    }
}

#[derive(Clone, Copy)]
pub enum Way {
    CompressInto,
    WriteEncoder,
    ReadEncoder,
    DecompressInto,
    ReadDecoder,
    WriteDecoder,
    LargeReads,
    LargeWrites,
}

impl Way {
    pub const ENCODING: [Self; 3] = [Self::CompressInto, Self::WriteEncoder, Self::ReadEncoder];
    pub const DECODING: [Self; 5] = [
        Self::DecompressInto,
        Self::ReadDecoder,
        Self::WriteDecoder,
        Self::LargeReads,
        Self::LargeWrites,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::CompressInto => "compress_into",
            Self::WriteEncoder => "Encoder",
            Self::ReadEncoder => "read::Encoder",
            Self::DecompressInto => "decompress_into",
            Self::ReadDecoder => "Decoder",
            Self::WriteDecoder => "write::Decoder",
            Self::LargeReads => "4 MiB reads",
            Self::LargeWrites => "4 MiB writes",
        }
    }

    /// One pass over `sample`. A slice coder and its destination are kept between passes. An adapter
    /// is made anew, gets 8 KiB writes or `io::copy` unless its name says more, and its output is
    /// dropped.
    pub fn prepare(self, sample: &Sample, threads: usize) -> Run<'_> {
        let Sample { plain, frame } = sample;
        let encoding = move || EncodeOptions::default().threads(threads);
        let decoding = move || DecodeOptions::default().threads(threads);
        match self {
            Self::CompressInto => {
                let mut compressor = Compressor::new(encoding());
                let mut dst = vec![0; huffio::max_compressed_len(plain.len())];
                Box::new(move || {
                    compressor.compress_into(plain, black_box(&mut dst)).unwrap();
                })
            }
            Self::DecompressInto => {
                let mut decompressor = Decompressor::new(decoding());
                let mut dst = vec![0; plain.len()];
                Box::new(move || {
                    decompressor.decompress_into(frame, black_box(&mut dst)).unwrap();
                })
            }
            Self::WriteEncoder => Box::new(move || {
                feed(Encoder::with_options(Discard, encoding()), plain).finish().unwrap();
            }),
            Self::WriteDecoder => Box::new(move || {
                feed(write::Decoder::with_options(Discard, decoding()), frame).finish().unwrap();
            }),
            Self::LargeWrites => Box::new(move || {
                let mut decoder = write::Decoder::with_options(Discard, decoding());
                frame.chunks(LARGE_LEN).for_each(|piece| decoder.write_all(piece).unwrap());
                decoder.finish().unwrap();
            }),
            Self::LargeReads => {
                let mut buf = vec![0; LARGE_LEN];
                Box::new(move || {
                    let mut decoder = Decoder::with_options(&frame[..], decoding());
                    while decoder.read(black_box(&mut buf)).unwrap() > 0 {}
                })
            }
            Self::ReadEncoder => {
                Box::new(move || copy(read::Encoder::with_options(&plain[..], encoding())))
            }
            Self::ReadDecoder => {
                Box::new(move || copy(Decoder::with_options(&frame[..], decoding())))
            }
        }
    }
}

fn feed<W: Write>(mut writer: W, bytes: &[u8]) -> W {
    bytes.chunks(WRITE_LEN).for_each(|piece| writer.write_all(piece).unwrap());
    writer
}

fn copy(mut reader: impl Read) {
    io::copy(&mut reader, &mut Discard).unwrap();
}

/// Like `io::sink`, but the compiler must still produce the bytes.
struct Discard;

impl Write for Discard {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        Ok(black_box(buf).len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
