//! The notes and the syllables' places, as the audio thread, the editor and the saved state share them.

use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::mark::{Mark, Marks, TICKS_PER_BEAT};
use crate::lyrics::PARTS;

const MAX_NOTES: usize = 16_384;
/// For the words that all channels share, and for those of one channel.
const MAX_SYLLABLES: [usize; 2] = [8192, 2048];
/// What [`TimelineMap::heard`] holds before any note.
const NOTHING: u64 = (u32::MAX as u64) << 32;

/// The notes that an instrument has met on the timeline, and the place of each syllable.
pub struct TimelineMap {
    /// In no order.
    pub(crate) notes: Marks,
    /// For each part, in the order of time.
    pub(crate) syllables: [Marks; PARTS],
    /// The first and the last tick of the stretch that has been played through.
    heard: AtomicU64,
    tempo_bpm: AtomicU32,
    /// How early all marks are, in seconds, until a tempo is known.
    early_s: AtomicU32,
}

impl Default for TimelineMap {
    fn default() -> Self {
        Self {
            notes: Marks::with_capacity(MAX_NOTES),
            syllables: std::array::from_fn(|part| Marks::with_capacity(MAX_SYLLABLES[part.min(1)])),
            heard: NOTHING.into(),
            tempo_bpm: 120f32.to_bits().into(),
            early_s: 0.into(),
        }
    }
}

fn text_of(marks: impl Iterator<Item = Mark>) -> String {
    Vec::from_iter(marks.map(Mark::to_text)).join(" ")
}

fn sorted(marks: impl Iterator<Item = Mark>) -> Vec<Mark> {
    let mut marks = Vec::from_iter(marks);
    marks.sort_unstable();
    marks
}

fn marks_of(text: &str) -> Vec<Mark> {
    sorted(text.split_whitespace().take(MAX_NOTES).filter_map(Mark::from_text))
}

impl TimelineMap {
    /// Whether nothing is remembered.
    pub fn is_empty(&self) -> bool {
        self.notes.iter().next().is_none() && self.syllables.iter().all(|marks| marks.len() == 0)
    }

    /// Forgets every note and every place.
    pub fn clear(&self) {
        self.load("", "");
    }

    /// The notes, and then the syllables, as text. Each is empty if there are none.
    ///
    /// The notes' first line has the stretch that was heard, the tempo and how early the marks are.
    /// The syllables have a line for each part.
    pub fn save(&self) -> [String; 2] {
        let mut notes = text_of(self.sorted_notes().into_iter());
        if !notes.is_empty() {
            let (heard, early_s) = (self.heard(), f32::from_bits(self.early_s.load(Relaxed)));
            notes = format!(
                "{} {} {} {early_s}\n{notes}",
                heard.start(),
                heard.end(),
                self.tempo_bpm()
            );
        }
        let parts = self.syllables.each_ref().map(|marks| text_of(marks.iter()));
        [notes, parts.join("\n").trim_end().into()]
    }

    /// Takes what [`save`](Self::save) gave, or notes alone as `start:length:line`. What cannot be
    /// read is left out.
    pub fn load(&self, notes: &str, syllables: &str) {
        let (head, notes) = notes.split_once('\n').unwrap_or(("", notes));
        let notes = marks_of(notes);
        let head = Vec::from_iter(head.split(' ').filter_map(|word| word.parse::<f64>().ok()));
        let last = notes.last().map(|last| f64::from(last.end()));
        let usual = [last.map_or(f64::MAX, |_| 0.0), last.unwrap_or(0.0), 120.0, 0.0];
        let [first, last, tempo_bpm, early_s] = head.try_into().unwrap_or(usual);
        self.notes.replace(notes);
        self.set_heard(first as u32..=last as u32);
        self.set_tempo(tempo_bpm);
        self.postpone(early_s);
        self.load_syllables(syllables);
    }

    /// Takes the second of what [`save`](Self::save) gave.
    pub fn load_syllables(&self, text: &str) {
        let mut parts = text.split('\n');
        self.syllables.iter().for_each(|marks| marks.replace(marks_of(parts.next().unwrap_or(""))));
    }

    /// Has everything move later by this much, once the transport rolls and tells the tempo.
    pub fn postpone(&self, delay_s: f64) {
        self.early_s.store((delay_s.clamp(0.0, 1.0) as f32).to_bits(), Relaxed);
    }

    /// The host's tempo when it last rolled.
    pub fn tempo_bpm(&self) -> f64 {
        f32::from_bits(self.tempo_bpm.load(Relaxed)).into()
    }

    pub(super) fn set_tempo(&self, tempo_bpm: f64) {
        if (1.0..2000.0).contains(&tempo_bpm) {
            self.tempo_bpm.store((tempo_bpm as f32).to_bits(), Relaxed);
        }
    }

    /// For a transport that rolls.
    pub(crate) fn follow_tempo(&self, tempo_bpm: f64) {
        self.set_tempo(tempo_bpm);
        let early_s = f64::from(f32::from_bits(self.early_s.swap(0, Relaxed)));
        let ticks = (early_s * self.tempo_bpm() / 60.0 * f64::from(TICKS_PER_BEAT)).round() as i64;
        for marks in self.syllables.iter().chain([&self.notes]).filter(|_| ticks != 0) {
            (0..marks.len()).for_each(|index| marks.change(index, |mark| mark.shifted(ticks)));
        }
    }

    pub(super) fn sorted_notes(&self) -> Vec<Mark> {
        sorted(self.notes.iter())
    }

    pub(crate) fn heard(&self) -> RangeInclusive<u32> {
        let bits = self.heard.load(Relaxed);
        (bits >> 32) as u32..=bits as u32
    }

    pub(super) fn set_heard(&self, ticks: RangeInclusive<u32>) {
        self.heard.store(u64::from(*ticks.start()) << 32 | u64::from(*ticks.end()), Relaxed);
    }

    /// Adds a pass to what has been heard, unless a gap lies between them.
    pub(crate) fn add_heard(&self, pass: RangeInclusive<u32>) {
        let ((first, last), (from, to)) = (self.heard().into_inner(), pass.into_inner());
        if first > last || from <= last.saturating_add(TICKS_PER_BEAT) && to >= first {
            self.set_heard(first.min(from)..=last.max(to));
        }
    }

    /// Forgets the notes that start within `passed`. Returns a free slot.
    pub(crate) fn erase_notes(&self, passed: Range<u32>) -> usize {
        let mut free = self.notes.len();
        for index in 0..self.notes.len() {
            if self.notes.get(index).is_none_or(|mark| passed.contains(&mark.start)) {
                self.notes.set(index, None);
                free = free.min(index);
            }
        }
        free
    }
}
