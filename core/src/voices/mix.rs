//! Adds the voices up into the left and right outputs.

use std::ops::Range;

use super::BLOCK;
use crate::signal::Ramp;
use crate::simd::{Real, Vector, VoiceVector};

/// No setting that makes sense gets near this, and `f32` still has room above it.
pub(super) const RUNAWAY_PA: f64 = 1e24;

#[inline(always)]
fn tamed<V: Vector>(sample: V) -> V {
    sample.abs().if_below(sample.splat(RUNAWAY_PA), sample, sample.splat(0.0))
}

/// Groups are added element by element, so that the elements are added up only once.
pub(super) struct Mix<V> {
    sides: [[V; BLOCK]; 2],
    is_empty: bool,
}

impl<V: VoiceVector> Mix<V> {
    pub fn new(zero: V) -> Self {
        Self { sides: [[zero; BLOCK]; 2], is_empty: true }
    }

    #[inline(always)]
    pub fn add(&mut self, signal: &[V; BLOCK], gains: &[Ramp<V>; 2], samples: Range<usize>) {
        let was_empty = std::mem::take(&mut self.is_empty);
        // Most of the time no level moves.
        match (was_empty, gains[0].is_level() && gains[1].is_level()) {
            (true, true) => self.add_as::<true, true>(signal, gains, samples),
            (true, false) => self.add_as::<true, false>(signal, gains, samples),
            (false, true) => self.add_as::<false, true>(signal, gains, samples),
            (false, false) => self.add_as::<false, false>(signal, gains, samples),
        }
    }

    #[inline(always)]
    fn add_as<const FIRST: bool, const LEVEL: bool>(
        &mut self,
        signal: &[V; BLOCK],
        &[left, right]: &[Ramp<V>; 2],
        samples: Range<usize>,
    ) {
        let mut position = signal[0].splat(samples.start as f64);
        let mut gains = [left.value(position), right.value(position)];
        for index in samples.start..samples.end.min(BLOCK) {
            let sample = tamed(signal[index]);
            for (side, gain) in self.sides.iter_mut().zip(&gains) {
                side[index] =
                    if FIRST { sample * *gain } else { sample.mul_add(*gain, side[index]) };
            }
            if !LEVEL {
                position = position + 1.0;
                gains = [left.value(position), right.value(position)];
            }
        }
    }

    /// Empties it into the two sides, which start at the first of `samples`.
    #[inline(always)]
    pub fn pour(&mut self, samples: Range<usize>, sides: [&mut [f32]; 2]) {
        if std::mem::replace(&mut self.is_empty, true) {
            return;
        }
        let mut totals = [V::Real::default(); BLOCK];
        for (side, sums) in sides.into_iter().zip(&self.sides) {
            for first in (samples.start / V::LEN * V::LEN..samples.end).step_by(V::LEN) {
                V::totals(&sums[first..]).store(&mut totals[first..]);
            }
            add_samples(&totals[samples.clone()], side);
        }
    }
}

#[inline(always)]
fn add_samples<R: Real>(samples: &[R], side: &mut [f32]) {
    for (out, &sample) in side.iter_mut().zip(samples) {
        *out += sample.into() as f32;
    }
}

/// Adds one element straight to the two sides. Here the vectors run along time.
#[inline(always)]
pub(super) fn add_single<V: VoiceVector>(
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
        add_samples(&scaled[samples.clone()], side);
    }
}
