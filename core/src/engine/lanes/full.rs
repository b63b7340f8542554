//! The Full set of lanes: every tier of the copy, thinned as far as is hard to hear.

use crate::copy::{ANCHORS, EDITED, TIERS, Update};
use crate::params::{Group, Param, Patch};

pub(crate) struct FullSet {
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
            Some(last) => {
                let step = tier.spec().tier.map_or(0.0, |id| id.properties().audible_step(last));
                (value - last).abs() > coarseness * step
            }
        };
        is_due.then_some(value)
    }
}
