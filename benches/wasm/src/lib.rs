//! Warm coders with the default options, and their buffers, for `race.mjs` to call.

use huffio::{Compressor, Decompressor};

/// One input and all that coding it needs. JavaScript holds it as an address.
pub struct Job {
    compressor: Compressor,
    decompressor: Decompressor,
    plain: Vec<u8>,
    frame: Vec<u8>,
    frame_len: usize,
    restored: Vec<u8>,
}

/// A job for `len` bytes, which the caller writes at [`plain`].
#[unsafe(no_mangle)]
pub extern "C" fn new_job(len: usize) -> Box<Job> {
    Box::new(Job {
        compressor: Compressor::default(),
        decompressor: Decompressor::default(),
        plain: vec![0; len],
        frame: vec![0; huffio::max_compressed_len(len)],
        frame_len: 0,
        restored: vec![0; len],
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn plain(job: &mut Job) -> *mut u8 {
    job.plain.as_mut_ptr()
}

/// Returns the length of the frame.
#[unsafe(no_mangle)]
pub extern "C" fn encode(job: &mut Job) -> usize {
    job.frame_len = job.compressor.compress_into(&job.plain, &mut job.frame).expect("room");
    job.frame_len
}

#[unsafe(no_mangle)]
pub extern "C" fn decode(job: &mut Job) {
    let frame = &job.frame[..job.frame_len];
    job.decompressor.decompress_into(frame, &mut job.restored).expect("a sound frame");
}

/// Ends the job, and returns whether the input came back.
#[unsafe(no_mangle)]
pub extern "C" fn finish(job: Box<Job>) -> bool {
    job.restored == job.plain
}
