//! Tables that cost more than the rest of a book, and that many books never need.

#[cfg(feature = "std")]
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Making a table takes about as long as it saves on this many symbols.
#[cfg(feature = "std")]
const DUE_SYMBOLS: usize = 2048;

/// A value made on first use. Without `std` there is no thread-safe way to wait, and it is made at
/// once. `new` and `get` take the same `make`.
#[derive(Debug)]
pub(super) struct Lazy<T> {
    #[cfg(feature = "std")]
    value: std::sync::OnceLock<T>,
    /// The symbols that were coded without the value.
    #[cfg(feature = "std")]
    demand: AtomicUsize,
    #[cfg(not(feature = "std"))]
    value: T,
}

#[cfg(feature = "std")]
impl<T> Lazy<T> {
    pub(super) fn new(_make: impl FnOnce() -> T) -> Self {
        Self { value: std::sync::OnceLock::new(), demand: AtomicUsize::new(0) }
    }

    #[inline(always)]
    pub(super) fn get(&self, make: impl FnOnce() -> T) -> &T {
        self.value.get_or_init(make)
    }

    #[inline(always)]
    pub(super) fn if_made(&self) -> Option<&T> {
        self.value.get()
    }

    /// As [`get`](Self::get) for a call on so many `symbols`, once the calls add up to enough. So a
    /// book that serves one short string never makes the value, and one that serves many does.
    #[inline(always)]
    pub(super) fn get_if_due(&self, symbols: usize, make: impl FnOnce() -> T) -> Option<&T> {
        self.if_made().or_else(|| {
            let symbols = symbols.min(DUE_SYMBOLS);
            let demand = self.demand.fetch_add(symbols, Relaxed) + symbols;
            (demand >= DUE_SYMBOLS).then(|| self.get(make))
        })
    }
}

impl<T: Clone> Clone for Lazy<T> {
    fn clone(&self) -> Self {
        Self {
            value: self.value.clone(),
            #[cfg(feature = "std")]
            demand: AtomicUsize::new(0),
        }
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

    #[inline(always)]
    pub(super) fn get_if_due(&self, _symbols: usize, _make: impl FnOnce() -> T) -> Option<&T> {
        Some(&self.value)
    }
}
