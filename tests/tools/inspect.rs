//! The `inspect` example.

use crate::support::INSPECT;

const SENTENCE: &str = "To be or not to be.";

fn inspect(content: impl AsRef<[u8]>, options: &[&str]) -> Result<String, String> {
    INSPECT.folder(&[("in", content.as_ref())]).answer(&[&["in"], options].concat())
}

#[test]
fn the_report_is_the_one_in_the_docs() {
    let report = inspect(SENTENCE, &[]).unwrap();
    assert!(report.contains("7 bytes (56 bits)"));
    assert!(include_str!("../../docs/codebook.md").contains(&report), "{report}");
}

#[test]
fn symbols_are_bytes_characters_or_words() {
    for (unit, count, label) in [
        ("bytes", "12 (5 distinct)", r"'\xc3'"),
        ("chars", "9 (4 distinct)", "'é'"),
        ("words", "5 (3 distinct)", "\"éa\""),
    ] {
        let report = inspect("éa, éa éa", &["--by", unit]).unwrap();
        assert!(report.contains(count) && report.contains(label), "{report}");
    }
    assert!(inspect("", &[]).unwrap().contains("0 (0 distinct)"));
}

#[test]
fn the_tree_comes_alone_and_has_counts_on_request() {
    let tree = inspect(SENTENCE, &["--dot"]).unwrap();
    assert!(tree.starts_with("digraph") && tree.ends_with("}\n") && !tree.contains("19"));
    assert!(inspect(SENTENCE, &["--dot", "--counts"]).unwrap().contains("n [label=\"19\"]"));
}

#[test]
fn bad_input_is_named() {
    assert!(inspect(b"a\xff", &["--by", "words"]).unwrap_err().contains("not UTF-8"));
    assert!(inspect(SENTENCE, &["--max-length", "3"]).unwrap_err().contains("they need 4"));
}

#[test]
fn marks_and_joiners_stay_in_their_word() {
    let joined = ["می\u{200c}خواهم", "co\u{ad}operate"];
    let marked = ["नमस्ते", "cafe\u{301}s", "e\u{301}", "ที่นี่", "தமிழ்", "שָׁלוֹם", "1\u{fe0f}\u{20e3}"];
    for word in joined.into_iter().chain(marked) {
        let report = inspect(format!("{word} {word}"), &["--by", "words"]).unwrap();
        assert!(report.contains("3 (2 distinct)"), "{report}");
        assert_eq!(report.contains(&format!("\"{word}\"")), marked.contains(&word), "{report}");
    }
    assert!(inspect("a\u{200b}a", &["--by", "words"]).unwrap().contains("3 (2 distinct)"));
    assert!(inspect("a'\n", &["--by", "words"]).unwrap().contains(r#""'\n""#));
}
