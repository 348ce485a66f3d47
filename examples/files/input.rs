//! A file to read, or standard input.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{Identity, system};

/// An open input, and what it was like when it was opened.
#[derive(Debug)]
pub struct Input {
    pub file: File,
    /// What messages call it.
    pub name: String,
    pub metadata: Metadata,
    pub(super) path: Option<PathBuf>,
}

impl Input {
    /// Opens a file, or standard input.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        Self::new(path, path.map_or_else(|| system::duplicate(io::stdin()), File::open))
    }

    /// Opens a file that a search found to be regular, and fails if it no longer is.
    pub fn open_regular(path: &Path) -> Result<Self> {
        let input = Self::new(Some(path), system::open_directly(path))?;
        ensure!(input.metadata.is_file(), "{} is no longer a regular file", input.name);
        Ok(input)
    }

    fn new(path: Option<&Path>, file: io::Result<File>) -> Result<Self> {
        let name = path.map_or("standard input".into(), |path| path.display().to_string());
        let open = || {
            let file = file?;
            let metadata = file.metadata()?;
            ensure!(!metadata.is_dir(), "is a directory");
            Ok((file, metadata))
        };
        let (file, metadata) = open().with_context(|| format!("cannot open {name}"))?;
        Ok(Self { file, name, metadata, path: path.map(Path::to_owned) })
    }

    pub fn identity(&self) -> Option<Identity> {
        Identity::of_file(&self.metadata, self.path.as_deref())
    }

    /// The length, if it is a regular file.
    pub fn size(&self) -> Option<u64> {
        // Windows calls a pipe on standard input a file too.
        let is_file = self.metadata.is_file() && (cfg!(unix) || self.path.is_some());
        is_file.then_some(self.metadata.len())
    }

    /// The path, if it names a regular file, and not a stream as `/dev/stdin` does.
    pub fn regular_path(&self) -> Option<&Path> {
        self.path
            .as_deref()
            .filter(|path| self.metadata.is_file() && system::descriptor(path).is_none())
    }

    /// Fails if a regular file has been written to since it was opened.
    pub fn ensure_unchanged(&self) -> Result<()> {
        let state = |file: &Metadata| (file.len(), file.modified().ok());
        ensure!(
            self.size().is_none() || state(&self.file.metadata()?) == state(&self.metadata),
            "{} changed while it was being read",
            self.name
        );
        Ok(())
    }

    /// Removes the file's name, provided that it still stands for the bytes that were read.
    pub fn remove(&self) -> Result<()> {
        let remove = || {
            let path = self.regular_path().context("it is not a regular file")?;
            self.ensure_unchanged()?;
            ensure!(Identity::of_path(path) == self.identity(), "another file has taken its name");
            Ok(fs::remove_file(path)?)
        };
        remove().with_context(|| format!("cannot remove {}", self.name))
    }
}
