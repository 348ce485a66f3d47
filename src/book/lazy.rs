//! Tables that cost more than the rest of a book, and that many books never need.

/// A value made on first use. Without `std` there is no thread-safe way to wait, and it is made at
/// once. `new` and `get` take the same `make`.
#[derive(Clone, Debug)]
pub(super) struct Lazy<T> {
    #[cfg(feature = "std")]
    value: std::sync::OnceLock<T>,
    #[cfg(not(feature = "std"))]
    value: T,
}

#[cfg(feature = "std")]
impl<T> Lazy<T> {
    pub(super) fn new(_make: impl FnOnce() -> T) -> Self {
        Self { value: std::sync::OnceLock::new() }
    }

    #[inline(always)]
    pub(super) fn get(&self, make: impl FnOnce() -> T) -> &T {
        self.value.get_or_init(make)
    }

    #[inline(always)]
    pub(super) fn if_made(&self) -> Option<&T> {
        self.value.get()
    }
}

#[cfg(not(feature = "std"))]
impl<T> Lazy<T> {
    pub(super) fn new(make: impl FnOnce() -> T) -> Self {
        Self { value: make() }
    }

    #[inline(always)]
    pub(super) fn get(&self, _make: impl FnOnce() -> T) -> &T {
        &self.value
    }

    #[inline(always)]
    pub(super) fn if_made(&self) -> Option<&T> {
        Some(&self.value)
    }
}
