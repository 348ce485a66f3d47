//! Memory, under an allocator that counts and has a cap.

#![cfg(feature = "std")]

mod codes;
mod limits;
mod store;
mod warm;

use std::sync::{Mutex, MutexGuard, PoisonError};

use test_support::heap;

const MIB: usize = 1 << 20;

#[global_allocator]
static ALLOCATOR: heap::Counting = heap::Counting;

/// Every test holds this, since a peak takes in all threads.
fn alone() -> MutexGuard<'static, ()> {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on a new thread, which has nothing stored. The limit must leave room for the test
/// harness, whose threads allocate a little too.
fn assert_holds_at_most(limit: usize, what: &str, work: impl FnOnce() + Send) {
    let peak = heap::peak_under(256 * MIB, || _ = heap::peak_on_new_thread(work));
    assert!(peak <= limit, "{what} holds {peak} bytes");
}
