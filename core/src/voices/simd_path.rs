//! The choice of number type for the live voices.

use fearless_simd::Level;

/// A way to run the live voices on this processor.
#[derive(Clone, Copy, Debug)]
pub struct SimdPath {
    name: &'static str,
    /// `None` runs the voices one by one in `f64`.
    pub(super) level: Option<Level>,
}

impl SimdPath {
    /// One voice at a time in `f64`: the reference that the others are tested against.
    pub const REFERENCE: Self = Self { name: "f64", level: None };

    /// The vector paths that this processor can run, the fastest first.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let levels = [
            ("AVX-512", best.as_avx512().map(Level::Avx512)),
            ("AVX2", best.as_avx2().map(Level::Avx2)),
            ("SSE2", best.as_sse2().map(Level::Sse2)),
        ];
        #[cfg(target_arch = "aarch64")]
        let levels = [("NEON", Some(best))];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
        let levels = [("portable", Some(best))];
        let usable = levels.into_iter().filter(|(_, level)| level.is_some());
        usable.map(|(name, level)| Self { name, level }).collect()
    }

    /// The fastest path on this processor.
    pub fn fastest() -> Self {
        Self::available().first().copied().unwrap_or(Self::REFERENCE)
    }

    /// The name of its instruction set.
    pub fn name(&self) -> &'static str {
        self.name
    }
}
