//! The example programs, run as a user would run them.

// An emulator of another architecture cannot start the examples.
#![cfg(all(unix, feature = "std", any(target_arch = "x86_64", target_vendor = "apple")))]

mod files;
mod folders;
mod habits;
mod hpack;
mod huff;
mod inspect;
mod models;
mod reader;
mod stored;
mod support;
mod tensor;
