//! Finds where a new syllable begins while the voicing goes on: the level dips, and rises again.

use crate::analysis::Frame;
use crate::decibels::{db_of_power, power_of_db};

/// A dip and a rise of these sizes are a consonant. Vibrato moves the level by less.
const DIP_DB: f32 = 8.0;
const RISE_DB: f32 = 5.0;
const SMOOTHING_S: f32 = 0.0075;
/// A note may fade this fast without that counting towards a dip.
const FADE_DB_PER_S: f32 = 6.0;
/// The mel bands up to about 1.6 kHz, where vowels are louder than consonants.
const VOWEL_BANDS: usize = 11;

pub(super) fn sonority_db(frame: &Frame) -> f32 {
    db_of_power(frame.mel_db[..VOWEL_BANDS].iter().copied().map(power_of_db).sum())
}

#[derive(Clone, Copy)]
pub(super) struct Onsets {
    level_db: f32,
    top_db: f32,
    bottom_db: f32,
}

impl Onsets {
    pub fn new(level_db: f32) -> Self {
        Self { level_db, top_db: level_db, bottom_db: level_db }
    }

    /// Whether a syllable begins with this level.
    pub fn next(&mut self, level_db: f32, hop_s: f32) -> bool {
        self.level_db += (level_db - self.level_db) * hop_s / (hop_s + SMOOTHING_S);
        if self.top_db - self.bottom_db < DIP_DB {
            self.top_db = self.level_db.max(self.top_db - FADE_DB_PER_S * hop_s);
            self.bottom_db = self.level_db;
        }
        self.bottom_db = self.bottom_db.min(self.level_db);
        let has_risen = self.level_db - self.bottom_db > RISE_DB;
        if has_risen {
            *self = Self::new(self.level_db);
        }
        has_risen
    }
}
