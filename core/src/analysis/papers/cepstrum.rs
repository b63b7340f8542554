//! Schafer and Rabiner, "System for Automatic Formant Analysis of Voiced Speech": pitch and a
//! smooth envelope from the cepstrum, and the nonlinear smoothing of the tracks.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::Resonances;
use super::chirp::{self, Chirp};
use super::peak_picking::{PAPER_RATE_HZ, pick};
use crate::analysis::frame::{FORMANTS, Frame};
use crate::analysis::frication::MAX_RATIO_DB;
use crate::analysis::kernels::parabola_top;

const SIZE: usize = 1024;
const PITCHES_HZ: [f32; 2] = [60.0, 500.0];
const HOLE_HZ: f32 = 100.0;
/// The height of a cepstral peak that means voicing.
const VOICED_PEAK: f32 = 0.05;
/// The paper holds the bandwidths fixed. It has no F5.
const BANDWIDTHS_HZ: [f32; FORMANTS] = [60.0, 100.0, 120.0, 175.0, 250.0];

pub(super) struct Cepstrum {
    rate_hz: f32,
    fft: Arc<dyn Fft<f32>>,
    scratch: Vec<Complex32>,
    chirp: Chirp,
    /// The last two periods in samples; infinite where unvoiced, which gives the longest window.
    periods: [f32; 2],
}

impl Cepstrum {
    pub fn new(rate_hz: f32) -> Self {
        let fft = FftPlanner::new().plan_fft_forward(SIZE);
        let scratch = vec![Complex32::ZERO; fft.get_inplace_scratch_len()];
        Self { rate_hz, fft, scratch, chirp: Chirp::new(), periods: [f32::INFINITY; 2] }
    }

    pub fn reset(&mut self) {
        self.periods = [f32::INFINITY; 2];
    }

    /// Sets the frame's pitch and voicing, and returns the formants.
    pub fn update(&mut self, segment: &[f64], frame: &mut Frame) -> Resonances {
        let cepstrum = self.cepstrum(segment);
        let period = self.period(&cepstrum).filter(|_| frame.pitch_hz > 0.0);
        self.periods = [self.periods[1], period.unwrap_or(f32::INFINITY)];
        match period {
            Some(period) => frame.pitch_hz = self.rate_hz / period,
            None => {
                frame.pitch_hz = 0.0;
                frame.frication_ratio_db = MAX_RATIO_DB;
                frame.voicing = frame.voicing.min(0.49);
            }
        }

        let smooth = smooth_and_equalise(&cepstrum, self.periods[1]);
        let mut even = [Complex32::ZERO; SIZE];
        for (index, &value) in smooth.iter().enumerate() {
            even[index].re = value;
            even[(SIZE - index) % SIZE].re = value;
        }
        self.fft.process_with_scratch(&mut even, &mut self.scratch);
        let envelope: [f32; SIZE / 2 + 1] = std::array::from_fn(|bin| even[bin].re);
        let formants_hz = pick(&mut self.chirp, &envelope, &smooth).into_iter().flatten();
        formants_hz.map(|hz| hz * self.rate_hz / PAPER_RATE_HZ).zip(BANDWIDTHS_HZ).collect()
    }

    /// The cepstrum under a Hamming window four periods long.
    fn cepstrum(&mut self, segment: &[f64]) -> [f32; SIZE / 2] {
        let length = ((4.0 * self.periods[0].max(self.periods[1])) as usize).min(segment.len());
        let mut work = [Complex32::ZERO; SIZE];
        let samples = &segment[(segment.len() - length) / 2..][..length];
        for (index, (out, &sample)) in work.iter_mut().zip(samples).enumerate() {
            out.re =
                sample as f32 * (0.54 - 0.46 * (TAU * index as f32 / (length - 1) as f32).cos());
        }
        self.fft.process_with_scratch(&mut work, &mut self.scratch);
        work.iter_mut().for_each(|bin| *bin = (0.5 * (bin.norm_sqr() + 1e-20).ln()).into());
        // The paper's source is level down to 0 Hz. A real one leaves a hole that would move F1.
        let edge = (HOLE_HZ / self.rate_hz * SIZE as f32) as usize;
        let level = work[edge..2 * edge].iter().map(|bin| bin.re).sum::<f32>() / edge as f32;
        for bin in 0..edge {
            work[bin].re = level;
            work[(SIZE - bin) % SIZE].re = level;
        }
        // The log magnitude is real and even, so the forward transform serves as the inverse.
        self.fft.process_with_scratch(&mut work, &mut self.scratch);
        std::array::from_fn(|index| work[index].re / SIZE as f32)
    }

    /// The highest peak. Long periods are favoured, as the window weakens them, and so is the last.
    fn period(&self, cepstrum: &[f32]) -> Option<f32> {
        let [longest, shortest] = PITCHES_HZ.map(|hz| (self.rate_hz / hz) as usize);
        let height = |lag: usize| {
            let continues = (lag as f32 / self.periods[1] - 1.0).abs() < 0.1;
            let weight = (1.0 + lag as f32 / longest as f32) * if continues { 1.5 } else { 1.0 };
            (cepstrum[lag] + 0.5 * (cepstrum[lag - 1] + cepstrum[lag + 1])) * weight
        };
        let lag = (shortest..=longest).max_by(|&a, &b| height(a).total_cmp(&height(b)))?;
        let [left, middle, right] = [lag - 1, lag, lag + 1].map(|lag| cepstrum[lag]);
        (height(lag) > 2.0 * VOICED_PEAK).then(|| lag as f32 + parabola_top(left, middle, right).0)
    }
}

/// The low end of the cepstrum (the paper's equation 9), less the first three cepstral values of
/// its source and radiation model (equation 1).
fn smooth_and_equalise(cepstrum: &[f32], period: f32) -> [f32; chirp::INPUTS] {
    let half = (chirp::INPUTS as f32).min(period) / 2.0;
    let poles = [(-400.0 * PI / PAPER_RATE_HZ).exp(), -(-5000.0 * PI / PAPER_RATE_HZ).exp()];
    std::array::from_fn(|index| {
        let lifter = 0.5 + 0.5 * (PI * (index as f32 / half - 1.0).clamp(0.0, 1.0)).cos();
        let source = match index {
            1..=3 => {
                poles.iter().map(|pole| pole.powi(index as i32)).sum::<f32>() / (2 * index) as f32
            }
            _ => 0.0,
        };
        cepstrum[index] * lifter - source
    })
}

/// The paper's final smoothing of the period and of F1 to F3.
pub(in crate::analysis) fn smooth(frames: &mut [Frame]) {
    for voiced in frames.split_mut(|frame| frame.pitch_hz == 0.0) {
        let mut periods_ms: Vec<f32> = voiced.iter().map(|frame| 1000.0 / frame.pitch_hz).collect();
        bring_into_line(&mut periods_ms, 1.0);
        voiced.iter_mut().zip(periods_ms).for_each(|(frame, ms)| frame.pitch_hz = 1000.0 / ms);
    }
    for (index, threshold_hz) in [100.0, 150.0, 200.0].into_iter().enumerate() {
        let mut track: Vec<f32> =
            frames.iter().map(|frame| frame.formants[index].frequency_hz).collect();
        bring_into_line(&mut track, threshold_hz);
        frames
            .iter_mut()
            .zip(track)
            .for_each(|(frame, hz)| frame.formants[index].frequency_hz = hz);
    }
}

/// Replaces short runs that jump away and back by more than the threshold with a straight line.
fn bring_into_line(track: &mut [f32], threshold: f32) {
    // The paper mends one or two points 10 ms apart, which is up to five frames.
    for run in 1..=5 {
        for before in 0..track.len().saturating_sub(run + 1) {
            let after = before + run + 1;
            let (away, back) = (track[before + 1] - track[before], track[after] - track[after - 1]);
            if away * back < 0.0 && away.abs().min(back.abs()) > threshold {
                let slope = (track[after] - track[before]) / (run + 1) as f32;
                (1..=run)
                    .for_each(|step| track[before + step] = track[before] + slope * step as f32);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smoothing_mends_outliers_and_keeps_steps() {
        let mut track = [500.0, 900.0, 520.0, 100.0, 110.0, 550.0, 900.0, 900.0];
        bring_into_line(&mut track, 100.0);
        assert_eq!(track, [500.0, 510.0, 520.0, 530.0, 540.0, 550.0, 900.0, 900.0]);
    }
}
