//! Splits elements into byte planes, and interleaves them back.
//!
//! Plane `i` holds byte `i` of every element, and the planes lie one after another. A ragged last
//! element makes the first planes one byte longer than the others.

use super::Kernel;
use super::stride::{STRIDE, Stride};

/// The length of each plane, for `len` bytes of elements that are `width` bytes wide.
pub(crate) fn plane_lens(len: usize, width: usize) -> impl Iterator<Item = usize> {
    (0..width).map(move |plane| len / width + usize::from(plane < len % width))
}

/// Elements that the plain loops move at a time, so that the wide side stays in the cache.
const TILE_LEN: usize = 256;

impl Kernel {
    /// Writes `elements` to their places in `planes`, from the element `first` on. `width` is at
    /// least 1.
    pub(crate) fn split_planes(
        self,
        elements: &[u8],
        width: usize,
        first: usize,
        planes: &mut [u8],
    ) {
        let done = match width {
            2 => self.split_strides::<2>(elements, first, planes),
            3 => self.split_strides::<3>(elements, first, planes),
            4 => self.split_strides::<4>(elements, first, planes),
            8 => self.split_strides::<8>(elements, first, planes),
            16 => self.split_strides::<16>(elements, first, planes),
            _ => 0,
        };
        for (tile, bytes) in elements[done * width..].chunks(TILE_LEN * width).enumerate() {
            let mut start = first + done + tile * TILE_LEN;
            for (plane, len) in plane_lens(planes.len(), width).enumerate().take(bytes.len()) {
                for (dst, src) in planes[start..].iter_mut().zip(bytes[plane..].chunks(width)) {
                    *dst = src[0];
                }
                start += len;
            }
        }
    }

    /// Undoes [`split_planes`](Self::split_planes), for as many as `elements` holds from the element
    /// `first` on.
    pub(crate) fn interleave_planes(
        self,
        planes: &[u8],
        width: usize,
        first: usize,
        elements: &mut [u8],
    ) {
        let done = match width {
            2 => self.interleave_strides::<2>(planes, first, elements),
            3 => self.interleave_strides::<3>(planes, first, elements),
            4 => self.interleave_strides::<4>(planes, first, elements),
            8 => self.interleave_strides::<8>(planes, first, elements),
            16 => self.interleave_strides::<16>(planes, first, elements),
            _ => 0,
        };
        for (tile, bytes) in elements[done * width..].chunks_mut(TILE_LEN * width).enumerate() {
            let mut start = first + done + tile * TILE_LEN;
            for (plane, len) in plane_lens(planes.len(), width).enumerate().take(bytes.len()) {
                for (src, dst) in planes[start..].iter().zip(bytes[plane..].chunks_mut(width)) {
                    dst[0] = *src;
                }
                start += len;
            }
        }
    }

    /// Splits as many whole strides of elements as there are, and returns how many elements that is.
    fn split_strides<const WIDTH: usize>(
        self,
        elements: &[u8],
        first: usize,
        mut planes: &mut [u8],
    ) -> usize {
        let src = elements.as_chunks::<STRIDE>().0.as_chunks::<WIDTH>().0;
        let mut lens = plane_lens(planes.len(), WIDTH);
        let planes = core::array::from_fn(|_| {
            let plane = lens.next().and_then(|len| planes.split_off_mut(..len));
            plane.and_then(|plane| plane.get_mut(first..)).unwrap_or_default().as_chunks_mut().0
        });
        self.split(src, planes);
        src.len() * STRIDE
    }

    fn interleave_strides<const WIDTH: usize>(
        self,
        mut planes: &[u8],
        first: usize,
        elements: &mut [u8],
    ) -> usize {
        let lens = plane_lens(planes.len(), WIDTH);
        let dst = elements.as_chunks_mut::<STRIDE>().0.as_chunks_mut::<WIDTH>().0;
        let mut sources: [&[Stride]; WIDTH] = [&[]; WIDTH];
        for (source, len) in sources.iter_mut().zip(lens) {
            let plane = planes.split_off(..len).and_then(|plane| plane.get(first..));
            *source = plane.unwrap_or_default().as_chunks().0;
        }
        self.interleave(sources, dst);
        dst.len() * STRIDE
    }
}
