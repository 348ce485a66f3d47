//! Payloads written by hand from the format's description: what is accepted, and each refusal.

use huffio::{Error, Symbols, decompress};

use crate::data::Rng;
use crate::kinds;
use crate::support::*;

/// A frame of one block, whose checksum is that of `plain`.
fn frame(kind: u8, payload: &[u8], plain: &[u8]) -> Vec<u8> {
    let width = plain.len().ilog2() as usize / 8 + 1;
    let field = |value: usize| value.to_le_bytes()[..width].to_vec();
    let mut crc = flate2::Crc::new();
    crc.update(plain);
    let (tag, end, crc) =
        ([kind << 4 | width as u8], [0xF0 | width as u8], crc.sum().to_le_bytes());
    let (plain_len, payload_len) = (field(plain.len()), field(payload.len()));
    [&b"\xF9hf\x01"[..], &tag, &plain_len, &payload_len, &crc, payload, &end, &plain_len].concat()
}

fn varint(value: usize) -> Vec<u8> {
    match value {
        ..0x80 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], varint(value >> 7)].concat(),
    }
}

/// A segment list of one segment: constant if the list is long and allows it, or else stored.
fn list(bytes: &[u8]) -> Vec<u8> {
    match bytes {
        [] => Vec::new(),
        [first, ..] if bytes.len() > 20 && bytes.iter().all(|byte| byte == first) => {
            vec![1, *first]
        }
        _ => [&[0], bytes].concat(),
    }
}

#[track_caller]
fn assert_refused(kind: u8, payload: &[u8], plain: &[u8], words: &str) {
    match decompress(&frame(kind, payload, plain)) {
        Err(Error::Damaged { cause, .. }) => assert!(cause.contains(words), "{cause}"),
        other => panic!("{other:?}"),
    }
}

#[derive(Clone)]
struct Dictionary {
    numbers: Vec<u8>,
    /// Each entry's shared length, step, tail length and index size.
    entries: Vec<[u8; 4]>,
    tails: Vec<u8>,
    indices: Vec<u8>,
}

impl Dictionary {
    /// The format's example, with `repeats` times `to be, `, and its plain bytes.
    fn example(repeats: usize) -> (Self, Vec<u8>) {
        let mut indices = vec![0; repeats / 8];
        indices.push(0x80 >> (repeats % 8));
        let dictionary = Self {
            numbers: [0, 1].repeat(repeats + 1),
            entries: vec![[0, b'b', 3, 1], [0, b't' - b'b', 2, 0], [2, b'o' - b' ', 1, 1]],
            tails: b"e, o  ".to_vec(),
            indices,
        };
        (dictionary, [b"to be, ".repeat(repeats), b"to too ".to_vec()].concat())
    }

    fn payload(&self) -> Vec<u8> {
        let mut payload = [self.numbers.len(), self.entries.len()].map(varint).concat();
        payload.extend(list(&self.numbers));
        for field in 0..4 {
            payload
                .extend(list(&self.entries.iter().map(|entry| entry[field]).collect::<Vec<_>>()));
        }
        [payload, list(&self.tails), self.indices.clone()].concat()
    }
}

#[test]
fn the_documented_dictionary_decodes() {
    let (dictionary, plain) = Dictionary::example(5);
    let documented = b"\x0C\x03\0\0\x01\0\x01\0\x01\0\x01\0\x01\0\x01\0\0\0\x02\0\x62\x12\x4F\
        \0\x03\x02\x01\0\x01\0\x01\0\x65\x2C\x20\x6F\x20\x20\x04";
    assert_eq!(dictionary.payload(), documented);
    assert_eq!(decompress(&frame(DICTIONARY, documented, &plain)).unwrap(), plain);
}

#[test]
fn each_rule_of_a_dictionary_is_enforced() {
    type Edit = fn(&mut Dictionary);
    let edits: [(Edit, &str); 17] = [
        (|d| d.numbers.clear(), "number of symbols"),
        (|d| d.numbers = vec![0; 2108], "number of symbols"),
        (|d| d.entries.clear(), "number of entries"),
        (|d| d.numbers.truncate(2), "number of entries"),
        (|d| d.entries[1][3] = 17, "above 16"),
        (|d| d.entries[1][3] = 1, "whole groups"),
        (|d| d.entries = vec![[0, 1, 0, 0]; 257], "256 groups"),
        (|d| d.entries[0][0] = 1, "shares more"),
        (|d| d.entries[2][0] = 4, "shares more"),
        (|d| (d.entries[2][2], d.tails) = (253, vec![0; 258]), "longer than 255"),
        (|d| d.entries = vec![[0, 1, 210, 0]; 10], "entries add up"),
        (|d| d.numbers[0] = 2, "group is not"),
        (|d| d.numbers[600] = 255, "group is not"),
        (|d| d.numbers.push(0), "symbols do not add up"),
        (|d| d.numbers.truncate(601), "symbols do not add up"),
        (|d| d.indices[37] |= 1, "padding"),
        (|d| d.indices.push(0), "left over"),
    ];
    let (sound, plain) = Dictionary::example(300);
    let payload = sound.payload();
    assert_eq!(decompress(&frame(DICTIONARY, &payload, &plain)).unwrap(), plain);
    for (edit, words) in edits {
        let mut damaged = sound.clone();
        edit(&mut damaged);
        assert_refused(DICTIONARY, &damaged.payload(), &plain, words);
    }
    for len in 1..payload.len() {
        let result = decompress(&frame(DICTIONARY, &payload[..len], &plain));
        assert!(matches!(result, Err(Error::Damaged { .. })), "cut at {len}");
    }
}

#[test]
fn a_dictionary_holds_65536_entries_which_may_be_equal_and_out_of_order() {
    // Entry `i` is three times the byte `i + 1`, modulo 256, and symbol `i` is entry `65535 - i`.
    let entries = (0..=u16::MAX).map(|entry| [(entry as u8).wrapping_add(1); 3]);
    let mut dictionary = Dictionary {
        numbers: vec![0; 1 << 16],
        entries: vec![[0, 1, 2, 16]; 1 << 16],
        tails: entries.clone().flat_map(|[_, tail @ ..]| tail).collect(),
        indices: (0..=u16::MAX).rev().flat_map(u16::to_be_bytes).collect(),
    };
    // Symbols repeat, so that the payload is shorter than the plain bytes.
    dictionary.numbers = dictionary.numbers.repeat(3);
    dictionary.indices = dictionary.indices.repeat(3);
    let plain = entries.rev().flatten().collect::<Vec<_>>().repeat(3);
    assert!(decompress(&frame(DICTIONARY, &dictionary.payload(), &plain)).unwrap() == plain);

    dictionary.entries.push([0, 1, 2, 16]);
    assert_refused(DICTIONARY, &dictionary.payload(), &plain, "number of entries");
}

#[test]
fn each_rule_of_planes_is_enforced() {
    let plain = &b"abc".repeat(31)[..91];
    let planes = [&[b'a'; 31][..], &[b'b'; 30], &[b'c'; 30]].map(list).concat();
    let payload = |width: u8| [&[width], &planes[..]].concat();
    assert_eq!(decompress(&frame(PLANES, &payload(3), plain)).unwrap(), plain);
    for width in [0, 1, 92] {
        assert_refused(PLANES, &payload(width), plain, "number of planes");
    }
    assert_refused(PLANES, &payload(2), plain, "left over");
    assert_refused(PLANES, &payload(4), plain, "ends too soon");
}

#[test]
fn a_damaged_frame_is_an_error_or_harmless() {
    let mut rng = Rng(1);
    for (plain, symbols, kind) in [
        (kinds::log(6000), Symbols::Words, DICTIONARY),
        (kinds::runs(20_000), Symbols::Runs, DICTIONARY),
        (kinds::records(2000), Symbols::Planes(13), PLANES),
    ] {
        let sound = checked_frame(&plain, options(symbols));
        assert_eq!(first_kind(&sound), kind);
        for at in 0..sound.len() {
            for change in [1 << rng.below(8), rng.next() as u8] {
                let mut damaged = sound.clone();
                damaged[at] ^= change;
                assert!(decompress(&damaged).ok().is_none_or(|restored| restored == plain));
            }
        }
    }
}
