//! Playing with a copy: freeze, smoothing, transposition, tuning, formant shifts and voice quality.

use super::pitch_shift::shifted;
use super::quality;
use super::vowel_edits::follow;
use crate::copy::fit::source::Sources;
use crate::copy::sound::{Sound, total};
use crate::copy::tiers::{
    EDITED, LEVELS, TIERS, between, cancel_fillers, is_silent, ramp, silence,
};
use crate::melody::{PitchCorrection, Targets, semitones_of};
use crate::params::Param::{self, *};
use crate::params::Patch;

/// The parameters that act on the tiers of a copy, and so on its grid. More may be added.
#[rustfmt::skip]
pub const GRID_CONTROLS: &[Param] = &[
    InputGain, InputGate, CopyFreeze, CopySmoothing, CopyWhisper, CopyTranspose, CopyFormantShift,
    CopyF1Shift, CopyF2Shift, CopyF3Shift, CopyBrightness, CopyBreathiness, CopyCreak,
    BackgroundGate, TuneAmount, TuneSpeed, TuneKey, TuneScale, TuneC, TuneCSharp, TuneD, TuneDSharp,
    TuneE, TuneF, TuneFSharp, TuneG, TuneGSharp, TuneA, TuneASharp, TuneB,
];

/// The time constant with which the controls follow their knobs.
const CONTROL_SMOOTHING_S: f32 = 0.015;
/// The least that the tiers are smoothed while a freeze lets go, and for how long.
const THAW_S: f32 = 0.008;
const THAW_LASTS_S: f32 = 0.04;
/// A freeze that begins in silence takes hold after this much unbroken voicing.
const CATCH_S: f32 = 0.08;
/// Between these shares of frication in its power a sound becomes a fricative, which keeps its spectrum
/// under a formant shift: an "s" that moves with the vowels turns into a lisp or a "sh".
const FRICATIVE: (f32, f32) = (0.05, 0.3);
#[rustfmt::skip]
const GLIDING: [Param; 10] = [
    TuneAmount, CopyTranspose, CopyFormantShift, CopyWhisper, CopyBrightness, CopyBreathiness, CopyCreak,
    CopyF1Shift, CopyF2Shift, CopyF3Shift,
];

pub(crate) struct Controls {
    hop_s: f32,
    /// The copy after freezing and smoothing.
    held: Patch,
    /// The smoothed [`GLIDING`]; `None` before the first hop.
    values: Option<[f32; GLIDING.len()]>,
    thaw_left_s: f32,
    /// How much more voicing a freeze needs before it takes hold.
    wait_s: f32,
    correction: PitchCorrection,
}

impl Controls {
    pub fn new(hop_s: f32) -> Self {
        Self {
            hop_s,
            held: silence(),
            values: None,
            thaw_left_s: 0.0,
            wait_s: CATCH_S,
            correction: PitchCorrection::new(),
        }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.hop_s);
    }

    /// Whether a sound is being held.
    pub fn is_frozen(&self, knobs: &Patch) -> bool {
        knobs.is_on(CopyFreeze) && self.wait_s <= 0.0
    }

    /// The tiers to play one hop later, given the fitted ones.
    pub fn apply(
        &mut self,
        fitted: &Patch,
        (knobs, targets): (&Patch, &Targets),
        sources: &Sources,
    ) -> Patch {
        if self.is_frozen(knobs) {
            self.thaw_left_s = THAW_LASTS_S;
        } else {
            let least_s = if self.thaw_left_s > 0.0 { THAW_S } else { 0.0 };
            self.thaw_left_s = (self.thaw_left_s - self.hop_s).max(0.0);
            self.follow(fitted, (knobs[CopySmoothing] / 1000.0).max(least_s));
            self.wait_s = if !knobs.is_on(CopyFreeze) && !is_silent(&self.held) {
                0.0
            } else if fitted[VoicingAmplitude] > 0.0 {
                self.wait_s - self.hop_s
            } else {
                CATCH_S
            };
        }
        let wanted = GLIDING.map(|control| knobs[control]);
        let share = 1.0 - (-self.hop_s / CONTROL_SMOOTHING_S).exp();
        let values = self.values.get_or_insert(wanted);
        for (value, wanted) in values.iter_mut().zip(wanted) {
            let gap = wanted - *value;
            *value = if gap.abs() < 1e-3 { wanted } else { *value + share * gap };
        }
        let [
            amount,
            transpose,
            shift,
            whisper,
            brightness_db,
            breathiness,
            creak,
            vowel_shifts @ ..,
        ] = *values;

        let mut tiers = self.held.clone();
        let sung = (amount > 0.0 && tiers[VoicingAmplitude] > 0.0)
            .then(|| semitones_of(tiers[Pitch]) + transpose);
        let transpose =
            transpose + amount / 100.0 * self.correction.next(sung, self.hop_s, knobs, targets);
        shift_vowel(&mut tiers, vowel_shifts);
        quality::colour(&mut tiers, brightness_db, breathiness);
        if whisper > 0.0 {
            quality::turn_to_breath(&mut tiers, whisper, sources);
        }
        if transpose != 0.0 || shift != 0.0 {
            shift_voice(&mut tiers, transpose, shift);
        }
        quality::set_creak(&mut tiers, creak);
        cancel_fillers(&mut tiers);
        tiers
    }

    fn follow(&mut self, fitted: &Patch, time_constant_s: f32) {
        if time_constant_s <= 0.0 {
            return self.held.clone_from(fitted);
        }
        let share = 1.0 - (-self.hop_s / time_constant_s).exp();
        // After silence there is nothing to slur from.
        let shape_share = if is_silent(&self.held) { 1.0 } else { share };
        for &tier in TIERS {
            let share = if LEVELS.contains(&tier) { share } else { shape_share };
            self.held.set(tier, between(tier, self.held[tier], fitted[tier], share));
        }
    }
}

/// Moves each of F1 to F3 by its own number of semitones.
fn shift_vowel(tiers: &mut Patch, semitones: [f32; 3]) {
    let anchors_hz = EDITED.map(|formant| tiers[formant]);
    for (formant, semitones) in EDITED.into_iter().zip(semitones) {
        tiers.set(formant, tiers[formant] * (semitones / 12.0).exp2());
    }
    follow(tiers, anchors_hz);
}

/// Moves the pitch and every resonance, each by its number of semitones.
fn shift_voice(tiers: &mut Patch, transpose: f32, formant_shift: f32) {
    let sung = Sound::read(tiers);
    let mut rest = 1.0;
    if formant_shift != 0.0 && sung.frication > 0.0 {
        let frication = sung.frication * total(&sung.frication_powers(&sung.points()));
        rest -= ramp(frication / (frication + sung.glottal_power()), FRICATIVE.0, FRICATIVE.1);
    }
    let [pitch_ratio, ratio, noise_ratio] =
        [transpose, formant_shift, rest * formant_shift].map(|it| (it / 12.0).exp2());
    let pitch_hz = Pitch.spec().constrain(sung.pitch_hz * pitch_ratio);
    let mut sound = shifted(&sung, pitch_hz, if sung.voicing > 0.0 { ratio } else { noise_ratio });
    sound.write_voice(tiers);
    if noise_ratio != 1.0 {
        sound.frication_peaks.iter_mut().for_each(|peak| peak.scale(noise_ratio));
        sound.frication /= noise_ratio;
        sound.write_frication(tiers);
    }
}
