//! Filters in series and side by side.
//!
//! A lone formant spends most of its time waiting for its own last result, so neighbours run up to
//! three at a time.

use super::control::{Block, Control};
use super::resonator::{Filter, Memory, Role};
use crate::lanes::{Lanes, Real};

/// Calls `$run::<COUPLED, COUNT>` on each run of formants, and `$on_anti` on each antiformant.
macro_rules! in_runs {
    ($filters:expr, $run:ident $arguments:tt, |$anti:pat_param| $on_anti:expr) => {
        use Role::{Antiformant, Coupled, Formant, Idle};
        let mut rest: &mut [Filter<V, C>] = $filters;
        loop {
            let role = |index: usize| rest.get(index).map(|filter| filter.role);
            rest = match ([role(0), role(1), role(2)], rest) {
                ([Some(Formant), Some(Formant), Some(Formant)], [one, two, three, rest @ ..]) => {
                    $run::<V, C, N, false, 3>([one, two, three], $arguments);
                    rest
                }
                ([Some(Formant), Some(Formant), _], [one, two, rest @ ..]) => {
                    $run::<V, C, N, false, 2>([one, two], $arguments);
                    rest
                }
                ([Some(Formant | Coupled), Some(Formant | Coupled), _], [one, two, rest @ ..]) => {
                    $run::<V, C, N, true, 2>([one, two], $arguments);
                    rest
                }
                ([Some(Formant), ..], [one, rest @ ..]) => {
                    $run::<V, C, N, false, 1>([one], $arguments);
                    rest
                }
                ([Some(Coupled), ..], [one, rest @ ..]) => {
                    $run::<V, C, N, true, 1>([one], $arguments);
                    rest
                }
                ([Some(Antiformant), ..], [$anti, rest @ ..]) => {
                    $on_anti;
                    rest
                }
                ([Some(Idle), ..], [_, rest @ ..]) => rest,
                _ => break,
            };
        }
    };
}

/// Copies that can live in registers during a loop.
#[inline(always)]
fn memories<V: Lanes, C, const COUNT: usize>(
    filters: &[&mut Filter<V, C>; COUNT],
) -> [Memory<V>; 3] {
    [filters[0].memory, filters[COUNT / 2].memory, filters[COUNT - 1].memory]
}

/// Sends `signal` through the filters in order. Each has a gain of 1 at 0 Hz.
#[inline(always)]
pub(super) fn cascade<V: Lanes, C: Control<V>, const N: usize>(
    filters: &mut [Filter<V, C>],
    block: Block<V, N>,
    openness: &[V; N],
    signal: &mut [V; N],
) {
    in_runs!(filters, in_series(block, openness, &mut *signal), |filter| {
        let mut memory = filter.memory;
        for tick in block {
            let tuning = filter.tuning_at::<false>(tick, openness[tick.index]);
            signal[tick.index] = memory.antiresonate(tuning, signal[tick.index]);
        }
        filter.memory = memory;
    });
}

#[inline(always)]
fn in_series<V: Lanes, C: Control<V>, const N: usize, const COUPLED: bool, const COUNT: usize>(
    filters: [&mut Filter<V, C>; COUNT],
    (block, openness, signal): (Block<V, N>, &[V; N], &mut [V; N]),
) {
    let mut memories = memories(&filters);
    let blend = |index: usize| V::Real::from_f64(-filters[index].blend);
    let blends = [blend(0), blend(COUNT / 2), blend(COUNT - 1)];
    for tick in block {
        let mut sample = signal[tick.index];
        for index in 0..COUNT {
            let tuning = filters[index].tuning_at::<COUPLED>(tick, openness[tick.index]);
            let memory = &mut memories[index];
            let output = memory.resonate(tuning, sample * tuning.stiffness);
            sample = sample.broadcast(blends[index]).mul_add(memory.step, output);
        }
        signal[tick.index] = sample;
    }
    for (filter, memory) in filters.into_iter().zip(memories) {
        filter.memory = memory;
    }
}

/// Formants side by side, behind one short FIR filter. Their signs are part of their gains.
pub(crate) struct ParallelBank<V, C, const N: usize> {
    pub filters: Vec<Filter<V, C>>,
    /// The FIR filter, newest sample first.
    pub taps: [f64; 4],
    history: [V; 3],
    feed: [V; N],
}

impl<V: Lanes, C: Control<V>, const N: usize> ParallelBank<V, C, N> {
    pub(super) fn new(zero: V) -> Self {
        Self {
            filters: Vec::new(),
            taps: [1.0, 0.0, 0.0, 0.0],
            history: [zero; 3],
            feed: [zero; N],
        }
    }

    /// Adds the bank's answer to `input` to `sum`.
    #[inline(always)]
    pub(super) fn add_to(
        &mut self,
        block: Block<V, N>,
        openness: &[V; N],
        input: &[V; N],
        sum: &mut [V; N],
    ) {
        let ([mut one, mut two, mut three], taps) = (self.history, self.taps);
        for tick in block {
            let now = input[tick.index];
            let older = two.mul_add(now.splat(taps[2]), three * taps[3]);
            let recent = one.mul_add(now.splat(taps[1]), older);
            self.feed[tick.index] = now.mul_add(now.splat(taps[0]), recent);
            (one, two, three) = (now, one, two);
        }
        self.history = [one, two, three];
        in_runs!(&mut self.filters, side_by_side(block, openness, &self.feed, &mut *sum), |_| {});
    }

    #[inline(always)]
    pub fn change_memory(&mut self, change: &impl Fn(V) -> V) {
        for sample in &mut self.history {
            *sample = change(*sample);
        }
        for filter in &mut self.filters {
            filter.change_memory(change);
        }
    }
}

#[inline(always)]
fn side_by_side<
    V: Lanes,
    C: Control<V>,
    const N: usize,
    const COUPLED: bool,
    const COUNT: usize,
>(
    filters: [&mut Filter<V, C>; COUNT],
    (block, openness, feed, sum): (Block<V, N>, &[V; N], &[V; N], &mut [V; N]),
) {
    let mut memories = memories(&filters);
    for tick in block {
        let mut total = sum[tick.index];
        for index in 0..COUNT {
            let tuning = filters[index].tuning_at::<COUPLED>(tick, openness[tick.index]);
            total = total + memories[index].resonate(tuning, feed[tick.index] * tuning.gain);
        }
        sum[tick.index] = total;
    }
    for (filter, memory) in filters.into_iter().zip(memories) {
        filter.memory = memory;
    }
}
