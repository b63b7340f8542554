//! Coupling and the vocal tract, in cascade or in parallel.

use super::Reach;
use super::bank::{ParallelBank, cascade};
use super::control::{Block, Control};
use super::delay::Delay;
use super::resonator::Filter;
use crate::simd::VoiceVector;

/// Both models. Where both sound their outputs add, which lets a live voice fade between them.
pub(crate) struct Tract<V, C, const N: usize> {
    /// Nasal, tracheal and oral filters in series.
    pub cascade: Vec<Filter<V, C>>,
    /// The gain of the cascade; `None` skips it.
    pub cascade_gain: Option<C>,
    /// The parallel formants that hear the source itself: F1 and the nasal ones.
    pub direct: ParallelBank<V, C, N>,
    /// The parallel formants that hear its slope: F2 and up, and the tracheal ones.
    pub sloped: ParallelBank<V, C, N>,
    pub parallel_on: bool,
    /// The formants above those of the cascade. Only live voices have them.
    pub higher: ParallelBank<V, C, N>,
    pub higher_delay: Delay<V, N>,
    pub higher_on: bool,
    parallel_sum: [V; N],
}

impl<V: VoiceVector, C: Control<V>, const N: usize> Tract<V, C, N> {
    pub(super) fn new(zero: V) -> Self {
        Self {
            cascade: Vec::new(),
            cascade_gain: None,
            direct: ParallelBank::new(zero),
            sloped: ParallelBank::new(zero),
            parallel_on: false,
            higher: ParallelBank::new(zero),
            higher_delay: Delay::new(zero, 0),
            higher_on: false,
            parallel_sum: [zero; N],
        }
    }

    /// Replaces the source in `signal` by the tract's output.
    #[inline(always)]
    pub(super) fn render(&mut self, block: Block<V, N>, openness: &[V; N], signal: &mut [V; N]) {
        let zero = signal[0].splat(0.0);
        let has_sum = self.parallel_on || self.higher_on;
        if has_sum {
            for tick in block {
                self.parallel_sum[tick.index] = zero;
            }
            let higher_feed =
                if self.higher_on { self.higher_delay.process(block, signal) } else { &*signal };
            let banks = [
                (&mut self.direct, self.parallel_on, &*signal),
                (&mut self.sloped, self.parallel_on, &*signal),
                (&mut self.higher, self.higher_on, higher_feed),
            ];
            for (bank, is_on, feed) in banks {
                if is_on {
                    bank.add_to(block, openness, feed, None, &mut self.parallel_sum);
                }
            }
        }
        if self.cascade_gain.is_some() {
            cascade(&mut self.cascade, block, openness, signal);
        }
        if !has_sum && self.cascade_gain.as_ref().is_some_and(C::is_one) {
            return;
        }
        for tick in block {
            let parallel = if has_sum { self.parallel_sum[tick.index] } else { zero };
            signal[tick.index] = match &self.cascade_gain {
                Some(gain) => signal[tick.index].mul_add(gain.at(tick), parallel),
                None => parallel,
            };
        }
    }

    #[inline(always)]
    pub(super) fn change_memory(&mut self, reach: Reach, change: &impl Fn(V) -> V) {
        for filter in &mut self.cascade {
            filter.change_memory(reach, change);
        }
        if reach.includes(self.parallel_on) {
            self.direct.change_memory(reach, change);
            self.sloped.change_memory(reach, change);
        }
        if reach.includes(self.higher_on) {
            self.higher.change_memory(reach, change);
            self.higher_delay.change_memory(change);
        }
    }
}
