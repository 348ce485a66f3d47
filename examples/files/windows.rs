//! What is particular to Windows, where a new file takes its access from its folder.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};

use super::{Identity, Input};

/// Whether a new file is to be read-only, which is all that `std` can set.
#[derive(Debug, Default)]
pub struct Access {
    read_only: bool,
}

impl Access {
    pub fn limit_to_input(&mut self, input: &Input) {
        self.read_only |= input.metadata.permissions().readonly();
    }

    pub fn limit_to_replaced(&mut self, file: &Metadata, _: &Path) {
        self.read_only |= file.permissions().readonly();
    }

    pub fn grant(&self, file: &File, _: &Path) {
        if let Ok(mut permissions) = file.metadata().map(|file| file.permissions()) {
            permissions.set_readonly(self.read_only);
            let _ = file.set_permissions(permissions);
        }
    }
}

pub fn identity(_: &Metadata, path: Option<&Path>) -> Option<Identity> {
    fs::canonicalize(path?).ok().map(Identity::Named)
}

pub fn is_disk(_: &Metadata) -> bool {
    false
}

pub fn descriptor(_: &Path) -> Option<PathBuf> {
    None
}

pub fn duplicate_own(_: &Path) -> Option<io::Result<File>> {
    None
}

pub fn open_directly(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub fn create_draft(path: &Path, _: u32) -> io::Result<File> {
    File::create_new(path)
}

pub fn report_size_limit() {}

pub fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

pub fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}
