//! Analysis of a whole signal.

use super::{Frame, Tracker};

/// The frames of a whole signal, at the live tracker's instants from 0 to the signal's end.
pub fn analyze(samples: &[f32], sample_rate_hz: f64) -> Vec<Frame> {
    let mut tracker = Tracker::new(sample_rate_hz);
    let mut frames = Vec::new();
    tracker.process(samples, |frame| frames.push(frame));
    tracker.finish(|frame| frames.push(frame));
    frames.retain(|frame| frame.time_s >= 0.0);
    frames
}
