//! What is particular to Unix.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::iter;
use std::os::fd::{AsFd, IntoRawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;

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

/// Whether `path` stands for a file that is already open, as `/dev/stdout` and `/dev/fd/3` do.
pub fn is_descriptor(path: &Path) -> bool {
    iter::successors(Some(path.to_owned()), |link| {
        Some(folder_of(link).join(link.read_link().ok()?))
    })
    .take(MAX_LINKS)
    .filter_map(|path| fs::canonicalize(folder_of(&path)).ok())
    .any(|it| it == Path::new("/dev/fd") || it.starts_with("/proc") && it.ends_with("fd"))
}

/// A standard stream as a file: it has no buffer, and hides no error.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// Creates a private file that a fatal signal removes.
pub fn create_draft(path: &Path) -> io::Result<File> {
    signals::remove_on_signal(path)?;
    File::options().write(true).create_new(true).mode(0o600).open(path)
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

/// Waits until the names in a folder are on the disk, if its file system has such a wait.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder)?.sync_all() {
        Err(error) if error.kind() == ErrorKind::InvalidInput => Ok(()),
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
