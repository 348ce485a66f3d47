//! The example programs, run as a user would run them.

// An emulator of another architecture cannot start the examples.
#![cfg(all(unix, feature = "std", any(target_arch = "x86_64", target_vendor = "apple")))]

mod files;
mod folders;
mod gzip;
mod habits;
mod hpack;
mod huff;
mod inspect;
mod jpeg;
mod models;
mod reader;
mod standard_streams;
mod stored;
mod support;
mod tensor;
