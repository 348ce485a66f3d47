//! Real files, from the folder that `HUFFIO_DATA` names.

use std::fs;
use std::path::PathBuf;

use crate::support::worst_len;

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
