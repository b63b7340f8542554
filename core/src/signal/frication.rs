//! Frication: noise through its own formants and a bypass, past the vocal tract.

use super::bank::ParallelBank;
use super::control::{Block, Control};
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

    #[inline(always)]
    pub(super) fn add_to(&mut self, block: Block<V, N>, sum: &mut [V; N]) {
        if !self.on {
            return;
        }
        let (mut noise, mut memory) = (self.noise, self.colour.memory);
        let coefficients = self.colour.coefficients();
        for tick in block {
            let hiss = colour(coefficients, &mut memory, V::draw_noise(&mut noise).0)
                * self.level.at(tick);
            self.hiss[tick.index] = hiss;
            sum[tick.index] = hiss.mul_add(self.bypass.at(tick), sum[tick.index]);
        }
        self.noise = noise;
        self.colour.memory = memory;
        // No frication formant is coupled, so what stands in for the openness is never read.
        self.bank.add_to(block, &self.hiss, &self.hiss, sum);
    }

    #[inline(always)]
    pub(super) fn change_memory(&mut self, change: &impl Fn(V) -> V) {
        self.colour.memory = change(self.colour.memory);
        self.bank.change_memory(change);
    }
}
