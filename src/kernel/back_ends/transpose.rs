//! Transposes `N` vectors of `N`-byte elements, given a way to do it for two.
//!
//! Dealing the bytes of all the vectors into even and odd ones rotates each byte's position right
//! by one bit. After log2(N) rounds, its place within its element has become its vector.

/// From vectors of elements to one vector for each plane. `unzip` gives the even and the odd bytes.
#[inline(always)]
pub(super) fn to_planes<V: Copy, const N: usize>(
    mut vectors: [V; N],
    unzip: impl Fn(V, V) -> (V, V),
) -> [V; N] {
    for _ in 0..N.ilog2() {
        let before = vectors;
        for pair in 0..N / 2 {
            (vectors[pair], vectors[N / 2 + pair]) = unzip(before[2 * pair], before[2 * pair + 1]);
        }
    }
    vectors
}

/// Undoes [`to_planes`]. `zip` interleaves the bytes of two vectors.
#[inline(always)]
pub(super) fn to_elements<V: Copy, const N: usize>(
    mut vectors: [V; N],
    zip: impl Fn(V, V) -> (V, V),
) -> [V; N] {
    for _ in 0..N.ilog2() {
        let before = vectors;
        for pair in 0..N / 2 {
            (vectors[2 * pair], vectors[2 * pair + 1]) = zip(before[pair], before[N / 2 + pair]);
        }
    }
    vectors
}
