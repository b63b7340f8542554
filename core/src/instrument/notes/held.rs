//! The keys that are down, and the notes whose end the host has yet to hear of.

use arrayvec::ArrayVec;

use super::event::Note;
use crate::voices::VOICES;

const MAX_KEYS: usize = 128;

#[derive(Clone, Copy)]
pub(crate) struct Key {
    pub note: Note,
    pub velocity: f32,
    pub pressed_at: u64,
    pub part: usize,
    /// A later key has taken its voice, which may come back. So its note has not ended.
    is_waiting: bool,
}

#[derive(Default)]
pub(crate) struct Held {
    /// The latest last.
    keys: ArrayVec<Key, MAX_KEYS>,
    pub finished: ArrayVec<Note, { MAX_KEYS + 2 * VOICES }>,
}

impl Held {
    pub fn press(&mut self, note: Note, velocity: f32, part: usize, now: u64) {
        if self.keys.is_full() {
            let oldest = self.keys.remove(0);
            if oldest.is_waiting {
                self.finish(oldest.note);
            }
        }
        self.keys.push(Key { note, velocity, pressed_at: now, part, is_waiting: false });
    }

    pub fn keys(&self) -> &[Key] {
        &self.keys
    }

    pub fn latest(&self, part: usize) -> Option<Key> {
        self.keys.iter().rfind(|key| key.part == part).copied()
    }

    /// Forgets the keys that `is_lifted` picks.
    pub fn lift(&mut self, is_lifted: impl Fn(&Key) -> bool) {
        let ended = self.keys.iter().filter(|key| key.is_waiting && is_lifted(key));
        let room = self.finished.remaining_capacity();
        self.finished.extend(ended.map(|key| key.note).take(room));
        self.keys.retain(|key| !is_lifted(key));
    }

    /// A voice moves from one note to the latest key of its part.
    pub fn pass_voice_on(&mut self, from: Note, part: usize) {
        let count = self.keys.iter().rposition(|key| key.part == part).map_or(0, |last| last + 1);
        let Some((latest, earlier)) = self.keys[..count].split_last_mut() else { return };
        latest.is_waiting = false;
        match earlier.iter_mut().rfind(|key| key.note == from) {
            Some(key) => key.is_waiting = true,
            None => self.finish(from),
        }
    }

    pub fn finish(&mut self, note: Note) {
        // If nobody collects these, nobody needs them.
        let _ = self.finished.try_push(note);
    }
}
