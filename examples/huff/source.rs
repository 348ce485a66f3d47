//! The inputs that a command line stands for.

use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow};
use walkdir::WalkDir;

use crate::args::{Args, Mode};
use crate::files::{Input, named};

/// One input, not yet opened.
pub enum Source {
    Stdin,
    /// A path that the user typed, which may be a link, a pipe or a device.
    Typed(PathBuf),
    /// A regular file that `-r` found.
    Found(PathBuf),
}

impl Source {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Stdin => None,
            Self::Typed(path) | Self::Found(path) => Some(path),
        }
    }

    pub fn open(&self) -> Result<Input> {
        match self {
            Self::Found(path) => Input::open_regular(path),
            _ => Input::open(self.path()),
        }
    }
}

/// Lists all inputs before any output is made. A folder that cannot be read goes to `fail`.
pub fn find(args: &Args, fail: &mut impl FnMut(Error)) -> Vec<Source> {
    let decodes = !matches!(args.mode(), Mode::Encode | Mode::Train);
    let mut sources = Vec::new();
    for file in &args.files {
        let Some(mut path) = named(file).map(Path::to_owned) else {
            sources.push(Source::Stdin);
            continue;
        };
        if decodes && path.symlink_metadata().is_err() {
            path = args.packed_names(&path).into_iter().find(|name| name.exists()).unwrap_or(path);
        }
        if !args.recursive {
            sources.push(Source::Typed(path));
            continue;
        }
        let needs_suffix = decodes && !args.copies_plain(args.stdout);
        for entry in walk(args, &path) {
            match entry {
                Err(error) => {
                    let path = error.path().unwrap_or(&path).display().to_string();
                    let cause = error.into_io_error().map_or(anyhow!("it is a loop"), Error::from);
                    fail(cause.context(format!("cannot open {path}")));
                }
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry)
                    if needs_suffix
                        && entry.depth() > 0
                        && args.plain_name(entry.path()).is_none() => {}
                Ok(entry) if entry.file_type().is_file() => {
                    sources.push(Source::Found(entry.into_path()))
                }
                Ok(entry) => args.warn(format_args!(
                    "{} is not a regular file; skipped",
                    entry.path().display()
                )),
            }
        }
    }
    sources
}

/// All that is at or below `root`, in the order of the names.
fn walk(args: &Args, root: &Path) -> WalkDir {
    // With -f both `a` and `a.huf` are compressed, and `a.huf` must be read before it is replaced.
    let backwards = args.force && args.mode() == Mode::Encode && !args.stdout;
    WalkDir::new(root).follow_root_links(false).sort_by(move |a, b| {
        let order = a.file_name().cmp(b.file_name());
        if backwards { order.reverse() } else { order }
    })
}
