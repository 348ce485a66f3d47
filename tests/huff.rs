//! The `huff` example, run as a user would run it.

// An emulator of another architecture cannot start the example.
#![cfg(all(unix, feature = "std", any(target_arch = "x86_64", target_vendor = "apple")))]

#[path = "streams/data.rs"]
mod data;

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::ptr;
use std::sync::LazyLock;

use huffio::{Compressor, EncodeOptions, Layout, Symbols};
use tempfile::TempDir;

/// The example, built as this test was. After a plain `cargo test` that takes no work.
static HUFF: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--example=huff", "--message-format=json-render-diagnostics"]);
    cargo.arg(if cfg!(debug_assertions) { "--profile=test" } else { "--release" });
    cargo.args(cfg!(feature = "rayon").then_some("--features=rayon"));
    let built = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(built.status.success(), "{}", stderr(&built));
    let messages = String::from_utf8(built.stdout).unwrap();
    let (_, path) = messages.rsplit_once("\"executable\":\"").unwrap();
    path.split('"').next().unwrap().into()
});

fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// An empty folder to run `huff` in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, bytes) in files {
            fs::write(folder.path(name), bytes).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(&*HUFF);
        command.args(args.split_whitespace()).current_dir(&self.0);
        command
    }

    fn spawn(&self, args: &str) -> Child {
        let piped = Stdio::piped;
        self.command(args).stdin(piped()).stdout(piped()).stderr(piped()).spawn().unwrap()
    }

    fn succeed(&self, args: &str) -> Output {
        let output = self.command(args).output().unwrap();
        assert!(output.status.success(), "{args}: {}", stderr(&output));
        output
    }

    fn fail(&self, args: &str, message: &str) {
        let output = self.command(args).output().unwrap();
        assert!(!output.status.success(), "{args}");
        assert!(stderr(&output).contains(message), "{args}: {}", stderr(&output));
    }
}

#[test]
fn files_come_back_with_their_permissions_and_times() {
    let plain = data::mixed(600_000, 50_000, 1);
    let folder = Folder::with(&[("a.txt", &plain), ("empty", b"")]);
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
    let folder = Folder::with(&[("a", &plain)]);
    let options = EncodeOptions::default;
    for (args, options) in [
        ("--symbols bytes -T0", options()),
        ("--symbols planes:2", options().symbols(Symbols::Planes(2))),
        ("--symbols tuples:4", options().symbols(Symbols::Tuples(4))),
        ("--symbols chars", options().symbols(Symbols::Chars)),
        ("--symbols words", options().symbols(Symbols::Words)),
        ("--symbols runs", options().symbols(Symbols::Runs)),
        ("--symbols auto", options().symbols(Symbols::Auto)),
        ("--layout table", options().layout(Layout::Table)),
        ("--layout pivot", options().layout(Layout::Pivot)),
    ] {
        let frame = folder.succeed(&format!("-e a -o - {args}")).stdout;
        assert!(frame == Compressor::new(options).compress(&plain).unwrap(), "{args}");
    }
    folder.fail("a --symbols planes:0", "1 to 255");
    folder.fail("a --symbols bits", "expected bytes");
    folder.fail("a a -o b", "one input");
}

#[test]
fn only_force_overwrites_and_never_the_input() {
    let folder = Folder::with(&[("a", b"new"), ("a.huf", b"old")]);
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
    let folder = Folder::with(&[("cut.huf", cut), ("text.huf", b"text"), ("kept", b"kept")]);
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
fn an_interrupt_leaves_no_output() {
    let folder = Folder::with(&[]);
    let mut child = folder.spawn("-o out");
    let mut stdin = child.stdin.take().unwrap();
    // More than a pipe holds, so `huff` is at work when the write returns.
    stdin.write_all(&data::noise(2 << 20, 4)).unwrap();
    assert_eq!(folder.names().len(), 1);
    // SAFETY: `kill` takes no pointers, and the process is our child, not yet waited for.
    unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGTERM) };
    assert!(!child.wait().unwrap().success());
    assert!(folder.names().is_empty());
}

#[test]
fn a_decoded_pipe_flows_as_data_arrives() {
    let folder = Folder::with(&[]);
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
    let folder = Folder::with(&[("a.huf", &huffio::compress(&data::noise(2 << 20, 5)))]);
    for args in ["-dc a.huf", "-c a.huf"] {
        let mut child = folder.spawn(args);
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{}", stderr(&output));
    }
}

#[test]
fn no_binary_goes_to_a_terminal() {
    let (mut controller, mut terminal) = (0, 0);
    // SAFETY: the two pointers are valid, the rest may be null, and the new descriptors are ours.
    let (_controller, terminal) = unsafe {
        let (name, mode, size) = (ptr::null_mut(), ptr::null_mut(), ptr::null_mut());
        assert_eq!(libc::openpty(&mut controller, &mut terminal, name, mode, size), 0);
        (File::from_raw_fd(controller), File::from_raw_fd(terminal))
    };
    let (text, binary) = (huffio::compress(b"text\n"), huffio::compress(b"\0\x01"));
    let folder = Folder::with(&[("text.huf", &text), ("binary.huf", &binary)]);
    for (args, allowed) in
        [("-c text.huf", false), ("-dc binary.huf", false), ("-dc text.huf", true)]
    {
        let output = folder.command(args).stdout(terminal.try_clone().unwrap()).output().unwrap();
        assert_eq!(output.status.success(), allowed, "{args}");
        assert_eq!(stderr(&output).contains("to a terminal"), !allowed, "{args}");
    }
}

/// Sends `plain` through `huff | huff -d` so many times, and checks the result and their memory.
#[cfg(target_os = "linux")]
fn assert_streams_in_16_mib(plain: &[u8], times: usize) {
    let folder = Folder::with(&[]);
    let mut encoder = folder.spawn("");
    let mut decoder = folder.command("-d");
    decoder.stdin(encoder.stdout.take().unwrap()).stdout(Stdio::piped());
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
    let files = fs::read_dir(PathBuf::from(data).join("corpus")).unwrap();
    let files: Vec<_> = files.map(|file| fs::read(file.unwrap().path()).unwrap()).collect();
    assert!(!files.is_empty());
    files.iter().for_each(|plain| assert_streams_in_16_mib(plain, 1));
}
