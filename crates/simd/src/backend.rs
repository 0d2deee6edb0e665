//! The instruction sets that kernels are built for.

use fearless_simd::Level;

/// A way to run conversions. A vector back end can only be had on a CPU that supports it.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Backend {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Sse42(fearless_simd::Sse4_2),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

impl Backend {
    /// The back ends that this CPU can run, fastest first.
    #[inline]
    pub fn available() -> impl Iterator<Item = Self> {
        #[allow(unused_variables)]
        let level = Level::new();
        // Kernels read lanes of bytes as little-endian words.
        [
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            level.as_sse4_2().map(Self::Sse42),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            level.as_neon().map(Self::Neon),
            Some(Self::Scalar),
        ]
        .into_iter()
        .flatten()
    }

    /// Those of them that have kernels.
    pub fn vectors() -> impl Iterator<Item = Self> {
        Self::available().filter(|backend| !backend.is_scalar())
    }

    /// The fastest back end on this CPU.
    #[inline]
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self::Scalar)
    }

    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Self::Sse42(_) => "sse4.2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
        }
    }

    /// Whether this is the reference, which has no kernels.
    #[inline]
    pub fn is_scalar(self) -> bool {
        matches!(self, Self::Scalar)
    }
}

/// Runs `$kernel` compiled for the back end's instruction set, or gives `Default` on the reference.
/// Whatever the kernel calls must be `#[inline(always)]` to be compiled the same way.
macro_rules! vectorized {
    ($backend:expr, $simd:ident => $kernel:expr) => {
        match $backend {
            $crate::Backend::Scalar => Default::default(),
            #[cfg(target_arch = "x86_64")]
            $crate::Backend::Sse42($simd) => vectorized!(@run $simd, $kernel),
            #[cfg(target_arch = "x86_64")]
            $crate::Backend::Avx2($simd) => vectorized!(@run $simd, $kernel),
            #[cfg(target_arch = "aarch64")]
            $crate::Backend::Neon($simd) => vectorized!(@run $simd, $kernel),
        }
    };
    (@run $simd:ident, $kernel:expr) => {
        fearless_simd::Simd::vectorize($simd, #[inline(always)] move || $kernel)
    };
}
