//! A temporary file that becomes an output.
//!
//! The `tempfile` crate would make its path absolute, which fails below a folder that the user may
//! not enter, and would take the read-only flag off it on Windows.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{folder_of, system};

/// The name of a temporary file. Dropping it removes the file, if it still has that name.
#[derive(Debug)]
pub struct Draft(PathBuf);

impl Draft {
    /// Creates a file of a random name beside `target`. On Unix it has no more than this `mode`.
    pub fn create(target: &Path, mode: u32) -> io::Result<(Self, File)> {
        let random = RandomState::new().hash_one(target);
        let path = folder_of(target).join(format!(".{}-{random:016x}", env!("CARGO_CRATE_NAME")));
        system::create_draft(&path, mode).map(|file| (Self(path), file))
    }

    /// Gives the file its final name.
    pub fn rename(self, target: &Path, overwrite: bool) -> io::Result<()> {
        if !overwrite {
            // Unlike a rename, a new link never replaces a file. But FAT, for one, has no links.
            if fs::hard_link(&self.0, target).is_ok() {
                return Ok(());
            }
            if target.symlink_metadata().is_ok() {
                return Err(ErrorKind::AlreadyExists.into());
            }
        }
        fs::rename(&self.0, target)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}
