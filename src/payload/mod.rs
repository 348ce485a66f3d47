//! The byte coder.

/// How the bits of a Huffman code are arranged in a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Chosen by the data alone, never by the CPU.
    #[default]
    Auto,
    /// Ordinary code words, decoded by table look-up.
    Table,
    /// The same bits, transposed for vector kernels.
    Pivot,
}
