//! Coded arrays, built from the inside out: each layer is put around its inner array.

use std::collections::BTreeMap;

use super::bits::varint;
use super::frame::Block;
use crate::decoder::BlockKind;
use crate::rng::Rng;

/// A coded array.
#[derive(Clone)]
pub struct Coded {
    pub width: usize,
    pub elements: Vec<u64>,
    pub bytes: Vec<u8>,
}

/// The fields of a Scale layer that are no arrays.
#[derive(Clone, Copy)]
pub struct Scale {
    pub width: usize,
    pub base: u64,
    pub factor: u64,
    pub divisor: u64,
}

impl Coded {
    pub fn empty(width: usize) -> Self {
        Self { width, elements: Vec::new(), bytes: Vec::new() }
    }

    /// The array with no layers whose elements are the plain bytes of `block`.
    pub fn of(block: &Block, width: usize) -> Self {
        Self {
            width,
            elements: block.plain.chunks(width).map(number).collect(),
            bytes: block.raw(),
        }
    }

    pub fn swapped(self) -> Self {
        let elements = self.elements.iter().map(|&y| swap(y, self.width)).collect();
        Self { elements, bytes: [&[0x80], &self.bytes[..]].concat(), ..self }
    }

    /// These elements among holes, `count` in all.
    pub fn among_holes(self, hole: u64, bitmap: &Self, count: usize) -> Self {
        let mut rest = self.elements.iter().copied();
        let element = |i| if bitmap.bit(i) { rest.next().unwrap_or(0) } else { hole };
        let elements = (0..count).map(element).collect();
        let bytes = [&[0x81], &bytes_of(&[hole], self.width)[..], &bitmap.bytes, &self.bytes];
        Self { elements, bytes: bytes.concat(), ..self }
    }

    pub fn scaled(self, scale: Scale, bitmap: &Self, corrections: &Self) -> Self {
        let Scale { width, base, factor, divisor } = scale;
        let mut rest = corrections.elements.iter().copied();
        let element = |(i, &y)| {
            let correction = if bitmap.bit(i) { rest.next().unwrap_or(0) } else { 0 };
            wrap(scale.apply(y).wrapping_add(correction), width)
        };
        let elements = self.elements.iter().enumerate().map(element).collect();
        let (start, fields) = ([0x82, self.width as u8], bytes_of(&[base, factor, divisor], width));
        let bytes = [&start[..], &fields, &bitmap.bytes, &corrections.bytes, &self.bytes].concat();
        Self { width, elements, bytes }
    }

    /// The entries at these ranks.
    pub fn looked_up(self, rng: &mut Rng, entries: &Self) -> Self {
        let entry = |&rank: &u64| entries.elements.get(rank as usize).copied().unwrap_or(0);
        let count = varint(rng, entries.elements.len());
        Self {
            width: entries.width,
            elements: self.elements.iter().map(entry).collect(),
            bytes: [&[0x83], &count[..], &entries.bytes, &self.bytes].concat(),
        }
    }

    /// The running sums of each column.
    pub fn summed(mut self, rng: &mut Rng, lag: usize, places: Option<&[usize]>) -> Self {
        let mut sums = BTreeMap::<usize, u64>::new();
        for (i, element) in self.elements.iter_mut().enumerate() {
            let sum = sums.entry(column(i, lag, places)).or_default();
            *sum = sum.wrapping_add(*element);
            *element = wrap(*sum, self.width);
        }
        Self { bytes: [vec![0x84], varint(rng, lag), self.bytes].concat(), ..self }
    }

    pub fn block(&self, lead: &[u8], end: &[u8]) -> Block {
        Block {
            kind: BlockKind::Array,
            plain: [lead, &bytes_of(&self.elements, self.width), end].concat(),
            payload: [&[self.width as u8, lead.len() as u8], lead, end, &self.bytes].concat(),
        }
    }

    fn bit(&self, i: usize) -> bool {
        self.elements[i / 8] >> (i % 8) & 1 == 1
    }
}

impl Scale {
    /// An element before its correction.
    pub fn apply(self, y: u64) -> u64 {
        let t = wrap(self.factor.wrapping_mul(y).wrapping_add(self.base), self.width);
        if self.divisor == 0 { t } else { quotient(t, self.divisor, self.width) }
    }
}

/// The bits of `float(t) / divisor`. It takes integers alone, so it checks the decoders' floats.
fn quotient(t: u64, divisor: u64, width: usize) -> u64 {
    let (bits_of_t, fraction, bias) = if width == 4 { (32, 23, 127) } else { (52, 52, 1023) };
    let t = t % (1 << bits_of_t);
    let sign = t >> (bits_of_t - 1);
    let magnitude = if sign == 1 { (1 << bits_of_t) - t } else { t };
    if magnitude == 0 {
        return 0;
    }
    let (dividend, dividend_power) = nearest(magnitude, 1, fraction);
    let divisor_power = (divisor >> fraction) as i32 - bias - fraction;
    let (digits, power) = nearest(dividend, divisor % (1 << fraction) + (1 << fraction), fraction);
    let exponent = power + dividend_power - divisor_power + fraction + bias;
    // The leading digit adds 1 to the exponent, or 2 if rounding has carried.
    sign << (8 * width - 1) | (((exponent - 1) as u64) << fraction).wrapping_add(digits)
}

/// The `digits × 2^power` nearest to `a / b`, ties to even, with `fraction` bits after the first.
fn nearest(a: u64, b: u64, fraction: i32) -> (u64, i32) {
    let ratio = |power: i32| (u128::from(a) << (-power).max(0), u128::from(b) << power.max(0));
    let power = a.ilog2() as i32 - b.ilog2() as i32 - fraction;
    let (above, below) = ratio(power);
    let power = power - i32::from(above < below << fraction);
    let (above, below) = ratio(power);
    let (digits, rest) = (above / below, above % below);
    (digits as u64 + u64::from(2 * rest + digits % 2 > below), power)
}

/// The column of element `i`. A lag of 0, which is refused, counts as 1.
pub fn column(i: usize, lag: usize, places: Option<&[usize]>) -> usize {
    places.map_or(i, |places| places[i]) % lag.max(1)
}

pub fn swap(value: u64, width: usize) -> u64 {
    value.swap_bytes() >> (64 - 8 * width)
}

/// The low `width` bytes of `value`.
pub fn wrap(value: u64, width: usize) -> u64 {
    (u128::from(value) % (1 << (8 * width))) as u64
}

pub fn bytes_of(elements: &[u64], width: usize) -> Vec<u8> {
    let bytes = |&element| u128::from(element).to_le_bytes().into_iter().take(width);
    elements.iter().flat_map(bytes).collect()
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
