//! The manual: the pages of the package's `docs` folder. This module exists only in the documentation.

/// Declares a module for each page. A link's first definition counts, so these come before the page's own.
/// rustdoc copies no image, so the plot is a data URI.
macro_rules! pages {
    ($($name:ident: $file:literal,)+) => {$(
        #[doc = concat!("[arrays plot]: ", include_str!("../docs/arrays.uri"))]
        #[doc = "[codebook]: crate::manual::codebook"]
        #[doc = "[corpus]: crate::manual::performance#the-corpus"]
        #[doc = "[files]: crate::manual::huff#files"]
        #[doc = "[format]: crate::manual::format"]
        #[doc = "[huff]: crate::manual::huff"]
        #[doc = "[performance]: crate::manual::performance"]
        #[doc = "[platforms]: crate::manual::platforms"]
        #[doc = "[python]: crate::manual::python"]
        #[doc = "[small pieces]: crate::manual::small_pieces"]
        #[doc = "[streams]: crate::manual::streams"]
        #[doc = "[symbols]: crate::manual::symbols"]
        #[doc = "[tensor]: crate::manual::tensor"]
        #[doc = ""]
        #[doc = include_str!(concat!("../docs/", $file))]
        pub mod $name {}
    )+};
}

pages! {
    codebook: "codebook.md",
    format: "format.md",
    huff: "huff.md",
    performance: "performance.md",
    platforms: "platforms.md",
    python: "python.md",
    small_pieces: "small-pieces.md",
    streams: "streams.md",
    symbols: "symbols.md",
    tensor: "tensor.md",
}

/// Makes the tests run the README's example too.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
