//! The latency, which changes while the plugin runs: with `Lyrics Lead`, and when the instrument
//! takes to writing lanes.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use klattice_core::{engine, instrument};

const UNTOLD: u32 = u32::MAX;

/// What the latency is made of.
#[derive(Clone, Copy)]
pub(super) struct Parts {
    pub has_copy: bool,
    pub has_lead: bool,
}

/// In samples.
#[derive(Default)]
pub(crate) struct Latency {
    copy: AtomicU32,
    lead: AtomicU32,
    /// What the host believes, while it has to hear of a change.
    told: AtomicU32,
    reported: AtomicU32,
    /// Whether the host was last told of the copy's part.
    pub is_copy_compensated: AtomicBool,
    /// Whether `Write Automation` is armed, and so needs that part.
    pub is_copy_needed: AtomicBool,
}

impl Latency {
    pub(super) fn new() -> Self {
        Self { told: UNTOLD.into(), ..Self::default() }
    }

    pub fn set_rate(&self, rate_hz: f64) {
        // The framework keeps the rate as an `f32`, and the engine gets it from there.
        let rate_hz = f64::from(rate_hz as f32);
        self.copy.store(engine::latency_samples(rate_hz) as u32, Relaxed);
        self.lead.store(instrument::lead_samples(rate_hz) as u32, Relaxed);
    }

    fn samples(&self, parts: Parts) -> u32 {
        let part = |samples: &AtomicU32, has_it| u32::from(has_it) * samples.load(Relaxed);
        part(&self.copy, parts.has_copy).saturating_add(part(&self.lead, parts.has_lead))
    }

    /// The latency, for a host that is about to be given it.
    pub(super) fn tell(&self, parts: Parts) -> u32 {
        let samples = self.samples(parts);
        self.told.store(samples, Relaxed);
        self.reported.store(samples, Relaxed);
        self.is_copy_compensated.store(parts.has_copy, Relaxed);
        samples
    }

    /// What the host was last given.
    pub fn reported_samples(&self) -> u32 {
        self.reported.load(Relaxed)
    }

    pub(super) fn is_stale(&self, parts: Parts) -> bool {
        ![UNTOLD, self.samples(parts)].contains(&self.told.load(Relaxed))
    }

    /// Notes that the host will ask again by itself.
    pub fn forget(&self) {
        self.told.store(UNTOLD, Relaxed);
    }
}
