//! Prints the ratios of `docs/streams.md`. `--threads`, `--scaling` and `--tiny` each choose one
//! table, and another argument names a file to repeat in place of the made-up text.

use test_support::heap;
#[path = "streams/ways.rs"]
mod ways;

use std::hint::black_box;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::time::Instant;
use std::{env, fs, thread};

use huffio::{Decoder, Encoder};
use serde_json::{Value, json};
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
        let [small, large] = runs.each_mut().map(|run| {
            huffio::release_memory();
            heap::peak_under(usize::MAX, run) as f64
        });
        let (name, time) = (way.name(), times[1] / times[0]);
        let speed = once.plain.len() as f64 / 1e6 / times[0];
        println!(
            "{name:16} {speed:8.0} {time:8.2}x {:9.0} {:11.2}x",
            small / 1024.0,
            large / small
        );
    }
}

/// Races calls made straight on an adapter against the same through a `BufWriter` or `BufReader`.
fn tiny_calls(text: &[u8]) {
    let text = String::from_utf8_lossy(&text[..text.len().min(400_000)]);
    let record = |(id, word)| json!({ "id": id, "word": word, "tags": ["a", true, null] });
    let records: Value = text.split_whitespace().enumerate().map(record).collect();
    let frame = huffio::compress(records.to_string().as_bytes());
    let (encoder, decoder) = (|| Encoder::new(io::sink()), || Decoder::new(&frame[..]));

    fn to_json(records: &Value, mut writer: impl Write) {
        serde_json::to_writer(&mut writer, records).unwrap();
        writer.flush().unwrap();
    }
    fn from_json(reader: impl Read) {
        black_box(serde_json::from_reader::<_, Value>(reader).unwrap());
    }
    fn words(mut reader: impl Read) {
        let mut word = [0; 4];
        while reader.read_exact(&mut word).is_ok() {
            black_box(u32::from_le_bytes(word));
        }
    }
    fn bytes(reader: impl Read) {
        #[allow(clippy::unbuffered_bytes, reason = "this measures what a buffer is worth")]
        black_box(reader.bytes().map(|byte| u64::from(byte.unwrap())).sum::<u64>());
    }
    let mut runs: [Run<'_>; 8] = [
        Box::new(|| to_json(&records, encoder())),
        Box::new(|| to_json(&records, BufWriter::new(encoder()))),
        Box::new(|| from_json(decoder())),
        Box::new(|| from_json(BufReader::new(decoder()))),
        Box::new(|| words(decoder())),
        Box::new(|| words(BufReader::new(decoder()))),
        Box::new(|| bytes(decoder())),
        Box::new(|| bytes(BufReader::new(decoder()))),
    ];
    println!("\n{:24} of the speed through a buffer", "Tiny calls");
    let names =
        ["serde_json::to_writer", "serde_json::from_reader", "read_exact, 4 bytes", "bytes()"];
    for (name, pair) in names.iter().zip(race(&mut runs, 9).chunks(2)) {
        println!("{name:24} {:.2}x", pair[1] / pair[0]);
    }
}

#[global_allocator]
static ALLOCATOR: heap::Counting = heap::Counting;

fn main() {
    let tables =
        ["--threads", "--scaling", "--tiny"].map(|flag| env::args().any(|arg| arg == flag));
    let [threads, scales, tiny] = if tables.contains(&true) { tables } else { [true; 3] };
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
    if threads {
        adapters_and_threads(&sample);
    }
    if tiny {
        tiny_calls(&sample.plain);
    }
    if !scales {
        return;
    }

    let adapters = [&Way::ENCODING[1..], &Way::DECODING[1..3]].concat();
    scaling("16 MB", &adapters, &sample, &Sample::new(repeated(10 * LEN)));

    let flood = |frames| {
        let Sample { plain, frame } = Sample::new(repeated(200));
        Sample { plain: plain.repeat(frames), frame: frame.repeat(frames) }
    };
    scaling("200-byte frames", &Way::DECODING[1..3], &flood(5000), &flood(50_000));
}
