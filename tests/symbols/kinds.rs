//! Seeded inputs of the kinds that wider symbols are for. Each is `len` bytes long.

use crate::data::{Rng, mixed, noise, text};

fn gather<I: IntoIterator<Item = u8>>(len: usize, mut item: impl FnMut(&mut Rng) -> I) -> Vec<u8> {
    let mut rng = Rng(len as u64);
    std::iter::repeat_with(|| item(&mut rng)).flatten().take(len).collect()
}

/// A number below 4,096, and more often a small one.
fn skewed(rng: &mut Rng) -> usize {
    let bound = 2 << rng.below(12);
    rng.below(bound)
}

/// A bell-shaped number around 0.
fn weight(rng: &mut Rng) -> f32 {
    (0..4).map(|_| rng.next() as i32 as f32).sum::<f32>() * 1e-11
}

pub fn f32_weights(len: usize) -> Vec<u8> {
    gather(len, |rng| weight(rng).to_le_bytes())
}

pub fn bf16_weights(len: usize) -> Vec<u8> {
    gather(len, |rng| ((weight(rng).to_bits() >> 16) as u16).to_le_bytes())
}

/// Records of 13 bytes: a tag, a counter, a float and a small number.
pub fn records(len: usize) -> Vec<u8> {
    let mut counter = 0_u32;
    gather(len, |rng| {
        counter += rng.below(100) as u32;
        let fields = [counter, weight(rng).to_bits(), rng.below(50) as u32];
        [0x7E].into_iter().chain(fields.into_iter().flat_map(u32::to_le_bytes))
    })
}

/// A column of 300 distinct random values, each `width` bytes wide.
pub fn column(len: usize, width: usize) -> Vec<u8> {
    gather(len, |rng| noise(width, rng.below(300) as u64))
}

/// Chinese characters in UTF-8, in no meaningful order.
pub fn ideographs(len: usize) -> Vec<u8> {
    gather(len, |rng| {
        let code = 0x4E00 + skewed(rng) as u32 * 7919 % 20_000;
        char::from_u32(code).unwrap().to_string().into_bytes()
    })
}

pub fn utf16(len: usize) -> Vec<u8> {
    text(len, 1).into_iter().flat_map(|byte| [byte, 0]).take(len).collect()
}

pub fn log(len: usize) -> Vec<u8> {
    gather(len, |rng| {
        let (level, user) = (["INFO", "INFO", "WARN"][rng.below(3)], skewed(rng));
        format!("{level} request from user{user} took {} ms\n", skewed(rng)).into_bytes()
    })
}

/// Runs of up to 100 of a random byte.
pub fn runs(len: usize) -> Vec<u8> {
    gather(len, |rng| vec![rng.below(20) as u8 * 13; 1 + rng.below(100)])
}

/// A bitmap with about one bit in 500 set.
pub fn sparse(len: usize) -> Vec<u8> {
    gather(len, |rng| [1_u8.checked_shl(rng.below(500) as u32).unwrap_or(0)])
}

pub fn dna(len: usize) -> Vec<u8> {
    gather(len, |rng| [b"ACGT"[rng.below(4)]])
}

/// Words that all differ.
pub fn serial_words(len: usize) -> Vec<u8> {
    (0..).flat_map(|serial: u32| format!("{serial:x} ").into_bytes()).take(len).collect()
}

/// Noise between holes of zeros, which are long as bytes and short in each plane.
pub fn holes(len: usize) -> Vec<u8> {
    gather(len, |rng| [noise(4096, rng.next()), vec![0; 4096]].concat())
}

/// One input of every kind, with its name.
pub fn all(len: usize) -> [(&'static str, Vec<u8>); 16] {
    [
        ("text", text(len, 2)),
        ("noise", noise(len, 3)),
        ("zeros", vec![0; len]),
        ("f32", f32_weights(len)),
        ("bf16", bf16_weights(len)),
        ("records", records(len)),
        ("column", column(len, 8)),
        ("ideographs", ideographs(len)),
        ("utf16", utf16(len)),
        ("log", log(len)),
        ("runs", runs(len)),
        ("sparse", sparse(len)),
        ("dna", dna(len)),
        ("serial words", serial_words(len)),
        ("mixed", mixed(len, len / 4, 4)),
        ("holes", holes(len)),
    ]
}
