//! Takes choices from the front of a fuzzer's bytes.

/// The bytes not yet taken. Past their end, every number is 0.
pub struct Input<'a>(pub &'a [u8]);

impl<'a> Input<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub fn flag(&mut self) -> bool {
        self.byte() % 2 == 1
    }

    /// A little-endian number of this many bytes.
    pub fn number(&mut self, bytes: usize) -> u64 {
        (0..bytes).map(|place| u64::from(self.byte()) << (8 * place)).sum()
    }

    /// A size of under 128 Ki, from three bytes. Small ones are the most likely.
    pub fn size(&mut self) -> usize {
        let number = self.number(3) as usize;
        (number % (1 << 17)) >> ((number >> 17) % 16)
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[usize::from(self.byte()) % items.len()]
    }

    /// A length byte, then that many bytes if there are as many.
    pub fn string(&mut self) -> &'a [u8] {
        let len = usize::from(self.byte()).min(self.0.len());
        self.0.split_off(..len).unwrap_or_default()
    }

    pub fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.0)
    }
}
