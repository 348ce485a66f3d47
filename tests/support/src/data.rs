//! Seeded inputs.

/// SplitMix64 (Steele, Lea and Flood).
pub struct Rng(pub u64);

impl Rng {
    /// The next 64 bits.
    #[expect(clippy::should_implement_trait, reason = "it never ends")]
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ (z >> 31)
    }

    /// A number from 0 to under `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }
}

/// Bytes that do not compress.
pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    let mut rng = Rng(seed);
    std::iter::repeat_with(|| rng.next().to_le_bytes()).flatten().take(len).collect()
}

/// Made-up words with the letter frequencies of English, roughly; a few are far more common.
pub fn text(len: usize, seed: u64) -> Vec<u8> {
    const LETTERS: &[u8] = b"eeeeeeeeeeeetttttttttaaaaaaaaooooooooiiiiiiinnnnnnnsssssshhhhhh\
        rrrrrrddddllllcccuuummwwffggyyppbvkjxqzTIAMES'-";
    const GAPS: [&str; 8] = [", ", ", ", ", ", ". ", ".\n", "; ", "? ", " \u{2014} "];
    let mut rng = Rng(seed);
    let mut text = Vec::with_capacity(len + 16);
    while text.len() < len {
        let vocabulary = 4 << rng.below(11);
        let mut word = Rng(rng.below(vocabulary) as u64);
        for _ in 0..2 + word.below(6) {
            text.push(LETTERS[word.below(LETTERS.len())]);
        }
        text.extend(GAPS.get(rng.below(64)).unwrap_or(&" ").bytes());
    }
    text.truncate(len);
    text
}

/// Stretches of text, noise, one repeated byte and 16-bit samples, each up to `stretch` long.
pub fn mixed(len: usize, stretch: usize, seed: u64) -> Vec<u8> {
    let mut rng = Rng(seed);
    let mut bytes = Vec::with_capacity(len);
    while bytes.len() < len {
        let part = (1 + rng.below(stretch)).min(len - bytes.len());
        match rng.below(4) {
            0 => bytes.extend(text(part, rng.next())),
            1 => bytes.extend(noise(part, rng.next())),
            2 => bytes.resize(bytes.len() + part, rng.next() as u8),
            _ => bytes.extend((0..part).map(|i| rng.next() as u8 & [0xFF, 0x03][i % 2])),
        }
    }
    bytes
}
