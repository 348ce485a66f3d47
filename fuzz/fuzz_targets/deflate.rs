//! What the example `deflate` writes comes back through flate2 and `inflate`, and hardly grows.

#![no_main]

use std::io::Read;

use huffio_fuzz::examples::{deflate, inflate};
use huffio_fuzz::input::Input;
use huffio_fuzz::recipe;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let plain = recipe::plain(&mut Input(bytes));
    let [mut file, mut ours, mut theirs] = [const { Vec::new() }; 3];
    deflate::gzip(&plain[..], &mut file).unwrap();
    assert!(file.len() <= 18 + plain.len() + 6 * (1 + plain.len() / 65_535));
    inflate::gzip::gunzip(&file[..], &mut ours).unwrap();
    flate2::bufread::GzDecoder::new(&file[..]).read_to_end(&mut theirs).unwrap();
    assert!(ours == plain && theirs == plain);
});
