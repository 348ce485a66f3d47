//! The tables and cursors of `huffio::codec` do what a code book and the bit streams do.

#![no_main]

use huffio::codec::*;
use huffio::{BitReader, BitWriter, CodeBook, CodeOrder};
use huffio_fuzz::input::Input;

const ORDERS: [CodeOrder; 4] =
    [CodeOrder::Canonical, CodeOrder::AsGiven, CodeOrder::FirstFit, CodeOrder::LongestFirst];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input(bytes);
    if input.flag() { check::<MsbFirst>(input) } else { check::<LsbFirst>(input) }
});

/// One pair of tables serves one code after another.
fn check<O: Order>(input: &mut Input) {
    let (mut encoder, mut decoder) =
        (EncodeTable::<O>::new(), DecodeTable::<u8, O>::new(input.byte() % 14));
    let mut builder = LengthBuilder::new().max_length(input.byte()).reserve_all_ones(input.flag());
    while !input.is_empty() {
        let (order, mut lengths) = (input.pick(&ORDERS), input.string().to_vec());
        if input.flag() {
            let count = |&byte: &u8| u64::from(byte % 4) << (byte / 4);
            let counts: Vec<u64> = lengths.iter().map(count).collect();
            let Ok(built) = builder.build(&counts) else { continue };
            assert!(built.iter().zip(&counts).all(|(&len, &count)| (len == 0) == (count == 0)));
            lengths = built.to_vec();
            assert!(encoder.load(order, &lengths).is_ok());
        }
        let book = CodeBook::loader().order(order).load((0..=u8::MAX).zip(lengths.clone()));
        assert_eq!(encoder.load(order, &lengths).is_ok(), book.is_ok());
        assert_eq!(decoder.load(order, &lengths, |symbol| symbol as u8).is_ok(), book.is_ok());
        if let Ok(book) = book {
            check_writing(&book, &encoder, input);
            check_reading(&book, &decoder, input);
        }
    }
}

/// Writes a raw field and any symbols, to a slice that may be too short.
fn check_writing<O: Order>(book: &CodeBook<u8>, table: &EncodeTable<O>, input: &mut Input) {
    let (len, value, symbols) = (input.byte() % 65, input.number(8), input.string());
    let mut bytes = vec![0xff; input.byte().into()];
    let mut cursor = BitCursorMut::new(&mut bytes);
    let mut writer = BitWriter::with_order(Vec::new(), O::ORDER);
    cursor.write_bits(value, len);
    writer.write_bits(value & u64::MAX.unbounded_shr(64 - u32::from(len)), len).unwrap();
    let results = [table.encode(symbols, &mut cursor), book.encode(symbols, &mut writer)];
    let [ours, theirs] = results.map(|result| result.map_err(|error| error.to_string()));
    assert_eq!((ours, cursor.bit_position()), (theirs, writer.bit_position()));
    let (len, expected) = (cursor.finish().ok(), writer.finish().unwrap());
    assert_eq!(len, (expected.len() <= bytes.len()).then_some(expected.len()));
    assert!(bytes.iter().zip(&expected).all(|(ours, theirs)| ours == theirs));
}

/// Reads code words from any bits, each with a raw field after it, up to the first error.
fn check_reading<O: Order>(book: &CodeBook<u8>, table: &DecodeTable<u8, O>, input: &mut Input) {
    let (len, bytes) = (input.byte() % 65, input.string());
    let (mut cursor, mut reader) = (BitCursor::new(bytes), BitReader::with_order(bytes, O::ORDER));
    loop {
        let ours = table.decode(&mut cursor).ok().map(|symbol| (symbol, cursor.read_bits(len)));
        let theirs = book.decode_symbol(&mut reader).ok().copied().zip(reader.read_bits(len).ok());
        assert_eq!(ours.filter(|_| cursor.check().is_ok()), theirs);
        if theirs.is_none() {
            return;
        }
        assert_eq!(cursor.bit_position(), reader.bit_position());
    }
}
