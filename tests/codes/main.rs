//! `CodeBook`, `BitWriter`, `BitReader` and `codec`, through the public API.
//!
//! What is not marked otherwise also runs with `--no-default-features`.

mod bits;
mod building;
mod codec;
mod coding;
mod listing;
mod loader;
mod optimal;
mod saved;
mod support;

mod deflate;
mod jpeg;
mod types;
mod zstd;

#[cfg(feature = "std")]
mod classic;
#[cfg(feature = "std")]
mod faults;
#[cfg(feature = "std")]
mod hpack;
#[cfg(feature = "std")]
mod inflate;
#[cfg(feature = "std")]
mod moving;
