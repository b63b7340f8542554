//! The glottal source: `tilt(voice + breathiness) + aspiration`.

use std::f64::consts::TAU;

use super::OCTAVES_PER_DB;
use super::control::{Control, Tick};
use super::noise::{NoiseColour, colour};
use crate::simd::{NOISE_SCALE, Vector, VoiceVector};

/// One block of planned glottal pulses.
pub(crate) struct Glottis<V, const N: usize> {
    /// The voiced waveform, with a peak near 1.
    pub voice: [V; N],
    /// The flow in the open phase, which shapes breathiness.
    pub flow: [V; N],
    /// From 0 while closed to 1 while open: the weight of the delta formants.
    pub openness: [V; N],
}

impl<V: Vector, const N: usize> Glottis<V, N> {
    pub fn closed(zero: V) -> Self {
        Self { voice: [zero; N], flow: [zero; N], openness: [zero; N] }
    }
}

/// What [`tilt_pole`] needs to know of the sample rate: one minus the cosine of 3 kHz.
pub(crate) fn tilt_versine(sample_rate_hz: f64) -> f64 {
    (1.0 - (TAU * 3000.0 / sample_rate_hz).cos()).max(1e-9)
}

/// The pole of the low-pass that is `tilt_db` down at 3 kHz; 0 where the tilt is not positive.
#[inline(always)]
pub(crate) fn tilt_pole<V: Vector>(tilt_db: V, versine: f64) -> V {
    let kept = (tilt_db.max(tilt_db.splat(0.0)) * (-2.0 * OCTAVES_PER_DB)).exp2();
    let (lost, bend) = (-kept + 1.0, kept * versine);
    lost / (lost + bend + (bend * (lost * 2.0 + bend)).sqrt())
}

pub(crate) struct Phonation<V: VoiceVector, C> {
    pub voicing: C,
    pub breathiness: C,
    pub aspiration: C,
    pub tilt_pole: C,
    /// False promises that breathiness and aspiration are zero, and saves making their noise.
    pub noisy: bool,
    pub aspiration_colour: NoiseColour<V>,
    pub(super) noise: V::Noise,
    tilt_memory: V,
}

pub(super) struct Memory<V: VoiceVector> {
    tilted: V,
    noise: V::Noise,
    coloured: V,
    coefficients: [V; 3],
}

impl<V: VoiceVector, C: Control<V>> Phonation<V, C> {
    pub(super) fn new(zero: V) -> Self {
        let silent = C::constant(zero);
        Self {
            voicing: silent,
            breathiness: silent,
            aspiration: silent,
            tilt_pole: silent,
            noisy: false,
            aspiration_colour: NoiseColour::aspiration(zero),
            noise: zero.unseeded_noise(),
            tilt_memory: zero,
        }
    }

    /// A copy of what it remembers, for a loop to keep in registers.
    #[inline(always)]
    pub(super) fn memory(&self) -> Memory<V> {
        Memory {
            tilted: self.tilt_memory,
            noise: self.noise,
            coloured: self.aspiration_colour.memory,
            coefficients: self.aspiration_colour.coefficients(),
        }
    }

    #[inline(always)]
    pub(super) fn remember(&mut self, memory: Memory<V>) {
        self.tilt_memory = memory.tilted;
        self.noise = memory.noise;
        self.aspiration_colour.memory = memory.coloured;
    }

    #[inline(always)]
    pub(super) fn sample<const N: usize, const NOISY: bool>(
        &self,
        memory: &mut Memory<V>,
        tick: Tick<V>,
        glottis: &Glottis<V, N>,
    ) -> V {
        let zero = memory.tilted.splat(0.0);
        let mut source = glottis.voice[tick.index] * self.voicing.at(tick);
        let mut aspiration = zero;
        if NOISY {
            let (breath, noise) = V::draw_noise(&mut memory.noise);
            let breathiness = glottis.flow[tick.index] * self.breathiness.at(tick);
            source = (breath * NOISE_SCALE).mul_add(breathiness, source);
            aspiration =
                colour(memory.coefficients, &mut memory.coloured, noise) * self.aspiration.at(tick);
        }
        let pole = self.tilt_pole.at(tick);
        let tilted = pole.mul_add(memory.tilted, source.less_product(pole, source));
        // As in Praat, the filter's memory rests while there is no tilt.
        memory.tilted = zero.if_below(pole, tilted, memory.tilted);
        tilted + aspiration
    }

    #[inline(always)]
    pub(super) fn change_memory(&mut self, change: &impl Fn(V) -> V) {
        self.tilt_memory = change(self.tilt_memory);
        self.aspiration_colour.memory = change(self.aspiration_colour.memory);
    }
}
