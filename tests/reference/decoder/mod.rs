//! A slow, plain decoder that follows docs/format.md line by line.
//!
//! It uses nothing from the crate, and each module stands for one section of that page. The fuzz
//! targets include it too.

mod array;
mod book;
mod checksum;
mod code;
mod cursor;
mod dictionary;
mod frame;
mod numbers;
mod payload;
mod pivot;
mod planes;
mod raw;
mod segments;
mod table;

use std::collections::BTreeSet;

pub use book::Book;
pub use checksum::checksum;
pub use frame::decode;
pub use raw::decode_raw;

/// The variants of `huffio::Error` that the rejection rules name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variant {
    NotHuffio,
    TrailingBytes,
    UnsupportedVersion,
    UnknownBlockKind,
    Damaged,
    MissingBook,
    WrongBook,
    ChecksumMismatch,
    Truncated,
}

/// The first rule that a stream breaks, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rejection {
    pub variant: Variant,
    pub offset: usize,
}

/// A payload breaks the rule named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Broken(pub &'static str);

/// The kinds of block. Those above 15 are extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BlockKind {
    Stored = 1,
    Bytes = 2,
    Planes = 3,
    Dictionary = 4,
    Array = 0x41,
    Book = 0x42,
    Numbers = 0x4E,
}

impl BlockKind {
    pub const ALL: [Self; 7] = [
        Self::Stored,
        Self::Bytes,
        Self::Planes,
        Self::Dictionary,
        Self::Array,
        Self::Book,
        Self::Numbers,
    ];
}

/// Parts of the format, so that a test can tell which of them its input reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Block(BlockKind),
    StoredSegment,
    ConstantSegment,
    TableOfOneStream,
    TableOfEightStreams,
    TwoStreams,
    PivotOfOneChunk,
    PivotOfSeveralChunks,
    ListOfSeveralSegments,
    Array(ArrayPart),
}

/// The layers of an array payload, and their special cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ArrayPart {
    Swap,
    Holes,
    NestedHoles,
    OnlyHoles,
    Scale,
    Divisor,
    Corrections,
    Table,
    WideRanks,
    /// A lag of up to 8, as between channels.
    ShortLag,
    LongLag,
    LagOverPlaces,
    LagAboveCount,
    LayerInSideArray,
}

impl ArrayPart {
    pub const ALL: [Self; 14] = [
        Self::Swap,
        Self::Holes,
        Self::NestedHoles,
        Self::OnlyHoles,
        Self::Scale,
        Self::Divisor,
        Self::Corrections,
        Self::Table,
        Self::WideRanks,
        Self::ShortLag,
        Self::LongLag,
        Self::LagOverPlaces,
        Self::LagAboveCount,
        Self::LayerInSideArray,
    ];
}

/// The parts met so far.
pub type Seen = BTreeSet<Part>;

/// All that decoding a stream tells.
#[derive(Debug, Default)]
pub struct Outcome {
    /// The plain bytes of the blocks that passed their checksums.
    pub plain: Vec<u8>,
    /// Why decoding stopped early, if it did.
    pub rejection: Option<Rejection>,
    /// The rule behind the rejection, if it is one of a payload's.
    pub broken: Option<Broken>,
    /// After a checksum mismatch: the offset of the field, and the value that would have passed.
    pub repair: Option<(usize, u32)>,
    /// The parts of the format that were met.
    pub seen: Seen,
}

fn require(holds: bool, rule: &'static str) -> Result<(), Broken> {
    if holds { Ok(()) } else { Err(Broken(rule)) }
}
