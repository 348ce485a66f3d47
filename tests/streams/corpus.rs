//! Real files, from the `corpus` folder under `HUFFIO_DATA`.

use std::path::Path;
use std::{env, fs};

use huffio::EncodeOptions;

use crate::round_trip::assert_round_trip;
use crate::support::*;

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn every_file_with_every_kind_of_symbol() {
    let data = env::var_os("HUFFIO_DATA").expect("HUFFIO_DATA is not set");
    let files: Vec<_> = fs::read_dir(Path::new(&data).join("corpus")).unwrap().collect();
    assert!(!files.is_empty());
    for file in files {
        let plain = fs::read(file.unwrap().path()).unwrap();
        for (symbols, layout) in SYMBOLS.into_iter().zip(LAYOUTS.into_iter().cycle()) {
            let options = EncodeOptions::default().symbols(symbols).layout(layout);
            let frame = assert_round_trip(&plain, &options, 8 * KIB);
            assert!(compress(&plain, &options.threads(2)) == frame);
        }
    }
}
