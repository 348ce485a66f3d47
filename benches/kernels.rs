//! The byte coder on each kernel and layout, for a long input and for a short one.

use test_support::data;

use criterion::{Criterion, Throughput};
use huffio::{Compressor, DecodeOptions, Decompressor, EncodeOptions, Kernel, Layout};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (name, len) in [("1 MiB", 1 << 20), ("4 KiB", 4 << 10)] {
        let plain = data::text(len, 1);
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Bytes(len as u64));
        for kernel in Kernel::available() {
            for layout in [Layout::Pivot, Layout::Table] {
                let mut compressor =
                    Compressor::new(EncodeOptions::default().kernel(kernel).layout(layout));
                let frame = compressor.compress(&plain).unwrap();
                let mut dst = vec![0; 2 * huffio::max_compressed_len(len)];
                group.bench_function(format!("encode/{kernel}/{layout:?}"), |bencher| {
                    bencher.iter(|| compressor.compress_into(&plain, &mut dst).unwrap());
                });
                let mut decompressor = Decompressor::new(DecodeOptions::default().kernel(kernel));
                group.bench_function(format!("decode/{kernel}/{layout:?}"), |bencher| {
                    bencher.iter(|| decompressor.decompress_into(&frame, &mut dst[..len]).unwrap());
                });
            }
        }
        group.finish();
    }
    criterion.final_summary();
}
