//! Code words in the form that is fastest to write, and the loop that writes several in one store.

use crate::bits::{BitCursorMut, BitOrder, Code, Order, WORD_BITS};

/// A code word at the top, as a raw field of its order, and its length in the low 16 bits. So the
/// whole value serves as a shift count, as the bits to OR in, and as a term of a sum of lengths.
pub(crate) type Packed = u64;

/// A longer code word would overlap its length.
pub(crate) const MAX_PACKED_LEN: u8 = 48;

/// Stands for a symbol that has no packed word. Its length shows in a sum of up to [`SUM_LEN`].
pub(crate) const ABSENT: Packed = 1 << 12;
pub(crate) const SUM_LEN: usize = 64;
const _: () = assert!(SUM_LEN * (MAX_PACKED_LEN as usize) < ABSENT as usize);

/// The most symbols in a group: those of 7 bits fill a store.
const MAX_GROUP_LEN: usize = 8;

/// Packs a code word of 1 to [`MAX_PACKED_LEN`] bits.
#[inline(always)]
pub(crate) fn pack<O: Order>(code: Code) -> Packed {
    let (bits, len) = (code.left_aligned(), u32::from(code.len()));
    let top = match O::ORDER {
        BitOrder::MsbFirst => bits,
        BitOrder::LsbFirst => O::ORDER.orient_top(bits, len) << (64 - len),
    };
    top | u64::from(len)
}

/// The window for the `len` bits at the top of a packed word, or of several that are joined.
#[inline(always)]
pub(crate) fn unpack<O: Order>(packed: Packed, len: u32) -> u64 {
    match O::ORDER {
        BitOrder::MsbFirst => packed & !0xff,
        BitOrder::LsbFirst => (packed & !0xff).wrapping_shr(len.wrapping_neg()),
    }
}

/// How many symbols go into one store.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Grouping(u8);

impl Grouping {
    /// The most symbols whose mean length and two standard deviations fit in a store, if each is as
    /// common as its code word suggests. It takes lengths, each with its number of code words.
    pub(crate) fn new(lengths: impl Iterator<Item = (u8, u32)>) -> Self {
        // Lengths are in sixteenths of a bit.
        let [weight, sum, squares] = lengths.fold([1, 0, 0], |[weight, sum, squares], (len, n)| {
            let share = u64::from(n) * u64::from(u32::MAX.unbounded_shr(len.into()));
            let len = 16 * u64::from(len);
            [weight + share, sum + share * len, squares + share * len * len]
        });
        let mean = sum / weight;
        let variance = (squares / weight).saturating_sub(mean * mean);
        let fits = |n: u64| n * mean + 2 * (n * variance).isqrt() <= 16 * u64::from(WORD_BITS);
        Self([8, 6, 4].into_iter().find(|&len| fits(len.into())).unwrap_or(2))
    }

    /// Whether the code words are so long that the alphabet must be large.
    pub(crate) fn is_smallest(self) -> bool {
        self.0 <= 2
    }

    /// Writes `symbols`, by what `look_up` gives for them. Where a group is too long for one store,
    /// or has a symbol with no packed word, each goes through `single(index, cursor)` instead.
    #[inline(always)]
    pub(crate) fn write<S, O: Order, E>(
        self,
        symbols: &[S],
        cursor: &mut BitCursorMut<'_, O>,
        look_up: impl Fn(&S) -> Option<Packed> + Copy,
        mut single: impl FnMut(usize, &mut BitCursorMut<'_, O>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut done = 0;
        while done < symbols.len() {
            let rest = &symbols[done..];
            done += match self.0 {
                8 => write_groups::<S, O, 8>(rest, cursor, look_up),
                6 => write_groups::<S, O, 6>(rest, cursor, look_up),
                4 => write_groups::<S, O, 4>(rest, cursor, look_up),
                _ => write_groups::<S, O, 2>(rest, cursor, look_up),
            };
            let end = symbols.len().min(done + MAX_GROUP_LEN);
            (done..end).try_for_each(|index| single(index, cursor))?;
            done = end;
        }
        Ok(())
    }
}

/// Writes groups until one fails, and returns the number of symbols written.
#[inline(never)]
fn write_groups<S, O: Order, const LEN: usize>(
    symbols: &[S],
    cursor: &mut BitCursorMut<'_, O>,
    look_up: impl Fn(&S) -> Option<Packed>,
) -> usize {
    cursor.in_registers(
        #[inline(always)]
        |cursor| {
            let mut rest = symbols;
            cursor.flush();
            while let Some((group, after)) = rest.split_first_chunk::<LEN>() {
                if write_group(group, cursor, &look_up).is_none() {
                    return symbols.len() - rest.len();
                }
                cursor.flush();
                rest = after;
            }
            symbols.len() - write_group(rest, cursor, &look_up).map_or(rest.len(), |()| 0)
        },
    )
}

/// Joins the words apart from the cursor, which lets one group overlap the next.
#[inline(always)]
fn write_group<S, O: Order>(
    group: &[S],
    cursor: &mut BitCursorMut<'_, O>,
    look_up: &impl Fn(&S) -> Option<Packed>,
) -> Option<()> {
    let (mut joined, mut total) = (0_u64, 0_u64);
    for at in 0..group.len() {
        // The word that is joined last lies on top.
        let at = if O::ORDER == BitOrder::MsbFirst { group.len() - 1 - at } else { at };
        let packed = look_up(&group[at])?;
        joined = joined.wrapping_shr(packed as u32) | packed;
        total = total.wrapping_add(packed);
    }
    let len = u32::from(total as u16);
    (len <= WORD_BITS).then(|| cursor.put(unpack::<O>(joined, len), len))
}

/// The word for `key`, in a table of at least 256. A symbol of one byte needs no test of its own.
#[inline(always)]
pub(crate) fn direct<S>(words: &[Packed], key: usize) -> Option<Packed> {
    if size_of::<S>() == 1 { words.first_chunk::<256>()?.get(key) } else { words.get(key) }.copied()
}
