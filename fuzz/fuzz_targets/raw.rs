//! Raw blocks, with or without a book: data comes back, and all kernels make the same of damage.

#![no_main]

use huffio::raw::{Compressor, Decompressor, max_compressed_len};
use huffio::{CodeBook, DecodeOptions, Kernel};
use huffio_fuzz::input::Input;
use huffio_fuzz::recipe;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input(bytes);
    let (is_recipe, has_book) = (input.flag(), input.flag());
    let (stated_len, edits, samples) = (input.size(), input.string(), input.string());
    let (mut encoding, mut decoding) = (recipe::options(input), DecodeOptions::default());
    let plain = if is_recipe { recipe::plain(input) } else { Vec::new() };
    if has_book {
        // With no samples of its own, a case trains on its data, so that the book suits it.
        let book = CodeBook::train([if samples.is_empty() { &plain } else { samples }]);
        encoding = encoding.code_book(&book).unwrap();
        decoding = decoding.code_book(&book).unwrap();
    }
    let mut decompressors: Vec<_> = Kernel::available()
        .map(|kernel| Decompressor::new(decoding.clone().kernel(kernel)))
        .collect();
    let mut decode = |block: &[u8], len| {
        let mut outcomes = decompressors.iter_mut().zip(0..).map(|(decompressor, filler)| {
            let mut out = vec![filler; len];
            let result = decompressor.decompress_into(block, &mut out);
            result.map(|()| out).map_err(|error| error.to_string())
        });
        let first = outcomes.next().unwrap();
        assert!(outcomes.all(|outcome| outcome == first), "the kernels differ");
        first
    };
    if !is_recipe {
        let _ = decode(input.rest(), stated_len);
        return;
    }

    let mut blocks = Kernel::available().map(|kernel| {
        let mut block = vec![0; max_compressed_len(plain.len())];
        let len =
            Compressor::new(encoding.clone().kernel(kernel)).compress_into(&plain, &mut block);
        block[..len.unwrap()].to_vec()
    });
    let block = blocks.next().unwrap();
    assert!(blocks.all(|other| other == block), "the kernels write other bytes");
    assert!(decode(&block, plain.len()).unwrap() == plain);
    let _ = decode(&block, stated_len);
    let _ = decode(&huffio_fuzz::stream::edited(block, edits), plain.len());
});
