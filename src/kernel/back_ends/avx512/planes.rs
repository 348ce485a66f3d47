//! Splitting elements into byte planes, and interleaving them.

use core::arch::x86_64::*;

use super::{POSITIONS, load, store};
use crate::kernel::back_ends::transpose::{to_elements, to_planes};
use crate::kernel::stride::Stride;

#[target_feature(enable = "avx512bw,avx512vbmi")]
pub(in crate::kernel) fn split<const N: usize>(
    src: &[[Stride; N]],
    mut planes: [&mut [Stride]; N],
) {
    let even = load(&POSITIONS.map(|at| 2 * at));
    let odd = load(&POSITIONS.map(|at| 2 * at + 1));
    let unzip = |a, b| (_mm512_permutex2var_epi8(a, even, b), _mm512_permutex2var_epi8(a, odd, b));
    for (index, strides) in src.iter().enumerate() {
        let mut vectors = [_mm512_setzero_si512(); N];
        for (vector, stride) in vectors.iter_mut().zip(strides) {
            *vector = load(stride);
        }
        for (plane, vector) in planes.iter_mut().zip(to_planes(vectors, unzip)) {
            store(&mut plane[index], vector);
        }
    }
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
pub(in crate::kernel) fn interleave<const N: usize>(
    planes: [&[Stride]; N],
    dst: &mut [[Stride; N]],
) {
    let low = load(&POSITIONS.map(|at| at % 2 * 64 + at / 2));
    let high = load(&POSITIONS.map(|at| at % 2 * 64 + at / 2 + 32));
    let zip = |a, b| (_mm512_permutex2var_epi8(a, low, b), _mm512_permutex2var_epi8(a, high, b));
    for (index, strides) in dst.iter_mut().enumerate() {
        let mut vectors = [_mm512_setzero_si512(); N];
        for (vector, plane) in vectors.iter_mut().zip(planes) {
            *vector = load(&plane[index]);
        }
        for (stride, vector) in strides.iter_mut().zip(to_elements(vectors, zip)) {
            store(stride, vector);
        }
    }
}
