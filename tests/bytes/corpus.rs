//! Real files, from the folder that `HUFFIO_DATA` names.

use std::fs;
use std::path::PathBuf;

use huffio::CodeBook;

use crate::support::{KIB, round_trip, round_trip_with, under, worst_len};

fn corpus() -> PathBuf {
    PathBuf::from(std::env::var_os("HUFFIO_DATA").expect("HUFFIO_DATA names the data folder"))
        .join("corpus")
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn every_file_comes_back_near_its_entropy() {
    let files: Vec<_> =
        fs::read_dir(corpus()).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(files.len(), 12);
    for path in files {
        let plain = fs::read(&path).unwrap();
        let mut counts = [0.0_f64; 256];
        plain.iter().for_each(|&byte| counts[usize::from(byte)] += 1.0);
        // No prefix code spends under a bit on a byte.
        let bits = |count: f64| count * (plain.len() as f64 / count).log2().max(1.0);
        let floor = counts.into_iter().filter(|&count| count > 0.0).map(bits).sum::<f64>() / 8.0;
        assert!((worst_len(&plain) as f64) < 1.03 * floor, "{}", path.display());
    }
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn short_texts_beat_one_optimal_code_with_a_plain_table() {
    let text = fs::read(corpus().join("pride.txt")).unwrap();
    assert!(worst_len(&text[..716]) <= 582);
    assert!(worst_len(&text[..5150]) <= 3163);
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn no_file_grows_by_a_twentieth_under_any_files_book() {
    let read = |entry: std::io::Result<fs::DirEntry>| fs::read(entry.unwrap().path()).unwrap();
    let files: Vec<_> = fs::read_dir(corpus()).unwrap().map(read).collect();
    let books: Vec<_> = files.iter().map(|file| under(&CodeBook::train([file]))).collect();
    for plain in files.iter().map(|file| &file[..300 * KIB]) {
        let without = round_trip(plain, &Default::default()).len();
        for (encoding, decoding) in &books {
            let with = round_trip_with(plain, encoding, decoding).len();
            assert!(100 * with <= 105 * without, "{with} against {without}");
        }
    }
}

#[test]
#[cfg(feature = "std")]
#[ignore = "needs HUFFIO_DATA"]
fn prose_flushed_every_100_bytes_takes_under_72_percent() {
    use std::io::Write;

    let text = fs::read(corpus().join("pride.txt")).unwrap();
    let (encoding, decoding) = under(&CodeBook::train(text.chunks(4 * KIB).step_by(2)));
    let mut encoder = huffio::Encoder::with_options(Vec::new(), encoding);
    for line in text.chunks(100) {
        encoder.write_all(line).and_then(|()| encoder.flush()).unwrap();
    }
    let frame = encoder.finish().unwrap();
    println!("{:.2}%", 100.0 * frame.len() as f64 / text.len() as f64);
    assert!(100 * frame.len() < 72 * text.len());
    assert!(huffio::Decompressor::new(decoding).decompress(&frame).unwrap() == text);
}
