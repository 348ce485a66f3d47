//! The coders of the example programs, without their command lines.

#[path = "../../examples/deflate/gzip.rs"]
pub mod deflate;

#[path = "../../examples/inflate"]
pub mod inflate {
    mod blocks;
    mod codes;
    pub mod gzip;
    mod input;
}

#[path = "../../examples/jpeg"]
pub mod jpeg {
    pub mod image;
    pub mod read;
    mod scan;
    pub mod write;
}
