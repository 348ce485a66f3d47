//! Writes valid streams from docs/format.md, making at random each choice that it leaves open.
//!
//! So it writes much that the crate's encoder never would. Its low-level parts check nothing, and
//! can break a rule on purpose.

pub mod array;
mod bits;
pub mod book;
pub mod code;
pub mod dictionary;
pub mod frame;
pub mod layers;
mod layouts;
pub mod numbers;
pub mod segments;

use crate::decoder::{BlockKind, Book};
use crate::rng::Rng;
use frame::Block;

/// A block that holds about `scale` bytes; cheap ones may be added to make it pay. Only a Book block
/// needs `book`.
pub fn block(rng: &mut Rng, kind: BlockKind, book: Option<&Book>, scale: usize) -> Block {
    loop {
        let block = match kind {
            BlockKind::Stored => return Block::stored(rng.bytes(scale)),
            BlockKind::Bytes => bytes_block(rng, scale),
            BlockKind::Planes => planes_block(rng, scale),
            BlockKind::Dictionary => dictionary::Dictionary::random(rng, scale).block(rng),
            BlockKind::Array => array::random(rng, scale),
            BlockKind::Book => book::drawn(rng, book.expect("there is a book"), scale),
            BlockKind::Numbers => numbers::Numbers::random(rng, scale).block(rng),
        };
        if block.payload.len() < block.plain.len() {
            return block;
        }
    }
}

/// One to three blocks of any kinds that a decoder with `book` reads.
pub fn blocks(rng: &mut Rng, book: Option<&Book>, scale: usize) -> Vec<Block> {
    use BlockKind::{Array, Bytes, Dictionary, Numbers, Planes, Stored};
    (0..rng.within(1..=3))
        .map(|_| {
            let kind = rng.pick(&[
                Stored, Bytes, Bytes, Bytes, Planes, Dictionary, Dictionary, Numbers, Numbers,
                Array, Array,
            ]);
            let kind = if book.is_some() && rng.one_in(2) { BlockKind::Book } else { kind };
            let scale = rng.within(1..=scale);
            block(rng, kind, book, scale)
        })
        .collect()
}

fn bytes_block(rng: &mut Rng, scale: usize) -> Block {
    let segments = segments::invent(rng, scale);
    segments::block(rng, segments)
}

fn planes_block(rng: &mut Rng, scale: usize) -> Block {
    let any = rng.within(2..=255);
    let n = rng.pick(&[2, 3, 4, 8, any]);
    let mut plain = vec![0; scale + 8 * n];
    let mut payload = vec![n as u8];
    for i in 0..n {
        let places = plain[i..].iter_mut().step_by(n);
        let segments = if rng.one_in(n.min(8)) || places.len() > 100 && rng.one_in(2) {
            segments::invent(rng, places.len())
        } else {
            vec![segments::Segment::constant(rng.byte(), places.len())]
        };
        let bytes = segments.iter().flat_map(|segment| &segment.plain);
        places.zip(bytes).for_each(|(place, &byte)| *place = byte);
        payload.extend(segments::list(rng, &segments));
    }
    Block { kind: BlockKind::Planes, plain, payload }
}
