//! Removes an unfinished file when a signal, such as that of Ctrl-C, ends the program.

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

/// The file to remove, or null. No string is ever freed, since a handler may be reading it.
static UNFINISHED: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

/// While this lives, a fatal signal removes the file. There is one at a time.
pub struct RemoveOnSignal(());

impl RemoveOnSignal {
    pub fn new(path: &Path) -> Self {
        if let Ok(path) = CString::new(path.as_os_str().as_bytes()) {
            UNFINISHED.store(path.into_raw(), Ordering::SeqCst);
        }
        let handler = remove_and_end as extern "C" fn(c_int) as libc::sighandler_t;
        for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM, libc::SIGXCPU, libc::SIGXFSZ] {
            // SAFETY: the handler has the signature that `signal` needs, and calls only
            // async-signal-safe functions.
            unsafe {
                // A signal that is ignored, under `nohup` for example, stays so.
                if libc::signal(signal, handler) == libc::SIG_IGN {
                    libc::signal(signal, libc::SIG_IGN);
                }
            }
        }
        Self(())
    }
}

impl Drop for RemoveOnSignal {
    fn drop(&mut self) {
        UNFINISHED.store(ptr::null_mut(), Ordering::SeqCst);
    }
}

extern "C" fn remove_and_end(signal: c_int) {
    let path = UNFINISHED.load(Ordering::SeqCst);
    // SAFETY: `path` is null or a C string that is never freed.
    unsafe {
        if !path.is_null() {
            libc::unlink(path);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
