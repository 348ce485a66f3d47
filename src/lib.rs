//! Fast Huffman coding.

#![no_std]
#![deny(unsafe_code)]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod bits;
mod block;
mod code;
mod error;
mod frame;
mod kernel;
mod options;
mod payload;
mod slice;
#[cfg(feature = "std")]
mod stream;
mod symbols;

pub use bits::*;
pub use code::*;
pub use error::Error;
pub use kernel::Kernel;
pub use options::*;
pub use payload::Layout;
pub use slice::*;
#[cfg(feature = "std")]
pub use stream::*;
pub use symbols::Symbols;
