//! Playing with a copy: freeze, smoothing, transposition, formant shifts and voice quality.

use super::pitch_shift::follow_pitch;
use super::quality;
use super::sound::Sound;
use super::vowel_edits::follow;
use crate::copy::fit::formant::Formant;
use crate::copy::fit::solver::{AMPLITUDE, BANDWIDTH, FREQUENCY};
use crate::copy::fit::source::Sources;
use crate::copy::fit::{frication, tract};
use crate::copy::tiers::{
    EDITED, LEVELS, TIERS, between, cancel_fillers, is_silent, raise, silence,
};
use crate::decibels::db_of_power;
use crate::params::Param::{self, *};
use crate::params::Patch;
use crate::signal::Place;
use crate::voices::parallel_place;

/// The parameters that act on the tiers of a copy, and so on its grid. More may be added.
#[rustfmt::skip]
pub const GRID_CONTROLS: &[Param] = &[
    InputGain, InputGate, CopyFreeze, CopySmoothing, CopyWhisper, CopyTranspose, CopyFormantShift,
    CopyF1Shift, CopyF2Shift, CopyF3Shift, CopyBrightness, CopyBreathiness, CopyCreak,
    BackgroundGate,
];

/// The time constant with which the controls follow their knobs.
const CONTROL_SMOOTHING_S: f32 = 0.015;
/// The least that the tiers are smoothed while a freeze lets go, and for how long.
const THAW_S: f32 = 0.008;
const THAW_LASTS_S: f32 = 0.04;
/// A freeze that begins in silence takes hold after this much unbroken voicing.
const CATCH_S: f32 = 0.08;
#[rustfmt::skip]
const GLIDING: [Param; 9] = [
    CopyTranspose, CopyFormantShift, CopyWhisper, CopyBrightness, CopyBreathiness, CopyCreak,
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
}

impl Controls {
    pub fn new(hop_s: f32) -> Self {
        Self { hop_s, held: silence(), values: None, thaw_left_s: 0.0, wait_s: CATCH_S }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.hop_s);
    }

    /// Whether a sound is being held.
    pub fn is_frozen(&self, knobs: &Patch) -> bool {
        knobs.is_on(CopyFreeze) && self.wait_s <= 0.0
    }

    /// The tiers to play one hop later, given the fitted ones.
    pub fn apply(&mut self, fitted: &Patch, knobs: &Patch, sources: &Sources) -> Patch {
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
        let [transpose, shift, whisper, brightness_db, breathiness, creak, vowel_shifts @ ..] =
            *values;

        let mut tiers = self.held.clone();
        shift_vowel(&mut tiers, vowel_shifts);
        quality::colour(&mut tiers, brightness_db, breathiness);
        if whisper > 0.0 {
            quality::turn_to_breath(&mut tiers, whisper, sources);
        }
        if transpose != 0.0 || shift != 0.0 {
            let sung = Sound::read(&tiers);
            tiers.set(Pitch, tiers[Pitch] * (transpose / 12.0).exp2());
            shift_formants(&mut tiers, shift / 12.0);
            follow_pitch(&mut tiers, &sung, (shift / 12.0).exp2());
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

/// Moves every resonance, and keeps the balance and the power of the sources.
fn shift_formants(tiers: &mut Patch, octaves: f32) {
    let (ratio, power_db) = (octaves.exp2(), db_of_power(octaves.exp2()));
    for Formant { tiers: params, .. } in tract::FORMANTS.iter().chain(&frication::FORMANTS) {
        tiers.set(params[FREQUENCY], tiers[params[FREQUENCY]] * ratio);
        tiers.set(params[BANDWIDTH], tiers[params[BANDWIDTH]] * ratio);
    }
    for Formant { id: (bank, number), tiers: params, .. } in tract::FORMANTS {
        if parallel_place(bank, number).0 == Place::Sloped {
            raise(tiers, params[AMPLITUDE], -2.0 * power_db);
        }
    }
    raise(tiers, BreathinessAmplitude, -power_db);
    raise(tiers, AspirationAmplitude, -power_db);
}
