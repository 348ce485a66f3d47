//! Buffers that touch an unmapped page, so that one byte out of bounds ends the test run.

use core::ops::{Deref, DerefMut};
use core::{ptr, slice};

use super::Edge;

/// A multiple of the page size of every supported system.
const FENCE_LEN: usize = 64 << 10;

pub(super) struct Fenced {
    map: *mut u8,
    map_len: usize,
    start: usize,
    len: usize,
}

impl Fenced {
    pub(super) fn zeroed(len: usize, edge: Edge) -> Self {
        let open_len = len.max(1).next_multiple_of(FENCE_LEN);
        let map_len = open_len + 2 * FENCE_LEN;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: this asks for new memory, and then opens a part of it.
        let map = unsafe {
            let map = libc::mmap(ptr::null_mut(), map_len, libc::PROT_NONE, flags, -1, 0);
            assert_ne!(map, libc::MAP_FAILED);
            let access = libc::PROT_READ | libc::PROT_WRITE;
            assert_eq!(libc::mprotect(map.byte_add(FENCE_LEN), open_len, access), 0);
            map.cast()
        };
        let start = match edge {
            Edge::Start => FENCE_LEN,
            Edge::End => FENCE_LEN + open_len - len,
        };
        Self { map, map_len, start, len }
    }
}

impl Deref for Fenced {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: the range is in the open part of the mapping, which `self` owns.
        unsafe { slice::from_raw_parts(self.map.add(self.start), self.len) }
    }
}

impl DerefMut for Fenced {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `deref`.
        unsafe { slice::from_raw_parts_mut(self.map.add(self.start), self.len) }
    }
}

impl Drop for Fenced {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and no borrow of it is left.
        unsafe { libc::munmap(self.map.cast(), self.map_len) };
    }
}
