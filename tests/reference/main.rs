//! Holds every kernel against a reference decoder that is written from docs/format.md alone.
//!
//! All inputs come from fixed seeds. The fuzz targets include the first group of modules too.

#![cfg(feature = "std")]

mod compare;
mod data;
mod decoder;
mod harm;
mod rng;
mod writer;

mod array_limits;
mod books;
mod damaged;
mod encoded;
mod examples;
mod foreign;
mod limits;
mod raw;
