//! Scale: each element is `base + factor * n` for a narrower integer `n`, and a float is that
//! divided by a power of ten or of two. A bitmap marks the elements that need a correction.
//!
//! So decimals that were read from text become the integers that they were written as. NaNs,
//! outliers and results that were rounded another way are all just corrections.

use super::bitmap::{differing, ones, set_word, words};
use super::elements::{TILE_LEN, load, store, widen_in_place};
use super::float::{self, to_float, to_integer};
use super::values::{MAX_SAMPLE_LEN, Values};
use crate::error::Damage;
use crate::kernel::{Kernel, pass, reciprocal};
use crate::symbols::Element;
use crate::symbols::element::with_width;
use crate::symbols::numbers::{common_factor, is_width};
use crate::symbols::tokenizer::BATCH_LEN;

/// At each end of a sample, one value in this many may be an outlier. Commoner ones become holes.
const MIN_OUTLIER_RARITY: usize = 100;

/// An outlier lies this many times the others' span away from them, and so would cost them a byte.
const OUTLIER_DISTANCE: u64 = 256;

/// How the elements follow from the inner array.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    /// The bytes of an element.
    pub(crate) width: usize,
    /// The bytes of an inner element.
    pub(crate) narrow: usize,
    base: u64,
    factor: u64,
    /// The bits of a float of the element's width, or 0 for integers.
    divisor: u64,
}

impl Scale {
    /// The scale that a sample suggests, if it changes anything; and the integers that the middle
    /// half of the sample is spread over, under it or not.
    pub(crate) fn find(values: &Values<'_>) -> (Option<Self>, u64) {
        let middle_span =
            |keys: &[u64]| keys[keys.len() - 1 - keys.len() / 4] - keys[keys.len() / 4];
        let mut room = [0; MAX_SAMPLE_LEN];
        let Some((divisor, keys, origin)) = Self::integers(values, &mut room) else {
            return (None, middle_span(values.keys));
        };
        let bulk = without_outliers(keys);
        let (least, width) = (bulk[0], usize::from(values.element.width));
        let factor = common_factor(bulk.iter().map(|key| key - least));
        let span = (bulk[bulk.len() - 1] - least) / factor;
        let narrow = (span.max(1).ilog2() as usize / 8 + 1).next_power_of_two().min(width);
        // Values that the sample missed may lie on either side.
        let margin = ((u64::MAX >> (64 - 8 * narrow)).saturating_sub(span)) / 2;
        let base = least.wrapping_sub(origin).wrapping_sub(margin.wrapping_mul(factor));
        // A step finds a factor by itself, but for outliers.
        let is_of_use = divisor != 0 || narrow < width || factor > 1 && bulk.len() < keys.len();
        let scale = Self { width, narrow, base, factor, divisor };
        (is_of_use.then_some(scale), middle_span(keys) / factor)
    }

    /// The divisor, the sample's values as sorted integers, and the one of those that stands for 0.
    fn integers<'a>(values: &Values<'a>, room: &'a mut [u64]) -> Option<(u64, &'a [u64], u64)> {
        const ORIGIN: u64 = 1 << 63;
        let width = usize::from(values.element.width);
        match values.element {
            Element::F32 | Element::F64 => {
                let (divisor, mut len) = (float::find_divisor(values)?, 0);
                for bits in values.keys.iter().map(|&key| values.bits(key)) {
                    if let Some(integer) = float::nearest(bits, divisor, width) {
                        room[len] = ORIGIN.wrapping_add_signed(integer);
                        len += 1;
                    }
                }
                (len > 0).then_some((divisor, &room[..len], ORIGIN))
            }
            Element::F16 | Element::BF16 => None,
            _ => Some((0, values.keys, values.bits(0))),
        }
    }

    /// The fields that follow the inner width in a payload, each as wide as an element.
    pub(crate) fn fields(self) -> [u64; 3] {
        [self.base, self.factor, self.divisor]
    }

    /// Checks what a payload says.
    pub(crate) fn new(width: usize, narrow: u8, fields: [u64; 3]) -> Result<Self, Damage> {
        let [base, factor, divisor] = fields;
        if !is_width(narrow) || usize::from(narrow) > width {
            Err(Damage("a scale's inner width is not 1, 2, 4 or 8, or is above the element's"))
        } else if divisor != 0 && !float::is_divisor(divisor, width) {
            Err(Damage("a scale's divisor is not a float from 1 to 2^64"))
        } else {
            Ok(Self { width, narrow: narrow.into(), base, factor, divisor })
        }
    }

    /// Fills `inner` and `bitmap`, and returns the length of the corrections, unless they outgrow
    /// their room.
    pub(crate) fn apply(
        self,
        kernel: Kernel,
        elements: &[u8],
        inner: &mut [u8],
        bitmap: &mut [u8],
        corrections: &mut [u8],
    ) -> Option<usize> {
        let Self { width, narrow, .. } = self;
        let (mut restored, mut len, mut latest) = ([0; 8 * TILE_LEN], 0, None);
        let tiles = elements.chunks(TILE_LEN * width).zip(inner.chunks_mut(TILE_LEN * narrow));
        for ((tile, inner), bitmap) in tiles.zip(bitmap.chunks_mut(TILE_LEN / 8)) {
            let restored = &mut restored[..tile.len()];
            pass!(kernel, apply_scale, {
                with_width!(width, [2, 4] or 8, W => {
                    self.quotients::<W>(tile, restored);
                    with_width!(narrow, N => convert::<W, N>(restored, inner, |n| n));
                });
            });
            self.restore_tile(kernel, inner, restored);
            pass!(kernel, find_corrections, {
                with_width!(width, [2, 4] or 8, W => {
                    let (tile, restored) = (tile.as_chunks::<W>().0, restored.as_chunks().0);
                    for (index, batch) in tile.chunks(BATCH_LEN).enumerate() {
                        set_word(bitmap, index, differing(batch, &restored[index * BATCH_LEN..]));
                    }
                });
            });
            for at in marked(bitmap) {
                let element = load(&tile[at * width..][..width]);
                let mut wrong = load(&restored[at * width..][..width]);
                if !self.is_near(element, wrong) {
                    // Any integer will do, and the one before has the least difference.
                    let before = at.checked_sub(1).map(|at| load(&inner[at * narrow..][..narrow]));
                    let filler = before.or(latest).unwrap_or(1 << (8 * narrow - 1));
                    inner[at * narrow..][..narrow].copy_from_slice(&filler.to_le_bytes()[..narrow]);
                    wrong = self.divide(self.base.wrapping_add(filler.wrapping_mul(self.factor)));
                }
                let correction = element.wrapping_sub(wrong).to_le_bytes();
                corrections.get_mut(len..len + width)?.copy_from_slice(&correction[..width]);
                len += width;
            }
            latest = Some(load(&inner[inner.len() - narrow..]));
        }
        Some(len)
    }

    /// Whether `restored` comes from the float `element`'s own integer, and not from what a NaN or an
    /// outlier made of it.
    fn is_near(self, element: u64, restored: u64) -> bool {
        let nearest = |bits| float::nearest(bits, self.divisor, self.width);
        self.divisor != 0 && nearest(element).is_some_and(|own| Some(own) == nearest(restored))
    }

    /// Fills `quotients` with each element's `n`, which means nothing unless it restores the element.
    #[inline(always)]
    fn quotients<const W: usize>(self, elements: &[u8], quotients: &mut [u8]) {
        let Self { base, factor, divisor, .. } = self;
        if W >= 4 && divisor != 0 {
            convert::<W, W>(elements, quotients, |x| to_integer(x, divisor, W).wrapping_sub(base));
        } else {
            convert::<W, W>(elements, quotients, |x| x.wrapping_sub(base));
        }
        if factor != 1 {
            let shift = factor.trailing_zeros();
            let reciprocal = reciprocal(factor >> shift);
            change::<W>(quotients, |product| (product >> shift).wrapping_mul(reciprocal));
        }
    }

    /// Fills `elements` from the inner array that lies at its end. There are as many `corrections`
    /// as 1 bits in `bitmap`.
    pub(crate) fn undo(
        self,
        kernel: Kernel,
        elements: &mut [u8],
        bitmap: &[u8],
        corrections: &[u8],
    ) {
        widen_in_place(elements, [self.narrow, self.width], |inner, tile| {
            self.restore_tile(kernel, inner, tile);
        });
        with_width!(self.width, W => {
            let elements = elements.as_chunks_mut::<W>().0;
            for (correction, at) in corrections.as_chunks::<W>().0.iter().zip(marked(bitmap)) {
                elements[at] = store(load(&elements[at]).wrapping_add(load(correction)));
            }
        });
    }

    fn restore_tile(self, kernel: Kernel, inner: &[u8], tile: &mut [u8]) {
        let Self { width, narrow, base, factor, divisor } = self;
        // Vector loops over whole batches need no code for a ragged end.
        let batches = inner.len() / narrow / BATCH_LEN;
        pass!(kernel, undo_scale, {
            with_width!(width, W => {
                let tile = &mut tile[..batches * BATCH_LEN * W];
                let addend = if factor == 1 { base } else { 0 };
                with_width!(narrow, N => if N <= W {
                    convert::<N, W>(&inner[..batches * BATCH_LEN * N], tile, |n| addend.wrapping_add(n));
                });
                if factor != 1 {
                    change::<W>(tile, |n| base.wrapping_add(n.wrapping_mul(factor)));
                }
                if W >= 4 && divisor != 0 {
                    change::<W>(tile, |integer| to_float(integer, divisor, W));
                }
            });
        });
        let pairs = tile.chunks_exact_mut(width).zip(inner.chunks_exact(narrow));
        for (element, n) in pairs.skip(batches * BATCH_LEN) {
            let restored = self.divide(base.wrapping_add(load(n).wrapping_mul(factor)));
            element.copy_from_slice(&restored.to_le_bytes()[..width]);
        }
    }

    fn divide(self, integer: u64) -> u64 {
        if self.divisor == 0 { integer } else { to_float(integer, self.divisor, self.width) }
    }
}

/// The sorted `keys`, less the few that lie far from the rest.
fn without_outliers(keys: &[u64]) -> &[u64] {
    let few = keys.len() / MIN_OUTLIER_RARITY;
    let (low, high) = (keys[few], keys[keys.len() - 1 - few]);
    let reach = (high - low).saturating_add(1).saturating_mul(OUTLIER_DISTANCE);
    let start = keys.partition_point(|&key| key < low.saturating_sub(reach));
    &keys[start..keys.partition_point(|&key| key <= high.saturating_add(reach))]
}

/// The places of the 1 bits of `bitmap`.
#[inline(always)]
fn marked(bitmap: &[u8]) -> impl Iterator<Item = usize> {
    words(bitmap)
        .enumerate()
        .flat_map(|(index, word)| ones(word).map(move |at| index * BATCH_LEN + at))
}

/// Fills `to` with the results for the elements of `from`.
#[inline(always)]
fn convert<const FROM: usize, const TO: usize>(from: &[u8], to: &mut [u8], f: impl Fn(u64) -> u64) {
    for (to, from) in to.as_chunks_mut::<TO>().0.iter_mut().zip(from.as_chunks::<FROM>().0) {
        *to = store(f(load(from)));
    }
}

#[inline(always)]
fn change<const W: usize>(elements: &mut [u8], f: impl Fn(u64) -> u64) {
    for element in elements.as_chunks_mut::<W>().0 {
        *element = store(f(load(element)));
    }
}
