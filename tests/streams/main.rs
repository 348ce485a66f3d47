//! Frames, the slice API and the stream adapters, by behaviour.

#![cfg(feature = "std")]

#[cfg(all(feature = "tokio", not(target_family = "wasm")))]
mod asynchronous;
mod books;
mod corpus;
mod damage;
mod ending;
mod faults;
mod flow;
mod frames;
mod limits;
#[cfg(feature = "rayon")]
mod pools;
mod reset;
mod round_trip;
#[cfg(feature = "rayon")]
mod scheduler;
mod seek;
mod slices;
mod support;
mod threads;

use test_support::data;
