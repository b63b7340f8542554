//! Where on a host's timeline notes have been sung.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::song::chords;
use crate::formats::midi::Song;

const MAX_MARKS: usize = 8192;
const TICKS_PER_BEAT: f64 = 960.0;
/// The tick of the song's start, which leaves room for a count-in.
const ORIGIN: i64 = 1 << 24;
const LONGEST_TICKS: u32 = (1 << 20) - 1;
const FREE: u64 = 0;

pub(crate) fn ticks_of(beats: f64) -> u32 {
    ((beats * TICKS_PER_BEAT).round() + ORIGIN as f64).clamp(1.0, f64::from(u32::MAX / 2)) as u32
}

/// A note or a chord.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark {
    pub start: u32,
    pub length: u32,
    /// The value of `Lyrics Line`.
    pub line: u16,
}

impl Mark {
    fn packed(self) -> u64 {
        let [start, length] = [self.start, self.length.min(LONGEST_TICKS)].map(u64::from);
        start << 32 | length << 12 | u64::from(self.line & 0xfff)
    }

    fn unpacked(bits: u64) -> Self {
        let length = (bits >> 12) as u32 & LONGEST_TICKS;
        Self { start: (bits >> 32) as u32, length, line: bits as u16 & 0xfff }
    }
}

/// The notes that an instrument has met on the timeline. After a jump it counts those before the
/// playhead, and so finds its place in any text.
///
/// The audio thread writes it while others save it: each mark is one atomic, and they have no order.
pub struct TimelineMap {
    slots: Box<[AtomicU64]>,
    /// All slots from here on are free.
    used: AtomicUsize,
}

impl Default for TimelineMap {
    fn default() -> Self {
        Self { slots: (0..MAX_MARKS).map(|_| AtomicU64::new(FREE)).collect(), used: 0.into() }
    }
}

impl TimelineMap {
    /// Whether no note is remembered.
    pub fn is_empty(&self) -> bool {
        self.marks().next().is_none()
    }

    /// Forgets every note.
    pub fn clear(&self) {
        self.replace([]);
    }

    /// Remembers the notes of a song that starts at the host's first bar, and no others.
    pub fn learn(&self, song: &Song) {
        self.replace(chords(song).into_iter().map(|chord| {
            let [start, end] =
                [chord.start, chord.end].map(|time_s| ticks_of(song.beats_at(time_s)));
            Mark { start, length: end.saturating_sub(start), line: 0 }
        }));
    }

    /// Each note as `start:length:line`, in 960ths of a beat.
    pub fn save(&self) -> String {
        let mut marks: Vec<Mark> = self.marks().collect();
        marks.sort();
        let text =
            |it: &Mark| format!("{}:{}:{}", i64::from(it.start) - ORIGIN, it.length, it.line);
        marks.iter().map(text).collect::<Vec<_>>().join(" ")
    }

    /// Takes what [`save`](Self::save) gave. Notes that cannot be read are left out.
    pub fn load(&self, text: &str) {
        self.replace(text.split_whitespace().filter_map(|mark| {
            let mut fields = mark.split(':');
            let start =
                ticks_of(fields.next()?.parse::<i32>().ok().map(f64::from)? / TICKS_PER_BEAT);
            Some(Mark {
                start,
                length: fields.next()?.parse().ok()?,
                line: fields.next()?.parse().ok()?,
            })
        }));
    }

    fn replace(&self, marks: impl IntoIterator<Item = Mark>) {
        let (mut marks, mut used) = (marks.into_iter().fuse(), 0);
        for slot in &self.slots {
            let mark = marks.next();
            used += usize::from(mark.is_some());
            slot.store(mark.map_or(FREE, Mark::packed), Relaxed);
        }
        self.used.store(used, Relaxed);
    }

    fn in_use(&self) -> &[AtomicU64] {
        &self.slots[..self.used.load(Relaxed).min(MAX_MARKS)]
    }

    pub(crate) fn marks(&self) -> impl Iterator<Item = Mark> {
        self.in_use()
            .iter()
            .map(|slot| slot.load(Relaxed))
            .filter(|&bits| bits != FREE)
            .map(Mark::unpacked)
    }

    /// Puts a mark in place of those that start within `passed`. Returns its slot, if there is room.
    pub(crate) fn put(&self, mark: Mark, passed: Range<u32>) -> Option<usize> {
        let mut free = self.in_use().len();
        for (index, slot) in self.in_use().iter().enumerate() {
            let bits = slot.load(Relaxed);
            if bits == FREE || passed.contains(&Mark::unpacked(bits).start) {
                slot.store(FREE, Relaxed);
                free = free.min(index);
            }
        }
        self.slots.get(free)?.store(mark.packed(), Relaxed);
        self.used.fetch_max(free + 1, Relaxed);
        Some(free)
    }

    /// Says where the mark in a slot ends.
    pub(crate) fn end(&self, slot: usize, tick: u32) {
        let Some(slot) = self.slots.get(slot) else { return };
        let (bits, mark) = (slot.load(Relaxed), Mark::unpacked(slot.load(Relaxed)));
        if bits != FREE {
            let ended = Mark { length: tick.saturating_sub(mark.start), ..mark };
            let _ = slot.compare_exchange(bits, ended.packed(), Relaxed, Relaxed);
        }
    }
}
