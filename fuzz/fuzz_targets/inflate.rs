//! The example `inflate` reads any bytes as flate2 does, however they are cut into reads.

#![no_main]

use std::io::Read;

use huffio_fuzz::examples::inflate::gzip::gunzip;
use huffio_fuzz::input::Input;

const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input(bytes);
    let (is_bare, cut, mut file) = (input.flag(), input.size(), input.rest().to_vec());
    let (mut theirs, mut is_sound) = (Vec::new(), false);
    if is_bare {
        // A bare stream gets the header and the trailer that it needs.
        let mut decoder = flate2::bufread::DeflateDecoder::new(&file[..]);
        is_sound = decoder.read_to_end(&mut theirs).is_ok();
        let stream = &file[..file.len() - if is_sound { decoder.get_ref().len() } else { 0 }];
        let trailer = [crc32fast::hash(&theirs), theirs.len() as u32].map(u32::to_le_bytes);
        file = [&HEADER[..], stream, if is_sound { trailer.as_flattened() } else { &[] }].concat();
    } else {
        // It fails on the zeros that may follow the last member, so only its bytes count.
        let _ = flate2::bufread::MultiGzDecoder::new(&file[..]).read_to_end(&mut theirs);
    }

    let [whole, pieces] = [0, cut % (file.len() + 1)].map(|cut| {
        let (reads, mut plain) = (file[..cut].chain(&file[cut..]), Vec::new());
        (gunzip(reads, &mut plain).map_err(|error| format!("{error:#}")), plain)
    });
    assert!(whole == pieces, "{:?} and {:?}", whole.0, pieces.0);
    match whole {
        (Ok(()), ours) => assert!(ours == theirs),
        // flate2 finds zeros before the start, and takes some codes that zlib refuses.
        (Err(error), _) if error.contains("before the start") || error.contains("incomplete") => {}
        (Err(error), _) => assert!(!is_sound, "{error}"),
    }
});
