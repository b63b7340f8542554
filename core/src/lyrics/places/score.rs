//! The notes with their syllables, for showing.

use std::ops::Range;

use super::follower::{Follower, Sung};
use super::map::TimelineMap;
use super::mark::{Mark, beats_of};
use super::phrases::line_of;
use crate::lyrics::{Lyrics, PARTS};

/// One part as it would be sung from the start. Places are in quarter notes.
#[derive(Debug, PartialEq)]
pub struct Score {
    /// 0 for the words that channels share, or else the number of its channel.
    pub part: usize,
    /// In order.
    pub notes: Vec<ScoreNote>,
    /// In order.
    pub lines: Vec<PlacedLine>,
}

/// A note that has been heard.
#[derive(Debug, PartialEq)]
pub struct ScoreNote {
    /// From its start to its end.
    pub beats: Range<f64>,
    /// Its MIDI key, if that is known.
    pub key: Option<u8>,
    /// Whether it is the first of a chord, and no passing note.
    pub is_onset: bool,
    /// What it starts. An onset without one is spare.
    pub syllable: Option<usize>,
}

/// A line at one of its places.
#[derive(Debug, PartialEq)]
pub struct PlacedLine {
    /// Its index in [`Lyrics::lines`].
    pub line: usize,
    /// From its first syllable to the end of its last.
    pub beats: Range<f64>,
    /// Its syllables that no note sings, each with its place.
    pub unsung: Vec<(usize, f64)>,
}

impl TimelineMap {
    /// The parts that have notes or places.
    pub fn scores(&self, lyrics: &Lyrics) -> Vec<Score> {
        let scores = (0..PARTS).map(|part| self.score(part, lyrics));
        scores.filter(|score| !score.notes.is_empty() || !score.lines.is_empty()).collect()
    }

    fn score(&self, part: usize, lyrics: &Lyrics) -> Score {
        let (marks, mut follower) = (&self.syllables[part], Follower::starting_at(0));
        let phrases = self.phrases(part);
        let placed = |phrase: &Vec<Mark>| {
            let syllables = lyrics.lines().get(line_of(phrase)).cloned().unwrap_or_default();
            let end = phrase[phrase.len() - 1].end();
            let starts = phrase.iter().map(|mark| mark.start).chain(std::iter::repeat(end));
            let unsung = syllables.zip(starts.map(beats_of)).collect();
            PlacedLine {
                line: line_of(phrase),
                beats: beats_of(phrase[0].start)..beats_of(end),
                unsung,
            }
        };
        let mut lines = Vec::from_iter(phrases.iter().map(placed));
        let mut last_under = None;
        let shown = |note: Mark| {
            let under = Follower::mark_under(marks, note);
            let is_onset = if under.is_some() { under != last_under } else { note.is_first };
            last_under = under.or(last_under);
            let sung = is_onset.then(|| follower.follow(marks, note, lyrics)).flatten();
            let syllable = match sung {
                Some(Sung::Syllable(syllable)) => Some(syllable),
                _ => None,
            };
            if let Some((syllable, first)) = syllable.zip(follower.line_start(marks)) {
                let index = phrases.partition_point(|phrase| phrase[0].start < first);
                lines
                    .get_mut(index)
                    .into_iter()
                    .for_each(|it| it.unsung.retain(|it| it.0 != syllable));
            }
            let key = (note.key > 0).then_some(note.key);
            ScoreNote { beats: beats_of(note.start)..beats_of(note.end()), key, is_onset, syllable }
        };
        let notes = self.notes_of(part, lyrics).into_iter().map(shown).collect();
        Score { part, notes, lines }
    }
}
