//! Decides, for each parameter, whether the sound follows the knob or the voice.

use crate::copy::Update;
use crate::grid::{Aspect, Bank, TierId};
use crate::instrument::Instrument;
use crate::params::{Param, Patch};

/// The switch that lets a parameter follow the voice; `None` if it never does.
pub(super) fn follow_switch(param: Param) -> Option<Param> {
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

/// Whether the copy has the say. Silent input gives way to a drone, such as recorded lanes.
pub(super) fn is_following(knobs: &Patch, copy: &Update) -> bool {
    knobs.is_on(Param::Copy) && (copy.active || !knobs.is_on(Param::Drone))
}

/// Gives the instrument one parameter, from the knob or from the copy.
pub(super) fn apply(
    param: Param,
    knobs: &Patch,
    copy: &Update,
    glide_samples: Option<usize>,
    instrument: &mut Instrument,
) {
    let following = is_following(knobs, copy);
    if param == Param::Drone && following {
        instrument.set(param, f32::from(copy.active));
    } else if !following || !follow_switch(param).is_some_and(|switch| knobs.is_on(switch)) {
        instrument.set(param, knobs[param]);
    } else if let Some(samples) = glide_samples {
        instrument.glide(param, copy.tiers[param], samples);
    } else {
        instrument.set(param, copy.tiers[param]);
    }
}
