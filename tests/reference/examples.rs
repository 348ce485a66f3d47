//! The examples in docs/format.md, which tie the reference to the document.

use crate::compare::assert_holds;
use crate::decoder::{BlockKind, checksum};
use crate::writer::frame::{Block, frame};

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

#[test]
fn the_checksum_is_crc_32_continued_from_the_position() {
    assert_eq!(checksum(0, b"123456789"), 0xCBF4_3926);
    let start = u64::from(checksum(0, b"1234"));
    assert_eq!(checksum(start, b"56789"), 0xCBF4_3926);
    assert_eq!(checksum(7 << 32 | (start ^ 7), b"56789"), 0xCBF4_3926);
}

#[test]
fn the_example_frames() {
    assert_holds(&hex("F9 68 66 01 F0"), b"");
    let stream = hex("F9 68 66 01
        11 06 06 41 F0 72 5F 68 75 66 66 69 6F
        11 01 01 E6 5A 08 77 21
        F1 07");
    assert_holds(&stream, b"huffio!");
}

#[test]
fn the_example_dictionary() {
    let payload = hex("0C 03
        00 00 01 00 01 00 01 00 01 00 01 00 01
        00 00 00 02
        00 62 12 4F
        00 03 02 01
        00 01 00 01
        00 65 2C 20 6F 20 20
        04");
    let plain = ("to be, ".repeat(5) + "to too ").into_bytes();
    let block = Block { kind: BlockKind::Dictionary, plain: plain.clone(), payload };
    assert_holds(&frame(&[block]), &plain);
}

#[test]
fn the_example_array() {
    let stream = hex("F9 68 66 01
        81 41 80 23 82 AB F7 D5
        04 00
        81 00 00 C0 7F
        02 00 FD FF FF FF
        82 01 18 00 00 00 01 00 00 00
        00 00 20 41
        02 01 00
        84 01
        02 01 01
        F1 80");
    let decimal = |tenths| format!("{tenths}e-1").parse::<f32>().unwrap().to_bits();
    let mut elements = Vec::from_iter((25..=55).map(decimal));
    elements.insert(1, 0x7FC0_0000);
    assert_holds(&stream, &Vec::from_iter(elements.into_iter().flat_map(u32::to_le_bytes)));
}

#[test]
fn the_example_of_each_layout() {
    let table = "F9 68 66 01 21 16 0F A3 06 65 54
        02 03 11 06 C0 46 89 90 5E 4E AC 9C 9D 59 38 F1 16";
    let pivot = "F9 68 66 01 21 16 10 A3 06 65 54
        03 03 11 46 40 46 91 92 F0 52 91 0A 22 11 24 24 F1 16";
    for listing in [table, pivot] {
        assert_holds(&hex(listing), b"abracadabraabracadabra");
    }
}
