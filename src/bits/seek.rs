//! Moving a reader far: skipping and seeking.

use super::{BitReader, ByteSource};
use crate::error::Error;

/// The bits of a skip that are read ahead before the reader moves: 1 MiB.
const SKIP_STEP_BITS: u64 = 8 << 20;

impl<R: ByteSource> BitReader<R> {
    /// Moves on by any number of bits. It reads through them; `seek_bits` does not.
    ///
    /// ```
    /// let mut reader = huffio::BitReader::new(&[0x0f; 26][..]);
    /// reader.skip_bits(200)?;
    /// assert!(reader.skip_bits(9).is_err());
    /// assert_eq!((reader.bit_position(), reader.read_bits(8)?), (200, 0x0f));
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBits`], and the source's. To bound its memory, a skip goes in steps of 1 MiB,
    /// and only the step that fails consumes nothing. So to repeat a longer skip, take what is
    /// left of it from [`bit_position`](Self::bit_position).
    pub fn skip_bits(&mut self, mut len: u64) -> Result<(), Error> {
        if len > self.limit.saturating_sub(self.bit_position()) {
            return Err(self.out_of_bits());
        }
        while len > 0 {
            let step = len.min(SKIP_STEP_BITS);
            if !self.ensure(step)? {
                return Err(self.out_of_bits());
            }
            self.move_to(self.offset() + step);
            len -= step;
        }
        Ok(())
    }
}

#[cfg(feature = "std")]
impl<R: std::io::Read + std::io::Seek> BitReader<R> {
    /// Goes to a [`bit_position`](Self::bit_position), forward or back. Position 0 is where the
    /// source stood when the reader began. The first call works that out from where the source
    /// stands, so do not move it through [`get_mut`](Self::get_mut) before then.
    ///
    /// ```
    /// let mut reader = huffio::BitReader::new(std::io::Cursor::new([0x12, 0x34, 0x56]));
    /// reader.seek_bits(12)?;
    /// assert_eq!(reader.read_bits(8)?, 0x45);
    /// reader.seek_bits(4)?;
    /// assert_eq!((reader.read_bits(8)?, reader.bit_position()), (0x23, 12));
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBits`] past the source's end or the limit, and the source's. The reader stays
    /// where it was.
    pub fn seek_bits(&mut self, position: u64) -> Result<(), Error> {
        use std::io::SeekFrom;

        use super::buffer::INLINE_BYTES;
        use super::io::sealed::Source;

        if position > self.limit {
            return Err(Error::OutOfBits { position });
        }
        let pulled = self.base / 8 + self.filled as u64;
        let source = &mut self.source;
        let before = source.stream_position()?;
        let origin = *self.origin.get_or_insert(before.saturating_sub(pulled));

        // Reading the byte with the bit before `position` shows that the source is long enough.
        let (first, mut plain) = (position.saturating_sub(1) / 8, [0; INLINE_BYTES]);
        let mut fetch = || {
            source.seek(SeekFrom::Start(origin.saturating_add(first)))?;
            match source.pull_bytes(&mut plain)? {
                0 if position > 0 => Err(Error::OutOfBits { position }),
                len => Ok(len),
            }
        };
        let len = fetch().or_else(|error| {
            source.seek(SeekFrom::Start(before))?;
            Err(error)
        })?;
        self.replace_buffer(8 * first, &mut plain[..len]);
        self.move_to(position - 8 * first);
        Ok(())
    }
}
