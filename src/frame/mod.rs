//! Frames: headers, checksums and the state machines, with no I/O.
//!
//! [`span::SpanEncoder`] writes blocks and [`parser::Parser`] finds them again, which is all that
//! slices need. For streams, `encoding` and `decoding` add buffers, and take and give bytes in
//! pieces of any size.

pub(crate) mod header;
pub(crate) mod parser;
pub(crate) mod span;

cfg_if::cfg_if! {
    if #[cfg(feature = "std")] {
        pub(crate) mod buffer;
        pub(crate) mod decoding;
        pub(crate) mod encoding;
        pub(crate) mod parallel;
    }
}
