//! The soft low-pass that colours aspiration and frication.

use crate::simd::{NOISE_SCALE, Vector};

/// Praat's aspiration filter has this input gain, and its frication filter has none.
pub(crate) const ASPIRATION_GAIN: f64 = 1.75;

/// A one-pole low-pass, with a zero that can shape its top octave.
#[derive(Clone, Copy)]
pub(crate) struct NoiseColour<V> {
    pub pole: f64,
    /// How much of the previous sample is blended in. Praat has none.
    pub blend: f64,
    pub(super) memory: V,
}

impl<V: Vector> NoiseColour<V> {
    pub fn aspiration(zero: V) -> Self {
        Self { pole: 0.5625, blend: 0.0, memory: zero }
    }

    pub fn frication(zero: V) -> Self {
        Self { pole: 0.75, blend: 0.0, memory: zero }
    }

    /// The pole, and the weights of this sample and the last, to be made once outside a loop.
    #[inline(always)]
    pub(super) fn coefficients(&self) -> [V; 3] {
        let weight = |share: f64| share * NOISE_SCALE;
        let zero = self.memory;
        [
            zero.splat(self.pole),
            zero.splat(weight(1.0 - self.blend)),
            zero.splat(weight(self.blend)),
        ]
    }
}

/// One sample of a [`NoiseColour`] with these coefficients, from a draw of noise as it comes.
#[inline(always)]
pub(super) fn colour<V: Vector>([pole, now, last]: [V; 3], memory: &mut V, white: V) -> V {
    let before = *memory;
    *memory = before.mul_add(pole, white);
    memory.mul_add(now, before * last)
}
