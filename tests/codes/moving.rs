//! Skipping and seeking.

use std::io::{self, Cursor, ErrorKind, Read};

use huffio::{BitReader, Error};

use crate::support::*;

fn noise(len: usize) -> Vec<u8> {
    let mut random = Random(16);
    (0..len).map(|_| random.word() as u8).collect()
}

/// Asserts that the reader stands at `position` of `bits`, and moves it on by up to 20.
fn assert_at(reader: &mut BitReader<impl Read>, bits: &str, position: usize) {
    assert_eq!(reader.bit_position(), position as u64);
    for bit in bits[position..].bytes().take(20) {
        assert_eq!(reader.read_bit().unwrap(), bit == b'1', "after {position}");
    }
}

#[test]
fn a_skip_lands_on_its_bit_or_consumes_nothing() {
    let bytes = noise(100_000);
    for order in ORDERS {
        let bits = unpack(&bytes, order);
        let mut reader = BitReader::with_order(&bytes[..], order);
        reader.set_padding_len(200);
        for len in [0, 1, 64, 200, 4000, 4096, 300_001] {
            let start = reader.bit_position();
            for too_many in [bits.len() as u64 - 199 - start, u64::MAX] {
                assert_fails!(reader.skip_bits(too_many), Error::OutOfBits { .. });
            }
            reader.skip_bits(len).unwrap();
            assert_at(&mut reader, &bits, (start + len) as usize);
        }
        reader.set_limit(reader.bit_position() + 9000);
        assert_fails!(reader.skip_bits(9001), Error::OutOfBits { .. });
        reader.skip_bits(9000).unwrap();
        reader.set_limit(u64::MAX);
        reader.skip_bits(bits.len() as u64 - 200 - reader.bit_position()).unwrap();
        assert!(reader.is_at_end().unwrap());
    }
}

/// Gives a few bytes at a time, and would block in between.
struct Stalling<'a>(&'a [u8], bool);

impl Read for Stalling<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.1 ^= true;
        let len = bytes.len().min(700);
        if self.1 { Err(ErrorKind::WouldBlock.into()) } else { self.0.read(&mut bytes[..len]) }
    }
}

#[test]
fn a_skip_can_be_repeated_and_a_long_one_keeps_its_whole_steps() {
    let bytes = noise(2_500_000);
    let mut reader = BitReader::new(Stalling(&bytes, false));
    while reader.skip_bits(8 << 20).is_err() {
        assert_eq!(reader.bit_position(), 0);
    }
    while reader.skip_bits(8 * 2_400_000 - reader.bit_position()).is_err() {}
    let (buffered, rest) = reader.into_parts();
    assert!([&buffered, rest.0].concat() == bytes[2_400_000..]);
}

#[test]
fn a_seek_goes_to_any_bit_counted_from_where_the_reader_began() {
    let (bytes, mut random) = (noise(50_000), Random(17));
    for (order, origin) in ORDERS.into_iter().zip([0, 11]) {
        let bits = unpack(&bytes[origin..], order);
        let mut source = Cursor::new(&bytes);
        source.set_position(origin as u64);
        let mut reader = BitReader::with_order(source, order);
        reader.skip_bits(9000).unwrap();
        let edges = [0, 1, 8, bits.len() - 1, bits.len()];
        for position in (0..50).map(|_| random.below(bits.len())).chain(edges) {
            reader.seek_bits(position as u64).unwrap();
            for past in [bits.len() as u64 + 1, u64::MAX] {
                assert_fails!(reader.seek_bits(past), Error::OutOfBits { .. });
            }
            let skipped = (bits.len() - position).min(6000);
            reader.skip_bits(skipped as u64).unwrap();
            assert_at(&mut reader, &bits, position + skipped);
            // It also brings the reader back into line with a source that was moved under it.
            reader.get_mut().set_position(77);
            reader.seek_bits(position as u64).unwrap();
            assert_at(&mut reader, &bits, position);
        }
        reader.seek_bits(83).unwrap();
        let (buffered, source) = reader.into_parts();
        assert!([&buffered, &bytes[source.position() as usize..]].concat() == bytes[origin + 11..]);
    }
}
