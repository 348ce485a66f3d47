//! Writes an array payload: tries the layers that a sample suggests, and keeps the best chain.
//!
//! A layer that is tried is really applied, and its side arrays are really written. Only the array
//! at the end of a chain is judged by an estimate, the one that serves [`Symbols::Numbers`], and
//! only that of the best chain is coded.
//!
//! [`Symbols::Numbers`]: crate::Symbols::Numbers

mod layers;
mod room;

use self::room::Room;
use super::select::{Selection, Workspace};
use super::{BlockKind, encode_room};
use crate::bytes::{ByteEncoder, ENCODE_SLACK};
use crate::kernel::Kernel;
use crate::scratch::Scratch;
use crate::symbols::Element;
use crate::symbols::array::scale::Scale;
use crate::symbols::array::table::{self, TableBuilder};
use crate::symbols::array::values::{MAX_SAMPLE_LEN, Values};
use crate::symbols::array::{Allowance, holes, lag};
use crate::symbols::numbers::{Guesses, Roughness, lead_at};

/// An array of fewer elements gets no layer: the fields of one would outweigh what it saves.
const MIN_LAYERED_COUNT: usize = 32;

/// A chain replaces one that was tried earlier only if it saves one byte in this many: a layer
/// adds about a quarter to the time of decoding.
const MIN_SAVING: usize = 32;

/// The most lags that are sought: channels, rows, and a second order of either.
const MAX_LAGS: usize = 3;

/// The buffers that hold the inner arrays: enough for holes, a scale and two lags at full width. A
/// chain that finds no room is passed over.
const BUFFERS: usize = 4;

/// The memory that layers need.
#[derive(Default)]
pub(super) struct ArrayWorkspace {
    buffers: [Scratch; BUFFERS],
    table: TableBuilder,
}

/// Writes `plain` as an array payload that is shorter, and returns its length, if a layer pays. It also
/// gives what it has guessed of the plain elements.
pub(super) fn write(
    bytes: &mut ByteEncoder,
    workspace: &mut Workspace,
    ArrayWorkspace { buffers, table }: &mut ArrayWorkspace,
    (plain, position): (&[u8], u64),
    element: Element,
    out: &mut [u8],
) -> (Option<usize>, Option<Guesses>) {
    // Each has room for a whole array and its bitmaps, or to code one in.
    let buffer_len = encode_room(plain.len()) + plain.len() / 4;
    table.reserve(plain.len());
    let room = Room::new(buffers, buffer_len);

    let at = Cursor { len: 0, allowance: Allowance::new(plain.len()) };
    let mut writer =
        Writer { kernel: bytes.kernel, bytes, workspace, table, out, at, plain_guesses: None };
    let len = writer.write_block(plain, lead_at(position, element.width), element, room);
    (len.filter(|&len| len < plain.len()), writer.plain_guesses)
}

#[derive(Clone, Copy)]
struct Array<'a> {
    elements: &'a [u8],
    element: Element,
    /// The bitmap of the latest holes that were taken out, if any were.
    places: Option<&'a [u8]>,
}

impl<'a> Array<'a> {
    fn width(self) -> usize {
        self.element.width.into()
    }

    fn count(self) -> usize {
        self.elements.len() / self.width()
    }

    /// The same places, with unsigned `elements` of this width.
    fn with_inner(self, elements: &'a [u8], width: usize) -> Self {
        Self { elements, element: Element::unsigned(width as u8), ..self }
    }
}

/// How far a payload has come.
#[derive(Clone, Copy)]
struct Cursor {
    len: usize,
    allowance: Allowance,
}

/// Layers that have been written, and the array that is left to code after them.
struct Chain<'a> {
    end: Cursor,
    array: Array<'a>,
    guesses: Guesses,
    /// The rough length of that array's payload.
    estimate: usize,
}

struct Writer<'a> {
    kernel: Kernel,
    bytes: &'a mut ByteEncoder,
    workspace: &'a mut Workspace,
    table: &'a mut TableBuilder,
    out: &'a mut [u8],
    at: Cursor,
    /// Those of the first chain, which has no layer but a swap.
    plain_guesses: Option<Guesses>,
}

impl Writer<'_> {
    fn write_block<'a>(
        &mut self,
        plain: &'a [u8],
        lead_len: u8,
        element: Element,
        mut room: Room<'a>,
    ) -> Option<usize> {
        let (lead, rest) = plain.split_at_checked(lead_len.into())?;
        let (elements, ragged_end) =
            rest.split_at(rest.len() - rest.len() % usize::from(element.width));
        let array = Some(Array { elements, element, places: None })
            .filter(|array| array.count() >= MIN_LAYERED_COUNT)?;
        for field in [&[element.width, lead_len], lead, ragged_end] {
            self.put(field)?;
        }
        let header_len = self.at.len;
        let array = self.in_little_endian(array, &mut room)?;
        let chain = self.try_values(array, &mut room).filter(|chain| chain.end.len > header_len)?;
        self.finish(chain, room).map(|()| self.at.len)
    }

    /// The best chain for an array of which only the type is known.
    fn try_values<'a>(&mut self, array: Array<'a>, room: &mut Room<'a>) -> Option<Chain<'a>> {
        if array.count() < MIN_LAYERED_COUNT {
            return Some(self.end_chain(array));
        }
        let (start, (hole, scale, has_few_values)) = (self.at, judge_values(array));
        if let Some(hole) = hole {
            let plain = self.end_chain(array);
            return Some(self.better(start, plain, |writer| {
                let packed = writer.take_out(hole, array, room)?;
                writer.try_values(packed, room)
            }));
        }
        let mut best = match scale {
            Some(scale) => {
                let plain = self.end_chain(array);
                self.better(start, plain, |writer| {
                    let inner = writer.scale(scale, array, room)?;
                    Some(writer.try_differences(inner, room))
                })
            }
            None => self.try_differences(array, room),
        };
        if has_few_values {
            best = self.better(start, best, |writer| {
                let ranks = writer.tabulate(array, room)?;
                Some(writer.try_differences(ranks, room))
            });
        }
        Some(best)
    }

    /// The best chain of lags, and of holes where the differences are mostly the same.
    fn try_differences<'a>(&mut self, array: Array<'a>, room: &mut Room<'a>) -> Chain<'a> {
        let (start, plain) = (self.at, self.end_chain(array));
        let mut roughness = plain.guesses.roughness;
        self.better(start, plain, |writer| {
            let (mut array, first_len) = (array, writer.at.len);
            for _ in 0..MAX_LAGS {
                let may_have_rows = roughness.order > 0 || !array.element.is_float();
                let max_lag = if may_have_rows { lag::MAX_ROW_LEN } else { lag::MAX_CHANNELS };
                let Some(lag) = writer.find_lag(array, max_lag, roughness, room.borrowed()) else {
                    break;
                };
                let before = writer.at;
                let lagged = writer.lag(lag, array, room);
                match lagged.map(|lagged| (lagged, writer.roughness(lagged))) {
                    Some(lagged) if lagged.1.beats(roughness) => (array, roughness) = lagged,
                    _ => {
                        writer.at = before;
                        break;
                    }
                }
            }
            let after_lags = writer.at;
            let lagged = (after_lags.len > first_len).then(|| writer.end_chain(array));
            let mut sparse = |writer: &mut Self| {
                let hole = roughness.common?;
                let mut array = array;
                for _ in 0..roughness.order {
                    array = writer.lag(1, array, room)?;
                }
                let packed = writer.take_out(hole, array, room)?;
                Some(writer.end_chain(packed))
            };
            match lagged {
                Some(lagged) => Some(writer.better(after_lags, lagged, sparse)),
                None => sparse(writer),
            }
        })
    }

    /// Writes a rival to `best`, whose layers begin at `start`, and leaves only the better one there.
    fn better<'a>(
        &mut self,
        start: Cursor,
        best: Chain<'a>,
        rival: impl FnOnce(&mut Self) -> Option<Chain<'a>>,
    ) -> Chain<'a> {
        self.at = Cursor { len: best.end.len, ..start };
        let best_len = best.end.len - start.len + best.estimate;
        let winner = match rival(self) {
            Some(mut rival)
                if rival.end.len - best.end.len + rival.estimate
                    < best_len - best_len / MIN_SAVING =>
            {
                self.out.copy_within(best.end.len..rival.end.len, start.len);
                rival.end.len -= best.end.len - start.len;
                rival
            }
            _ => best,
        };
        self.at = winner.end;
        winner
    }

    fn end_chain<'a>(&mut self, array: Array<'a>) -> Chain<'a> {
        let guesses =
            self.workspace.chooser.guess(self.kernel, array.elements, array.element.width);
        self.plain_guesses.get_or_insert(guesses);
        let estimate = guesses.estimate().unwrap_or(usize::MAX).min(array.elements.len());
        Chain { end: self.at, array, guesses, estimate }
    }

    /// Codes the array at the end of a chain.
    fn finish(
        &mut self,
        Chain { array, guesses, .. }: Chain<'_>,
        mut room: Room<'_>,
    ) -> Option<()> {
        let (elements, width) = (array.elements, array.element.width);
        if elements.is_empty() {
            return Some(());
        }
        let (kind, rest) = self.out[self.at.len..].split_first_mut()?;
        let mut code_into = |out: &mut [u8]| {
            let mut selection = Selection::new(self.bytes, self.workspace, (elements, 0), out);
            selection.try_numbers(width, Some(guesses));
            selection
                .finish()
                .unwrap_or_else(|| (BlockKind::Bytes, self.bytes.encode(elements, out)))
        };
        let wanted_len = encode_room(elements.len());
        let (coded_as, len) = if rest.len() >= elements.len() + 2 * ENCODE_SLACK {
            let len = rest.len().min(wanted_len);
            code_into(&mut rest[..len])
        } else {
            let spare = room.take(wanted_len)?;
            let (coded_as, len) = code_into(spare);
            rest.get_mut(..len)?.copy_from_slice(&spare[..len]);
            (coded_as, len)
        };
        *kind = coded_as as u8;
        self.at.len += 1 + len;
        Some(())
    }

    fn write_side(&mut self, elements: &[u8], element: Element, mut room: Room<'_>) -> Option<()> {
        self.at.allowance.spend_side(elements.len()).ok()?;
        let mut room = room.borrowed();
        let chain = self.try_values(Array { elements, element, places: None }, &mut room)?;
        self.finish(chain, room)
    }

    fn find_lag(
        &self,
        array: Array<'_>,
        max_lag: usize,
        roughness: Roughness,
        mut room: Room<'_>,
    ) -> Option<usize> {
        let (kernel, width) = (self.kernel, array.width());
        let Some(places) = array.places else {
            return lag::find(kernel, array.elements, width, max_lag, roughness);
        };
        let spread = room.take(8 * places.len() * width)?;
        let start = spread.len() - array.elements.len();
        spread[start..].copy_from_slice(array.elements);
        holes::spread(kernel, spread, width, 0, places, start);
        lag::find(kernel, spread, width, max_lag, roughness)
    }

    fn roughness(&mut self, array: Array<'_>) -> Roughness {
        self.workspace.chooser.roughness(self.kernel, array.elements, array.element.width)
    }
}

/// What a sample suggests: a value for holes, a scale, and whether to try a table.
///
/// It is a function apart, so that the sample is off the stack while layers nest.
#[inline(never)]
fn judge_values(array: Array<'_>) -> (Option<u64>, Option<Scale>, bool) {
    let mut room = [0; MAX_SAMPLE_LEN];
    let values = Values::new(array.elements, array.element, &mut room);
    let hole = holes::find(&values);
    if hole.is_some() || array.width() == 1 {
        return (hole, None, false);
    }
    let (scale, middle_span) = Scale::find(&values);
    let is_half = matches!(array.element, Element::F16 | Element::BF16);
    (None, scale, !is_half && table::is_promising(&values, array.count(), middle_span))
}
