//! The bits that a reader has in hand. Nothing here touches the source.

use super::BitReader;
use crate::bits::{BitOrder, Cursor};

/// The bytes in hand lie in the reader itself. Their number is a power of two, so that a mask
/// stands in for a bounds check, and a word can be loaded from any of them.
pub(super) const HAND_BYTES: usize = 512;
pub(super) type Hand = [u8; HAND_BYTES + 8];

/// The bits that [`BitReader::window`] guarantees.
pub(crate) const WINDOW_BITS: u8 = 16;

/// The longest step after which one load still fills the window: a load yields 57 bits or more.
const MAX_STEP: u8 = 57 - WINDOW_BITS;

impl<R> BitReader<R> {
    /// The number of bits that can be read as things stand.
    #[inline(always)]
    pub(crate) fn in_hand(&self) -> usize {
        self.end.saturating_sub(self.pos)
    }

    /// The next [`WINDOW_BITS`] bits, the first on top. Those that are not in hand mean nothing.
    #[inline(always)]
    pub(crate) fn window(&self) -> u64 {
        self.window
    }

    /// The next 64 bits, the first on top, with zeros for those that are not in hand.
    #[inline]
    pub(crate) fn next_word(&self) -> u64 {
        let ninth = u64::from(self.ordered[self.pos / 8 % HAND_BYTES + 8]);
        let word = self.load() | ninth >> (8 - self.pos % 8);
        word & !u64::MAX.unbounded_shr(self.in_hand() as u32)
    }

    /// Whether `len` bits are in hand, and few enough for [`step`](Self::step).
    #[inline(always)]
    pub(super) fn can_step(&self, len: u8) -> bool {
        len <= MAX_STEP && self.holds(len.into())
    }

    /// Whether `len` bits are in hand.
    #[inline(always)]
    pub(crate) fn holds(&self, len: usize) -> bool {
        self.pos + len <= self.end
    }

    /// Moves past at most [`MAX_STEP`] bits that are in hand.
    #[inline(always)]
    pub(crate) fn step(&mut self, len: usize) {
        self.window = self.load() << len;
        self.pos += len;
    }

    /// Moves past bits that are in hand.
    #[inline]
    pub(crate) fn advance(&mut self, len: u8) {
        self.move_to(self.pos + usize::from(len));
    }

    #[inline]
    pub(super) fn move_to(&mut self, pos: usize) {
        self.pos = pos;
        self.window = self.load();
    }

    /// The next 57 bits or more, the first on top.
    #[inline(always)]
    fn load(&self) -> u64 {
        u64::from_be_bytes(self.next_bytes(&self.ordered)) << (self.pos % 8)
    }

    /// The raw field in the next `len` bits, at most [`MAX_STEP`].
    #[inline(always)]
    pub(super) fn field(&self, len: u8) -> u64 {
        let bits = match self.order {
            BitOrder::MsbFirst => self.load().rotate_left(len.into()),
            BitOrder::LsbFirst => {
                u64::from_le_bytes(self.next_bytes(&self.plain)) >> (self.pos % 8)
            }
        };
        bits & !(u64::MAX << len)
    }

    #[inline(always)]
    fn next_bytes(&self, hand: &Hand) -> [u8; 8] {
        *hand[self.pos / 8 % HAND_BYTES..].first_chunk().expect("a hand has a word to spare")
    }

    /// Lets `read` consume bits in hand through a [`Cursor`].
    #[inline(always)]
    pub(crate) fn with_cursor<T>(&mut self, read: impl FnOnce(&mut Cursor<'_>) -> T) -> T {
        let in_hand = self.in_hand();
        let mut cursor = Cursor::new(&self.ordered, self.pos, in_hand as u64);
        let result = read(&mut cursor);
        self.move_to(self.pos + in_hand - cursor.left() as usize);
        result
    }

    /// As [`with_cursor`](Self::with_cursor), over all that was read ahead as well, which saves
    /// taking it into hand piece by piece. Returns `None` unless that is much, and fit as it lies.
    #[inline(always)]
    pub(crate) fn with_long_cursor<T>(
        &mut self,
        read: impl FnOnce(&mut Cursor<'_>) -> T,
    ) -> Option<T> {
        if self.order != BitOrder::MsbFirst || self.ahead.bytes().len() < HAND_BYTES {
            return None;
        }
        let bytes = self.ahead.bytes_after(self.filled - self.pos / 8)?;
        let (position, start) = (self.bit_position(), self.pos % 8);
        let unpadded = 8 * bytes.len() as u64 - start as u64 - u64::from(self.padding_len);
        let len = unpadded.min(self.limit.saturating_sub(position));
        let mut cursor = Cursor::new(bytes, start, len);
        let result = read(&mut cursor);
        let used = len - cursor.left();
        self.ahead.keep_last(bytes.len() - ((start as u64 + used) / 8) as usize);
        self.start_over(position + used);
        Some(result)
    }

    /// Goes to `position`, which lies in the first byte that was read ahead.
    pub(super) fn start_over(&mut self, position: u64) {
        (self.base, self.pos, self.filled) = (position / 8 * 8, (position % 8) as usize, 0);
        let len = self.ahead.take(&mut self.plain[..HAND_BYTES]);
        self.admit(len);
    }

    /// Takes bytes that were read ahead into hand, and tells whether there were any, and room.
    pub(crate) fn top_up(&mut self) -> bool {
        if !self.can_top_up() {
            return false;
        }
        self.drop_used();
        let len = self.ahead.take(&mut self.plain[self.filled..HAND_BYTES]);
        self.admit(len);
        len > 0
    }

    pub(crate) fn can_top_up(&self) -> bool {
        !self.is_limited() && !self.ahead.bytes().is_empty()
    }

    /// Whether it is the limit that ends the bits in hand.
    pub(super) fn is_limited(&self) -> bool {
        self.base + self.end as u64 >= self.limit
    }

    /// Makes room in `plain`. [`admit`](Self::admit) has to follow.
    pub(super) fn drop_used(&mut self) {
        let used = self.pos / 8;
        self.plain.copy_within(used..self.filled, 0);
        self.filled -= used;
        self.base += 8 * used as u64;
        self.pos %= 8;
    }

    /// Counts `len` more bytes of `plain` as in hand, and brings all else into line.
    pub(super) fn admit(&mut self, len: usize) {
        self.filled += len;
        self.ordered[..self.filled].copy_from_slice(&self.plain[..self.filled]);
        self.order.convert(&mut self.ordered[..self.filled]);
        self.find_end();
        self.move_to(self.pos);
    }

    pub(super) fn find_end(&mut self) {
        let unpadded = (8 * self.filled).saturating_sub(self.padding_len.into());
        self.end = self.limit.saturating_sub(self.base).min(unpadded as u64) as usize;
    }
}
