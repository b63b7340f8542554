//! The whole spectrum, its recent past and the speaker's average, as the coarse network sees them.

use crate::analysis::kernels::{Kernels, concatenate, interpolate_each, ln};
use crate::analysis::spectrum::{BIN_HZ, FilterBank, POWER_FLOOR, Spectrum};
use crate::simd::{larger, largest, sum_of};

use super::Voice;

const BANDS: usize = 64;
const PAIRS: usize = BANDS / 2;
/// The bands below 3.4 kHz, which every sample rate has. Levels are relative to their mean.
const COMMON_BANDS: usize = 44;
/// How far below the strongest band detail is kept, in nepers of power: 74 dB.
const RANGE: f32 = 17.0;
pub(in crate::analysis) const FEATURES: usize = 3 * BANDS + 3 * PAIRS + 6;

/// Band corners: 40 Hz apart at the bottom, and 150 Hz apart at 4 kHz.
fn corner_hz(index: usize) -> f32 {
    60.0 + 1500.0 * ((0.0265 * index as f32).exp() - 1.0)
}

/// What the tracker has heard of the speaker in the last second or so of voicing.
#[derive(Clone, Copy, Default)]
struct Speaker {
    levels: [f32; PAIRS],
    log_pitch: f32,
    weight: f32,
}

pub(in crate::analysis) struct Coarse {
    bank: FilterBank,
    centre_bins: [f32; BANDS],
    /// Power in pairs of bands over the last 25 ms.
    recent: [f32; PAIRS],
    /// The same over the last 130 ms, in which vibrato sweeps the harmonics across the formants.
    lasting: [f32; PAIRS],
    speaker: Speaker,
    pub features: [f32; FEATURES],
}

impl Coarse {
    pub fn new(kernels: Kernels) -> Self {
        let corners_hz: [f32; BANDS + 2] = std::array::from_fn(corner_hz);
        Self {
            bank: FilterBank::new(kernels, &corners_hz),
            centre_bins: std::array::from_fn(|band| corners_hz[band + 1] / BIN_HZ),
            recent: [0.0; PAIRS],
            lasting: [0.0; PAIRS],
            speaker: Speaker::default(),
            features: [0.0; FEATURES],
        }
    }

    pub fn reset(&mut self) {
        self.recent = Default::default();
        self.lasting = Default::default();
        self.speaker = Default::default();
    }

    #[inline(always)]
    pub fn update(&mut self, spectrum: &Spectrum, voice: Voice) {
        let mut powers = [0.0; BANDS];
        self.bank.apply(&spectrum.power, &mut powers);
        for (averages, share) in [(&mut self.recent, 0.15), (&mut self.lasting, 0.03)] {
            for (average, pair) in averages.iter_mut().zip(powers.chunks_exact(2)) {
                // The cap lets a quiet sound show at once after a very loud one.
                let power = pair[0] + pair[1] + POWER_FLOOR;
                *average = (*average + share * (power - *average)).min(300.0 * power);
            }
        }
        powers.iter_mut().for_each(|power| *power += POWER_FLOOR);
        let [lasting, recent] = [relative(logs(self.lasting)), relative(logs(self.recent))];
        let levels = relative(logs(powers));
        let low_order = relative(interpolate_each(&spectrum.envelopes[0], &self.centre_bins));
        let high_order = relative(interpolate_each(&spectrum.envelopes[1], &self.centre_bins));

        let speaker = &mut self.speaker;
        let weight = 1e-4 + voice.voicing * (1.0 + voice.relative_level).clamp(0.0, 1.0);
        speaker.weight += weight * (1.0 - speaker.weight / 250.0);
        let share = weight / speaker.weight;
        speaker.log_pitch += share * (voice.log_pitch - speaker.log_pitch);
        for (mean, level) in speaker.levels.iter_mut().zip(recent) {
            *mean += share * (level - *mean);
        }

        let scalars = [
            voice.log_pitch,
            voice.voicing,
            voice.relative_level,
            voice.rise,
            speaker.log_pitch,
            speaker.weight / 250.0,
        ];
        let parts: [&[f32]; 7] =
            [&levels, &low_order, &high_order, &recent, &lasting, &speaker.levels, &scalars];
        concatenate(&parts, &mut self.features);
    }
}

#[inline(always)]
fn logs<const N: usize>(mut powers: [f32; N]) -> [f32; N] {
    powers.iter_mut().for_each(|power| *power = ln(*power));
    powers
}

/// Log powers made independent of gain, and scaled to about ±1.
#[inline(always)]
fn relative<const N: usize>(mut levels: [f32; N]) -> [f32; N] {
    let floor = largest(&levels) - RANGE;
    levels.iter_mut().for_each(|level| *level = larger(*level, floor));
    let common = &levels[..COMMON_BANDS * N / BANDS];
    let mean = sum_of(common) / common.len() as f32;
    levels.iter_mut().for_each(|level| *level = 0.25 * (*level - mean));
    levels
}
