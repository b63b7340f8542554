//! A note on the timeline, small enough for the audio thread to write while others read it.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

/// The steps of the timeline in a quarter note.
pub const TICKS_PER_BEAT: u32 = 960;
/// The tick of the song's start, which leaves room for a count-in.
const ORIGIN: i64 = 1 << 20;
const LAST_TICK: i64 = (1 << 28) - 1;
const TICKS_PER_LENGTH: u32 = 16;
/// Later lines have no place, and are sung in their turn.
pub(super) const MAX_LINES: usize = 1 << 10;

/// How far hosts' clocks and files may disagree on a note's place.
pub(crate) const ROUNDING: u32 = 8;

pub(crate) fn ticks_of(beats: f64) -> u32 {
    tick_from_start((beats * f64::from(TICKS_PER_BEAT)).round() as i64)
}

fn tick_from_start(ticks: i64) -> u32 {
    ticks.saturating_add(ORIGIN).clamp(1, LAST_TICK) as u32
}

pub(super) fn beats_of(tick: u32) -> f64 {
    (i64::from(tick) - ORIGIN) as f64 / f64::from(TICKS_PER_BEAT)
}

/// A note that was heard, or the place of a syllable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark {
    pub start: u32,
    pub length: u32,
    /// 0 if it is not known.
    pub key: u8,
    pub channel: u8,
    /// Of a note, the value of `Lyrics Line`. Of a syllable, the index of its line.
    pub line: u16,
    /// A note is the first of its syllable, or a syllable the first of its line.
    pub is_first: bool,
    /// The user has put its line here, or a file has written a syllable on the note.
    pub is_pinned: bool,
}

impl Mark {
    pub fn end(&self) -> u32 {
        self.start + self.length
    }

    pub fn shifted(self, ticks: i64) -> Self {
        Self {
            start: tick_from_start((i64::from(self.start) - ORIGIN).saturating_add(ticks)),
            ..self
        }
    }

    fn packed(self) -> u64 {
        let length =
            (self.length.saturating_add(TICKS_PER_LENGTH / 2) / TICKS_PER_LENGTH).min(0xfff);
        u64::from(self.start) << 36
            | u64::from(length) << 24
            | u64::from(self.key & 0x7f) << 17
            | u64::from(self.channel & 0xf) << 13
            | u64::from(self.line & 0x3ff) << 2
            | u64::from(self.is_first) << 1
            | u64::from(self.is_pinned)
    }

    fn unpacked(bits: u64) -> Self {
        Self {
            start: (bits >> 36) as u32,
            length: ((bits >> 24) as u32 & 0xfff) * TICKS_PER_LENGTH,
            key: (bits >> 17) as u8 & 0x7f,
            channel: (bits >> 13) as u8 & 0xf,
            line: (bits >> 2) as u16 & 0x3ff,
            is_first: bits & 2 != 0,
            is_pinned: bits & 1 != 0,
        }
    }

    /// `start:length:line:key:channel:flags`.
    pub(super) fn to_text(self) -> String {
        let Self { start, length, key, channel, line, is_first, is_pinned } = self;
        let flags = u8::from(is_first) + 2 * u8::from(is_pinned);
        format!("{}:{length}:{line}:{key}:{channel}:{flags}", i64::from(start) - ORIGIN)
    }

    /// The last three fields may be left out.
    pub(super) fn from_text(text: &str) -> Option<Self> {
        let fields: Vec<i32> = text.split(':').map(|it| it.parse().ok()).collect::<Option<_>>()?;
        let (&[start, length, line], rest) = fields.split_first_chunk()?;
        let [key, channel, flags] = rest.try_into().unwrap_or([0, 0, 1]);
        Some(Self {
            start: tick_from_start(start.into()),
            length: length.try_into().ok()?,
            key: key.try_into().ok()?,
            channel: channel.try_into().ok()?,
            line: line.try_into().ok()?,
            is_first: flags & 1 != 0,
            is_pinned: flags & 2 != 0,
        })
    }
}

/// A list with a fixed capacity. A reader that meets a writer sees old and new marks mixed, which
/// costs at most the syllable of the note that starts just then.
pub(crate) struct Marks {
    slots: Box<[AtomicU64]>,
    len: AtomicUsize,
}

impl Marks {
    pub fn with_capacity(capacity: usize) -> Self {
        Self { slots: (0..capacity).map(|_| AtomicU64::new(0)).collect(), len: 0.into() }
    }

    pub fn len(&self) -> usize {
        self.len.load(Ordering::Acquire).min(self.slots.len())
    }

    /// `None` past the end, and for one that was erased.
    pub fn get(&self, index: usize) -> Option<Mark> {
        let bits = self.slots[..self.len()].get(index)?.load(Ordering::Relaxed);
        (bits != 0).then(|| Mark::unpacked(bits))
    }

    pub fn iter(&self) -> impl Iterator<Item = Mark> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// How many start before a tick, in a list that is in order.
    pub fn count_before(&self, tick: u32) -> usize {
        let start = |slot: &AtomicU64| Mark::unpacked(slot.load(Ordering::Relaxed)).start;
        self.slots[..self.len()].partition_point(|slot| start(slot) < tick)
    }

    /// Replaces or erases a mark, or adds one at the end. Returns whether there was room.
    pub fn set(&self, index: usize, mark: Option<Mark>) -> bool {
        let Some(slot) = self.slots.get(index).filter(|_| index <= self.len()) else {
            return false;
        };
        slot.store(mark.map_or(0, Mark::packed), Ordering::Relaxed);
        self.len.fetch_max(index + 1, Ordering::Release);
        true
    }

    pub fn change(&self, index: usize, change: impl FnOnce(Mark) -> Mark) {
        self.get(index).map(|mark| self.set(index, Some(change(mark))));
    }

    pub fn truncate(&self, len: usize) {
        self.len.fetch_min(len, Ordering::Release);
    }

    pub fn replace(&self, marks: impl IntoIterator<Item = Mark>) {
        let stored = self
            .slots
            .iter()
            .zip(marks)
            .map(|(slot, mark)| slot.store(mark.packed(), Ordering::Relaxed));
        self.len.store(stored.count(), Ordering::Release);
    }
}
