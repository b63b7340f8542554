//! How a singer shapes a line: each note swells and tapers, and effort, breath and jaw go with the level.
//!
//! Nothing here knows how long a note will be, so it adds no latency. The figures are at 100 % of
//! their control, and are chosen.

use super::smoothing::smoothstep;

/// A note starts this far under its peak, reaches it in this time, and then falls by this much in that.
const SWELL: (f32, f32) = (2.4, 240.0);
const TAPER: (f32, f32) = (3.5, 1800.0);
/// The level of a fresh breath, which is spent in this time.
const BREATH: (f32, f32) = (2.0, 5000.0);
/// The most by which notes differ by chance, and the RMS of the wander within one.
const ACCENT_DB: f32 = 1.3;
const WANDER_DB: f32 = 0.5;
/// Notes above those before them are louder, up to this many semitones.
const HEIGHT: (f32, f32) = (0.3, 6.0);
const HEIGHT_MEMORY_MS: f32 = 1500.0;
const SMOOTHING_MS: f32 = 35.0;

/// Taken off the voicing, so that phrased vowels are no louder against their consonants.
pub(super) const USUAL_PEAK_DB: f32 = 2.0;
/// What each dB of that level does to the source, and to F1 as the jaw opens.
pub(super) const TILT_DB_PER_DB: f32 = -0.7;
pub(super) const OPEN_PHASE_PER_DB: f32 = -0.012;
pub(super) const F1_PER_DB: f32 = 0.008;
/// How far the pitch falls while a voiced consonant closes the mouth.
pub(super) const DIP_SEMITONES: f32 = 1.3;
/// A slur starts the vibrato anew: it is at this part of its depth for this time, and grows for that.
const VIBRATO: (f32, f32, f32) = (0.1, 200.0, 400.0);

/// Where a voice is in its line, in milliseconds.
pub(super) struct Place {
    pub in_note_ms: f32,
    pub in_phrase_ms: f32,
    pub block_ms: f32,
    pub key: f32,
    /// From -1 to 1, and the same all through the note.
    pub accent: f32,
    /// With an RMS of 1.
    pub wander: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Phrasing {
    pub level_db: f32,
    /// The factor on the vibrato's depth.
    pub vibrato: f32,
    recent_key: f32,
}

impl Phrasing {
    pub const NONE: Self = Self { level_db: 0.0, vibrato: 1.0, recent_key: 0.0 };

    /// Moves on by a block. A voice that `is_fresh` has no past.
    #[inline(always)]
    pub fn follow(&mut self, place: &Place, is_fresh: bool) {
        let is_fresh = is_fresh || self.recent_key == 0.0;
        let share = |time_ms: f32| if is_fresh { 1.0 } else { place.block_ms / time_ms };
        self.recent_key += (place.key - self.recent_key) * share(HEIGHT_MEMORY_MS);
        let level_db = SWELL.0 * (smoothstep(place.in_note_ms / SWELL.1) - 0.5)
            - TAPER.0 * smoothstep((place.in_note_ms - SWELL.1) / TAPER.1)
            + BREATH.0 * (0.5 - smoothstep(place.in_phrase_ms / BREATH.1))
            + HEIGHT.0 * (place.key - self.recent_key).clamp(-HEIGHT.1, HEIGHT.1)
            + ACCENT_DB * place.accent
            + WANDER_DB * place.wander;
        let vibrato =
            VIBRATO.0 + (1.0 - VIBRATO.0) * smoothstep((place.in_note_ms - VIBRATO.1) / VIBRATO.2);
        self.level_db += (level_db - self.level_db) * share(SMOOTHING_MS);
        self.vibrato += (vibrato - self.vibrato) * share(SMOOTHING_MS);
    }
}
