//! The saved form of a book.

use std::fmt::Debug;

use huffio::{CodeBook, Error, LoadSymbol};

use crate::support::*;

fn sealed(body: &[u8]) -> Vec<u8> {
    [body, &crc32fast::hash(body).to_le_bytes()].concat()
}

fn cause<S: LoadSymbol + Debug>(bytes: &[u8]) -> &'static str {
    match CodeBook::<S>::from_bytes(bytes) {
        Err(Error::InvalidBook { cause, .. }) => cause,
        other => panic!("{bytes:x?} gave {other:?}"),
    }
}

/// Saves canonical and other codes over `symbols`, and then damages what was saved.
fn check<S: LoadSymbol + Clone + Debug>(symbols: &[S]) {
    let mut random = Random(10);
    for count in (0..=symbols.len()).rev().step_by(1 + symbols.len() / 8) {
        let symbols = || symbols[..count].iter().cloned();
        let canonical = CodeBook::from_frequencies(symbols().zip(fibonacci(90))).unwrap();
        let explicit = CodeBook::from_codes(symbols().zip(random.prefix_code(90))).unwrap();
        let twice = symbols().chain(symbols()).map(|symbol| (symbol, 8));
        let repeated = CodeBook::loader().allow_repeats(true).load(twice).unwrap();
        for book in [canonical, explicit, repeated] {
            let bytes = book.to_bytes();
            assert_eq!(CodeBook::from_bytes(&bytes).unwrap(), book);
            cause::<S>(&[&bytes[..], &[0]].concat());
            for at in 0..bytes.len() {
                cause::<S>(&bytes[..at]);
                let mut damaged = bytes.clone();
                damaged[at] ^= 1 << random.below(8);
                cause::<S>(&damaged);

                // Behind a right checksum, damage is refused or gives a book that works.
                damaged[at] = random.word() as u8;
                match CodeBook::<S>::from_bytes(&sealed(&damaged[..bytes.len() - 4])) {
                    Ok(other) => {
                        let all: Vec<S> = other.iter().map(|(symbol, _)| symbol.clone()).collect();
                        assert_eq!(
                            other.decode_message(&other.encode_message(&all).unwrap()).unwrap(),
                            all
                        );
                    }
                    Err(error) => assert!(matches!(error, Error::InvalidBook { .. })),
                }
            }
        }
    }
}

#[test]
fn every_kind_of_symbol_loads_again_and_damage_is_an_error() {
    check(&(0..80).map(|n| 255 - n - n / 7).collect::<Vec<u8>>());
    check(&[0, u16::MAX, 7, 8]);
    check(&[u128::MAX, 0, 1 << 64, u128::MAX - 1]);
    check(&[usize::MAX, 0]);
    check(&[-1_i8, 0, 1, i8::MIN, i8::MAX]);
    check(&[i128::MAX, i128::MIN, -2, 5]);
    check(&['\0', char::MAX, '\u{d7ff}', '\u{e000}', '紅']);
    check(&["", "a", "ab", "紅樓夢", &"long".repeat(40)].map(String::from));
    check(&[vec![0xff], vec![], vec![0, 0]]);
}

/// These bytes are stored data: they must load for good.
#[test]
fn the_form_is_as_documented() {
    fn pinned<S: LoadSymbol + Debug>(book: Result<CodeBook<S>, Error>, body: &[u8]) {
        let book = book.unwrap();
        assert_eq!(book.to_bytes(), sealed(body));
        assert_eq!(CodeBook::from_bytes(&sealed(body)).unwrap(), book);
    }
    let banana = CodeBook::from_samples("banana".bytes());
    let hex: Vec<_> =
        banana.as_ref().unwrap().to_bytes().iter().map(|b| format!("{b:02x}")).collect();
    assert!(include_str!("../../docs/codebook.md").contains(&hex.join(" ")), "{hex:?}");
    pinned(banana, &[0xb1, 0x08, 3, 0x61, 1, 0x0b, 0, 0b0110_0000]);
    pinned(
        CodeBook::from_lengths([(-2_i32, 1), (200, 3)]),
        &[0xb1, 0x11, 2, 3, 0, 0xc9, 1, 0, 0x20],
    );
    pinned(CodeBook::from_codes([('é', code("10"))]), &[0xb1, 0x4a, 1, 0xe9, 1, 0, 0b1100_0000]);
    pinned(CodeBook::from_samples(["hi".to_owned()]), &[0xb1, 0x0b, 1, 2, b'h', b'i', 0]);
    pinned(CodeBook::from_samples([vec![0xff_u8]]), &[0xb1, 0x0c, 1, 1, 0xff, 0]);
    pinned(CodeBook::<u8>::from_samples([]), &[0xb1, 0x08, 0]);
    pinned(CodeBook::loader().free_lone_symbol(true).load([(7_u8, 1)]), &[0xb1, 0x00, 1, 7, 0]);
    pinned(
        CodeBook::loader().allow_repeats(true).load([(5_u8, 1), (5, 2), (8, 2)]),
        &[0xb1, 0xc8, 3, 5, 0, 0, 0, 3, 0, 0b0011_0111],
    );
}

#[test]
fn a_book_of_all_bytes_takes_half_a_byte_a_symbol() {
    let book =
        CodeBook::builder().max_length(16).cover(0..=255).build_from_samples(SENTENCE.bytes());
    assert_eq!(book.unwrap().to_bytes().len(), 128 + 11);
}

#[test]
fn symbols_load_as_any_type_of_their_kind_that_holds_them() {
    let bytes = CodeBook::from_samples([1_u16, 300]).unwrap().to_bytes();
    assert_eq!(CodeBook::<u64>::from_bytes(&bytes).unwrap().code(&300), Some(code("1")));
    assert!(cause::<u8>(&bytes).contains("not a value of the type"));
    assert!(cause::<i16>(&bytes).contains("another type"));
    assert!(cause::<String>(&bytes).contains("another type"));
}

#[test]
fn a_hostile_book_is_refused_by_name() {
    let long_number = [&[0xb1, 0x08, 1][..], &[0xff; 19], &[0, 0]].concat();
    for (body, expected) in [
        (&[0xb2, 0x08, 0][..], "unknown version"),
        (b"\x80\x04pickle", "not a saved code book"),
        (&[0xb1], "cut short"),
        (&[0xb1, 0x88, 0], "flags"),
        (&[0xb1, 0x38, 0], "flags"),
        (&[0xb1, 0x40, 1, 7, 0], "flags"),
        (&[0xb1, 0x00, 2, 7, 1], "lone symbol"),
        (
            &[0xb1, 0x08, 0xff, 0xff, 0xff, 0x07, 0, 0xfe, 0xff, 0xff, 0x07],
            "more symbols than it can",
        ),
        (&[0xb1, 0x08, 2, 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0x07, 0], "more symbols than it states"),
        (&long_number, "128 bits"),
        (&[0xb1, 0x08, 3, 0, 2, 0], "not a prefix code"),
        (&[0xb1, 0x48, 2, 0, 1, 0], "not a prefix code"),
        (&[0xb1, 0x08, 1, 0, 0], "cut short"),
        (&[0xb1, 0x08, 1, 0, 0, 1], "more after"),
        (&[0xb1, 0x08, 1, 0, 0, 0, 0], "more after"),
    ] {
        let cause = cause::<u32>(&sealed(body));
        assert!(cause.contains(expected), "{body:x?}: {cause}");
    }
    assert!(cause::<char>(&sealed(&[0xb1, 0x0a, 1, 0x80, 0xb0, 3, 0, 0])).contains("not a value"));
    assert!(cause::<String>(&sealed(&[0xb1, 0x0b, 1, 1, 0xff, 0])).contains("not a value"));
    assert!(cause::<String>(&sealed(&[0xb1, 0x0b, 2, 0, 0, 0])).contains("ascending"));
    assert!(
        cause::<String>(&sealed(&[0xb1, 0x0b, 1, 0xff, 0xff, 0xff, 0xff, 0x7f])).contains("cut")
    );
}
