//! Seeking in plain bytes.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};

use huffio::{Decoder, EncodeOptions, Error};

use crate::data::{Rng, mixed, text};
use crate::support::*;

/// Counts how often each byte is read.
struct Tally<'a> {
    cursor: Cursor<&'a [u8]>,
    reads: Vec<u32>,
}

impl<'a> Tally<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { cursor: Cursor::new(bytes), reads: vec![0; bytes.len()] }
    }
}

impl Read for Tally<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let at = self.cursor.position() as usize;
        let len = self.cursor.read(buf)?;
        self.reads[at..][..len].iter_mut().for_each(|count| *count += 1);
        Ok(len)
    }
}

impl Seek for Tally<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.cursor.seek(from)
    }
}

fn read_up_to(reader: impl Read, len: usize) -> Vec<u8> {
    read_in_pieces(reader.take(len as u64), len.max(1))
}

#[test]
fn random_seeks_match_a_cursor_across_frames() {
    let parts = [mixed(700 * KIB, 9000, 1), vec![], text(1, 2), text(2 * MIB, 3), vec![]];
    let mut stream = b"a prefix that is not part of the stream".to_vec();
    let start = stream.len() as u64;
    for (part, block_size) in parts.iter().zip([3000, 256, 256, 70_000, 256]) {
        stream.extend(compress(part, &blocks_of(block_size)));
    }
    let plain = parts.concat();
    let len = plain.len();
    for count in [1, 2] {
        let mut source = Cursor::new(&stream);
        source.set_position(start);
        let mut decoder = Decoder::with_options(source, threads(count));
        let mut model = Cursor::new(&plain);
        let mut rng = Rng(4);
        for _ in 0..200 {
            let from = match rng.below(5) {
                0 => SeekFrom::Start(rng.below(len + len / 9) as u64),
                1 => SeekFrom::Start(3000 * rng.below(200) as u64),
                2 => SeekFrom::End(1000 - rng.below(len + len / 9) as i64),
                3 => SeekFrom::Current(rng.below(4000) as i64 - 2000),
                _ => SeekFrom::Current(rng.below(len) as i64 - len as i64 / 2),
            };
            let kind = |error: io::Error| error.kind();
            assert_eq!(decoder.seek(from).map_err(kind), model.seek(from).map_err(kind));
            let read_len = [0, 1, 100, 3000, 9000, 99_000, WARM_UP_LEN + 300 * KIB][rng.below(7)];
            assert!(read_up_to(&mut decoder, read_len) == read_up_to(&mut model, read_len));
            assert_eq!(decoder.stream_position().unwrap(), model.position());
        }
        assert_eq!(decoder.seek(SeekFrom::Start(u64::MAX)).unwrap(), u64::MAX);
        assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
        assert_eq!(decoder.seek(SeekFrom::Current(1)).unwrap_err().kind(), ErrorKind::InvalidInput);
    }
}

#[test]
fn each_header_is_read_once_and_only_the_target_payloads() {
    let plain = text(100 * 2000, 5);
    let frame = compress_flushed(plain.chunks(2000), &EncodeOptions::default());
    let targets = [40, 7, 99, 0, 41, 63];
    for count in [1, 2] {
        let mut decoder = Decoder::with_options(Tally::new(&frame), threads(count));
        for block in targets {
            for at in [2000 * block + 900, 2000 * block + 5] {
                decoder.seek(SeekFrom::Start(at as u64)).unwrap();
                assert_eq!(read_up_to(&mut decoder, 50), plain[at..][..50]);
            }
        }
        for _ in 0..2 {
            assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), plain.len() as u64);
        }
        let mut expected = vec![1; frame.len()];
        for (_, block) in blocks(&frame).iter().enumerate().filter(|(i, _)| !targets.contains(i)) {
            expected[block.bytes.start + block.header_len..block.bytes.end].fill(0);
        }
        assert!(decoder.get_ref().reads == expected);
    }
}

#[test]
fn seeks_work_among_more_blocks_than_the_index_keeps() {
    let plain = text(140_000, 6);
    let frame = compress_flushed(plain.chunks(1), &EncodeOptions::default());
    let mut decoder = Decoder::new(Tally::new(&frame));
    let mut headers_read = |at: usize| {
        decoder.get_mut().reads.fill(0);
        decoder.seek(SeekFrom::Start(at as u64)).unwrap();
        let bytes_read: u32 = decoder.get_ref().reads.iter().sum();
        assert_eq!(read_up_to(&mut decoder, 9), plain[at..][..9]);
        bytes_read / 7
    };
    assert_eq!(headers_read(139_990), 139_991);
    // By now the index has every fourth block.
    for at in [70_001, 3, 139_979, 65_535, 131_074, 65_536, 0] {
        assert_eq!(headers_read(at) as usize, at % 4);
    }
}

#[test]
fn a_block_out_of_place_is_caught_after_a_seek() {
    let mut frame = compress_flushed([&[1; 500][..]; 4], &EncodeOptions::default());
    frame.drain(blocks(&frame)[0].bytes.clone());
    let mut decoder = Decoder::new(Cursor::new(frame));
    decoder.seek(SeekFrom::Start(1200)).unwrap();
    assert!(matches!(inner(decoder.read(&mut [0]).unwrap_err()), Error::ChecksumMismatch { .. }));
    assert!(decoder.rewind().is_err(), "the decoder stays failed");
}

#[test]
fn reading_past_damage_reads_each_byte_once() {
    let plain = text(2000 * 300, 3);
    let mut frame = compress_flushed(plain.chunks(300), &EncodeOptions::default());
    for block in blocks(&frame).iter().step_by(10) {
        frame[block.bytes.start + block.header_len - 1] ^= 1;
    }
    let sound = plain.chunks(3000).flat_map(|ten| &ten[300..]);
    for count in [1, 2] {
        let (mut decoder, mut saved) =
            (Decoder::with_options(Tally::new(&frame), threads(count)), Vec::new());
        assert_eq!(decoder.skip_damaged_block(), None);
        while decoder.read_to_end(&mut saved).is_err() {
            assert_eq!((decoder.total_out() % 3000, decoder.skip_damaged_block()), (0, Some(300)));
        }
        assert!(saved.iter().eq(sound.clone()));
        assert!(decoder.get_ref().reads.iter().all(|&count| count == 1));

        decoder.seek(SeekFrom::Start(3100)).unwrap();
        assert!(decoder.read(&mut [0]).is_err());
        assert_eq!(decoder.skip_damaged_block(), Some(200));
        assert_eq!(read_up_to(&mut decoder, 9), plain[3300..][..9]);
    }
}

#[test]
fn a_damaged_header_or_a_cut_cannot_be_skipped() {
    let frame = compress_flushed(text(900, 3).chunks(300), &EncodeOptions::default());
    let mut bad_tag = frame.clone();
    bad_tag[blocks(&frame)[1].bytes.start] = 0;
    for stream in [&bad_tag[..], &frame[..frame.len() - 20]] {
        let mut decoder = Decoder::new(stream);
        let error = decoder.read_to_end(&mut Vec::new()).unwrap_err();
        assert_eq!(decoder.skip_damaged_block(), None);
        assert_eq!(decoder.read(&mut [0]).unwrap_err().to_string(), error.to_string());
    }
}

/// The ways that the manual gives, where a seek across frames could trust a damaged header.
#[test]
fn no_flipped_bit_misleads_a_seek_within_a_frame_or_a_read_across_frames() {
    let plain: Vec<u8> = (0..4 * 329).map(|at| (at / 329 * 2 + at % 2) as u8).collect();
    let one_frame = compress_flushed(plain.chunks(329), &EncodeOptions::default());
    let frames: Vec<u8> = plain.chunks(329).flat_map(huffio::compress).collect();
    for (stream, seeks) in [(one_frame, true), (frames, false)] {
        for bit in 0..8 * stream.len() {
            let mut damaged = stream.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let (mut decoder, mut piece) = (Decoder::new(Cursor::new(damaged)), [0; 329]);
            let moved = if seeks {
                decoder.seek(SeekFrom::Start(329))
            } else {
                io::copy(&mut decoder.by_ref().take(329), &mut io::sink())
            };
            if moved.and_then(|_| decoder.read_exact(&mut piece)).is_ok() {
                assert_eq!(piece, plain[329..][..329], "bit {bit}");
            }
        }
    }
}

#[test]
fn damage_that_threads_find_ahead_is_forgotten_by_a_seek() {
    let plain = text(WARM_UP_LEN + MIB, 7);
    let mut frame = compress_flushed(plain.chunks(16 * KIB), &EncodeOptions::default());
    let block = &blocks(&frame)[WARM_UP_LEN / (16 * KIB) + 20];
    frame[block.bytes.start + block.header_len - 1] ^= 1;
    let mut decoder = Decoder::with_options(Cursor::new(frame), threads(2));
    assert!(read_up_to(&mut decoder, block.plain.start) == plain[..block.plain.start]);
    decoder.seek(SeekFrom::Start(block.plain.end as u64)).unwrap();
    assert!(read_up_to(&mut decoder, MIB) == plain[block.plain.end..]);
}

/// A reader whose seeks stop at its end, or that cannot tell where that is.
struct Quirky<'a> {
    cursor: Cursor<&'a [u8]>,
    knows_end: bool,
}

impl Read for Quirky<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.cursor.read(buf)
    }
}

impl Seek for Quirky<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        if matches!(from, SeekFrom::End(_)) && !self.knows_end {
            return Err(ErrorKind::Unsupported.into());
        }
        let position = self.cursor.seek(from)?.min(self.cursor.get_ref().len() as u64);
        self.cursor.seek(SeekFrom::Start(position))
    }
}

#[test]
fn a_seek_into_a_cut_fails_and_keeps_the_position() {
    fn check(source: impl Read + Seek, len: usize, plain: &[u8]) {
        let mut decoder = Decoder::new(source);
        assert_eq!(read_up_to(&mut decoder, 10), plain[..10]);
        for from in [SeekFrom::End(0), SeekFrom::Start(3000)] {
            let error = inner(decoder.seek(from).unwrap_err());
            assert!(matches!(error, Error::Truncated { offset, .. } if offset == len as u64));
        }
        assert_eq!(read_up_to(&mut decoder, 1990), plain[10..2000]);
    }
    let plain = text(3000, 8);
    let frame = compress_flushed(plain.chunks(1000), &EncodeOptions::default());
    for len in blocks(&frame)[1].bytes.end..frame.len() {
        check(Cursor::new(&frame[..len]), len, &plain);
        check(Cursor::new(&frame).take(len as u64), len, &plain);
        check(Quirky { cursor: Cursor::new(&frame[..len]), knows_end: true }, len, &plain);
    }
}

#[test]
fn seeks_need_no_reader_that_knows_its_end() {
    let plain = text(3000, 8);
    let frame = compress_flushed(plain.chunks(1000), &EncodeOptions::default());
    let mut decoder = Decoder::new(Quirky { cursor: Cursor::new(&frame), knows_end: false });
    assert_eq!(decoder.seek(SeekFrom::End(-5)).unwrap(), 2995);
    assert_eq!(read_up_to(&mut decoder, 9), plain[2995..]);
}

#[test]
fn a_seek_that_would_block_can_be_repeated() {
    let plain = text(5000, 9);
    let frame = compress_flushed(plain.chunks(500), &EncodeOptions::default());
    for kind in [ErrorKind::WouldBlock, ErrorKind::Interrupted] {
        for at in 0..150 {
            let mut decoder = Decoder::new(Faulty::new(Cursor::new(&frame), kind, [at]));
            assert_eq!(retry(|| decoder.seek(SeekFrom::End(-700))), 4300);
            assert_eq!(read_up_to(&mut decoder, 800), plain[4300..]);
        }
    }
}

#[test]
fn seeks_keep_to_single_frame_and_max_output() {
    let frame = huffio::compress(b"0123456789");
    let stream = frame.repeat(2);
    let mut decoder = Decoder::with_options(Cursor::new(&stream), threads(1).single_frame(true));
    assert_eq!(decoder.seek(SeekFrom::End(-3)).unwrap(), 7);
    assert_eq!(read_up_to(&mut decoder, 99), b"789");
    assert_eq!(decoder.into_inner().position(), frame.len() as u64);

    let mut decoder = Decoder::with_options(Cursor::new(&stream), threads(1).max_output(15));
    let error = inner(decoder.seek(SeekFrom::Start(12)).unwrap_err());
    assert!(matches!(error, Error::OutputLimit { .. }));
}
