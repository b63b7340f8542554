//! Frication: noise through its own formants and a bypass, past the vocal tract.

use super::Reach;
use super::bank::ParallelBank;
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
    hiss: [V; N],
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
            hiss: [zero; N],
        }
    }

    /// Runs `other` over the block, and makes the block's noise in the same loop: each generator
    /// would otherwise spend most of its time waiting for itself.
    #[inline(always)]
    pub(super) fn hiss_beside(&mut self, block: Block<V, N>, mut other: impl FnMut(Tick<V>)) {
        let (mut noise, mut memory) = (self.noise, self.colour.memory);
        let coefficients = self.colour.coefficients();
        for tick in block {
            other(tick);
            if self.on {
                let white = V::draw_noise(&mut noise).0;
                self.hiss[tick.index] =
                    colour(coefficients, &mut memory, white) * self.level.at(tick);
            }
        }
        self.noise = noise;
        self.colour.memory = memory;
    }

    /// Adds that noise, as its formants and the bypass pass it.
    #[inline(always)]
    pub(super) fn add_to(&mut self, block: Block<V, N>, sum: &mut [V; N]) {
        if !self.on {
            return;
        }
        // No frication formant is coupled, so what stands in for the openness has no effect.
        self.bank.add_to(block, &self.hiss, &self.hiss, Some(&self.bypass), sum);
    }

    #[inline(always)]
    pub(super) fn change_memory(&mut self, reach: Reach, change: &impl Fn(V) -> V) {
        if reach.includes(self.on) {
            self.colour.memory = change(self.colour.memory);
            self.bank.change_memory(reach, change);
        }
    }
}
