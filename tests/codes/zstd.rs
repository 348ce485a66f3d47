//! The literals of a Zstandard block (RFC 8878, sections 3.1.1.3.1 and 4.2).
//!
//! zstd 1.5.4 wrote `zstd/N.zst` from `letters(N)`, with
//! `zstd --no-check --zstd=mml=7,strat=1 --stream-size=N`. It found no match, so each frame is one
//! block of literals.

use huffio::{BitOrder, BitReader, CodeBook, CodeOrder, Error};

use crate::support::*;

fn letters(len: usize) -> Vec<u8> {
    let mut random = Random(12);
    (0..len).map(|_| random.below(24).min(random.below(24)) as u8).collect()
}

/// Reads a code that is stored as weights of four bits. The last weight completes the code.
fn read_book(rest: &mut &[u8], order: CodeOrder) -> Result<CodeBook<u8>, Error> {
    let count = usize::from(rest.split_off_first().unwrap().checked_sub(127).unwrap());
    let packed = rest.split_off(..count.div_ceil(2)).unwrap();
    let mut weights: Vec<u8> = packed.iter().flat_map(|b| [b >> 4, b & 15]).take(count).collect();
    let total: u32 = weights.iter().map(|weight| 1 << weight >> 1).sum();
    let longest = total.ilog2() + 1;
    weights.push(((1_u32 << longest) - total).ilog2() as u8 + 1);
    let length = |weight| if weight == 0 { 0 } else { longest as u8 + 1 - weight };
    CodeBook::loader().order(order).load((0..=u8::MAX).zip(weights.into_iter().map(length)))
}

fn read_literals(frame: &[u8], order: CodeOrder) -> Result<Vec<u8>, Error> {
    // The magic number, a descriptor, a content size of one or two bytes, and a block header.
    let mut rest = &frame[4 + 1 + 1 + usize::from(frame[4] >> 6) + 3..];
    let mut header = BitReader::with_order(rest.split_off(..3).unwrap(), BitOrder::LsbFirst);
    assert_eq!(header.read_bits(2)?, 2, "the literals are coded");
    let streams = [1, 4][header.read_bits(2)? as usize];
    let mut literals = vec![0; header.read_bits(10)? as usize];
    let mut rest = &rest[..header.read_bits(10)? as usize];
    let book = read_book(&mut rest, order)?;

    let mut sizes = rest.split_off(..2 * (streams - 1)).unwrap().as_chunks().0.iter();
    let part_len = literals.len().div_ceil(streams);
    for part in literals.chunks_mut(part_len) {
        let size = sizes.next().map_or(rest.len(), |&size| u16::from_le_bytes(size).into());
        let backward: Vec<u8> = rest.split_off(..size).unwrap().iter().rev().copied().collect();
        let mut reader = BitReader::new(&backward[..]);
        while !reader.read_bit()? {}
        book.decode_into(&mut reader, part)?;
    }
    Ok(literals)
}

#[test]
fn the_literals_that_zstd_wrote_decode_longest_first() {
    let one_stream = (&include_bytes!("zstd/200.zst")[..], 200);
    let four_streams = (&include_bytes!("zstd/1000.zst")[..], 1000);
    for (frame, len) in [one_stream, four_streams] {
        assert_eq!(read_literals(frame, CodeOrder::LongestFirst).unwrap(), letters(len));
        assert_ne!(read_literals(frame, CodeOrder::Canonical).ok(), Some(letters(len)));
    }
}
