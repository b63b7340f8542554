//! The filters that several paths have tuned alike, run for all of them in one loop.
//!
//! Their ramps are then read only once, and no path has to wait for its own last result.

use super::chain::{FilterChain, TEAM_SIZES};
use super::control::{Block, Control, Tick};
use super::resonator::{Filter, Memory, Role, Tuning};
use crate::simd::Vector;

/// What a filter does to a sample.
type Job = u8;
const NOTHING: Job = 0;
const FOLLOW: Job = 1;
const FOLLOW_AND_BLEND: Job = 2;
const ANTIRESONATE: Job = 3;
const FOLLOW_COUPLED: Job = 4;
const ADD_TO_SUM: Job = 5;

/// Runs the next filters as long as they are alike, and takes them off the strands. Returns how many
/// of those that follow each strand must run by itself.
#[inline(always)]
pub(super) fn run_alike<V: Vector, C: Control<V>, const N: usize, const IN_SERIES: bool>(
    chains: &mut [FilterChain<V, C, N>],
    block: Block<V, N>,
) -> usize {
    if !C::IS_RAMP || !TEAM_SIZES.contains(&chains.len()) {
        return chains[0].filters.len();
    }
    while let Some(first) = next_running(chains, 0) {
        // No closure compares vectors here, since one that is not inlined would lose its instructions.
        let mut own = first;
        while own < chains[0].filters.len()
            && (chains[0].filters[own].is_idle() || !is_alike::<V, C, N, IN_SERIES>(chains, own))
        {
            own += 1;
        }
        if own > first {
            return own;
        }
        let second = match next_running(chains, first + 1) {
            Some(next) if chains.len() == 2 && is_alike::<V, C, N, IN_SERIES>(chains, next) => {
                Some(next)
            }
            _ => None,
        };
        let job = |index: usize| job::<V, C, IN_SERIES>(&chains[0].filters[index]);
        let both = [first, second.unwrap_or(first)];
        macro_rules! run {
            ($paths:literal, $first:ident, $second:ident) => {
                run::<V, C, N, $paths, $first, $second>(chains, both, block)
            };
        }
        let last = match (chains.len(), job(first), second.map_or(NOTHING, job)) {
            (2, _, ADD_TO_SUM) if !IN_SERIES => run!(2, ADD_TO_SUM, ADD_TO_SUM),
            (2, ..) if !IN_SERIES => run!(2, ADD_TO_SUM, NOTHING),
            (2, FOLLOW, ANTIRESONATE) => run!(2, FOLLOW, ANTIRESONATE),
            (2, ANTIRESONATE, _) => run!(2, ANTIRESONATE, NOTHING),
            (2, FOLLOW_COUPLED, FOLLOW_COUPLED) => run!(2, FOLLOW_COUPLED, FOLLOW_COUPLED),
            (2, FOLLOW_COUPLED, _) => run!(2, FOLLOW_COUPLED, NOTHING),
            (2, _, FOLLOW_AND_BLEND) => run!(2, FOLLOW_AND_BLEND, FOLLOW_AND_BLEND),
            (2, ..) => run!(2, FOLLOW_AND_BLEND, NOTHING),
            // The widest vectors hold all voices in two paths.
            _ if V::LEN > 8 => return chains[0].filters.len(),
            _ if !IN_SERIES => run!(4, ADD_TO_SUM, NOTHING),
            (_, FOLLOW, _) => run!(4, FOLLOW, NOTHING),
            (_, ANTIRESONATE, _) => run!(4, ANTIRESONATE, NOTHING),
            (_, FOLLOW_COUPLED, _) => run!(4, FOLLOW_COUPLED, NOTHING),
            _ => run!(4, FOLLOW_AND_BLEND, NOTHING),
        };
        for chain in chains.iter_mut() {
            chain.take(last + 1);
        }
    }
    chains[0].filters.len()
}

#[inline(always)]
fn next_running<V: Vector, C: Control<V>, const N: usize>(
    chains: &[FilterChain<V, C, N>],
    from: usize,
) -> Option<usize> {
    (from..chains[0].filters.len()).find(|&index| !chains[0].filters[index].is_idle())
}

#[inline(always)]
fn is_alike<V: Vector, C: Control<V>, const N: usize, const IN_SERIES: bool>(
    chains: &[FilterChain<V, C, N>],
    index: usize,
) -> bool {
    let first = &chains[0].filters[index];
    for chain in &chains[1..] {
        if !first.does_as(&chain.filters[index]) {
            return false;
        }
    }
    // A coupled formant side by side would need more registers than there are.
    IN_SERIES || first.role != Role::Coupled
}

#[inline(always)]
fn job<V, C, const IN_SERIES: bool>(filter: &Filter<V, C>) -> Job {
    match filter.role {
        _ if !IN_SERIES => ADD_TO_SUM,
        Role::Antiformant => ANTIRESONATE,
        Role::Coupled => FOLLOW_COUPLED,
        _ if filter.blend == 0.0 => FOLLOW,
        _ => FOLLOW_AND_BLEND,
    }
}

/// Runs the filters at two indices, or only the first. Returns the index of the last that ran.
#[inline(always)]
fn run<
    V: Vector,
    C: Control<V>,
    const N: usize,
    const PATHS: usize,
    const FIRST: Job,
    const SECOND: Job,
>(
    chains: &mut [FilterChain<V, C, N>],
    indices: [usize; 2],
    block: Block<V, N>,
) -> usize {
    let (chains, count) = (&mut chains[..PATHS], if SECOND == NOTHING { 1 } else { 2 });
    let mut memories = [[chains[0].filters[indices[0]].memory; PATHS]; 2];
    for which in 0..count {
        for path in 0..PATHS {
            memories[which][path] = chains[path].filters[indices[which]].memory;
        }
    }
    // Out of their strands, the buffers' addresses can stay in registers.
    let (mut buffers, mut filters) = ([const { None }; PATHS], &[][..]);
    for (buffers, chain) in buffers.iter_mut().zip(chains.iter_mut()) {
        *buffers = Some((chain.feed, &mut *chain.signal));
        filters = chain.filters;
    }
    let filters = [&filters[indices[0]], &filters[indices[1]]];
    let mut copies = None;
    let [first, second] = Filter::for_a_loop(filters, &mut copies);
    let zero = first.memory.value.splat(0.0);
    let blends = [zero.splat(-first.blend), zero.splat(-second.blend)];
    for index in block.samples().start..block.samples().end.min(N) {
        let tick = Tick::looked_up(zero, index);
        let tuning = (first.tuning.at(tick), first.delta.at(tick), blends[0]);
        let mut samples = [zero; PATHS];
        for (path, buffers) in buffers.iter_mut().enumerate() {
            let Some((feed, signal)) = buffers else { continue };
            let (feed, signal) = (feed[tick.index], &mut signal[tick.index]);
            samples[path] = work::<V, FIRST>(&mut memories[0][path], tuning, feed, *signal);
            if SECOND == NOTHING {
                *signal = samples[path];
            }
        }
        if SECOND != NOTHING {
            let tuning = (second.tuning.at(tick), second.delta.at(tick), blends[1]);
            for (path, buffers) in buffers.iter_mut().enumerate() {
                let Some((feed, signal)) = buffers else { continue };
                signal[tick.index] = work::<V, SECOND>(
                    &mut memories[1][path],
                    tuning,
                    feed[tick.index],
                    samples[path],
                );
            }
        }
    }
    for which in 0..count {
        for path in 0..PATHS {
            chains[path].filters[indices[which]].memory = memories[which][path];
        }
    }
    indices[count - 1]
}

#[inline(always)]
fn work<V: Vector, const JOB: Job>(
    memory: &mut Memory<V>,
    (tuning, delta, blend): (Tuning<V>, Tuning<V>, V),
    feed: V,
    signal: V,
) -> V {
    match JOB {
        FOLLOW => memory.follow(tuning, signal),
        FOLLOW_AND_BLEND | FOLLOW_COUPLED => {
            let tuning = if JOB == FOLLOW_COUPLED { tuning.opened(delta, feed) } else { tuning };
            let followed = memory.follow(tuning, signal);
            blend.mul_add(memory.step, followed)
        }
        ANTIRESONATE => memory.antiresonate(tuning, signal),
        ADD_TO_SUM => signal + memory.resonate(tuning, feed * tuning.gain),
        _ => signal,
    }
}
