//! Times byte codecs side by side, in one process, on the same buffers.
//!
//! The peers do the whole job for every block: count, build the code, store it, encode; and
//! read the code, build tables, decode. Neither computes a checksum.

mod huff0;
mod huff0_reused;
mod memcpy;
mod ours;
mod pivco;

pub use huff0::Huff0;
pub use huff0_reused::Huff0Reused;
pub use memcpy::Memcpy;
pub use ours::{Huffio, HuffioRaw};
pub use pivco::Pivco;

// Linked for their C symbols only.
use {openzl_sys as _, zstd_sys as _};

use std::hint::black_box;
use std::time::{Duration, Instant};

/// A one-shot codec that may keep scratch memory, but no statistics, between calls.
pub trait Codec {
    fn name(&self) -> String;
    /// Writes to the front of `dst`, which holds `2 * src.len() + 4096` bytes; returns the length.
    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize;
    /// Fills `dst`, which has exactly the original length.
    fn decompress(&mut self, src: &[u8], dst: &mut [u8]);
}

/// One codec's result on one input. Speeds are in MB/s of uncompressed data.
#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    pub size: usize,
    pub encode: f64,
    pub decode: f64,
}

/// Runs the codecs in turn until `budget` is spent and keeps each one's best pass, so that
/// noise from the machine hits all of them alike. Panics unless every round trip is exact.
pub fn race(codecs: &mut [Box<dyn Codec>], data: &[u8], budget: Duration) -> Vec<Score> {
    let mut scores = vec![Score::default(); codecs.len()];
    let mut packed = vec![0; 2 * data.len() + 4096];
    let mut unpacked = vec![0; data.len()];
    let speed = |since: Instant| data.len() as f64 / 1e6 / since.elapsed().as_secs_f64();
    let start = Instant::now();
    let mut rounds = 0;
    while rounds < 3 || start.elapsed() < budget {
        for (codec, score) in codecs.iter_mut().zip(&mut scores) {
            let timer = Instant::now();
            score.size = codec.compress(black_box(data), &mut packed);
            score.encode = score.encode.max(speed(timer));

            unpacked.fill(0xA5);
            let timer = Instant::now();
            codec.decompress(black_box(&packed[..score.size]), &mut unpacked);
            score.decode = score.decode.max(speed(timer));
            assert!(unpacked == data, "{} lost data", codec.name());
        }
        rounds += 1;
    }
    scores
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logs: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}

/// A block's length in a codec's name: `4K`, or `256`.
fn label(len: usize) -> String {
    if len < 1 << 10 { len.to_string() } else { format!("{}K", len >> 10) }
}

/// Bytes in front of each bare block: its payload length, little endian.
pub const PREFIX: usize = 3;

/// Writes what `code` makes of each block of `src`, behind its length. Returns the total length.
pub fn write_each(
    src: &[u8],
    dst: &mut [u8],
    block: usize,
    mut code: impl FnMut(&[u8], &mut [u8]) -> usize,
) -> usize {
    let mut at = 0;
    for chunk in src.chunks(block) {
        let (prefix, body) = dst[at..].split_at_mut(PREFIX);
        let len = code(chunk, body);
        prefix.copy_from_slice(&len.to_le_bytes()[..PREFIX]);
        at += PREFIX + len;
    }
    at
}

/// As [`write_each`], but `code` returns `None` to have a block stored as it is.
fn write_blocks(
    src: &[u8],
    dst: &mut [u8],
    block: usize,
    mut code: impl FnMut(&[u8], &mut [u8]) -> Option<usize>,
) -> usize {
    write_each(src, dst, block, |chunk, body| {
        code(chunk, body).filter(|&len| len < chunk.len()).unwrap_or_else(|| {
            body[..chunk.len()].copy_from_slice(chunk);
            chunk.len()
        })
    })
}

/// Undoes [`write_blocks`]. A one-byte payload is a run of that byte.
fn read_blocks(
    mut src: &[u8],
    dst: &mut [u8],
    block: usize,
    mut decode: impl FnMut(&[u8], &mut [u8]),
) {
    for chunk in dst.chunks_mut(block) {
        match next_block(&mut src) {
            stored if stored.len() == chunk.len() => chunk.copy_from_slice(stored),
            [byte] => chunk.fill(*byte),
            coded => decode(coded, chunk),
        }
    }
}

/// Takes a length and its payload from the front of `src`.
#[inline]
pub fn next_block<'a>(src: &mut &'a [u8]) -> &'a [u8] {
    let len = u32::from_le_bytes([src[0], src[1], src[2], 0]) as usize;
    let payload;
    (payload, *src) = src[PREFIX..].split_at(len);
    payload
}
