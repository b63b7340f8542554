//! The resonances above the eighth formant, which a real tract has and a KlattGrid's cascade lacks.
//!
//! More poles in series would lift the formants below them, and leave `f32` no
//! precision. So these stand beside the cascade, with alternating signs, as the partial fractions
//! of a tube do. They hear the same source, and so carry its harmonics and its pulsing breath.

use std::f32::consts::TAU;

use super::{FormantValues, Row, TierValues};
use crate::grid::Bank;
use crate::params::Param;

/// Frequency and bandwidth in Hz and peak gain, for a man's neutral vowel. They begin above the dip
/// that the piriform sinuses make, and widen as radiation loses more. The gains
/// are tuned to the levels of singers' top octaves; the other numbers are chosen.
const NEUTRAL: [[f32; 3]; HIGHER_FORMANTS] = [
    [5900.0, 330.0, 0.66],
    [6950.0, 330.0, 1.15],
    [8000.0, 420.0, 1.05],
    [9150.0, 520.0, 0.6],
    [10_300.0, 600.0, 0.5],
    [12_100.0, 800.0, 0.2],
    [13_500.0, 900.0, 0.24],
    [15_300.0, 1200.0, 0.11],
];
pub(crate) const HIGHER_FORMANTS: usize = 8;
/// F1 · F2 · F3 of that vowel.
const NEUTRAL_PRODUCT: f32 = 500.0 * 1500.0 * 2500.0;
/// Past this, in either direction, the level no longer follows the vowel.
const VOWEL_GAINS: (f32, f32) = (0.15, 1.6);
/// The sloped feed's gain at 1 Hz.
pub(crate) const FEED_PER_HZ: f32 = TAU / 44_100.0;

/// The sign of the higher formant at an index.
pub(crate) fn higher_sign(index: usize) -> f64 {
    if index.is_multiple_of(2) { -1.0 } else { 1.0 }
}

/// Works the higher formants out from the eight of a patch.
pub(crate) struct HigherFormants<'a> {
    tiers: &'a TierValues,
    first_oral: usize,
    /// That of F8.
    presence: f32,
    /// The frequency of each nasal and tracheal formant over that of its antiformant.
    pair_ratios: [f32; 3],
}

impl<'a> HigherFormants<'a> {
    /// `tiers` has the formants of the parameter table.
    pub fn new(tiers: &'a TierValues) -> Self {
        let pairs = tiers.formants[..tiers.oral.start].windows(2);
        let pairs =
            pairs.filter(|pair| matches!(pair[1].bank, Bank::NasalAnti | Bank::TrachealAnti));
        let mut ratios =
            pairs.map(|pair| pair[0].frequency_hz.get(0) / pair[1].frequency_hz.get(0));
        let first_oral = tiers.oral.start;
        Self {
            tiers,
            first_oral,
            presence: tiers.formants[first_oral + 7].presence,
            pair_ratios: std::array::from_fn(|_| ratios.next().unwrap_or(1.0)),
        }
    }

    /// The frequency, the bandwidth and the gain behind the sloped feed of each, for one voice.
    /// `air` is a factor on their level.
    pub fn of_voice(&self, voice: usize, air: f32) -> [[f32; 3]; HIGHER_FORMANTS] {
        let (scale, gain) = self.scale_and_gain(self.rows().map(|row| row.get(voice)), air);
        NEUTRAL.map(|[hz, width_hz, peak]| [hz * scale, width_hz * scale, gain * (peak / hz)])
    }

    /// The same for the first `COUNT` voices.
    #[inline(always)]
    pub fn fill<const COUNT: usize>(
        &self,
        airs: &[f32; COUNT],
        formants: &mut [FormantValues; HIGHER_FORMANTS],
    ) {
        let [f1, f2, f3, f8, nasal, anti] = self.rows().map(Row::first::<COUNT>);
        let (mut scales, mut gains) = ([1.0; COUNT], [0.0; COUNT]);
        for voice in 0..COUNT {
            let hz = [f1[voice], f2[voice], f3[voice], f8[voice], nasal[voice], anti[voice]];
            (scales[voice], gains[voice]) = self.scale_and_gain(hz, airs[voice]);
        }
        for (formant, [hz, width_hz, peak]) in formants.iter_mut().zip(NEUTRAL) {
            let set = |row: &mut Row, factors: &[f32; COUNT], value: f32| {
                let row = row.first_mut::<COUNT>();
                row.iter_mut().zip(factors).for_each(|(out, factor)| *out = value * factor);
            };
            set(&mut formant.frequency_hz, &scales, hz);
            set(&mut formant.bandwidth_hz, &scales, width_hz);
            set(&mut formant.gain, &gains, peak / hz);
        }
    }

    /// F1 to F3, F8, and the first nasal formant and antiformant.
    fn rows(&self) -> [&Row; 6] {
        let oral = self.first_oral;
        [oral, oral + 1, oral + 2, oral + 7, 0, 1]
            .map(|index| &self.tiers.formants[index].frequency_hz)
    }

    /// One voice's factors on the neutral frequencies and on their gains, from its values of those.
    #[inline(always)]
    fn scale_and_gain(&self, [f1, f2, f3, f8, nasal, anti]: [f32; 6], air: f32) -> (f32, f32) {
        // F8 says how long the tract is.
        let scale = f8 / Param::F8.spec().default;
        // Far above it, a formant's gain is (F / f)², so the top rises and falls with F1 to F3.
        let vowel_gain = (f1 * f2 * f3 / (NEUTRAL_PRODUCT * scale.powi(3))).powi(2);
        // The pairs act on all that lies far above them. Words move the first, voice by voice.
        let pair_gain = (nasal / anti * self.pair_ratios[1] * self.pair_ratios[2]).powi(2);
        let gain = (vowel_gain * pair_gain).clamp(VOWEL_GAINS.0, VOWEL_GAINS.1);
        (scale, gain * air * self.presence / (FEED_PER_HZ * scale))
    }
}
