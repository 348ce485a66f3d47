//! Any data, options, write sizes and flushes: the data comes back, and only flushes change bytes.

#![no_main]

use std::io::{Read, Write};

use huffio::{Compressor, DecodeOptions, Decompressor, EncodeOptions, Encoder, Kernel};
use huffio::{max_compressed_len, read};
use huffio_fuzz::compare::decode_options;
use huffio_fuzz::input::Input;
use huffio_fuzz::recipe;

/// What the documentation lets each flush add.
const FLUSH_COST: usize = 11;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input(bytes);
    let book = recipe::book(input);
    let reading = decode_options(book.as_ref());
    let decompress = |frame: &[u8]| Decompressor::new(reading.clone()).decompress(frame);
    let kernel = input.pick(&Kernel::available().collect::<Vec<_>>());
    let (threads, writes) = (input.pick(&[1, 2]), input.string());
    let options = recipe::options_under(input, book.as_ref()).kernel(kernel);
    let plain = recipe::plain(input);

    let mut compressor = Compressor::new(options.clone());
    let frame = compressor.compress(&plain).unwrap();
    assert!(frame.len() <= max_compressed_len(plain.len()));
    assert!(decompress(&frame).unwrap() == plain);

    // Neither used scratch memory nor a tight destination changes the bytes.
    let mut exact = vec![0xA5; frame.len()];
    assert_eq!(compressor.compress_into(&plain, &mut exact).unwrap(), frame.len());
    assert!(exact == frame);

    let options = options.threads(threads);
    let (streamed, flushes) = write_in_parts(&options, &reading, &plain, Input(writes));
    if flushes == 0 {
        assert!(streamed == frame);
    } else {
        assert!(streamed.len() <= max_compressed_len(plain.len()) + FLUSH_COST * flushes);
        assert!(decompress(&streamed).unwrap() == plain);
    }

    if writes.is_empty() {
        let mut pulled = Vec::new();
        read::Encoder::with_options(&plain[..], options).read_to_end(&mut pulled).unwrap();
        assert!(pulled == frame);
    }
});

/// Each write is a size, and whether to flush. Returns the frame and the number of flushes.
fn write_in_parts(
    options: &EncodeOptions,
    reading: &DecodeOptions,
    plain: &[u8],
    mut writes: Input,
) -> (Vec<u8>, usize) {
    let mut encoder = Encoder::with_options(Vec::new(), options.clone());
    let (mut done, mut flushes) = (0, 0);
    while !writes.is_empty() {
        let end = plain.len().min(done + writes.size());
        encoder.write_all(&plain[done..end]).unwrap();
        done = end;
        if writes.byte() % 4 == 1 {
            encoder.flush().unwrap();
            flushes += 1;
            if flushes == 1 {
                assert_delivered(encoder.get_ref(), reading, &plain[..done]);
            }
        }
    }
    encoder.write_all(&plain[done..]).unwrap();
    (encoder.finish().unwrap(), flushes)
}

/// After a flush, a reader can have all that was written.
fn assert_delivered(stream: &[u8], reading: &DecodeOptions, plain: &[u8]) {
    let mut delivered = vec![0; plain.len()];
    huffio::Decoder::with_options(stream, reading.clone()).read_exact(&mut delivered).unwrap();
    assert!(delivered == plain);
}
