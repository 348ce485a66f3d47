//! The encoder's guesses: where segments end, and which code each gets. The format fixes none of it.

mod beam;
pub(super) mod fit;
pub(crate) mod histogram;
pub(super) mod outliers;
pub(super) mod shape;
pub(super) mod split;
pub(super) mod weights;

pub(crate) use beam::book_lengths;
