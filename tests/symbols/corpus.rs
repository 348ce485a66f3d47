//! Sizes on real files, from the folders under `HUFFIO_DATA`.

use std::path::PathBuf;
use std::{env, fs};

use huffio::Symbols;

use crate::support::*;

fn folder(name: &str) -> PathBuf {
    PathBuf::from(env::var_os("HUFFIO_DATA").expect("HUFFIO_DATA is not set")).join(name)
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn each_value_reaches_its_size() {
    for (file, symbols, most) in [
        ("weights.bf16", Symbols::Planes(2), 67.8),
        ("silesia-mr", Symbols::Tuples(2), 40.0),
        ("hongloumeng.txt", Symbols::Chars, 39.0),
        ("pride.txt", Symbols::Words, 36.4),
        ("pic", Symbols::Runs, 13.0),
    ] {
        let size = percent(&fs::read(folder("corpus").join(file)).unwrap(), symbols);
        assert!(size <= most, "{file} takes {size:.2}%");
    }
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn no_value_loses_to_bytes_and_auto_is_near_the_best() {
    let mut logs = Vec::new();
    for file in fs::read_dir(folder("corpus")).unwrap() {
        let path = file.unwrap().path();
        let plain = fs::read(&path).unwrap();
        let sizes = EVERY_VALUE.map(|symbols| percent(&plain, symbols));
        let [bytes, .., auto] = sizes;
        assert!(sizes.iter().all(|&size| size <= 1.005 * bytes), "{path:?}: {sizes:?}");
        let is_open_to_auto = |(symbols, _): &(_, _)| !matches!(symbols, Symbols::Numbers(_));
        let mut rivals = EVERY_VALUE.into_iter().zip(sizes).filter(is_open_to_auto);
        assert!(rivals.all(|(_, size)| auto <= 1.15 * size), "{path:?}: {sizes:?}");
        logs.push((auto / bytes).ln());
    }
    let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
    assert!(mean <= 0.7, "Auto takes {mean:.3} of the size of Bytes");
}

/// The geometric mean of the sizes of the arrays in a folder, each named for its type.
fn mean_percent(name: &str, symbols: fn(u8) -> Symbols) -> f64 {
    let log = |file: std::io::Result<fs::DirEntry>| {
        let path = file.unwrap().path();
        let bits =
            path.extension().unwrap().to_str().unwrap().trim_start_matches(char::is_alphabetic);
        percent(&fs::read(&path).unwrap(), symbols(bits.parse::<u8>().unwrap() / 8)).ln()
    };
    let logs: Vec<_> = fs::read_dir(folder(name)).unwrap().map(log).collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn numbers_are_near_pcodec_and_under_planes() {
    // What benches/peers/examples/numbers.rs prints for pco 1.1.0.
    const PCODEC: f64 = 23.70;
    let arrays = mean_percent("numbers", Symbols::Numbers) / PCODEC;
    let weights =
        mean_percent("weights", Symbols::Numbers) / mean_percent("weights", Symbols::Planes);
    assert!(arrays <= 1.02 && weights <= 0.995, "{arrays:.4} and {weights:.4}");
}
