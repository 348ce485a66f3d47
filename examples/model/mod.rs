//! Packs safetensors models and reads them back. `docs/tensor.md` has an example, and the format.
//!
//! `tensor` and the Python package include this folder by its path, and so can your program. It
//! needs the crates `anyhow`, `crc32fast`, `huffio`, `serde` with `derive`, `serde_json` and
//! `tempfile`.

#![allow(dead_code, unused_imports, reason = "no program uses all of it")]

mod base;
mod header;
mod pack;
mod piece;
mod reader;
mod source;
mod stream;

pub use self::base::{Base, MissingBase};
pub use self::header::{Entry, Tensor};
pub use self::pack::{Report, Sizes, pack};
pub use self::reader::{Listed, Reader};
