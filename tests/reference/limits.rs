//! Limits that random damage seldom reaches: the last valid value, and the first that is not.

use crate::compare::{assert_all_agree, assert_holds};
use crate::decoder::{BlockKind, Broken, Rejection, Variant};
use crate::rng::Rng;
use crate::writer::code::Code;
use crate::writer::dictionary::Dictionary;
use crate::writer::frame::{Block, frame};
use crate::writer::segments::{self, Layout, Segment};

const FIRST_BLOCK_DAMAGED: Option<Rejection> =
    Some(Rejection { variant: Variant::Damaged, offset: 4 });

#[track_caller]
fn accepted(block: Block) {
    assert_holds(&frame(std::slice::from_ref(&block)), &block.plain);
}

#[track_caller]
fn refused(block: Block, rule: &'static str) {
    assert_eq!(assert_all_agree(&frame(&[block])).broken, Some(Broken(rule)));
}

fn constant_block(len: usize) -> Block {
    Block { kind: BlockKind::Bytes, plain: vec![7; len], payload: vec![1, 7] }
}

fn coded_block(layout: Layout, counts: &[usize]) -> Block {
    let rng = &mut Rng::new(1);
    let code = Code::with_counts(rng, counts);
    let segment = Segment::drawn(rng, layout, &code, 100);
    segments::block(rng, vec![segment])
}

/// A block whose entries have these index sizes and `len` bytes each, and whose symbols are
/// `symbols` of them in turn.
fn dictionary_block(index_sizes: Vec<u8>, len: usize, symbols: usize) -> Block {
    let entry =
        |number: usize| [vec![b'-'; len - 2], (number as u16).to_be_bytes().into()].concat();
    let entries = (0..index_sizes.len()).map(entry).collect();
    let symbols = (0..index_sizes.len()).cycle().take(symbols).collect();
    Dictionary { entries, index_sizes, symbols }.block(&mut Rng::new(1))
}

#[test]
fn plain_length() {
    for len in [3, 255, 256, 65_535, 65_536, 4 << 20] {
        accepted(constant_block(len));
    }
    // The payload must be shorter than the plain bytes.
    assert_eq!(assert_all_agree(&frame(&[constant_block(2)])).rejection, FIRST_BLOCK_DAMAGED);

    let mut stream = frame(&[constant_block(65_536)]);
    stream[5..8].copy_from_slice(&[1, 0, 0x40]);
    assert_eq!(assert_all_agree(&stream).rejection, FIRST_BLOCK_DAMAGED);
}

#[test]
fn word_length_in_the_table_layout() {
    let counts = |longest: usize| [vec![1; longest - 1], vec![2]].concat();
    accepted(coded_block(Layout::Table, &counts(11)));
    refused(coded_block(Layout::Table, &counts(12)), "a table's length exceeds 11");

    // Words that are too long also derail the decoding, so only the cause shows which check fired.
    let error = huffio::decompress(&frame(&[coded_block(Layout::Table, &counts(12))])).unwrap_err();
    assert!(error.to_string().contains("a code word of over 11 bits"), "{error}");
}

#[test]
fn codes_that_are_no_use() {
    for layout in Layout::BOTH {
        refused(coded_block(layout, &[0, 0, 0, 0, 0, 0, 0, 256]), "all 256 values have 8 bits");
        for counts in [&[1][..], &[3], &[1, 1], &[1, 3], &[0, 0, 0, 0, 0, 0, 0, 0, 256]] {
            refused(coded_block(layout, counts), "the code is not complete");
        }
    }
}

#[test]
fn number_of_planes() {
    let planes = |n: u8, len: usize| {
        let payload = [vec![n], [1, 7].repeat(n.into())].concat();
        Block { kind: BlockKind::Planes, plain: vec![7; len], payload }
    };
    accepted(planes(2, 6));
    accepted(planes(255, 512));
    refused(planes(0, 6), "the number of planes is out of range");
    refused(planes(1, 6), "the number of planes is out of range");
    refused(
        Block { payload: vec![7, 1, 7], ..planes(2, 6) },
        "the number of planes is out of range",
    );
}

#[test]
fn number_of_groups() {
    accepted(dictionary_block(vec![0; 256], 30, 600));
    refused(dictionary_block(vec![0; 257], 30, 600), "there are more than 256 groups");
}

#[test]
fn number_of_entries() {
    accepted(dictionary_block(vec![16; 65_536], 12, 65_536));
    let one_more = [vec![16; 65_536], vec![0]].concat();
    refused(dictionary_block(one_more, 12, 65_537), "the number of entries is out of range");
    refused(dictionary_block(vec![3; 8], 255, 7), "the number of entries is out of range");
}

#[test]
fn length_of_an_entry() {
    for len in [15, 16, 17, 31, 32, 33, 254, 255] {
        accepted(dictionary_block(vec![1; 4], len, 200));
    }
    refused(dictionary_block(vec![1; 4], 256, 200), "an entry is longer than 255 bytes");
}

#[test]
fn length_of_all_entries() {
    let with_unused_entry = |len: usize| {
        let entries = vec![vec![b'a'; 200], vec![b'a'; len]];
        Dictionary { entries, index_sizes: vec![0; 2], symbols: vec![0; 2] }.block(&mut Rng::new(2))
    };
    accepted(with_unused_entry(200));
    refused(with_unused_entry(201), "the entries are longer than the block");
}

/// Twenty symbols of one group, in a dictionary whose first entry is `aaaa`. The second has `shared`
/// bytes of it and one more. Each symbol is taken to be `len` bytes, so that only one rule is broken.
fn two_entry_block(shared: u8, index_sizes: [u8; 2], group: u8, len: usize) -> Block {
    let lists: [&[u8]; 6] = [
        &[1, group],
        &[0, 0, shared],
        b"\0aa",
        &[0, 3, 0],
        &[0, index_sizes[0], index_sizes[1]],
        b"\x01a",
    ];
    let payload = [&[20, 2], &lists.concat()[..]].concat();
    Block { kind: BlockKind::Dictionary, plain: vec![b'a'; 20 * len], payload }
}

#[test]
fn shared_length() {
    accepted(two_entry_block(4, [0, 0], 1, 5));
    refused(two_entry_block(5, [0, 0], 1, 6), "an entry shares more than there is");
}

#[test]
fn groups_are_full_and_exist() {
    accepted(two_entry_block(4, [0, 0], 0, 4));
    refused(two_entry_block(4, [0, 1], 0, 4), "a group is not full");
    refused(two_entry_block(4, [0, 0], 2, 5), "there is no such group");
}
