//! Test signals, and ways to read tracks.

use std::f64::consts::{PI, TAU};

use klattice_core::analysis::{Frame, Tracker};

/// A steady vowel with a peak of 0.5: harmonics falling 6 dB an octave, through resonators.
pub fn vowel(rate_hz: f64, duration_s: f64, pitch_hz: f64, formants_hz: &[f64]) -> Vec<f32> {
    let mut samples = vec![0.0; (rate_hz * duration_s) as usize];
    let top_hz = (rate_hz / 2.0).min(5500.0);
    for hz in (1..).map(|number| f64::from(number) * pitch_hz).take_while(|&hz| hz < top_hz) {
        let (mut gain, mut phase) = (pitch_hz / hz, PI / 2.0);
        for (index, formant_hz) in formants_hz.iter().enumerate() {
            let (real, imaginary) = (formant_hz.powi(2) - hz * hz, hz * (70 + 30 * index) as f64);
            gain *= formant_hz.powi(2) / real.hypot(imaginary);
            phase -= imaginary.atan2(real);
        }
        for (index, sample) in samples.iter_mut().enumerate() {
            *sample += (gain * (TAU * hz * index as f64 / rate_hz + phase).cos()) as f32;
        }
    }
    let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    samples.iter().map(|sample| 0.5 * sample / peak).collect()
}

/// The live frames of a signal.
pub fn live(samples: &[f32], rate_hz: f64) -> Vec<Frame> {
    let mut frames = Vec::new();
    Tracker::new(rate_hz).process(samples, |frame| frames.push(frame));
    frames
}
