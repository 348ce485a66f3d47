//! Who may use a new file: no one who could not use its inputs, or the file that it replaces.

use std::fs::{File, Metadata, Permissions};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use super::Input;

/// The files that a new one must not be more open than.
#[derive(Debug, Default)]
pub struct Access {
    inputs: Vec<Limit>,
    replaced: Option<Limit>,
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
            let mut limit = Limit::new(&input.metadata, acl::is_on_file(&input.file));
            if input.regular_path().is_none() {
                limit.mode &= default_mode();
            }
            self.inputs.push(limit);
        }
    }

    pub fn limit_to_replaced(&mut self, file: &Metadata, path: &Path) {
        self.replaced = Some(Limit::new(file, acl::is_on_path(path)));
    }

    /// Opens up a private file as far as the limits allow. If a step fails, it stays less open.
    pub fn grant(&self, file: &File) {
        let limits = || self.inputs.iter().chain(&self.replaced);
        let Some(first) = limits().next() else {
            let _ = file.set_permissions(Permissions::from_mode(default_mode()));
            return;
        };
        let group = limits().find(|limit| limit.depends_on_group()).unwrap_or(first).group;
        let _ = fchown(file, None, Some(group));
        let group = file.metadata().ok().map(|file| file.gid());
        let shared = limits().fold(0o077, |mode, limit| mode & limit.mode_for(group));
        let own = first.mode & self.replaced.map_or(0o700, |replaced| replaced.mode) & 0o700;
        let mode = if acl::remove(file) { own | shared } else { own };
        let _ = file.set_permissions(Permissions::from_mode(mode));
        if limits().all(|limit| limit.owner == first.owner) {
            let _ = fchown(file, Some(first.owner), None);
        }
    }
}

/// The mode that the shell would give a new file.
fn default_mode() -> u32 {
    // SAFETY: `umask` takes no pointers and cannot fail.
    let mask = unsafe {
        let mask = libc::umask(0o077);
        libc::umask(mask);
        mask
    };
    #[allow(clippy::useless_conversion, reason = "`mode_t` has 16 bits on some systems")]
    (0o666 & !u32::from(mask))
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
