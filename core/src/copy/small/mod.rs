//! The Small set of lanes: a voice as its pitch, F1 to F3, its loudness and a few colours.
//!
//! `timbre` turns the lanes into tiers, `fit` finds the lanes whose tiers come closest to a copy's,
//! and `encoder` chooses which of them to write.
//!
//! No lane is a formant's absolute level, so the voice stays whole when F1 to F3 are edited.

mod encoder;
mod fit;
mod timbre;
mod trends;

pub(crate) use encoder::Encoder;
#[cfg(feature = "training")]
pub(super) use fit::settle;
pub(super) use timbre::Timbre;
pub(super) use trends::Trends;

use super::Update;
use super::modify::quality;
use super::tiers::{EDITED, cancel_fillers, ramp, silence};
use crate::decibels::db_of_power;
use crate::params::Param::{self, *};
use crate::params::Patch;

/// The lanes of the set. The colours come last, in the order of [`Colour`].
#[rustfmt::skip]
pub(crate) const LANES: [Param; 18] = [
    F1, F2, F3, Pitch, LaneLoudness, LaneBreath, LaneCreak,
    LaneHiss, LaneHissPitch, LaneBass, LaneMiddle, LaneF2Level, LaneF3Level, LanePresence, LaneAir,
    LaneNasality, LaneSoftness, LaneF4Shift,
];
const COLOURS: usize = 11;
type Colours = [f32; COLOURS];
const FIRST_COLOUR: usize = LANES.len() - COLOURS;

/// Full scale, in dB SPL.
const FULL_SCALE_DB: f32 = 113.98;
/// The loudness between words: silent, but above the minimum, which would end the recording.
const PAUSE_DB: f32 = -114.0;
/// Breathiness over voicing at no breath, and where the whisper begins, at half way.
const BREATHINESS_DB: (f32, f32) = (-40.0, -5.0);
/// The natural logarithm of the ratio of frequencies that counts as one step of a colour.
const LOG_RATIO_PER_STEP: f32 = 0.02;
const PER_CENT_PER_STEP: f32 = 2.5;

/// The lanes that are fitted to the spectrum. Each is reckoned in steps that change it by about 1 dB.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Colour {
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
fn value_of(lane: Param, steps: f32) -> f32 {
    match lane {
        LaneHissPitch => lane.spec().default * (LOG_RATIO_PER_STEP * steps).exp(),
        LaneNasality | LaneSoftness => PER_CENT_PER_STEP * steps,
        LaneF4Shift => 12.0 * std::f32::consts::LOG2_E * LOG_RATIO_PER_STEP * steps,
        _ => steps,
    }
}

/// The inverse of [`value_of`].
fn steps_of(lane: Param, value: f32) -> f32 {
    match lane {
        LaneHissPitch => (value / lane.spec().default).ln() / LOG_RATIO_PER_STEP,
        _ => value / value_of(lane, 1.0),
    }
}

/// The values of the lanes at one instant.
#[derive(Clone, Copy)]
pub(super) struct Values {
    pub formants_hz: [f32; 3],
    pitch_hz: f32,
    loudness_db: f32,
    breath: f32,
    creak: f32,
    /// In steps, by [`Colour`].
    colours: Colours,
}

impl Values {
    /// A silent voice with no colour and no hiss.
    pub fn plain(formants_hz: [f32; 3], pitch_hz: f32, is_voiced: bool) -> Self {
        let mut colours = [0.0; COLOURS];
        colours[Colour::Hiss as usize] = LaneHiss.spec().min;
        let breath = if is_voiced { LaneBreath.spec().default } else { 1.0 };
        Self { formants_hz, pitch_hz, loudness_db: PAUSE_DB, breath, creak: 0.0, colours }
    }

    fn read(knobs: &Patch) -> Self {
        Self {
            formants_hz: EDITED.map(|formant| knobs[formant]),
            pitch_hz: knobs[Pitch],
            loudness_db: knobs[LaneLoudness],
            breath: knobs[LaneBreath],
            creak: knobs[LaneCreak],
            colours: std::array::from_fn(|index| {
                let lane = LANES[FIRST_COLOUR + index];
                steps_of(lane, knobs[lane])
            }),
        }
    }

    /// The value of each of [`LANES`].
    fn of_lanes(&self) -> [f32; LANES.len()] {
        let [f1, f2, f3] = self.formants_hz;
        let first = [f1, f2, f3, self.pitch_hz, self.loudness_db, self.breath, self.creak];
        std::array::from_fn(|index| {
            let value = match index.checked_sub(FIRST_COLOUR) {
                Some(colour) => value_of(LANES[index], self.colours[colour]),
                None => first[index],
            };
            LANES[index].spec().constrain(value)
        })
    }

    fn colour(&self, colour: Colour) -> f32 {
        self.colours[colour as usize]
    }

    fn has_frication(&self) -> bool {
        self.colour(Colour::Hiss) > LaneHiss.spec().min + 1.0
    }

    /// The colours from this one on change the sound.
    fn first_free_colour(&self) -> usize {
        if self.has_frication() { 0 } else { Colour::Bass as usize }
    }

    /// Breathiness over voicing.
    fn breathiness_db(&self) -> f32 {
        BREATHINESS_DB.0 + (BREATHINESS_DB.1 - BREATHINESS_DB.0) * ramp(self.breath, 0.0, 0.5)
    }

    /// The part of the glottis's power that is aspiration. It rises late, so that a line drawn from
    /// a vowel to a consonant does not make the vowel hoarse.
    fn whisper(&self) -> f32 {
        ramp(self.breath, 0.5, 1.0).powi(3)
    }

    /// Sets the breath from the powers of voicing and aspiration, and breathiness over voicing.
    fn set_breath(&mut self, [voiced, aspirated]: [f32; 2], breathiness: f32) {
        self.breath = if aspirated > 0.0 || voiced == 0.0 {
            0.5 + 0.5 * (1.0 - voiced / (voiced + aspirated + 1e-30)).cbrt()
        } else {
            0.5 * ramp(db_of_power(breathiness), BREATHINESS_DB.0, BREATHINESS_DB.1)
        };
    }
}

/// Whether a recording of this copy needs a lane for a parameter.
pub(crate) fn needs(param: Param, copy: &Update) -> bool {
    if param == LaneCreak { copy.tiers[DoublePulsing] > 0.0 } else { LANES.contains(&param) }
}

/// About how loud the lanes' voicing is, in dB SPL.
pub(crate) fn voicing_db(knobs: &Patch) -> f32 {
    let values = Values::read(knobs);
    FULL_SCALE_DB + values.loudness_db + db_of_power(1.0 - values.whisper())
}

/// A whole patch that plays the lanes among `knobs`.
pub(crate) fn tiers(knobs: &Patch) -> Patch {
    tiers_of(&Trends::LEARNED, &Values::read(knobs))
}

pub(super) fn tiers_of(trends: &Trends, values: &Values) -> Patch {
    let (sound, mut tiers) = (Timbre::of(trends, values).at_level(values), silence());
    sound.write_voice(&mut tiers);
    sound.write_frication(&mut tiers);
    quality::set_creak(&mut tiers, values.creak);
    cancel_fillers(&mut tiers);
    tiers.set(Drone, f32::from(values.loudness_db > PAUSE_DB + 1.0));
    tiers
}
