//! The coder of the `hpack` example. It is compiled in, so its tests run under an emulator too.

use huffio::{Code, CodeBook};

use crate::support::*;

#[path = "../../examples/hpack/huffman.rs"]
mod example;

fn assert_codes_as(plain: &[u8], coded: &[u8]) {
    let (mut encoded, mut decoded) = (vec![7], vec![7]);
    example::encode(plain, &mut encoded).unwrap();
    example::decode(coded, &mut decoded).unwrap();
    assert_eq!([encoded, decoded], [coded, plain].map(|bytes| [&[7], bytes].concat()));
}

fn unhex(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

#[test]
fn strings_of_any_bytes_and_length_come_back() {
    let all: Vec<u8> = (0..=255).collect();
    for plain in (0..=256).map(|len| &all[..len]).chain([&[b'\n'; 99][..], &[b'0'; 99]]) {
        let mut coded = Vec::new();
        example::encode(plain, &mut coded).unwrap();
        assert_codes_as(plain, &coded);
    }
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn the_code_and_the_published_strings_match() {
    let entry = |row: &Vec<String>| {
        let code = Code::new(u64::from_str_radix(&row[1], 16).unwrap(), row[2].parse().unwrap());
        (row[0].parse::<u16>().unwrap(), code.unwrap())
    };
    let published = CodeBook::from_codes(rows("vectors/hpack-code.tsv").iter().map(entry)).unwrap();
    assert!(published.is_complete());
    assert!(example::BOOK.iter().map(|(_, c)| c).eq(published.iter().take(256).map(|(_, c)| c)));

    for row in rows("vectors/hpack-rfc-strings.tsv") {
        assert_codes_as(row[0].as_bytes(), &unhex(&row[1]));
    }
    for row in rows("vectors/hpack-nghttp2.tsv") {
        assert_codes_as(&unhex(&row[0]), &unhex(&row[1]));
    }
}
