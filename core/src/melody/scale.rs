//! The pitch of each key, and the keys of a scale.

use crate::params::{Param, Patch, SCALES, TUNE_NOTES};

/// A pitch that is further than this from every note of a scale belongs to none.
const REACH_SEMITONES: f32 = 6.5;
const ALL_CLASSES: u16 = 0xfff;

/// A frequency on the MIDI scale, where 69 is 440 Hz.
pub fn semitones_of(frequency_hz: f32) -> f32 {
    69.0 + 12.0 * (frequency_hz / 440.0).log2()
}

/// The inverse of [`semitones_of`].
pub fn hz_of(semitones: f32) -> f32 {
    440.0 * ((semitones - 69.0) / 12.0).exp2()
}

/// The pitch of each MIDI key. The default is equal temperament.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning([Option<f32>; 128]);

impl Default for Tuning {
    fn default() -> Self {
        Self(std::array::from_fn(|key| Some(key as f32)))
    }
}

impl Tuning {
    /// Gives each key a frequency in Hz, or none to mute it. `None` is equal temperament.
    pub fn new(frequencies_hz: Option<&[Option<f32>; 128]>) -> Self {
        let pitch = |hz: Option<f32>| hz.filter(|hz| hz.is_normal() && *hz > 0.0).map(semitones_of);
        frequencies_hz.map_or_else(Self::default, |keys| Self(keys.map(pitch)))
    }

    pub(crate) fn pitch_of(&self, key: u8) -> Option<f32> {
        *self.0.get(usize::from(key))?
    }
}

/// The notes that a voice is tuned to: some of a tuning's keys.
#[derive(Clone, Copy)]
pub struct Scale<'a> {
    /// A bit for each of C to B.
    classes: u16,
    tuning: &'a Tuning,
}

impl<'a> Scale<'a> {
    /// The scale that `Tune Key` and `Tune Scale` choose.
    pub fn of(patch: &Patch, tuning: &'a Tuning) -> Self {
        let tonic = patch.choice(Param::TuneKey);
        let classes = match SCALES[patch.choice(Param::TuneScale)].1 {
            [] => (0..12)
                .fold(0, |bits, class| bits | u16::from(patch.is_on(TUNE_NOTES[class])) << class),
            steps => steps.iter().fold(0, |bits, step| bits | 1 << ((tonic + step) % 12)),
        };
        Self { classes, tuning }
    }

    /// All keys of the tuning.
    pub fn chromatic(tuning: &'a Tuning) -> Self {
        Self { classes: ALL_CLASSES, tuning }
    }

    /// Whether it has a pitch class, from 0 for C.
    pub fn has_class(self, class: usize) -> bool {
        self.classes & 1 << (class % 12) != 0
    }

    /// Each of its keys, with its pitch.
    pub fn notes(self) -> impl Iterator<Item = (u8, f32)> {
        let keys = (0..128).filter(move |&key| self.has_class(key.into()));
        keys.filter_map(move |key| Some((key, self.tuning.pitch_of(key)?)))
    }

    /// The key and the pitch of the note nearest to a pitch.
    pub fn nearest(self, semitones: f32) -> Option<(u8, f32)> {
        let distance = |note: &(u8, f32)| (note.1 - semitones).abs();
        let near = self.notes().filter(|note| distance(note) < REACH_SEMITONES);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The pitch so many steps from one of its notes. It stops where the scale does.
    pub(crate) fn step(self, from: f32, steps: i32) -> f32 {
        let direction = steps.signum() as f32;
        (0..steps.abs()).fold(from, |from, _| {
            let ahead = self.notes().map(|note| direction * note.1);
            let next = ahead.filter(|&it| it > direction * from + 1e-3).min_by(f32::total_cmp);
            next.map_or(from, |next| direction * next)
        })
    }
}
