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
        let is_open_to_auto =
            |(symbols, _): &(_, _)| !matches!(symbols, Symbols::Numbers(_) | Symbols::Array(_));
        let mut rivals = EVERY_VALUE.into_iter().zip(sizes).filter(is_open_to_auto);
        assert!(rivals.all(|(_, size)| auto <= 1.15 * size), "{path:?}: {sizes:?}");
        logs.push((auto / bytes).ln());
    }
    let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
    assert!(mean <= 0.7, "Auto takes {mean:.3} of the size of Bytes");
}

/// The sizes of the arrays in a folder, under `symbols` of the type that each one's name ends in.
fn percents(name: &str, symbols: fn(&str) -> String) -> Vec<f64> {
    let paths = fs::read_dir(folder(name)).unwrap().map(|file| file.unwrap().path());
    let size = |path: PathBuf| {
        let element = path.extension()?.to_str().filter(|&extension| extension != "md")?;
        Some(percent(&fs::read(&path).unwrap(), symbols(element).parse().unwrap()))
    };
    paths.filter_map(size).collect()
}

fn mean(sizes: &[f64]) -> f64 {
    (sizes.iter().map(|size| size.ln()).sum::<f64>() / sizes.len() as f64).exp()
}

fn width(element: &str) -> u8 {
    element.trim_start_matches(char::is_alphabetic).parse::<u8>().unwrap() / 8
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn numbers_are_near_pcodec_and_arrays_well_under_it() {
    // What benches/peers/examples/arrays prints for pco 1.1.0: on numbers/, and with arrays/ too.
    const PCODEC: [f64; 2] = [23.70, 23.80];
    let numbers = mean(&percents("numbers", |element| format!("numbers:{}", width(element))));
    let arrays =
        ["numbers", "arrays"].map(|name| percents(name, |element| format!("array:{element}")));
    let [numbers, arrays] = [numbers / PCODEC[0], mean(&arrays.concat()) / PCODEC[1]];
    assert!(numbers <= 1.02 && arrays <= 0.87, "{numbers:.4} and {arrays:.4}");
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn weights_are_no_larger_as_arrays_and_smaller_than_planes() {
    let planes = percents("weights", |element| format!("planes:{}", width(element)));
    let numbers = percents("weights", |element| format!("numbers:{}", width(element)));
    let arrays = percents("weights", |element| format!("array:{element}"));
    assert!(mean(&numbers) <= 0.995 * mean(&planes), "{numbers:?} and {planes:?}");
    assert!(arrays.iter().zip(&numbers).all(|(a, b)| a <= b), "{arrays:?} and {numbers:?}");
}
