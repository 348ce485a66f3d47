//! Fast Huffman coding: checksummed streams on vector kernels, and code books for any symbol type.
//!
//! ```
//! # #[cfg(feature = "std")]
//! # fn main() -> std::io::Result<()> {
//! use std::io;
//!
//! let text = "she sells sea shells by the sea shore\n".repeat(100);
//!
//! let mut encoder = huffio::Encoder::new(Vec::new());
//! io::copy(&mut text.as_bytes(), &mut encoder)?;
//! let packed = encoder.finish()?;
//!
//! let mut restored = Vec::new();
//! io::copy(&mut huffio::Decoder::new(&packed[..]), &mut restored)?;
//! assert_eq!(restored, text.as_bytes());
//! # Ok(())
//! # }
//! # #[cfg(not(feature = "std"))]
//! # fn main() {}
//! ```
//!
//! # Where to start
//!
//! | You want to | Use | Manual |
//! |---|---|---|
//! | Compress a file, a pipe or a socket | [`Encoder`] and [`Decoder`], or their mirror images [`read::Encoder`] and [`write::Decoder`] | [Streams](manual::streams) |
//! | Compress bytes in memory | [`compress`] and [`decompress`]; for many calls, [`Compressor`] and [`Decompressor`] | [Performance](manual::performance) |
//! | Store model weights or arrays of numbers | [`Symbols::Array`], through [`EncodeOptions`] | [Symbols](manual::symbols) |
//! | Shrink short messages, pages, or a log that you flush | [`CodeBook::train`] and [`EncodeOptions::code_book`] | [Small pieces](manual::small_pieces) |
//! | Add an entropy stage to a format of your own | [`raw`] | [Small pieces](manual::small_pieces) |
//! | Write a codec for DEFLATE, JPEG, HPACK or Vorbis | [`codec`] for speed; [`CodeBook::loader`], [`BitReader`] and [`BitWriter`] for ease | [Code books](manual::codebook) |
//! | Study or teach the method | [`CodeBook::stats`] and [`CodeBook::listing`] | [Code books](manual::codebook) |
//! | Decode input that you do not trust | [`DecodeOptions::max_output`] | [Streams](manual::streams#limits) |
//! | Run on Arm, in a browser or on a microcontroller | [`Kernel`] | [Platforms](manual::platforms) |
//!
//! Streams and slices share one format, in which every block has a CRC-32. Later releases will
//! read all that this one writes. The fastest [`Kernel`] is chosen at run time, with no compiler
//! flags.
//!
//! Huffman coding gives short codes to common symbols, and does not look for repeated phrases.
//! Where those abound, zstd or zlib gives smaller output.
//!
//! # Features
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `std` | Yes | The `std::io` adapters, and run-time detection of the CPU. Without it, slices and code books work on `alloc` |
//! | `rayon` | No | More than one thread, for [`EncodeOptions::threads`] and [`DecodeOptions::threads`] |
//! | `tokio` | No | `tokio::Encoder` and `tokio::Decoder`, for `AsyncWrite` and `AsyncRead` |
//! | `serde` | No | `Serialize` and `Deserialize` for a [`CodeBook`] over any symbol type that has them |

#![no_std]
#![deny(unsafe_code)]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod bits;
mod block;
mod book;
mod bytes;
mod code;
pub mod codec;
mod error;
mod frame;
mod kernel;
#[cfg(all(any(doc, doctest), feature = "std"))]
pub mod manual;
mod names;
mod options;
pub mod raw;
mod sample;
mod scratch;
mod slice;
#[cfg(feature = "std")]
mod stream;
mod symbols;
#[cfg(feature = "std")]
mod threads;
#[cfg(feature = "tokio")]
pub mod tokio;

pub use bits::{BitOrder, BitReader, BitWriter, ByteSink, ByteSource, Code};
pub use book::{
    CodeBook, CodeBookBuilder, CodeBookLoader, CodeOrder, DecodeIter, Listing, LoadSymbol,
    SaveSymbol, Stats,
};
pub use bytes::Layout;
pub use error::Error;
pub use kernel::Kernel;
pub use options::{DecodeOptions, EncodeOptions};
#[cfg(feature = "std")]
pub use scratch::release_memory;
pub use slice::{
    Compressor, Decompressor, compress, decompress, decompressed_len, max_compressed_len,
};
#[cfg(feature = "std")]
pub use stream::{Decoder, Encoder, read, write};
pub use symbols::{Element, Symbols};
