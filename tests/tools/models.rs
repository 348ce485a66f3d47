//! Made-up models.

use safetensors::Dtype;
use safetensors::tensor::TensorView;
use test_support::data::Rng;

/// A tensor's name, type, number of elements and bytes.
pub type Tensor<'a> = (&'a str, &'a str, usize, &'a [u8]);

/// A safetensors file with the tensors in this order. It takes any name for a type.
pub fn model(tensors: &[Tensor]) -> Vec<u8> {
    let (mut json, mut data) = (String::from(r#"{"__metadata__":{"format":"pt"}"#), Vec::new());
    for &(name, dtype, count, bytes) in tensors {
        let offsets = [data.len(), data.len() + bytes.len()];
        json += &format!(
            r#","{name}":{{"dtype":"{dtype}","shape":[{count}],"data_offsets":{offsets:?}}}"#
        );
        data.extend(bytes);
    }
    with_header(&(json + "}  "), &data)
}

pub fn with_header(json: &str, data: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes(), data].concat()
}

/// The top `width` bytes of bell-shaped `f32` values: `f32` for 4, and `bf16` for 2.
pub fn weights(count: usize, width: usize, seed: u64) -> Vec<u8> {
    let mut rng = Rng(seed);
    let mut weight = || (0..4).map(|_| rng.next() as i32 as f32).sum::<f32>() * 1e-11;
    (0..count).flat_map(|_| weight().to_le_bytes().into_iter().skip(4 - width)).collect()
}

/// The tensors of [`sample`]. Two take several pieces.
pub fn sample_tensors() -> [(&'static str, Dtype, Vec<u8>); 4] {
    [
        ("dense", Dtype::F32, weights(200_000, 4, 1)),
        ("half", Dtype::BF16, weights(300_000, 2, 2)),
        ("mask", Dtype::U8, (0..999).map(|at| u8::from(at % 7 == 0)).collect()),
        ("empty", Dtype::I64, Vec::new()),
    ]
}

/// A model as the safetensors crate writes it.
pub fn sample() -> Vec<u8> {
    let tensors = sample_tensors();
    let views = tensors.iter().map(|(name, dtype, bytes)| {
        let shape = vec![bytes.len() * 8 / dtype.bitsize()];
        (name, TensorView::new(*dtype, shape, bytes).unwrap())
    });
    safetensors::serialize(views, None).unwrap()
}

/// Where the tensors of a model start.
pub fn data_start(model: &[u8]) -> usize {
    8 + u64::from_le_bytes(*model.first_chunk().unwrap()) as usize
}
