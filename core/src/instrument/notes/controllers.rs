//! The wheels, pedals and expressions that shape a note.

use super::event::{Expression, PER_NOTE_PARAMS};

/// `value` within a range, or `rest` if it is NaN.
pub(crate) fn within(value: f32, min: f32, max: f32, rest: f32) -> f32 {
    if value.is_nan() { rest } else { value.clamp(min, max) }
}

/// A controller that rests at 64, from -1 to 1.
fn centred(value: f32) -> f32 {
    ((value * 127.0 - 64.0) / 63.0).max(-1.0)
}

/// The controllers of a MIDI channel.
#[derive(Clone, Copy)]
pub(crate) struct Channel {
    pub bend: f32,
    pub pressure: f32,
    /// `None` until the controller has moved.
    pub timbre: Option<f32>,
    pub mod_wheel: f32,
    /// Once a breath controller has moved, it takes the place of velocity.
    pub breath: Option<f32>,
    pub volume: f32,
    pub expression: f32,
    pub pan: f32,
    pub pedal: bool,
    pub sostenuto: bool,
    pub soft_pedal: bool,
    /// What a message has put in the place of the parameter.
    pub bend_range_semitones: Option<f32>,
    /// Fine and coarse.
    pub tuning_semitones: [f32; 2],
}

impl Channel {
    pub const AT_REST: Self = Self {
        bend: 0.0,
        pressure: 0.0,
        timbre: None,
        mod_wheel: 0.0,
        breath: None,
        volume: 1.0,
        expression: 1.0,
        pan: 0.0,
        pedal: false,
        sostenuto: false,
        soft_pedal: false,
        bend_range_semitones: None,
        tuning_semitones: [0.0; 2],
    };

    pub fn control(&mut self, number: u8, value: f32) {
        match number {
            1 => self.mod_wheel = value,
            // Some hosts send every controller's resting value when they start.
            2 if value == 0.0 && self.breath.is_none() => {}
            74 if value == 0.0 && self.timbre.is_none() => {}
            2 => self.breath = Some(value),
            7 => self.volume = value * value,
            10 => self.pan = centred(value),
            11 => self.expression = value * value,
            64 => self.pedal = value >= 0.5,
            66 => self.sostenuto = value >= 0.5,
            67 => self.soft_pedal = value >= 0.5,
            74 => self.timbre = Some(value),
            121 => {
                let Self { volume, pan, bend_range_semitones, tuning_semitones, .. } = *self;
                *self =
                    Self { volume, pan, bend_range_semitones, tuning_semitones, ..Self::AT_REST };
            }
            _ => {}
        }
    }

    /// The bend and the tunings together. `range_semitones` holds unless a message has set another.
    pub fn semitones(&self, range_semitones: f32) -> f32 {
        let [fine, coarse] = self.tuning_semitones;
        self.bend * self.bend_range_semitones.unwrap_or(range_semitones) + fine + coarse
    }

    /// From 0 to 1, or from -1 to 1 if it rests at 64.
    pub fn timbre(&self, is_centred: bool) -> f32 {
        self.timbre.map_or(0.0, |value| if is_centred { centred(value) } else { value })
    }

    /// An MPE member channel under its master. Pitch and timbre are read from each of the two.
    pub fn under(&self, master: &Self) -> Self {
        Self {
            pressure: self.pressure + master.pressure,
            mod_wheel: self.mod_wheel + master.mod_wheel,
            breath: self.breath.or(master.breath),
            volume: self.volume * master.volume,
            expression: self.expression * master.expression,
            pan: self.pan + master.pan,
            ..*self
        }
    }
}

/// The expressions of one note.
#[derive(Clone, Copy)]
pub(crate) struct Expressions {
    pub semitones: f32,
    pub pressure: f32,
    pub timbre: f32,
    pub gain: f32,
    pub pan: f32,
    pub vibrato: f32,
    /// In the order of [`PER_NOTE_PARAMS`].
    pub offsets: [Option<f32>; PER_NOTE_PARAMS.len()],
}

impl Expressions {
    pub const AT_REST: Self = Self {
        semitones: 0.0,
        pressure: 0.0,
        timbre: 0.0,
        gain: 1.0,
        pan: 0.0,
        vibrato: 0.0,
        offsets: [None; _],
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
                    self.offsets[index] = Some(signed);
                }
            }
        }
    }
}
