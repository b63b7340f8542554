//! A part's places as whole lines, for the work that is done away from the audio thread.

use super::map::TimelineMap;
use super::mark::{MAX_LINES, Mark, beats_of};
use crate::lyrics::Lyrics;
use crate::lyrics::chords::{Played, syllable_starts};

/// The places of one line's syllables. It is never empty.
pub(super) type Phrase = Vec<Mark>;

pub(super) fn line_of(phrase: &Phrase) -> usize {
    phrase[0].line.into()
}

/// Gives each line as many of the notes as it has syllables, until either run out.
pub(super) fn flow(
    mut notes: &[Mark],
    lines: impl Iterator<Item = usize>,
    lyrics: &Lyrics,
) -> Vec<Phrase> {
    let phrase = |line: usize| {
        let count = lyrics.lines().get(line).filter(|_| line < MAX_LINES)?.len();
        let own = notes.split_off(..count.min(notes.len())).filter(|own| !own.is_empty())?;
        let mark = |(index, note): (usize, &Mark)| Mark {
            line: line as u16,
            is_first: index == 0,
            ..*note
        };
        Some(own.iter().enumerate().map(mark).collect())
    };
    lines.map_while(phrase).collect()
}

impl TimelineMap {
    pub(super) fn phrases(&self, part: usize) -> Vec<Phrase> {
        let marks = Vec::from_iter(self.syllables[part].iter());
        marks.chunk_by(|_, next| !next.is_first).map(<[Mark]>::to_vec).collect()
    }

    pub(super) fn set_phrases(&self, part: usize, mut phrases: Vec<Phrase>) {
        phrases.sort_unstable();
        self.syllables[part].replace(phrases.concat());
    }

    /// A part's notes in order, each with whether it takes a syllable. Those of picked lines are left out.
    pub(super) fn notes_of(&self, part: usize, lyrics: &Lyrics) -> Vec<Mark> {
        let mut notes = self.sorted_notes();
        notes.retain(|note| note.line == 0 && lyrics.part_of_channel(note.channel) == part);
        let time_s = |tick| beats_of(tick) * 60.0 / self.tempo_bpm();
        let played = Vec::from_iter(notes.iter().map(|note| Played {
            start_s: time_s(note.start),
            end_s: time_s(note.end()),
            channel: note.channel,
            key: note.key,
            has_syllable: note.is_pinned,
        }));
        notes.iter_mut().for_each(|note| (note.is_first, note.is_pinned) = (false, false));
        syllable_starts(&played).into_iter().for_each(|index| notes[index].is_first = true);
        notes
    }

    /// Those that take a syllable.
    pub(super) fn onsets(&self, part: usize, lyrics: &Lyrics) -> Vec<Mark> {
        self.notes_of(part, lyrics).into_iter().filter(|note| note.is_first).collect()
    }
}
