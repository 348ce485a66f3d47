//! Tells when two names, or a name and an open file, are one file.

use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use super::{folder_of, system};

/// What is the same for every way to reach a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    /// The numbers of its device and its inode.
    Numbered(u64, u64),
    /// Its full name, if the system gives no numbers.
    Named(PathBuf),
    /// Its folder and its name there, if it does not exist yet.
    Absent(Box<Self>, OsString),
}

impl Identity {
    /// `None` for what can be read and written at once with no harm, such as a terminal.
    pub fn of_file(file: &Metadata, path: Option<&Path>) -> Option<Self> {
        system::identity(file, path)
    }

    /// Of the file that `path` leads to, or would create.
    pub fn of_path(path: &Path) -> Option<Self> {
        match fs::metadata(path) {
            Ok(file) => Self::of_file(&file, Some(path)),
            Err(_) => {
                let name = path.file_name()?.into();
                Some(Self::Absent(Self::of_path(folder_of(path))?.into(), name))
            }
        }
    }
}
