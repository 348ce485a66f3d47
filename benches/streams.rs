//! Throughput of the slice API and the four adapters, on one thread and two.

#[path = "streams/ways.rs"]
mod ways;

use criterion::{Criterion, Throughput};

use ways::{Sample, Way};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (size, len) in [("4 KiB", 4 << 10), ("16 MB", 16_000_000)] {
        let sample = Sample::new(ways::text(len));
        let mut group = criterion.benchmark_group(size);
        group.throughput(Throughput::Bytes(len as u64)).sample_size(20);
        let counts = if cfg!(feature = "rayon") && len > 1 << 20 { 1..=2 } else { 1..=1 };
        for threads in counts {
            for way in Way::ENCODING.into_iter().chain(Way::DECODING) {
                let mut run = way.prepare(&sample, threads);
                group.bench_function(format!("{}/{threads}", way.name()), |b| b.iter(&mut run));
            }
        }
    }
    criterion.final_summary();
}
