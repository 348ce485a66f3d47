//! Raw blocks: data comes back, and all kernels read any block as the reference decoder does.

#![no_main]

use huffio::Kernel;
use huffio::raw::{Compressor, max_compressed_len};
use huffio_fuzz::compare::assert_raw_agree;
use huffio_fuzz::input::Input;
use huffio_fuzz::recipe;
use huffio_fuzz::stream::edited;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input(bytes);
    let (book, is_recipe, stated_len) = (recipe::book(input), input.flag(), input.size());
    let book = book.as_ref();
    if !is_recipe {
        assert_raw_agree(input.rest(), stated_len, book);
        return;
    }

    let (edits, options) = (input.string(), recipe::options_under(input, book));
    let plain = recipe::plain(input);
    let mut blocks = Kernel::available().map(|kernel| {
        let mut block = vec![0; max_compressed_len(plain.len())];
        let len = Compressor::new(options.clone().kernel(kernel)).compress_into(&plain, &mut block);
        block[..len.unwrap()].to_vec()
    });
    let block = blocks.next().unwrap();
    assert!(blocks.all(|other| other == block), "the kernels write other bytes");
    let sound = assert_raw_agree(&block, plain.len(), book);
    assert!(sound.rejection.is_none() && sound.plain == plain);
    if edits.is_empty() {
        assert_raw_agree(&block, stated_len, book);
    } else {
        assert_raw_agree(&edited(block, edits), plain.len(), book);
    }
});
