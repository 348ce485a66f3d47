//! The `std::io` adapters.
