//! Raw blocks, with and without a book.

use huffio::raw::{Compressor, Decompressor, max_compressed_len};
use huffio::{DecodeOptions, EncodeOptions, Error, Kernel, Symbols};

use crate::data::{Rng, mixed, noise, text};
use crate::support::{KIB, LAYOUTS, text_book, under};

const EVERY_KIND: [Symbols; 8] = {
    use Symbols::{Auto, Bytes, Chars, Numbers, Planes, Runs, Tuples, Words};
    [Bytes, Planes(2), Tuples(3), Chars, Words, Runs, Numbers(4), Auto]
};

type Options = (EncodeOptions, DecodeOptions);

/// The block that every kernel writes, into the least room and into ample room, and restores.
fn round_trip(plain: &[u8], (encoding, decoding): &Options) -> Vec<u8> {
    let mut block = vec![0; 2 * plain.len() + 8 * KIB];
    let len = Compressor::new(encoding.clone()).compress_into(plain, &mut block).unwrap();
    block.truncate(len);
    assert!(len <= max_compressed_len(plain.len()));
    for kernel in Kernel::available() {
        let mut compressor = Compressor::new(encoding.clone().kernel(kernel));
        let (mut exact, mut restored) = (vec![0xA5; len], vec![0xA5; plain.len()]);
        assert_eq!(compressor.compress_into(plain, &mut exact).unwrap(), len);
        let mut decompressor = Decompressor::new(decoding.clone().kernel(kernel));
        decompressor.decompress_into(&block, &mut restored).unwrap();
        assert!(exact == block && restored == plain, "{kernel}, {} bytes", plain.len());
    }
    block
}

/// Each kind of symbol, each layout, and a book.
fn settings() -> impl Iterator<Item = Options> {
    let kinds = EVERY_KIND.map(|symbols| EncodeOptions::default().symbols(symbols));
    let layouts = LAYOUTS.map(|layout| EncodeOptions::default().layout(layout));
    let plain = kinds.into_iter().chain(layouts).map(|options| (options, DecodeOptions::default()));
    plain.chain([under(&text_book())])
}

fn counter(len: usize) -> Vec<u8> {
    (0..).flat_map(|at: u32| (1_000_000 + 3 * at + at % 2).to_le_bytes()).take(len).collect()
}

#[test]
fn a_block_is_at_most_one_byte_longer_than_its_input() {
    assert_eq!([0, 9, usize::MAX].map(max_compressed_len), [1, 10, usize::MAX]);
    for options in settings() {
        for len in [0, 1, 2, 3, 9, 100, 1023, 1024, 5001, 70 * KIB] {
            assert_eq!(round_trip(&noise(len, 1), &options).len(), len + 1);
            round_trip(&mixed(len, 1 + len / 5, 2), &options);
            round_trip(&counter(len), &options);
            let coded = round_trip(&text(len, 3), &options).len();
            assert!(len < 1000 || coded < len * 7 / 10, "{len} bytes took {coded}");
        }
    }
}

#[test]
fn a_book_shrinks_the_shortest_pieces() {
    let (options, plain) = (under(&text_book()), text(64 * 50, 5));
    let total: usize = plain.chunks(64).map(|piece| round_trip(piece, &options).len()).sum();
    assert!(total < plain.len() * 62 / 100, "{total} bytes");
}

#[test]
fn one_value_takes_three_bytes_under_any_book() {
    for book in [text_book(), huffio::CodeBook::train([[0; 999]])] {
        for len in [30, 135, 136, 512, 1023, 2047, 2048, 70_000] {
            assert_eq!(round_trip(&vec![0; len], &under(&book)).len(), 3, "{len} bytes");
        }
    }
}

#[test]
fn a_block_holds_4_mib_and_no_more() {
    let mut plain = text(4096 * KIB, 1);
    let block = round_trip(&plain, &under(&text_book()));
    round_trip(&plain, &Options::default());
    plain.push(0);
    let encoding = Compressor::default().compress_into(&plain, &mut plain.clone()).unwrap_err();
    let decoding = Decompressor::default().decompress_into(&block, &mut plain).unwrap_err();
    for error in [encoding, decoding] {
        assert!(matches!(error, Error::BlockTooLong { len, .. } if len == plain.len()), "{error}");
    }
}

#[test]
fn each_refusal_names_its_cause() {
    let plain = text(3000, 1);
    let block = round_trip(&plain, &Options::default());
    for len in [0, block.len() - 1] {
        let result = Compressor::default().compress_into(&plain, &mut vec![0; len]);
        assert!(matches!(result, Err(Error::BufferTooSmall { needed: 3001, .. })));
    }
    let mut no_width = Compressor::new(EncodeOptions::default().symbols(Symbols::Planes(0)));
    assert!(matches!(no_width.compress_into(&plain, &mut [0; 3001]), Err(Error::ZeroWidth)));

    let refusal = |options, block: &[u8], len| {
        Decompressor::new(options).decompress_into(block, &mut vec![0; len]).unwrap_err()
    };
    let default = DecodeOptions::default;
    assert!(matches!(refusal(default(), &[], 0), Error::Damaged { .. }));
    assert!(matches!(refusal(default(), &[9, 0], 1), Error::UnknownBlockKind { kind: 9, .. }));
    assert!(matches!(refusal(default(), &block, 100), Error::Damaged { .. }));
    assert!(matches!(refusal(default().max_output(2999), &block, 3000), Error::OutputLimit { .. }));
    let by_book = round_trip(&plain, &under(&text_book()));
    assert!(matches!(refusal(default(), &by_book, 3000), Error::MissingBook { .. }));
}

#[test]
fn every_kernel_makes_the_same_of_damage() {
    let (rng, mut refused, mut tried) = (&mut Rng(1), 0, 0);
    for options in settings() {
        let decompressor = |kernel| Decompressor::new(options.1.clone().kernel(kernel));
        let mut decompressors: Vec<_> = Kernel::available().map(decompressor).collect();
        for plain in [text(90, 1), text(2500, 2), counter(2500)] {
            let sound = round_trip(&plain, &options);
            for _ in 0..300 {
                let (mut block, mut len) = (sound.clone(), plain.len());
                match rng.below(4) {
                    0 => block.truncate(rng.below(sound.len())),
                    1 => len = rng.below(2 * len),
                    2 => block[rng.below(sound.len().min(40))] = rng.next() as u8,
                    _ => block[rng.below(sound.len())] ^= 1 << rng.below(8),
                }
                let mut outcomes = decompressors.iter_mut().map(|decompressor| {
                    let mut out = vec![0; len];
                    let result = decompressor.decompress_into(&block, &mut out);
                    result.map(|()| out).map_err(|error| error.to_string())
                });
                let first = outcomes.next().unwrap();
                assert!(outcomes.all(|outcome| outcome == first), "{options:?}");
                (refused, tried) = (refused + usize::from(first.is_err()), tried + 1);
            }
        }
    }
    assert!(2 * refused > tried, "{refused} of {tried} were refused");
}
