//! A formant as three unknowns of a fit, and what is believed of them.

use super::solver::{AMPLITUDE, BANDWIDTH, FREQUENCY, Prior};
use crate::decibels::DB_PER_NEPER;
use crate::grid::Bank;
use crate::params::{FormantParams, Param, Patch};
use crate::voices::FADE_PER_CYCLE;

/// A little under the part of the sample rate above which the live voices fade a formant out.
const HIGHEST_CYCLES: f32 = (0.5 - 1.25 / FADE_PER_CYCLE) as f32;

pub(crate) struct Formant {
    pub id: (Bank, usize),
    /// Frequency, bandwidth and amplitude.
    pub tiers: [Param; 3],
    pub regularisation: fn() -> Regularisation,
}

/// The bounds of one kind of formant, and the weights of its terms in the solver's cost.
/// Distances are natural logarithms of ratios.
pub(crate) struct Regularisation {
    /// How far the frequency may stray from its usual value.
    pub reach: f32,
    /// The narrowest and widest bandwidth, over the usual one.
    pub widths: (f32, f32),
    /// See [`Prior`]; for frequency, bandwidth and amplitude.
    pub prior_weights: [f32; 3],
    pub continuity_weights: [f32; 3],
    /// The penalty on a formant that carries the whole spectrum.
    /// It keeps neighbours from growing large to cancel
    /// each other, and extra formants from standing in for oral ones: the sound would match, but
    /// not survive editing or thinning.
    pub power_weight: f32,
}

impl Formant {
    /// The tables of formants are constants, so one that has no parameters fails to compile.
    pub const fn new(bank: Bank, number: usize, regularisation: fn() -> Regularisation) -> Self {
        let params = FormantParams::of(bank, number).unwrap();
        let tiers = [params.frequency, params.bandwidth, params.amplitude.unwrap()];
        Self { id: (bank, number), tiers, regularisation }
    }

    /// The priors around a usual frequency in Hz, bandwidth in Hz and amplitude in dB.
    pub fn priors(&self, [hz, width_hz, db]: [f32; 3], rate_hz: f32) -> [Prior; 3] {
        let Regularisation { reach, widths, prior_weights, continuity_weights, .. } =
            (self.regularisation)();
        let prior = |aspect: usize, mean: f32, (below, above): (f32, f32), max_step| Prior {
            mean,
            weight: prior_weights[aspect],
            continuity_weight: continuity_weights[aspect],
            lowest: mean + below,
            highest: mean + above,
            max_step,
        };
        let spec = self.tiers[FREQUENCY].spec();
        let (lowest, highest) = (spec.min.ln(), spec.max.min(HIGHEST_CYCLES * rate_hz).ln());
        let usual = hz.ln().max(lowest).min(highest);
        let room = ((-reach).max(lowest - usual), reach.min(highest - usual));
        [
            prior(FREQUENCY, usual, room, 0.1),
            prior(BANDWIDTH, width_hz.ln(), (widths.0.ln(), widths.1.ln()), 0.6),
            prior(AMPLITUDE, db / DB_PER_NEPER, (-4.5, 3.7), 1.0),
        ]
    }
}

/// Sets the tiers of each formant from the unknowns that start with theirs.
pub(crate) fn set_tiers(formants: &[Formant], unknowns: &[f32], tiers: &mut Patch) {
    for (formant, own) in formants.iter().zip(unknowns.as_chunks::<3>().0) {
        tiers.set(formant.tiers[FREQUENCY], own[FREQUENCY].exp());
        tiers.set(formant.tiers[BANDWIDTH], own[BANDWIDTH].exp());
        tiers.set(formant.tiers[AMPLITUDE], own[AMPLITUDE] * DB_PER_NEPER);
    }
}
