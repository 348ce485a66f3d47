//! DEFLATE (RFC 1951), checked by an independent inflater.

use std::io::Read;

use huffio::{BitOrder, BitReader, BitWriter, CodeBook, Error};

use crate::support::*;

const END_OF_BLOCK: u16 = 256;
const LENGTH_ORDER: [u8; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// Length symbol 265 with its extra bit set is 12 bytes. Distance symbol 6 with 2 in its two extra
/// bits is 11 back.
const MATCH: (u16, u8) = (265, 6);

fn length_of<S: Ord>(book: &CodeBook<S>, symbol: S) -> u8 {
    book.code(&symbol).map_or(0, |code| code.len())
}

/// One final block with a dynamic code: the literals, and then one match.
fn dynamic_block(literals: &[u8]) -> Result<Vec<u8>, Error> {
    let symbols: Vec<u16> = literals.iter().map(|&byte| byte.into()).chain([MATCH.0]).collect();
    let main = CodeBook::builder()
        .max_length(15)
        .cover([END_OF_BLOCK])
        .build_from_samples(symbols.clone())?;
    assert_eq!(main.max_length(), 15);
    let distances = CodeBook::from_samples([MATCH.1])?;
    let lengths: Vec<u8> = (0..286)
        .map(|symbol| length_of(&main, symbol))
        .chain((0..30).map(|symbol| length_of(&distances, symbol)))
        .collect();
    let length_code = CodeBook::builder().max_length(7).build_from_samples(lengths.clone())?;

    let mut writer = BitWriter::with_order(Vec::new(), BitOrder::LsbFirst);
    for (value, len) in [(1, 1), (2, 2), (286 - 257, 5), (30 - 1, 5), (19 - 4, 4)] {
        writer.write_bits(value, len)?;
    }
    for symbol in LENGTH_ORDER {
        writer.write_bits(length_of(&length_code, symbol).into(), 3)?;
    }
    length_code.encode(&lengths, &mut writer)?;
    main.encode(&symbols, &mut writer)?;
    writer.write_bits(1, 1)?;
    distances.encode_symbol(&MATCH.1, &mut writer)?;
    writer.write_bits(2, 2)?;
    main.encode_symbol(&END_OF_BLOCK, &mut writer)?;
    writer.finish()
}

#[test]
fn flate2_inflates_our_dynamic_block() {
    let mut text = Random(11).skewed(200_000);
    let block = dynamic_block(&text).unwrap();
    (0..12).for_each(|_| text.push(text[text.len() - 11]));
    let mut inflated = Vec::new();
    flate2::read::DeflateDecoder::new(&block[..]).read_to_end(&mut inflated).unwrap();
    assert!(inflated == text);
}

fn fixed_code() -> CodeBook<u16> {
    let length = |symbol| match symbol {
        144..256 => 9,
        256..280 => 7,
        _ => 8,
    };
    CodeBook::from_lengths((0..288).map(|symbol| (symbol, length(symbol)))).unwrap()
}

#[test]
fn we_read_a_fixed_block_from_flate2_and_the_gzip_trailer_after_it() {
    let (text, mut file) = ("déjà vu".as_bytes(), Vec::new());
    flate2::read::GzEncoder::new(text, flate2::Compression::default())
        .read_to_end(&mut file)
        .unwrap();

    let mut reader = BitReader::with_order(&file[10..], BitOrder::LsbFirst);
    assert_eq!((reader.read_bit().unwrap(), reader.read_bits(2).unwrap()), (true, 1));
    let book = fixed_code();
    let symbols = book.decode_iter(&mut reader).map(Result::unwrap);
    assert!(symbols.take_while(|&s| s != END_OF_BLOCK).eq(text.iter().map(|&byte| byte.into())));
    reader.align();
    assert_eq!(reader.read_bits(32).unwrap(), crc32fast::hash(text).into());
    assert_eq!(reader.read_bits(32).unwrap(), text.len() as u64);
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn canonical_codes_are_those_of_the_rfc() {
    let example = rows("vectors/deflate-example.tsv");
    let book = CodeBook::from_lengths(example.iter().map(|row| (&row[0], row[1].parse().unwrap())));
    let published = CodeBook::from_codes(example.iter().map(|row| (&row[0], code(&row[2]))));
    assert_eq!(book.unwrap(), published.unwrap());

    let fixed = rows("vectors/deflate-fixed-litlen.tsv");
    let published =
        CodeBook::from_codes(fixed.iter().map(|row| (row[0].parse().unwrap(), code(&row[2]))));
    assert_eq!(fixed_code(), published.unwrap());
}
