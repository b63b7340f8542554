//! How long the spectrum has held still.

use super::solver::Target;
use crate::copy::measure::envelope::{Envelope, POINTS, Row};
use crate::copy::tiers::ramp;

/// Two spectra are the same while the weighted mean of `|a − b| / (a + b)` is under a tolerance:
/// about 1 dB at the first pitch, and 0.25 dB from the second up. At a low pitch the look-ahead
/// cuts the window short, and so the measured spectrum of a steady voice flickers.
const TOLERANCES: (f32, f32) = (0.13, 0.03);
const PITCHES_HZ: (f32, f32) = (100.0, 150.0);
/// A sound begins to count as steady after the first, when a fit has settled, and fully after
/// the second.
const STEADY_HOPS: (f32, f32) = (6.0, 18.0);

pub(crate) struct Steadiness {
    /// The harmonics' densities when the spectrum last changed.
    reference: Row,
    hops: u32,
}

impl Steadiness {
    pub fn new() -> Self {
        Self { reference: [0.0; POINTS], hops: 0 }
    }

    /// Follows the sound by a hop. Returns 0 for one that changes, and 1 for one that is held.
    #[inline(always)]
    pub fn update(&mut self, envelope: &Envelope, target: &Target, pitch_hz: f32) -> f32 {
        let (mut densities, mut change, mut total) = ([0.0; POINTS], 0.0, 0.0);
        // The points between the harmonics come and go with the last bits of the pitch.
        let harmonics = (0..envelope.count).filter(|&point| envelope.width_hz[point] > 0.0);
        for (point, (density, before)) in harmonics.zip(densities.iter_mut().zip(self.reference)) {
            *density = target.density[point];
            change += target.weight[point] * (*density - before).abs() / (*density + before);
            total += target.weight[point];
        }
        let highness = ramp(pitch_hz, PITCHES_HZ.0, PITCHES_HZ.1);
        let tolerance = TOLERANCES.0 + highness * (TOLERANCES.1 - TOLERANCES.0);
        if pitch_hz > 0.0 && change < tolerance * total {
            self.hops = self.hops.saturating_add(1);
        } else {
            (self.reference, self.hops) = (densities, 0);
        }
        ramp(self.hops as f32, STEADY_HOPS.0, STEADY_HOPS.1)
    }
}
