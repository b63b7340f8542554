//! The scale of the screen that the editor is on.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Pixels per point before the zoom: as the last window had them, or as the host has said since.
pub(crate) struct Screen(AtomicU64);

impl Screen {
    pub(super) fn new() -> Self {
        Self(1f64.to_bits().into())
    }

    pub fn scale(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    pub fn set_scale(&self, scale: f64) {
        self.0.store(scale.to_bits(), Relaxed);
    }
}
