//! Lag: each element less the one that lies so many places before it.
//!
//! A lag of the number of channels parts them. One of a row's length, with a step's differences
//! after it, predicts from left + above - upper left. Places are counted with the holes that were
//! taken out, so that a masked grid keeps its rows.

use core::cell::Cell;

use super::bitmap::for_each_run;
use super::elements::{load, signed, store};
use crate::kernel::{Kernel, pass};
use crate::sample::places;
use crate::symbols::element::with_width;
use crate::symbols::numbers::Roughness;

/// The longest lag that is sought: a row of 2,560 pixels of three channels. The time is in proportion.
pub(crate) const MAX_ROW_LEN: usize = 8192;

/// The longest lag that is sought among floats that no layer has changed and whose neighbours are
/// unlike. Those are mostly model weights, to whose time a search for rows would add a sixth.
pub(crate) const MAX_CHANNELS: usize = 256;

/// A lag must fit into the array this often. That keeps the search in proportion to a short array.
const MIN_ROWS: usize = 16;

/// A shorter row takes longer to set up for vectors than to undo an element at a time.
const MIN_VECTOR_ROW_LEN: usize = 32;

/// Every lag is scored at a few places in each of some windows. That is noisy, so the best few are
/// scored again, at many places. Together they take about as long as coding a default block does.
const WINDOWS: usize = 8;
const PLACES_PER_WINDOW: usize = 16;
const FINALISTS: usize = 8;
const FINAL_PLACES: usize = 256;

/// The elements at the end of a window among which its places lie: enough to reach past a flat
/// margin or a coast.
const WINDOW_END_LEN: usize = 1024;

/// The first scores take most differences to this many bits, and count none as larger. So all the
/// places' scores add up within 16 bits.
const SCORE_BITS: u32 = 16 - (WINDOWS * PLACES_PER_WINDOW).ilog2();

/// The lag from 2 to `max_lag` that leaves the smallest differences, if it may beat having none.
pub(crate) fn find(
    kernel: Kernel,
    elements: &[u8],
    width: usize,
    max_lag: usize,
    roughness: Roughness,
) -> Option<usize> {
    let max_lag = Some(max_lag.min(elements.len() / width / MIN_ROWS)).filter(|&lag| lag > 1)?;
    pass!(kernel, find_lag, {
        with_width!(width, W => {
            let elements = elements.as_chunks::<W>().0;
            best_of(finalists(elements, max_lag, roughness.bits), elements, max_lag, roughness)
        })
    })
}

#[inline(always)]
fn difference<const W: usize>(a: &[u8; W], b: &[u8; W]) -> i64 {
    signed(load(a).wrapping_sub(load(b)), W)
}

/// The lags at which the differences between neighbours, of about `bits` bits, are most alike.
#[inline(always)]
fn finalists<const W: usize>(
    elements: &[[u8; W]],
    max_lag: usize,
    bits: u32,
) -> [usize; FINALISTS] {
    let window_len = max_lag + WINDOW_END_LEN.min(max_lag);
    let (shift, cap) = (bits.saturating_sub(SCORE_BITS), (1 << bits.clamp(1, SCORE_BITS)) - 1);
    // The score of a lag is at `max_lag - lag`, so that both run the same way.
    let (mut scores, mut window) = ([0_u16; MAX_ROW_LEN], [0; MAX_ROW_LEN + WINDOW_END_LEN]);
    let (scores, window) = (&mut scores[..max_lag - 1], &mut window[..window_len]);
    for start in places(elements.len() - window_len, WINDOWS) {
        for (slot, (a, b)) in
            window.iter_mut().zip(elements[start + 1..].iter().zip(&elements[start..]))
        {
            // Vectors have no shift that keeps the sign of 64 bits.
            let difference = difference(a, b);
            *slot = match W {
                8 => (difference as u64 >> shift.min(48)) as i16,
                _ => (difference as i32 >> shift) as i16,
            };
        }
        let mut next = max_lag;
        for part in
            (max_lag..window_len).step_by((window_len - max_lag).div_ceil(PLACES_PER_WINDOW))
        {
            // A flat stretch, or one of holes, matches at too many lags to tell anything.
            let Some(at) = (next.max(part)..window_len).find(|&at| window[at] != 0) else { break };
            for (score, &earlier) in scores.iter_mut().zip(&window[at - max_lag..]) {
                *score += window[at].wrapping_sub(earlier).unsigned_abs().min(cap);
            }
            next = at + 1;
        }
    }
    let mut finalists = [(u16::MAX, 2); FINALISTS];
    for (&score, lag) in scores.iter().rev().zip(2..) {
        if score < finalists[FINALISTS - 1].0 {
            let place = finalists.partition_point(|&(other, _)| other <= score);
            finalists.copy_within(place..FINALISTS - 1, place + 1);
            finalists[place] = (score, lag);
        }
    }
    finalists.map(|(_, lag)| lag)
}

#[inline(always)]
fn best_of<const W: usize>(
    finalists: [usize; FINALISTS],
    elements: &[[u8; W]],
    max_lag: usize,
    roughness: Roughness,
) -> Option<usize> {
    // Wide differences lose their low bits, to fit 32 with room for the larger ones.
    let shift = if W == 8 { roughness.bits.saturating_sub(20) } else { 0 };
    let mut lags = [1; 1 + FINALISTS];
    lags[1..].copy_from_slice(&finalists);
    // The step that follows may take differences of neighbours, or not.
    let (mut alone, mut with_step) = ([0; 1 + FINALISTS], [0; 1 + FINALISTS]);
    for at in places(elements.len() - max_lag - 1, FINAL_PLACES).map(|at| at + max_lag) {
        for (index, lag) in lags.into_iter().enumerate() {
            let lagged =
                |at: usize| (difference(&elements[at], &elements[at - lag]) >> shift) as i32;
            alone[index] += magnitude(lagged(at + 1));
            with_step[index] += magnitude(lagged(at + 1).wrapping_sub(lagged(at)));
        }
    }
    let score = |index: usize| alone[index].min(with_step[index]);
    let (least, lag) = (1..=FINALISTS).map(|index| (score(index), lags[index])).min()?;
    // A near miss of lag 1 may still help the step. But if that takes no differences, lag 1 is worse
    // than none, as any lag of noise is by half a bit.
    let quarter_bit = FINAL_PLACES as u32 * ONE_BIT / 4;
    let is_promising = match roughness.order {
        0 => least + 2 * quarter_bit < score(0),
        _ => least < score(0) + quarter_bit,
    };
    is_promising.then_some(lag)
}

const ONE_BIT: u32 = 1 << 8;

/// About log2(1 + |value|), in units of which [`ONE_BIT`] make one: the top of a float's bits.
#[inline(always)]
fn magnitude(value: i32) -> u32 {
    (((value as f32).abs() + 1.0).to_bits() - 1_f32.to_bits()) >> 15
}

/// Fills `differences` from `elements`. Those with nothing `lag` places before them stay as they are.
pub(crate) fn apply(
    kernel: Kernel,
    elements: &[u8],
    width: usize,
    lag: usize,
    differences: &mut [u8],
) {
    let first_len = elements.len().min(lag * width);
    let (first, rest) = differences.split_at_mut(first_len);
    first.copy_from_slice(&elements[..first_len]);
    pass!(kernel, apply_lag, {
        with_width!(width, W => {
            let pairs = elements[first_len..].as_chunks::<W>().0.iter().zip(elements.as_chunks::<W>().0);
            for (difference, (a, b)) in rest.as_chunks_mut::<W>().0.iter_mut().zip(pairs) {
                *difference = store(load(a).wrapping_sub(load(b)));
            }
        });
    });
}

/// Undoes [`apply`] in place. `lag` is not 0.
pub(crate) fn undo(kernel: Kernel, elements: &mut [u8], width: usize, lag: usize) {
    if lag >= MIN_VECTOR_ROW_LEN {
        return pass!(kernel, undo_lag, {
            with_width!(width, W => undo_rows(elements.as_chunks_mut::<W>().0, lag));
        });
    }
    with_width!(width, W => match (lag, elements.as_chunks_mut::<W>().0) {
        (1, elements) => undo_short::<W, 1>(elements),
        (2, elements) => undo_short::<W, 2>(elements),
        (3, elements) => undo_short::<W, 3>(elements),
        (4, elements) => undo_short::<W, 4>(elements),
        (_, elements) => undo_singly(elements, lag),
    });
}

/// Keeps each channel's sum in a register, since reading one back from memory takes several cycles.
#[inline(always)]
fn undo_short<const W: usize, const LAG: usize>(elements: &mut [[u8; W]]) {
    let mut sums = [0_u64; LAG];
    for row in elements.as_chunks_mut::<LAG>().0 {
        for (element, sum) in row.iter_mut().zip(&mut sums) {
            *sum = sum.wrapping_add(load(element));
            *element = store(*sum);
        }
    }
    let last_row = (elements.len() / LAG).saturating_sub(1) * LAG;
    undo_singly(&mut elements[last_row..], LAG);
}

#[inline(never)]
fn undo_singly<const W: usize>(elements: &mut [[u8; W]], lag: usize) {
    let elements = Cell::from_mut(elements).as_slice_of_cells();
    for (element, earlier) in elements.iter().skip(lag).zip(elements) {
        element.set(store(load(&element.get()).wrapping_add(load(&earlier.get()))));
    }
}

#[inline(always)]
fn undo_rows<const W: usize>(elements: &mut [[u8; W]], lag: usize) {
    let mut above: &[[u8; W]] = &[];
    for row in elements.chunks_mut(lag) {
        for (element, above) in row.iter_mut().zip(above) {
            *element = store(load(element).wrapping_add(load(above)));
        }
        above = row;
    }
}

/// As [`apply`] in place, or as [`undo`], for `elements` that stand at the 1 bits of `bitmap`. Each
/// is taken from the latest one in its column. `row` has room for `lag` elements, which is not 0.
pub(crate) fn around_holes<const UNDO: bool>(
    elements: &mut [u8],
    width: usize,
    bitmap: &[u8],
    row: &mut [u8],
) {
    row.fill(0);
    with_width!(width, W => {
        let (mut rest, row) = (elements.as_chunks_mut::<W>().0, row.as_chunks_mut::<W>().0);
        for_each_run(bitmap, #[inline(always)] |run| {
            let (mut column, mut left) = (run.start % row.len(), run.len());
            while left > 0 {
                let len = left.min(row.len() - column);
                let part = rest.split_off_mut(..len).unwrap_or_default();
                for (element, latest) in part.iter_mut().zip(&mut row[column..]) {
                    let (own, above) = (load(element), load(latest));
                    let result = if UNDO { own.wrapping_add(above) } else { own.wrapping_sub(above) };
                    (*element, *latest) = (store(result), store(if UNDO { result } else { own }));
                }
                (column, left) = (0, left - len);
            }
        });
    });
}
