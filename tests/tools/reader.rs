//! The module that reads packed models, as a program would use it.

use std::fs::File;
use std::io::{Seek, Write};

use test_support::data::noise;

use crate::models::{data_start, model, sample, sample_tensors, with_header};

#[path = "../../examples/model/mod.rs"]
mod shared;

use shared::Reader;

fn pack(model: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    shared::pack(model, None, None, &mut packed).unwrap();
    packed
}

fn file_of(bytes: &[u8]) -> File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file.rewind().unwrap();
    file
}

fn get(mut file: &File, name: &str) -> anyhow::Result<Vec<u8>> {
    file.rewind()?;
    let (mut reader, all) = Reader::open(file, None)?;
    let tensor = all.iter().find(|listed| listed.name == name).unwrap().tensor;
    let mut bytes = vec![0; tensor.len as usize];
    reader.read_into(&tensor, &mut bytes).map(|()| bytes)
}

/// The frames of a model of tensors of `len` bytes, as 0.2 laid them out.
fn many_frames(model: &[u8], len: usize) -> Vec<Vec<u8>> {
    let (header, data) = model.split_at(data_start(model));
    [header].into_iter().chain(data.chunks(len)).map(huffio::compress).collect()
}

#[test]
fn tensors_are_read_in_any_order() {
    let file = file_of(&pack(&sample()));
    let (mut reader, all) = Reader::open(&file, None).unwrap();
    for (name, _, expected) in sample_tensors().iter().rev().chain(&sample_tensors()) {
        let tensor = all.iter().find(|listed| listed.name == *name).unwrap().tensor;
        let mut bytes = vec![0; expected.len() + 1];
        assert!(reader.read_into(&tensor, &mut bytes).is_err());
        reader.read_into(&tensor, &mut bytes[1..]).unwrap();
        assert!(bytes[1..] == expected[..], "{name}");
    }
    reader.finish().unwrap();
}

#[test]
fn no_flipped_bit_or_lost_frame_gives_another_tensors_bytes() {
    let tensors = [1, 2, 3, 4].map(|seed| (seed.to_string(), noise(97, seed)));
    let plain = model(&tensors.each_ref().map(|(name, bytes)| (&name[..], "U8", 97, &bytes[..])));
    let count_errors = |packed: &[u8]| {
        let file = file_of(packed);
        let results = tensors.iter().map(|(name, bytes)| get(&file, name).map(|got| &got == bytes));
        results
            .filter(|result| result.as_ref().inspect(|&&is_right| assert!(is_right)).is_err())
            .count()
    };
    let frames = many_frames(&plain, 97);
    for mut packed in [pack(&plain), frames.concat()] {
        assert_eq!(count_errors(&packed), 0);
        // The header's own block is left out, since one checksum covers it.
        for bit in 8 * (packed.len() - 4 * 110)..8 * packed.len() {
            packed[bit / 8] ^= 1 << (bit % 8);
            count_errors(&packed);
            packed[bit / 8] ^= 1 << (bit % 8);
        }
    }
    for lost in 1..frames.len() {
        assert_eq!(count_errors(&[&frames[..lost], &frames[lost + 1..]].concat().concat()), 4);
    }
}

#[test]
fn a_short_file_cannot_ask_for_much_memory() {
    let json = r#"{"a":{"dtype":"U8","shape":[1000000000000],"data_offsets":[0,1000000000000]}}"#;
    let error = get(&file_of(&huffio::compress(&with_header(json, b""))), "a").unwrap_err();
    assert!(error.to_string().contains("too short"), "{error}");
}

#[test]
fn many_tensors_are_read_on_any_number_of_threads() {
    let len = 300_000;
    let tensors: Vec<_> = (0..20).map(|seed| (seed.to_string(), noise(len, seed))).collect();
    let listed: Vec<_> =
        tensors.iter().map(|(name, bytes)| (&name[..], "U8", len, &bytes[..])).collect();
    let plain = model(&listed);
    let read = |packed: &[u8], threads| {
        let (file, mut data) = (file_of(packed), vec![0; tensors.len() * len]);
        let (mut reader, all) = Reader::open(&file, None)?;
        reader.read_many(all.iter().zip(data.chunks_mut(len)), threads)?;
        reader.finish().map(|()| data)
    };
    for mut packed in [pack(&plain), many_frames(&plain, len).concat()] {
        for threads in [0, 1, 2] {
            assert!(read(&packed, threads).unwrap() == plain[data_start(&plain)..]);
        }
        let in_last_tensor = packed.len() - 1000;
        packed[in_last_tensor] ^= 1;
        assert_eq!(read(&packed, 2).unwrap_err().to_string(), r#"tensor "19""#);
    }
}
