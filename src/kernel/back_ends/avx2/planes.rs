//! Splits elements into byte planes, and interleaves them back.

use core::arch::x86_64::*;

use super::{load, store, swap_middle_quarters};
use crate::kernel::back_ends::transpose::{to_elements, to_planes};
use crate::kernel::stride::Stride;

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn split<const N: usize>(src: &[[Stride; N]], planes: [&mut [Stride]; N]) {
    let mut planes = planes.map(|plane| plane.as_flattened_mut().as_chunks_mut().0);
    let narrow = |a, b| swap_middle_quarters(_mm256_packus_epi16(a, b));
    let even = |vector| _mm256_and_si256(vector, _mm256_set1_epi16(0xFF));
    let odd = |vector| _mm256_srli_epi16::<8>(vector);
    let unzip = |a, b| (narrow(even(a), even(b)), narrow(odd(a), odd(b)));
    let halves = src.as_flattened().as_flattened().as_chunks().0;
    for (index, halves) in halves.as_chunks::<N>().0.iter().enumerate() {
        let mut vectors = [_mm256_setzero_si256(); N];
        for (vector, half) in vectors.iter_mut().zip(halves) {
            *vector = load(half);
        }
        for (plane, vector) in planes.iter_mut().zip(to_planes(vectors, unzip)) {
            store(&mut plane[index], vector);
        }
    }
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn interleave<const N: usize>(
    planes: [&[Stride]; N],
    dst: &mut [[Stride; N]],
) {
    let planes = planes.map(|plane| plane.as_flattened().as_chunks().0);
    let zip = |a, b| {
        let (low, high) = (_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b));
        (_mm256_permute2x128_si256::<0x20>(low, high), _mm256_permute2x128_si256::<0x31>(low, high))
    };
    let halves = dst.as_flattened_mut().as_flattened_mut().as_chunks_mut().0;
    for (index, halves) in halves.as_chunks_mut::<N>().0.iter_mut().enumerate() {
        let mut vectors = [_mm256_setzero_si256(); N];
        for (vector, plane) in vectors.iter_mut().zip(planes) {
            *vector = load(&plane[index]);
        }
        for (half, vector) in halves.iter_mut().zip(to_elements(vectors, zip)) {
            store(half, vector);
        }
    }
}
