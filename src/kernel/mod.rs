//! The inner loops, once for each instruction set.

/// A set of inner loops for one instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kernel(());

impl Kernel {
    /// The kernels that this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Kernel> {
        core::iter::once(Self(()))
    }

    /// `"portable"`, `"avx2"`, `"avx512"` or `"neon"`.
    pub fn name(self) -> &'static str {
        "portable"
    }
}

impl Default for Kernel {
    /// The fastest kernel that this CPU can run.
    fn default() -> Self {
        Self(())
    }
}
