//! Sizes on real files, from the `corpus` folder under `HUFFIO_DATA`.

use std::path::PathBuf;
use std::{env, fs};

use huffio::Symbols;

use crate::support::*;

fn folder() -> PathBuf {
    PathBuf::from(env::var_os("HUFFIO_DATA").expect("HUFFIO_DATA is not set")).join("corpus")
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
        let size = percent(&fs::read(folder().join(file)).unwrap(), symbols);
        assert!(size <= most, "{file} takes {size:.2}%");
    }
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn no_value_loses_to_bytes_and_auto_is_near_the_best() {
    let mut logs = Vec::new();
    for file in fs::read_dir(folder()).unwrap() {
        let path = file.unwrap().path();
        let plain = fs::read(&path).unwrap();
        let sizes = EVERY_VALUE.map(|symbols| percent(&plain, symbols));
        let [bytes, .., auto] = sizes;
        assert!(sizes.iter().all(|&size| size <= 1.005 * bytes), "{path:?}: {sizes:?}");
        assert!(sizes.iter().all(|&size| auto <= 1.15 * size), "{path:?}: {sizes:?}");
        logs.push((auto / bytes).ln());
    }
    let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
    assert!(mean <= 0.7, "Auto takes {mean:.3} of the size of Bytes");
}
