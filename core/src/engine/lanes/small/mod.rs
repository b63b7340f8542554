//! The Small set of lanes: a voice as its pitch, F1 to F3, its loudness and a few colours.
//!
//! `copy::plain_voice` turns the lanes into tiers, `fit` finds the lanes whose tiers come closest to a copy's,
//! and `encoder` chooses which of them to write.
//!
//! No lane is a formant's absolute level, so the voice stays whole when F1 to F3 are edited.

mod encoder;
mod fit;

pub(crate) use encoder::Encoder;
#[cfg(feature = "training")]
pub(crate) use fit::settle;

use crate::copy::modify::quality;
use crate::copy::plain_voice::{
    COLOURS, FULL_SCALE_DB, PAUSE_DB, Timbre, Trends, Values, steps_of, value_of,
};
use crate::copy::{EDITED, Update, cancel_fillers, silence};
use crate::decibels::db_of_power;
use crate::params::Param::{self, *};
use crate::params::Patch;

/// The lanes of the set. The colours come last, in the order of `Colour`.
#[rustfmt::skip]
pub(crate) const LANES: [Param; 18] = [
    F1, F2, F3, Pitch, LaneLoudness, LaneBreath, LaneCreak,
    LaneHiss, LaneHissPitch, LaneBass, LaneMiddle, LaneF2Level, LaneF3Level, LanePresence, LaneAir,
    LaneNasality, LaneSoftness, LaneF4Shift,
];
const FIRST_COLOUR: usize = LANES.len() - COLOURS;

impl Values {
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

pub(crate) fn tiers_of(trends: &Trends, values: &Values) -> Patch {
    let (sound, mut tiers) = (Timbre::of(trends, values).at_level(values), silence());
    sound.write_voice(&mut tiers);
    sound.write_frication(&mut tiers);
    quality::set_creak(&mut tiers, values.creak);
    cancel_fillers(&mut tiers);
    tiers.set(Drone, f32::from(values.loudness_db > PAUSE_DB + 1.0));
    tiers
}
