//! The `hpack` example's command line.

use crate::support::HPACK;

fn hpack(args: &[&str]) -> Result<String, String> {
    HPACK.folder(&[]).answer(args)
}

#[test]
fn strings_go_both_ways() {
    assert_eq!(hpack(&["encode", "www.example.com"]).unwrap(), "f1e3c2e5f23a6ba0ab90f4ff\n");
    assert_eq!(hpack(&["decode", "A8EB 1064", "9cbf"]).unwrap(), "no-cache\n");
    assert_eq!([hpack(&["encode", ""]).unwrap(), hpack(&["decode", ""]).unwrap()], ["\n", "\n"]);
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
