//! Praat's two whole-sound gains, each of which gives a difference its signal's peak back.

use super::clock::{BLOCK, Clock, Values};
use super::flow::Flow;
use super::pulses::Pulses;
use crate::simd::Vector;

/// The largest magnitude among `values`.
#[inline(always)]
pub(super) fn peak<T: Vector<Real = f64>>(zero: T, values: &[f64]) -> f64 {
    let vectors = values.chunks_exact(T::LEN);
    let rest = vectors.remainder();
    let mut peaks = zero;
    for vector in vectors {
        peaks = peaks.max(zero.load(vector).abs());
    }
    let mut peak = peaks.greatest();
    for value in rest {
        peak = peak.max(value.abs());
    }
    peak
}

/// The step into each sample.
#[inline(always)]
pub(super) fn steps(before: f64, samples: &Values) -> Values {
    let mut steps = [samples[0] - before; BLOCK];
    for (step, pair) in steps[1..].iter_mut().zip(samples.windows(2)) {
        *step = pair[1] - pair[0];
    }
    steps
}

/// `peak / steepest`, or 1 for a signal that never moves.
pub(super) fn restoring_gain(peak: f64, steepest: f64) -> f64 {
    if steepest > 0.0 { peak / steepest } else { 1.0 }
}

/// The gain of the flow's derivative: the peak of the flow over its largest step.
#[inline(always)]
pub(super) fn derivative_gain<T: Vector<Real = f64>>(
    zero: T,
    pulses: Pulses,
    mut clock: Clock,
) -> f64 {
    let mut flow = Flow::new(pulses, &clock);
    let (mut highest, mut steepest) = (0.0f64, 0.0f64);
    // The block, after the last four samples of the one before.
    let mut recent = [f64::NAN; 4 + BLOCK];
    while clock.len() > 0 {
        flow.sample(zero, &clock);
        let samples = &flow.samples[..clock.len()];
        steepest = steepest.max(peak(zero, &steps(flow.before, &flow.samples)[..clock.len()]));
        recent.copy_within(BLOCK.., 0);
        recent[4..].copy_from_slice(&flow.samples);
        let top = peak(zero, samples).max(recent[2]).max(recent[3]);
        highest = highest.max(top);
        // Interpolation adds at most a quarter to a peak.
        if 1.25 * top > highest {
            for around in recent[..4 + clock.len()].windows(5) {
                if around[2] > around[1] && around[2] >= around[3] {
                    highest = highest.max(cubic_peak(&around[..4])).max(cubic_peak(&around[1..]));
                }
            }
        }
        clock.advance();
    }
    restoring_gain(highest, steepest)
}

/// The top of the Catmull-Rom curve between the middle two of four samples.
fn cubic_peak(samples: &[f64]) -> f64 {
    let [before, left, right, after] = [samples[0], samples[1], samples[2], samples[3]];
    let linear = (right - before) / 2.0;
    let square = before - 2.5 * left + 2.0 * right - after / 2.0;
    let cube = (after - before) / 2.0 + 1.5 * (left - right);
    let top = linear / ((square * square - 3.0 * cube * linear).sqrt() - square);
    if (0.0..=1.0).contains(&top) {
        left + top * (linear + top * (square + top * cube))
    } else {
        left
    }
}
