//! Pitch and voicing: correlation peaks, rated by a network, then joined into a path.

pub(super) mod candidates;
mod context;
mod continuation;
mod correlation;
pub(super) mod low;
pub(super) mod path;

use super::bands::Bands;
use super::kernels::Kernels;
use super::network::Models;
use super::spectrum::{POWER_FLOOR, Spectrum};
use candidates::Candidates;
use continuation::Continuation;
use path::{Choices, Costs, LOW_PERIOD, Path};

/// Low, because the network has already weighed the past.
const LIVE_COSTS: Costs = Costs { start: 0.3, stop: 0.45, jump: 3.0, held_jump: 15.0 };
/// Taken off every candidate's log odds: a wrong pitch is worse than none.
const CAUTION: f32 = 0.67;
/// After silence there is this much more, until the window has filled: a few samples correlate by chance.
const FIRST_CAUTION: f32 = 3.0;
const FILLING_HOPS: u32 = 7;
/// Once hum has been heard, there is this much more for pitches as low as the mains'.
const HUM_CAUTION: f32 = 8.0;
/// What a hop of hum adds to that, and what a hop without it leaves.
const HUM_PACES: (f32, f32) = (0.1, 0.999);
/// Until hum has faded to this, no note is continued: its harmonics would pass for the note.
const FORGOTTEN_HUM: f32 = 0.2;

pub(super) struct Pitch {
    kernels: Kernels,
    pub candidates: Candidates,
    continuation: Continuation,
    path: Path,
    unfilled_hops: u32,
    /// From 0 to 1: whether mains hum has lately been the strongest sound.
    hum: f32,
    /// What the newest frame's pitch might be.
    pub choices: Choices,
}

impl Pitch {
    pub fn new(kernels: Kernels) -> Self {
        Self {
            kernels,
            candidates: Candidates::new(kernels),
            continuation: Continuation::new(),
            path: Path::new(LIVE_COSTS),
            unfilled_hops: FILLING_HOPS,
            hum: 0.0,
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
        self.unfilled_hops = self.unfilled_hops.saturating_sub(1);
        let is_hum = bands.hum_power() > spectrum.mean_square + POWER_FLOOR;
        self.hum =
            if is_hum { (self.hum + HUM_PACES.0).min(1.0) } else { self.hum * HUM_PACES.1 + 1e-9 };
        let caution = CAUTION + FIRST_CAUTION * self.unfilled_hops as f32 / FILLING_HOPS as f32;
        let outputs = models.pitch.run(&self.candidates.features);
        for (index, (peak, [log_odds, ..])) in self.candidates.peaks.iter().zip(outputs).enumerate()
        {
            let caution = caution + HUM_CAUTION * self.hum * f32::from(peak.period > LOW_PERIOD);
            self.choices.periods[index + 1] = peak.period;
            self.choices.probabilities[index + 1] = (log_odds - caution).clamp(-30.0, 30.0).exp();
        }
        let total: f32 = self.choices.probabilities.iter().sum();
        self.choices.probabilities.iter_mut().for_each(|odds| *odds /= total);
        let own = self.choices;
        if self.hum < FORGOTTEN_HUM {
            self.choices = self.continuation.extend(&own, &self.candidates.recent);
        }
        self.path.step(&self.choices);
        let state = self.path.best();
        self.continuation.update(self.candidates.bass_level(), self.choices.periods[state], &own);
        (self.choices.periods[state], self.choices.voicing(state))
    }
}
