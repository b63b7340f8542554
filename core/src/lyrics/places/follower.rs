//! Finds the syllable of each note by its place, on one pass along the timeline.
//!
//! A note on a syllable's place sings that syllable. Any other note can take only a syllable of the
//! line that it lies in, so no edit reaches another line. The distances are chosen.

use std::ops::Range;

use super::mark::{MAX_LINES, Mark, Marks, ROUNDING, TICKS_PER_BEAT};
use crate::lyrics::Lyrics;

/// A note this near to a place, and on its key, is that syllable's note.
const NUDGE: u32 = TICKS_PER_BEAT / 16;
/// A note this long before a line may be its first, moved.
pub(super) const EARLY: u32 = TICKS_PER_BEAT / 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sung {
    Syllable(usize),
    /// The vowel of this syllable goes on.
    Hold(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Follower {
    /// The tick at which the pass began.
    from: u32,
    /// The first mark of the line that is being sung, and the next that has not been.
    line: Option<usize>,
    next: usize,
    /// A note has shown that the line's notes are where they were. Until then they are counted.
    is_in_step: bool,
}

/// The marks of the line that one of them is in.
fn line_at(marks: &Marks, index: usize) -> Range<usize> {
    let is_first = |&index: &usize| marks.get(index).is_none_or(|mark| mark.is_first);
    let start = (0..=index).rfind(is_first).unwrap_or(0);
    start..(index + 1..marks.len()).find(is_first).unwrap_or(marks.len())
}

fn syllables_of(marks: &Marks, line: &Range<usize>, lyrics: &Lyrics) -> Option<Range<usize>> {
    lyrics
        .lines()
        .get(usize::from(marks.get(line.start)?.line))
        .cloned()
        .filter(|it| !it.is_empty())
}

impl Follower {
    pub fn starting_at(tick: u32) -> Self {
        Self { from: tick, line: None, next: 0, is_in_step: false }
    }

    /// The tick of the line that is being sung.
    pub fn line_start(&self, marks: &Marks) -> Option<u32> {
        Some(marks.get(self.line?)?.start)
    }

    /// The mark that a note lies on.
    pub fn mark_under(marks: &Marks, note: Mark) -> Option<usize> {
        let first = marks.count_before(note.start.saturating_sub(NUDGE));
        let distance = |index| {
            let mark = marks.get(index)?;
            let distance = mark.start.abs_diff(note.start);
            let reach = if mark.key == note.key || mark.key == 0 { NUDGE } else { ROUNDING };
            (distance <= reach).then_some((distance, index))
        };
        (first..first + 3).filter_map(distance).min().map(|(_, index)| index)
    }

    /// The first syllable that is placed from a tick on, or else the one after the last.
    pub fn syllable_from(marks: &Marks, tick: u32, lyrics: &Lyrics) -> Option<usize> {
        let index = marks.count_before(tick.saturating_sub(ROUNDING));
        let line = line_at(marks, index.min(marks.len().checked_sub(1)?));
        let syllables = syllables_of(marks, &line, lyrics)?;
        let syllable = syllables.start + index - line.start;
        Some(if syllable < syllables.end { syllable } else { lyrics.after(syllables.end - 1) })
    }

    /// `None` is a note before the first line or after the last syllable, which takes its turn.
    pub fn follow(&mut self, marks: &Marks, note: Mark, lyrics: &Lyrics) -> Option<Sung> {
        let (under, after) = (Self::mark_under(marks, note), marks.count_before(note.start));
        let starts_early = marks.get(after).is_some_and(|first| {
            let last = marks.get(after.wrapping_sub(1));
            let reach = match last {
                Some(last) if note.start + ROUNDING < last.end() => 2 * NUDGE,
                _ if first.key == note.key && last.is_none_or(|it| it.key != note.key) => 2 * EARLY,
                _ => EARLY,
            };
            first.is_first && first.start.saturating_sub(note.start) <= reach
        });
        let line =
            line_at(marks, under.or(starts_early.then_some(after)).or(after.checked_sub(1))?);
        let syllables = syllables_of(marks, &line, lyrics)?;
        let hold = |index: usize| {
            Sung::Hold((syllables.start + index.saturating_sub(line.start)).min(syllables.end - 1))
        };
        let sing = |index: usize| match syllables.start + index.saturating_sub(line.start) {
            syllable if syllable < syllables.end => Sung::Syllable(syllable),
            _ => hold(index),
        };
        let is_entered = self.line.replace(line.start) != Some(line.start);
        if is_entered {
            self.next = marks.count_before(self.from.saturating_sub(ROUNDING)).max(line.start);
            self.is_in_step = self.next > line.start;
        }
        if let Some(index) = under {
            let was_sung = self.next == index + 1 && index > line.start && !is_entered;
            self.next = index + 1;
            self.is_in_step |=
                marks.get(index).is_some_and(|mark| [0, note.key].contains(&mark.key));
            return Some(if was_sung { hold(index) } else { sing(index) });
        }
        let last = self.next.wrapping_sub(1);
        let is_chased = is_entered
            && line.contains(&last)
            && note.start <= self.from + 2 * ROUNDING
            && marks.get(last).is_some_and(|last| last.end() > note.start + ROUNDING);
        if is_chased {
            return Some(sing(last));
        }
        let moved = if self.is_in_step {
            self.moved(marks, note, after.min(line.end), line.end)
        } else {
            None
        };
        let is_past_all = after == marks.len() && line.end == marks.len();
        let index = match moved {
            Some(index) => index,
            None if is_past_all
                && !self.is_spare(marks, note, line.len() < syllables.len(), lyrics) =>
            {
                return None;
            }
            None if !self.is_in_step || self.next >= line.end => self.next,
            None => return Some(hold(last)),
        };
        self.next = index + 1;
        Some(sing(index))
    }

    /// The unsung mark whose note this is, late or early. `after` is the first mark after the note.
    fn moved(&self, marks: &Marks, note: Mark, after: usize, end: usize) -> Option<usize> {
        let has_key = |index: &usize| marks.get(*index).is_some_and(|mark| mark.key == note.key);
        let before = marks.get(after.checked_sub(1)?)?;
        let reach = if after == marks.len() { before.length.max(EARLY) } else { u32::MAX };
        let is_near = note.start.saturating_sub(before.start) <= reach;
        let mut missed = self.next.max(after.saturating_sub(2))..if is_near { after } else { 0 };
        let is_early =
            marks.get(after).filter(|_| (self.next..end).contains(&after)).is_some_and(|mark| {
                let (gap, early) = (
                    mark.start.saturating_sub(before.start),
                    mark.start.saturating_sub(note.start),
                );
                early < gap / 4
                    || mark.key == note.key && (before.key != note.key || early < gap / 2)
            });
        missed.clone().rfind(has_key).or(is_early.then_some(after)).or(missed.next_back())
    }

    /// Whether a note after the last syllable draws the song's last word out, and starts no repeat.
    fn is_spare(&self, marks: &Marks, note: Mark, has_more: bool, lyrics: &Lyrics) -> bool {
        let (Some(first), Some(last)) = (marks.get(0), marks.get(marks.len().wrapping_sub(1)))
        else {
            return false;
        };
        let beats = (note.start.saturating_sub(first.start) + NUDGE) % TICKS_PER_BEAT;
        let starts_repeat = note.key == first.key && beats <= 2 * NUDGE;
        let part = lyrics.part_of_line(last.line.into());
        self.from < last.start
            && self.is_in_step
            && !has_more
            && !starts_repeat
            && note.start <= last.end() + 2 * EARLY
            && marks.len() == lyrics.syllables_in(part)
            && lyrics.lines_of(part).nth(1).is_some()
    }

    /// Gives a syllable the place of a note, which must come after all others.
    pub fn place(
        &mut self,
        marks: &Marks,
        note: Mark,
        syllable: usize,
        lyrics: &Lyrics,
    ) -> Option<usize> {
        let (line, index) = (lyrics.line_of(syllable), marks.len());
        let is_first = lyrics.lines().get(line)?.start == syllable;
        let mark = Mark { line: line as u16, is_first, is_pinned: false, ..note };
        (line < MAX_LINES && marks.set(index, Some(mark))).then(|| {
            (self.line, self.next) = (Some(line_at(marks, index).start), index + 1);
            self.is_in_step = false;
            index
        })
    }

    /// The first mark of a last line that has yet to get all its notes, and that nobody has placed.
    pub fn unfinished_line(marks: &Marks, lyrics: &Lyrics) -> Option<Mark> {
        let line = line_at(marks, marks.len().checked_sub(1)?);
        let is_unfinished = line.len() < syllables_of(marks, &line, lyrics)?.len();
        marks.get(line.start).filter(|first| is_unfinished && !first.is_pinned)
    }
}
