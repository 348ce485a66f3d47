//! Plain bytes with the structures that the encoder looks for.

use crate::rng::Rng;

/// What a stretch of plain bytes is like.
#[derive(Clone, Copy, Debug)]
pub enum Texture {
    Noise,
    Constant,
    /// Bytes from an alphabet of any size, some far more often than others.
    Skewed,
    /// Each byte value half as often as the one before, which asks for the longest codes.
    Halving,
    /// One byte value, and very rarely any other: a sample misses those.
    Sparse,
    /// A few equally likely values, and a stray byte every 20,000 or so.
    Flat,
    /// Elements of one width, with an alphabet for each position.
    Records,
    Words,
    Chars,
    Runs,
    /// Integers of this width, whose differences of the first or second order are small.
    Smooth(usize),
}

impl Texture {
    pub const ALL: [Self; 14] = [
        Self::Noise,
        Self::Constant,
        Self::Skewed,
        Self::Halving,
        Self::Sparse,
        Self::Flat,
        Self::Records,
        Self::Words,
        Self::Chars,
        Self::Runs,
        Self::Smooth(1),
        Self::Smooth(2),
        Self::Smooth(4),
        Self::Smooth(8),
    ];

    /// `len` bytes of this texture.
    pub fn make(self, rng: &mut Rng, len: usize) -> Vec<u8> {
        let base = rng.byte();
        let size = 2 + rng.skewed_below(255);
        match self {
            Self::Noise => rng.bytes(len),
            Self::Constant => vec![base; len],
            Self::Skewed => (0..len).map(|_| base ^ rng.skewed_below(size) as u8).collect(),
            Self::Halving => (0..len).map(|_| base ^ rng.word().trailing_zeros() as u8).collect(),
            Self::Sparse => {
                (0..len).map(|_| if rng.one_in(20 * size) { rng.byte() } else { base }).collect()
            }
            Self::Flat => {
                let size = 2 << rng.below(6);
                let byte =
                    |_| if rng.one_in(20_000) { rng.byte() } else { base ^ rng.below(size) as u8 };
                (0..len).map(byte).collect()
            }
            Self::Records => {
                let width = rng.pick(&[2, 3, 4, 8, 12]);
                let fields: Vec<_> = (0..width).map(|_| (rng.byte(), 1 << rng.below(9))).collect();
                let fields = fields.iter().cycle().take(len);
                fields.map(|&(base, size)| base ^ rng.below(size) as u8).collect()
            }
            Self::Words => drawn(rng, len, 4 * size, |rng| {
                let longest = if rng.one_in(50) { 300 } else { 9 };
                let letters = (0..rng.within(1..=longest)).map(|_| b'a' + rng.below(26) as u8);
                letters.chain([b' ']).collect()
            }),
            Self::Chars => drawn(rng, len, 4 * size, |rng| {
                let value = rng.pick(&[0x20, 0x400, 0x4E00, 0x1F300]) + rng.below(0x400) as u32;
                char::from_u32(value).expect("it is no surrogate").to_string().into_bytes()
            }),
            Self::Runs => drawn(rng, len, size, |rng| {
                vec![base ^ rng.below(4) as u8; 1 + rng.skewed_below(600)]
            }),
            Self::Smooth(width) => {
                let order = rng.within(1..=2);
                let (factor, mut sums) = (rng.pick(&[1, 1, 60, 1000]), [rng.word(), rng.word()]);
                let element = || {
                    let change = factor * rng.skewed_below(size) as u64;
                    let value = sums[..order].iter_mut().fold(change, |value, sum| {
                        *sum = sum.wrapping_add(value);
                        *sum
                    });
                    value.to_le_bytes().into_iter().take(width)
                };
                std::iter::repeat_with(element).flatten().take(len).collect()
            }
        }
    }
}

/// `len` bytes of strings drawn from a vocabulary of `size`.
fn drawn(rng: &mut Rng, len: usize, size: usize, string: impl Fn(&mut Rng) -> Vec<u8>) -> Vec<u8> {
    let vocabulary: Vec<_> = (0..size).map(|_| string(rng)).collect();
    let mut plain = Vec::new();
    while plain.len() < len {
        plain.extend(&vocabulary[rng.skewed_below(size)]);
    }
    plain.truncate(len);
    plain
}
