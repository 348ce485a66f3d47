//! Working memory, and the store in which a thread keeps some from one coder to the next.
//!
//! Allocators give large freed blocks back to the system, and the next call then pays a page fault
//! for each page: more than coding it costs. The store prevents that, and no other module needs to
//! know of it.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;
use core::ops::{Deref, RangeInclusive};

#[cfg(feature = "std")]
pub use store::release_memory;

use crate::error::Error;

/// The sizes of the items in the store. Allocators keep smaller ones ready by themselves. The largest
/// has room for any default block, and a huge item would push out all the others.
const ITEM_LENS: RangeInclusive<usize> = 1 << 10..=2 << 20;

/// A buffer that its owner outgrows is stored only up to this size, for the next stream of default
/// blocks to grow through. Larger ones would double what a stream holds.
const MAX_OUTGROWN_LEN: usize = 256 << 10;

/// A vector load or store that starts on a multiple of this straddles no cache line.
const CACHE_LINE_LEN: usize = 64;

/// A buffer that is reserved by a block's length, and touched only as far as it is used.
///
/// Its contents are left over from its owner's last use. What an earlier owner left is never seen:
/// memory from the store is zeroed as it is first taken, as new memory is.
#[derive(Default)]
pub(crate) struct Scratch<T: 'static = u8>(Vec<T>);

impl<T: Copy + Default> Scratch<T> {
    /// Makes room, so that taking up to `len` items allocates nothing. The contents may be lost.
    #[inline]
    pub(crate) fn reserve(&mut self, len: usize) {
        if self.0.capacity() < len {
            self.0.clear();
            self.grow(len);
        }
    }

    /// Moves the contents to a buffer of at least `capacity` items.
    #[cold]
    pub(crate) fn grow(&mut self, capacity: usize) {
        let free_if_large = |mut old: Self| {
            if old.0.capacity() * size_of::<T>() > MAX_OUTGROWN_LEN {
                old.0 = Vec::new();
            }
        };
        if self.0.is_empty() {
            // The old buffer goes first, so that both are never held at once.
            free_if_large(mem::take(self));
        }
        let stored = (ITEM_LENS.contains(&capacity.saturating_mul(size_of::<T>())))
            .then(|| store::take(|buffer: &Vec<T>| buffer.capacity() >= capacity));
        let new = stored.flatten().map_or_else(|| Vec::with_capacity(capacity), |buffer| *buffer);
        let old = mem::replace(self, Self(new));
        self.0.extend_from_slice(&old);
        free_if_large(old);
    }

    /// `len` items, whose values mean nothing.
    #[inline]
    pub(crate) fn take(&mut self, len: usize) -> &mut [T] {
        if self.0.len() < len {
            self.lengthen(len);
        }
        &mut self.0[..len]
    }

    #[cold]
    fn lengthen(&mut self, len: usize) {
        self.reserve(len);
        self.0.resize(len, T::default());
    }

    /// The buffer as an empty vector with room for `len` items.
    pub(crate) fn emptied(&mut self, len: usize) -> &mut Vec<T> {
        self.reserve(len);
        self.0.clear();
        &mut self.0
    }

    /// The items that have been taken so far, for an owner that keeps track of what they hold.
    #[cfg(feature = "std")]
    #[inline]
    pub(crate) fn vec(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl Scratch {
    /// As [`reserve`](Self::reserve), for [`take_aligned`](Self::take_aligned).
    #[inline]
    pub(crate) fn reserve_aligned(&mut self, len: usize) {
        self.reserve(len + CACHE_LINE_LEN);
    }

    /// As [`take`](Self::take), from the start of a cache line.
    #[inline]
    pub(crate) fn take_aligned(&mut self, len: usize) -> &mut [u8] {
        let bytes = self.take(len + CACHE_LINE_LEN);
        let skip = bytes.as_ptr().addr().wrapping_neg() % CACHE_LINE_LEN;
        &mut bytes[skip..][..len]
    }
}

impl<T> Deref for Scratch<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> Drop for Scratch<T> {
    #[inline(never)]
    fn drop(&mut self) {
        let len = self.0.capacity() * size_of::<T>();
        if cfg!(feature = "std") && ITEM_LENS.contains(&len) {
            self.0.clear();
            store::put(Box::new(mem::take(&mut self.0)), len);
        }
    }
}

/// A table that is slow to work out, and so goes to the store when its coder is dropped.
pub(crate) struct Derived<T: 'static>(Option<Box<T>>);

impl<T> Derived<T> {
    /// The stored table that `is_wanted`, or else the one that `derive` makes, if it makes one.
    pub(crate) fn new(
        is_wanted: impl Fn(&T) -> bool,
        derive: impl FnOnce() -> Option<Box<T>>,
    ) -> Self {
        Self(store::take(is_wanted).or_else(derive))
    }

    #[inline]
    pub(crate) fn get(&self) -> Option<&T> {
        self.0.as_deref()
    }
}

impl<T> Drop for Derived<T> {
    fn drop(&mut self) {
        if let Some(table) = self.0.take() {
            store::put(table, size_of::<T>());
        }
    }
}

/// A new `Vec` of the bytes that `fill` writes at the front of `room` bytes. It says how many.
pub(crate) fn filled_vec(room: usize, fill: impl FnOnce(&mut [u8]) -> usize) -> Vec<u8> {
    // Shrinking an allocation gives pages back too, so a copy is cheaper where the store can help.
    if cfg!(feature = "std") && room <= *ITEM_LENS.end() {
        let mut scratch = Scratch::default();
        let len = fill(scratch.take(room));
        return scratch[..len].to_vec();
    }
    let mut bytes = alloc::vec![0; room];
    let len = fill(&mut bytes);
    bytes.truncate(len);
    bytes.shrink_to_fit();
    bytes
}

/// `len` zero bytes, or an error if the allocator refuses a large request.
pub(crate) fn try_zeroed_vec(len: u64) -> Result<Vec<u8>, Error> {
    /// A program that cannot get less than this is lost anyway, and asking first takes time.
    const LARGE: usize = 16 << 20;
    let refused = || Error::OutOfMemory { len };
    let len = usize::try_from(len).map_err(|_| refused())?;
    // `vec!` gets zeroed pages without touching them, but aborts if refused: so ask first.
    if len >= LARGE {
        let mut trial = Vec::<u8>::new();
        trial.try_reserve_exact(len).map_err(|_| refused())?;
        // An allocation that is never used may be optimised away.
        core::hint::black_box(&mut trial);
    }
    Ok(alloc::vec![0; len])
}

#[cfg(feature = "std")]
mod store {
    use alloc::boxed::Box;
    use alloc::vec::Vec;
    use core::any::Any;
    use core::cell::RefCell;

    /// The most bytes in a thread's store: the buffers of an encoder and a decoder of default
    /// blocks of bytes. Wider symbols need more, but take so much longer that new pages matter less.
    const MAX_STORED_LEN: usize = 4 << 20;

    /// The most items: more than an encoder and a decoder grow through, and few enough to search.
    const MAX_ITEMS: usize = 32;

    /// Each item with its size in bytes, oldest first.
    type Items = Vec<(Box<dyn Any>, usize)>;

    std::thread_local! {
        static ITEMS: RefCell<Items> = const { RefCell::new(Vec::new()) };
    }

    /// Runs `work` on the store, unless the thread is exiting or an allocator has called back in.
    fn with_items<R>(work: impl FnOnce(&mut Items) -> Option<R>) -> Option<R> {
        ITEMS.try_with(|items| work(&mut *items.try_borrow_mut().ok()?)).ok()?
    }

    /// Takes out the smallest item that `is_wanted`.
    pub(super) fn take<T: Any>(is_wanted: impl Fn(&T) -> bool) -> Option<Box<T>> {
        with_items(|items| {
            let wanted = (0..items.len())
                .filter(|&at| items[at].0.downcast_ref().is_some_and(&is_wanted))
                .min_by_key(|&at| items[at].1)?;
            items.remove(wanted).0.downcast().ok()
        })
    }

    /// Stores an item of `len` bytes, and frees the oldest to make room.
    pub(super) fn put(item: Box<dyn Any>, len: usize) {
        with_items(|items| {
            let mut total = len + items.iter().map(|(_, len)| len).sum::<usize>();
            while total > MAX_STORED_LEN || items.len() == MAX_ITEMS {
                total -= items.remove(0).1;
            }
            items.push((item, len));
            Some(())
        });
    }

    /// Frees the memory that this thread keeps from one coder to the next.
    ///
    /// A coder that is dropped leaves its buffers to the next one on the same thread, which makes
    /// one-off calls nearly as fast as kept coders. A thread keeps at most 4 MiB, until it exits or
    /// calls this. **That memory may hold old plain bytes.** No later call can read them, but a
    /// core dump can. This frees them, as dropping a `Vec` does, and does not wipe them.
    ///
    /// ```
    /// let frame = huffio::compress(b"the last message for a while");
    /// huffio::release_memory();
    /// ```
    pub fn release_memory() {
        with_items(|items| Some(core::mem::take(items)));
    }
}

/// Without `std` there are no thread locals, and nothing is kept.
#[cfg(not(feature = "std"))]
mod store {
    use alloc::boxed::Box;

    pub(super) fn take<T>(_: impl Fn(&T) -> bool) -> Option<Box<T>> {
        None
    }

    pub(super) fn put<T>(_: Box<T>, _: usize) {}
}
