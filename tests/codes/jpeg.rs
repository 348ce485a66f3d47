//! Baseline JPEG (ITU-T T.81): tables as counts and values, and whole scans.

use std::collections::BTreeMap;

use huffio::{BitReader, BitWriter, CodeBook, Error};

use crate::support::*;

/// What the segments up to the scan say.
#[derive(Default)]
struct Header {
    /// By class and number, as in the first byte of a table.
    tables: BTreeMap<u8, CodeBook<u8>>,
    /// The DC and AC table of each block in a minimum coded unit.
    blocks: Vec<(u8, u8)>,
    units: usize,
}

/// Returns the header, and the bytes from the start of the scan.
fn parse(file: &[u8]) -> (Header, &[u8]) {
    let number = |bytes: &[u8]| usize::from(u16::from_be_bytes([bytes[0], bytes[1]]));
    let (mut header, mut sampling) = (Header::default(), BTreeMap::new());
    let mut rest = file.strip_prefix(&[0xff, 0xd8]).unwrap();
    loop {
        let (marker, end) = (rest[1], 2 + number(&rest[2..]));
        let mut body = &rest[4..end];
        rest = &rest[end..];
        match marker {
            0xc4 => {
                while let Some(head) = body.split_off(..17) {
                    let count = head[1..].iter().map(|&count| usize::from(count)).sum();
                    let values = body.split_off(..count).unwrap().iter().copied();
                    header
                        .tables
                        .insert(head[0], CodeBook::from_length_counts(&head[1..], values).unwrap());
                }
            }
            0xc0 => {
                sampling = body[6..].chunks(3).map(|c| (c[0], [c[1] >> 4, c[1] & 15])).collect();
                let unit = |axis: usize| {
                    8 * usize::from(sampling.values().map(|s| s[axis]).max().unwrap())
                };
                header.units =
                    number(&body[3..]).div_ceil(unit(0)) * number(&body[1..]).div_ceil(unit(1));
            }
            0xda => {
                for component in body[1..].chunks(2).take(body[0].into()) {
                    let [across, down] = sampling[&component[0]];
                    let tables = (component[1] >> 4, 0x10 | component[1] & 15);
                    header.blocks.extend((0..across * down).map(|_| tables));
                }
                return (header, rest);
            }
            _ => {}
        }
    }
}

/// Takes out the zero after each 0xff. Returns the scan, and the bytes from the marker after it.
fn unstuff(mut rest: &[u8]) -> (Vec<u8>, &[u8]) {
    let mut scan = Vec::new();
    while rest[0] != 0xff || rest[1] == 0 {
        scan.push(rest[0]);
        rest = &rest[if rest[0] == 0xff { 2 } else { 1 }..];
    }
    (scan, rest)
}

/// Reads every block of a scan, and writes each symbol and its extra bits again.
fn transcribe(header: &Header, scan: &[u8]) -> Result<Vec<u8>, Error> {
    let mut reader = BitReader::new(scan);
    let mut writer = BitWriter::new(Vec::new()).with_padding_bit(true);
    let mut copy = |table: u8| -> Result<u8, Error> {
        let book = &header.tables[&table];
        let symbol = *book.decode_symbol(&mut reader)?;
        book.encode_symbol(&symbol, &mut writer)?;
        writer.write_bits(reader.read_bits(symbol & 15)?, symbol & 15)?;
        Ok(symbol)
    };
    for &(dc, ac) in header.blocks.iter().cycle().take(header.units * header.blocks.len()) {
        copy(dc)?;
        let mut coefficient = 1;
        while coefficient < 64 {
            match copy(ac)? {
                0 => break,
                symbol => coefficient += 1 + (symbol >> 4),
            }
        }
        assert!(coefficient <= 64);
    }
    reader.align();
    assert!(reader.is_at_end()?);
    writer.finish()
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn every_scan_ends_at_its_end_marker() {
    for name in ["testorig.jpg", "testimgint.jpg", "go-turns-two-280x360.jpeg"] {
        let file = data(&format!("vectors/jpeg/{name}"));
        let (header, rest) = parse(&file);
        let (scan, end) = unstuff(rest);
        assert!(transcribe(&header, &scan).unwrap() == scan, "{name}");
        assert_eq!(end, [0xff, 0xd9]);
    }
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn the_standard_tables_load() {
    let list = |text: &str| text.split(',').map(|n| n.parse::<u8>().unwrap()).collect::<Vec<_>>();
    let books: Vec<_> = rows("vectors/jpeg-standard-tables.tsv")
        .iter()
        .map(|row| CodeBook::from_length_counts(&list(&row[2]), list(&row[3])).unwrap())
        .collect();
    assert!(books.iter().eq(parse(&data("vectors/jpeg/testorig.jpg")).0.tables.values()));
    let ac_luminance = [0x00, 0x01, 0xf0, 0xfa].map(|symbol| books[2].code(&symbol).unwrap());
    assert_eq!(ac_luminance, ["1010", "00", "11111111001", "1111111111111110"].map(code));
}

#[test]
fn an_optimised_table_survives_as_counts_and_values() {
    let builder = CodeBook::builder().max_length(16).reserve_all_ones(true);
    let book = builder.build((0_u8..).zip(fibonacci(40))).unwrap();
    assert_eq!(book.iter().map(|(_, code)| code).max(), Some(code("1111111111111110")));
    let (counts, values) = book.to_length_counts::<16>().unwrap();
    assert_eq!(CodeBook::from_length_counts(&counts, values).unwrap(), book);
}

#[test]
fn a_code_that_counts_and_values_cannot_state_is_refused() {
    for book in [
        CodeBook::from_lengths([(0_u8, 17)]),
        CodeBook::from_lengths((0..=255).map(|symbol| (symbol, 9))),
        CodeBook::from_codes([(0, code("1")), (1, code("00"))]),
    ] {
        assert_fails!(book.unwrap().to_length_counts::<16>(), Error::NoLengthCounts { .. });
    }
}

#[test]
fn a_table_may_list_a_symbol_twice_on_request() {
    let (counts, values) = ([0, 2, 1], [7_u8, 3, 7]);
    assert_fails!(CodeBook::from_length_counts(&counts, values), Error::DuplicateSymbol { .. });
    let book = CodeBook::loader().allow_repeats(true).load_length_counts(&counts, values).unwrap();
    let mut decoded = [0; 3];
    book.decode_into(&mut BitReader::new(&[0b1000_1000][..]), &mut decoded).unwrap();
    assert_eq!(decoded, [7, 3, 7]);
    assert_eq!(book.to_length_counts().unwrap(), (counts, values.to_vec()));
}
