//! Bit fields and varints.

use crate::rng::Rng;

/// Bits in the order written.
#[derive(Default)]
pub struct Bits(Vec<bool>);

impl Bits {
    /// Appends `len` bits of `number`, the most significant first.
    pub fn put(&mut self, number: usize, len: usize) {
        self.0.extend((0..len).rev().map(|place| number >> place & 1 == 1));
    }

    /// Appends `len` bits of `number`, the least significant first.
    pub fn put_reversed(&mut self, number: usize, len: usize) {
        self.0.extend((0..len).map(|place| number >> place & 1 == 1));
    }

    /// Fills each byte from its most significant bit. The last keeps the rest of `padding`.
    pub fn high_first(&self, padding: u8) -> Vec<u8> {
        self.low_first(padding.reverse_bits()).into_iter().map(u8::reverse_bits).collect()
    }

    /// Fills each byte from its least significant bit. The last keeps the rest of `padding`.
    pub fn low_first(&self, padding: u8) -> Vec<u8> {
        let set =
            |byte: u8, (place, &bit): (usize, &bool)| byte & !(1 << place) | u8::from(bit) << place;
        self.0.chunks(8).map(|bits| bits.iter().enumerate().fold(padding, set)).collect()
    }
}

/// A varint, now and then longer than it need be.
pub fn varint(rng: &mut Rng, number: usize) -> Vec<u8> {
    let shortest = number.max(1).ilog2() as usize / 7 + 1;
    let len = if rng.one_in(3) { rng.within(shortest..=4) } else { shortest };
    (0..len).map(|at| (number >> (7 * at)) as u8 & 0x7F | u8::from(at + 1 < len) << 7).collect()
}
