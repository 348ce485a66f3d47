//! Huff0 with one table that both sides hold: no counting, and no stored code.

use std::ffi::{c_int, c_uint};

use crate::huff0::{DECODE_TABLE_LOG, HUF_isError, WORK_BYTES, flags};
use crate::pivco::{HUF_buildCTable_wksp, HUF_writeCTable_wksp};
use crate::{Codec, label, read_blocks, write_blocks};

unsafe extern "C" {
    fn HUF_compress4X_usingCTable(
        dst: *mut u8,
        dst_len: usize,
        src: *const u8,
        src_len: usize,
        table: *const usize,
        flags: c_int,
    ) -> usize;
    fn HUF_readDTableX2_wksp(
        table: *mut u32,
        src: *const u8,
        src_len: usize,
        work: *mut u64,
        work_len: usize,
        flags: c_int,
    ) -> usize;
    fn HUF_decompress4X_usingDTable(
        dst: *mut u8,
        dst_len: usize,
        src: *const u8,
        src_len: usize,
        table: *const u32,
        flags: c_int,
    ) -> usize;
}

/// Four streams, 11-bit codes for all 256 values, and the decoder of two symbols a look-up, which
/// Zstandard uses for a dictionary's table.
pub struct Huff0Reused {
    block: usize,
    encode_table: [usize; 257],
    decode_table: Vec<u32>,
    flags: c_int,
}

impl Huff0Reused {
    /// Builds the tables from `samples`, which total under 4 GiB.
    pub fn train(block: usize, samples: &[&[u8]]) -> Self {
        let mut counts: [c_uint; 256] = [1; 256];
        samples.concat().into_iter().for_each(|byte| counts[usize::from(byte)] += 1);
        let (mut encode_table, mut stored) = ([0; 257], [0; 256]);
        let mut decode_table = vec![0; 1 + (1 << DECODE_TABLE_LOG)];
        decode_table[0] = DECODE_TABLE_LOG * 0x0100_0001;
        let mut work = vec![0; WORK_BYTES / 8];
        let (work, table, flags) = (work.as_mut_ptr(), encode_table.as_mut_ptr(), flags());
        let checked = |result| {
            assert_eq!(HUF_isError(result), 0, "Huff0 cannot make a table of these samples");
            result
        };
        // SAFETY: each pointer comes with its slice's length, or has the size that huf.h asks for.
        unsafe {
            let log = HUF_buildCTable_wksp(table, counts.as_ptr(), 255, 11, work, WORK_BYTES);
            let (log, at) = (checked(log) as c_uint, stored.as_mut_ptr());
            let len = checked(HUF_writeCTable_wksp(at, 256, table, 255, log, work, WORK_BYTES));
            let table = decode_table.as_mut_ptr();
            checked(HUF_readDTableX2_wksp(table, at, len, work, WORK_BYTES, flags));
        }
        Self { block, encode_table, decode_table, flags }
    }
}

impl Codec for Huff0Reused {
    fn name(&self) -> String {
        format!("huff0-reused/{}", label(self.block))
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        write_blocks(src, dst, self.block, |block, out| {
            let (to, from, table) = (out.as_mut_ptr(), block.as_ptr(), self.encode_table.as_ptr());
            // SAFETY: each pointer comes with its slice's length, and the table covers all values.
            let len = unsafe {
                HUF_compress4X_usingCTable(to, out.len(), from, block.len(), table, self.flags)
            };
            assert_eq!(HUF_isError(len), 0);
            (len != 0).then_some(len)
        })
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        read_blocks(src, dst, self.block, |payload, out| {
            let (to, from, table) =
                (out.as_mut_ptr(), payload.as_ptr(), self.decode_table.as_ptr());
            // SAFETY: each pointer comes with its slice's length, and Huff0 made the table.
            let len = unsafe {
                HUF_decompress4X_usingDTable(to, out.len(), from, payload.len(), table, self.flags)
            };
            assert_eq!(len, out.len());
        });
    }
}
