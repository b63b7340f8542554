//! Decides, for each parameter, whether the sound follows the knob or the voice.

use crate::grid::Facet;
use crate::params::{Group, Param, Patch};

/// [`follow_switch`] of each parameter, since every hop asks for all of them twice.
static SWITCHES: [Option<Param>; Param::COUNT] = {
    let mut switches = [None; Param::COUNT];
    let mut index = 0;
    while index < Param::COUNT {
        switches[index] = follow_switch(Param::ALL[index]);
        index += 1;
    }
    switches
};

/// The switch that lets a parameter follow the voice; `None` if it never does.
const fn follow_switch(param: Param) -> Option<Param> {
    let facet = match param {
        Param::AspirationOn | Param::BreathinessOn | Param::FricationOn => Facet::Noise,
        Param::OralFormants | Param::NasalOn | Param::TrachealOn | Param::DeltaOn => {
            Facet::Formants
        }
        Param::Model | Param::VoicingOn => Facet::Amplitudes,
        _ => match param.spec().tier {
            Some(tier) => tier.properties().facet,
            None => return None,
        },
    };
    Some(match facet {
        Facet::Pitch => Param::FollowPitch,
        Facet::Formants => Param::FollowFormants,
        Facet::Amplitudes => Param::FollowAmplitudes,
        Facet::Noise => Param::FollowNoise,
    })
}

/// Whether a parameter is one that a copy or its lanes can set.
pub(super) fn is_of_voice(param: Param) -> bool {
    param == Param::Drone || SWITCHES[param as usize].is_some()
}

/// Whether a parameter may be written to a lane, as the Follow switches stand.
pub(super) fn is_written(param: Param, knobs: &Patch) -> bool {
    match param {
        Param::Drone | Param::FullLanes => true,
        Param::LaneCreak => knobs.is_on(Param::FollowPitch),
        Param::LaneNasality | Param::LaneSoftness | Param::LaneF4Shift => {
            knobs.is_on(Param::FollowFormants)
        }
        Param::LaneBreath | Param::LaneHiss | Param::LaneHissPitch => {
            knobs.is_on(Param::FollowNoise)
        }
        // The anchors are among these, since they say what the amplitudes were fitted around.
        _ if param.spec().group == Group::Lanes => knobs.is_on(Param::FollowAmplitudes),
        _ => follows(param, knobs),
    }
}

/// Whether a parameter is one that the voice sets, as the Follow switches stand.
pub(super) fn follows(param: Param, knobs: &Patch) -> bool {
    SWITCHES[param as usize].is_some_and(|switch| knobs.is_on(switch))
}
