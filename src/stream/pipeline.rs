//! Runs jobs on other threads while the caller does I/O, and hands them back in order.
//!
//! The caller runs any job that no helper has started before it waits. So it only ever waits for a
//! job that is running, and a busy pool, or a caller that is itself in the pool, cannot stall it.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::vec::Vec;

#[cfg(feature = "rayon")]
use rayon::spawn;

/// With no pool, a helper's work is done on the spot.
#[cfg(not(feature = "rayon"))]
fn spawn(work: impl FnOnce()) {
    work();
}

/// A piece of work that owns its buffers.
pub(super) trait Job: Send + 'static {
    /// The scratch memory that each thread keeps.
    type Coder: Send + 'static;

    fn run(&mut self, coder: &mut Self::Coder);
}

pub(super) struct Pipeline<J: Job> {
    shared: Arc<Shared<J>>,
    /// Jobs pushed and not yet popped.
    len: usize,
    threads: usize,
    /// Helpers that have a coder.
    helpers: usize,
}

struct Shared<J: Job> {
    queues: Mutex<Queues<J>>,
    job_done: Condvar,
}

struct Queues<J: Job> {
    waiting: VecDeque<J>,
    /// The jobs before those, oldest first; `None` while one runs.
    started: VecDeque<Option<J>>,
    /// How many jobs have left `started`.
    popped: usize,
    /// The coders of the helpers that have run out of work.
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
        job.run(coder);
        let mut queues = self.lock();
        let at = number.wrapping_sub(queues.popped);
        queues.started[at] = Some(job);
        if queues.caller_waits {
            self.job_done.notify_one();
        }
        queues
    }

    fn help(&self, mut coder: J::Coder) {
        let mut queues = self.lock();
        while !queues.waiting.is_empty() {
            queues = self.run_one(queues, &mut coder);
        }
        queues.idle.push(coder);
    }
}

impl<J: Job> Pipeline<J> {
    /// A pipeline for `threads` threads, the caller's included.
    pub(super) fn new(threads: usize) -> Self {
        let queues = Queues {
            waiting: VecDeque::new(),
            started: VecDeque::new(),
            popped: 0,
            idle: Vec::new(),
            caller_waits: false,
        };
        let shared = Arc::new(Shared { queues: Mutex::new(queues), job_done: Condvar::new() });
        Self { shared, len: 0, threads, helpers: 0 }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether there are jobs enough to keep every thread busy while the caller does I/O.
    pub(super) fn is_full(&self) -> bool {
        self.len >= 2 * self.threads
    }

    /// Adds a job, and sets a helper to work if one is free.
    pub(super) fn push(&mut self, job: J, new_coder: impl FnOnce() -> J::Coder) {
        self.len += 1;
        let mut coder = {
            let mut queues = self.shared.lock();
            queues.waiting.push_back(job);
            queues.idle.pop()
        };
        if coder.is_none() && self.helpers + 1 < self.threads {
            self.helpers += 1;
            coder = Some(new_coder());
        }
        if let Some(coder) = coder {
            let shared = Arc::clone(&self.shared);
            spawn(move || shared.help(coder));
        }
    }

    /// The oldest job, if it is done.
    pub(super) fn try_pop(&mut self) -> Option<J> {
        let mut queues = self.shared.lock();
        let job = queues.started.front_mut()?.take()?;
        queues.started.pop_front();
        queues.popped = queues.popped.wrapping_add(1);
        self.len -= 1;
        Some(job)
    }

    /// The oldest job, unless there is none. Until it is done, this thread runs jobs with `coder`.
    pub(super) fn pop(&mut self, coder: &mut J::Coder) -> Option<J> {
        let mut queues = self.shared.lock();
        while !self.is_empty() && !matches!(queues.started.front(), Some(Some(_))) {
            if queues.waiting.is_empty() {
                queues.caller_waits = true;
                queues = self.shared.job_done.wait(queues).unwrap_or_else(PoisonError::into_inner);
                queues.caller_waits = false;
            } else {
                queues = self.shared.run_one(queues, coder);
            }
        }
        drop(queues);
        self.try_pop()
    }

    /// Drops the jobs that no thread has started.
    pub(super) fn drop_waiting(&mut self) {
        self.len -= self.shared.lock().waiting.drain(..).count();
    }
}

impl<J: Job> Drop for Pipeline<J> {
    fn drop(&mut self) {
        self.drop_waiting();
    }
}
