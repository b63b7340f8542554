//! Coupling and the vocal tract, in cascade or in parallel.

use super::bank::{ParallelBank, add_up, cascade};
use super::chain::{FilterChain, FilterChains};
use super::control::{Block, Control};
use super::delay::Delay;
use super::resonator::Filter;
use super::{Member, Place, Reach};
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

    /// Replaces the source in each member's output by what its tract makes of it.
    #[inline(always)]
    pub(super) fn render(team: &mut [Member<V, C, N>], block: Block<V, N>) {
        let Self { parallel_on, higher_on, .. } = team[0].path.tract;
        let has_sum = parallel_on || higher_on;
        if has_sum {
            for member in team.iter_mut() {
                member.path.tract.parallel_sum[block.samples()].fill(member.out[0].splat(0.0));
            }
            for place in [Place::Direct, Place::Sloped, Place::Higher] {
                let is_on = if place == Place::Higher { higher_on } else { parallel_on };
                if is_on {
                    let mut chains = FilterChains::new();
                    for Member { path, glottis, out } in team.iter_mut() {
                        chains.push(path.tract.feed(place, block, &glottis.openness, out));
                    }
                    add_up(&mut chains, block);
                }
            }
        }
        if team[0].path.tract.cascade_gain.is_some() {
            let mut chains = FilterChains::new();
            for Member { path, glottis, out } in team.iter_mut() {
                let (filters, openness) = (&mut path.tract.cascade[..], &glottis.openness);
                chains.push(FilterChain { filters, openness, feed: openness, signal: out });
            }
            cascade(&mut chains, block);
        }
        for Member { path, out, .. } in team {
            path.tract.join_models(block, has_sum, out);
        }
    }

    #[inline(always)]
    fn feed<'a>(
        &'a mut self,
        place: Place,
        block: Block<V, N>,
        openness: &'a [V; N],
        source: &[V; N],
    ) -> FilterChain<'a, V, C, N> {
        let (bank, input) = match place {
            Place::Direct => (&mut self.direct, source),
            Place::Sloped => (&mut self.sloped, source),
            _ => (&mut self.higher, self.higher_delay.process(block, source)),
        };
        bank.feed(block, openness, input, None, &mut self.parallel_sum)
    }

    /// Gives the cascade's output in `signal` its gain, and adds that of the parallel formants.
    #[inline(always)]
    fn join_models(&self, block: Block<V, N>, has_sum: bool, signal: &mut [V; N]) {
        let (zero, cascade_gain) = (signal[0].splat(0.0), self.cascade_gain.as_ref());
        if !has_sum && cascade_gain.is_some_and(C::is_one) {
            return;
        }
        for tick in block {
            let parallel = if has_sum { self.parallel_sum[tick.index] } else { zero };
            signal[tick.index] = match cascade_gain {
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
