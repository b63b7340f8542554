//! Adds the voices up into the left and right outputs.

use std::ops::Range;

use super::BLOCK;
use crate::signal::Ramp;
use crate::simd::{Vector, VoiceVector};

/// No setting that makes sense gets near this, and `f32` still has room above it.
pub(super) const RUNAWAY_PA: f64 = 1e24;

#[inline(always)]
fn tamed<V: Vector>(sample: V) -> V {
    sample.abs().if_below(sample.splat(RUNAWAY_PA), sample, sample.splat(0.0))
}

/// Groups are added element by element, so that the elements are added up only once.
pub(super) struct Mix<V> {
    sums: [[V; 2]; BLOCK],
    is_empty: bool,
}

impl<V: VoiceVector> Mix<V> {
    pub fn new(zero: V) -> Self {
        Self { sums: [[zero; 2]; BLOCK], is_empty: true }
    }

    #[inline(always)]
    pub fn add(&mut self, signal: &[V; BLOCK], gains: &[Ramp<V>; 2], samples: Range<usize>) {
        let (zero, [left, right]) = (signal[0].splat(0.0), *gains);
        let mut position = zero.splat(samples.start as f64);
        self.is_empty = false;
        for (sum, &sample) in self.sums[samples.clone()].iter_mut().zip(&signal[samples]) {
            let sample = tamed(sample);
            *sum = [
                sample.mul_add(left.value(position), sum[0]),
                sample.mul_add(right.value(position), sum[1]),
            ];
            position = position + 1.0;
        }
    }

    /// Empties it into the two sides, which start at the first of `samples`.
    #[inline(always)]
    pub fn pour(&mut self, samples: Range<usize>, [left, right]: [&mut [f32]; 2]) {
        if std::mem::replace(&mut self.is_empty, true) {
            return;
        }
        for ((left, right), sum) in left.iter_mut().zip(right).zip(&mut self.sums[samples]) {
            let [left_sum, right_sum] = sum[0].sums_with(sum[1]);
            *sum = [sum[0].splat(0.0); 2];
            *left += left_sum.into() as f32;
            *right += right_sum.into() as f32;
        }
    }
}

/// Adds one element straight to the two sides. Here the vectors run along time.
#[inline(always)]
pub(super) fn add_lone<V: VoiceVector>(
    (signal, element): (&[V; BLOCK], usize),
    gains: &[Ramp<V>; 2],
    samples: Range<usize>,
    sides: [&mut [f32]; 2],
) {
    let (zero, element) = (signal[0].splat(0.0), element % V::LEN);
    let (mut own, mut scaled) = ([V::Real::default(); BLOCK], [V::Real::default(); BLOCK]);
    for (own, sample) in own.iter_mut().zip(signal) {
        *own = sample.elements()[element];
    }
    for (side, gain) in sides.into_iter().zip(gains) {
        let (gain, mut position) = (gain.of_element(element), zero.counting());
        for (own, scaled) in own.chunks_exact(V::LEN).zip(scaled.chunks_exact_mut(V::LEN)) {
            (tamed(zero.load(own)) * gain.value(position)).store(scaled);
            position = position + V::LEN as f64;
        }
        for (out, &sample) in side.iter_mut().zip(&scaled[samples.clone()]) {
            *out += sample.into() as f32;
        }
    }
}
