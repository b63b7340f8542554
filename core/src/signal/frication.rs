//! Frication: noise through its own formants and a bypass, past the vocal tract.

use super::Reach;
use super::bank::ParallelBank;
use super::chain::FilterChain;
use super::control::{Block, Control, Tick};
use super::noise::{NoiseColour, colour};
use crate::simd::VoiceVector;

pub(crate) struct Frication<V: VoiceVector, C, const N: usize> {
    pub on: bool,
    pub level: C,
    pub bypass: C,
    pub bank: ParallelBank<V, C, N>,
    pub colour: NoiseColour<V>,
    pub(super) noise: V::Noise,
    noise_source: [V; N],
}

pub(super) struct Memory<V: VoiceVector> {
    noise: V::Noise,
    coloured: V,
    coefficients: [V; 3],
}

impl<V: VoiceVector, C: Control<V>, const N: usize> Frication<V, C, N> {
    pub(super) fn new(zero: V) -> Self {
        Self {
            on: false,
            level: C::constant(zero),
            bypass: C::constant(zero),
            bank: ParallelBank::new(zero),
            colour: NoiseColour::frication(zero),
            noise: zero.unseeded_noise(),
            noise_source: [zero; N],
        }
    }

    /// A copy of what its noise remembers, for a loop to keep in registers.
    #[inline(always)]
    pub(super) fn memory(&self) -> Memory<V> {
        Memory {
            noise: self.noise,
            coloured: self.colour.memory,
            coefficients: self.colour.coefficients(),
        }
    }

    #[inline(always)]
    pub(super) fn remember(&mut self, memory: Memory<V>) {
        self.noise = memory.noise;
        self.colour.memory = memory.coloured;
    }

    /// Makes one sample of noise.
    #[inline(always)]
    pub(super) fn add_noise(&mut self, memory: &mut Memory<V>, tick: Tick<V>) {
        let white = V::draw_noise(&mut memory.noise).0;
        self.noise_source[tick.index] =
            colour(memory.coefficients, &mut memory.coloured, white) * self.level.at(tick);
    }

    /// Adds that noise as the bypass passes it, and feeds its formants.
    #[inline(always)]
    pub(super) fn feed<'a>(
        &'a mut self,
        block: Block<V, N>,
        sum: &'a mut [V; N],
    ) -> FilterChain<'a, V, C, N> {
        // No frication formant is coupled, so what stands in for the openness has no effect.
        self.bank.feed(block, &self.noise_source, &self.noise_source, Some(&self.bypass), sum)
    }

    #[inline(always)]
    pub(super) fn change_memory(&mut self, reach: Reach, change: &impl Fn(V) -> V) {
        if reach.includes(self.on) {
            self.colour.memory = change(self.colour.memory);
            self.bank.change_memory(reach, change);
        }
    }
}
