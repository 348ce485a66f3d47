//! Which back ends this target has. Each platform condition stands here, once.
//!
//! Targets that forbid vector registers, as those for operating systems do, get `portable` alone.

/// Declares the back ends, fastest first, each by its module and whether passes are wide under it.
/// The string has the features of a wide pass, which such a back end's `is_supported` must check.
macro_rules! back_ends {
    ($($module:ident: $is_wide:literal),+ $(; $features:literal)?) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        #[expect(non_camel_case_types, reason = "each is named as its module")]
        pub(super) enum Backend {
            $($module),+
        }

        impl Backend {
            pub(super) const FASTEST_FIRST: &[Self] = &[$(Self::$module),+];

            /// Whether the CPU has every feature that the back end's functions enable.
            pub(super) fn is_supported(self) -> bool {
                match self { $(Self::$module => $module::is_supported()),+ }
            }

            pub(super) fn name(self) -> &'static str {
                match self { $(Self::$module => stringify!($module)),+ }
            }

            #[inline]
            pub(super) fn is_wide(self) -> bool {
                match self { $(Self::$module => $is_wide),+ }
            }

            #[inline]
            pub(super) fn fuses_crc(self) -> bool {
                match self { $(Self::$module => $module::FUSES_CRC),+ }
            }
        }

        /// Calls the function of this name in a kernel's back end.
        macro_rules! route {
            ($backend:expr, $operation:ident $arguments:tt) => {
                match $backend {
                    $(Backend::$module => {
                        #[allow(unused_unsafe)]
                        // SAFETY: a `Kernel` holds a back end only if `is_supported` found its features.
                        unsafe { super::back_ends::$module::$operation $arguments }
                    })+
                }
            };
        }
        pub(super) use route;

        /// Evaluates `work` in a function called `name`, so that a profile names it. Under a wide
        /// kernel, ordinary code gains its instructions there, if it is `#[inline(always)]`.
        macro_rules! pass {
            ($kernel:expr, $name:ident, $work:expr) => {{
                let is_wide = $kernel.is_wide();
                let work = $crate::kernel::once(#[inline(always)] || $work);
                if is_wide {
                    $(#[target_feature(enable = $features)])?
                    fn $name<R>(work: impl FnOnce() -> R) -> R {
                        work()
                    }
                    #[allow(unsafe_code, unused_unsafe)]
                    // SAFETY: a kernel is wide only if the CPU has the features of a wide pass.
                    unsafe { $name(work) }
                } else {
                    #[inline(never)]
                    fn $name<R>(work: impl FnOnce() -> R) -> R {
                        work()
                    }
                    $name(work)
                }
            }};
        }
        pub(crate) use pass;
    };
}

pub(super) use super::portable;

/// Tells the compiler that the closure of a [`pass`] is called once, so that it may return a borrow.
#[inline(always)]
pub(crate) fn once<R, F: FnOnce() -> R>(work: F) -> F {
    work
}

/// Whether an x86 CPU has these features. Without `std` it cannot be asked, so the answer is what
/// the program is compiled for.
#[allow(unused_macros)]
macro_rules! cpu_has {
    ($($feature:tt),+) => {{
        #[cfg(feature = "std")]
        let found = $(std::is_x86_feature_detected!($feature))&&+;
        #[cfg(not(feature = "std"))]
        let found = cfg!(all($(target_feature = $feature),+));
        found
    }};
}

cfg_if::cfg_if! {
    if #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))] {
        use core::arch::x86_64 as arch;
        pub(super) mod avx2;
        pub(super) mod avx512;
        pub(super) mod sse4;
        mod shuffles;
        mod transpose;
        mod v128;
        // Given AVX-512, the compiler turns table look-ups into gathers, which are slower.
        back_ends!(avx512: true, avx2: true, sse4: false, portable: false; "avx2,bmi1,bmi2,lzcnt,movbe,popcnt");
    } else if #[cfg(all(target_arch = "x86", target_feature = "sse2"))] {
        use core::arch::x86 as arch;
        pub(super) mod sse4;
        mod shuffles;
        mod transpose;
        mod v128;
        back_ends!(sse4: false, portable: false);
    } else if #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))] {
        pub(super) mod neon;
        mod shuffles;
        mod transpose;
        mod v128;
        back_ends!(neon: false, portable: false);
    } else if #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))] {
        pub(super) mod simd128;
        mod shuffles;
        mod transpose;
        mod v128;
        back_ends!(simd128: false, portable: false);
    } else {
        back_ends!(portable: false);
    }
}
