//! Reading and writing bits.
