//! Pitch and voicing: correlation peaks, rated one by one, then joined into a path.

pub(super) mod candidates;
mod correlation;
pub(super) mod path;

use super::bands::Bands;
use super::kernels::{Kernels, ln};
use super::spectrum::Spectrum;
use candidates::Candidates;
use path::{Choices, Costs, Path};

const LIVE_COSTS: Costs = Costs { switch: 1.5, jump: 6.0 };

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
    pub fn update(&mut self, bands: &Bands, spectrum: &Spectrum) -> (f32, f32) {
        self.candidates.update(bands, spectrum);
        self.choices = Choices::UNVOICED;
        let level = self.candidates.relative_level(ln(spectrum.mean_square));
        for (index, peak) in self.candidates.peaks.iter().enumerate() {
            let score = 10.0 * (peak.rank - 0.3) + 8.0 * (level + 1.0).min(0.0);
            self.choices.periods[index + 1] = peak.period;
            self.choices.probabilities[index + 1] = score.exp();
        }
        let total: f32 = self.choices.probabilities.iter().sum();
        self.choices.probabilities.iter_mut().for_each(|odds| *odds /= total);
        self.path.step(&self.choices);
        let state = self.path.best();
        (self.choices.periods[state], self.choices.voicing(state))
    }
}
