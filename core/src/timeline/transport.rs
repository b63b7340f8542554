//! A place on the timeline.

/// Hosts' clocks stray by less than this.
const JUMP_S: f64 = 0.02;

/// Where the host's timeline is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    /// Whether it is rolling.
    pub playing: bool,
    /// Its position, in seconds.
    pub position_s: f64,
    /// Its position, in quarter notes.
    pub position_beats: f64,
    /// Quarter notes per minute.
    pub tempo_bpm: f64,
}

impl Default for Transport {
    fn default() -> Self {
        Self { playing: false, position_s: 0.0, position_beats: 0.0, tempo_bpm: 120.0 }
    }
}

impl Transport {
    /// The transport after `elapsed_s`. Beats run on while it is stopped, for the vowel LFO.
    pub fn after(&self, elapsed_s: f64) -> Self {
        Self {
            position_s: self.position_s + if self.playing { elapsed_s } else { 0.0 },
            position_beats: self.position_beats + elapsed_s * self.tempo_bpm / 60.0,
            ..*self
        }
    }

    /// Whether it rolls on from somewhere else than where it was expected: a loop or a seek.
    pub(crate) fn has_jumped_from(&self, expected: Self) -> bool {
        self.playing && expected.playing && (self.position_s - expected.position_s).abs() > JUMP_S
    }
}
