//! What `huff`, `tensor` and `classic` all promise about the files that they write.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use test_support::data::noise;

use crate::models::{model, sample};
use crate::support::{CLASSIC, Folder, HUFF, TENSOR, Tool, stderr};

#[path = "../../examples/files/mod.rs"]
mod shared;

/// For each tool, a folder with the file `in`, and a command that takes an input and an output.
fn each_tool() -> impl Iterator<Item = (Folder, impl Fn(&str, &str) -> String)> {
    let tools: [(&'static Tool, _); 3] = [
        (&HUFF, "$TOOL -f IN -o OUT"),
        (&TENSOR, "$TOOL pack -f IN OUT"),
        (&CLASSIC, "$TOOL encode canonical IN OUT"),
    ];
    let input = model(&[("a", "U8", 50_000, &noise(50_000, 1))]);
    tools.into_iter().map(move |(tool, line)| {
        let line = |input: &str, output: &str| line.replace("IN", input).replace("OUT", output);
        (tool.folder(&[("in", &input)]), line)
    })
}

fn run(folder: &Folder, line: &str) {
    let output = folder.shell(line);
    assert!(output.status.success(), "{line}: {}", stderr(&output));
}

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
}

fn mode(folder: &Folder, name: &str) -> u32 {
    fs::metadata(folder.path(name)).unwrap().mode() & 0o7777
}

#[test]
fn no_name_for_the_input_can_be_the_output() {
    for (folder, line) in each_tool() {
        symlink("in", folder.path("soft")).unwrap();
        fs::hard_link(folder.path("in"), folder.path("hard")).unwrap();
        for line in [
            line("in", "./in"),
            line("in", "soft"),
            line("soft", "in"),
            line("in", "hard"),
            line("/dev/stdin", "in") + " < in",
            line("in", "/dev/fd/1") + " >> in",
        ] {
            let message = if line.contains("canonical") { "two of the" } else { "is the input" };
            folder.refuses(&line, message);
        }
    }
    let folder = HUFF.folder(&[("a", b"a"), ("b", b"b"), ("b.huf", b"old")]);
    for line in
        ["-f -o a < a", "-c b >> b", "-c a b >> b", "-l b.huf >> b.huf", "< a >> a", "< a 1<> a"]
    {
        folder.refuses(&format!("ulimit -f 99; $TOOL {line}"), "is the input file");
    }
    folder.fail("-f b b.huf", "b.huf: is the input file");
    assert_eq!(folder.read("b.huf"), b"old");
    run(&folder, "$TOOL < /dev/null > /dev/null");
}

#[test]
fn a_link_is_replaced_and_what_it_led_to_is_kept() {
    for (folder, line) in each_tool() {
        folder.write("other", b"other");
        symlink("other", folder.path("soft")).unwrap();
        symlink("absent", folder.path("dangling")).unwrap();
        fs::hard_link(folder.path("other"), folder.path("hard")).unwrap();
        for name in ["soft", "dangling", "hard"] {
            run(&folder, &line("in", name));
            assert!(!folder.path(name).is_symlink() && folder.read(name).len() > 50_000);
        }
        assert_eq!(folder.read("other"), b"other");
        assert_eq!(folder.names(), ["dangling", "hard", "in", "other", "soft"]);
    }
    let folder = HUFF.folder(&[("s.huf", &huffio::compress(b"new")), ("other", b"other")]);
    for target in ["other", "/dev/null", "."] {
        symlink(target, folder.path("s")).unwrap();
        folder.refuses("$TOOL -d s.huf", "already exists");
        folder.succeed("-df s.huf");
        assert_eq!((folder.read("s"), folder.read("other")), (b"new".into(), b"other".into()));
        fs::remove_file(folder.path("s")).unwrap();
    }
}

#[test]
fn descriptors_and_pipes_are_written_in_place() {
    for (folder, line) in each_tool() {
        // Were it taken for an ordinary link, only this one would be replaced.
        symlink("/dev/stdout", folder.path("stream")).unwrap();
        folder.write("log", b"start");
        run(&folder, &line("in", "out"));
        run(&folder, &(line("in", "stream") + " >> log"));
        assert!(folder.read("log") == [b"start", &folder.read("out")[..]].concat());
        run(&folder, &format!("{{ echo first; {}; echo last; }} > log", line("in", "stream")));
        assert!(folder.read("log") == [b"first\n", &folder.read("out")[..], b"last\n"].concat());
        run(&folder, &format!("mkfifo fifo; {} & cmp fifo out", line("in", "fifo")));
    }
}

#[test]
fn output_is_no_more_open_than_its_input_or_what_it_replaces() {
    for (folder, line) in each_tool() {
        for (input, replaced, expected) in [
            (0o600, None, 0o600),
            (0o4755, None, 0o755),
            (0o644, Some(0o600), 0o600),
            (0o640, Some(0o666), 0o640),
        ] {
            set_mode(&folder, "in", input);
            if let Some(replaced) = replaced {
                folder.write("out", b"old");
                set_mode(&folder, "out", replaced);
            }
            run(&folder, &line("in", "out"));
            assert_eq!(mode(&folder, "out"), expected, "{}", line("in", "out"));
            fs::remove_file(folder.path("out")).unwrap();
        }
    }
    let folder = HUFF.folder(&[("in", b"secret")]);
    set_mode(&folder, "in", 0o600);
    run(&folder, "umask 022; $TOOL -o redirected < in && echo public | $TOOL -o piped");
    assert_eq!((mode(&folder, "redirected"), mode(&folder, "piped")), (0o600, 0o644));

    let folder = TENSOR.folder(&[("model", &sample()), ("base", &sample())]);
    set_mode(&folder, "model", 0o644);
    set_mode(&folder, "base", 0o440);
    folder.succeed("pack model out --base base");
    assert_eq!(mode(&folder, "out"), 0o640);
}

#[test]
#[ignore = "needs root"]
fn output_keeps_its_group_or_shuts_the_group_out() {
    let access = |folder: &Folder| {
        let file = fs::metadata(folder.path("out")).unwrap();
        (file.uid(), file.gid(), file.mode() & 0o777)
    };
    for (folder, line) in each_tool() {
        chown(folder.path("in"), Some(7), Some(1)).unwrap();
        set_mode(&folder, "in", 0o640);
        run(&folder, &line("in", "out"));
        assert_eq!(access(&folder), (7, 1, 0o640));

        chown(folder.path("out"), Some(0), Some(2)).unwrap();
        run(&folder, &line("in", "out"));
        assert_eq!(access(&folder), (0, 1, 0o600));
    }
}

#[test]
#[ignore = "needs root"]
#[cfg(target_os = "linux")]
fn a_folder_serves_below_one_that_the_user_may_not_enter() {
    for (folder, line) in each_tool() {
        // The user could not reach the program where it was built, either.
        run(
            &folder,
            "chmod 700 . && mkdir open && cp $TOOL open/tool && cp in open && chown -R 7 open",
        );
        let line = line("in", "out").replace("$TOOL", "./tool");
        let user = "setpriv --reuid 7 --regid 7 --clear-groups";
        run(&folder, &format!("cd open && {user} {line}"));
        assert!(folder.read("open/out").len() > 50_000);
    }
}

/// Sets a list of this `kind`. Each entry has a tag, rights and an ID.
#[cfg(target_os = "linux")]
fn set_list(folder: &Folder, name: &str, kind: &str, entries: &[(u32, u32, u32)]) {
    const VERSION: u32 = 2;
    let words = entries.iter().flat_map(|&(tag, rights, id)| [tag | rights << 16, id]);
    let list: Vec<u8> = [VERSION].into_iter().chain(words).flat_map(u32::to_le_bytes).collect();
    let kind = format!("system.posix_acl_{kind}");
    rustix::fs::setxattr(folder.path(name), kind, &list, rustix::fs::XattrFlags::empty())
        .expect("the temporary folder takes such lists");
}

#[test]
#[cfg(target_os = "linux")]
fn a_folders_default_list_counts_as_it_does_for_the_shell() {
    let folder = HUFF.folder(&[]);
    // The owner, the group and others.
    set_list(&folder, ".", "default", &[(1, 7, !0), (4, 0, !0), (32, 0, !0)]);
    run(&folder, "umask 022; echo secret > shell; echo secret | $TOOL -o piped");
    run(&folder, "umask 022; mkfifo fifo; chmod 666 fifo; echo secret > fifo & $TOOL fifo");
    assert_eq!(["shell", "piped", "fifo.huf"].map(|name| mode(&folder, name)), [0o600; 3]);
}

#[test]
#[cfg(target_os = "linux")]
fn access_control_lists_let_no_one_new_in() {
    // The owner, user 7, the group, the mask and others.
    let entries = [(1, 6, !0), (2, 4, 7), (4, 0, !0), (16, 4, !0), (32, 0, !0)];
    for (folder, line) in each_tool() {
        set_mode(&folder, "in", 0o640);
        set_list(&folder, ".", "default", &entries);
        run(&folder, &line("in", "out"));
        let list =
            rustix::fs::getxattr(folder.path("out"), "system.posix_acl_access", &mut [0; 99]);
        assert!(list.is_err());
        assert_eq!(mode(&folder, "out"), 0o640);

        set_list(&folder, "in", "access", &entries);
        run(&folder, &line("in", "out"));
        assert_eq!(mode(&folder, "out"), 0o600);
    }
}

#[test]
fn a_failed_write_is_reported_and_harms_nothing() {
    for (folder, line) in each_tool() {
        folder.write("old", b"old");
        folder.refuses(&format!("ulimit -f 8; {}", line("in", "old")), "cannot write old");
        folder.refuses(&line("in", "absent/out"), "cannot write absent/out");
        folder.refuses(&line("in", "absent/"), "cannot write absent/");
        folder.refuses(&line("in", "."), "is a directory");
        folder.refuses(&line(".", "old"), "is a directory");
        if cfg!(target_os = "linux") {
            symlink("/dev/full", folder.path("full")).unwrap();
            folder.refuses(&line("in", "full"), "No space left");
        }
    }
    if cfg!(target_os = "linux") {
        let folder = HUFF.folder(&[("a", b"a")]);
        folder.refuses("$TOOL -c a >&-", "cannot write standard output");
        folder.refuses("$TOOL -o out <&-", "standard input");
    }
    let folder = CLASSIC.folder(&[("in", &b"ab".repeat(99_999)), ("codes", b"old")]);
    folder.refuses("ulimit -f 8; $TOOL encode table in out --codes codes", "cannot write out");
}

/// Starts a tool with this `action` for `signal`, and leaves it waiting for more than `input`.
fn at_work(mut command: Command, input: &[u8], signal: i32, action: libc::sighandler_t) -> Child {
    // SAFETY: `signal` is async-signal-safe. A test run in the background may ignore some signals.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(&mut command, move || {
            libc::signal(signal, action);
            Ok(())
        });
    }
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so the tool is at work when the write returns.
    child.stdin.as_mut().unwrap().write_all(input).unwrap();
    child
}

fn send(signal: i32, child: &Child) {
    // SAFETY: `kill` takes no pointers, and the process is our child, not yet waited for.
    unsafe { libc::kill(child.id() as libc::pid_t, signal) };
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = HUFF.folder(&[]);
    let mut child = at_work(folder.command("-o out"), &sample(), libc::SIGHUP, libc::SIG_IGN);
    send(libc::SIGHUP, &child);
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.names(), ["out"]);
}

#[test]
fn a_signal_leaves_no_draft() {
    let canonical = [&b"\x07\x02\x01\x01ab"[..], &noise(1 << 20, 2)].concat();
    for (tool, args, input) in [
        (&HUFF, "-o out", &sample()),
        (&TENSOR, "pack - out", &sample()),
        (&CLASSIC, "decode canonical /dev/stdin out", &canonical),
    ] {
        for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM] {
            let folder = tool.folder(&[]);
            let mut child = at_work(folder.command(args), input, signal, libc::SIG_DFL);
            let [draft] = &folder.names()[..] else { panic!("{:?}", folder.names()) };
            assert_eq!(mode(&folder, draft), 0o600);
            send(signal, &child);
            // `wait` would close the pipe, and the tool might finish first.
            let _stdin = child.stdin.take();
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert!(folder.names().is_empty());
        }
    }
}

#[test]
fn an_input_is_not_removed_if_it_holds_what_was_not_read() {
    let folder = HUFF.folder(&[("log", b"one line"), ("newer", b"two line")]);
    let open = || shared::Input::open(Some(&folder.path("log"))).unwrap();
    let refusal = |input: shared::Input| format!("{:#}", input.remove().unwrap_err());
    let input = open();
    folder.write("log", b"one line, and more");
    assert!(refusal(input).contains("changed while it was being read"));
    let input = open();
    fs::rename(folder.path("newer"), folder.path("log")).unwrap();
    assert!(refusal(input).contains("another file has taken its name"));
    assert_eq!(folder.read("log"), b"two line");
}
