//! Formants: the peaks of an all-pole envelope, followed over time.

use super::frame::{FORMANTS, Formant, Frame};
use super::kernels::parabola_top;
use super::spectrum::{BIN_HZ, Spectrum};

/// The closest that two formants come.
const MIN_GAP_HZ: f32 = 100.0;

pub(super) struct Formants {
    held: [Formant; FORMANTS],
}

impl Formants {
    pub fn new() -> Self {
        Self { held: Frame::default().formants }
    }

    pub fn reset(&mut self) {
        *self = Self::new();
    }

    pub fn update(
        &mut self,
        spectrum: &Spectrum,
        pitch_hz: f32,
        voicing: f32,
    ) -> [Formant; FORMANTS] {
        let envelope = &spectrum.envelopes[usize::from(pitch_hz < 165.0)];
        let peaks = envelope.windows(3).enumerate().skip(6).filter_map(|(bin, points)| {
            let curvature = 2.0 * points[1] - points[0] - points[2];
            let bandwidth_hz = BIN_HZ * (8.0 / curvature.max(1e-6)).sqrt();
            let is_peak = points[1] > points[0] && points[1] >= points[2] && bandwidth_hz < 800.0;
            let offset = parabola_top(points[0], points[1], points[2]).0;
            is_peak.then_some(((bin as f32 + 1.0 + offset) * BIN_HZ, bandwidth_hz))
        });
        self.held.iter_mut().for_each(|formant| formant.confidence = 0.0);
        let gain = if pitch_hz > 0.0 { 0.6 * voicing } else { 0.0 };
        for (formant, (frequency_hz, bandwidth_hz)) in self.held.iter_mut().zip(peaks) {
            formant.frequency_hz += gain * (frequency_hz - formant.frequency_hz);
            formant.bandwidth_hz += 0.5 * gain * (bandwidth_hz - formant.bandwidth_hz);
            formant.confidence = voicing * (1.0 - bandwidth_hz / 800.0);
        }
        for index in 1..FORMANTS {
            let lowest_hz = self.held[index - 1].frequency_hz + MIN_GAP_HZ;
            self.held[index].frequency_hz = self.held[index].frequency_hz.max(lowest_hz);
        }
        self.held
    }
}
