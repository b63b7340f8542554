//! A voice in few numbers: its pitch, F1 to F3, its loudness and some colours.
//!
//! Without colours it is what real vowels have in common, which an edit of a copy's vowel follows.
//! The Small set of lanes is these numbers, so they have the ranges of its parameters.

mod timbre;
mod trends;

pub(crate) use timbre::Timbre;
pub(crate) use trends::Trends;

use super::tiers::ramp;
use crate::decibels::db_of_power;
use crate::params::Param::{self, *};

pub(crate) const COLOURS: usize = 11;
pub(crate) type Colours = [f32; COLOURS];

/// Full scale, in dB SPL.
pub(crate) const FULL_SCALE_DB: f32 = 113.98;
/// The loudness between words: silent, but above the minimum, which would end the recording.
pub(crate) const PAUSE_DB: f32 = -114.0;
/// Breathiness over voicing at no breath, and where the whisper begins, at half way.
const BREATHINESS_DB: (f32, f32) = (-40.0, -5.0);
/// The natural logarithm of the ratio of frequencies that counts as one step of a colour.
const LOG_RATIO_PER_STEP: f32 = 0.02;
const PER_CENT_PER_STEP: f32 = 2.5;

/// How a voice departs from the plain one. Each is reckoned in steps that change it by about 1 dB.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Colour {
    Hiss,
    HissPitch,
    Bass,
    Middle,
    F2Level,
    F3Level,
    Presence,
    Air,
    Nasality,
    Softness,
    F4Shift,
}

/// A colour lane's value at a number of steps.
pub(crate) fn value_of(lane: Param, steps: f32) -> f32 {
    match lane {
        LaneHissPitch => lane.spec().default * (LOG_RATIO_PER_STEP * steps).exp(),
        LaneNasality | LaneSoftness => PER_CENT_PER_STEP * steps,
        LaneF4Shift => 12.0 * std::f32::consts::LOG2_E * LOG_RATIO_PER_STEP * steps,
        _ => steps,
    }
}

/// The inverse of [`value_of`].
pub(crate) fn steps_of(lane: Param, value: f32) -> f32 {
    match lane {
        LaneHissPitch => (value / lane.spec().default).ln() / LOG_RATIO_PER_STEP,
        _ => value / value_of(lane, 1.0),
    }
}

/// A voice at one instant.
#[derive(Clone, Copy)]
pub(crate) struct Values {
    pub formants_hz: [f32; 3],
    pub pitch_hz: f32,
    pub loudness_db: f32,
    pub breath: f32,
    pub creak: f32,
    /// In steps, by [`Colour`].
    pub colours: Colours,
}

impl Values {
    /// A silent voice with no colour and no hiss.
    pub fn plain(formants_hz: [f32; 3], pitch_hz: f32, is_voiced: bool) -> Self {
        let mut colours = [0.0; COLOURS];
        colours[Colour::Hiss as usize] = LaneHiss.spec().min;
        let breath = if is_voiced { LaneBreath.spec().default } else { 1.0 };
        Self { formants_hz, pitch_hz, loudness_db: PAUSE_DB, breath, creak: 0.0, colours }
    }

    pub fn colour(&self, colour: Colour) -> f32 {
        self.colours[colour as usize]
    }

    pub fn has_frication(&self) -> bool {
        self.colour(Colour::Hiss) > LaneHiss.spec().min + 1.0
    }

    /// The colours from this one on change the sound.
    pub fn first_free_colour(&self) -> usize {
        if self.has_frication() { 0 } else { Colour::Bass as usize }
    }

    /// Breathiness over voicing.
    pub fn breathiness_db(&self) -> f32 {
        BREATHINESS_DB.0 + (BREATHINESS_DB.1 - BREATHINESS_DB.0) * ramp(self.breath, 0.0, 0.5)
    }

    /// The part of the glottis's power that is aspiration. It rises late, so that a line drawn from
    /// a vowel to a consonant does not make the vowel hoarse.
    pub fn whisper(&self) -> f32 {
        ramp(self.breath, 0.5, 1.0).powi(3)
    }

    /// Sets the breath from the powers of voicing and aspiration, and breathiness over voicing.
    pub fn set_breath(&mut self, [voiced, aspirated]: [f32; 2], breathiness: f32) {
        self.breath = if aspirated > 0.0 || voiced == 0.0 {
            0.5 + 0.5 * (1.0 - voiced / (voiced + aspirated + 1e-30)).cbrt()
        } else {
            0.5 * ramp(db_of_power(breathiness), BREATHINESS_DB.0, BREATHINESS_DB.1)
        };
    }
}
