//! Recognises a copy of the song's notes after its end, which is to be sung as they are.

use super::follower::Follower;
use super::map::TimelineMap;
use super::mark::{Mark, ROUNDING};

impl TimelineMap {
    /// If all notes since the text began again have been those of its start, gives this one what its
    /// original has. Returns `None` if it is no copy, and otherwise whether it got a syllable.
    pub(crate) fn copy_from_start(&self, part: usize, note: Mark) -> Option<bool> {
        let marks = &self.syllables[part];
        let (first, count) = (marks.get(0)?, marks.len());
        let is_start = |&index: &usize| {
            marks.get(index).is_some_and(|it| it.is_first && it.line == first.line)
        };
        let (again, period) = ((1..count).rfind(is_start)?, (1..count).find(is_start)?);
        let delay = i64::from(marks.get(again)?.start) - i64::from(first.start);
        let is_copy = |copy: Mark, original: Mark| {
            copy.key == original.key
                && copy.start.abs_diff(original.shifted(delay).start) <= ROUNDING
        };
        let next = count - again;
        let is_copied = |index| {
            marks.get(again + index).zip(marks.get(index)).is_some_and(|it| is_copy(it.0, it.1))
        };
        if !(0..next).all(is_copied) || !self.notes.iter().any(|original| is_copy(note, original)) {
            return None;
        }
        let Some(own) = Follower::mark_under(marks, note.shifted(-delay)) else {
            return Some(false);
        };
        // Any syllable that it passes over has no note there either.
        let is_sung =
            |mark: Mark| self.notes.iter().any(|it| it.start.abs_diff(mark.start) <= ROUNDING);
        if !(next..period).contains(&own) || (next..own).filter_map(|it| marks.get(it)).any(is_sung)
        {
            return None;
        }
        let copy =
            |index| marks.get(index).map(|it| Mark { is_pinned: false, ..it.shifted(delay) });
        (next..=own).all(|index| marks.set(marks.len(), copy(index))).then_some(true)
    }
}
