//! An allocator that counts, for the binaries that measure memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);
static CAP: AtomicUsize = AtomicUsize::new(usize::MAX);

thread_local! {
    static REQUESTS: Cell<usize> = const { Cell::new(0) };
    /// The bytes that this thread has added, and the most that those have been.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

/// The `#[global_allocator]` that the functions here need.
pub struct Counting;

impl Counting {
    /// Counts `size` more bytes, unless that passes the cap.
    fn count(size: usize) -> bool {
        let add = |live: usize| live.checked_add(size).filter(|&sum| sum <= CAP.load(Relaxed));
        LIVE.fetch_update(Relaxed, Relaxed, add)
            .map(|old| PEAK.fetch_max(old + size, Relaxed))
            .is_ok()
    }

    fn count_here(change: isize) {
        let (now, peak) = HELD.get();
        HELD.set((now + change, peak.max(now + change)));
    }
}

// SAFETY: each call goes to `System` unchanged, or fails by returning null. The default `realloc`
// is made of these calls, so it counts the old and the new block together.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        REQUESTS.set(REQUESTS.get().wrapping_add(1));
        if !Self::count(layout.size()) {
            return std::ptr::null_mut();
        }
        Self::count_here(layout.size() as isize);
        // SAFETY: the caller keeps the contract of `alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Relaxed);
        Self::count_here(-(layout.size() as isize));
        // SAFETY: the block came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// The most bytes that `work` holds at once, on all threads. Requests past `cap` are refused.
pub fn peak_under(cap: usize, work: impl FnOnce()) -> usize {
    struct Uncap;
    impl Drop for Uncap {
        fn drop(&mut self) {
            CAP.store(usize::MAX, Relaxed);
        }
    }
    let before = LIVE.load(Relaxed);
    PEAK.store(before, Relaxed);
    CAP.store(before.saturating_add(cap), Relaxed);
    let _uncap = Uncap;
    work();
    PEAK.load(Relaxed) - before
}

/// The most bytes that `work` holds at once on a new thread, which starts with nothing stored.
pub fn peak_on_new_thread(work: impl FnOnce() + Send) -> usize {
    let measure = || peak_and_kept(work).0;
    std::thread::scope(|scope| scope.spawn(measure).join().expect("the work does not panic"))
}

/// The most bytes that `work` adds to those of the caller's thread, and those that it leaves added.
pub fn peak_and_kept(work: impl FnOnce()) -> (usize, isize) {
    HELD.set((0, 0));
    work();
    let (kept, peak) = HELD.get();
    (peak as usize, kept)
}

/// How often `work` allocates, on the caller's thread alone.
pub fn requests_by(work: impl FnOnce()) -> usize {
    let before = REQUESTS.get();
    work();
    REQUESTS.get().wrapping_sub(before)
}
