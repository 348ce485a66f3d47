//! Files as `tensor` wrote them, which must open for good. Neither they nor the models here change.

use crate::models::{data_start, model};
use crate::support::{TENSOR, stdout};

/// The tuned model, as the `tensor` of 0.1.0 packed it.
const ALONE: &[u8] = include_bytes!("stored/0.1.0.huf");
/// The tuned model, packed against the other.
const WITH_BASE: &[u8] = include_bytes!("stored/with-base.huf");
/// The same two, as 0.3.0 packed them.
const ONE_FRAME: &[u8] = include_bytes!("stored_0_3/alone.huf");
const ONE_FRAME_WITH_BASE: &[u8] = include_bytes!("stored_0_3/with-base.huf");
/// A tensor that grew past the end of its base, and bytes after it.
const GROWN: &[u8] = include_bytes!("stored_0_3/grown.huf");

/// Each tensor's name, type, width and bytes, in the base or in the tuned model.
fn tensors(tuned: bool) -> Vec<(&'static str, &'static str, usize, Vec<u8>)> {
    let numbers = |width: usize| -> Vec<u8> {
        let number = |at: u64| {
            let old = (at + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(at as u32);
            old.wrapping_add_signed(if tuned { [1, -1, -2][at as usize % 3] } else { 0 })
        };
        (0..400 / width as u64)
            .flat_map(|at| number(at).to_le_bytes().into_iter().take(width))
            .collect()
    };
    // Two pieces, with changes at both ends of the first and at gaps around the longest step.
    let mut long = vec![0; 262_144 + 4000];
    long[..2000].iter_mut().zip(0..).for_each(|(byte, at)| *byte = (at * at / 7) as u8);
    long[262_144..].iter_mut().zip(0..).for_each(|(byte, at)| *byte = (at * at / 11) as u8);
    let regular = (1030..2000).chain(262_144..266_000).step_by(7);
    for at in [0, 1, 255, 510, 1019, 262_143].into_iter().chain(regular) {
        long[at] ^= if tuned { 0xA5 } else { 0 };
    }
    vec![
        (if tuned { "added" } else { "dropped" }, "U8", 1, vec![9; if tuned { 5 } else { 3 }]),
        ("one", "I8", 1, numbers(1)),
        ("two", "BF16", 2, numbers(2)),
        ("long", "F32", 4, long),
        ("empty", "F32", 4, Vec::new()),
        ("four", "I32", 4, numbers(4)),
        ("eight", "F64", 8, numbers(8)),
    ]
}

fn file(tuned: bool) -> Vec<u8> {
    let tensors = tensors(tuned);
    let entries = tensors
        .iter()
        .map(|(name, dtype, width, bytes)| (*name, *dtype, bytes.len() / width, &bytes[..]));
    model(&entries.collect::<Vec<_>>())
}

#[test]
fn stored_files_unpack_list_and_give_each_tensor() {
    for (packed, options) in [
        (ALONE, ""),
        (WITH_BASE, "--base base"),
        (ONE_FRAME, ""),
        (ONE_FRAME_WITH_BASE, "--base base"),
    ] {
        let folder = TENSOR.folder(&[("packed", packed), ("base", &file(false))]);
        assert!(folder.succeed(&format!("unpack packed - {options}")).stdout == file(true));
        let piped = folder.shell(&format!("cat packed | $TOOL unpack - - {options}"));
        assert!(piped.status.success() && piped.stdout == file(true));
        let list = stdout(&folder.succeed("list packed"));
        for (name, dtype, _, bytes) in tensors(true) {
            assert!(list.contains(&format!("{name}\t{dtype}\t")));
            assert!(folder.succeed(&format!("get packed {name} - {options}")).stdout == bytes);
        }
    }
}

#[test]
fn the_file_with_a_base_is_laid_out_as_documented_and_has_every_form() {
    let (base, tuned) = (file(false), file(true));
    let plain = huffio::decompress(WITH_BASE).unwrap();
    let (len, crc) = ((base.len() as u64).to_le_bytes(), crc32fast::hash(&base).to_le_bytes());
    let start = [&b"huffbase"[..], &len, &crc, &tuned[..data_start(&tuned)]].concat();
    let mut rest = plain.strip_prefix(&start[..]).unwrap();
    let mut forms = Vec::new();
    for (.., bytes) in tensors(true) {
        for piece in bytes.chunks(262_144) {
            forms.push(rest[piece.len()]);
            rest = &rest[piece.len() + 8..];
        }
    }
    assert_eq!((&forms[..], rest), (&[0, 1, 2, 16, 16, 4, 8][..], &[][..]));
}

#[test]
fn a_stored_piece_that_overhangs_its_base_unpacks() {
    let (.., bytes) = tensors(false).pop().unwrap();
    let base = model(&[("a", "U8", 390, &bytes[..390])]);
    let grown = [&model(&[("a", "U8", 400, &bytes)])[..], b"the rest"].concat();
    let folder = TENSOR.folder(&[("packed", GROWN), ("base", &base)]);
    assert!(folder.succeed("unpack packed - --base base").stdout == grown);
    let plain = huffio::decompress(GROWN).unwrap();
    assert_eq!(plain[20 + data_start(&grown) + 400] & 32, 32);
}

#[test]
fn a_piece_that_makes_no_sense_is_refused() {
    let base = model(&[("a", "U8", 4, b"abcd")]);
    let folder = TENSOR.folder(&[("base", &base)]);
    folder.succeed("pack base packed --base base");
    let plain = huffio::decompress(&folder.read("packed")).unwrap();
    for (piece, message) in [
        (b"\0\0\0\0\x03\0\0\0\0\0\0\0", "unknown form 3"),
        (b"\0\0\0\0\x01\0\0\x01\0\0\0\0", "cannot read base"),
        (b"\x05\0\0\x01\x10\0\0\0\0\0\0\0", "past its end"),
    ] {
        folder.write("packed", &huffio::compress(&[&plain[..plain.len() - 12], piece].concat()));
        folder.refuses("$TOOL unpack packed out --base base", message);
    }
}
