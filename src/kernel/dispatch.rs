//! Finds out which back ends the CPU can run, and routes each operation to one.

use core::fmt;

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
use super::neon;
use super::portable;
use super::prefetch::Upcoming;
use super::stride::{Mask, Stride, TripleStride, Zeros};
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use super::{avx2, avx512};

/// The inner loops for one instruction set. Holding one proves that the CPU can run it.
///
/// The default is the fastest one, so most programs never name a kernel. All kernels write the
/// same bytes and report the same errors.
///
/// Without the `std` feature the CPU cannot be asked, and the vector kernels are offered only
/// when the program is compiled for their instructions.
///
/// ```
/// use huffio::{EncodeOptions, Kernel};
///
/// let portable = Kernel::available().find(|kernel| kernel.name() == "portable").unwrap();
/// let options = EncodeOptions::default().kernel(portable);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kernel(Backend);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Backend {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx512,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx2,
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    Neon,
    Portable,
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2", feature = "std"))]
macro_rules! cpu_has {
    ($($feature:tt),+) => { $(std::is_x86_feature_detected!($feature))&&+ };
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(feature = "std")))]
macro_rules! cpu_has {
    ($($feature:tt),+) => { cfg!(all($(target_feature = $feature),+)) };
}

impl Backend {
    const FASTEST_FIRST: &[Self] = &[
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        Self::Avx512,
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        Self::Avx2,
        #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
        Self::Neon,
        Self::Portable,
    ];

    /// Whether the CPU has every feature that the back end's functions enable.
    fn is_supported(self) -> bool {
        match self {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx512 => {
                Self::Avx2.is_supported()
                    && cpu_has!(
                        "fma",
                        "f16c",
                        "avx512f",
                        "avx512bw",
                        "avx512vbmi",
                        "avx512vbmi2",
                        "avx512vpopcntdq"
                    )
            }
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx2 => cpu_has!("avx2", "bmi1", "bmi2", "lzcnt", "movbe", "popcnt"),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            Self::Neon => true,
            Self::Portable => true,
        }
    }
}

impl Kernel {
    /// The kernels that this CPU can run, fastest first. The last is always the portable one.
    pub fn available() -> impl Iterator<Item = Kernel> {
        Backend::FASTEST_FIRST.iter().copied().filter(|backend| backend.is_supported()).map(Self)
    }

    /// The kernel's name: `"portable"`, `"avx2"`, `"avx512"` or `"neon"`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Backend::Avx512 => "avx512",
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Backend::Avx2 => "avx2",
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            Backend::Neon => "neon",
            Backend::Portable => "portable",
        }
    }
}

impl Default for Kernel {
    /// The fastest kernel that this CPU can run.
    fn default() -> Self {
        Self::available().next().unwrap_or(Self(Backend::Portable))
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Kernel").field(&self.name()).finish()
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Calls the function of this name in the kernel's back end.
macro_rules! route {
    ($kernel:expr, $operation:ident($($argument:expr),*)) => {
        match $kernel.0 {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            // SAFETY: a `Kernel` holds this back end only after `is_supported` found its features.
            Backend::Avx512 => unsafe { avx512::$operation($($argument),*) },
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            // SAFETY: as above.
            Backend::Avx2 => unsafe { avx2::$operation($($argument),*) },
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            // SAFETY: the whole program is compiled for NEON.
            Backend::Neon => unsafe { neon::$operation($($argument),*) },
            Backend::Portable => portable::$operation($($argument),*),
        }
    };
}

/// The operations. Each is described at its namesake in `portable`.
impl Kernel {
    #[inline]
    #[allow(unused_unsafe, reason = "NEON needs no features beyond the program's own")]
    pub(crate) fn compile_for<R>(self, work: impl FnOnce() -> R) -> R {
        route!(self, compile_for(work))
    }

    /// Whether [`compile_for`](Self::compile_for) gains x86's BMI2.
    #[inline]
    pub(crate) fn has_bmi2(self) -> bool {
        cfg!(target_arch = "x86_64") && self.0 != Backend::Portable
    }

    #[inline]
    pub(crate) fn mark_present(self, data: &[u8], present: &mut [bool; 256]) {
        route!(self, mark_present(data, present));
    }

    #[inline]
    pub(crate) fn translate(self, src: &[Stride], table: &[u8; 256], dst: &mut [Stride]) {
        route!(self, translate(src, table, dst));
    }

    #[inline]
    pub(crate) fn partition(
        self,
        src: &[Stride],
        pivot: u8,
        masks: &mut [Mask],
        zeros: Option<&mut [u8]>,
        ones: &mut [u8],
    ) -> usize {
        route!(self, partition(src, pivot, masks, zeros, ones))
    }

    #[inline]
    pub(crate) fn pack(self, src: &[Stride], base: u8, width: usize, packed: &mut [u8]) {
        route!(self, pack(src, base, width, packed));
    }

    #[inline]
    pub(crate) fn count_ones(self, bytes: &[u8]) -> usize {
        route!(self, count_ones(bytes))
    }

    #[inline]
    pub(crate) fn merge(
        self,
        masks: &[Mask],
        zeros: Zeros<'_>,
        ones: &[u8],
        dst: &mut [Stride],
        upcoming: Upcoming,
    ) {
        route!(self, merge(masks, zeros, ones, dst, upcoming));
    }

    #[inline]
    pub(crate) fn unpack(
        self,
        packed: &[u8],
        width: usize,
        table: &[u8; 128],
        dst: &mut [Stride],
        upcoming: Upcoming,
    ) {
        route!(self, unpack(packed, width, table, dst, upcoming));
    }

    #[inline]
    pub(super) fn split<const N: usize>(self, src: &[[Stride; N]], planes: [&mut [Stride]; N]) {
        if N.is_power_of_two() {
            route!(self, split(src, planes));
        } else {
            self.compile_for(
                #[inline(always)]
                || portable::split(src, planes),
            );
        }
    }

    #[inline]
    pub(super) fn weave<const N: usize>(self, planes: [&[Stride]; N], dst: &mut [[Stride; N]]) {
        if N.is_power_of_two() {
            route!(self, weave(planes, dst));
        } else {
            self.compile_for(
                #[inline(always)]
                || portable::weave(planes, dst),
            );
        }
    }

    #[inline]
    pub(crate) fn join_triples(self, triples: &[TripleStride], dst: &mut [u8]) -> usize {
        route!(self, join_triples(triples, dst))
    }
}
