//! Who may use a new file: no one who could not use its inputs, or the file that it replaces.

use std::fs::{File, Metadata, Permissions};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use super::Input;
use super::draft::Draft;

/// The files that a new one must not be more open than.
#[derive(Debug, Default)]
pub struct Access {
    inputs: Vec<Limit>,
    replaced: Option<Limit>,
    /// Whether an input is a device or a named pipe, whose mode is often open to all.
    has_stream: bool,
}

/// Who may use one file.
#[derive(Clone, Copy, Debug)]
struct Limit {
    owner: u32,
    group: u32,
    /// Without set-user-ID and its kin, since the new file may have another owner.
    mode: u32,
}

impl Limit {
    /// An access control list can shut out users whom the mode lets in, so only the owner counts.
    fn new(file: &Metadata, has_acl: bool) -> Self {
        let mode = file.mode() & if has_acl { 0o700 } else { 0o777 };
        Self { owner: file.uid(), group: file.gid(), mode }
    }

    /// The most that a file of `group` may allow those who do not own it.
    fn mode_for(self, group: Option<u32>) -> u32 {
        if group == Some(self.group) {
            return self.mode & 0o077;
        }
        // Members and strangers of one group can each be either in another.
        (self.mode >> 3 & self.mode & 0o7) * 0o011
    }

    fn depends_on_group(self) -> bool {
        self.mode_for(None) != self.mode & 0o077
    }
}

impl Access {
    pub fn limit_to_input(&mut self, input: &Input) {
        let kind = input.metadata.file_type();
        // The mode of a pipe or a terminal on standard input says nothing about the data.
        if input.path.is_some() || kind.is_file() || kind.is_block_device() {
            self.inputs.push(Limit::new(&input.metadata, acl::is_on_file(&input.file)));
            self.has_stream |=
                input.path.is_some() && input.regular_path().is_none() || kind.is_block_device();
        }
    }

    pub fn limit_to_replaced(&mut self, file: &Metadata, path: &Path) {
        self.replaced = Some(Limit::new(file, acl::is_on_path(path)));
    }

    /// Opens up a private file, which will become `target`, as far as the limits allow. If a step
    /// fails, it stays less open.
    pub fn grant(&self, file: &File, target: &Path) {
        let limits = || self.inputs.iter().chain(&self.replaced);
        let Some(first) = limits().next() else {
            if let Some((usual, _)) = usual_file(target) {
                let _ = file.set_permissions(usual.permissions());
            }
            return;
        };
        let group = limits().find(|limit| limit.depends_on_group()).unwrap_or(first).group;
        let _ = fchown(file, None, Some(group));
        let group = file.metadata().ok().map(|file| file.gid());
        let shared = limits().fold(0o077, |mode, limit| mode & limit.mode_for(group));
        let own = first.mode & self.replaced.map_or(0o700, |replaced| replaced.mode) & 0o700;
        let mut mode = if acl::remove(file) { own | shared } else { own };
        if self.has_stream {
            mode &= usual_file(target).map_or(0o600, |(it, has_acl)| Limit::new(&it, has_acl).mode);
        }
        let _ = file.set_permissions(Permissions::from_mode(mode));
        if limits().all(|limit| limit.owner == first.owner) {
            let _ = fchown(file, Some(first.owner), None);
        }
    }
}

/// What a file that the shell made beside `target` would be like, and whether it would have an
/// access control list. The umask, the folder and the file system all have a say, so this makes one.
fn usual_file(target: &Path) -> Option<(Metadata, bool)> {
    let (_draft, file) = Draft::create(target, 0o666).ok()?;
    Some((file.metadata().ok()?, acl::is_on_file(&file)))
}

/// POSIX access control lists.
#[cfg(target_os = "linux")]
mod acl {
    use rustix::fs::{fgetxattr, fremovexattr, getxattr};

    use super::{File, Path};

    const NAME: &str = "system.posix_acl_access";

    pub fn is_on_file(file: &File) -> bool {
        fgetxattr(file, NAME, &mut [0; 0]).is_ok()
    }

    pub fn is_on_path(path: &Path) -> bool {
        getxattr(path, NAME, &mut [0; 0]).is_ok()
    }

    /// Takes off the list that a new file inherits from its folder. Returns whether it has none.
    pub fn remove(file: &File) -> bool {
        !is_on_file(file) || fremovexattr(file, NAME).is_ok()
    }
}

#[cfg(not(target_os = "linux"))]
mod acl {
    use super::{File, Path};

    pub fn is_on_file(_: &File) -> bool {
        false
    }

    pub fn is_on_path(_: &Path) -> bool {
        false
    }

    pub fn remove(_: &File) -> bool {
        true
    }
}
