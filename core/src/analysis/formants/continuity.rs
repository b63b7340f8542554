//! Turns each frame's estimate of a formant into a track: a Kalman filter on log frequency, and
//! for whole signals the Rauch-Tung-Striebel smoother.

use super::Estimate;
use crate::analysis::frame::{FORMANTS, Formant, Frame};

/// How far each formant is expected to move in a frame, as a part of its frequency.
const DRIFTS: [f32; FORMANTS] = [0.06, 0.03, 0.016, 0.007, 0.005];
/// The smoother can afford to expect less, because it does not lag.
const SMOOTHER_SHARE: f32 = 0.5;
/// The most that a live log frequency moves in a frame.
const MAX_STEP: f32 = 0.15;

#[derive(Clone, Copy)]
pub(super) struct Follower {
    /// The variance that a frame's time adds.
    drift: f32,
    log_frequency: f32,
    variance: f32,
    log_bandwidth: f32,
}

impl Follower {
    pub fn new(index: usize) -> Self {
        let start = Frame::default().formants[index];
        Self {
            drift: DRIFTS[index].powi(2),
            log_frequency: start.frequency_hz.ln(),
            variance: 1.0,
            log_bandwidth: start.bandwidth_hz.ln(),
        }
    }

    pub fn update(&mut self, estimate: &Estimate) -> Formant {
        self.step(estimate, MAX_STEP);
        self.formant(estimate.confidence)
    }

    fn step(&mut self, estimate: &Estimate, max_step: f32) {
        self.variance += self.drift_at(estimate);
        if estimate.trust == 0.0 {
            return;
        }
        let gain = estimate.trust * self.variance / (self.variance + estimate.spread.powi(2));
        let wanted = gain * (estimate.frequency_hz.ln() - self.log_frequency);
        self.log_frequency += wanted.clamp(-max_step, max_step);
        self.log_bandwidth += 0.6 * gain * (estimate.bandwidth_hz.ln() - self.log_bandwidth);
        // While the step is limited, the track has not yet taken the estimate in.
        if wanted.abs() <= max_step {
            self.variance *= 1.0 - gain;
        }
    }

    fn drift_at(&self, estimate: &Estimate) -> f32 {
        self.drift * (1.0 - estimate.stillness).powi(2)
    }

    fn formant(&self, confidence: f32) -> Formant {
        let (frequency_hz, bandwidth_hz) = (self.log_frequency.exp(), self.log_bandwidth.exp());
        Formant { frequency_hz, bandwidth_hz, confidence }
    }
}

/// The track of one formant through a whole signal. It crosses gaps in straight lines.
pub(in crate::analysis) fn smooth(index: usize, estimates: &[Estimate]) -> Vec<Formant> {
    let mut follower = Follower::new(index);
    follower.drift *= SMOOTHER_SHARE.powi(2);
    let mut forward = |estimate| {
        follower.step(estimate, f32::MAX);
        follower
    };
    let mut states: Vec<Follower> = estimates.iter().map(&mut forward).collect();
    for time in (1..states.len()).rev() {
        let (later, state) = (states[time], &mut states[time - 1]);
        let gain = state.variance / (state.variance + state.drift_at(&estimates[time]));
        state.log_frequency += gain * (later.log_frequency - state.log_frequency);
        state.log_bandwidth += gain * (later.log_bandwidth - state.log_bandwidth);
    }
    states
        .iter()
        .zip(estimates)
        .map(|(state, estimate)| state.formant(estimate.confidence))
        .collect()
}
