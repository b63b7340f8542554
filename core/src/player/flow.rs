//! Samples the glottal flow, point by point and without band-limiting, as Praat does.

use std::ops::Range;

use super::clock::{BLOCK, Clock, Values};
use super::pulses::{Pulse, Pulses};
use crate::simd::Vector;

/// The flow of a grid, block by block.
pub(super) struct Flow<'a> {
    pulses: Pulses<'a>,
    planned: Vec<Pulse>,
    /// The closures of the last two planned pulses.
    horizon_s: [f64; 2],
    /// The flow one sample before this block.
    pub before: f64,
    pub samples: Values,
    /// The open phases alone, each at its pulse's breathiness level.
    pub breath: Values,
}

impl<'a> Flow<'a> {
    pub fn new(pulses: Pulses<'a>, clock: &Clock) -> Self {
        let mut flow = Self {
            pulses,
            planned: Vec::new(),
            horizon_s: [f64::MIN; 2],
            before: 0.0,
            samples: [0.0; BLOCK],
            breath: [0.0; BLOCK],
        };
        flow.sample(0.0, &clock.one_block_earlier());
        flow
    }

    fn plan(&mut self, clock: &Clock) {
        let (start_s, end_s) = (clock.time_s(0), clock.time_s(BLOCK));
        self.planned.retain(|pulse| pulse.end_s() >= start_s);
        // A pulse opens at most two periods before it closes.
        while self.horizon_s[0] < end_s
            && let Some(pulse) = self.pulses.next()
        {
            self.horizon_s = [self.horizon_s[1], pulse.undelayed_s];
            if pulse.end_s() >= start_s && pulse.open_phase_s > 0.0 {
                self.planned.push(pulse);
            }
        }
    }

    /// Moves on to the block of `clock`. `zero` is the vector type that runs along time.
    #[inline(always)]
    pub fn sample<T: Vector<Real = f64>>(&mut self, zero: T, clock: &Clock) {
        self.plan(clock);
        self.before = self.samples[BLOCK - 1];
        self.samples = [0.0; BLOCK];
        self.breath = [0.0; BLOCK];
        for pulse in &self.planned {
            let closing = clock.count_until(pulse.closing_s);
            let (per_s, curve) = (pulse.open_phase_s.recip(), pulse.shape.curve());
            let open = clock.count_until(pulse.opening_s)..closing;
            for index in vector_starts::<T>(&open) {
                let u = clock.times_s(zero, index, pulse.opening_s) * per_s;
                let flow = curve.open_phase(u).0 * pulse.height;
                let flow = only_within(&open, index, flow);
                add_at(&mut self.samples, index, flow);
                add_at(&mut self.breath, index, flow * pulse.breathiness_pa);
            }
            // Praat draws a whole number of samples, and so none of a very short tail.
            let tail_samples = f64::from((pulse.tail_s() * clock.rate_hz) as u32);
            let tail = closing..clock.count_until(pulse.closing_s + tail_samples * clock.step_s);
            for index in vector_starts::<T>(&tail) {
                let flow = curve.tail(clock.times_s(zero, index, pulse.closing_s) * per_s);
                add_at(&mut self.samples, index, only_within(&tail, index, flow * pulse.height));
            }
        }
    }
}

/// The first indices of the whole vectors that cover `samples`.
#[inline(always)]
fn vector_starts<T: Vector>(samples: &Range<usize>) -> impl Iterator<Item = usize> {
    let end = if samples.is_empty() { 0 } else { samples.end };
    (samples.start / T::LEN * T::LEN..end).step_by(T::LEN)
}

#[inline(always)]
fn only_within<T: Vector>(samples: &Range<usize>, index: usize, values: T) -> T {
    let (positions, zero) = (values.counting() + index as f64, values.splat(0.0));
    let until_end = positions.if_below(zero.splat(samples.end as f64), values, zero);
    positions.if_below(zero.splat(samples.start as f64), zero, until_end)
}

#[inline(always)]
fn add_at<T: Vector<Real = f64>>(sums: &mut Values, index: usize, values: T) {
    (values.load(&sums[index..]) + values).store(&mut sums[index..]);
}
