//! A choir with its targets: the voices that play the parameters, or those that play the clip.

use super::voice::{Moment, Voice};
use crate::exchange::FULL_SCALE_PA;
use crate::params::Param;
use crate::voices::{Choir, SimdPath, Socket, Targets, VOICES, new_choir};

pub(super) struct Section {
    pub choir: Box<dyn Choir>,
    pub targets: Targets,
}

impl Section {
    pub fn new(path: SimdPath, rate_hz: f64, sockets: &[Socket], formant_count: usize) -> Self {
        Self { choir: new_choir(path, rate_hz, sockets), targets: Targets::new(formant_count) }
    }

    pub fn is_sounding(&self) -> bool {
        self.targets.sounding != 0
    }

    /// Takes on the voices with a bit in `mask`. Returns whether there are any.
    pub fn seat(&mut self, mask: u32) -> bool {
        if mask == 0 && self.is_sounding() {
            self.choir.reset();
        }
        self.targets.sounding = mask;
        mask != 0
    }

    /// Sets each voice's pitch and output gains, and hands the targets to the choir.
    pub fn plan(&mut self, voices: &[Voice; VOICES], moment: &Moment, gain: f32, position: usize) {
        let gain = gain * moment.knobs[Param::OutputGain] / FULL_SCALE_PA;
        for index in seated(self.targets.sounding) {
            let voice = &voices[index];
            let level = gain * voice.envelope.level(moment.time, voice.sustain(moment.knobs));
            for (row, side) in self.targets.outputs.iter_mut().zip(voice.colour.gains) {
                row.each()[index] = level * side;
            }
            self.targets.pitch_hz.each()[index] = voice.pitch_hz;
        }
        self.choir.plan(&self.targets, position);
    }
}

/// The indices of the voices with a bit in `mask`.
pub(super) fn seated(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = mask.trailing_zeros() as usize;
        mask &= mask.wrapping_sub(1);
        (index < VOICES).then_some(index)
    })
}
