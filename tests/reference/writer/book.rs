//! Books of any shape, and blocks under them.

use super::code::Code;
use super::frame::Block;
use super::layouts;
use crate::decoder::{BlockKind, Book};
use crate::rng::Rng;

/// A book that has words of under 8 bits, as any must that codes a block.
pub fn random(rng: &mut Rng) -> Book {
    let limit = rng.pick(&[9, 11, 12, 15, 15]);
    of(&Code::covering(rng, &Vec::from_iter(0..=255), limit))
}

/// A book with a word of 1 bit, and with words of 15.
pub fn steep(rng: &mut Rng) -> Book {
    of(&Code::with_counts(rng, &[1, 1, 1, 1, 1, 1, 0, 1, 0, 0, 0, 0, 0, 135, 114]))
}

/// The book with the lengths of `code`, which has all 256 values as symbols.
fn of(code: &Code) -> Book {
    Book(code.0.map(|length| length as u8))
}

/// The block of a frame that holds `plain`. Its payload may be too long to be valid.
pub fn block(rng: &mut Rng, book: &Book, plain: Vec<u8>) -> Block {
    let code = Code(book.0.map(usize::from));
    let mut payload = book.mark().to_vec();
    if plain.len() < 1024 {
        let (first, second) = plain.split_at(plain.len().div_ceil(2));
        payload.extend(layouts::table(rng, &code, first));
        if !second.is_empty() {
            payload.extend(layouts::table(rng, &code, second).iter().rev());
        }
    } else {
        payload.extend(layouts::pivot(rng, &code, &plain));
    }
    Block { kind: BlockKind::Book, plain, payload }
}

/// A valid block of `len` bytes, or of as many more as it takes to pay. Any byte may be in it.
pub fn drawn(rng: &mut Rng, book: &Book, mut len: usize) -> Block {
    len = len.max(1);
    let shortest = (0..=255).min_by_key(|&value| book.0[usize::from(value)]).unwrap();
    loop {
        let mut plain = Code(book.0.map(usize::from)).draw(rng, len);
        for _ in 0..6 {
            let block = block(rng, book, plain);
            if block.payload.len() < len {
                return block;
            }
            plain = block.plain;
            plain.iter_mut().filter(|_| rng.one_in(2)).for_each(|byte| *byte = shortest);
        }
        len += 1 + len / 8;
    }
}
