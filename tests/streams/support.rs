//! Every option, every way to encode and decode, and readers and writers that misbehave.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use huffio::{
    Compressor, DecodeOptions, Decoder, Decompressor, EncodeOptions, Encoder, Error, Layout,
    Symbols, write,
};

pub const KIB: usize = 1 << 10;
pub const MIB: usize = 1 << 20;

/// Enough plain bytes for a stream decoder to read so far ahead that its threads find work.
pub const WARM_UP_LEN: usize = 512 * KIB;

pub const LAYOUTS: [Layout; 3] = [Layout::Auto, Layout::Table, Layout::Pivot];

pub const SYMBOLS: [Symbols; 11] = [
    Symbols::Bytes,
    Symbols::Array(huffio::Element::I16),
    Symbols::Numbers(2),
    Symbols::Planes(2),
    Symbols::Planes(3),
    Symbols::Tuples(2),
    Symbols::Tuples(5),
    Symbols::Chars,
    Symbols::Words,
    Symbols::Runs,
    Symbols::Auto,
];

/// Every layout with every way to cut symbols.
pub fn every_coding() -> impl Iterator<Item = EncodeOptions> {
    let with = |layout, symbols| EncodeOptions::default().layout(layout).symbols(symbols);
    LAYOUTS.into_iter().flat_map(move |layout| SYMBOLS.map(|symbols| with(layout, symbols)))
}

pub fn blocks_of(size: usize) -> EncodeOptions {
    EncodeOptions::default().block_size(size)
}

pub fn threads(count: usize) -> DecodeOptions {
    DecodeOptions::default().threads(count)
}

pub fn compress(plain: &[u8], options: &EncodeOptions) -> Vec<u8> {
    Compressor::new(options.clone()).compress(plain).unwrap()
}

/// One frame, with a flush after each piece.
pub fn compress_flushed<'a>(
    pieces: impl IntoIterator<Item = &'a [u8]>,
    options: &EncodeOptions,
) -> Vec<u8> {
    let mut encoder = Encoder::with_options(Vec::new(), options.clone());
    for piece in pieces {
        encoder.write_all(piece).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

/// A block as its header describes it.
pub struct Block {
    pub bytes: Range<usize>,
    pub header_len: usize,
    pub plain: Range<usize>,
}

/// The blocks of a valid frame.
pub fn blocks(frame: &[u8]) -> Vec<Block> {
    let field = |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &b| sum << 8 | usize::from(b));
    let (mut blocks, mut at, mut position) = (Vec::new(), 4, 0);
    while frame[at] >> 4 != 15 {
        let width = usize::from(frame[at] & 15);
        let header_len = 5 + 2 * width;
        let plain = position..position + field(&frame[at + 1..][..width]);
        let bytes = at..at + header_len + field(&frame[at + 1 + width..][..width]);
        (at, position) = (bytes.end, plain.end);
        blocks.push(Block { bytes, header_len, plain });
    }
    blocks
}

/// The crate's error inside an adapter's, which must be of the kind that goes with it.
pub fn inner(error: io::Error) -> Error {
    let kind = error.kind();
    let inner = error.downcast::<Error>().unwrap();
    let is_cut = matches!(inner, Error::Truncated { .. });
    assert_eq!(kind, if is_cut { ErrorKind::UnexpectedEof } else { ErrorKind::InvalidData });
    inner
}

/// The bytes that a stream delivers, and the error after them.
pub struct Outcome {
    pub plain: Vec<u8>,
    pub error: Option<Error>,
}

/// Decodes with both adapters and both slice calls, and checks that they agree, and that an adapter
/// that has failed stays failed.
pub fn decode_every_way(stream: &[u8], options: &DecodeOptions) -> Outcome {
    let say = |error: Option<Error>| error.map(|error| error.to_string());

    let mut reader = Decoder::with_options(stream, options.clone());
    let mut plain = Vec::new();
    let error = reader.read_to_end(&mut plain).err().map(inner);
    let message = error.as_ref().map(Error::to_string);
    assert_eq!(say(reader.read(&mut [0; 9]).err().map(inner)), message, "second read");

    for write_len in [stream.len().max(1), 1 + stream.len() / 23] {
        let mut writer = write::Decoder::with_options(Vec::new(), options.clone());
        let written = stream.chunks(write_len).try_for_each(|piece| writer.write_all(piece));
        let result = written.and_then(|()| writer.try_finish());
        assert_eq!(say(result.err().map(inner)), message, "write::Decoder");
        assert_eq!(say(writer.write(&[]).err().map(inner)), message, "later write");
        assert_eq!(say(writer.try_finish().err().map(inner)), message, "second finish");
        assert!(*writer.get_ref() == plain, "write::Decoder delivers other bytes");
    }

    let mut decompressor = Decompressor::new(options.clone());
    match decompressor.decompress(stream) {
        Ok(whole) => assert!(error.is_none() && whole == plain, "decompress differs"),
        Err(failure) => assert_eq!(say(Some(failure)), message, "decompress"),
    }
    let mut dst = vec![0; plain.len()];
    match decompressor.decompress_into(stream, &mut dst) {
        Ok(len) => assert!(error.is_none() && dst[..len] == plain, "decompress_into differs"),
        // There is no room for the damaged block, so this call may see a later fault first.
        Err(_) => assert!(error.is_some(), "only decompress_into fails"),
    }
    Outcome { plain, error }
}

/// Wraps a reader or writer. At each of the `faults` offsets, it stops short and then fails once.
pub struct Faulty<T> {
    pub inner: T,
    kind: ErrorKind,
    /// In descending order.
    faults: Vec<usize>,
    passed: usize,
}

impl<T> Faulty<T> {
    pub fn new(inner: T, kind: ErrorKind, faults: impl IntoIterator<Item = usize>) -> Self {
        let mut faults = Vec::from_iter(faults);
        faults.sort_unstable_by(|a, b| b.cmp(a));
        Self { inner, kind, faults, passed: 0 }
    }

    /// How many of `len` bytes may pass now.
    fn allow(&mut self, len: usize) -> io::Result<usize> {
        match self.faults.pop_if(|at| *at == self.passed) {
            Some(_) => Err(io::Error::new(self.kind, "injected fault")),
            None => Ok(self.faults.last().map_or(len, |at| len.min(at - self.passed))),
        }
    }
}

impl<T: Read> Read for Faulty<T> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.allow(buf.len())?;
        self.inner.read(&mut buf[..len]).inspect(|len| self.passed += len)
    }
}

impl<T: Write> Write for Faulty<T> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let len = self.allow(buf.len())?;
        self.inner.write(&buf[..len]).inspect(|len| self.passed += len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allow(0).and_then(|_| self.inner.flush())
    }
}

impl<T: Seek> Seek for Faulty<T> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.inner.seek(from)
    }
}

/// Calls `attempt` until it gets past the faults of a [`Faulty`].
pub fn retry<T>(mut attempt: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match attempt() {
            Ok(value) => return value,
            Err(error) => assert_eq!(error.to_string(), "injected fault"),
        }
    }
}

/// Reads to the end, `len` bytes at a time, with retries.
pub fn read_in_pieces(mut reader: impl Read, len: usize) -> Vec<u8> {
    let (mut all, mut piece) = (Vec::new(), vec![0; len]);
    while let len @ 1.. = retry(|| reader.read(&mut piece)) {
        all.extend_from_slice(&piece[..len]);
    }
    all
}

/// Writes all of `bytes`, `len` at a time, with retries.
pub fn write_in_pieces(writer: &mut impl Write, mut bytes: &[u8], len: usize) {
    while !bytes.is_empty() {
        let taken = retry(|| writer.write(&bytes[..len.min(bytes.len())]));
        assert_ne!(taken, 0);
        bytes = &bytes[taken..];
    }
}
