//! Removes unfinished files when a signal, such as that of Ctrl-C, ends the program.

use std::ffi::{CString, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Once;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};
use std::{io, mem, ptr};

use libc::{SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};

const FATAL: [c_int; 9] =
    [SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU];

/// A link in the list of drafts. None is ever freed, since a handler may be reading it.
struct Draft {
    path: CString,
    older: AtomicPtr<Draft>,
}

static NEWEST: AtomicPtr<Draft> = AtomicPtr::new(ptr::null_mut());

/// From here on, a fatal signal removes `path`: a random name, which no other file will have.
pub fn remove_on_signal(path: &Path) -> io::Result<()> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    let draft: &Draft = Box::leak(Box::new(Draft { path, older: AtomicPtr::default() }));
    // The link is whole before a handler can reach it.
    let _older = NEWEST.fetch_update(SeqCst, SeqCst, |older| {
        draft.older.store(older, SeqCst);
        Some(ptr::from_ref(draft).cast_mut())
    });

    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let handler = remove_and_end as extern "C" fn(c_int) as libc::sighandler_t;
        for signal in FATAL {
            // SAFETY: the handler has the signature that `signal` needs, and calls only
            // async-signal-safe functions. Zeros are a valid `sigaction`.
            unsafe {
                let mut current: libc::sigaction = mem::zeroed();
                libc::sigaction(signal, ptr::null(), &raw mut current);
                // A signal that is ignored, under `nohup` for example, stays so.
                if current.sa_sigaction != libc::SIG_IGN {
                    libc::signal(signal, handler);
                }
            }
        }
    });
    Ok(())
}

extern "C" fn remove_and_end(signal: c_int) {
    let mut next = NEWEST.load(SeqCst);
    // SAFETY: each pointer in the list is null, or leads to a `Draft` that is never freed.
    unsafe {
        while let Some(draft) = next.as_ref() {
            libc::unlink(draft.path.as_ptr());
            next = draft.older.load(SeqCst);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
