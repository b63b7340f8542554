//! Thins the copy's tiers into automation that a person can edit.

use super::{LaneEvent, Sink, follow};
use crate::copy::{TIERS, Update};
use crate::grid::{Aspect, Bank, TierId};
use crate::params::{LaneSet, Param, Patch};

const SMALL_SET: [Param; 6] =
    [Param::Drone, Param::Pitch, Param::VoicingAmplitude, Param::F1, Param::F2, Param::F3];
/// The voicing amplitude at which a vowel in the default cascade is at 0 dB re full scale.
const CASCADE_FULL_SCALE_DB: f32 = 114.5;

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

/// Sets a parameter in a gesture of its own.
pub(super) fn set_once(param: Param, value: f32, offset: usize, sink: &mut dyn Sink) {
    if sink.write_lane(offset, LaneEvent::Begin(param)) {
        sink.write_lane(offset, LaneEvent::Value(param, value));
        sink.write_lane(offset, LaneEvent::End(param));
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Lane {
    Closed,
    /// In a gesture, with the last value written.
    Open(Option<f32>),
}

pub(super) struct LaneWriter {
    lanes: [Lane; Param::COUNT],
    /// Whether the copy moves each parameter.
    moves: [bool; Param::COUNT],
    any_open: bool,
}

impl LaneWriter {
    pub fn new() -> Self {
        let moves = std::array::from_fn(|index| TIERS.contains(&Param::ALL[index]));
        Self { lanes: [Lane::Closed; _], moves, any_open: false }
    }

    /// The value that a parameter's lane should have, if it is one that playback needs.
    fn wanted(&self, param: Param, knobs: &Patch, copy: &Update) -> Option<f32> {
        let small = LaneSet::of(knobs) == LaneSet::Small;
        let voiced = copy.active && copy.frame.pitch_hz > 0.0;
        let value = copy.tiers[param];
        match param {
            Param::Drone => Some(f32::from(if small { voiced } else { copy.active })),
            _ if !follow::follows(param, knobs) => None,
            // The small set plays on the default cascade, which has a level of its own.
            Param::VoicingAmplitude if small && !voiced => Some(0.0),
            Param::VoicingAmplitude if small => {
                Some(param.spec().constrain(copy.frame.level_db + CASCADE_FULL_SCALE_DB))
            }
            _ if small => SMALL_SET.contains(&param).then_some(value),
            _ => {
                let open = self.lanes[param as usize] != Lane::Closed;
                let needed = open
                    || self.moves[param as usize]
                    || value != param.spec().default
                    || value != knobs[param];
                needed.then_some(value)
            }
        }
    }

    /// Writes what has moved audibly. Returns whether any gesture is open.
    pub fn write(
        &mut self,
        knobs: &Patch,
        copy: &Update,
        offset: usize,
        sink: &mut dyn Sink,
    ) -> bool {
        if !copy.active && !self.any_open {
            return false;
        }
        let coarseness = (3.0 - 6.0 * knobs[Param::LaneDetail]).exp2();
        for param in Param::all() {
            let Some(value) = self.wanted(param, knobs, copy) else { continue };
            let at_rest = value == param.spec().min;
            let lane = &mut self.lanes[param as usize];
            if *lane == Lane::Closed
                && copy.active
                && sink.write_lane(offset, LaneEvent::Begin(param))
            {
                (*lane, self.any_open) = (Lane::Open(None), true);
            }
            let due = match *lane {
                Lane::Closed => false,
                Lane::Open(None) => true,
                // Silence is always reached exactly, and then nothing else is written.
                Lane::Open(Some(last)) if at_rest || !copy.active => at_rest && last != value,
                Lane::Open(Some(last)) => {
                    (value - last).abs() > coarseness * audible_step(param, last)
                }
            };
            if due && sink.write_lane(offset, LaneEvent::Value(param, value)) {
                *lane = Lane::Open(Some(value));
            }
        }
        self.any_open
    }

    /// Ends every gesture, first silencing a voice that was cut off.
    pub fn close(&mut self, offset: usize, sink: &mut dyn Sink) {
        if !std::mem::take(&mut self.any_open) {
            return;
        }
        if self.lanes[Param::Drone as usize] == Lane::Open(Some(1.0)) {
            sink.write_lane(offset, LaneEvent::Value(Param::Drone, 0.0));
        }
        for (param, lane) in Param::all().zip(&mut self.lanes) {
            if std::mem::replace(lane, Lane::Closed) != Lane::Closed {
                sink.write_lane(offset, LaneEvent::End(param));
            }
        }
    }
}
