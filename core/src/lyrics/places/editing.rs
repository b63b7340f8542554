//! What the user does to the places, and how they follow a change of the text.

use super::follower::EARLY;
use super::map::TimelineMap;
use super::mark::{Mark, ROUNDING, TICKS_PER_BEAT, ticks_of};
use super::phrases::{Phrase, flow, line_of};
use crate::formats::midi::Song;
use crate::lyrics::song::played_notes;
use crate::lyrics::{Lyrics, PARTS};

fn overlap(a: &Phrase, b: &Phrase) -> bool {
    a[0].start <= b[b.len() - 1].start && b[0].start <= a[a.len() - 1].start
}

/// If `notes` begin with a copy of the notes of a phrase elsewhere, how many those are, and the
/// phrase moved onto them. So its spare notes stay spare.
fn copy_onto(
    notes: &[Mark],
    phrase: &Phrase,
    next: Option<&Phrase>,
    onsets: &[Mark],
) -> Option<(usize, Phrase)> {
    let count_before = |tick: u32| onsets.partition_point(|it| it.start + ROUNDING < tick);
    let (first, last) = (phrase[0], phrase[phrase.len() - 1]);
    let end = next.map_or(u32::MAX, |next| next[0].start).min(last.end() + TICKS_PER_BEAT);
    let own = onsets.get(count_before(first.start)..count_before(end))?;
    let delay = i64::from(notes.first()?.start) - i64::from(own.first()?.start);
    let is_copy = |(a, b): (&Mark, &Mark)| {
        a.key == b.key && a.start.abs_diff(b.shifted(delay).start) <= ROUNDING
    };
    (delay != 0 && notes.get(..own.len())?.iter().zip(own).all(is_copy))
        .then(|| (own.len(), phrase.iter().map(|mark| mark.shifted(delay)).collect()))
}

impl TimelineMap {
    /// Remembers the notes of a song that starts at the host's first bar, and forgets all else.
    pub fn learn(&self, song: &Song) {
        self.clear();
        self.set_tempo(song.tempos.first().map_or(120.0, |first| first.bpm));
        self.notes.replace(played_notes(song).into_iter().map(|note| {
            let [start, end] = [note.start_s, note.end_s].map(|it| ticks_of(song.beats_at(it)));
            Mark {
                start,
                length: end.saturating_sub(start),
                key: note.key,
                channel: note.channel,
                is_pinned: note.has_syllable,
                ..Mark::default()
            }
        }));
        self.set_heard(0..=u32::MAX);
    }

    /// Puts the words of each part that has no places on the notes that are known.
    pub fn place_words(&self, lyrics: &Lyrics) {
        for part in (0..PARTS).filter(|&part| self.syllables[part].len() == 0) {
            let lines = Vec::from_iter(lyrics.lines_of(part));
            self.set_phrases(
                part,
                flow(&self.onsets(part, lyrics), lines.into_iter().cycle(), lyrics),
            );
        }
    }

    /// Keeps each line's place through an edit of the text. New lines take the notes between
    /// their neighbours.
    pub fn follow_text(&self, old: &Lyrics, new: &Lyrics) {
        for part in 0..PARTS {
            let is_regrouped = part == 0 && old.own_channels() != new.own_channels();
            let phrases = if is_regrouped { Vec::new() } else { self.revised(part, old, new) };
            self.set_phrases(part, phrases);
        }
        self.place_words(new);
    }

    fn revised(&self, part: usize, old: &Lyrics, new: &Lyrics) -> Vec<Phrase> {
        let [before, after] = [old, new].map(|lyrics| {
            Vec::from_iter(lyrics.lines_of(part).map(|line| (line, lyrics.line_text(line))))
        });
        let is_same = |(a, b): &(&(usize, &str), &(usize, &str))| a.1 == b.1;
        let head = before.iter().zip(&after).take_while(is_same).count();
        let tail =
            before[head..].iter().rev().zip(after[head..].iter().rev()).take_while(is_same).count();
        let (gone, added) = (&before[head..before.len() - tail], &after[head..after.len() - tail]);
        // While the end of the text is being typed, its words take the notes that follow.
        let is_typed_on = tail == 0
            && matches!((gone, added), ([(_, a)], [(_, b)]) if head == 0 || a.starts_with(b) || b.starts_with(a));
        let keeps_lines = gone.len() == added.len() && !is_typed_on;

        let (mut kept, mut freed) = (Vec::new(), Vec::new());
        for phrase in self.phrases(part) {
            let Some(index) = before.iter().position(|it| it.0 == line_of(&phrase)) else {
                continue;
            };
            let now = match index {
                _ if index < head || keeps_lines => Some(index),
                _ => (index >= before.len() - tail).then(|| index + after.len() - before.len()),
            };
            match now {
                Some(now) => kept.push((now, phrase)),
                None => freed.push(phrase),
            }
        }
        let mut phrases = Vec::new();
        if !keeps_lines && !after.is_empty() {
            let start_of = |index: usize| kept.iter().find(|it| it.0 == index).map(|it| &it.1);
            let previous =
                head.checked_sub(1).and_then(start_of).map(|it| it[it.len() - 1].start + ROUNDING);
            let from =
                freed.first().map(|first| first[0].start.saturating_sub(ROUNDING)).or(previous);
            let from = from.unwrap_or(if head == 0 { 0 } else { u32::MAX });
            // Without a line after them, the new ones also take over the repeats that nobody placed.
            kept.retain(|(_, it)| tail > 0 || it[0].start < from || it[0].is_pinned);
            let until = kept.iter().map(|it| it.1[0].start).find(|&start| start >= from);
            let is_free = |mark: &Mark| {
                (from..until.map_or(u32::MAX, |it| it.saturating_sub(EARLY))).contains(&mark.start)
            };
            let mut notes = Vec::from_iter(self.onsets(part, new).into_iter().filter(is_free));
            if notes.is_empty() {
                notes.extend(freed.concat().into_iter().filter(is_free));
            }
            let repeats = after.iter().cycle().take(if tail == 0 && until.is_none() {
                usize::MAX
            } else {
                0
            });
            phrases = flow(&notes, added.iter().chain(repeats).map(|it| it.0), new);
        }
        let relabelled = |(index, phrase): (usize, Phrase)| {
            phrase.into_iter().map(|mark| Mark { line: after[index].0 as u16, ..mark }).collect()
        };
        phrases.extend(kept.into_iter().map(relabelled));
        phrases
    }

    /// Puts a line on the notes from a place on, and if asked the lines after it too. Returns
    /// whether there are any notes.
    pub fn start_line(
        &self,
        lyrics: &Lyrics,
        [part, line]: [usize; 2],
        beats: f64,
        goes_on: bool,
    ) -> bool {
        let (from, mut phrases) = (ticks_of(beats).saturating_sub(ROUNDING), self.phrases(part));
        let is_other = |it: &&Phrase| !goes_on && it[0].start > from + EARLY && line_of(it) != line;
        let until = phrases
            .iter()
            .find(is_other)
            .map_or(u32::MAX, |it| it[0].start.saturating_sub(ROUNDING));
        let onsets = self.onsets(part, lyrics);
        let mut notes = &onsets[onsets.partition_point(|it| it.start < from)
            ..onsets.partition_point(|it| it.start < until)];
        let lines = lyrics.lines_of(part).skip_while(|&it| it < line);
        let mut placed = Vec::new();
        for line in lines.take(if goes_on { usize::MAX } else { 1 }) {
            let mut originals = phrases.iter().enumerate().filter(|it| line_of(it.1) == line);
            let copied = originals
                .find_map(|(index, it)| copy_onto(notes, it, phrases.get(index + 1), &onsets));
            let counted = || flow(notes, [line].into_iter(), lyrics).pop().map(|it| (it.len(), it));
            let Some((used, phrase)) = copied.or_else(counted) else { break };
            notes = &notes[used..];
            placed.push(Vec::from_iter(
                phrase.into_iter().map(|mark| Mark { is_pinned: true, ..mark }),
            ));
        }
        let Some(last) = placed.last().and_then(|last| last.last()).map(|last| last.start) else {
            return false;
        };
        phrases.retain_mut(|phrase| {
            let is_cut = phrase[0].start < from && phrase[phrase.len() - 1].start >= from;
            let is_replaced = (from..=last + ROUNDING).contains(&phrase[0].start)
                || is_cut && line_of(phrase) == line;
            phrase.retain(|mark| !is_cut || mark.start < from);
            !is_replaced
        });
        self.set_phrases(part, [phrases, placed].concat());
        true
    }

    /// Moves the line that starts at a place, or a copy of it. Where a note starts it is fitted to
    /// the notes. Returns false if another line is in the way.
    pub fn move_line(
        &self,
        lyrics: &Lyrics,
        part: usize,
        [from_beats, to_beats]: [f64; 2],
        is_copy: bool,
    ) -> bool {
        let (mut phrases, to) = (self.phrases(part), ticks_of(to_beats));
        let Some(index) = phrases.iter().position(|it| it[0].start == ticks_of(from_beats)) else {
            return false;
        };
        let phrase = if is_copy { phrases[index].clone() } else { phrases.remove(index) };
        if self.onsets(part, lyrics).iter().any(|note| note.start.abs_diff(to) <= ROUNDING) {
            self.set_phrases(part, phrases);
            return self.start_line(lyrics, [part, line_of(&phrase)], to_beats, false);
        }
        let ticks = ((to_beats - from_beats) * f64::from(TICKS_PER_BEAT)).round() as i64;
        let moved = Vec::from_iter(
            phrase.iter().map(|mark| Mark { is_pinned: true, ..mark.shifted(ticks) }),
        );
        let is_free = !phrases.iter().any(|other| overlap(other, &moved));
        if is_free {
            self.set_phrases(part, [phrases, vec![moved]].concat());
        }
        is_free
    }

    /// Takes away the line that starts at a place.
    pub fn remove_line(&self, part: usize, beats: f64) {
        let mut phrases = self.phrases(part);
        phrases.retain(|phrase| phrase[0].start != ticks_of(beats));
        self.set_phrases(part, phrases);
    }
}
