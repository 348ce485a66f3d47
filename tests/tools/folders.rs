//! `huff -r`, and jobs that are run again and again.

use std::os::unix::fs::symlink;

use crate::support::{HUFF, stderr, stdout};

#[test]
fn a_tree_comes_back_and_only_its_regular_files_are_touched() {
    let files = [("d/a", &b"a"[..]), ("d/deep/er/b.txt", b"b"), ("d/.hid", b""), ("out/c", b"c")];
    let folder = HUFF.folder(&files);
    symlink("../out", folder.path("d/to-folder")).unwrap();
    symlink("../out/c", folder.path("d/to-file")).unwrap();
    symlink("out", folder.path("root")).unwrap();
    assert!(folder.shell("mkfifo d/pipe").status.success());
    let before = folder.names();

    let warnings = stderr(&folder.succeed("-r --rm d root"));
    for name in ["d/pipe", "d/to-file", "d/to-folder", "root"] {
        assert!(warnings.contains(&format!("{name} is not a regular file")), "{warnings}");
    }
    let packed = ["d/.hid.huf", "d/a.huf", "d/deep/er/b.txt.huf"];
    let others = ["d/pipe", "d/to-file", "d/to-folder", "out/c", "root"];
    assert_eq!(folder.names(), [&packed[..], &others].concat());
    folder.succeed("-rt d");
    assert_eq!(stdout(&folder.succeed("-rlq d")).lines().count(), 3);
    assert_eq!(folder.succeed("-rdc d").stdout, b"ab");

    assert!(!stderr(&folder.succeed("-rd --rm d")).contains("warning"));
    assert_eq!(folder.names(), before);
    files.iter().for_each(|(name, bytes)| assert_eq!(&folder.read(name), bytes));
}

#[test]
fn a_file_that_fails_does_not_stop_the_others() {
    let frame = huffio::compress(b"text");
    let folder = HUFF.folder(&[("d/a.huf", &frame[..9]), ("d/b.huf", &frame), ("d/c", b"c")]);
    let output = folder.fail("-rd --rm absent d", "d/a.huf: truncated");
    assert!(output.status.code() == Some(1) && stderr(&output).contains("cannot open absent"));
    assert_eq!(folder.names(), ["d/a.huf", "d/b", "d/c"]);
    folder.fail("-r d -o out", "one input");
}

#[test]
fn a_daily_job_packs_each_file_once() {
    for args in ["--rm logs/*", "-r --rm logs"] {
        let frame = huffio::compress(b"old");
        let folder = HUFF.folder(&[("logs/renamed", &frame)]);
        for day in 0..3 {
            folder.write(&format!("logs/day{day}"), b"a line");
            let output = folder.shell(&format!("$TOOL {args}"));
            assert!(output.status.success() && stderr(&output).contains("compressed already"));
        }
        let once = ["logs/day0.huf", "logs/day1.huf", "logs/day2.huf", "logs/renamed"];
        assert_eq!(folder.names(), once);
        assert!(folder.shell(&format!("$TOOL -f {args}")).status.success());
        assert_eq!(folder.names(), once.map(|name| format!("{name}.huf")));
    }
}

#[test]
fn force_replaces_no_file_that_is_still_to_be_read() {
    let old = huffio::compress(b"old");
    let folder = HUFF.folder(&[("d/a", b"new"), ("d/a.huf", &old)]);
    folder.succeed("-rf --rm d");
    assert_eq!(folder.names(), ["d/a.huf", "d/a.huf.huf"]);
    folder.succeed("-rdf --rm d");
    assert_eq!((folder.read("d/a"), folder.read("d/a.huf")), (b"new".into(), old));
}

#[test]
fn a_book_is_trained_on_a_tree_and_not_packed_with_it() {
    let folder = HUFF.folder(&[("d/a", b"some text"), ("d/e/b", b"more text")]);
    assert!(stderr(&folder.succeed("--train -r d -o d/book")).contains("18 bytes"));
    folder.succeed("-rf --rm --book d/book d");
    assert_eq!(folder.names(), ["d/a.huf", "d/book", "d/e/b.huf"]);
    folder.succeed("-rd --book d/book d");
    assert_eq!(folder.read("d/e/b"), b"more text");
}
