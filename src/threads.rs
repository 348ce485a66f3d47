//! The one scheduler, for slices and streams: jobs go to the `rayon` pool, and come back in order.
//!
//! Its rule is that a call waits only for work that has started. The caller runs every job that no
//! helper has taken, and never a task of the pool's. So a pool that is busy, blocked or missing
//! costs speed and nothing else. `rayon`'s own scopes wait for tasks that are still queued.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, RwLock};
use std::vec::Vec;
use std::{mem, thread};

/// How many threads can work, the caller's included, when the options ask for `asked`.
#[inline]
pub(crate) fn count(asked: usize) -> usize {
    match asked {
        #[cfg(feature = "rayon")]
        0 | 2.. if has_pool() => {
            let size = rayon::current_num_threads();
            let most = size + usize::from(rayon::current_thread_index().is_none());
            if asked == 0 { size } else { asked.min(most) }
        }
        _ => 1,
    }
}

/// Whether there can be other threads. Code that asks this is not linked where there are none.
pub(crate) const ARE_POSSIBLE: bool = cfg!(feature = "rayon");

/// Whether the caller is in a pool, or the global one runs. `rayon` panics if that cannot start.
#[cfg(feature = "rayon")]
fn has_pool() -> bool {
    use std::error::Error;
    static GLOBAL_RUNS: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        // On WebAssembly `rayon` has a fallback, which a failed start would rule out.
        let is_refused = !cfg!(target_family = "wasm")
            && rayon::ThreadPoolBuilder::new().build_global().is_err_and(|e| e.source().is_some());
        // Only a panic tells that someone else has tried to start it, and failed.
        !is_refused && panic::catch_unwind(rayon::current_num_threads).is_ok()
    });
    rayon::current_thread_index().is_some() || *GLOBAL_RUNS
}

/// A piece of work, with its input and output.
pub(crate) trait Job: Send {
    /// The scratch memory that each thread keeps.
    type Coder: Send;

    /// How many jobs for each thread fill a pipeline. This bounds the memory.
    const PER_THREAD: usize;

    fn run(&mut self, coder: &mut Self::Coder);
}

/// A queue of jobs. Dropping it drops those that have not started, and waits for the others.
pub(crate) struct Pipeline<J: Job> {
    shared: Arc<Shared<J>>,
    gate: Arc<Gate>,
    asked: usize,
    /// Jobs pushed and not yet popped.
    len: usize,
    /// The helpers' coders, idle or not.
    coders: usize,
}

/// All that a queued task holds: its way to the jobs, while there is a pipeline. A helper keeps
/// the read lock as it works, so taking the write lock waits for just those that have started.
type Gate = RwLock<Option<Arc<dyn Fn() + Send + Sync>>>;

struct Shared<J: Job> {
    queues: Mutex<Queues<J>>,
    job_done: Condvar,
}

struct Queues<J: Job> {
    waiting: VecDeque<J>,
    /// The jobs before those, oldest first; `None` while one runs.
    started: VecDeque<Option<thread::Result<J>>>,
    /// How many jobs have left `started`.
    popped: usize,
    /// The tasks that are queued in the pool or running.
    helpers: usize,
    /// The coders that no helper is using.
    idle: Vec<J::Coder>,
    caller_waits: bool,
}

type Guard<'a, J> = MutexGuard<'a, Queues<J>>;

impl<J: Job> Shared<J> {
    /// No job runs under the lock, so nothing can poison it.
    fn lock(&self) -> Guard<'_, J> {
        self.queues.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs the oldest waiting job, if there is one, with the lock released.
    fn run_one<'a>(&'a self, mut queues: Guard<'a, J>, coder: &mut J::Coder) -> Guard<'a, J> {
        let Some(mut job) = queues.waiting.pop_front() else { return queues };
        let number = queues.popped.wrapping_add(queues.started.len());
        queues.started.push_back(None);
        drop(queues);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| job.run(coder))).map(|()| job);
        let mut queues = self.lock();
        let at = number.wrapping_sub(queues.popped);
        queues.started[at] = Some(outcome);
        if queues.caller_waits {
            self.job_done.notify_one();
        }
        queues
    }

    /// Runs jobs until none waits. A helper never waits for more: its thread is the pool's.
    fn help(&self) {
        let mut queues = self.lock();
        if let Some(mut coder) = queues.idle.pop() {
            while !queues.waiting.is_empty() {
                queues = self.run_one(queues, &mut coder);
            }
            queues.idle.push(coder);
        }
        queues.helpers -= 1;
    }
}

impl<J: Job> Pipeline<J> {
    /// A pipeline whose jobs own their buffers, and so can run between the caller's calls.
    pub(crate) fn new(asked: usize) -> Self
    where
        J: 'static,
    {
        let shared = Self::share(Vec::new());
        let helper = Arc::clone(&shared);
        let gate = Arc::new(Gate::new(Some(Arc::new(move || helper.help()))));
        Self { shared, gate, asked, len: 0, coders: 0 }
    }

    /// Lends `work` a pipeline whose jobs may borrow. `coders` keeps the helpers' between calls.
    #[allow(unsafe_code, reason = "jobs that own their bytes would copy each slice in and out")]
    pub(crate) fn scope<T>(
        asked: usize,
        coders: &mut Vec<J::Coder>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let coder_count = coders.len();
        let shared = Self::share(mem::take(coders));
        let helper = Arc::clone(&shared);
        let help: Arc<dyn Fn() + Send + Sync + '_> = Arc::new(move || helper.help());
        // SAFETY: only the lifetime changes. `help` lives in the gate, is never cloned, and is
        // called only under the read lock. `pipeline` is dropped before this function returns or
        // unwinds, and then drops `help` under the write lock. `work` cannot leak it: that takes a
        // pipeline by value to put in its place, and `new` makes one only if `J` is `'static`. A swap
        // with a nested scope leaves each one to drop, and `J` outlives both.
        let help: Arc<dyn Fn() + Send + Sync + 'static> = unsafe { mem::transmute(help) };
        let gate = Arc::new(Gate::new(Some(help)));
        let mut pipeline =
            Self { shared: Arc::clone(&shared), gate, asked, len: 0, coders: coder_count };
        let result = work(&mut pipeline);
        drop(pipeline);
        *coders = mem::take(&mut shared.lock().idle);
        result
    }

    fn share(idle: Vec<J::Coder>) -> Arc<Shared<J>> {
        let (waiting, started) = Default::default();
        let queues = Queues { waiting, started, popped: 0, helpers: 0, idle, caller_waits: false };
        Arc::new(Shared { queues: Mutex::new(queues), job_done: Condvar::new() })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether a job must be popped before the next is pushed.
    pub(crate) fn is_full(&self) -> bool {
        self.len >= J::PER_THREAD * count(self.asked)
    }

    /// Adds a job, and asks the pool for another helper if the thread count allows one.
    pub(crate) fn push(&mut self, job: J, new_coder: impl FnOnce() -> J::Coder) {
        let most_helpers = count(self.asked) - 1;
        let mut queues = self.shared.lock();
        queues.waiting.push_back(job);
        self.len += 1;
        if queues.helpers < most_helpers {
            if queues.helpers == self.coders {
                queues.idle.push(new_coder());
                self.coders += 1;
            }
            queues.helpers += 1;
            drop(queues);
            #[cfg(feature = "rayon")]
            rayon::spawn({
                let gate = Arc::clone(&self.gate);
                move || gate.try_read().iter().flat_map(|open| &**open).for_each(|help| help())
            });
        }
    }

    /// The oldest job, if it is done. If it panicked, the panic goes on from here.
    pub(crate) fn try_pop(&mut self) -> Option<J> {
        let mut queues = self.shared.lock();
        let outcome = queues.started.front_mut()?.take()?;
        queues.started.pop_front();
        queues.popped = queues.popped.wrapping_add(1);
        drop(queues);
        self.len -= 1;
        Some(outcome.unwrap_or_else(|payload| panic::resume_unwind(payload)))
    }

    /// The oldest job, unless there is none. Until it is done, this thread runs jobs with `coder`.
    pub(crate) fn pop(&mut self, coder: &mut J::Coder) -> Option<J> {
        // A job is often over sooner than a sleeping thread would wake.
        let mut yields_left = 256;
        let mut queues = self.shared.lock();
        while !self.is_empty() && !matches!(queues.started.front(), Some(Some(_))) {
            if !queues.waiting.is_empty() {
                queues = self.shared.run_one(queues, coder);
            } else if yields_left > 0 {
                yields_left -= 1;
                drop(queues);
                thread::yield_now();
                queues = self.shared.lock();
            } else {
                queues.caller_waits = true;
                queues = self.shared.job_done.wait(queues).unwrap_or_else(PoisonError::into_inner);
                queues.caller_waits = false;
            }
        }
        drop(queues);
        self.try_pop()
    }
}

impl<J: Job> Drop for Pipeline<J> {
    fn drop(&mut self) {
        /// Shuts the gate, even if dropping a job unwinds.
        struct Shut<'a>(&'a Gate);
        impl Drop for Shut<'_> {
            fn drop(&mut self) {
                *self.0.write().unwrap_or_else(PoisonError::into_inner) = None;
            }
        }
        let _shut = Shut(&self.gate);
        self.shared.lock().waiting.clear();
    }
}
