//! OpenZL's port of PivCo-Huffman (AVX-512, AVX2 or NEON), fed by Zstandard's code builder.

use crate::huff0::{HUF_isError, WORK_BYTES, flags};
use crate::{Codec, label, read_blocks, write_blocks};
use std::ffi::{c_int, c_uint, c_void};

const _: () = assert!(
    option_env!("CFLAGS").is_some(),
    "OpenZL is slowed by its assertions: build from within the project, whose CFLAGS has -DNDEBUG"
);

unsafe extern "C" {
    fn HIST_count_wksp(
        counts: *mut c_uint,
        max_symbol: *mut c_uint,
        src: *const u8,
        src_len: usize,
        work: *mut u64,
        work_len: usize,
    ) -> usize;
    pub(crate) fn HUF_buildCTable_wksp(
        table: *mut usize,
        counts: *const c_uint,
        max_symbol: c_uint,
        max_bits: c_uint,
        work: *mut u64,
        work_len: usize,
    ) -> usize;
    fn HUF_getNbBitsFromCTable(table: *const usize, symbol: c_uint) -> c_uint;
    pub(crate) fn HUF_writeCTable_wksp(
        dst: *mut u8,
        dst_len: usize,
        table: *const usize,
        max_symbol: c_uint,
        table_log: c_uint,
        work: *mut u64,
        work_len: usize,
    ) -> usize;
    fn HUF_readStats_wksp(
        weights: *mut u8,
        weights_len: usize,
        ranks: *mut u32,
        symbols: *mut u32,
        table_log: *mut u32,
        src: *const u8,
        src_len: usize,
        work: *mut u64,
        work_len: usize,
        flags: c_int,
    ) -> usize;

    safe fn ZL_PivCoHuffmanEncode_scratchElements(len: usize, group: usize) -> usize;
    safe fn ZL_PivCoHuffmanDecode_scratchBytes(len: usize, group: usize) -> usize;
    fn ZL_PivCoHuffmanEncode_select(cpuid: *const c_void) -> *const c_void;
    fn ZL_PivCoHuffmanDecode_select(cpuid: *const c_void) -> *const c_void;
    safe static ZL_PivCoHuffmanEncode_avx2: u8;
    safe static ZL_PivCoHuffmanDecode_avx2: u8;
    fn ZL_PivCoHuffman_encode(
        dst: *mut u8,
        dst_len: usize,
        scratch: *mut u8,
        scratch_len: usize,
        weights: *const u8,
        weights_len: usize,
        table_log: c_int,
        src: *const u8,
        src_len: usize,
        group: usize,
        kernels: *const c_void,
    ) -> usize;
    fn ZL_PivCoHuffman_decode(
        dst: *mut u8,
        dst_len: usize,
        scratch: *mut u8,
        scratch_len: usize,
        weights: *const u8,
        weights_len: usize,
        src: *const u8,
        src_len: usize,
        group: usize,
        kernels: *const c_void,
    ) -> bool;
}

/// Symbols per tree walk: OpenZL's default.
const GROUP: usize = 32 << 10;

/// 11-bit codes, a new code for every block. Kernels are chosen once: CPUID is slow in a VM.
pub struct Pivco {
    label: &'static str,
    block: usize,
    work: Vec<u64>,
    scratch: Vec<u8>,
    encode_kernels: *const c_void,
    decode_kernels: *const c_void,
}

impl Pivco {
    pub fn new(block: usize) -> Self {
        assert!(block < 1 << 24);
        let scratch = ZL_PivCoHuffmanEncode_scratchElements(block, GROUP)
            .max(ZL_PivCoHuffmanDecode_scratchBytes(block, GROUP));
        Self {
            label: "pivco",
            block,
            work: vec![0; WORK_BYTES / 8],
            scratch: vec![0; scratch],
            // SAFETY: null asks for this CPU's kernels.
            encode_kernels: unsafe { ZL_PivCoHuffmanEncode_select(std::ptr::null()) },
            decode_kernels: unsafe { ZL_PivCoHuffmanDecode_select(std::ptr::null()) },
        }
    }

    /// Held to the AVX2 kernels, as on a CPU without AVX-512.
    #[cfg(target_arch = "x86_64")]
    pub fn avx2(block: usize) -> Self {
        assert!(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2"));
        Self {
            label: "pivco-avx2",
            encode_kernels: (&raw const ZL_PivCoHuffmanEncode_avx2).cast(),
            decode_kernels: (&raw const ZL_PivCoHuffmanDecode_avx2).cast(),
            ..Self::new(block)
        }
    }
}

impl Codec for Pivco {
    fn name(&self) -> String {
        format!("{}/{}", self.label, label(self.block))
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        let work = self.work.as_mut_ptr();
        // SAFETY: each pointer comes with its slice's length, or has the size the C headers ask for.
        write_blocks(src, dst, self.block, |block, out| unsafe {
            let (mut counts, mut max_symbol) = ([0; 256], 255);
            let top = HIST_count_wksp(
                counts.as_mut_ptr(),
                &mut max_symbol,
                block.as_ptr(),
                block.len(),
                work,
                WORK_BYTES,
            );
            if top == block.len() {
                out[0] = block[0];
                return Some(1);
            }
            if top <= (block.len() >> 7) + 4 {
                return None; // Huff0's own test for incompressible blocks
            }
            let mut table = [0; 257];
            let log = HUF_buildCTable_wksp(
                table.as_mut_ptr(),
                counts.as_ptr(),
                max_symbol,
                11,
                work,
                WORK_BYTES,
            ) as c_uint;
            let head = HUF_writeCTable_wksp(
                out.as_mut_ptr(),
                out.len(),
                table.as_ptr(),
                max_symbol,
                log,
                work,
                WORK_BYTES,
            );
            if HUF_isError(head) != 0 {
                return None;
            }
            let mut weights = [0; 256];
            for symbol in 0..=max_symbol {
                let bits = HUF_getNbBitsFromCTable(table.as_ptr(), symbol);
                weights[symbol as usize] = if bits == 0 { 0 } else { (log + 1 - bits) as u8 };
            }
            let body = &mut out[head..];
            let len = ZL_PivCoHuffman_encode(
                body.as_mut_ptr(),
                body.len(),
                self.scratch.as_mut_ptr(),
                self.scratch.len(),
                weights.as_ptr(),
                max_symbol as usize + 1,
                log as c_int,
                block.as_ptr(),
                block.len(),
                GROUP,
                self.encode_kernels,
            );
            len.checked_add(head)
        })
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        // SAFETY: as in `compress`.
        read_blocks(src, dst, self.block, |payload, out| unsafe {
            let (mut weights, mut ranks, mut symbols, mut log) = ([0; 256], [0; 16], 0, 0);
            let head = HUF_readStats_wksp(
                weights.as_mut_ptr(),
                weights.len(),
                ranks.as_mut_ptr(),
                &mut symbols,
                &mut log,
                payload.as_ptr(),
                payload.len(),
                self.work.as_mut_ptr(),
                WORK_BYTES,
                flags(),
            );
            let body = &payload[head..];
            assert!(ZL_PivCoHuffman_decode(
                out.as_mut_ptr(),
                out.len(),
                self.scratch.as_mut_ptr(),
                self.scratch.len(),
                weights.as_ptr(),
                symbols as usize,
                body.as_ptr(),
                body.len(),
                GROUP,
                self.decode_kernels,
            ));
        });
    }
}
