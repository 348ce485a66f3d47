//! Books through serde. They stand apart because linking `serde_json` upsets type inference.

use huffio::CodeBook;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Move {
    Left,
    Right,
    Jump(u8),
}

/// This text is stored data: it must load for good.
const SAVED: &str = r#"{"codes":[["Left","10"],["Right","0"],[{"Jump":3},"11"]],"repeats":false}"#;

#[test]
fn a_book_over_an_enum_loads_as_itself() {
    let lengths = [(Move::Left, 2), (Move::Right, 1), (Move::Jump(3), 2)];
    let plain = CodeBook::from_lengths(lengths).unwrap();
    assert_eq!(serde_json::to_string(&plain).unwrap(), SAVED);
    let loader = CodeBook::loader().free_lone_symbol(true).allow_repeats(true);
    let special = [&[][..], &[(Move::Left, 1)], &[(Move::Left, 64), (Move::Left, 1)]];
    for book in special.map(|lengths| loader.load(lengths.to_vec()).unwrap()).iter().chain([&plain])
    {
        let text = serde_json::to_string(book).unwrap();
        assert_eq!(&serde_json::from_str::<CodeBook<Move>>(&text).unwrap(), book);
    }
}

#[test]
fn a_damaged_book_is_refused_by_name() {
    for (right, wrong, cause) in [
        ("\"10\"", "\"1\"", "not a prefix code"),
        ("\"10\"", "\"\"", "not a prefix code"),
        ("\"10\"", "\"12\"", "invalid digit"),
        ("10", &format!("10{}", "0".repeat(63)), "invalid code length 65"),
        ("Left", "Right", "duplicate symbol"),
        ("Left", "Up", "unknown variant"),
        (",\"repeats\":false", "", "missing field"),
    ] {
        let error =
            serde_json::from_str::<CodeBook<Move>>(&SAVED.replace(right, wrong)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}, not {cause}");
    }
}
