//! The array payload: reversible layers around the other payloads.
//!
//! A layer turns an array into an *inner* one that codes better, and may set *side* arrays apart: a
//! bitmap, a table, corrections. Each of those is coded in the same way, until a payload of another
//! kind ends the chain. A layer's file has its forward step, its inverse and its estimate; the block
//! coder chains them.
//!
//! An inner array is never longer than the outer one. So it is decoded into the end of the outer
//! one's place, and every inverse works there.

pub(crate) mod bitmap;
pub(crate) mod elements;
mod float;
pub(crate) mod holes;
pub(crate) mod lag;
pub(crate) mod scale;
pub(crate) mod table;
pub(crate) mod values;

use crate::error::Damage;

/// The most layers in a payload, those of side arrays included. It bounds the decoder's depth and
/// time. The encoder's longest chain has about ten, and each of its bitmaps a few.
const MAX_LAYERS: u8 = 32;

/// The byte that starts a layer. The numbers are those of the format, and no kind of block has them.
#[derive(Clone, Copy)]
pub(crate) enum Layer {
    Swap = 0x80,
    Holes = 0x81,
    Scale = 0x82,
    Table = 0x83,
    Lag = 0x84,
}

impl Layer {
    pub(crate) fn from_number(number: u8) -> Option<Self> {
        [Self::Swap, Self::Holes, Self::Scale, Self::Table, Self::Lag]
            .into_iter()
            .find(|&layer| layer as u8 == number)
    }
}

/// What the format still allows a payload.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    layers: u8,
    side_len: usize,
}

impl Allowance {
    pub(crate) fn new(plain_len: usize) -> Self {
        Self { layers: MAX_LAYERS, side_len: plain_len }
    }

    pub(crate) fn spend_layer(&mut self) -> Result<(), Damage> {
        let rest = self.layers.checked_sub(1);
        self.layers = rest.ok_or(Damage("an array has more than 32 layers"))?;
        Ok(())
    }

    pub(crate) fn spend_side(&mut self, len: usize) -> Result<(), Damage> {
        let rest = self.side_len.checked_sub(len);
        self.side_len =
            rest.ok_or(Damage("the side arrays add up to more than the plain length"))?;
        Ok(())
    }
}
