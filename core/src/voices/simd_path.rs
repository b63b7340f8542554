//! The choice of number type for the live voices.

use fearless_simd::Level;

use crate::simd::levels;

/// A way to run the live voices on this processor.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct SimdPath {
    name: &'static str,
    /// `None` runs the voices one by one in `f64`.
    pub(super) level: Option<Level>,
}

impl SimdPath {
    /// One voice at a time in `f64`: the reference that the others are tested against.
    pub const REFERENCE: Self = Self { name: "f64", level: None };

    /// The vector paths that this processor can run, the fastest first. The environment variable
    /// `KLATTICE_SIMD` can name the widest to use.
    pub fn available() -> Vec<Self> {
        levels().iter().map(|&(name, level)| Self { name, level: Some(level) }).collect()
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
