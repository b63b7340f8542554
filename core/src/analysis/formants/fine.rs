//! The spectrum around one rough formant, as the fine network sees it.
//!
//! One network serves every formant at every frequency, so what it learns about harmonics and
//! peaks in one place holds in all.

use super::{Estimate, Voice};
use crate::analysis::frame::FORMANTS;
use crate::analysis::kernels::{concatenate, interpolate, interpolate_each, ln, parabola_top};
use crate::analysis::spectrum::{BIN_HZ, BINS, POWER_FLOOR, Spectrum};
use crate::simd::{larger, largest};

const SPECTRUM_POINTS: usize = 24;
const POINTS: usize = 12;
pub(in crate::analysis) const FEATURES: usize = SPECTRUM_POINTS + 4 * POINTS + 3 * 3 + 14;

/// The unit of distance around a formant at this frequency.
pub(in crate::analysis) fn reach_hz(frequency_hz: f32) -> f32 {
    150.0 + 0.1 * frequency_hz
}

pub(in crate::analysis) struct Fine {
    /// Power over the last 12 ms, and its logarithm.
    recent: [f32; BINS],
    log_recent: [f32; BINS],
    /// The sum of `recent`.
    recent_total: f32,
    /// The envelope of low order over the last 12 ms.
    recent_envelope: [f32; BINS],
    pub features: [[f32; FEATURES]; FORMANTS],
}

impl Fine {
    pub fn new() -> Self {
        Self {
            recent: [0.0; BINS],
            log_recent: [0.0; BINS],
            recent_total: POWER_FLOOR,
            recent_envelope: [0.0; BINS],
            features: [[0.0; FEATURES]; FORMANTS],
        }
    }

    #[inline(always)]
    pub fn update(&mut self, spectrum: &Spectrum, voice: Voice, rough: &[Estimate; FORMANTS]) {
        // A quiet sound shows at once after a very loud one.
        let kept = (300.0 * spectrum.mean_square / self.recent_total).min(0.7);
        self.recent_total = kept * self.recent_total + 0.3 * spectrum.mean_square + POWER_FLOOR;
        for bin in 0..BINS {
            self.recent[bin] = kept * self.recent[bin] + 0.3 * (spectrum.power[bin] + POWER_FLOOR);
            self.log_recent[bin] = ln(self.recent[bin]);
            self.recent_envelope[bin] +=
                0.35 * (spectrum.envelopes[0][bin] - self.recent_envelope[bin]);
        }
        let strongest = largest(&self.log_recent);
        for index in 0..FORMANTS {
            let centre_hz = rough[index].frequency_hz;
            let (centre, reach) = (centre_hz / BIN_HZ, reach_hz(centre_hz) / BIN_HZ);
            let gap = |other: Option<&Estimate>| {
                let gap_hz = other.map_or(f32::MAX, |other| (other.frequency_hz - centre_hz).abs());
                (0.5 * gap_hz / reach_hz(centre_hz)).min(2.0)
            };
            let harmonic = centre_hz / voice.pitch_hz();
            let scalars = [
                ln(centre_hz / 1500.0),
                ln(rough[index].spread / 0.03),
                gap(rough.get(index.wrapping_sub(1))),
                gap(rough.get(index + 1)),
                voice.log_pitch,
                voice.voicing,
                voice.relative_level,
                voice.rise,
                voice.voicing * (harmonic - (harmonic + 0.5) as u32 as f32),
                (1.0 / harmonic).min(1.5),
                (0.2 * (interpolate(&self.log_recent, centre) - strongest)).max(-3.0),
                f32::from(index == 0),
                f32::from(index == 1),
                f32::from(index == 2),
            ];
            let [low_order, high_order] = &spectrum.envelopes;
            let parts: [&[f32]; 9] = [
                &around::<SPECTRUM_POINTS>(&spectrum.log_power, centre, 1.6 * reach),
                &around::<POINTS>(&self.log_recent, centre, 0.9 * reach),
                &around::<POINTS>(low_order, centre, reach),
                &around::<POINTS>(high_order, centre, reach),
                &around::<POINTS>(&self.recent_envelope, centre, reach),
                &nearest_peak(low_order, centre, reach),
                &nearest_peak(high_order, centre, reach),
                &nearest_peak(&self.recent_envelope, centre, reach),
                &scalars,
            ];
            concatenate(&parts, &mut self.features[index]);
        }
    }
}

/// Evenly spaced points of a log spectrum, relative to the highest of them.
#[inline(always)]
fn around<const N: usize>(curve: &[f32; BINS], centre: f32, reach: f32) -> [f32; N] {
    let (step, mut positions) = (2.0 * reach / (N - 1) as f32, [0.0; N]);
    for (point, position) in (0u8..).zip(&mut positions) {
        *position = centre - reach + step * f32::from(point);
    }
    let mut points = interpolate_each(curve, &positions);
    let top = largest(&points);
    points.iter_mut().for_each(|point| *point = larger(0.4 * (*point - top), -3.5));
    points
}

/// Distance to the nearest peak within reach, the peak's sharpness, and 1; or zeros.
fn nearest_peak(envelope: &[f32; BINS], centre: f32, reach: f32) -> [f32; 3] {
    let mut nearest = None::<[f32; 3]>;
    for bin in ((centre - reach) as usize).max(1)..((centre + reach) as usize + 2).min(BINS - 1) {
        let [left, middle, right] = [envelope[bin - 1], envelope[bin], envelope[bin + 1]];
        if (middle > left) & (middle >= right) {
            let distance = (bin as f32 + parabola_top(left, middle, right).0 - centre) / reach;
            if nearest.is_none_or(|other| distance.abs() < other[0].abs()) {
                nearest =
                    Some([distance, 0.25 * ln(1.0 + 100.0 * (2.0 * middle - left - right)), 1.0]);
            }
        }
    }
    nearest.unwrap_or_default()
}
