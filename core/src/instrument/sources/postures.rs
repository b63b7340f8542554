//! Fills tier values from the postures of voices that sing words, in the voice of the patch.

use super::section::Section;
use crate::decibels::amplitude_of_db;
use crate::grid::{Aspect, Bank, TierId};
use crate::instrument::knobs::Knobs;
use crate::instrument::voice::{Voice, balanced_octaves};
use crate::lyrics::posture::{
    ASPIRATION, BANDWIDTHS, FORMANTS, FRICATION, NASALITY, NEUTRAL, TILT, VOICING,
};
use crate::params::Param::{self, *};
use crate::params::Patch;
use crate::simd::{F32s, Vector, VoiceVector, larger, widest_level, with_simd};
use crate::tiers::{Address, TierValues, VOICES};

/// The tiers that differ from voice to voice.
#[rustfmt::skip]
const MOVED: [Param; 27] = [
    F1, F2, F3, F4, F5, B1, B2, B3, NasalAntiF1,
    VoicingAmplitude, BreathinessAmplitude, AspirationAmplitude, SpectralTilt, FricationAmplitude,
    FricationF2, FricationF3, FricationF4, FricationF5, FricationF6, FricationF7,
    FricationA2, FricationA3, FricationA4, FricationA5, FricationA6, FricationA7, FricationBypass,
];

/// By `Speaker`, the formants of vowels against a man's (Hillenbrand and others 1995).
const SPEAKER_SCALES: [f32; 3] = [1.0, 1.15, 1.28];
/// F3 pushes F4 and F5 ahead of it by this much, since formants that meet in a cascade blare.
const CLEARANCE_HZ: f32 = 380.0;
/// A man's frication formants 4 to 7. Formants 2 and 3 are at F2 and F3.
pub(crate) const FRICATION_HZ: [f32; 4] = [3700.0, 5200.0, 7400.0, 10_500.0];
/// Of formants 2 to 7.
pub(crate) const FRICATION_BANDWIDTHS_HZ: [f32; 6] = [250.0, 350.0, 550.0, 1000.0, 1700.0, 3200.0];
/// Formant 7 against formant 6.
const TOP_FRICATION: f32 = 0.6;
/// A whisper is as loud as a voice whose amplitude is this many times its own.
const WHISPER_GAIN: f32 = 4.0;
/// Frication is as loud as aspiration of this part of its amplitude.
const FRICATION_AS_BREATH: f32 = 0.3;

/// The factor on a man's F1 to F3: the speaker's, as far as Tract Size does not give it already.
pub(crate) fn speaker_scale(patch: &Patch) -> f32 {
    let scale = SPEAKER_SCALES[patch.choice(Speaker) % SPEAKER_SCALES.len()];
    (scale / patch.tract_scale().max(1.0)).max(1.0)
}

pub(crate) struct Words {
    addresses: Vec<Address>,
    /// What the patch has for those.
    own: [f32; MOVED.len()],
    /// Whether the patch itself has glottal noise, and frication.
    own_noises: [bool; 2],
}

impl Words {
    pub fn new(tiers: &TierValues) -> Self {
        let addresses = MOVED.iter().filter_map(|param| tiers.address_of(param.spec().tier?));
        Self { addresses: addresses.collect(), own: [0.0; _], own_noises: [false; 2] }
    }

    /// Takes note of the patch, which the section's tiers have just been given, and opens the parts
    /// that consonants need. [`Self::fill`] must follow.
    pub fn adopt(&mut self, section: &mut Section) {
        for (own, &address) in self.own.iter_mut().zip(&self.addresses) {
            *own = section.tiers[address].get(0);
        }
        // The patch's own vowel is not sung, so it must not turn the level down.
        for (&address, hz) in self.addresses.iter().zip(&NEUTRAL[FORMANTS]) {
            section.tiers[address].share(*hz);
        }
        section.guard_tiers();
        let tiers = &mut section.tiers;
        for (&address, &own) in self.addresses.iter().zip(&self.own) {
            tiers[address].each().fill(own);
        }
        self.own_noises = [tiers.noisy, tiers.fricating];
        tiers.has_wide_frication = true;
        for formant in &mut tiers.formants {
            match (formant.bank, formant.number) {
                (Bank::Nasal | Bank::NasalAnti, 1) => formant.matters_in_cascade = true,
                (Bank::Frication, number) => {
                    let bandwidth_hz = FRICATION_BANDWIDTHS_HZ.get(number - 2);
                    bandwidth_hz.inspect(|&&hz| formant.bandwidth_hz.share(hz));
                    formant.matters_in_parallel = bandwidth_hz.is_some();
                }
                _ => {}
            }
        }
        if let Some(top) = tiers.address_of(TierId::Formant(Bank::Frication, Aspect::Amplitude, 8))
        {
            tiers[top].share(0.0);
        }
    }

    /// Sets the tiers of the voices with a bit in `moved`. Those in `singing` have words.
    pub fn fill(
        &self,
        voices: &[Voice; VOICES],
        masks: [u32; 2],
        knobs: &Knobs,
        tiers: &mut TierValues,
    ) {
        with_simd!(widest_level(), simd => {
            let zero = F32s::zero(simd);
            zero.run(#[inline(always)] || self.fill_with(zero, voices, masks, knobs, tiers));
        });
    }

    #[inline(always)]
    fn fill_with<V: VoiceVector<Real = f32>>(
        &self,
        zero: V,
        voices: &[Voice; VOICES],
        [singing, moved]: [u32; 2],
        knobs: &Knobs,
        tiers: &mut TierValues,
    ) {
        let (scale, mut loudest) = (speaker_scale(&knobs.patch), [zero; 2]);
        for first in (0..VOICES).step_by(V::LEN) {
            if moved >> first & (u32::MAX >> (32 - V::LEN)) != 0 {
                let values = self.values(zero, &voices[first..][..V::LEN], knobs, scale);
                let has_moved = zero.of_bits(moved >> first);
                for (&address, &value) in self.addresses.iter().zip(&values) {
                    let row = &mut tiers[address].each()[first..];
                    zero.if_below(has_moved, value, zero.load(row)).store(row);
                }
            }
            let sings = zero.of_bits(singing >> first);
            for (loudest, level) in
                loudest.iter_mut().zip([AspirationAmplitude, FricationAmplitude])
            {
                *loudest = loudest.max(tiers[level].load(zero, first) * sings);
            }
        }
        tiers.noisy = self.own_noises[0] || loudest[0].greatest() > 0.0;
        tiers.fricating = self.own_noises[1] || loudest[1].greatest() > 0.0;
    }

    /// In the order of [`MOVED`], with a voice in each element.
    #[inline(always)]
    fn values<V: VoiceVector<Real = f32>>(
        &self,
        zero: V,
        voices: &[Voice],
        knobs: &Knobs,
        scale: f32,
    ) -> [V; MOVED.len()] {
        let [_, _, _, f4, f5, b1, b2, b3, anti_hz, ..] = self.own;
        let [_, _, _, _, _, _, _, _, _, voicing, breathiness, aspiration, tilt_db, frication, ..] =
            self.own;
        let (all, mut posture) = (
            #[inline(always)]
            |value: f32| zero.broadcast(value),
            [zero; NEUTRAL.len()],
        );
        V::transpose(|element| &voices[element].articulator.posture, &mut posture);
        let (mut formants_hz, mut bandwidths_hz) = ([zero; 3], [zero; 3]);
        for (index, own_hz) in [b1, b2, b3].into_iter().enumerate() {
            formants_hz[index] = (posture[FORMANTS.start + index] * all(scale)).max(all(100.0));
            bandwidths_hz[index] = all(own_hz) * posture[BANDWIDTHS.start + index].max(all(0.3));
        }
        let ([f1, f2, f3], [b1, b2, b3]) = (formants_hz, bandwidths_hz);
        let f4 = all(f4).max(f3 + all(CLEARANCE_HZ));
        let f5 = all(f5).max(f4 + all(CLEARANCE_HZ));
        let anti_hz = all(anti_hz) + posture[NASALITY] * all(knobs[NasalOn]);

        // Consonants need the frication formants, so a patch's steady hiss becomes breath.
        let (breath, voiced) = (aspiration + FRICATION_AS_BREATH * frication, posture[VOICING]);
        let mut loudest = zero;
        for &gain in &posture[FRICATION] {
            loudest = loudest.max(gain);
        }
        let (mut carrier, mut tract) = (all(larger(voicing, WHISPER_GAIN * breath)), zero);
        let noise = loudest + posture[ASPIRATION];
        for (element, voice) in voices.iter().enumerate() {
            tract.elements_mut()[element] = voice.modulation.tract_scale;
            // Key Balance makes up for harmonics that meet F1, which noise does not have.
            if noise.elements()[element] > 0.0 {
                carrier.elements_mut()[element] *=
                    amplitude_of_db(-knobs[KeyBalance] * balanced_octaves(voice.semitones));
            }
        }
        let aspiration =
            all(breath) * voiced + carrier * posture[ASPIRATION] * all(knobs[AspirationOn]);
        let share = all(1e-6).if_below(loudest, all(1.0) / loudest, zero);
        let (mut gains, mut frication_hz) = ([zero; 6], [zero; 4]);
        for (gain, &own) in gains.iter_mut().zip(&posture[FRICATION]) {
            *gain = own * share;
        }
        // The cavity before the teeth differs less from singer to singer than the whole tract.
        for (hz, own_hz) in frication_hz.iter_mut().zip(FRICATION_HZ) {
            *hz = all(own_hz) * (all(scale) * tract + 1.0) * 0.5;
        }
        let ([a2, a3, a4, a5, a6, bypass], [h4, h5, h6, h7]) = (gains, frication_hz);
        #[rustfmt::skip]
        let values = [
            f1, f2, f3, f4, f5, b1, b2, b3, anti_hz,
            all(voicing) * voiced, all(breathiness) * voiced, aspiration, all(tilt_db) + posture[TILT], carrier * loudest * all(knobs[FricationOn]),
            f2 * tract, f3 * tract, h4, h5, h6, h7,
            a2, a3, a4, a5, a6, all(TOP_FRICATION) * a6, bypass,
        ];
        values
    }
}
