//! What the fuzz targets share: ways to turn a fuzzer's bytes into cases, and the reference decoder.

pub mod examples;
pub mod input;
pub mod recipe;
pub mod stream;

#[path = "../../tests/reference/compare.rs"]
pub mod compare;
#[path = "../../tests/reference/data.rs"]
pub mod data;
#[path = "../../tests/reference/decoder/mod.rs"]
pub mod decoder;
#[path = "../../tests/reference/harm.rs"]
pub mod harm;
#[path = "../../tests/reference/rng.rs"]
pub mod rng;
#[path = "../../tests/reference/writer/mod.rs"]
pub mod writer;
