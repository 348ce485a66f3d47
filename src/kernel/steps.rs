//! The reversible step that turns an array of numbers into one that codes well, and its inverse.
//!
//! These are plain loops, shaped so that the compiler gives each the vectors of the kernel.

use core::num::Wrapping;
use core::ops::{Add, Mul, Sub};

use super::{Kernel, pass};

/// The elements that go through every loop of a step together, so that they stay in the cache.
const TILE_LEN: usize = 1024;

/// The running sums that advance side by side.
const LANES: usize = 16;

/// The bytes in a turn of the widest vector loop. A loop over these needs no code for a ragged end.
type Batch = [u8; 128];

/// What is done to each element, in the order of the fields. All arithmetic wraps at the width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    /// The bytes in an element: 1, 2, 4 or 8.
    pub(crate) width: u8,
    /// How many times the element before is subtracted: at most [`MAX_ORDER`](Self::MAX_ORDER).
    pub(crate) order: u8,
    /// An odd number to divide by. That loses nothing, since it has a [`reciprocal`].
    pub(crate) factor: u64,
    /// A number to add.
    pub(crate) offset: u64,
    /// The bits to rotate right by.
    pub(crate) rotation: u8,
}

impl Step {
    pub(crate) const MAX_ORDER: u8 = 2;

    /// The bytes of the first elements, which have too few before them to take the step.
    pub(crate) fn seeds_len(self) -> usize {
        usize::from(self.order * self.width)
    }

    /// Whether the step changes nothing.
    pub(crate) fn is_identity(self) -> bool {
        (self.order, self.factor, self.offset, self.rotation) == (0, 1, 0, 0)
    }
}

/// The number whose product with `odd` wraps to 1, at any width.
pub(crate) fn reciprocal(odd: u64) -> u64 {
    // An odd number is its own reciprocal in the low 3 bits, and each of Newton's steps doubles them.
    (0..5).fold(odd, |guess, _| guess.wrapping_mul(2_u64.wrapping_sub(guess.wrapping_mul(odd))))
}

impl Kernel {
    /// Takes the step on the `elements` that follow the seeds, and fills `stepped` with the results.
    pub(crate) fn take_step(self, step: Step, elements: &[u8], stepped: &mut [u8]) {
        assert_eq!(elements.len(), step.seeds_len() + stepped.len());
        match step.width {
            1 => pass!(self, take_step, take::<Wrapping<u8>, 1>(step, elements, stepped)),
            2 => pass!(self, take_step, take::<Wrapping<u16>, 2>(step, elements, stepped)),
            4 => pass!(self, take_step, take::<Wrapping<u32>, 4>(step, elements, stepped)),
            _ => pass!(self, take_step, take::<Wrapping<u64>, 8>(step, elements, stepped)),
        }
    }

    /// Undoes [`take_step`](Self::take_step) in place. `elements` holds the seeds, then the results.
    pub(crate) fn undo_step(self, step: Step, elements: &mut [u8]) {
        let (seeds, stepped) = elements.split_at_mut(step.seeds_len());
        let ((batches, rest), mut padded) = (stepped.as_chunks_mut(), [[0; size_of::<Batch>()]]);
        padded[0][..rest.len()].copy_from_slice(rest);
        let parts = [batches, &mut padded];
        match step.width {
            1 => pass!(self, undo_step, undo::<Wrapping<u8>, 1>(step, seeds, parts)),
            2 => pass!(self, undo_step, undo::<Wrapping<u16>, 2>(step, seeds, parts)),
            4 => pass!(self, undo_step, undo::<Wrapping<u32>, 4>(step, seeds, parts)),
            _ => pass!(self, undo_step, undo::<Wrapping<u64>, 8>(step, seeds, parts)),
        }
        rest.copy_from_slice(&padded[0][..rest.len()]);
    }
}

/// An unsigned integer of `W` bytes, whose arithmetic wraps.
trait Number<const W: usize>:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn truncate(value: u64) -> Self;
    fn load(bytes: [u8; W]) -> Self;
    fn bytes(self) -> [u8; W];
    fn rotate_right(self, bits: u32) -> Self;
}

macro_rules! numbers {
    ($($type:ty),+) => {$(
        impl Number<{ size_of::<$type>() }> for Wrapping<$type> {
            #[inline(always)]
            fn truncate(value: u64) -> Self {
                Self(value as $type)
            }

            #[inline(always)]
            fn load(bytes: [u8; size_of::<$type>()]) -> Self {
                Self(<$type>::from_le_bytes(bytes))
            }

            #[inline(always)]
            fn bytes(self) -> [u8; size_of::<$type>()] {
                self.0.to_le_bytes()
            }

            #[inline(always)]
            fn rotate_right(self, bits: u32) -> Self {
                Self(self.0.rotate_right(bits))
            }
        }
    )+};
}
numbers!(u8, u16, u32, u64);

#[inline(always)]
fn take<N: Number<W>, const W: usize>(step: Step, elements: &[u8], stepped: &mut [u8]) {
    let (offset, reciprocal) = (N::truncate(step.offset), N::truncate(reciprocal(step.factor)));
    let finish = |value: N| (value + offset).rotate_right(step.rotation.into());
    let elements = elements.as_chunks::<W>().0;
    for (index, tile) in stepped.as_chunks_mut::<W>().0.chunks_mut(TILE_LEN).enumerate() {
        let len = tile.len();
        let from = |skip| elements[index * TILE_LEN + skip..][..len].iter().map(|&e| N::load(e));
        match step.order {
            0 if step.factor == 1 => {
                fill(tile, from(0).map(finish));
                continue;
            }
            0 => fill(tile, from(0)),
            1 => fill(tile, from(1).zip(from(0)).map(|(b, a)| b - a)),
            _ => fill(tile, from(2).zip(from(1)).zip(from(0)).map(|((c, b), a)| c - b - (b - a))),
        }
        if step.factor != 1 {
            change(tile, |value: N| value * reciprocal);
        }
        change(tile, finish);
    }
}

#[inline(always)]
fn undo<N: Number<W>, const W: usize>(step: Step, seeds: &[u8], parts: [&mut [Batch]; 2]) {
    let (offset, factor) = (N::truncate(step.offset), N::truncate(step.factor));
    let rotation = u32::from(step.rotation).wrapping_neg();
    let mut latest = latest::<N, W>(seeds.as_chunks().0);
    // Order 0 needs no sums, and clearing their room would take as long as the rest.
    let mut fours = None;
    for tile in
        parts.into_iter().flat_map(|part| part.chunks_mut(TILE_LEN * W / size_of::<Batch>()))
    {
        let tile = tile.as_flattened_mut().as_chunks_mut::<W>().0;
        if (step.rotation, step.offset) != (0, 0) {
            change(tile, |value: N| value.rotate_right(rotation) - offset);
        }
        if step.factor != 1 {
            change(tile, |value: N| value * factor);
        }
        for sum in &mut latest[..step.order.into()] {
            // A vector holds too few elements of 8 bytes to gain on one addition for each.
            if W == 8 {
                for element in &mut *tile {
                    *sum = *sum + N::load(*element);
                    *element = sum.bytes();
                }
            } else {
                let fours = fours.get_or_insert_with(|| [N::default(); LANES + TILE_LEN]);
                *sum = sum_in_lanes(tile, *sum, fours);
            }
        }
    }
}

/// The latest value of each order below the step's, the highest first.
#[inline(always)]
fn latest<N: Number<W>, const W: usize>(seeds: &[[u8; W]]) -> [N; 2] {
    match *seeds {
        [first] => [N::load(first), N::default()],
        [first, second] => [N::load(second) - N::load(first), N::load(second)],
        _ => Default::default(),
    }
}

/// Turns `tile`, of [`LANES`] elements or a multiple, into its running sums from `start` on, and
/// returns the last. `fours` starts with [`LANES`] zeros.
///
/// Each sum is the one 16 places back plus the 16 elements since, which are four sums of four. So
/// no addition waits for its neighbour.
#[inline(always)]
fn sum_in_lanes<N: Number<W>, const W: usize>(
    tile: &mut [[u8; W]],
    start: N,
    fours: &mut [N; LANES + TILE_LEN],
) -> N {
    for at in 0..3 {
        fours[LANES + at] = fours[LANES + at - 1] + N::load(tile[at]);
    }
    for (four, elements) in fours[LANES + 3..].iter_mut().zip(tile.windows(4)) {
        let at = |place: usize| N::load(elements[place]);
        *four = (at(0) + at(1)) + (at(2) + at(3));
    }
    let back = |places: usize| fours[LANES - places..].iter().copied();
    let sixteens = back(0).zip(back(4)).zip(back(8).zip(back(12)));
    fill(tile, sixteens.map(|((a, b), (c, d))| (a + b) + (c + d)));
    let mut sums = [start; LANES];
    for elements in tile.as_chunks_mut::<LANES>().0 {
        for (sum, element) in sums.iter_mut().zip(elements) {
            *sum = *sum + N::load(*element);
            *element = sum.bytes();
        }
    }
    N::load(tile[tile.len() - 1])
}

#[inline(always)]
fn fill<N: Number<W>, const W: usize>(tile: &mut [[u8; W]], values: impl Iterator<Item = N>) {
    for (element, value) in tile.iter_mut().zip(values) {
        *element = value.bytes();
    }
}

#[inline(always)]
fn change<N: Number<W>, const W: usize>(tile: &mut [[u8; W]], new_value: impl Fn(N) -> N) {
    for element in tile {
        *element = new_value(N::load(*element)).bytes();
    }
}
