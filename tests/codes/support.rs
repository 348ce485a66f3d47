//! Inputs, and slow and obvious ways to get the right answers.

use std::path::PathBuf;

use huffio::{BitOrder, BitWriter, Code, CodeBook};
use proptest::test_runner::{Config, RngSeed};

pub const SENTENCE: &str = "To be or not to be.";
pub const ORDERS: [BitOrder; 2] = [BitOrder::MsbFirst, BitOrder::LsbFirst];

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() }
}

/// A file of the folder that `HUFFIO_DATA` names.
pub fn data(name: &str) -> Vec<u8> {
    let folder = std::env::var_os("HUFFIO_DATA").expect("HUFFIO_DATA names the data folder");
    std::fs::read(PathBuf::from(folder).join(name)).unwrap()
}

/// The rows of a tab-separated file there.
pub fn rows(name: &str) -> Vec<Vec<String>> {
    let text = String::from_utf8(data(name)).unwrap();
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    let rows: Vec<Vec<_>> = lines.map(|line| line.split('\t').map(Into::into).collect()).collect();
    assert!(!rows.is_empty());
    rows
}

pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 ^ self.0 >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.word() % bound as u64) as usize
    }

    /// Bytes of which a few are common and many are rare, as in text.
    pub fn skewed(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| (4 * self.word().trailing_zeros() + self.below(4) as u32) as u8).collect()
    }

    /// A prefix code that is not canonical, and may be incomplete and up to 64 bits deep.
    pub fn prefix_code(&mut self, max_symbols: usize) -> Vec<Code> {
        let mut words = vec![String::from("0"), String::from("1")];
        let deep = self.below(3) == 0;
        for _ in 0..self.below(max_symbols - 1) {
            let at = if deep { words.len() - 1 - self.below(2) } else { self.below(words.len()) };
            if words[at].len() < 64 {
                let parent = words.remove(at);
                words.extend([format!("{parent}0"), format!("{parent}1")]);
            }
        }
        for _ in 0..self.below(3).min(words.len() - 1) {
            words.remove(self.below(words.len()));
        }
        let count = words.len();
        (0..count).for_each(|at| words.swap(at, self.below(count)));
        words.iter().map(|word| code(word)).collect()
    }
}

pub fn code(text: &str) -> Code {
    text.parse().unwrap()
}

/// Weights that make the deepest tree there is.
pub fn fibonacci(count: usize) -> Vec<u64> {
    let pairs = std::iter::successors(Some((1_u64, 1_u64)), |&(a, b)| Some((b, a.checked_add(b)?)));
    pairs.map(|(a, _)| a).take(count).collect()
}

pub fn encode<S: Ord>(book: &CodeBook<S>, symbols: &[S], order: BitOrder) -> Vec<u8> {
    let mut writer = BitWriter::with_order(Vec::new(), order);
    book.encode(symbols, &mut writer).unwrap();
    writer.finish().unwrap()
}

fn shift(at: usize, order: BitOrder) -> usize {
    if order == BitOrder::MsbFirst { 7 - at % 8 } else { at % 8 }
}

/// Packs a string of `0` and `1`, and pads it with zeros.
pub fn pack(bits: &str, order: BitOrder) -> Vec<u8> {
    let mut bytes = vec![0; bits.len().div_ceil(8)];
    for (at, bit) in bits.bytes().enumerate() {
        bytes[at / 8] |= (bit - b'0') << shift(at, order);
    }
    bytes
}

pub fn unpack(bytes: &[u8], order: BitOrder) -> String {
    (0..8 * bytes.len())
        .map(|at| char::from(b'0' + (bytes[at / 8] >> shift(at, order) & 1)))
        .collect()
}

/// Asserts that a result is an error that matches a pattern.
macro_rules! assert_fails {
    ($result:expr, $pattern:pat) => {
        match $result {
            Err($pattern) => {}
            other => panic!("expected {}, got {other:?}", stringify!($pattern)),
        }
    };
}
pub(crate) use assert_fails;
