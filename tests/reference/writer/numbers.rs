//! Any step, around any inner payload.

use super::block;
use super::dictionary::Dictionary;
use super::frame::Block;
use crate::decoder::BlockKind;
use crate::rng::Rng;

/// The fields of a numbers payload.
#[derive(Clone)]
pub struct Numbers {
    pub width: usize,
    pub order: usize,
    pub rotation: usize,
    pub factor: u64,
    pub offset: u64,
    pub lead: Vec<u8>,
    pub end: Vec<u8>,
    /// Its plain bytes are the stepped elements.
    pub inner: Block,
}

impl Numbers {
    /// A valid step, around an inner payload of about `scale` bytes.
    pub fn random(rng: &mut Rng, scale: usize) -> Self {
        let inner = match rng.below(4) {
            0 => Dictionary::of_tuples(rng, scale).block(rng),
            kind => {
                let kinds = [BlockKind::Bytes, BlockKind::Planes, BlockKind::Dictionary];
                let scale = scale.next_multiple_of(rng.pick(&[1, 8, 8]));
                block(rng, kinds[kind - 1], None, scale)
            }
        };
        let width = 1 << rng.below(4).min(inner.plain.len().trailing_zeros() as usize);
        let [lead, end] = [rng.below(width), rng.below(width)].map(|len| rng.bytes(len));
        let [factor, offset] =
            [1, 0].map(|idle| if rng.one_in(3) { idle } else { rng.word() | idle });
        let rotation = if rng.one_in(3) { 0 } else { rng.below(8 * width) };
        Self { width, order: rng.below(3), rotation, factor, offset, lead, end, inner }
    }

    pub fn block(&self, rng: &mut Rng) -> Block {
        let Self { width, order, rotation, factor, offset, lead, end, inner } = self;
        let seeds = rng.bytes(order * width);
        let fields = [*width, *order, *rotation, lead.len(), inner.kind as usize].map(|n| n as u8);
        let [factor_field, offset_field] = [factor, offset].map(|&value| self.bytes(value));
        let payload =
            [&fields[..], &factor_field, &offset_field, lead, &seeds, end, &inner.payload].concat();

        // Differences are undone by running sums, one for each order.
        let bits = 8 * width;
        let mut values: Vec<_> = seeds.chunks(*width).map(number).collect();
        if let [first, second] = &mut values[..] {
            *second = second.wrapping_sub(*first);
        }
        values.extend(inner.plain.chunks(*width).map(number).map(|value| {
            let bit = |place: usize| (value >> place & 1) << ((place + rotation) % bits % 64);
            (0..bits.min(64)).map(bit).sum::<u64>().wrapping_sub(*offset).wrapping_mul(*factor)
        }));
        for first in (1..=*order).rev() {
            for at in first..values.len() {
                values[at] = values[at].wrapping_add(values[at - 1]);
            }
        }
        let elements = values.iter().flat_map(|&value| self.bytes(value));
        let plain = lead.iter().copied().chain(elements).chain(end.iter().copied()).collect();
        Block { kind: BlockKind::Numbers, plain, payload }
    }

    fn bytes(&self, value: u64) -> Vec<u8> {
        u128::from(value).to_le_bytes()[..self.width].to_vec()
    }
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
