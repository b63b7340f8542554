//! Where one voice is in its words.

use crate::lyrics::posture::{NASALITY, NEUTRAL, Posture, VOICING, posture_near};
use crate::lyrics::{Lyrics, Passage};
use crate::simd::larger;

/// The time in which a passage that cuts another short makes up the difference.
const CATCH_UP_S: f32 = 0.025;
/// At 100 % of `Human Articulation`, the time constant with which the velum closes after a nasal. It is
/// chosen. Voicing and noise do not linger, since a recogniser then mishears more words.
const LINGERING_S: f32 = 0.025;
/// Each block takes this much more off the nasality, so that its tail ends.
const LEAST_LINGERING_HZ: f32 = 0.05;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    /// An entry after a breath.
    Breath,
    Entry,
    Link,
    Exit,
    Hold,
}

/// One of a syllable's passages, placed in time.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub syllable: usize,
    pub way: Way,
    /// The sample time of the passage's start, which may be before the first sample.
    start: i64,
    samples_per_s: f32,
}

impl Reading {
    /// The reading that is `time_s` into its passage at sample time `time`.
    pub fn through(
        syllable: usize,
        way: Way,
        (time_s, time): (f32, u64),
        samples_per_s: f32,
    ) -> Self {
        let start = time.cast_signed() - (time_s * samples_per_s) as i64;
        Self { syllable, way, start, samples_per_s }
    }

    pub fn passage<'a>(&self, lyrics: &'a Lyrics) -> Option<&'a Passage> {
        let passages = lyrics.passages.get(self.syllable)?;
        Some(match self.way {
            Way::Breath => &passages.breath,
            Way::Entry => &passages.entry,
            Way::Link => &passages.link,
            Way::Exit => &passages.exit,
            Way::Hold => &passages.hold,
        })
    }

    /// How far into the passage it is at a sample time.
    pub fn time_s(&self, time: u64) -> f32 {
        (time.cast_signed() - self.start) as f32 / self.samples_per_s
    }

    /// The inverse.
    pub fn time(&self, time_s: f32) -> u64 {
        (self.start + (time_s * self.samples_per_s) as i64).max(0).cast_unsigned()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    /// It sings the patch's vowel.
    Wordless,
    Singing,
    /// It has set off for the next syllable, which another voice may take over.
    HandingOver,
    /// It has been let go, and its envelope waits for the end of the syllable.
    Closed,
}

#[derive(Clone, Copy)]
pub(crate) struct Articulator {
    pub stage: Stage,
    pub posture: Posture,
    /// Whether the last update changed the posture.
    pub has_moved: bool,
    /// When the first of the notes began that it sings without a rest.
    pub phrase_start: u64,
    reading: Option<Reading>,
    /// With the sample time at which it takes over.
    upcoming: Option<(Reading, u64)>,
    /// What it holds when it has no reading.
    vowel: Posture,
    /// What is added to the reading, and how much of that is left.
    offset: (Posture, f32),
    /// The next point of the passage.
    cursor: usize,
    is_at_rest: bool,
}

impl Articulator {
    pub const WORDLESS: Self = Self {
        stage: Stage::Wordless,
        posture: NEUTRAL,
        has_moved: false,
        phrase_start: 0,
        reading: None,
        upcoming: None,
        vowel: NEUTRAL,
        offset: ([0.0; _], 0.0),
        cursor: 0,
        is_at_rest: false,
    };

    pub fn has_words(&self) -> bool {
        self.stage != Stage::Wordless
    }

    /// How far a consonant has closed the mouth, from 0 to 1.
    pub fn constriction(&self) -> f32 {
        (0.85 - self.posture[VOICING]).clamp(0.0, 0.6) / 0.6
    }

    /// What it was last told to say.
    pub fn latest(&self) -> Option<Reading> {
        self.upcoming.map(|(reading, _)| reading).or(self.reading)
    }

    /// Goes over to a reading at sample time `from`.
    pub fn say(&mut self, reading: Reading, from: u64) {
        self.reading = self.latest();
        self.upcoming = Some((reading, from));
        self.is_at_rest = false;
    }

    /// Stays on its vowel, since these lyrics are about to go.
    pub fn hold_vowel(&mut self, lyrics: &Lyrics) {
        let passages = self.latest().and_then(|reading| lyrics.passages.get(reading.syllable));
        if let Some(last) = passages.and_then(|passages| passages.entry.points.last()) {
            self.vowel = last.posture;
        }
        self.reading = None;
        self.upcoming = None;
        self.is_at_rest = false;
        self.catch_up_with(&{ self.vowel });
    }

    fn catch_up_with(&mut self, wanted: &Posture) {
        self.offset = (std::array::from_fn(|tier| self.posture[tier] - wanted[tier]), 1.0);
    }

    /// Moves on by a block, to sample time `time`. A voice that `is_fresh` has no past. `articulation` is
    /// the factor on [`LINGERING_S`].
    #[inline(always)]
    pub fn update(
        &mut self,
        lyrics: Option<&Lyrics>,
        (time, block_s): (u64, f32),
        is_fresh: bool,
        articulation: f32,
    ) {
        self.has_moved = !self.is_at_rest;
        if self.is_at_rest {
            return;
        }
        let due =
            self.upcoming.take_if(|(_, from)| *from <= time || is_fresh || self.reading.is_none());
        self.reading = due.map(|(reading, _)| reading).or(self.reading);
        let (mut wanted, mut is_over) = (self.vowel, true);
        if let (Some(reading), Some(lyrics)) = (self.reading, lyrics)
            && let Some(Passage { points, .. }) = reading.passage(lyrics)
        {
            let time_s = reading.time_s(time);
            wanted = posture_near(points, time_s, &mut self.cursor).unwrap_or(wanted);
            is_over = points.last().is_none_or(|last| last.time_s <= time_s);
        }
        if due.is_some() {
            self.catch_up_with(&wanted);
        }
        let (offset, left) = &mut self.offset;
        *left = if is_fresh { 0.0 } else { (*left - block_s / CATCH_UP_S).max(0.0) };
        let wanted: Posture =
            std::array::from_fn(|tier| larger(wanted[tier] + offset[tier] * *left, 0.0));
        let last = std::mem::replace(&mut self.posture, wanted);
        if articulation > 0.0 && !is_fresh {
            let kept = articulation * LINGERING_S / (articulation * LINGERING_S + block_s);
            let left_hz = (last[NASALITY] - wanted[NASALITY]) * kept - LEAST_LINGERING_HZ;
            self.posture[NASALITY] += larger(left_hz, 0.0);
        }
        self.is_at_rest =
            is_over && self.posture == wanted && *left == 0.0 && self.upcoming.is_none();
    }
}
