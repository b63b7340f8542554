//! The latency, which `Lyrics Lead` changes while the plugin runs.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use klattice_core::{engine, instrument};

const UNTOLD: u32 = u32::MAX;

/// In samples.
pub(crate) struct Latency {
    least: AtomicU32,
    lead: AtomicU32,
    /// What the host believes, while it has to hear of a change.
    told: AtomicU32,
}

impl Latency {
    pub(super) fn new() -> Self {
        Self { least: 0.into(), lead: 0.into(), told: UNTOLD.into() }
    }

    pub fn set_rate(&self, rate_hz: f64, is_effect: bool) {
        // The framework keeps the rate as an `f32`, and the engine gets it from there.
        let rate_hz = f64::from(rate_hz as f32);
        self.least
            .store(if is_effect { engine::latency_samples(rate_hz) as u32 } else { 0 }, Relaxed);
        self.lead.store(instrument::lead_samples(rate_hz) as u32, Relaxed);
    }

    fn samples(&self, has_lead: bool) -> u32 {
        self.least.load(Relaxed).saturating_add(if has_lead { self.lead.load(Relaxed) } else { 0 })
    }

    /// The latency, for a host that is about to be given it.
    pub(super) fn tell(&self, has_lead: bool) -> u32 {
        let samples = self.samples(has_lead);
        self.told.store(samples, Relaxed);
        samples
    }

    pub(super) fn is_stale(&self, has_lead: bool) -> bool {
        ![UNTOLD, self.samples(has_lead)].contains(&self.told.load(Relaxed))
    }

    /// Notes that the host will ask again by itself.
    pub fn forget(&self) {
        self.told.store(UNTOLD, Relaxed);
    }
}
