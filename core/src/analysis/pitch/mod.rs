//! Pitch and voicing: correlation peaks, rated by a network, then joined into a path.

pub(super) mod candidates;
mod correlation;
pub(super) mod path;

use super::bands::Bands;
use super::kernels::Kernels;
use super::network::Models;
use super::spectrum::Spectrum;
use candidates::Candidates;
use path::{Choices, Costs, Path};

/// Low, because the network has already weighed the past.
const LIVE_COSTS: Costs = Costs { switch: 0.3, jump: 3.0 };
/// Taken off every candidate's log odds: a wrong pitch is worse than none.
const CAUTION: f32 = 0.6;

pub(super) struct Pitch {
    kernels: Kernels,
    pub candidates: Candidates,
    path: Path,
    /// What the newest frame's pitch might be.
    pub choices: Choices,
}

impl Pitch {
    pub fn new(kernels: Kernels) -> Self {
        Self {
            kernels,
            candidates: Candidates::new(kernels),
            path: Path::new(LIVE_COSTS),
            choices: Choices::UNVOICED,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.kernels);
    }

    /// The frame's period in samples, or 0, and its voicing.
    pub fn update(&mut self, models: &Models, bands: &Bands, spectrum: &Spectrum) -> (f32, f32) {
        self.candidates.update(bands, spectrum);
        self.choices = Choices::UNVOICED;
        for (index, peak) in self.candidates.peaks.iter().enumerate() {
            let log_odds = models.pitch.run(self.kernels, &self.candidates.features[index])[0];
            self.choices.periods[index + 1] = peak.period;
            self.choices.probabilities[index + 1] = (log_odds - CAUTION).clamp(-30.0, 30.0).exp();
        }
        let total: f32 = self.choices.probabilities.iter().sum();
        self.choices.probabilities.iter_mut().for_each(|odds| *odds /= total);
        self.path.step(&self.choices);
        let state = self.path.best();
        (self.choices.periods[state], self.choices.voicing(state))
    }
}
