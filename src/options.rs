//! Settings for encoding and decoding.
