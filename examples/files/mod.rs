//! How the example programs read and write files. `docs/huff.md` lists the guarantees.
//!
//! Each includes this folder by its path. It has no `main.rs`, so cargo takes it for no example.

#![allow(dead_code, unused_imports, reason = "no tool uses all of it")]

mod draft;
mod filter;
mod identity;
mod input;
mod output;
mod progress;

cfg_if::cfg_if! {
    if #[cfg(unix)] {
        mod access;
        mod signals;
        #[path = "unix.rs"]
        mod system;
    } else {
        #[path = "windows.rs"]
        mod system;
    }
}

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

pub use self::filter::{exit_status, filter};
pub use self::identity::Identity;
pub use self::input::Input;
pub use self::output::{Output, Target};
pub use self::progress::Progress;

/// `path`, unless it is `-`, which stands for a standard stream.
pub fn named(path: &Path) -> Option<&Path> {
    Some(path).filter(|path| path.as_os_str() != "-")
}

/// Whether the cause is that the reader of a pipe went away.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}

/// Forgives a closed pipe: the reader of a list or a report may leave when it has seen enough.
pub fn unless_closed_pipe(printed: anyhow::Result<()>) -> anyhow::Result<()> {
    printed.or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })
}

/// Prints a line on standard error. Unlike `eprintln!`, it does not panic if that fails.
pub fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// The folder that holds `path`.
fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
