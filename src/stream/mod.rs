//! The `std::io` adapters.
//!
//! Each of the four joins a state machine of [`frame`](crate::frame) to a reader or a writer.

mod index;
mod read_decoder;
mod read_encoder;
pub(crate) mod sink;
mod source;
mod write_decoder;
mod write_encoder;

pub use read_decoder::Decoder;
pub use write_encoder::Encoder;

/// Adapters that wrap a reader: read from them to get the result.
pub mod read {
    #[doc(no_inline)]
    pub use crate::Decoder;

    pub use super::read_encoder::Encoder;
}

/// Adapters that wrap a writer: write to them, and they pass the result on.
pub mod write {
    #[doc(no_inline)]
    pub use crate::Encoder;

    pub use super::write_decoder::Decoder;
}
