//! The scheduler by itself, with jobs that panic or stall, as no input makes the codec's do.

#[allow(dead_code, reason = "the library uses more of it")]
#[path = "../../src/threads.rs"]
mod threads;

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use threads::{Job, Pipeline};

use crate::pools::pool_of;

struct Call<'a>(Box<dyn FnMut() + Send + 'a>);

impl Job for Call<'_> {
    type Coder = ();
    const PER_THREAD: usize = 2;

    fn run(&mut self, (): &mut ()) {
        self.0();
    }
}

/// Pushes `work`, and returns once a helper has started it.
fn start_on_helper<'a>(pipeline: &mut Pipeline<Call<'a>>, work: impl Fn() + Send + 'a) {
    let (started, start) = mpsc::channel();
    let job = move || started.send(()).map(|()| work()).unwrap();
    pipeline.push(Call(Box::new(job)), || ());
    start.recv().unwrap();
}

#[test]
fn a_helpers_panic_reaches_the_caller() {
    let panic_in = |pipeline: &mut Pipeline<Call<'static>>| {
        start_on_helper(pipeline, || panic::resume_unwind(Box::new("the job fails")));
        pipeline.pop(&mut ());
    };
    pool_of(2).install(|| {
        let owned = panic::catch_unwind(|| panic_in(&mut Pipeline::new(2)));
        let scoped = panic::catch_unwind(|| Pipeline::scope(2, &mut Vec::new(), panic_in));
        for result in [owned, scoped] {
            assert_eq!(result.unwrap_err().downcast_ref(), Some(&"the job fails"));
        }
    });
}

#[test]
fn a_scope_that_unwinds_waits_for_the_started_job_and_drops_the_rest() {
    let (first, second) = (AtomicBool::new(false), AtomicBool::new(false));
    let (release, released) = mpsc::channel::<()>();
    let work = |pipeline: &mut _| {
        let (first, second) = (&first, &second);
        start_on_helper(pipeline, move || {
            // The sender goes when the second job is dropped.
            released.recv().unwrap_err();
            thread::sleep(Duration::from_millis(20));
            first.store(true, SeqCst);
        });
        let job = move || {
            let _held = &release;
            second.store(true, SeqCst);
        };
        Pipeline::push(pipeline, Call(Box::new(job)), || ());
        panic::resume_unwind(Box::new("the caller fails"))
    };
    pool_of(2).install(|| {
        let scope = AssertUnwindSafe(|| Pipeline::scope::<()>(2, &mut Vec::new(), work));
        assert!(panic::catch_unwind(scope).is_err());
        assert!(first.load(SeqCst) && !second.load(SeqCst));
    });
}

#[test]
fn the_count_keeps_to_the_pool() {
    pool_of(3).install(|| assert_eq!([0, 1, 2, usize::MAX].map(threads::count), [3, 1, 2, 3]));
    assert_eq!(threads::count(usize::MAX), rayon::current_num_threads() + 1);
}
