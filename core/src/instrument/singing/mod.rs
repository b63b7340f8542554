//! Sings words. Every note and control passes through here on its way to the synth, since
//! `Lyrics Lead` holds them all back.

pub(crate) mod anticipation;
mod cursor;
pub(crate) mod lead;
mod syllables;

use std::sync::Arc;

use super::synth::Synth;
use crate::lyrics::Lyrics;
use anticipation::Approach;
use cursor::LyricCursor;
use lead::Lead;
use syllables::Start;

pub(crate) struct Singing {
    pub lyrics: Option<Arc<Lyrics>>,
    pub cursor: LyricCursor,
    /// How the latest syllable started, and the next if it has set off.
    start: Option<Start>,
    approach: Option<Approach>,
    pub lead: Lead,
}

impl Singing {
    pub fn new() -> Self {
        let cursor = LyricCursor::default();
        Self { lyrics: None, cursor, start: None, approach: None, lead: Lead::new() }
    }

    /// A file or a bounce cuts off what is sung before the song's start. So a first syllable that has
    /// no room for its consonants sings them in the time of its own note.
    pub fn start_song(&mut self, synth: &Synth) {
        if self.lead.samples > 0 {
            let lag_samples = (synth.lag_s * synth.rate_hz).round() as u64;
            self.lead.earliest = synth.now + lag_samples + self.lead.samples;
            self.start = None;
        }
    }

    /// Goes back to the first syllable. Flush the lead first.
    pub fn rewind(&mut self) {
        self.cursor.reset();
        self.start = None;
    }
}
