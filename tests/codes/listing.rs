//! The table and the tree.

use std::process::Command;

use huffio::CodeBook;

use crate::support::*;

const AWKWARD: [&str; 8] = [
    "\"",
    "\\",
    "\\N\\l",
    "a\nb\0\x1b",
    "&amp;<b>",
    "\"]; x -> y [label=\"",
    "{|}\u{ffff}",
    "紅 é",
];

#[test]
fn the_table_lists_the_shortest_code_first() {
    let book = CodeBook::from_lengths([('\n', 3), ('z', 1)]).unwrap();
    assert_eq!(book.to_string(), "symbol  length  code\n'z'          1  0\n'\\n'         3  100\n");
}

#[test]
fn the_tree_has_counts_only_on_request() {
    let book = CodeBook::from_codes([('a', code("1")), ('b', code("01"))]).unwrap();
    let listing = book.listing_with(char::to_string);
    assert!(listing.dot().to_string().contains("n01 [shape=box, label=\"b\"];"));
    let counted = listing.with_counts([('a', 5), ('b', 2)]).unwrap().dot().to_string();
    let body: Vec<_> = counted.lines().skip(3).map(str::trim).collect();
    assert_eq!(
        body,
        [
            r#"n [label="7"];"#,
            r#"n -> n0 [label=" 0"];"#,
            r#"n0 [label="2"];"#,
            r#"n0 -> n01 [label=" 1"];"#,
            r#"n01 [shape=box, label="b\n2"];"#,
            r#"n -> n1 [label=" 1"];"#,
            r#"n1 [shape=box, label="a\n5"];"#,
            "}",
        ]
    );
}

#[test]
fn a_label_stays_on_its_line_and_inside_its_quotes() {
    let book = CodeBook::from_samples(AWKWARD).unwrap();
    let listing = book.listing_with(|&symbol| symbol.into());
    assert_eq!(listing.table().to_string().lines().count(), 1 + AWKWARD.len());
    let dot = listing.dot().to_string();
    for quoted in [r#""\"""#, r#""\\N\\l""#, r#""a\\nb\\0\\u{1b}""#, r#""&amp;amp;<b>""#] {
        assert!(dot.contains(&format!("label={quoted}];")), "{quoted} in {dot}");
    }
}

/// The texts that Graphviz draws for a graph.
fn drawn(dot: impl ToString) -> Vec<String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, dot.to_string()).unwrap();
    let output = Command::new("dot").arg("-Tsvg").arg(file.path()).output().expect("dot runs");
    assert_eq!((output.status.success(), &*String::from_utf8_lossy(&output.stderr)), (true, ""));
    let entities = [("&quot;", "\""), ("&lt;", "<"), ("&gt;", ">"), ("&#45;", "-"), ("&amp;", "&")];
    let svg = String::from_utf8(output.stdout).unwrap();
    let texts =
        svg.lines().filter_map(|line| Some(line.strip_suffix("</text>")?.split_once('>')?.1));
    texts
        .map(|text| entities.iter().fold(text.into(), |t: String, (e, c)| t.replace(e, c)))
        .collect()
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_any_symbol_as_plain_text() {
    let long = "\\".repeat(20_000);
    let book = CodeBook::from_samples(AWKWARD.into_iter().chain([&long[..]])).unwrap();
    let texts = drawn(book.listing_with(|&symbol| symbol.into()).dot());
    for symbol in AWKWARD {
        let escapes =
            [("\n", r"\n"), ("\0", r"\0"), ("\x1b", r"\u{1b}"), ("\u{ffff}", r"\u{ffff}")];
        let shown = escapes.iter().fold(symbol.to_owned(), |text, (c, e)| text.replace(c, e));
        assert!(texts.contains(&shown), "{shown}");
    }
    assert!(texts.concat().contains(&long));

    assert_eq!(drawn(CodeBook::<u8>::from_samples([]).unwrap().listing().dot()), [""; 0]);
    let deepest = CodeBook::from_lengths([(7, 64)]).unwrap();
    assert_eq!(drawn(deepest.listing().dot()).len(), 64 + 1);
}
