//! The `hpack` example. The examples are compiled in, so their tests run under an emulator too.

use clap::Parser;
use huffio::{Code, CodeBook};

use crate::support::*;

#[expect(dead_code, reason = "its `main` is not called")]
#[path = "../../examples/hpack.rs"]
mod example;

fn hpack(args: &[&str]) -> Result<String, String> {
    let args = example::Args::try_parse_from([&["hpack"], args].concat()).unwrap();
    example::run(&args).map(|line| String::from_utf8(line).unwrap()).map_err(|e| format!("{e:#}"))
}

#[test]
fn strings_go_both_ways() {
    assert_eq!(hpack(&["encode", "www.example.com"]).unwrap(), "f1e3c2e5f23a6ba0ab90f4ff");
    assert_eq!(hpack(&["decode", "A8EB 1064", "9cbf"]).unwrap(), "no-cache");
    assert_eq!([hpack(&["encode", ""]).unwrap(), hpack(&["decode", ""]).unwrap()], ["", ""]);
    let all: Vec<u8> = (0..=255).collect();
    for len in 0..=256 {
        assert_eq!(example::decode(&example::encode(&all[..len]).unwrap()).unwrap(), all[..len]);
    }
}

#[test]
fn bad_padding_and_bad_digits_are_named() {
    for (hex, cause) in [
        ("ff", "the padding has 8 bits"),
        ("1fff", "the padding has 11 bits"),
        ("1e", "not all ones"),
        ("18", "not all ones"),
        ("ffffffff", "end-of-string symbol is at bit 0"),
        ("1fffffffe3", "end-of-string symbol is at bit 5"),
        ("1", "odd"),
        ("1g", "'g' is not a hexadecimal digit"),
    ] {
        let message = hpack(&["decode", hex]).unwrap_err();
        assert!(message.contains(cause), "{hex}: {message}");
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
        assert_eq!(hpack(&["encode", &row[0]]).unwrap(), row[1]);
        assert_eq!(hpack(&["decode", &row[1]]).unwrap(), row[0]);
    }
    for row in rows("vectors/hpack-nghttp2.tsv") {
        let [plain, coded] = [0, 1].map(|column| example::parse_hex(&row[column]).unwrap());
        assert_eq!(example::encode(&plain).unwrap(), coded);
        assert_eq!(example::decode(&coded).unwrap(), plain);
    }
}
