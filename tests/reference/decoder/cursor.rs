//! "Payloads": bytes, bits and varints.

use super::{Broken, require};

/// A place in a payload, counted in bits.
pub struct Cursor<'a> {
    payload: &'a [u8],
    bit: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(payload: &'a [u8]) -> Self {
        Self { payload, bit: 0 }
    }

    pub fn on_a_byte_boundary(&self) -> bool {
        self.bit.is_multiple_of(8)
    }

    pub fn bytes_used(&self) -> usize {
        self.bit.div_ceil(8)
    }

    pub fn skip_padding(&mut self) {
        self.bit = 8 * self.bytes_used();
    }

    fn current_byte(&self) -> Result<u8, Broken> {
        self.payload.get(self.bit / 8).copied().ok_or(Broken("a field reaches past the end"))
    }

    pub fn byte(&mut self) -> Result<u8, Broken> {
        assert!(self.on_a_byte_boundary());
        let byte = self.current_byte()?;
        self.bit += 8;
        Ok(byte)
    }

    pub fn bytes(&mut self, count: usize) -> Result<Vec<u8>, Broken> {
        (0..count).map(|_| self.byte()).collect()
    }

    /// A number of `bits` bits. Both it and each byte start with the most significant bit.
    pub fn high_first(&mut self, bits: usize) -> Result<usize, Broken> {
        let mut number = 0;
        for _ in 0..bits {
            let bit = (self.current_byte()? >> (7 - self.bit % 8)) & 1;
            number = 2 * number + usize::from(bit);
            self.bit += 1;
        }
        Ok(number)
    }

    /// A number of `bits` bits. Both it and each byte start with the least significant bit.
    pub fn low_first(&mut self, bits: usize) -> Result<usize, Broken> {
        let mut number = 0;
        for place in 0..bits {
            let bit = (self.current_byte()? >> (self.bit % 8)) & 1;
            number += usize::from(bit) << place;
            self.bit += 1;
        }
        Ok(number)
    }

    pub fn varint(&mut self) -> Result<usize, Broken> {
        let mut number = 0;
        for place in 0..4 {
            let byte = self.byte()?;
            number += usize::from(byte & 0x7F) << (7 * place);
            if byte & 0x80 == 0 {
                return Ok(number);
            }
        }
        Err(Broken("a varint has more than four bytes"))
    }

    pub fn finish(self) -> Result<(), Broken> {
        require(self.bytes_used() == self.payload.len(), "bytes are left over")
    }
}
