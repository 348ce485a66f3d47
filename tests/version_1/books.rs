//! A saved code book of each kind, and a message.

use std::fmt::Debug;

use huffio::{CodeBook, LoadSymbol};

#[track_caller]
fn check<S: LoadSymbol + Ord + Debug>(saved: &[u8], expected: &[(S, &str)]) {
    let book = CodeBook::<S>::from_bytes(saved).unwrap();
    assert_eq!(book.len(), expected.len());
    for (symbol, word) in expected {
        assert_eq!(book.code(symbol).unwrap().to_string(), *word, "{symbol:?}");
    }
}

#[test]
fn every_kind_of_book_loads_with_its_code_words() {
    check::<u8>(include_bytes!("books/empty.book"), &[]);
    check(include_bytes!("books/bytes.book"), &[(b'a', "0"), (b'b', "10"), (b'n', "11")]);
    check(
        include_bytes!("books/unsigned.book"),
        &[(0, "10"), (1, "110"), (70_000, "0"), (u64::MAX, "111")],
    );
    check(
        include_bytes!("books/signed.book"),
        &[(i32::MIN, "110"), (-1, "10"), (0, "0"), (5, "111")],
    );
    check(include_bytes!("books/chars.book"), &[('\n', "10"), ('é', "11"), ('木', "0")]);
    check(
        include_bytes!("books/strings.book"),
        &[(String::new(), "10"), ("naïve".into(), "0"), ("tree".into(), "11")],
    );
    check(include_bytes!("books/byte-strings.book"), &[(vec![0_u8], "0"), (vec![0, 255], "1")]);
    check(
        include_bytes!("books/explicit.book"),
        &[('a', "11"), ('b', "0"), ('c', "10011001100110011")],
    );
}

#[test]
fn a_message_decodes_under_its_saved_book() {
    let book = CodeBook::<u8>::from_bytes(include_bytes!("books/bytes.book")).unwrap();
    assert_eq!(book.decode_message(&[0b1001_1011, 0b0100_0000]).unwrap(), b"banana");
}
