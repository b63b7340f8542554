//! Fills tier values from the postures of voices that sing words, in the voice of the patch.

use super::knobs::Knobs;
use super::section::Section;
use super::voice::{Voice, balanced_octaves};
use crate::decibels::gain_of_db;
use crate::grid::{Aspect, Bank, TierId};
use crate::lyrics::posture::{
    ASPIRATION, BANDWIDTHS, FORMANTS, FRICATION, NASALITY, NEUTRAL, TILT, VOICING,
};
use crate::params::Param::{self, *};
use crate::params::Patch;
use crate::simd::larger;
use crate::tiers::{Address, TierValues, VOICES, voices_in};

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
pub(crate) const HISS_HZ: [f32; 4] = [3700.0, 5200.0, 7400.0, 10_500.0];
/// Of formants 2 to 7.
pub(crate) const HISS_BANDWIDTHS_HZ: [f32; 6] = [250.0, 350.0, 550.0, 1000.0, 1700.0, 3200.0];
/// Formant 7 against formant 6.
const TOP_HISS: f32 = 0.6;
/// A whisper is as loud as a voice whose amplitude is this many times its own.
const WHISPER_GAIN: f32 = 4.0;
/// Frication is as loud as aspiration of this part of its amplitude.
const HISS_AS_BREATH: f32 = 0.3;

/// The factor on a man's F1 to F3: the speaker's, as far as Tract Size does not give it already.
pub(crate) fn speaker_scale(patch: &Patch) -> f32 {
    let scale = SPEAKER_SCALES[patch.choice(Speaker) % SPEAKER_SCALES.len()];
    (scale / patch.tract_scale().max(1.0)).max(1.0)
}

pub(super) struct Words {
    addresses: Vec<Address>,
    /// What the patch has for those.
    own: [f32; MOVED.len()],
    /// What each voice has for them.
    rows: Box<[[f32; VOICES]; MOVED.len()]>,
    /// Whether the patch itself has glottal noise, and frication.
    own_noises: [bool; 2],
}

impl Words {
    pub fn new(tiers: &TierValues) -> Self {
        let addresses = MOVED.iter().filter_map(|param| tiers.address_of(param.spec().tier?));
        Self {
            addresses: addresses.collect(),
            own: [0.0; _],
            rows: Box::new([[0.0; _]; _]),
            own_noises: [false; 2],
        }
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
        for (row, &own) in self.rows.iter_mut().zip(&self.own) {
            row.fill(own);
        }
        self.own_noises = [tiers.noisy, tiers.fricating];
        tiers.has_wide_hiss = true;
        for formant in &mut tiers.formants {
            match (formant.bank, formant.number) {
                (Bank::Nasal | Bank::NasalAnti, 1) => formant.matters_in_cascade = true,
                (Bank::Frication, number) => {
                    let bandwidth_hz = HISS_BANDWIDTHS_HZ.get(number - 2);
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
        &mut self,
        voices: &[Voice; VOICES],
        [singing, moved]: [u32; 2],
        knobs: &Knobs,
        tiers: &mut TierValues,
    ) {
        let scale = speaker_scale(&knobs.patch);
        for index in voices_in(moved) {
            let values = self.values(&voices[index], knobs, scale);
            for (row, value) in self.rows.iter_mut().zip(values) {
                row[index] = value;
            }
        }
        for (row, &address) in self.rows.iter().zip(&self.addresses) {
            *tiers[address].each() = *row;
        }
        let sounds = |level: Param| voices_in(singing).any(|index| tiers[level].get(index) > 0.0);
        [tiers.noisy, tiers.fricating] = [
            self.own_noises[0] || sounds(AspirationAmplitude),
            self.own_noises[1] || sounds(FricationAmplitude),
        ];
    }

    /// In the order of [`MOVED`].
    #[inline(always)]
    fn values(&self, voice: &Voice, knobs: &Knobs, scale: f32) -> [f32; MOVED.len()] {
        let [
            _,
            _,
            _,
            f4,
            f5,
            b1,
            b2,
            b3,
            anti_hz,
            voicing,
            breathiness,
            aspiration,
            tilt_db,
            hiss,
            ..,
        ] = self.own;
        let posture = &voice.mouth.posture;
        let formant_hz = |index: usize| larger(posture[FORMANTS.start + index] * scale, 100.0);
        let [f1, f2, f3] = [formant_hz(0), formant_hz(1), formant_hz(2)];
        let f4 = larger(f4, f3 + CLEARANCE_HZ);
        let f5 = larger(f5, f4 + CLEARANCE_HZ);
        let widening = |index: usize| larger(posture[BANDWIDTHS.start + index], 0.3);
        let anti_hz = anti_hz + posture[NASALITY] * knobs[NasalOn];

        // Consonants need the frication formants, so a patch's steady hiss becomes breath.
        let (breath, voiced) = (aspiration + HISS_AS_BREATH * hiss, posture[VOICING]);
        let loudest = posture[FRICATION].iter().fold(0.0, |most, &gain| larger(gain, most));
        let mut carrier = larger(voicing, WHISPER_GAIN * breath);
        // Key Balance makes up for harmonics that meet F1, which noise does not have.
        if loudest + posture[ASPIRATION] > 0.0 {
            carrier *= gain_of_db(-knobs[KeyBalance] * balanced_octaves(voice.semitones));
        }
        let aspiration = breath * voiced + carrier * posture[ASPIRATION] * knobs[AspirationOn];
        let share = if loudest > 1e-6 { loudest.recip() } else { 0.0 };
        let [a2, a3, a4, a5, a6, bypass] =
            std::array::from_fn(|index| posture[FRICATION.start + index] * share);

        // The cavity before the teeth differs less from singer to singer than the whole tract.
        let tract = voice.modulation.tract_scale;
        let [h4, h5, h6, h7] = HISS_HZ.map(|hz| hz * (1.0 + scale * tract) / 2.0);
        #[rustfmt::skip]
        let values = [
            f1, f2, f3, f4, f5, b1 * widening(0), b2 * widening(1), b3 * widening(2), anti_hz,
            voicing * voiced, breathiness * voiced, aspiration, tilt_db + posture[TILT], carrier * loudest * knobs[FricationOn],
            f2 * tract, f3 * tract, h4, h5, h6, h7,
            a2, a3, a4, a5, a6, TOP_HISS * a6, bypass,
        ];
        values
    }
}
