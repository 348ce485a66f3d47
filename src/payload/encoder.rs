//! Chooses each segment's kind and code, and writes it.

use super::byte_code::{self, ByteCode};
use super::histogram::Histogram;
use super::pivot::{self, PivotEncoder};
use super::segment::{Layout, SegmentKind, write_header};
use super::split::{CODE_BITS_PER_SYMBOL, Splitter, Stretch, find_run};
use super::weights::Weights;
use super::{table, varint};
use crate::code::lengths::LengthBuilder;
use crate::kernel::Kernel;

/// The room that [`ByteEncoder::encode`] needs beyond the length of its input.
pub(crate) const ENCODE_SLACK: usize = 1024;

/// Below this many bytes, the padding of each branch costs the pivot layout more than it gains.
const MIN_AUTO_PIVOT_LEN: usize = 512;

/// A stretch is stored unless coding saves one byte in this many.
const MIN_SAVING: u64 = 100;

/// Samples to aim at for each distinct value. The code then wastes about 0.01 bits a byte.
const SAMPLES_PER_SYMBOL: u32 = 64;

/// Codes runs of bytes. It keeps scratch memory between calls, and no statistics.
pub(crate) struct ByteEncoder {
    kernel: Kernel,
    layout: Layout,
    builder: LengthBuilder,
    pivot: PivotEncoder,
}

impl ByteEncoder {
    pub(crate) fn new(kernel: Kernel, layout: Layout) -> Self {
        Self { kernel, layout, builder: LengthBuilder::default(), pivot: PivotEncoder::default() }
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
        // All scratch memory is taken now, so that what later calls allocate cannot depend on the data.
        self.builder.reserve(256, byte_code::MAX_LEN);
        self.pivot.reserve(data.len());
        let kernel = self.kernel;
        kernel.compile_for(
            #[inline(always)]
            || self.write_segments(data, out),
        )
    }

    #[inline(always)]
    fn write_segments(&mut self, data: &[u8], out: &mut [u8]) -> Option<usize> {
        let mut list = SegmentList { data, out, len: 0, written: 0, next: 0 };
        while list.next < data.len() {
            let rest = &data[list.next..];
            let run = find_run(rest).unwrap_or(rest.len()..rest.len());
            let mut splitter = Splitter::new(&rest[..run.start]);
            while let Some(stretch) = splitter.next_stretch() {
                self.write_stretch(stretch, &mut list);
            }
            if !run.is_empty() {
                list.push_constant(run.len());
            }
        }
        list.finish()
    }

    #[inline(always)]
    fn write_stretch(&mut self, mut stretch: Stretch, list: &mut SegmentList<'_>) {
        let data = &list.data[list.next..][..stretch.len];
        while is_worth_coding(&stretch) {
            let mut present = [false; 256];
            if !stretch.is_exact {
                top_up(&mut stretch.counts, data);
            }
            for (is_present, &count) in present.iter_mut().zip(&stretch.counts.0) {
                *is_present = count != 0;
            }
            if !stretch.is_exact && present.contains(&false) {
                self.kernel.mark_present(data, &mut present);
            }
            let weights = Weights::new(&stretch.counts, &present);
            if weights.symbols().len() == 1 {
                return list.push_constant(data.len());
            }

            let (kind, length_of) = self.choose_code(&weights, data.len());
            let expected = expected_len(&stretch.counts, &length_of, data.len());
            let code = ByteCode::new(&length_of);
            if code.is_identity() {
                break;
            }
            let (out, room) = list.open(kind, data.len());
            let code_len = code.write(&mut self.builder, out);
            let (out, room) = (&mut out[code_len..], room.saturating_sub(code_len));
            let coded_len = match kind {
                _ if expected >= room => None,
                SegmentKind::Table => table::encode(self.kernel, &code, data, out, room),
                _ => self.pivot.encode(self.kernel, &code, data, out, room),
            };

            // A sample that misjudged the size has probably misjudged the code too.
            let is_trusted =
                |len: usize| stretch.is_exact || len.abs_diff(expected) <= len / 32 + 32;
            match coded_len {
                Some(len) if is_trusted(len) => {
                    return list.close(kind, data.len(), code_len + len);
                }
                None if stretch.is_exact => break,
                _ => stretch = Stretch::exact(data),
            }
        }
        list.next += data.len();
    }

    #[inline(always)]
    fn choose_code(&mut self, weights: &Weights, len: usize) -> (SegmentKind, [u8; 256]) {
        if self.layout == Layout::Table || self.layout == Layout::Auto && len < MIN_AUTO_PIVOT_LEN {
            (SegmentKind::Table, weights.optimal_lengths(table::MAX_LEN, &mut self.builder))
        } else {
            (SegmentKind::Pivot, pivot::choose_lengths(weights, len, &mut self.builder))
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

/// Writes a stored segment, or nothing if `data` is empty. Returns its length.
fn store(data: &[u8], is_last: bool, out: &mut [u8]) -> usize {
    if data.is_empty() {
        return 0;
    }
    let header_len = write_header(SegmentKind::Stored, data.len(), is_last, out);
    out[header_len..][..data.len()].copy_from_slice(data);
    header_len + data.len()
}

/// The output so far. Bytes that do not pay to code wait, to go out as one stored segment.
///
/// A segment is kept only if it saves its own header and that of a stored segment before it. So
/// `len` never exceeds `written`, and the rest of the input always fits in the rest of `out`.
struct SegmentList<'a> {
    data: &'a [u8],
    out: &'a mut [u8],
    /// The bytes of `out` in use.
    len: usize,
    /// The bytes of `data` that they hold.
    written: usize,
    /// Where the next segment starts in `data`. The bytes from `written` to here are waiting.
    next: usize,
}

impl SegmentList<'_> {
    /// Where the body of a segment of `plain_len` bytes would go, and the most that it may take.
    #[inline(always)]
    fn open(&mut self, kind: SegmentKind, plain_len: usize) -> (&mut [u8], usize) {
        let (header_at, body_at) = self.positions(kind, plain_len);
        let overhead =
            body_at - header_at + if self.next > self.written { varint::MAX_LEN } else { 0 };
        (&mut self.out[body_at..], plain_len.saturating_sub(overhead))
    }

    /// Keeps the segment whose body is in place.
    #[inline(always)]
    fn close(&mut self, kind: SegmentKind, plain_len: usize, body_len: usize) {
        let (header_at, body_at) = self.positions(kind, plain_len);
        store(&self.data[self.written..self.next], false, &mut self.out[self.len..]);
        self.next += plain_len;
        write_header(kind, plain_len, self.next == self.data.len(), &mut self.out[header_at..]);
        (self.len, self.written) = (body_at + body_len, self.next);
    }

    /// Where the next segment's header and body start in `out`.
    #[inline(always)]
    fn positions(&self, kind: SegmentKind, plain_len: usize) -> (usize, usize) {
        let header_len =
            |kind, len, is_last| write_header(kind, len, is_last, &mut [0; varint::MAX_LEN]);
        let header_at = match self.next - self.written {
            0 => self.len,
            waiting => self.len + header_len(SegmentKind::Stored, waiting, false) + waiting,
        };
        (
            header_at,
            header_at + header_len(kind, plain_len, self.next + plain_len == self.data.len()),
        )
    }

    fn push_constant(&mut self, plain_len: usize) {
        let value = self.data[self.next];
        match self.open(SegmentKind::Constant, plain_len) {
            (_, 0) => self.next += plain_len,
            (body, _) => {
                body[0] = value;
                self.close(SegmentKind::Constant, plain_len, 1);
            }
        }
    }

    /// The length of the list, if it is shorter than the data.
    fn finish(self) -> Option<usize> {
        let waiting = &self.data[self.written..];
        let len = self.len + usize::from(!waiting.is_empty()) + waiting.len();
        (len < self.data.len()).then(|| self.len + store(waiting, true, &mut self.out[self.len..]))
    }
}
