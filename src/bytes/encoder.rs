//! Chooses each segment's kind and code, and writes it.

use super::choose::histogram::Histogram;
use super::choose::shape::Shaper;
use super::choose::split::{CODE_BITS_PER_SYMBOL, Splitter, Stretch, find_run};
use super::choose::strays::Strays;
use super::choose::weights::Weights;
use super::code::{self, ByteCode};
use super::list::{SegmentList, store};
use super::pivot::PivotEncoder;
use super::segment::{Layout, SegmentKind};
use super::table;
use crate::code::lengths::LengthBuilder;
use crate::kernel::{Kernel, pass};

/// The room that [`ByteEncoder::encode`] needs beyond the length of its input.
pub(crate) const ENCODE_SLACK: usize = 1024;

/// Below this many bytes, the padding of each branch costs the pivot layout more than it gains.
const MIN_AUTO_PIVOT_LEN: usize = 512;

/// A stretch is stored unless coding saves one byte in this many.
const MIN_SAVING: u64 = 100;

/// Samples to aim at for each distinct value. The code then wastes about 0.01 bits a byte.
const SAMPLES_PER_SYMBOL: u32 = 64;

/// Codes bytes. It keeps scratch memory between calls, and no statistics.
pub(crate) struct ByteEncoder {
    kernel: Kernel,
    layout: Layout,
    weights: Weights,
    builder: LengthBuilder,
    shaper: Shaper,
    pivot: PivotEncoder,
}

impl ByteEncoder {
    pub(crate) fn new(kernel: Kernel, layout: Layout) -> Self {
        let (weights, builder, shaper, pivot) = Default::default();
        Self { kernel, layout, weights, builder, shaper, pivot }
    }

    /// Takes all the scratch memory that lists of up to `len` bytes can need, whatever they hold.
    #[inline]
    pub(crate) fn reserve(&mut self, len: usize) {
        self.weights.reserve();
        self.builder.reserve(256, code::MAX_LEN);
        self.shaper.reserve();
        self.pivot.reserve(len);
    }

    /// Writes `data`, of at most 4 MiB, as a segment list at the front of `out`. Returns its length,
    /// which is at most `data.len() + 1`.
    ///
    /// `out` holds at least `data.len() + ENCODE_SLACK` bytes, any of which may be overwritten.
    pub(crate) fn encode(&mut self, data: &[u8], out: &mut [u8]) -> usize {
        self.encode_smaller(data, out).unwrap_or_else(|| store(data, true, out))
    }

    /// As [`encode`](Self::encode), but gives up unless the result is shorter than `data`.
    pub(crate) fn encode_smaller(&mut self, data: &[u8], out: &mut [u8]) -> Option<usize> {
        self.reserve(data.len());
        let mut list = SegmentList::new(data, out);
        while !list.rest().is_empty() {
            let rest = list.rest();
            let run = find_run(rest).unwrap_or(rest.len()..rest.len());
            let mut splitter = Splitter::new(&rest[..run.start]);
            while let Some(stretch) =
                &mut pass!(self.kernel, count_and_split, splitter.next_stretch())
            {
                self.write_around_strays(stretch, &mut list);
            }
            if !run.is_empty() {
                list.push_constant(run.len());
            }
        }
        list.finish()
    }

    fn write_around_strays(&mut self, stretch: &mut Stretch, list: &mut SegmentList<'_>) {
        let len = stretch.len;
        let Err(strays) = self.write_stretch(stretch, true, list) else { return };
        let mut start = 0;
        for end in strays.positions().chain([len]) {
            if end > start {
                let piece = &mut Stretch::of(&list.rest()[..end - start]);
                let _written = self.write_stretch(piece, false, list);
            }
            list.push_stored(usize::from(end < len));
            start = end + 1;
        }
    }

    /// Writes one segment, or stores the stretch. If it may, it gives the stretch's strays instead.
    #[expect(clippy::result_large_err, reason = "a box would allocate")]
    fn write_stretch(
        &mut self,
        stretch: &mut Stretch,
        seek_strays: bool,
        list: &mut SegmentList<'_>,
    ) -> Result<(), Strays> {
        pass!(self.kernel, code_segment, {
            let data = &list.rest()[..stretch.len];
            while is_worth_coding(stretch) {
                let bits_per_symbol =
                    stretch.entropy_bits.div_ceil(u64::from(stretch.counts.total()));
                self.weigh(stretch, data);
                if self.weights.symbols().len() == 1 {
                    list.push_constant(data.len());
                    return Ok(());
                }
                if seek_strays
                    && let Some(strays) =
                        Strays::find(self.kernel, data, &self.weights, bits_per_symbol)
                {
                    return Err(strays);
                }
                if self.write_coded(stretch, list).is_some() {
                    return Ok(());
                }
                if stretch.is_exact {
                    break;
                }
                *stretch = Stretch::exact(data);
            }
            list.push_stored(data.len());
            Ok(())
        })
    }

    /// Weighs every value in `data`, those that the sample missed included.
    #[inline(always)]
    fn weigh(&mut self, stretch: &mut Stretch, data: &[u8]) {
        if !stretch.is_exact {
            top_up(&mut stretch.counts, data);
        }
        let mut present = [false; 256];
        for (is_present, &count) in present.iter_mut().zip(&stretch.counts.0) {
            *is_present = count != 0;
        }
        if !stretch.is_exact && present.contains(&false) {
            self.kernel.mark_present(data, &mut present);
        }
        self.weights.set(self.kernel, &stretch.counts, &present);
    }

    /// Writes the stretch under a code, unless that saves nothing or belies the sample.
    #[inline(always)]
    fn write_coded(&mut self, stretch: &Stretch, list: &mut SegmentList<'_>) -> Option<()> {
        let data = &list.rest()[..stretch.len];
        let (kind, length_of) = self.choose_code(data.len());
        let expected = expected_len(&stretch.counts, &length_of, data.len());
        let code = ByteCode::new(self.kernel, &length_of);
        if code.is_identity() {
            return None;
        }
        let (out, room) = list.open(kind, data.len());
        let code_len = code.write(&mut self.builder, out);
        let (out, room) = (&mut out[code_len..], room.checked_sub(code_len)?);
        let len = match kind {
            _ if expected >= room => return None,
            SegmentKind::Table => table::encode(self.kernel, &code, data, out, room)?,
            _ => self.pivot.encode(self.kernel, &code, data, out, room)?,
        };
        // A sample that misjudged the size has probably misjudged the code too.
        let is_trusted = stretch.is_exact || len.abs_diff(expected) <= len / 32 + 32;
        is_trusted.then(|| list.close(kind, data.len(), code_len + len))
    }

    #[inline(always)]
    fn choose_code(&mut self, len: usize) -> (SegmentKind, [u8; 256]) {
        let Self { weights, builder, shaper, .. } = self;
        if self.layout == Layout::Table || self.layout == Layout::Auto && len < MIN_AUTO_PIVOT_LEN {
            (SegmentKind::Table, weights.optimal_lengths(table::MAX_LEN, builder))
        } else {
            (SegmentKind::Pivot, shaper.choose_lengths(weights, len, builder))
        }
    }
}

/// Whether the stretch's entropy leaves room for a saving, after paying for a code.
#[inline(always)]
fn is_worth_coding(stretch: &Stretch) -> bool {
    let counts = &stretch.counts;
    let counted_bits =
        stretch.entropy_bits + if stretch.is_exact { 0 } else { counts.chance_bits() };
    let len = stretch.len as u64;
    let bits = counted_bits * len / u64::from(counts.total());
    let code_bits = u64::from(counts.distinct()) * CODE_BITS_PER_SYMBOL / 2;
    bits + code_bits < 8 * (len - len / MIN_SAVING)
}

/// Adds further samples of `data`, up to half of it, while `counts` is too thin to build a code on.
#[inline(always)]
fn top_up(counts: &mut Histogram, data: &[u8]) {
    for phase in [4, 2, 6] {
        if counts.total() < SAMPLES_PER_SYMBOL * counts.distinct() {
            counts.add(&Histogram::sample(data, phase));
        }
    }
}

/// The bytes that `len` symbols take, if they occur in the proportions of `counts`.
#[inline(always)]
fn expected_len(counts: &Histogram, length_of: &[u8; 256], len: usize) -> usize {
    let bits: u32 =
        counts.0.iter().zip(length_of).map(|(count, &len)| count * u32::from(len)).sum();
    (u64::from(bits) * len as u64 / u64::from(counts.total()) / 8) as usize
}
