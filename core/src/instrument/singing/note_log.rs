//! Writes the notes of each pass into the timeline's map, in the place of those of the last.

use arrayvec::ArrayVec;

use crate::instrument::notes::event::Note;
use crate::lyrics::{Mark, ROUNDING, TimelineMap};
use crate::tiers::VOICES;

#[derive(Default)]
pub(crate) struct NoteLog {
    /// While the transport rolls: where it started, and the tick from which no note has been met.
    pass: Option<[u32; 2]>,
    has_notes: bool,
    /// The keys that are down, and their slots.
    open: ArrayVec<(Note, usize), VOICES>,
}

impl NoteLog {
    /// The transport has got to `end`, and jumps to `start` or stops.
    pub fn start_pass(&mut self, map: &TimelineMap, end: u32, start: Option<u32>) {
        self.lift(map, Note::default(), end);
        // A pass with no notes may be of a muted track, and says nothing.
        if let Some([from, passed]) = self.pass.filter(|_| self.has_notes) {
            map.erase_notes(passed..end.saturating_sub(2 * ROUNDING));
            map.add_heard(from..=end);
        }
        self.pass = start.map(|tick| [tick.saturating_sub(ROUNDING); 2]);
        self.has_notes = false;
    }

    pub fn press(&mut self, map: &TimelineMap, note: Note, mark: Mark) {
        let Some([from, passed]) = &mut self.pass else { return };
        let is_chased = |old: Mark| {
            old.key == mark.key && old.start < *from && old.end() > mark.start + 2 * ROUNDING
        };
        if mark.start <= *from + 3 * ROUNDING && map.notes.iter().any(is_chased) {
            return;
        }
        let slot = map.erase_notes(*passed..mark.start + 1);
        *passed = (*passed).max(mark.start + 1);
        map.add_heard(*from..=mark.start);
        self.has_notes = true;
        if map.notes.set(slot, Some(mark)) {
            let _ = self.open.try_push((note, slot));
        }
    }

    pub fn lift(&mut self, map: &TimelineMap, lifted: Note, tick: u32) {
        self.open.retain(|(note, slot)| {
            // Where a key is struck again, the end of its last note may come second.
            let is_older = |mark: Mark| mark.start < tick || lifted == Note::default();
            let ends = lifted.picks(note) && map.notes.get(*slot).is_none_or(is_older);
            if ends {
                map.notes
                    .change(*slot, |mark| Mark { length: tick.saturating_sub(mark.start), ..mark });
            }
            !ends
        });
    }

    /// Changes the notes of this pass from a tick on.
    pub fn revise(&self, map: &TimelineMap, from: u32, change: impl Fn(Mark) -> Mark) {
        let Some([_, passed]) = self.pass else { return };
        for index in 0..map.notes.len() {
            if map.notes.get(index).is_some_and(|mark| (from..passed).contains(&mark.start)) {
                map.notes.change(index, &change);
            }
        }
    }
}
