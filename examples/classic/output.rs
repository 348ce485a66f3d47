//! An output file that gets its name only once it is complete.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::TempPath;

/// A draft beside the target, removed unless it is committed. A device or a pipe is written as is.
pub struct Output {
    file: File,
    draft: Option<TempPath>,
    target: PathBuf,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        Self::open(path).with_context(|| format!("cannot write {}", path.display()))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            let file = File::options().write(true).open(path)?;
            return Ok(Self { file, draft: None, target: path.into() });
        }
        let target = resolve(path)?;
        let folder = target.parent().unwrap_or(&target);
        let draft =
            tempfile::Builder::new().prefix(".classic").make_in(folder, |p| File::create_new(p));
        let (file, draft) = draft?.into_parts();
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        Ok(Self { file, draft: Some(draft), target })
    }

    pub fn commit(self) -> Result<()> {
        drop(self.file);
        let renamed = self.draft.map_or(Ok(()), |draft| draft.persist(&self.target));
        renamed
            .map_err(|e| e.error)
            .with_context(|| format!("cannot write {}", self.target.display()))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot write {}: {error}", self.target.display()))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Refuses two names for one file, since writing one would destroy the other.
pub fn ensure_distinct<'a>(paths: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let mut seen = Vec::new();
    for path in paths {
        let resolved = resolve(path).with_context(|| format!("cannot use {}", path.display()))?;
        ensure!(!seen.contains(&resolved), "{} is given as two of the files", path.display());
        seen.push(resolved);
    }
    Ok(())
}

/// The path with its links followed, whether or not the file exists yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| {
        let path = path::absolute(path)?;
        match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) => Ok(fs::canonicalize(folder)?.join(name)),
            _ => Ok(path),
        }
    })
}
