//! The `inflate` example, against flate2.

use std::io::{Read, Write};

use flate2::read::MultiGzDecoder;
use flate2::{Compression, GzBuilder};
use huffio::{BitOrder, BitWriter};

use crate::support::*;

#[path = "../../examples/inflate"]
mod example {
    mod blocks;
    mod codes;
    pub mod gzip;
    mod input;
}

fn gunzip(file: &[u8]) -> Result<Vec<u8>, String> {
    let mut plain = Vec::new();
    example::gzip::gunzip(file, &mut plain).map_err(|error| format!("{error:#}"))?;
    Ok(plain)
}

fn gzip(builder: GzBuilder, plain: &[u8], level: u32) -> Vec<u8> {
    let mut encoder = builder.write(Vec::new(), Compression::new(level));
    encoder.write_all(plain).unwrap();
    encoder.finish().unwrap()
}

/// Literals and noise, among matches of every length and distance.
fn sample(len: usize) -> Vec<u8> {
    let mut random = Random(15);
    let mut data = random.skewed(100);
    while data.len() < len {
        let (run, reach) = (random.below(300), 1 << random.below(16));
        let distance = 1 + random.below(data.len().min(reach));
        match random.below(4) {
            0 => data.extend(random.skewed(run)),
            1 => data.extend((0..run / 8).map(|_| random.word() as u8)),
            _ => (0..run).for_each(|_| data.push(data[data.len() - distance])),
        }
    }
    data.truncate(len);
    data
}

#[test]
fn it_inflates_what_flate2_deflates() {
    for (len, level) in
        [0, 1, 60, 5000, 900_000].into_iter().flat_map(|n| [0, 1, 6].map(|l| (n, l)))
    {
        let plain = sample(len);
        assert!(gunzip(&gzip(GzBuilder::new(), &plain, level)).unwrap() == plain, "{len} {level}");
    }
}

#[test]
fn members_follow_each_other_with_any_header_fields_and_padding() {
    let named = || GzBuilder::new().filename("a.txt").comment("note").extra([0, 1, 2]);
    let mut checked = gzip(GzBuilder::new(), b"three", 6);
    checked[3] |= 2;
    let crc = crc32fast::hash(&checked[..10]) as u16;
    checked.splice(10..10, crc.to_le_bytes());
    let file = [gzip(named(), b"one ", 6), gzip(named(), b"two ", 0), checked.clone(), vec![0; 9]];
    assert_eq!(gunzip(&file.concat()).unwrap(), b"one two three");
    checked[4] ^= 1;
    assert!(gunzip(&checked).unwrap_err().contains("header: CRC mismatch"));
}

#[test]
fn it_agrees_with_flate2_on_every_cut_and_flip() {
    for (len, level) in [(30, 0), (30, 6), (1500, 6)] {
        let file = gzip(GzBuilder::new(), &sample(len), level);
        for end in 2..file.len() {
            assert!(gunzip(&file[..end]).unwrap_err().contains("truncated"), "{end}");
        }
        for bit in 0..8 * file.len() {
            let (mut damaged, mut plain) = (file.clone(), Vec::new());
            damaged[bit / 8] ^= 1 << (bit % 8);
            let theirs = MultiGzDecoder::new(&damaged[..]).read_to_end(&mut plain).map(|_| plain);
            match gunzip(&damaged) {
                Ok(ours) => assert!(ours == theirs.unwrap(), "bit {bit}"),
                // flate2 finds zeros there, which can be the right bytes. RFC 1951 forbids it.
                Err(error) if error.contains("before the start") => {}
                Err(error) => assert!(theirs.is_err(), "bit {bit}: {error}"),
            }
        }
    }
}

#[test]
fn bad_input_is_named() {
    let good = gzip(GzBuilder::new(), b"hello", 6);
    let flipped = |at: usize| {
        let mut file = good.clone();
        file[at] ^= 0x80;
        file
    };
    let block = |fields: &[(u64, u8)]| {
        let mut writer = BitWriter::with_order(good[..10].to_vec(), BitOrder::LsbFirst);
        fields.iter().for_each(|&(value, len)| writer.write_bits(value, len).unwrap());
        writer.write_bits(0, 64).unwrap();
        writer.finish().unwrap()
    };
    for (file, cause) in [
        (vec![], "not a gzip file"),
        (b"plain text".to_vec(), "not a gzip file"),
        (flipped(2), "unknown compression method"),
        (flipped(3), "reserved flags"),
        (flipped(good.len() - 8), "CRC mismatch"),
        (flipped(good.len() - 1), "length mismatch"),
        ([&good[..], b"more"].concat(), "trailing bytes"),
        (block(&[(0b111, 3)]), "block type 3"),
        (block(&[(0b001, 8), (5, 16), (5, 16)]), "stored block's length"),
        (block(&[(0b011, 3), (0b100_0000, 7)]), "reaches back before the start"),
        (block(&[(0b011, 3), (0b0110_0011, 8)]), "length symbol 286"),
        (block(&[(0b011, 3), (0b100_0000, 7), (31, 5)]), "distance symbol 31"),
        (block(&[(0b101, 3), (31, 5)]), "too many"),
        (block(&[(0b101, 3), (0, 14), (0o1111, 12)]), "over-subscribed"),
        (block(&[(0b101, 3), (0, 14), (0o0022, 12)]), "incomplete"),
        (block(&[(0b101, 3), (0, 14), (0o1000, 12), (1, 1)]), "byte 10: its bits are no code word"),
        (block(&[(0b101, 3), (0, 14), (0o0011, 12)]), "first code length is a repeat"),
    ] {
        let error = gunzip(&file).unwrap_err();
        assert!(error.contains(cause), "{error}, not {cause}");
    }
}
