//! What is particular to Unix.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::iter;
use std::os::fd::{AsFd, AsRawFd, FromRawFd, IntoRawFd, RawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

pub use super::access::Access;
use super::{Identity, folder_of, signals};

/// The most links that Linux follows in one path.
const MAX_LINKS: usize = 40;

pub fn identity(file: &Metadata, _: Option<&Path>) -> Option<Identity> {
    let two_way = file.file_type().is_char_device() || file.file_type().is_socket();
    (!two_way).then(|| Identity::Numbered(file.dev(), file.ino()))
}

pub fn is_disk(file: &Metadata) -> bool {
    file.file_type().is_block_device()
}

/// The entry in a folder of descriptors that `path` leads to, as `/dev/stdout` and `/dev/fd/3` do.
pub fn descriptor(path: &Path) -> Option<PathBuf> {
    iter::successors(Some(path.to_owned()), |link| {
        Some(folder_of(link).join(link.read_link().ok()?))
    })
    .take(MAX_LINKS)
    .find_map(|path| {
        let it = fs::canonicalize(folder_of(&path)).ok()?;
        let is_one = it == Path::new("/dev/fd") || it.starts_with("/proc") && it.ends_with("fd");
        is_one.then_some(it.join(path.file_name()?))
    })
}

/// A copy of a [`descriptor`], if it is this process's. Opening it by name would give a position
/// of its own, and the shell's next write would land on our output.
pub fn duplicate_own(descriptor: &Path) -> Option<io::Result<File>> {
    let mut ours = ["/dev/fd", "/proc/self"].into_iter().flat_map(fs::canonicalize);
    ours.find(|folder| descriptor.starts_with(folder))?;
    let number: RawFd = descriptor.file_name()?.to_str()?.parse().ok()?;
    // SAFETY: `fcntl` checks the number, and the descriptor that it returns is new.
    Some(unsafe {
        match libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 0) {
            -1 => Err(io::Error::last_os_error()),
            copy => Ok(File::from_raw_fd(copy)),
        }
    })
}

/// Opens a file to read, but follows no link, and does not wait if it is a named pipe.
pub fn open_directly(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(path)
}

/// A standard stream as a file: it has no buffer, and hides no error.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// Creates a file that a fatal signal removes.
pub fn create_draft(path: &Path, mode: u32) -> io::Result<File> {
    signals::remove_on_signal(path)?;
    File::options().write(true).create_new(true).mode(mode).open(path)
}

/// Makes a write past `ulimit -f` an error like any other, where it would end the program.
pub fn report_size_limit() {
    // SAFETY: no handler is installed.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// Closes a file. A network file system may report a failed write only here.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is ours, and nothing uses it afterwards.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Waits until a file is on the disk.
pub fn sync(file: &File) -> io::Result<()> {
    // On macOS, `sync_all` asks for more than a network share can do.
    file.sync_all().or_else(|error| match error.raw_os_error() {
        // SAFETY: `fsync` takes no pointers.
        Some(libc::ENOTSUP | libc::ENOTTY) if unsafe { libc::fsync(file.as_raw_fd()) } == 0 => {
            Ok(())
        }
        _ => Err(error),
    })
}

/// Waits until the names in a folder are on the disk, if its file system has such a wait.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| sync(&folder)) {
        Err(error) if matches!(error.raw_os_error(), Some(libc::EINVAL | libc::ENOTSUP)) => Ok(()),
        // A folder that may be written and not read cannot be opened. This waits for all folders.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            // SAFETY: `sync` takes no arguments.
            unsafe { libc::sync() };
            Ok(())
        }
        result => result,
    }
}

/// Rust puts `/dev/null` in place of a closed standard stream, so `huff -c a >&-` would succeed.
/// This runs first, and opens it the wrong way round, so that using the stream fails.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static KEEP_CLOSED_STREAMS_UNUSABLE: extern "C" fn() = {
    extern "C" fn run() {
        for (stream, wrong_way) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY)] {
            // SAFETY: the path is a C string. `open` takes the lowest free descriptor: `stream`.
            unsafe {
                if libc::fcntl(stream, libc::F_GETFD) == -1 {
                    libc::open(c"/dev/null".as_ptr(), wrong_way);
                }
            }
        }
    }
    run
};
