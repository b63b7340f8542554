//! The Full set of lanes: every tier of the copy, thinned as far as is hard to hear.

use crate::copy::{ANCHORS, EDITED, TIERS, Update};
use crate::grid::{Aspect, Bank, TierId};
use crate::params::{Group, Param, Patch};

/// The change of a tier near `value` that is just heard in running speech.
fn audible_step(param: Param, value: f32) -> f32 {
    let spec = param.spec();
    match spec.tier {
        None => 0.0,
        Some(TierId::Pitch) => 0.006 * value,
        Some(TierId::Formant(Bank::Oral, Aspect::Frequency, ..=3)) => (0.012 * value).max(8.0),
        // In the parallel model of a copy, antiformants are not heard at all.
        Some(TierId::Formant(Bank::NasalAnti | Bank::TrachealAnti, ..)) => 0.5 * value,
        Some(TierId::Formant(Bank::Frication, Aspect::Frequency, _)) => 0.06 * value,
        Some(TierId::Formant(_, Aspect::Frequency, _)) => (0.02 * value.abs()).max(8.0),
        Some(TierId::Formant(_, Aspect::Bandwidth, _)) => (0.18 * value.abs()).max(8.0),
        Some(TierId::VoicingAmplitude) => 0.5,
        Some(TierId::Formant(Bank::Oral, _, ..=3)) => 1.0,
        Some(_) if spec.unit == "dB" => 1.3,
        Some(_) => 0.02 * (spec.max - spec.min),
    }
}

pub(super) struct FullSet {
    /// Whether each parameter has a lane in every recording.
    is_always_needed: [bool; Param::COUNT],
}

impl FullSet {
    pub fn new() -> Self {
        let always = [TIERS, &ANCHORS, &[Param::Drone, Param::FullLanes]].concat();
        Self { is_always_needed: std::array::from_fn(|index| always.contains(&Param::ALL[index])) }
    }

    /// Whether playback needs a lane for a parameter.
    pub fn needs(&self, param: Param, knobs: &Patch, copy: &Update) -> bool {
        let (spec, value) = (param.spec(), copy.tiers[param]);
        self.is_always_needed[param as usize]
            || spec.group != Group::Lanes && (value != spec.default || value != knobs[param])
    }

    /// The value to write, if any, after `written`.
    pub fn due(param: Param, written: Option<f32>, copy: &Update, coarseness: f32) -> Option<f32> {
        // An anchor has the very points of its formant, so any gap between the two is an edit.
        let anchor = ANCHORS.iter().position(|&anchor| anchor == param);
        let tier = anchor.map_or(param, |index| EDITED[index]);
        let value = match tier {
            Param::Drone => f32::from(copy.active),
            Param::FullLanes => 1.0,
            _ => copy.tiers[tier],
        };
        let at_rest = value == tier.spec().min;
        let is_due = match written {
            None => true,
            // Silence is always reached exactly, and then nothing else is written.
            Some(last) if at_rest || !copy.active => at_rest && last != value,
            Some(last) => (value - last).abs() > coarseness * audible_step(tier, last),
        };
        is_due.then_some(value)
    }
}
