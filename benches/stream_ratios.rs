//! Prints the ratios of `docs/streams.md`: adapters to slices, two threads to one, and ten times
//! the input to once. An argument names a file to repeat in place of the made-up text.

#[path = "../tests/streams/heap.rs"]
mod heap;
#[path = "streams/ways.rs"]
mod ways;

use std::time::Instant;
use std::{env, fs, thread};

use ways::{Run, Sample, Way};

const LEN: usize = 16_000_000;

/// The median time of each run, in seconds. They take turns, so that a busy spell hits all alike.
fn race(runs: &mut [Run<'_>], rounds: usize) -> Vec<f64> {
    let mut times = vec![Vec::new(); runs.len()];
    for _ in 0..rounds {
        for (run, times) in runs.iter_mut().zip(&mut times) {
            // The first pass fills the caches with this run's data.
            run();
            let start = Instant::now();
            run();
            times.push(start.elapsed().as_secs_f64());
        }
    }
    times.iter_mut().map(|t| *t.select_nth_unstable_by(rounds / 2, f64::total_cmp).1).collect()
}

/// Two runs that share nothing, on a thread each. It shows what a second core is worth just now.
fn side_by_side<'a>(mut first: Run<'a>, mut second: Run<'a>) -> Run<'a> {
    Box::new(move || {
        thread::scope(|scope| {
            scope.spawn(&mut second);
            first();
        });
    })
}

fn adapters_and_threads(sample: &Sample) {
    println!("{:16} {:>8} {:>9} {:>12}", "16 MB", "MB/s", "of slice", "two threads");
    for ways in [&Way::ENCODING[..], &Way::DECODING] {
        let both = |way: Way| [way.prepare(sample, 1), way.prepare(sample, 2)];
        let mut runs: Vec<_> = ways.iter().copied().flat_map(both).collect();
        runs.push(side_by_side(ways[0].prepare(sample, 1), ways[0].prepare(sample, 1)));
        let times = race(&mut runs, 41);
        for (way, pair) in ways.iter().zip(times.chunks(2)) {
            let (speed, of_slice) = (LEN as f64 / 1e6 / pair[0], times[0] / pair[0]);
            println!("{:16} {speed:8.0} {of_slice:8.2}x {:11.2}x", way.name(), pair[0] / pair[1]);
        }
        println!(
            "{:35} {:11.2}x",
            "control: two slices side by side",
            2.0 * times[0] / times[2 * ways.len()]
        );
    }
}

fn scaling(title: &str, ways: &[Way], once: &Sample, tenfold: &Sample) {
    println!(
        "\n{title:16} {:>8} {:>9} {:>9} {:>12}",
        "MB/s", "10x: time", "peak KiB", "10x: memory"
    );
    for way in ways {
        let mut runs = [way.prepare(once, 1), way.prepare(tenfold, 1)];
        let times = race(&mut runs, 9);
        let [small, large] = runs.each_mut().map(|run| heap::peak_under(usize::MAX, run) as f64);
        let (name, time) = (way.name(), times[1] / times[0]);
        let speed = once.plain.len() as f64 / 1e6 / times[0];
        println!(
            "{name:16} {speed:8.0} {time:8.2}x {:9.0} {:11.2}x",
            small / 1024.0,
            large / small
        );
    }
}

fn main() {
    let text = match env::args().skip(1).find(|arg| !arg.starts_with("--")) {
        Some(path) => fs::read(&path).unwrap_or_else(|error| panic!("{path}: {error}")),
        None => ways::text(LEN),
    };
    assert!(!text.is_empty(), "the file is empty");
    if !cfg!(feature = "rayon") {
        println!("Built without `--features rayon`: one thread does the work of two.\n");
    }
    let repeated = |len| text.iter().copied().cycle().take(len).collect::<Vec<_>>();
    let sample = Sample::new(repeated(LEN));
    adapters_and_threads(&sample);

    let adapters = [&Way::ENCODING[1..], &Way::DECODING[1..3]].concat();
    scaling("16 MB", &adapters, &sample, &Sample::new(repeated(10 * LEN)));

    let flood = |frames| {
        let Sample { plain, frame } = Sample::new(repeated(200));
        Sample { plain: plain.repeat(frames), frame: frame.repeat(frames) }
    };
    scaling("200-byte frames", &Way::DECODING[1..3], &flood(5000), &flood(50_000));
}
