//! Raw bits, code words, alignment and ends.

use huffio::{BitOrder, BitReader, BitWriter, Code, Error};
use proptest::prelude::*;

use crate::support::*;

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn fields_codes_and_padding_mix_in_one_stream(
        fields in prop::collection::vec((any::<u64>(), 0_u8..=64, 0..8), 0..120),
        order in prop::sample::select(&ORDERS[..]),
        ones: bool,
    ) {
        let fields: Vec<_> =
            fields.iter().map(|&(v, len, op)| (v.unbounded_shr(64 - u32::from(len)), len, op)).collect();
        let mut writer = BitWriter::with_order(Vec::new(), order).with_padding_bit(ones);
        let pad = |bits: &mut String| {
            bits.extend((0..bits.len().wrapping_neg() % 8).map(|_| if ones { '1' } else { '0' }));
        };
        let (mut bits, mut positions) = (String::new(), Vec::new());
        for &(value, len, op) in &fields {
            let text = &format!("{value:064b}")[64 - usize::from(len)..];
            match op {
                0 => {
                    let len = writer.align();
                    assert_eq!(usize::from(len), bits.len().wrapping_neg() % 8);
                    pad(&mut bits);
                }
                1 if len > 0 => {
                    writer.write_code(code(text))?;
                    bits.push_str(text);
                }
                _ => {
                    writer.write_bits(value, len)?;
                    let reversed: String = text.chars().rev().collect();
                    bits.push_str(if order == BitOrder::MsbFirst { text } else { &reversed });
                }
            }
            assert_eq!(writer.bit_position(), bits.len() as u64);
            positions.push(writer.bit_position());
        }
        pad(&mut bits);
        let bytes = writer.finish()?;
        assert_eq!(unpack(&bytes, order), bits);

        let mut reader = BitReader::with_order(&bytes[..], order);
        for (&(value, len, op), position) in fields.iter().zip(positions) {
            match op {
                0 => drop(reader.align()),
                1 => (0..len).rev().for_each(|at| assert_eq!(reader.read_bit().unwrap(), value >> at & 1 == 1)),
                2 | 3 => {
                    assert_eq!(reader.peek_bits(len)?, value);
                    reader.consume(len)?;
                }
                _ => assert_eq!(reader.read_bits(len)?, value),
            }
            assert_eq!(reader.bit_position(), position);
        }
        reader.align();
        assert!(reader.is_at_end()?);
    }
}

#[test]
fn a_code_word_prints_parses_and_sorts_as_text() {
    let texts = ["0", "00", "001", "01", "1", "10", &"1".repeat(64)];
    assert!(texts.map(code).is_sorted_by(|a, b| a < b));
    assert_eq!(texts.map(|text| code(text).to_string()), texts);
    assert_eq!(format!("{:>4}|{:?}", code("01"), code("01")), "  01|Code(01)");
    assert_fails!("".parse::<Code>(), Error::InvalidCodeLength { len: 0, .. });
    assert_fails!("0".repeat(65).parse::<Code>(), Error::InvalidCodeLength { len: 65, .. });
    assert_fails!("+1".parse::<Code>(), Error::InvalidCodeDigit { found: '+', .. });
    assert_fails!(Code::new(4, 2), Error::ValueTooWide { value: 4, len: 2, .. });
    assert_fails!(Code::new(0, 0), Error::InvalidCodeLength { .. });
}

#[test]
fn a_field_that_does_not_fit_is_refused_and_changes_nothing() {
    let mut writer = BitWriter::new(Vec::new());
    assert_fails!(writer.write_bits(2, 1), Error::ValueTooWide { .. });
    assert_fails!(writer.write_bits(1, 0), Error::ValueTooWide { .. });
    assert_fails!(writer.write_bits(0, 65), Error::FieldTooWide { len: 65, .. });
    assert_eq!(writer.finish().unwrap(), []);

    let mut reader = BitReader::new(&[0xff; 20][..]);
    assert_fails!(reader.read_bits(65), Error::FieldTooWide { .. });
    assert_fails!(reader.peek_bits(255), Error::FieldTooWide { .. });
    assert_fails!(reader.consume(65), Error::FieldTooWide { .. });
    assert_eq!(reader.bit_position(), 0);
}

#[test]
fn past_the_end_a_peek_sees_zeros_and_a_read_fails() {
    for (order, peeked) in ORDERS.into_iter().zip([0b1111_1000, 0b0001_1111]) {
        let mut reader = BitReader::with_order(&[0xff][..], order);
        reader.consume(3).unwrap();
        assert_eq!(reader.peek_bits(8).unwrap(), peeked);
        assert_fails!(reader.read_bits(6), Error::OutOfBits { position: 3, .. });
        assert_fails!(reader.consume(6), Error::OutOfBits { position: 3, .. });
        assert_eq!(reader.read_bits(5).unwrap(), 31);
    }
}

#[test]
fn a_limit_or_a_padding_length_ends_the_input_and_can_be_lifted() {
    let bytes = [0xff; 700];
    for end in [5345, 5500, 5593, 5600] {
        let (mut limited, mut padded) = (BitReader::new(&bytes[..]), BitReader::new(&bytes[..]));
        limited.peek_bits(64).unwrap();
        limited.set_limit(end);
        padded.set_padding_len((5600 - end) as u8);
        for mut reader in [limited, padded] {
            while reader.read_bit().is_ok() {}
            assert_eq!((reader.bit_position(), reader.peek_bits(9).unwrap()), (end, 0));
            reader.set_limit(u64::MAX);
            reader.set_padding_len(0);
            while reader.read_bit().is_ok() {}
            assert_eq!(reader.bit_position(), 5600);
        }
    }
}

#[test]
fn the_bytes_after_the_bits_can_be_recovered() {
    let bytes = Random(1).skewed(1000);
    for bits in [0_usize, 1, 8, 9, 1023, 1024, 1025, 7999, 8000] {
        let mut reader = BitReader::with_order(&bytes[..], BitOrder::LsbFirst);
        (0..bits).for_each(|_| reader.consume(1).unwrap());
        let (buffered, rest) = reader.into_parts();
        assert_eq!([&buffered, rest].concat(), bytes[bits.div_ceil(8)..]);
    }
}

#[test]
fn flush_hands_over_whole_bytes_and_drop_the_rest() {
    let mut bytes = Vec::new();
    let mut writer = BitWriter::new(&mut bytes).with_padding_bit(true);
    writer.write_bits(0xab0, 12).unwrap();
    writer.flush().unwrap();
    assert_eq!(**writer.get_ref(), [0xab]);
    drop(writer);
    assert_eq!(bytes, [0xab, 0x0f]);
}

#[test]
fn a_full_slice_is_an_error() {
    let mut bytes = [0; 2];
    let mut writer = BitWriter::new(&mut bytes[..]);
    writer.write_bits(0x01_0203, 24).unwrap();
    assert_fails!(writer.finish(), Error::SinkFull);
    assert_eq!(bytes, [1, 2]);
}
