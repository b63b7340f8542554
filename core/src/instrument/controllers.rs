//! The wheels, pedals and expressions that shape a note.

use super::event::{Expression, PER_NOTE_PARAMS};

/// `value` within a range, or `rest` if it is NaN.
pub(super) fn within(value: f32, min: f32, max: f32, rest: f32) -> f32 {
    if value.is_nan() { rest } else { value.clamp(min, max) }
}

/// The controllers of a MIDI channel.
#[derive(Clone, Copy)]
pub(super) struct Channel {
    pub bend: f32,
    pub pressure: f32,
    pub timbre: f32,
    pub mod_wheel: f32,
    /// Once a breath controller has moved, it takes the place of velocity.
    pub breath: Option<f32>,
    pub volume: f32,
    pub expression: f32,
    pub pan: f32,
    pub pedal: bool,
}

impl Channel {
    pub const AT_REST: Self = Self {
        bend: 0.0,
        pressure: 0.0,
        timbre: 0.0,
        mod_wheel: 0.0,
        breath: None,
        volume: 1.0,
        expression: 1.0,
        pan: 0.0,
        pedal: false,
    };

    pub fn control(&mut self, number: u8, value: f32) {
        match number {
            1 => self.mod_wheel = value,
            // Some hosts send every controller's resting value when they start.
            2 if value == 0.0 && self.breath.is_none() => {}
            2 => self.breath = Some(value),
            7 => self.volume = value * value,
            10 => self.pan = ((value * 127.0 - 64.0) / 63.0).max(-1.0),
            11 => self.expression = value * value,
            64 => self.pedal = value >= 0.5,
            74 => self.timbre = value,
            121 => *self = Self { volume: self.volume, pan: self.pan, ..Self::AT_REST },
            _ => {}
        }
    }

    /// An MPE member channel under its master. The two bends have different ranges, so they stay apart.
    pub fn under(&self, master: &Self) -> Self {
        Self {
            bend: self.bend,
            pressure: self.pressure + master.pressure,
            timbre: self.timbre + master.timbre,
            mod_wheel: self.mod_wheel + master.mod_wheel,
            breath: self.breath.or(master.breath),
            volume: self.volume * master.volume,
            expression: self.expression * master.expression,
            pan: self.pan + master.pan,
            pedal: self.pedal || master.pedal,
        }
    }
}

/// The expressions of one note.
#[derive(Clone, Copy)]
pub(super) struct Expressions {
    pub semitones: f32,
    pub pressure: f32,
    pub timbre: f32,
    pub gain: f32,
    pub pan: f32,
    pub vibrato: f32,
    /// In the order of [`PER_NOTE_PARAMS`].
    pub offsets: [f32; PER_NOTE_PARAMS.len()],
}

impl Expressions {
    pub const AT_REST: Self = Self {
        semitones: 0.0,
        pressure: 0.0,
        timbre: 0.0,
        gain: 1.0,
        pan: 0.0,
        vibrato: 0.0,
        offsets: [0.0; _],
    };

    pub fn set(&mut self, expression: Expression, value: f32) {
        let (share, signed) = (within(value, 0.0, 1.0, 0.0), within(value, -1.0, 1.0, 0.0));
        match expression {
            Expression::Tuning => self.semitones = within(value, -120.0, 120.0, 0.0),
            Expression::Pressure => self.pressure = share,
            Expression::Timbre => self.timbre = share,
            Expression::Gain => self.gain = within(value, 0.0, 4.0, 1.0),
            Expression::Pan => self.pan = signed,
            Expression::Vibrato => self.vibrato = share,
            Expression::Offset(param) => {
                if let Some(index) = PER_NOTE_PARAMS.iter().position(|&known| known == param) {
                    self.offsets[index] = signed;
                }
            }
        }
    }
}
