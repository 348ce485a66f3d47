//! Plain buffers, for targets where the tests cannot unmap a page.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

use super::Edge;

pub(super) struct Fenced(Vec<u8>);

impl Fenced {
    pub(super) fn zeroed(len: usize, _: Edge) -> Self {
        Self(alloc::vec![0; len])
    }
}

impl Deref for Fenced {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl DerefMut for Fenced {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}
