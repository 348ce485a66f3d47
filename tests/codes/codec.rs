//! The cursors and tables of `huffio::codec`, against bit strings and code books.

use huffio::codec::*;
use huffio::{BitOrder, CodeBook, CodeOrder, Error};

use crate::support::*;

/// A raw field as the stream has it.
fn field(value: u64, len: u8, order: BitOrder) -> String {
    let place = |at| if order == BitOrder::MsbFirst { len - 1 - at } else { at };
    (0..len).map(|at| if value >> place(at) & 1 == 1 { '1' } else { '0' }).collect()
}

fn check_fields<O: Order>(random: &mut Random) {
    let count = random.below(12);
    let fields: Vec<_> = (0..count).map(|_| (random.word(), random.below(65) as u8)).collect();
    let bits: String = fields.iter().map(|&(value, len)| field(value, len, O::ORDER)).collect();
    let expected = pack(&bits, O::ORDER);

    // Each field goes through a new cursor, which keeps the bits before it.
    let (mut bytes, mut position) = (vec![0xff; expected.len()], 0);
    for &(value, len) in &fields {
        let mut cursor = BitCursorMut::<O>::at(&mut bytes, position);
        cursor.write_bits(value, len);
        position = cursor.bit_position();
        assert_eq!(cursor.finish().unwrap() as u64, position.div_ceil(8));
    }
    assert_eq!(bytes, expected);

    let mut short = vec![0; random.below(expected.len() + 1)];
    let mut cursor = BitCursorMut::<O>::new(&mut short);
    fields.iter().for_each(|&(value, len)| cursor.write_bits(value, len));
    assert_eq!(cursor.finish().is_ok(), short.len() == expected.len());
    assert!(expected.starts_with(&short));

    let (mut cursor, mut position) = (BitCursor::<O>::new(&bytes), 0);
    for &(value, len) in &fields {
        let value = value & u64::MAX.unbounded_shr(64 - u32::from(len));
        assert_eq!(BitCursor::<O>::at(&bytes, position).peek_bits(len), value);
        assert_eq!(cursor.read_bits(len), value);
        position += u64::from(len);
        assert_eq!(cursor.bit_position(), position);
    }
    assert_eq!(u64::from(cursor.align()), position.wrapping_neg() % 8);
    assert!(cursor.remaining() == 0 && cursor.check().is_ok());
}

#[test]
fn fields_of_every_length_go_both_ways_and_stop_at_the_end_of_a_slice() {
    let random = &mut Random(1);
    for _ in 0..500 {
        check_fields::<MsbFirst>(random);
        check_fields::<LsbFirst>(random);
    }
}

#[test]
fn far_past_the_end_a_cursor_reads_zeros_and_stays_failed() {
    for start in [16, 17, 1000, u64::MAX] {
        let mut cursor = BitCursor::<LsbFirst>::at(&[0xff; 2], start);
        for len in (1..=255).cycle().take(1000) {
            assert_eq!((cursor.read_bits(len), cursor.remaining()), (0, 0));
            assert_fails!(cursor.check(), Error::OutOfBits { position: 16, .. });
        }
        let mut bytes = [7; 2];
        let mut cursor = BitCursorMut::<LsbFirst>::at(&mut bytes, start);
        cursor.write_bits(u64::MAX, 200);
        assert_fails!(cursor.finish(), Error::BufferTooSmall { len: 2, .. });
        assert_eq!(bytes, [7; 2]);
    }
}

/// One pair of tables serves all the codes, so each load must leave nothing of the last.
fn check_tables<O: Order>(index_bits: u8) {
    let random = &mut Random(index_bits.into());
    let (mut encoder, mut decoder) =
        (EncodeTable::<O>::new(), DecodeTable::<_, O>::new(index_bits));
    let orders =
        [CodeOrder::Canonical, CodeOrder::AsGiven, CodeOrder::FirstFit, CodeOrder::LongestFirst];
    for order in orders.into_iter().cycle().take(80) {
        let mut lengths: Vec<u8> = random.prefix_code(300).iter().map(|code| code.len()).collect();
        let unused = random.below(lengths.len());
        lengths.insert(unused, 0);
        let book = CodeBook::loader().order(order).load((0_u16..).zip(lengths.clone())).unwrap();
        encoder.load(order, &lengths).unwrap();
        decoder.load(order, &lengths, |symbol| symbol as u16).unwrap();
        assert_eq!(decoder.is_complete(), book.is_complete());
        assert_eq!(decoder.max_length(), book.max_length());

        let alphabet: Vec<u16> = book.iter().map(|(&symbol, _)| symbol).collect();
        let mut symbols: Vec<_> =
            (0..100).map(|_| alphabet[random.below(alphabet.len())]).collect();
        let expected = encode(&book, &symbols, O::ORDER);
        let mut bytes = vec![0; expected.len()];
        let mut cursor = BitCursorMut::new(&mut bytes);
        symbols.push(unused as u16);
        assert_fails!(
            encoder.encode(&symbols, &mut cursor),
            Error::UnknownSymbol { index: 100, .. }
        );
        cursor.finish().unwrap();
        assert_eq!(bytes, expected);

        let mut cursor = BitCursor::new(&bytes);
        for &symbol in &symbols[..100] {
            assert_eq!(decoder.decode(&mut cursor).unwrap(), symbol);
        }
        assert!(cursor.check().is_ok() && cursor.remaining() < 8);
    }
}

#[test]
fn tables_code_as_a_book_of_the_same_lengths_does() {
    for index_bits in [0, 7, 11, 200] {
        check_tables::<MsbFirst>(index_bits);
        check_tables::<LsbFirst>(index_bits);
    }
}

#[test]
fn a_failed_load_leaves_the_table_and_a_failed_decode_the_cursor() {
    let mut table = DecodeTable::<_, MsbFirst>::new(8);
    let mut cursor = BitCursor::new(&[0b1011_0000]);
    assert_fails!(table.decode(&mut cursor), Error::UnassignedCode { position: 0, .. });
    table.load(CodeOrder::Canonical, &[1, 2], |symbol| symbol).unwrap();
    assert_fails!(table.load(CodeOrder::Canonical, &[1; 3], |_| 9), Error::Oversubscribed);
    assert_fails!(table.load(CodeOrder::Canonical, &[65], |_| 9), Error::InvalidCodeLength { .. });
    assert_eq!(table.decode(&mut cursor).unwrap(), 1);
    assert_fails!(table.decode(&mut cursor), Error::UnassignedCode { position: 2, .. });
    assert_eq!(cursor.bit_position(), 2);
}

#[test]
fn a_kept_builder_gives_the_lengths_of_a_book() {
    let random = &mut Random(2);
    for (cap, reserve) in [(9, false), (16, true), (64, false)] {
        let mut builder = LengthBuilder::new().max_length(cap).reserve_all_ones(reserve);
        for _ in 0..50 {
            let (len, least) = (random.below(300), 1 + random.below(63));
            let count = |_| random.word() >> least >> random.below(64);
            let counts: Vec<u64> = (0..len).map(count).collect();
            let book = CodeBook::builder().max_length(cap).reserve_all_ones(reserve);
            let book = book.build((0_u16..).zip(counts.clone())).unwrap();
            let lengths = (0..len as u16).map(|it| book.code(&it).map_or(0, |code| code.len()));
            assert_eq!(builder.build(&counts).unwrap(), lengths.collect::<Vec<_>>());
        }
    }
    let mut builder = LengthBuilder::new().max_length(1);
    assert_fails!(builder.build(&[1_u8; 3]), Error::MaxLengthTooSmall { needed: 2, .. });
}
