//! The output. A file gets its name only once it is complete.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use tempfile::TempPath;

#[cfg(unix)]
use crate::signals::RemoveOnSignal;

pub struct Output {
    pub file: File,
    /// Absent for standard output, a device or a pipe, which are written in place.
    draft: Option<Draft>,
}

/// A temporary file beside the target. Dropping it removes the file.
struct Draft {
    path: TempPath,
    target: PathBuf,
    overwrite: bool,
    #[cfg(unix)]
    _guard: RemoveOnSignal,
}

impl Output {
    /// Standard output, without the line buffering of `io::Stdout`.
    pub fn stdout() -> Result<Self> {
        #[cfg(unix)]
        let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?;
        #[cfg(windows)]
        let handle =
            std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned()?;
        Ok(Self { file: handle.into(), draft: None })
    }

    /// Starts a file. It is private until it is committed, if `input` is a file too.
    pub fn create(path: &Path, input: Option<&Path>, overwrite: bool) -> Result<Self> {
        if let Ok(existing) = fs::metadata(path) {
            ensure!(!existing.is_dir(), "is a directory");
            if !existing.is_file() {
                return Ok(Self { file: File::options().write(true).open(path)?, draft: None });
            }
        }
        // A symbolic link is followed, as it would be by a write.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let is_input =
            input.is_some_and(|input| fs::canonicalize(input).is_ok_and(|p| p == target));
        ensure!(!is_input, "is the input file too");
        ensure!(overwrite || path.symlink_metadata().is_err(), "already exists; -f overwrites it");

        let mut open = File::options();
        open.write(true).create_new(true);
        #[cfg(unix)]
        if input.is_some_and(Path::is_file) {
            std::os::unix::fs::OpenOptionsExt::mode(&mut open, 0o600);
        }
        let folder = target.parent().unwrap_or(&target);
        let temporary = tempfile::Builder::new().prefix(".huff").make_in(folder, |p| open.open(p));
        let (file, path) = temporary?.into_parts();
        let draft = Draft {
            #[cfg(unix)]
            _guard: RemoveOnSignal::new(&path),
            path,
            target,
            overwrite,
        };
        Ok(Self { file, draft: Some(draft) })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    pub fn is_new_file(&self) -> bool {
        self.draft.is_some()
    }

    /// Gives a new file its name, and the permissions and modification time of `like`.
    pub fn commit(self, like: Option<&Metadata>) -> Result<()> {
        let Some(draft) = self.draft else { return Ok(()) };
        if let Some(like) = like {
            // Some file systems keep neither, which is no reason to lose the data.
            let _ = like.modified().and_then(|time| self.file.set_modified(time));
            let _ = self.file.set_permissions(access_permissions(like));
        }
        drop(self.file);
        let persist = if draft.overwrite { TempPath::persist } else { TempPath::persist_noclobber };
        Ok(persist(draft.path, &draft.target).map_err(|failure| failure.error)?)
    }
}

/// A file's permissions without set-user-ID and its kin, since the copy may have another owner.
fn access_permissions(file: &Metadata) -> fs::Permissions {
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        fs::Permissions::from_mode(file.permissions().mode() & 0o777)
    }
    #[cfg(not(unix))]
    file.permissions()
}
