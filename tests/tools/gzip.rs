//! The `deflate` and `inflate` examples, against flate2 and gzip.

use std::io::{Read, Write};

use test_support::data;

use crate::support::{DEFLATE, INFLATE};

/// The bytes that `deflate` puts under one code.
const BLOCK_LEN: usize = 2 * 65_535;

/// Inputs that end around the ends of blocks, and that give stored, coded and very deep blocks.
fn inputs() -> Vec<Vec<u8>> {
    let deep = (0..17).flat_map(|byte| vec![byte; 1 << byte]).take(BLOCK_LEN).collect();
    let mut inputs = vec![deep, vec![7; 1000], data::mixed(6 * BLOCK_LEN, 2 * BLOCK_LEN, 1)];
    inputs.push([data::text(BLOCK_LEN, 2), data::noise(BLOCK_LEN, 3), data::text(99, 4)].concat());
    for len in [0, 1, 65_535, 65_536, BLOCK_LEN - 1, BLOCK_LEN, BLOCK_LEN + 1] {
        inputs.extend([data::text(len, 5), data::noise(len, 6)]);
    }
    inputs
}

#[test]
fn flate2_and_inflate_read_what_deflate_writes() {
    for plain in inputs() {
        let (file, mut back) = (DEFLATE.folder(&[("in", &plain)]).output_of("$TOOL in"), vec![]);
        flate2::read::GzDecoder::new(&file[..]).read_to_end(&mut back).unwrap();
        assert!(back == plain, "{}", plain.len());
        assert!(INFLATE.folder(&[("in", &file)]).output_of("$TOOL in") == plain, "{}", plain.len());
    }
}

#[test]
fn text_shrinks_and_noise_is_stored() {
    let len = 300_000;
    let folder = DEFLATE.folder(&[("text", &data::text(len, 1)), ("noise", &data::noise(len, 2))]);
    assert!(folder.output_of("$TOOL text").len() < len * 6 / 10);
    assert_eq!(folder.output_of("$TOOL noise").len(), 18 + len + 5 * len.div_ceil(65_535));
}

#[test]
fn deflate_writes_before_its_input_ends_and_as_it_would_from_a_file() {
    let plain = data::text(BLOCK_LEN, 1);
    let folder = DEFLATE.folder(&[("in", &plain)]);
    let (mut child, mut file) = (folder.spawn("-"), vec![0; 1000]);
    plain.chunks(999).for_each(|piece| child.stdin.as_ref().unwrap().write_all(piece).unwrap());
    child.stdout.as_mut().unwrap().read_exact(&mut file).unwrap();
    file.extend(child.wait_with_output().unwrap().stdout);
    assert!(file == folder.output_of("$TOOL in"));
}

#[test]
fn inflate_gives_what_comes_before_a_cut_and_then_the_error() {
    for plain in [data::noise(300_000, 1), data::text(300_000, 2)] {
        let (mut file, mut theirs) = (Vec::new(), Vec::new());
        flate2::read::GzEncoder::new(&plain[..], Default::default())
            .read_to_end(&mut file)
            .unwrap();
        file.truncate(file.len() - 100);
        flate2::read::GzDecoder::new(&file[..]).read_to_end(&mut theirs).unwrap_err();
        let ours = INFLATE.folder(&[("in", &file)]).fail("in", "truncated").stdout;
        assert!(plain.starts_with(&ours) && ours.len() >= theirs.len().max(299_000));
    }
}

#[test]
#[ignore = "needs gzip"]
fn gzip_reads_deflate_and_inflate_reads_gzip() {
    for plain in inputs() {
        let folder = DEFLATE.folder(&[("in", &plain)]);
        assert!(folder.output_of("$TOOL in > in.gz && gzip -dc in.gz") == plain, "{}", plain.len());
        let folder = INFLATE.folder(&[("in", &plain)]);
        assert!(folder.output_of("{ gzip -1c in; gzip -9c in; } | $TOOL") == plain.repeat(2));
    }
}
