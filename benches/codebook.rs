//! `CodeBook`: building one, and coding one bit stream with it.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use huffio::{BitOrder, BitReader, BitWriter, CodeBook};

const SYMBOLS: usize = 1 << 18;

/// The symbols in a message.
const LINE: usize = 60;

/// Ranks below `alphabet` that follow Zipf's law, as letters and words roughly do.
fn zipf(alphabet: u32) -> impl Iterator<Item = u32> {
    let mut state = 1_u64;
    (0..SYMBOLS).map(move |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let uniform = (state >> 11) as f64 / (1_u64 << 53) as f64;
        f64::from(alphabet + 1).powf(uniform) as u32 - 1
    })
}

fn build(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("build");
    group.sample_size(10);
    for (alphabet, cap) in [(256, 9), (10_000, 15), (1_000_000, 22)] {
        // An odd multiplier shuffles the symbols, so that they do not arrive sorted.
        let frequencies = (1..=alphabet)
            .map(|rank: u32| (rank.wrapping_mul(0x9e37_79b9), (1 << 32) / u64::from(rank)));
        group.throughput(Throughput::Elements(alphabet.into()));
        for (name, cap) in [("free", 64), ("capped", cap)] {
            group.bench_function(BenchmarkId::new(name, alphabet), |bencher| {
                bencher.iter(|| {
                    CodeBook::builder().max_length(cap).build(frequencies.clone()).unwrap()
                });
            });
        }
    }
}

fn code_stream<S: Ord + Clone>(criterion: &mut Criterion, name: &str, data: &[S], order: BitOrder) {
    let book = CodeBook::from_samples(data.iter().cloned()).unwrap();
    let encode = || {
        let mut writer = BitWriter::with_order(Vec::new(), order);
        book.encode(black_box(data), &mut writer).unwrap();
        writer.finish().unwrap()
    };
    let (coded, mut out) = (encode(), data.to_vec());
    let reader = || BitReader::with_order(&coded[..], order);

    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(data.len() as u64));
    group.bench_function("encode", |bencher| bencher.iter(encode));
    group.bench_function("encode_symbol", |bencher| {
        bencher.iter(|| {
            let mut writer = BitWriter::with_order(Vec::new(), order);
            for symbol in black_box(data) {
                book.encode_symbol(symbol, &mut writer).unwrap();
            }
            writer.finish().unwrap()
        });
    });
    group.bench_function("encoded_len", |bencher| {
        bencher.iter(|| book.encoded_len(black_box(data)).unwrap());
    });
    group.bench_function("from_samples", |bencher| {
        bencher.iter(|| CodeBook::from_samples(black_box(data).iter().cloned()).unwrap());
    });
    group.bench_function("decode_message_into", |bencher| {
        let lines = data.chunks(LINE).map(|line| book.encode_message(line).unwrap());
        let (messages, mut line): (Vec<_>, _) = (lines.collect(), Vec::new());
        bencher.iter(|| {
            for message in &messages {
                line.clear();
                book.decode_message_into(message, black_box(&mut line)).unwrap();
            }
        });
    });
    group.bench_function("decode_into", |bencher| {
        bencher.iter(|| book.decode_into(&mut reader(), black_box(&mut out)).unwrap());
    });
    group.bench_function("decode_symbol", |bencher| {
        bencher.iter(|| {
            let mut reader = reader();
            for _ in data {
                black_box(book.decode_symbol(&mut reader).unwrap());
            }
        });
    });
}

fn code(criterion: &mut Criterion) {
    let letters: Vec<u8> = zipf(48).map(|rank| rank as u8).collect();
    code_stream(criterion, "letters", &letters, BitOrder::MsbFirst);
    code_stream(criterion, "letters_lsb_first", &letters, BitOrder::LsbFirst);
    let tokens: Vec<u16> = zipf(5000).map(|rank| rank as u16).collect();
    code_stream(criterion, "tokens", &tokens, BitOrder::MsbFirst);
    let scattered = |rank: u32| char::from_u32(0x4e00 + rank * 7919 % 20_000).unwrap();
    let chars: Vec<char> = zipf(5000).map(scattered).collect();
    code_stream(criterion, "chars", &chars, BitOrder::MsbFirst);
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    build(&mut criterion);
    code(&mut criterion);
    criterion.final_summary();
}
