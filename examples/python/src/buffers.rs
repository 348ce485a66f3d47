//! Python's memory as slices.
//!
//! An exporter may not move or free a buffer that is held. Another thread could still write to it
//! while the GIL is released; as with `hashlib` and `zlib`, callers must not do that.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::{ptr, slice};

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// A contiguous buffer of bytes.
pub struct Readable(PyBuffer<u8>);

/// A contiguous buffer of bytes that may be written.
pub struct Writable(Readable);

impl FromPyObject<'_, '_> for Readable {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let buffer = PyBuffer::get(&object)?;
        if !buffer.is_c_contiguous() {
            return Err(PyTypeError::new_err("the buffer is not contiguous"));
        }
        Ok(Self(buffer))
    }
}

impl FromPyObject<'_, '_> for Writable {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let buffer = Readable::extract(object)?;
        if buffer.0.readonly() {
            return Err(PyTypeError::new_err("the buffer is read-only"));
        }
        Ok(Self(buffer))
    }
}

impl Readable {
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the buffer is held for as long as `self` lives.
        unsafe { &*self.raw() }
    }

    /// An empty buffer's pointer may be null, which a slice's may not.
    fn raw(&self) -> *mut [u8] {
        let len = self.0.len_bytes();
        let start = if len == 0 { ptr::dangling_mut() } else { self.0.buf_ptr().cast() };
        ptr::slice_from_raw_parts_mut(start, len)
    }

    fn addresses(&self) -> Range<usize> {
        let raw = self.raw();
        raw.addr()..raw.addr() + raw.len()
    }
}

impl Writable {
    /// No slice of a buffer that [`overlaps`](Self::overlaps) this one may be in use.
    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the buffer is writable, and held for as long as `self` lives.
        unsafe { &mut *self.0.raw() }
    }

    pub fn overlaps(&self, other: &Readable) -> bool {
        let (a, b) = (self.0.addresses(), other.addresses());
        a.start.max(b.start) < a.end.min(b.end)
    }

    /// Whether any two of `buffers` share a byte.
    pub fn any_overlap<'a>(buffers: impl Iterator<Item = &'a Self>) -> bool {
        let mut spans: Vec<_> =
            buffers.map(|buffer| buffer.0.addresses()).filter(|span| !span.is_empty()).collect();
        spans.sort_unstable_by_key(|span| span.start);
        spans.windows(2).any(|pair| pair[1].start < pair[0].end)
    }
}

/// As `PyBytes::new_with`, but the memory is first touched, and filled, without the GIL.
pub fn new_bytes(
    py: Python<'_>,
    len: isize,
    fill: impl FnOnce(&mut [u8]) -> PyResult<()> + Send,
) -> PyResult<Bound<'_, PyBytes>> {
    // SAFETY: given no string, Python raises an error or makes `bytes` of this length, for the
    // caller alone to write before anyone else sees them. The slice ends before they are returned.
    let (bytes, memory) = unsafe {
        let object = ffi::PyBytes_FromStringAndSize(ptr::null(), len);
        let bytes = Bound::from_owned_ptr_or_err(py, object)?.cast_into_unchecked();
        let start = ffi::PyBytes_AsString(object).cast::<MaybeUninit<u8>>();
        (bytes, slice::from_raw_parts_mut(start, len as usize))
    };
    py.detach(|| {
        memory.fill(MaybeUninit::new(0));
        // SAFETY: every byte has just been written.
        fill(unsafe { slice::from_raw_parts_mut(memory.as_mut_ptr().cast(), memory.len()) })
    })?;
    Ok(bytes)
}
