//! Filters in series and side by side.
//!
//! A lone formant spends most of its time waiting for its own last result, so neighbours run two
//! at a time.

use super::control::{Block, Control};
use super::resonator::{Filter, Role};
use crate::lanes::Lanes;

/// Calls `$run::<COUPLED, COUNT>` on each run of one or two formants, and `$anti` on antiformants.
macro_rules! in_pairs {
    ($filters:expr, $run:ident $arguments:tt, |$anti:pat_param| $on_anti:expr) => {
        let mut rest: &mut [Filter<V, C>] = $filters;
        while let [first, after @ ..] = rest {
            let formant = |role| matches!(role, Role::Formant | Role::Coupled);
            rest = after;
            if formant(first.role) && rest.first().is_some_and(|next| formant(next.role)) {
                let Some(second) = rest.split_off_first_mut() else { break };
                if first.role == Role::Coupled || second.role == Role::Coupled {
                    $run::<V, C, N, true, 2>([first, second], $arguments);
                } else {
                    $run::<V, C, N, false, 2>([first, second], $arguments);
                }
                continue;
            }
            match (first.role, first) {
                (Role::Idle, _) => {}
                (Role::Formant, one) => $run::<V, C, N, false, 1>([one], $arguments),
                (Role::Coupled, one) => $run::<V, C, N, true, 1>([one], $arguments),
                (Role::Antiformant, $anti) => $on_anti,
            }
        }
    };
}

/// Sends `signal` through the filters in order. Each has a gain of 1 at 0 Hz.
#[inline(always)]
pub(super) fn cascade<V: Lanes, C: Control<V>, const N: usize>(
    filters: &mut [Filter<V, C>],
    block: Block<V, N>,
    openness: &[V; N],
    signal: &mut [V; N],
) {
    in_pairs!(filters, in_series(block, openness, &mut *signal), |filter| {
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
    let mut memories = [filters[0].memory, filters[COUNT - 1].memory];
    let blends = [signal[0].splat(-filters[0].blend), signal[0].splat(-filters[COUNT - 1].blend)];
    for tick in block {
        let mut sample = signal[tick.index];
        for index in 0..COUNT {
            let tuning = filters[index].tuning_at::<COUPLED>(tick, openness[tick.index]);
            let memory = &mut memories[index];
            let output = memory.resonate(tuning, sample * tuning.stiffness);
            sample = blends[index].mul_add(memory.step, output);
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
        in_pairs!(&mut self.filters, side_by_side(block, openness, &self.feed, &mut *sum), |_| {});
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
    let mut memories = [filters[0].memory, filters[COUNT - 1].memory];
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
