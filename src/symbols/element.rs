//! The type of an array's elements.

/// The type of the elements of a [`Symbols::Array`](crate::Symbols::Array).
///
/// The constants are little-endian, and [`big_endian`](Self::big_endian) gives the other order.
/// The type only guides the encoder: a wrong one costs size, and still restores every byte.
///
/// ```
/// use huffio::{Element, Symbols};
///
/// assert_eq!("array:f32".parse::<Symbols>()?, Symbols::Array(Element::F32));
/// assert_eq!(Symbols::Array(Element::I16.big_endian()).to_string(), "array:i16be");
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub(crate) class: Class,
    /// Its size in bytes: 1, 2, 4 or 8.
    pub(crate) width: u8,
    pub(crate) is_big_endian: bool,
}

/// What an element's bits mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Class {
    Unsigned,
    Signed,
    Float,
    BrainFloat,
}

impl Element {
    /// `u8`, and booleans of a byte each.
    pub const U8: Self = Self::new(Class::Unsigned, 1);
    /// `i8`.
    pub const I8: Self = Self::new(Class::Signed, 1);
    /// `u16`.
    pub const U16: Self = Self::new(Class::Unsigned, 2);
    /// `i16`.
    pub const I16: Self = Self::new(Class::Signed, 2);
    /// `u32`.
    pub const U32: Self = Self::new(Class::Unsigned, 4);
    /// `i32`.
    pub const I32: Self = Self::new(Class::Signed, 4);
    /// `u64`.
    pub const U64: Self = Self::new(Class::Unsigned, 8);
    /// `i64`, and times that count from an epoch.
    pub const I64: Self = Self::new(Class::Signed, 8);
    /// IEEE 754 half precision.
    pub const F16: Self = Self::new(Class::Float, 2);
    /// bfloat16: the upper half of an `f32`.
    pub const BF16: Self = Self::new(Class::BrainFloat, 2);
    /// `f32`.
    pub const F32: Self = Self::new(Class::Float, 4);
    /// `f64`.
    pub const F64: Self = Self::new(Class::Float, 8);

    /// Every little-endian type.
    pub(crate) const ALL: [Self; 12] = [
        Self::U8,
        Self::I8,
        Self::U16,
        Self::I16,
        Self::U32,
        Self::I32,
        Self::U64,
        Self::I64,
        Self::F16,
        Self::BF16,
        Self::F32,
        Self::F64,
    ];

    pub(crate) fn is_float(self) -> bool {
        matches!(self.class, Class::Float | Class::BrainFloat)
    }

    const fn new(class: Class, width: u8) -> Self {
        Self { class, width, is_big_endian: false }
    }

    pub(crate) const fn unsigned(width: u8) -> Self {
        Self::new(Class::Unsigned, width)
    }

    pub(crate) const fn signed(width: u8) -> Self {
        Self::new(Class::Signed, width)
    }

    /// The same type, with its most significant byte first.
    #[must_use]
    pub const fn big_endian(self) -> Self {
        Self { is_big_endian: true, ..self }
    }
}

/// Evaluates `work` with the constant `name` set to `width`, which is 1, 2, 4 or 8.
macro_rules! with_width {
    ($width:expr, $name:ident => $work:expr) => {
        with_width!($width, [1, 2, 4] or 8, $name => $work)
    };
    ($width:expr, [$($each:literal),+] or $last:literal, $name:ident => $work:expr) => {
        match $width {
            $($each => {
                const $name: usize = $each;
                $work
            })+
            _ => {
                const $name: usize = $last;
                $work
            }
        }
    };
}
pub(crate) use with_width;
