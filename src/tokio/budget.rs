//! Makes a task yield, so that an inner value that is always ready cannot starve the others.

use std::pin::pin;
use std::task::{Context, Poll};

/// The bytes moved between two yields: two default blocks, a fraction of a millisecond.
const BYTES_PER_TURN: usize = 512 << 10;

/// What a step counts for, however few bytes it moves: about the bytes that are coded in its time.
const MIN_STEP_COST: usize = 256;

/// The work done since the last yield.
#[derive(Default)]
pub(super) struct Budget(usize);

impl Budget {
    pub(super) fn spend(&mut self, bytes: usize) {
        self.0 = self.0.saturating_add(bytes.max(MIN_STEP_COST));
    }

    /// Yields once if the turn is used up.
    pub(super) fn poll_proceed(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        if self.0 < BYTES_PER_TURN {
            return Poll::Ready(());
        }
        self.0 = 0;
        // A task that wakes itself runs again at once. This wakes it after timers and sockets.
        pin!(tokio::task::yield_now()).poll(cx)
    }
}
