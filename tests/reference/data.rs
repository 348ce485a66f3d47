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
    /// Floats of this width with two decimal places, and now and then one with more.
    Decimals(usize),
    /// An `f32` grid of decimals, with patches of NaN.
    Gaps,
    /// A walk among a few `u64`s that lie far apart.
    Levels,
    /// Three interleaved `i16` signals.
    Channels,
    /// A `u8` image, each row much like the one before.
    Rows,
    /// A smooth signal of big-endian `u32`s.
    BigEndian,
}

impl Texture {
    pub const ALL: [Self; 21] = [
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
        Self::Decimals(4),
        Self::Decimals(8),
        Self::Gaps,
        Self::Levels,
        Self::Channels,
        Self::Rows,
        Self::BigEndian,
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
            Self::Decimals(width) => {
                let walks = walks(rng, 1, 200, len);
                let decimal = |hundredths: u32| {
                    let stray = if rng.one_in(200) { 1.0 / 3.0 } else { 0.0 };
                    let value = f64::from(hundredths) / 100.0 + stray;
                    if width == 4 { (value as f32).to_bits().into() } else { value.to_bits() }
                };
                elements(walks.into_iter().map(decimal), width, len)
            }
            Self::Gaps => {
                let (walks, mut in_gap) = (walks(rng, 50, 5, len), false);
                let element = |tenths: u32| {
                    in_gap ^= rng.one_in(if in_gap { 5 } else { 15 });
                    if in_gap { 0x7FC0_0000 } else { (tenths as f32 / 10.0).to_bits().into() }
                };
                elements(walks.into_iter().map(element), 4, len)
            }
            Self::Levels => {
                let mut levels = [0; 40].map(|_| rng.word());
                levels.sort_unstable();
                let level = |step: u32| levels[step as usize % levels.len()];
                elements(walks(rng, 1, 1, len).into_iter().map(level), 8, len)
            }
            Self::Channels => elements(walks(rng, 3, 20, len).into_iter().map(u64::from), 2, len),
            Self::Rows => elements(walks(rng, 100, 1, len).into_iter().map(u64::from), 1, len),
            Self::BigEndian => {
                let swapped = |value: u32| value.swap_bytes().into();
                elements(walks(rng, 1, 300, len).into_iter().map(swapped), 4, len)
            }
        }
    }
}

/// `count` values from this many random walks in turn, none of which moves more than `step` at once.
fn walks(rng: &mut Rng, walks: usize, step: usize, count: usize) -> Vec<u32> {
    let mut values = Vec::new();
    for i in 0..count {
        let before = if i < walks { 100_000 + rng.below(30_000) as u32 } else { values[i - walks] };
        values.push(before.wrapping_add(rng.within(0..=2 * step) as u32).wrapping_sub(step as u32));
    }
    values
}

/// The first `len` bytes of these values, as elements of `width` bytes.
fn elements(values: impl Iterator<Item = u64>, width: usize, len: usize) -> Vec<u8> {
    values.flat_map(|value| value.to_le_bytes().into_iter().take(width)).take(len).collect()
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
