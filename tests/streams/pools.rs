//! A pool that is busy, blocked or missing costs speed and nothing else.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use huffio::EncodeOptions;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::data::mixed;
use crate::round_trip::assert_round_trip;
use crate::support::*;

pub fn pool_of(size: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(size).build().unwrap()
}

/// Uses every slice call and adapter, with `count` threads.
fn code_every_way(count: usize) {
    let plain = mixed(2 * MIB, 100 * KIB, 4);
    let frame = huffio::compress(&plain);
    assert!(assert_round_trip(&plain, &EncodeOptions::default().threads(count), MIB) == frame);
    assert!(decode_every_way(&frame, &threads(count)).plain == plain);
}

/// Blocks `workers` threads of the current pool in sending to the caller, for as long as `work` runs.
fn with_blocked_workers(workers: usize, work: impl FnOnce()) {
    let (started, starts) = mpsc::channel();
    let (sender, full) = mpsc::sync_channel(0);
    for _ in 0..workers {
        let (started, sender) = (started.clone(), sender.clone());
        rayon::spawn(move || started.send(()).and_then(|()| sender.send(())).unwrap_or(()));
    }
    starts.iter().take(workers).for_each(drop);
    work();
    assert_eq!(full.iter().take(workers).count(), workers);
}

/// Fails, where `work` would hang.
fn assert_finishes(work: impl FnOnce() + Send + 'static) {
    let (done, wait) = mpsc::channel();
    thread::spawn(move || {
        work();
        done.send(())
    });
    wait.recv_timeout(Duration::from_secs(600)).unwrap();
}

#[test]
fn a_caller_inside_a_pool_of_any_size_finishes() {
    for size in [1, 6] {
        pool_of(size).install(|| code_every_way(6));
    }
}

#[test]
fn no_call_waits_for_a_pool_whose_workers_wait_for_the_caller() {
    assert_finishes(|| with_blocked_workers(rayon::current_num_threads(), || code_every_way(2)));
}

#[test]
fn no_call_runs_a_strangers_task() {
    assert_finishes(|| {
        pool_of(2).install(|| {
            with_blocked_workers(1, || {
                let has_run = Arc::new(AtomicBool::new(false));
                let flag = Arc::clone(&has_run);
                rayon::spawn(move || flag.store(true, SeqCst));
                code_every_way(2);
                assert!(!has_run.load(SeqCst));
            });
        });
    });
}

/// Each case needs a process of its own, since the global pool starts only once.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn with_no_pool_the_caller_does_the_work() {
    const CASE: &str = "HUFFIO_TEST_POOL_CASE";
    if let Ok(case) = std::env::var(CASE) {
        assert!(thread::Builder::new().spawn(|| ()).is_err(), "a thread can start");
        if case == "failed before" {
            ThreadPoolBuilder::new().build_global().unwrap_err();
        }
        return [0, 2].into_iter().for_each(code_every_way);
    }
    for case in ["fails now", "failed before"] {
        let output = std::process::Command::new(std::env::current_exe().unwrap())
            .args(["with_no_pool_the_caller", "--test-threads=1", "--nocapture"])
            .env(CASE, case)
            .env("RUST_MIN_STACK", (1u64 << 60).to_string())
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
        assert!(case == "failed before" || output.stderr.is_empty(), "{output:?}");
    }
}
