//! Tells a take that holds a voice from one of the room alone, or of a bump.
//!
//! The background gate cannot say: it has a few milliseconds to decide, and lets through what it
//! is unsure of. This has the whole take in view. Its frames are 4 ms apart.

use crate::analysis::SILENCE_DB;
use crate::copy::Update;
use crate::decibels::{db_of_power, power_of_db};
use crate::params::{Param, Patch};

/// Levels leave out the mel bands under about 400 Hz, where thumps and hum are strongest.
const FIRST_BAND: usize = 4;
/// A sound is taken for reverberation this far under a peak, which is forgotten at this rate.
const REVERBERATION_DB: f32 = 10.0;
const DECAY_DB_PER_FRAME: f32 = 0.06;

/// Longer than a bump, and shorter than the vowel of a word on its own.
const VOWEL_FRAMES: usize = 22;
/// A vowel's noise is this far under its harmonics, which a crowd's seldom is for that long.
const VOWEL_NOISE_DB: f32 = -3.0;
/// A vowel stands this far over the room, or is louder than a hum: a held note may fill its take.
const VOWEL_OVER_ROOM_DB: f32 = 12.0;
const LOUDEST_HUM_DB: f32 = -55.0;

/// A level counts if it lasts this many frames, so that clatter does not.
const SUSTAIN_FRAMES: usize = 16;
/// A whisper stands far over the room for this many frames, or less far for a tenth of the take.
const WHISPER_FRAMES: u32 = 50;
const WHISPER_OVER_ROOM_DB: [f32; 2] = [24.0, 15.0];

/// How many frames had each level, in decibels above [`SILENCE_DB`].
struct Histogram([u32; 128]);

impl Histogram {
    fn add(&mut self, level_db: f32) {
        self.0[((level_db - SILENCE_DB) as usize).min(self.0.len() - 1)] += 1;
    }

    /// The highest level that so many frames reach.
    fn level_db_of(&self, frames: u32) -> f32 {
        let mut louder = 0;
        let bin = self.0.iter().rposition(|count| {
            louder += count;
            louder >= frames
        });
        SILENCE_DB + bin.unwrap_or(0) as f32
    }
}

/// Adds a level, and returns the lowest of the last `N`.
fn sustained_db<const N: usize>(recent_db: &mut [f32; N], level_db: f32) -> f32 {
    recent_db.rotate_right(1);
    recent_db[0] = level_db;
    recent_db.iter().copied().fold(f32::MAX, f32::min)
}

pub(super) struct VoiceActivity {
    frames: u32,
    peak_db: f32,
    recent_db: [f32; SUSTAIN_FRAMES],
    recent_vowel_db: [f32; VOWEL_FRAMES],
    loudest_vowel_db: f32,
    /// Of all frames, and of those that are not reverberation.
    all: Histogram,
    direct: Histogram,
}

impl VoiceActivity {
    pub const NONE: Self = Self {
        frames: 0,
        peak_db: SILENCE_DB,
        recent_db: [SILENCE_DB; _],
        recent_vowel_db: [SILENCE_DB; _],
        loudest_vowel_db: SILENCE_DB,
        all: Histogram([0; _]),
        direct: Histogram([0; _]),
    };

    pub fn add(&mut self, Update { frame, starts_hop, .. }: &Update, knobs: &Patch) {
        if !starts_hop {
            return;
        }
        let level_db =
            db_of_power(frame.mel_db[FIRST_BAND..].iter().map(|&db| power_of_db(db)).sum());
        self.peak_db = level_db.max(self.peak_db - DECAY_DB_PER_FRAME);
        let is_direct = level_db > self.peak_db - REVERBERATION_DB;

        let is_vowel =
            is_direct && frame.pitch_hz > 0.0 && frame.frication_ratio_db < VOWEL_NOISE_DB;
        let vowel_db = if is_vowel { level_db } else { SILENCE_DB };
        let vowel_db = sustained_db(&mut self.recent_vowel_db, vowel_db);
        self.loudest_vowel_db = self.loudest_vowel_db.max(vowel_db);

        let level_db = sustained_db(&mut self.recent_db, level_db);
        // Silence says nothing of the room.
        if frame.level_db > knobs[Param::InputGate] {
            self.frames += 1;
            self.all.add(level_db);
            self.direct.add(if is_direct { level_db } else { SILENCE_DB });
        }
    }

    pub fn has_voice(&self) -> bool {
        let tenth = self.frames / 10;
        let room_db = self.all.level_db_of((self.frames - tenth).max(1));
        let has_vowel = self.loudest_vowel_db >= (room_db + VOWEL_OVER_ROOM_DB).min(LOUDEST_HUM_DB);
        let mut whispers =
            [WHISPER_FRAMES, WHISPER_FRAMES.max(tenth)].into_iter().zip(WHISPER_OVER_ROOM_DB);
        has_vowel
            || whispers
                .any(|(frames, over_db)| self.direct.level_db_of(frames) >= room_db + over_db)
    }
}
