//! All kernels write the same bytes, and all read any stream as the reference decoder does.

#![no_main]

use huffio::{Compressor, Kernel};
use huffio_fuzz::compare::{assert_all_agree_under, assert_holds_under};
use huffio_fuzz::input::Input;
use huffio_fuzz::recipe;
use huffio_fuzz::stream::stream;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input(bytes);
    let book = recipe::book(input);
    let book = book.as_ref();
    if input.flag() {
        let (options, plain) = (recipe::options_under(input, book), recipe::plain(input));
        let compress = |kernel| Compressor::new(options.clone().kernel(kernel)).compress(&plain);
        let frame = compress(Kernel::default()).unwrap();
        for kernel in Kernel::available().skip(1) {
            assert!(compress(kernel).unwrap() == frame, "{kernel} writes other bytes");
        }
        assert_holds_under(&frame, &plain, book);
    } else if let Some(stream) = stream(input, book) {
        assert_all_agree_under(&stream, book);
    }
});
