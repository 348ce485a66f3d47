//! The `tensor` example's work on files.

#[path = "../../examples/tensor/model.rs"]
mod model;

use std::fs;
use std::path::Path;

use anyhow::Result;
use model::Part;
use safetensors::Dtype;
use safetensors::tensor::TensorView;
use tempfile::TempDir;

use crate::kinds;

fn sample_model() -> Vec<u8> {
    let tensors = [
        ("dense", Dtype::F32, kinds::f32_weights(300_000)),
        ("half", Dtype::BF16, kinds::bf16_weights(100_000)),
        ("mask", Dtype::U8, kinds::sparse(999)),
        ("empty", Dtype::I64, Vec::new()),
    ];
    let views = tensors.iter().map(|(name, dtype, bytes)| {
        let shape = vec![bytes.len() * 8 / dtype.bitsize()];
        (name, TensorView::new(*dtype, shape, bytes).unwrap())
    });
    safetensors::serialize(views, None).unwrap()
}

/// Runs `convert` on a file of these bytes, and returns the output or the error's text.
///
/// It checks that a failure leaves nothing behind.
fn run<T>(convert: fn(&Path, &Path) -> Result<T>, bytes: &[u8]) -> Result<(T, Vec<u8>), String> {
    let folder = TempDir::new().unwrap();
    let (input, output) = (folder.path().join("input"), folder.path().join("output"));
    fs::write(&input, bytes).unwrap();
    let result = convert(&input, &output).map_err(|error| format!("{error:#}"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1 + usize::from(result.is_ok()));
    Ok((result?, fs::read(output).unwrap()))
}

#[test]
fn a_model_shrinks_by_type_and_comes_back_bit_for_bit() {
    let original = sample_model();
    let (sizes, packed) = run(model::pack, &original).unwrap();
    assert_eq!(sizes.values().map(|sizes| sizes.plain).sum::<u64>(), original.len() as u64);
    assert_eq!(sizes.values().map(|sizes| sizes.packed).sum::<u64>(), packed.len() as u64);
    assert!(sizes[&Part::Tensors(Dtype::F32)].packed < 300_000 * 85 / 100);
    assert!(sizes[&Part::Tensors(Dtype::BF16)].packed < 100_000 * 70 / 100);
    assert!(run(model::unpack, &packed).unwrap().1 == original);
    assert!(huffio::decompress(&packed).unwrap() == original);
}

#[test]
fn what_is_not_a_whole_model_is_not_packed() {
    let original = sample_model();
    let longer = [&original[..], b"x"].concat();
    for bytes in [&[][..], b"short", b"plain text, not a model", &original[..9000], &longer] {
        let error = run(model::pack, bytes).unwrap_err();
        assert!(error.contains("not a safetensors file"), "{error}");
    }
}

#[test]
fn a_cut_or_damaged_file_is_not_unpacked() {
    let original = sample_model();
    let (sizes, packed) = run(model::pack, &original).unwrap();
    let mut flipped = packed.clone();
    flipped[packed.len() / 4] ^= 1;
    for (bytes, words) in [
        (&original[..], "not a huffio stream"),
        (&packed[..9000], "truncated"),
        (&packed[..sizes[&Part::Header].packed as usize], "incomplete"),
        (&flipped, "damaged"),
    ] {
        let error = run(model::unpack, bytes).map(drop).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn an_existing_file_is_not_overwritten() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("model");
    fs::write(&path, sample_model()).unwrap();
    assert!(model::pack(&path, &path).unwrap_err().to_string().contains("already exists"));
    assert!(fs::read(&path).unwrap() == sample_model());
}
