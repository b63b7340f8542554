//! Decides, for each parameter, whether the sound follows the knob or the voice.

use crate::grid::{Aspect, Bank, TierId};
use crate::params::{Param, Patch};

/// The switch that lets a parameter follow the voice; `None` if it never does.
fn follow_switch(param: Param) -> Option<Param> {
    use TierId::*;
    Some(match (param, param.spec().tier) {
        (_, Some(Pitch | Flutter | DoublePulsing)) => Param::FollowPitch,
        (
            _,
            Some(AspirationAmplitude | BreathinessAmplitude | FricationAmplitude | FricationBypass),
        )
        | (_, Some(Formant(Bank::Frication, ..)))
        | (Param::AspirationOn | Param::BreathinessOn | Param::FricationOn, _) => {
            Param::FollowNoise
        }
        (_, Some(Formant(_, Aspect::Frequency | Aspect::Bandwidth, _)))
        | (Param::OralFormants | Param::NasalOn | Param::TrachealOn | Param::DeltaOn, _) => {
            Param::FollowFormants
        }
        (_, Some(_)) | (Param::Model | Param::VoicingOn, _) => Param::FollowAmplitudes,
        _ => return None,
    })
}

/// Whether a parameter is one that the voice sets, as the Follow switches stand.
pub(super) fn follows(param: Param, knobs: &Patch) -> bool {
    follow_switch(param).is_some_and(|switch| knobs.is_on(switch))
}
