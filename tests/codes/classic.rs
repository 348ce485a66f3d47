//! The `classic` example.

use std::fs::{self, File};

use clap::Parser;
use huffio::BitOrder::MsbFirst;
use tempfile::TempDir;

use crate::support::*;

#[expect(dead_code, reason = "its `main` is not called")]
#[path = "../../examples/classic/main.rs"]
mod example;

/// A folder with the files `in`, `out` and `codes`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    /// Runs a command line, in which `@name` is a file of the folder. Returns the warning.
    fn run(&self, line: &str) -> Result<Option<String>, String> {
        let words = ["classic"].into_iter().chain(line.split(' ')).map(|word| {
            word.strip_prefix('@').map_or(word.into(), |name| self.0.path().join(name))
        });
        let args = example::Args::try_parse_from(words).map_err(|error| error.to_string())?;
        example::run(&args).map_err(|error| format!("{error:#}"))
    }

    fn start(&self, command: &str, input: &[u8]) -> Result<Option<String>, String> {
        self.write("in", input);
        self.write("out", "old");
        let codes = if command.contains("table") { " --codes @codes" } else { "" };
        self.run(&format!("{command} @in @out{codes}"))
    }

    /// The output of a command that must succeed with no warning.
    fn convert(&self, command: &str, input: &[u8]) -> Vec<u8> {
        assert_eq!(self.start(command, input), Ok(None), "{command}");
        self.read("out")
    }

    fn round_trip(&self, format: &str, input: &[u8]) -> Vec<u8> {
        let coded = self.convert(&format!("encode {format}"), input);
        assert!(self.convert(&format!("decode {format}"), &coded) == input, "{format} {input:?}");
        coded
    }

    /// Asserts that a command fails for this cause, and leaves the folder as it was.
    fn refuses(&self, command: &str, input: &[u8], cause: &str) {
        let message = self.start(command, input).unwrap_err();
        assert!(message.contains(cause), "{command} {input:x?}: {message}");
        assert_eq!(self.read("out"), b"old");
        for entry in fs::read_dir(&self.0).unwrap() {
            assert!(["in", "out", "codes"].map(Into::into).contains(&entry.unwrap().file_name()));
        }
    }
}

/// A file of the `tree` format, with a width of 1.
fn tree_file(count: u8, bits: &str) -> Vec<u8> {
    let bits = bits.replace(' ', "").replace('a', "01100001").replace('b', "01100010");
    [vec![1, 0, 0, 0, count], pack(&bits, MsbFirst)].concat()
}

#[test]
fn canonical_files_are_as_specified() {
    let folder = Folder::new();
    assert_eq!(folder.round_trip("canonical", b""), [0, 0]);
    assert_eq!(folder.round_trip("canonical", b"a"), [7, 1, 1, 0x61, 0]);
    assert_eq!(folder.round_trip("canonical", b"bccca"), *b"\x01\x03\x01\x02\x02cab\xc4");
    assert_eq!(folder.convert("decode canonical", b"\x01\x03\x02\x01\x02bca\xc4"), b"bccca");
    let all: Vec<u8> = (0..=255).collect();
    assert_eq!(folder.round_trip("canonical", &all), [&[0, 0][..], &[8; 256], &all, &all].concat());
}

#[test]
fn tree_files_are_as_specified() {
    let folder = Folder::new();
    assert_eq!(folder.round_trip("tree --width 3", b""), [3, 0, 0, 0, 0]);
    assert_eq!(folder.round_trip("tree", b"abbab"), tree_file(2, "0 1a 1b 01101"));
    // An unused leaf serves a lone symbol, and a reader need not find it counted.
    assert_eq!(folder.round_trip("tree", b"aaaaa"), tree_file(2, "0 1 00000000 1a 11111"));
    assert_eq!(folder.convert("decode tree", &tree_file(1, "0 1b 1a 11111")), b"aaaaa");
}

#[test]
fn padding_that_may_have_decoded_draws_a_warning() {
    let folder = Folder::new();
    let warning = folder.start("decode tree", &tree_file(2, "0 1a 1b 01")).unwrap().unwrap();
    assert!(warning.contains("could be padding"));
    assert_eq!(folder.read("out"), b"abaaa");
}

#[test]
fn table_files_are_as_specified() {
    let folder = Folder::new();
    assert_eq!((folder.round_trip("table", b""), folder.read("codes")), (vec![0x0a], vec![]));
    assert_eq!(folder.round_trip("table", b"aaaaaaaa"), [8, 0, 0]);
    folder.round_trip("table", "\t\n\r \\\u{a0}紅\u{feff}".as_bytes());
    let lines = [
        r"\t 000",
        r"\n 001",
        r"\r 010",
        r"\s 011",
        r"\ 100",
        r"\u{a0} 101",
        "紅 110",
        r"\u{feff} 111",
    ];
    assert_eq!(folder.read("codes"), (lines.join("\n") + "\n").as_bytes());
}

#[test]
fn a_code_file_may_have_been_through_an_editor() {
    let folder = Folder::new();
    let plain = "é 1\n\\s 011\n\t 010\n\\n 00\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{plain}").encode_utf16().flat_map(unit).collect()
    };
    let files: [Vec<u8>; 6] = [
        plain.into(),
        format!("\u{feff}\r\n{}", plain.replace('\n', " \r\n\r\n")).into(),
        plain.replace('\n', "\r").into(),
        " é\t1\n  011\n\\t   010\n\\u{A} 00".into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for file in files {
        folder.write("codes", file);
        assert_eq!(folder.convert("decode table", &[7, 0b1011_0100, 0]), "é \t\n".as_bytes());
    }
}

#[test]
fn short_inputs_of_every_tail_length_come_back_with_no_warning() {
    let (folder, mut random) = (Folder::new(), Random(12));
    for len in 1..=16 {
        for alphabet in [1, 2, 3, 9] {
            let input: Vec<u8> = (0..2 * len).map(|_| random.below(alphabet) as u8).collect();
            for format in ["canonical", "table", "tree"] {
                folder.round_trip(format, &input[..len]);
            }
            folder.round_trip("tree --width 2", &input);
        }
    }
}

#[test]
fn symbols_may_straddle_the_pieces_of_a_long_file() {
    let folder = Folder::new();
    let characters =
        Random(13).skewed(255 * 400).into_iter().map(|n| char::from_u32(0x4e00 + u32::from(n)));
    let text: String = characters.map(Option::unwrap).collect();
    for format in ["canonical", "table", "tree", "tree --width 3", "tree --width 255"] {
        folder.round_trip(format, text.as_bytes());
    }
}

#[test]
fn bad_input_is_named_and_harms_nothing() {
    let folder = Folder::new();
    folder.write("codes", "a 0\nb 10\n");
    for (command, input, cause) in [
        ("encode table", &b"ab\xff"[..], "not UTF-8 text: byte 2"),
        ("encode table", b"a\xe7\xb4", "ends inside the character at byte 1"),
        ("encode tree --width 2", b"abc", "not a multiple of the width"),
        ("encode tree --width 0", b"", "--width"),
        ("encode canonical --width 2", b"", "--width is for the tree format"),
        ("decode canonical", b"", "ends inside the header"),
        ("decode canonical", b"\x00\x00\x01", "ends inside the header"),
        ("decode canonical", b"\x08\x01\x01a\0", "8 padding bits"),
        ("decode canonical", b"\x07\x01\x01a", "no payload"),
        ("decode canonical", b"\x07\x01\x00a\0", "length is 0"),
        ("decode canonical", b"\x07\x01\x41a\0", "invalid code length 65"),
        ("decode canonical", b"\x07\x03\x01\x01\x01abc\0", "over-subscribed"),
        ("decode canonical", b"\x07\x02\x01\x01aa\0", "duplicate symbol"),
        ("decode canonical", b"\x07\x01\x01a\x80", "unassigned bit pattern"),
        ("decode canonical", b"\x07\x01\x01a\x01", "padding is not zeros"),
        ("decode canonical", b"\x07\x01\x02a\0", "truncated"),
        ("decode tree", b"\x01\0\0", "truncated"),
        ("decode tree", b"\0\0\0\0\0", "width is 0"),
        ("decode tree --width 2", b"\x01\0\0\0\0", "width is 1, not 2"),
        ("decode tree", b"\x01\0\0\0\0a", "more follows"),
        ("decode tree", b"\x01\xff\xff\xff\xff\0", "too many"),
        ("decode tree", &tree_file(2, &"0".repeat(99)), "64 levels"),
        ("decode tree", &tree_file(2, "0 1a"), "damaged tree"),
        ("decode tree", &tree_file(1, "1a 0"), "single leaf"),
        ("decode tree", &tree_file(3, "0 1a 1b 01101"), "the tree has 2"),
        ("decode tree", &tree_file(3, "0 1a 0 1b 1a 001"), "truncated"),
        ("decode table", b"", "empty"),
        ("decode table", b"\0\0", "0 padding bits"),
        ("decode table", b"\x0a\0", "10 padding bits"),
        ("decode table", b"\x01\xc0", "unassigned bit pattern"),
    ] {
        folder.refuses(command, input, cause);
    }
    assert_eq!(folder.read("codes"), b"a 0\nb 10\n");

    for (codes, cause) in [
        (&b"a 01\n\nb 0\n"[..], "line 3 (b 0) is a prefix of that on line 1 (a 01)"),
        (b"a 0\na 1\n", "same character"),
        (b"a 0\nb\n", "line 2: expected a character"),
        (b"ab 0\n", "neither one character nor an escape"),
        (b"\\u{d800} 0\n", "neither one character nor an escape"),
        (b"a 02\n", "invalid digit '2'"),
        (b"\xe9 0\n", "not UTF-8"),
        (b"", "has none"),
    ] {
        folder.write("codes", codes);
        folder.refuses("decode table", b"\x07\0", cause);
    }
}

#[test]
fn no_file_can_play_two_parts() {
    let folder = Folder::new();
    folder.write("in", "precious");
    for line in ["canonical @in @./in", "table @in @out --codes @in", "table @in @out --codes @out"]
    {
        assert!(folder.run(&format!("encode {line}")).unwrap_err().contains("two of the files"));
    }
    assert!(folder.run("encode canonical @. @out").is_err());
    assert!(folder.run("encode table @in @. --codes @codes").unwrap_err().contains("cannot write"));
    assert_eq!(
        (folder.read("in"), fs::read_dir(&folder.0).unwrap().count()),
        (b"precious".into(), 1)
    );
}

#[test]
fn a_file_that_changes_between_the_passes_is_an_error() {
    let folder = Folder::new();
    for changed in ["ba", "a", "abb", ""] {
        folder.write("in", "ab");
        let file = File::open(folder.0.path().join("in")).unwrap();
        let mut input = example::input::TwoPass::new(file).unwrap();
        input.pass(|piece| Ok(piece.len())).unwrap();
        folder.write("in", changed);
        let error = input.pass(|_| panic!("changed bytes reached the coder")).unwrap_err();
        assert!(error.to_string().contains("changed between the two passes"));
    }
}
