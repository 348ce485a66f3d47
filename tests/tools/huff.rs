//! The `huff` example.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};

use huffio::{CodeBook, Compressor, EncodeOptions, Layout, Symbols};
use test_support::data;

use crate::support::{HUFF, stderr, stdout, terminal};

#[test]
fn files_come_back_with_their_permissions_and_times() {
    let plain = data::mixed(600_000, 50_000, 1);
    let folder = HUFF.folder(&[("a.txt", &plain), ("empty", b"")]);
    fs::set_permissions(folder.path("a.txt"), fs::Permissions::from_mode(0o640)).unwrap();
    let before = fs::metadata(folder.path("a.txt")).unwrap();

    let summary = stderr(&folder.succeed("a.txt empty"));
    let sizes = format!("600000 -> {} bytes", folder.read("a.txt.huf").len());
    assert!(summary.contains(&sizes) && summary.contains('%') && summary.contains("MB/s"));
    folder.succeed("-t a.txt.huf empty.huf");
    assert_eq!(folder.names(), ["a.txt", "a.txt.huf", "empty", "empty.huf"]);

    fs::remove_file(folder.path("a.txt")).unwrap();
    assert_eq!(stderr(&folder.succeed("-dq a.txt.huf")), "");
    assert!(folder.read("a.txt") == plain);
    let after = fs::metadata(folder.path("a.txt")).unwrap();
    assert_eq!(after.permissions(), before.permissions());
    assert_eq!(after.modified().unwrap(), before.modified().unwrap());
    assert!(folder.succeed("-dc -T2 a.txt.huf empty.huf a.txt.huf").stdout == plain.repeat(2));
}

#[test]
fn options_reach_the_library() {
    let plain = data::mixed(60_000, 20_000, 2);
    let folder = HUFF.folder(&[("a", &plain)]);
    let options = EncodeOptions::default;
    for (args, options) in [
        ("--symbols bytes -T0", options()),
        ("--symbols numbers:4", options().symbols(Symbols::Numbers(4))),
        ("--symbols planes:2", options().symbols(Symbols::Planes(2))),
        ("--symbols tuples:4", options().symbols(Symbols::Tuples(4))),
        ("--symbols chars", options().symbols(Symbols::Chars)),
        ("--symbols words", options().symbols(Symbols::Words)),
        ("--symbols runs", options().symbols(Symbols::Runs)),
        ("--symbols auto", options().symbols(Symbols::Auto)),
        ("--layout table", options().layout(Layout::Table)),
        ("--layout pivot", options().layout(Layout::Pivot)),
        ("-1", options()),
        ("-6", options()),
        ("-9 --fast", options()),
        ("-7", options().symbols(Symbols::Auto)),
        ("-1 -9n -9", options().symbols(Symbols::Auto)),
        ("--best", options().symbols(Symbols::Auto)),
        ("--symbols runs -9", options().symbols(Symbols::Runs)),
        ("-eekkffqqvv --symbols runs --symbols words", options().symbols(Symbols::Words)),
    ] {
        let frame = folder.succeed(&format!("-e a -o - {args}")).stdout;
        assert!(frame == Compressor::new(options).compress(&plain).unwrap(), "{args}");
    }
    folder.fail("a --symbols planes:0", "1 to 255");
    folder.fail("a --symbols numbers:3", "1, 2, 4 or 8");
    folder.fail("a --symbols bits", "expected bytes");
    folder.fail("a a -o b", "one input");
}

#[test]
fn only_force_overwrites_and_never_the_input() {
    let folder = HUFF.folder(&[("a", b"new"), ("a.huf", b"old")]);
    folder.fail("a", "a.huf: already exists");
    assert_eq!(folder.read("a.huf"), b"old");
    folder.succeed("-f a");
    assert_eq!(folder.read("a.huf"), huffio::compress(b"new"));

    symlink("a", folder.path("link")).unwrap();
    folder.fail("-f a -o ./a", "is the input file");
    folder.fail("-f a -o link", "is the input file");
    assert_eq!(folder.read("a"), b"new");
}

#[test]
fn a_failure_leaves_no_output_and_harms_no_file() {
    let frame = huffio::compress(&data::text(600_000, 3));
    let cut = &frame[..frame.len() - 9];
    let folder = HUFF.folder(&[("cut.huf", cut), ("text.huf", b"text"), ("kept", b"kept")]);
    folder.fail("-d cut.huf", "cut.huf: truncated");
    folder.fail("-t cut.huf", "cut.huf: truncated");
    folder.fail("-df cut.huf -o kept", "truncated");
    folder.fail("-d text.huf", "not a huffio stream");
    folder.fail("-d kept", "does not end in .huf");
    folder.fail(".", "is a directory");
    assert_eq!(folder.names(), ["cut.huf", "kept", "text.huf"]);
    assert_eq!(folder.read("kept"), b"kept");

    folder.fail("missing kept", "missing: ");
    assert_eq!(folder.read("kept.huf"), huffio::compress(b"kept"));
}

#[test]
fn a_decoded_pipe_flows_as_data_arrives() {
    let folder = HUFF.folder(&[]);
    let mut child = folder.spawn("-d");
    let mut encoder = huffio::Encoder::new(child.stdin.take().unwrap());
    for message in [b"no newline", b"and again."] {
        encoder.write_all(message).unwrap();
        encoder.flush().unwrap();
        let mut echo = [0; 10];
        child.stdout.as_mut().unwrap().read_exact(&mut echo).unwrap();
        assert_eq!(&echo, message);
    }
    drop(encoder);
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = HUFF.folder(&[("a.huf", &huffio::compress(&data::noise(2 << 20, 5)))]);
    for args in ["-dc a.huf", "-c a.huf"] {
        let mut child = folder.spawn(args);
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{}", stderr(&output));
    }
}

#[test]
fn a_closed_pipe_does_not_hide_the_files_left_undone() {
    let folder = HUFF.folder(&[("a", b"a"), ("b", b"b")]);
    let run = |args| {
        let (_, closed) = std::io::pipe().unwrap();
        let input = fs::File::open(folder.path("a")).unwrap();
        folder.command(args).stdin(input).stdout(closed).output().unwrap()
    };
    let output = run("-c a b");
    assert_eq!(output.status.code(), Some(1));
    assert!(stderr(&output).contains("1 of the files still to do"));
    assert!(run("- b").status.success());
    assert_eq!(folder.read("b.huf"), huffio::compress(b"b"));
    assert!(!run("a -o /dev/fd/1").status.success());
}

#[test]
fn compressing_twice_draws_a_warning() {
    let frame = huffio::compress(b"text");
    let folder = HUFF.folder(&[("a.huf", &frame), ("renamed", &frame), ("plain", b"text")]);
    for args in ["a.huf", "renamed", "-c a.huf"] {
        assert!(stderr(&folder.succeed(args)).contains("did you mean -d?"), "{args}");
    }
    assert_eq!(folder.read("a.huf.huf"), huffio::compress(&frame));
    assert!(!stderr(&folder.succeed("plain")).contains("warning"));
    assert_eq!(stderr(&folder.succeed("-fq a.huf")), "");
}

#[test]
fn sizes_are_listed_and_reported() {
    let frame = huffio::compress(&data::text(600_000, 7));
    let (twice, len) = (frame.repeat(2), frame.len());
    let folder = HUFF.folder(&[("a.huf", &frame), ("b.huf", &twice), ("cut.huf", &frame[..999])]);
    let rows = |output| -> Vec<String> {
        let row = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
        stdout(&output).lines().skip(1).map(row).collect()
    };
    let row = |times, name| {
        format!("{} {} {:.2}% {name}", times * len, times * 600_000, len as f64 / 6000.0)
    };
    let all = [row(1, "a.huf"), row(2, "b.huf"), row(3, "(total)")];
    assert_eq!(rows(folder.succeed("-l a.huf b.huf")), all);
    assert_eq!(rows(folder.succeed("-lt a.huf b.huf")), all);
    assert_eq!(rows(folder.shell("cat b.huf | $TOOL -l")), [row(2, "standard input")]);
    assert_eq!(rows(folder.fail("-l cut.huf a.huf", "cut.huf: truncated")), all[..1]);

    assert!(stderr(&folder.succeed("-tv a.huf")).contains("a.huf: OK"));
    assert!(stderr(&folder.succeed("-qdcv a.huf")).contains("-> 600000 bytes"));
    assert_eq!(stderr(&folder.succeed("-vdcq a.huf")), "");
    assert_eq!(folder.names(), ["a.huf", "b.huf", "cut.huf"]);
}

#[test]
fn rm_removes_only_what_is_safe_in_a_file() {
    let plain = data::text(100_000, 8);
    let folder = HUFF.folder(&[("a", &plain), ("bad.huf", b"bad")]);
    for args in ["--rm -c a", "--rm a -o /dev/null"] {
        assert!(stderr(&folder.succeed(args)).contains("a is kept"));
    }
    folder.fail("--rm a -o bad.huf", "already exists");
    folder.fail("--rm -d bad.huf", "not a huffio stream");
    folder.refuses("ulimit -f 8; $TOOL --rm a", "cannot write a.huf");
    folder.succeed("--rm -k a");
    folder.succeed("--rm -t a.huf");
    assert_eq!(folder.names(), ["a", "a.huf", "bad.huf"]);

    folder.succeed("-kf --rm a");
    assert_eq!(folder.names(), ["a.huf", "bad.huf"]);
    folder.succeed("-d --rm a.huf");
    assert_eq!(folder.names(), ["a", "bad.huf"]);

    symlink("a", folder.path("link")).unwrap();
    symlink("/dev/stdin", folder.path("stream")).unwrap();
    folder.succeed("--rm link");
    assert!(folder.shell("$TOOL --rm stream < a").status.success());
    assert_eq!(folder.names(), ["a", "bad.huf", "link.huf", "stream", "stream.huf"]);
    assert!(folder.read("a") == plain);
}

#[test]
fn a_trained_book_serves_in_both_directions() {
    let (long, short, note) = (data::text(600_000, 9), data::text(999, 10), data::text(150, 11));
    let folder = HUFF.folder(&[("long", &long), ("short", &short), ("note", &note), ("no", b"")]);
    folder.succeed("--train long no short -o book");
    let book = CodeBook::train([&long, &short]);
    assert_eq!(folder.read("book"), book.to_bytes());

    folder.succeed("--book book --rm note");
    let options = EncodeOptions::default().code_book(&book).unwrap();
    assert_eq!(folder.read("note.huf"), Compressor::new(options).compress(&note).unwrap());
    assert!(folder.read("note.huf").len() < huffio::compress(&note).len());

    assert!(folder.shell("echo 0123 | $TOOL --train -c > other").status.success());
    for args in ["-d", "-t", "-lt", "-d --book other"] {
        folder.refuses(&format!("$TOOL {args} note.huf"), "book");
    }
    folder.succeed("-t --book book note.huf");
    assert!(stdout(&folder.succeed("-l note.huf")).contains(" 150 "));
    folder.succeed("-d --book book note.huf");
    assert_eq!(folder.read("note"), note);
}

#[test]
fn training_and_books_refuse_what_is_wrong() {
    let words = CodeBook::from_samples(["a", "b"]).unwrap().to_bytes();
    let folder = HUFF.folder(&[("a", b"text"), ("words", &words)]);
    folder.succeed("--train a -o book");
    folder.fail("--train a", "-o BOOK");
    for (args, message) in [
        ("--train a absent a -o new", "cannot open absent"),
        ("--train a -o book", "already exists"),
        ("--train words a -fo a", "is the input file"),
        ("--book book a -fo book", "is the input file"),
        ("--book absent a", "cannot open absent"),
        ("--book words a", "another type of symbol"),
        ("--book /dev/zero a", "not a saved code book"),
    ] {
        folder.refuses(&format!("$TOOL {args}"), message);
    }
}

#[test]
fn no_binary_goes_to_a_terminal() {
    let (_controller, terminal) = terminal();
    let (text, binary) = (huffio::compress(b"text\n"), huffio::compress(b"\0\x01"));
    let folder = HUFF.folder(&[("text.huf", &text), ("binary.huf", &binary)]);
    for (args, allowed) in [
        ("-c text.huf", false),
        ("-dc binary.huf", false),
        ("-dc text.huf", true),
        ("-cf text.huf", true),
    ] {
        let output = folder.command(args).stdout(terminal.try_clone().unwrap()).output().unwrap();
        assert_eq!(output.status.success(), allowed, "{args}");
        assert_eq!(stderr(&output).contains("to a terminal"), !allowed, "{args}");
    }
}

/// Sends `plain` through `huff | huff -d` so many times, and checks the result and their memory.
#[cfg(target_os = "linux")]
fn assert_streams_in_16_mib(plain: &[u8], times: usize) {
    let folder = HUFF.folder(&[]);
    let mut encoder = folder.spawn("");
    let mut decoder = folder.command("-d");
    decoder.stdin(encoder.stdout.take().unwrap()).stdout(std::process::Stdio::piped());
    let mut decoder = decoder.spawn().unwrap();
    let (mut stdin, mut stdout) = (encoder.stdin.take().unwrap(), decoder.stdout.take().unwrap());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut restored = vec![0; plain.len()];
            for _ in 0..times {
                stdout.read_exact(&mut restored).unwrap();
                assert!(restored == plain);
            }
            assert_eq!(stdout.read(&mut [0]).unwrap(), 0);
        });
        (0..times).for_each(|_| stdin.write_all(plain).unwrap());
        for child in [&encoder, &decoder] {
            let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let peak = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
            assert!(peak.parse::<u32>().unwrap() < 16 << 10, "{peak} KiB");
        }
        drop(stdin);
    });
    assert!(encoder.wait().unwrap().success() && decoder.wait().unwrap().success());
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "long"]
fn a_gigabyte_comes_back_in_16_mib() {
    assert_streams_in_16_mib(&data::mixed(10_000_000, 300_000, 6), 100);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs HUFFIO_DATA"]
fn the_corpus_comes_back_in_16_mib() {
    let data = std::env::var_os("HUFFIO_DATA").expect("HUFFIO_DATA is not set");
    let files = fs::read_dir(std::path::Path::new(&data).join("corpus")).unwrap();
    let files: Vec<_> = files.map(|file| fs::read(file.unwrap().path()).unwrap()).collect();
    assert!(!files.is_empty());
    files.iter().for_each(|plain| assert_streams_in_16_mib(plain, 1));
}
