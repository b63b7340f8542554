//! The filters of a single voice, with a filter in each element where a choir has a voice.
//!
//! They are packed for each block and their memory is put back, so a second voice can join at any
//! sample. What the other elements put out is not meant to be heard.

use std::hint::cold_path;

use arrayvec::ArrayVec;

use super::control::{Block, Control, Tick};
use super::resonator::{Filter, Memory, Role, Tuning};
use crate::simd::{Real, VoiceVector};

/// Fewer filters than this are quicker as they are.
const FEWEST: usize = 5;
/// In series each filter runs this many samples behind the one before, so that none waits for it.
const LAG: usize = 2;

/// The first filter is in the last element, and the others follow downwards.
pub(super) struct Packed<'a, V, C> {
    filters: ArrayVec<&'a mut Filter<V, C>, 16>,
    /// The voice's element.
    element: usize,
    all: Filter<V, C>,
}

impl<'a, V: VoiceVector, C: Control<V>> Packed<'a, V, C> {
    /// Takes as many of the next filters as fit, if that pays. `counts` tells which make it pay.
    #[inline(always)]
    pub fn take(
        rest: &mut &'a mut [Filter<V, C>],
        element: Option<usize>,
        counts: impl Fn(&Filter<V, C>) -> bool,
    ) -> Option<Self> {
        let element = element.filter(|_| V::LEN >= FEWEST)? % V::LEN;
        let (mut running, mut paying) = (0, 0);
        for filter in rest.iter() {
            paying += usize::from(!filter.is_idle() & counts(filter) & (running < V::LEN));
            running += usize::from(!filter.is_idle());
        }
        if paying < FEWEST {
            return None;
        }
        let mut all = Filter::new(rest[0].memory.value.splat(0.0), Role::Coupled);
        all.tuning.gain = all.delta.gain;
        let mut filters = ArrayVec::new();
        while filters.len() < V::LEN
            && let Some(filter) = rest.split_off_first_mut()
        {
            if !filter.is_idle() {
                all.copy_element(V::LEN - 1 - filters.len(), filter, element);
                filters.push(filter);
            }
        }
        Some(Self { filters, element, all })
    }

    /// A number for each filter, and 0 in the elements that are left.
    #[inline(always)]
    fn each(&self, number: impl Fn(usize, &Filter<V, C>) -> f64) -> V {
        let mut numbers = self.all.memory.value.splat(0.0);
        let elements = numbers.elements_mut().iter_mut().rev();
        for (index, (out, filter)) in elements.zip(&self.filters).enumerate() {
            *out = Real::from_f64(number(index, filter));
        }
        numbers
    }

    #[inline(always)]
    fn put_back(&mut self, memory: Memory<V>) {
        for (filter, from) in self.filters.iter_mut().zip((0..V::LEN).rev()) {
            filter.memory.copy_element(self.element, &memory, from);
        }
    }

    #[inline(always)]
    fn of_voice(&self, samples: &V) -> V {
        samples.broadcast(samples.elements()[self.element])
    }

    /// Sends `signal` through the filters in order.
    #[inline(always)]
    pub fn in_series<const N: usize>(
        &mut self,
        block: Block<V, N>,
        openness: &[V; N],
        signal: &mut [V; N],
    ) {
        let (samples, last) = (block.samples(), self.filters.len() - 1);
        let (mut memory, zero) = (self.all.memory, self.all.memory.value.splat(0.0));
        let blend = self.each(|_, filter| -filter.blend);
        let is_anti = self.each(|_, filter| f64::from(filter.role == Role::Antiformant));
        let mut clock = (zero.counting() - (V::LEN - 1) as f64) * LAG as f64 + samples.start as f64;
        let middle = zero.splat((samples.start + samples.end) as f64 / 2.0 - 0.5);
        let reach = zero.splat(samples.len() as f64 / 2.0);
        let (mut outputs, mut opennesses) = ([zero; LAG], [zero; LAG]);
        for index in samples.start..samples.end + LAG * last {
            let input = outputs[0].shifted_down(self.of_voice(&signal[index % N]));
            let open = opennesses[0].shifted_down(self.of_voice(&openness[index % N]));
            let tick = Tick::each(clock);
            // Only an antiformant has a gain here, and none is coupled.
            let tuning = Tuning {
                gain: self.all.tuning.gain.at(tick),
                ..self.all.coupled_tuning(tick, open)
            };
            let (mut formant, mut anti) = (memory, memory);
            let followed = formant.follow(tuning, input);
            let followed = blend.mul_add(formant.step, followed);
            let output = zero.if_below(is_anti, anti.antiresonate(tuning, input), followed);
            let moved = anti.if_below(zero, is_anti, formant);
            memory = if (samples.start + LAG * last..samples.end).contains(&index) {
                moved
            } else {
                // A filter rests until the first sample reaches it, and after the last.
                cold_path();
                moved.if_below((clock - middle).abs(), reach, memory)
            };
            (outputs, opennesses) = ([outputs[1], output], [opennesses[1], open]);
            clock = clock + 1.0;
            if index >= samples.start + LAG * last {
                signal[(index - LAG * last) % N] =
                    zero.broadcast(output.elements()[V::LEN - 1 - last]);
            }
        }
        self.put_back(memory);
    }

    /// Adds the filters' answers to `feed` to `sum`.
    #[inline(always)]
    pub fn side_by_side<const N: usize>(
        &mut self,
        block: Block<V, N>,
        openness: &[V; N],
        feed: &[V; N],
        sum: &mut [V; N],
    ) {
        let (mut memory, is_coupled) =
            (self.all.memory, self.filters.iter().any(|filter| filter.role == Role::Coupled));
        for tick in block {
            let tuning = match is_coupled {
                true => self.all.coupled_tuning(tick, self.of_voice(&openness[tick.index])),
                false => self.all.tuning.at(tick),
            };
            let each = memory.resonate(tuning, self.of_voice(&feed[tick.index]) * tuning.gain);
            sum[tick.index] = sum[tick.index] + each.broadcast(each.total());
        }
        self.put_back(memory);
    }
}
