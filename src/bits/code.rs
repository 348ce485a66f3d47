//! One code word.

use core::cmp::Ordering;
use core::fmt;
use core::str::FromStr;

use crate::error::Error;

/// A code word: a string of 1 to 64 bits.
///
/// It prints and parses as its bits, first to last, and sorts as that text would. Only a
/// [free lone symbol](crate::CodeBookLoader::free_lone_symbol) has a code word of no bits, which
/// prints as nothing and does not parse.
///
/// ```
/// use huffio::Code;
///
/// let code: Code = "0110".parse()?;
/// assert_eq!((code.bits(), code.len()), (0b0110, 4));
/// assert_eq!(code, Code::new(6, 4)?);
/// assert_eq!(code.to_string(), "0110");
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Code {
    bits: u64,
    len: u8,
}

impl Code {
    pub(crate) const EMPTY: Self = Self { bits: 0, len: 0 };

    /// The code word made of the low `len` bits of `bits`, the highest of them first.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidCodeLength`] unless `len` is 1 to 64, and [`Error::ValueTooWide`] if `bits`
    /// has a higher bit set.
    pub fn new(bits: u64, len: u8) -> Result<Self, Error> {
        check_code_len(len.into())?;
        check_field(bits, len)?;
        Ok(Self { bits, len })
    }

    /// As [`new`](Self::new), for arguments known to be valid.
    #[inline(always)]
    pub(crate) const fn from_parts(bits: u64, len: u8) -> Self {
        debug_assert!(len <= 64 && bits.unbounded_shr(len as u32) == 0);
        Self { bits, len }
    }

    /// The number of bits.
    #[inline]
    pub const fn len(self) -> u8 {
        self.len
    }

    /// Whether this is the code word of a free lone symbol, which has no bits.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.len == 0
    }

    /// The bits as a number, whose lowest bit is the code word's last.
    #[inline]
    pub const fn bits(self) -> u64 {
        self.bits
    }

    #[inline]
    pub(crate) fn left_aligned(self) -> u64 {
        self.bits.wrapping_shl(64 - u32::from(self.len))
    }

    pub(crate) fn starts_with(self, prefix: Self) -> bool {
        let rest = self.len.checked_sub(prefix.len);
        rest.is_some_and(|rest| self.bits.unbounded_shr(rest.into()) == prefix.bits)
    }
}

fn check_code_len(len: usize) -> Result<(), Error> {
    if (1..=64).contains(&len) { Ok(()) } else { Err(Error::InvalidCodeLength { len }) }
}

/// Checks that `value` fits in `len` bits, and `len` in a word.
#[inline]
pub(super) fn check_field(value: u64, len: u8) -> Result<(), Error> {
    if len > 64 {
        Err(Error::FieldTooWide { len })
    } else if value.unbounded_shr(len.into()) != 0 {
        Err(Error::ValueTooWide { value, len })
    } else {
        Ok(())
    }
}

impl Ord for Code {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.left_aligned(), self.len).cmp(&(other.left_aligned(), other.len))
    }
}

impl PartialOrd for Code {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&alloc::format!("{:064b}", self.bits)[64 - usize::from(self.len)..])
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Code({self})")
    }
}

impl FromStr for Code {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let bits = text.chars().try_fold(0, |bits: u64, digit| match digit.to_digit(2) {
            Some(bit) => Ok(bits << 1 | u64::from(bit)),
            None => Err(Error::InvalidCodeDigit { found: digit }),
        })?;
        check_code_len(text.len())?;
        Ok(Self { bits, len: text.len() as u8 })
    }
}
