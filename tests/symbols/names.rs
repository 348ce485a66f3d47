//! `Symbols` and `Layout` as text, and options as values.

use huffio::{EncodeOptions, Error, Layout, Symbols};

use crate::support::*;

#[test]
fn every_value_comes_back_from_its_name() {
    for symbols in EVERY_VALUE {
        assert_eq!(symbols.to_string().parse::<Symbols>().unwrap(), symbols);
    }
    let names = "bytes planes:3 tuples:255 numbers:4 chars words runs auto";
    for name in names.split(' ') {
        assert_eq!(name.parse::<Symbols>().unwrap().to_string(), name);
    }
    for element in "u8 i8 u16 i16 u32 i32 u64 i64 f16 bf16 f32 f64".split(' ') {
        for name in [format!("array:{element}"), format!("array:{element}be")] {
            assert_eq!(name.parse::<Symbols>().unwrap().to_string(), name);
        }
    }
    for (layout, name) in
        [(Layout::Auto, "auto"), (Layout::Table, "table"), (Layout::Pivot, "pivot")]
    {
        assert_eq!((layout.to_string(), name.parse::<Layout>().unwrap()), (name.into(), layout));
    }
    assert_eq!(format!("{:>10}|{:6}|", Symbols::Numbers(8), Layout::Auto), " numbers:8|auto  |");
}

#[test]
fn other_text_gets_the_list_of_what_is_accepted() {
    let texts =
        ["", "bits", "Words", "planes", "planes:", "planes:0", "tuples:256", "numbers:3", "runs:2"];
    for text in texts.into_iter().chain(["array", "array:4", "array:f8", "array:be", "array:F32"]) {
        let error = text.parse::<Symbols>().unwrap_err();
        assert!(matches!(error, Error::InvalidName { .. }), "{text}");
        let list = "expected bytes, planes:N, tuples:N, numbers:N, chars, words, runs or auto";
        assert!(error.to_string().starts_with(list), "{text}: {error}");
    }
    assert_eq!("tree".parse::<Layout>().unwrap_err().to_string(), "expected auto, table or pivot");
}

#[test]
fn options_compare_and_print_by_their_symbols() {
    assert_eq!(options(Symbols::Words).symbols(Symbols::Bytes), EncodeOptions::default());
    assert_eq!(options(Symbols::Words), options(Symbols::Words));
    assert_ne!(options(Symbols::Planes(2)), options(Symbols::Planes(4)));
    assert!(format!("{:?}", options(Symbols::Numbers(2))).contains("symbols: Numbers(2),"));
}
