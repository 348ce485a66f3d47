//! Block headers and frames.

use crate::decoder::{BlockKind, checksum};

#[derive(Clone)]
pub struct Block {
    pub kind: BlockKind,
    pub plain: Vec<u8>,
    pub payload: Vec<u8>,
}

impl Block {
    pub fn stored(plain: Vec<u8>) -> Self {
        Self { kind: BlockKind::Stored, payload: plain.clone(), plain }
    }

    /// The raw block with this payload, less a book's mark.
    pub fn raw(&self) -> Vec<u8> {
        let mark_len = if self.kind == BlockKind::Book { 2 } else { 0 };
        [&[self.kind as u8], &self.payload[mark_len..]].concat()
    }
}

/// The frame that holds these blocks.
pub fn frame(blocks: &[Block]) -> Vec<u8> {
    let mut out = vec![0xF9, 0x68, 0x66, 0x01];
    let mut position = 0;
    for Block { kind, plain, payload } in blocks {
        let w = width(plain.len());
        match *kind as u8 {
            kind @ ..16 => out.push(kind << 4 | w as u8),
            kind => out.extend([0x80 | w as u8, kind]),
        }
        out.extend(&plain.len().to_le_bytes()[..w]);
        out.extend(&payload.len().to_le_bytes()[..w]);
        out.extend(checksum(position as u64, plain).to_le_bytes());
        out.extend(payload);
        position += plain.len();
    }
    out.push(0xF0 | width(position) as u8);
    out.extend(&position.to_le_bytes()[..width(position)]);
    out
}

/// The plain bytes of these blocks.
pub fn plain(blocks: &[Block]) -> Vec<u8> {
    blocks.iter().flat_map(|block| &block.plain).copied().collect()
}

fn width(number: usize) -> usize {
    (usize::BITS - number.leading_zeros()).div_ceil(8) as usize
}
