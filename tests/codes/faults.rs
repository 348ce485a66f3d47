//! Sources and sinks that stall, stutter and fail, and the `std::io` traits.

use std::io::{self, ErrorKind, Read, Write};

use huffio::{BitOrder, BitReader, BitWriter, CodeBook, Error};

use crate::support::*;

/// Moves a few bytes at a time, and in between is interrupted or fails with `kind`.
struct Flaky<T> {
    inner: T,
    random: Random,
    kind: ErrorKind,
    most: usize,
}

impl<T> Flaky<T> {
    fn allowance(&mut self, len: usize) -> io::Result<usize> {
        match self.random.below(5) {
            0 => Err(self.kind.into()),
            1 => Err(ErrorKind::Interrupted.into()),
            _ => Ok(len.min(1 + self.random.below(self.most))),
        }
    }
}

impl Read for Flaky<&[u8]> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.inner.read(&mut bytes[..len])
    }
}

impl Write for Flaky<Vec<u8>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Repeats a call until it succeeds, and counts the failures, which must all be of `kind`.
fn retry<T>(kind: ErrorKind, failures: &mut u32, mut call: impl FnMut() -> Result<T, Error>) -> T {
    loop {
        match call() {
            Ok(value) => return value,
            Err(error) => assert_eq!(io::Error::from(error).kind(), kind),
        }
        *failures += 1;
    }
}

#[test]
fn retrying_gives_the_same_stream_in_both_directions() {
    let text = Random(6).skewed(200_000);
    let book = CodeBook::from_samples(text.iter().copied()).unwrap();
    let cases = [(ErrorKind::WouldBlock, 3, 70), (ErrorKind::TimedOut, 9000, 150_000)];
    for (order, (kind, most, piece)) in ORDERS.into_iter().flat_map(|o| cases.map(|case| (o, case)))
    {
        let mut failures = 0;
        let sink = Flaky { inner: Vec::new(), random: Random(7), kind, most };
        let mut writer = BitWriter::with_order(sink, order);
        let mut calm = BitWriter::with_order(Vec::new(), order);
        for chunk in text.chunks(piece) {
            retry(kind, &mut failures, || book.encode(chunk, &mut writer));
            retry(kind, &mut failures, || writer.write_bits(0x1234, 13));
            book.encode(chunk, &mut calm).unwrap();
            calm.write_bits(0x1234, 13).unwrap();
        }
        writer.align();
        retry(kind, &mut failures, || writer.flush());
        let coded = writer.finish().unwrap().inner;
        assert!(failures > 0 && coded == calm.finish().unwrap());

        failures = 0;
        let source = Flaky { inner: &coded[..], random: Random(8), kind, most };
        let mut reader = BitReader::with_order(source, order);
        for chunk in text.chunks(piece) {
            let mut out = vec![0; chunk.len()];
            retry(kind, &mut failures, || book.decode_into(&mut reader, &mut out));
            assert!(out == chunk);
            assert_eq!(retry(kind, &mut failures, || reader.read_bits(13)), 0x1234);
        }
        assert!(failures > 0);
    }
}

#[test]
fn short_fields_between_aligns_and_failed_flushes_are_all_kept() {
    let (kind, mut random) = (ErrorKind::WouldBlock, Random(1));
    for flush_rarity in [1, 9, 100_000] {
        let sink = Flaky { inner: Vec::new(), random: Random(2), kind, most: 2 };
        let (mut writer, mut expected) = (BitWriter::new(sink), Vec::new());
        for _ in 0..20_000 {
            let len = 1 + random.below(64);
            retry(kind, &mut 0, || writer.write_bits(1 << (len - 1), len as u8));
            writer.align();
            expected.extend((0..len.div_ceil(8)).map(|at| if at == 0 { 0x80 } else { 0 }));
            if random.below(flush_rarity) == 0 {
                let _may_fail = writer.flush();
            }
        }
        retry(kind, &mut 0, || writer.flush());
        assert!(writer.finish().unwrap().inner == expected);
    }
}

/// A sink that fails on its first write only.
struct FailsOnce(Option<ErrorKind>);

impl Write for FailsOnce {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(bytes.len()), |kind| Err(kind.into()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_error_inside_a_long_call_comes_with_the_next_unless_it_is_would_block() {
    let book = CodeBook::from_samples(0..=255_u8).unwrap();
    for (kind, reported) in [(ErrorKind::StorageFull, true), (ErrorKind::WouldBlock, false)] {
        let mut writer = BitWriter::new(FailsOnce(Some(kind)));
        book.encode(&[0; 100_000], &mut writer).unwrap();
        let finished = writer.finish().map_err(|error| io::Error::from(error).kind());
        assert_eq!(finished.err(), reported.then_some(kind));
    }
}

#[test]
fn a_long_call_does_not_hold_its_output_back() {
    let mut writer = BitWriter::new(Vec::new());
    CodeBook::from_samples(0..=255_u8).unwrap().encode(&[0; 500_000], &mut writer).unwrap();
    assert!(writer.get_ref().len() > 460_000);
}

#[test]
fn a_drop_hides_errors_and_writes_nothing_during_a_panic() {
    let mut sink = FailsOnce(Some(ErrorKind::Other));
    BitWriter::new(&mut sink).write_bit(true).unwrap();
    assert_eq!(sink.0, None);

    let mut bytes = Vec::new();
    let job = std::panic::AssertUnwindSafe(|| {
        let mut writer = BitWriter::new(&mut bytes);
        writer.write_bits(1, 20).unwrap();
        std::panic::resume_unwind(Box::new(()));
    });
    assert!(std::panic::catch_unwind(job).is_err());
    assert_eq!(bytes, []);
}

/// The rest of a connection, on which a read would wait for ever.
struct Silence;

impl Read for Silence {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("the reader waited for bits that it did not need")
    }
}

#[test]
fn the_source_is_not_read_when_the_bits_in_hand_suffice() {
    let book = CodeBook::from_lengths([('a', 1), ('b', 2), ('c', 40)]).unwrap();
    let waiting = |bytes: &'static [u8]| BitReader::new(bytes.chain(Silence));
    let mut out = ['?'; 200];
    book.decode_into(&mut waiting(&[0; 25]), &mut out).unwrap();
    assert_eq!(out, ['a'; 200]);
    assert_eq!(book.decode_some(&mut waiting(&[0b1010_1001]), &mut out).unwrap(), 4);
    assert_fails!(book.decode_symbol(&mut waiting(&[0xff])), Error::UnassignedCode { .. });
    assert_eq!(waiting(&[1, 2]).read_bits(16).unwrap(), 0x102);
    assert_eq!(waiting(&[1, 2]).read(&mut [0; 9]).unwrap(), 2);

    let mut limited = waiting(&[0]);
    limited.set_limit(8);
    assert_eq!(book.decode_iter(&mut limited).count(), 8);
}

#[test]
fn bytes_pass_through_read_and_write_at_any_alignment() {
    let bytes = Random(9).skewed(40_003);
    for (order, offset) in ORDERS.into_iter().flat_map(|order| [0, 3].map(|offset| (order, offset)))
    {
        let [mut whole, mut single] = [(); 2].map(|()| BitWriter::with_order(Vec::new(), order));
        whole.write_bits(0, offset).unwrap();
        whole.write_all(&bytes).unwrap();
        single.write_bits(0, offset).unwrap();
        bytes.iter().for_each(|&byte| single.write_bits(byte.into(), 8).unwrap());
        let coded = whole.finish().unwrap();
        assert!(coded == single.finish().unwrap());

        let (mut reader, mut read) = (BitReader::with_order(&coded[..], order), Vec::new());
        reader.consume(offset).unwrap();
        reader.read_to_end(&mut read).unwrap();
        assert!(read == bytes);
    }
}

#[test]
fn errors_map_to_the_io_kinds_that_users_expect() {
    let book = CodeBook::from_lengths([(0_u8, 9)]).unwrap();
    let kind = |error: Error| io::Error::from(error).kind();
    let decode = |bytes: &[u8]| {
        book.decode_symbol(&mut BitReader::with_order(bytes, BitOrder::MsbFirst)).unwrap_err()
    };
    assert_eq!(kind(decode(&[0])), ErrorKind::UnexpectedEof);
    assert_eq!(kind(decode(&[1])), ErrorKind::InvalidData);
    assert_eq!(kind(book.encode_message(&[1]).unwrap_err()), ErrorKind::InvalidInput);
    assert_eq!(kind(Error::SinkFull), ErrorKind::WriteZero);
}

#[test]
fn draining_hands_over_whole_bytes_and_does_not_flush_the_sink() {
    let mut writer = BitWriter::new(io::BufWriter::new(Vec::new()));
    writer.write_bits(0xffa, 12).unwrap();
    writer.drain().unwrap();
    assert_eq!((writer.get_ref().buffer(), writer.get_ref().get_ref().len()), (&[0xff][..], 0));
    assert_eq!(writer.finish().unwrap().into_inner().unwrap(), [0xff, 0xa0]);
}
