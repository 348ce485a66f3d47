//! Limits that random damage seldom reaches: the last valid value, and the first that is not.

use crate::compare::{assert_all_agree, assert_holds};
use crate::decoder::{BlockKind, Broken, Outcome, Rejection, Variant};
use crate::rng::Rng;
use crate::writer::code::Code;
use crate::writer::dictionary::Dictionary;
use crate::writer::frame::{Block, frame};
use crate::writer::numbers::Numbers;
use crate::writer::segments::{self, Layout, Segment};

/// The reference's rule, and the cause that the crate gives for it.
pub type Rule = (&'static str, &'static str);

const LONG_WORD: Rule = ("a table's length exceeds 11", "a code word of over 11 bits");
const FLAT_CODE: Rule = ("all 256 values have 8 bits", "gives all 256 byte values 8 bits");
const INCOMPLETE: Rule = ("the code is not complete", "lengths do not make a complete prefix code");
const PLANES: Rule = ("the number of planes is out of range", "the number of planes is below 2");
const GROUPS: Rule = ("there are more than 256 groups", "has more than 256 groups");
const ENTRIES: Rule = ("the number of entries is out of range", "the number of entries is 0, or");
const LONG_ENTRY: Rule = ("an entry is longer than 255 bytes", "an entry is longer than 255 bytes");
const LONG_ENTRIES: Rule = ("the entries are longer than the block", "the entries add up to more");
const SHARED: Rule = ("an entry shares more than there is", "an entry shares more bytes than");
const PART_GROUP: Rule = ("a group is not full", "do not form whole groups");
const NO_GROUP: Rule = ("there is no such group", "a symbol's group is not in the dictionary");

#[track_caller]
pub fn accepted(block: Block) {
    assert_holds(&frame(std::slice::from_ref(&block)), &block.plain);
}

#[track_caller]
pub fn refused(block: Block, (rule, cause): Rule) {
    assert_eq!(damaged(&frame(&[block]), cause).broken, Some(Broken(rule)));
}

/// Asserts that the first block is refused for `cause`. A limit that is off by one would derail
/// the decoding later on, so only the cause shows which check fired.
#[track_caller]
fn damaged(stream: &[u8], cause: &str) -> Outcome {
    let outcome = assert_all_agree(stream);
    assert_eq!(outcome.rejection, Some(Rejection { variant: Variant::Damaged, offset: 4 }));
    let error = huffio::decompress(stream).unwrap_err();
    assert!(error.to_string().contains(cause), "{error}");
    outcome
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
    damaged(&frame(&[constant_block(2)]), "not shorter than its plain bytes");

    let mut stream = frame(&[constant_block(65_536)]);
    stream[5..8].copy_from_slice(&[1, 0, 0x40]);
    damaged(&stream, "plain length is 0 or above 4 MiB");
}

#[test]
fn word_length_in_the_table_layout() {
    let counts = |longest: usize| [vec![1; longest - 1], vec![2]].concat();
    accepted(coded_block(Layout::Table, &counts(11)));
    refused(coded_block(Layout::Table, &counts(12)), LONG_WORD);
}

#[test]
fn codes_that_are_no_use() {
    for layout in Layout::BOTH {
        refused(coded_block(layout, &[0, 0, 0, 0, 0, 0, 0, 256]), FLAT_CODE);
        refused(coded_block(layout, &[0, 0, 0, 0, 0, 0, 0, 0, 256]), INCOMPLETE);
        for counts in [&[1][..], &[3], &[1, 1], &[1, 3], &[0, 0, 0, 0, 0, 0, 0, 255, 1]] {
            refused(coded_block(layout, counts), INCOMPLETE);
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
    refused(planes(0, 6), PLANES);
    refused(planes(1, 6), PLANES);
    refused(Block { payload: vec![7, 1, 7], ..planes(2, 6) }, PLANES);
}

#[test]
fn number_of_groups() {
    accepted(dictionary_block(vec![0; 256], 30, 600));
    refused(dictionary_block(vec![0; 257], 30, 600), GROUPS);
}

#[test]
fn number_of_entries() {
    accepted(dictionary_block(vec![16; 65_536], 12, 65_536));
    let one_more = [vec![16; 65_536], vec![0]].concat();
    refused(dictionary_block(one_more, 12, 65_537), ENTRIES);
    refused(dictionary_block(vec![3; 8], 255, 7), ENTRIES);
}

#[test]
fn length_of_an_entry() {
    for len in [15, 16, 17, 31, 32, 33, 254, 255] {
        accepted(dictionary_block(vec![1; 4], len, 200));
    }
    refused(dictionary_block(vec![1; 4], 256, 200), LONG_ENTRY);
}

#[test]
fn length_of_all_entries() {
    let with_unused_entry = |len: usize| {
        let entries = vec![vec![b'a'; 200], vec![b'a'; len]];
        Dictionary { entries, index_sizes: vec![0; 2], symbols: vec![0; 2] }.block(&mut Rng::new(2))
    };
    accepted(with_unused_entry(200));
    refused(with_unused_entry(201), LONG_ENTRIES);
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
    refused(two_entry_block(5, [0, 0], 1, 6), SHARED);
}

#[test]
fn groups_are_full_and_exist() {
    accepted(two_entry_block(4, [0, 0], 0, 4));
    refused(two_entry_block(4, [0, 1], 0, 4), PART_GROUP);
    refused(two_entry_block(4, [0, 0], 2, 5), NO_GROUP);
}

/// A step of the greatest order and rotation, with the longest lead, over 100 bytes of sevens.
fn numbers() -> Numbers {
    let (lead, end, inner) = (vec![1; 3], vec![2; 3], constant_block(100));
    Numbers { width: 4, order: 2, rotation: 31, factor: 3, offset: 9, lead, end, inner }
}

#[test]
fn fields_of_a_step() {
    let rng = &mut Rng::new(1);
    accepted(numbers().block(rng));
    let mut check = |numbers: Numbers, rule: Rule| refused(numbers.block(rng), rule);
    for width in [3, 5, 16] {
        check(Numbers { width, ..numbers() }, ("the width is not 1, 2, 4 or 8", "is not 1, 2, 4"));
    }
    check(Numbers { order: 3, ..numbers() }, ("the order is above 2", "differences is above 2"));
    check(Numbers { rotation: 32, ..numbers() }, ("the rotation is too large", "the rotation is"));
    check(Numbers { lead: vec![1; 4], ..numbers() }, ("the lead is too long", "the lead is not"));
    check(Numbers { factor: 2, ..numbers() }, ("the factor is even", "numbers is even"));
    for kind in [BlockKind::Stored, BlockKind::Numbers] {
        let inner = Block { kind, ..constant_block(100) };
        check(Numbers { inner, ..numbers() }, ("the inner kind is not 2, 3 or 4", "not 2, 3 or 4"));
    }
}

#[test]
fn a_stepped_element_follows_the_seeds() {
    let block = |len| Block {
        kind: BlockKind::Numbers,
        plain: vec![0; len],
        payload: [&[8, 2, 0, 7, 2, 1][..], &[0; 15]].concat(),
    };
    refused(block(30), ("there is no stepped element", "no whole element follows"));
    refused(block(31), ("a field reaches past the end", "the payload ends too soon"));
}
