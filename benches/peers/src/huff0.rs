//! Zstandard's Huffman coder, with its BMI2 assembly decoder where the CPU has it.

use crate::{Codec, label, read_blocks, write_blocks};
use std::ffi::{c_int, c_uint};

unsafe extern "C" {
    pub(crate) safe fn HUF_isError(code: usize) -> c_uint;
    fn HUF_compress4X_repeat(
        dst: *mut u8,
        dst_len: usize,
        src: *const u8,
        src_len: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        work: *mut u64,
        work_len: usize,
        table: *mut usize,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        dst: *mut u8,
        dst_len: usize,
        src: *const u8,
        src_len: usize,
        work: *mut u64,
        work_len: usize,
        flags: c_int,
    ) -> usize;
}

pub(crate) const WORK_BYTES: usize = 16 << 10;
pub(crate) const DECODE_TABLE_LOG: u32 = 12;

/// `HUF_flags_bmi2`, where it is safe to set.
pub(crate) fn flags() -> c_int {
    #[cfg(target_arch = "x86_64")]
    return c_int::from(is_x86_feature_detected!("bmi2"));
    #[cfg(not(target_arch = "x86_64"))]
    0
}

/// Four interleaved streams, 11-bit codes, a new code for every block.
pub struct Huff0 {
    block: usize,
    work: Vec<u64>,
    table: Vec<u32>,
}

impl Huff0 {
    /// `block` is at most 128 KiB, Huff0's own limit and its fastest setting.
    pub fn new(block: usize) -> Self {
        assert!(block <= 128 << 10);
        Self { block, work: vec![0; WORK_BYTES / 8], table: vec![0; 1 + (1 << DECODE_TABLE_LOG)] }
    }
}

impl Codec for Huff0 {
    fn name(&self) -> String {
        format!("huff0/{}", label(self.block))
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        write_blocks(src, dst, self.block, |block, out| {
            // SAFETY: each pointer comes with its slice's length; table and repeat may be null.
            let len = unsafe {
                HUF_compress4X_repeat(
                    out.as_mut_ptr(),
                    out.len(),
                    block.as_ptr(),
                    block.len(),
                    255,
                    11,
                    self.work.as_mut_ptr(),
                    WORK_BYTES,
                    std::ptr::null_mut(),
                    std::ptr::null_mut(),
                    flags(),
                )
            };
            assert_eq!(HUF_isError(len), 0);
            (len != 0).then_some(len)
        })
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        read_blocks(src, dst, self.block, |payload, out| {
            self.table[0] = DECODE_TABLE_LOG * 0x0100_0001;
            // SAFETY: as above; the table's first word states its capacity.
            let len = unsafe {
                HUF_decompress4X_hufOnly_wksp(
                    self.table.as_mut_ptr(),
                    out.as_mut_ptr(),
                    out.len(),
                    payload.as_ptr(),
                    payload.len(),
                    self.work.as_mut_ptr(),
                    WORK_BYTES,
                    flags(),
                )
            };
            assert_eq!(len, out.len());
        });
    }
}
