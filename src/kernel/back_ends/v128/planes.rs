//! Splits elements into planes and interleaves them back, as described in `portable`.

use super::vector::Vector;
use crate::kernel::back_ends::transpose::{to_elements, to_planes};
use crate::kernel::stride::Stride;

#[inline(always)]
pub(in crate::kernel::back_ends) fn split<V: Vector, const N: usize>(
    src: &[[Stride; N]],
    planes: [&mut [Stride]; N],
) {
    let mut planes = planes.map(|plane| plane.as_flattened_mut().as_chunks_mut().0);
    let quarters = src.as_flattened().as_flattened().as_chunks::<16>().0;
    for (index, quarters) in quarters.as_chunks::<N>().0.iter().enumerate() {
        let vectors = to_planes(V::load_each::<N>(quarters.as_flattened()), V::unzip);
        for (plane, vector) in planes.iter_mut().zip(vectors) {
            plane[index] = vector.to_bytes();
        }
    }
}

#[inline(always)]
pub(in crate::kernel::back_ends) fn interleave<V: Vector, const N: usize>(
    planes: [&[Stride]; N],
    dst: &mut [[Stride; N]],
) {
    let planes = planes.map(|plane| plane.as_flattened().as_chunks().0);
    let quarters = dst.as_flattened_mut().as_flattened_mut().as_chunks_mut().0;
    for (index, quarters) in quarters.as_chunks_mut::<N>().0.iter_mut().enumerate() {
        let mut vectors = [V::splat(0); N];
        for (vector, plane) in vectors.iter_mut().zip(planes) {
            *vector = V::load(&plane[index]);
        }
        for (quarter, vector) in quarters.iter_mut().zip(to_elements(vectors, V::zip)) {
            *quarter = vector.to_bytes();
        }
    }
}
