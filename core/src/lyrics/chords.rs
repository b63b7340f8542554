//! Says which notes start a syllable, which join one, and which pass under a held chord.

use arrayvec::ArrayVec;

/// Notes that start within this time are one chord: players miss a beat by 25 ms either way.
pub(crate) const CHORD_S: f64 = 0.06;
/// A note under held ones starts a syllable after all if they end within this time.
const OVERLAP_S: f64 = 0.1;
/// Two keys that are down this long after a syllable began are two voices, and no legato.
const POLYPHONY_S: f64 = 0.2;
const MAX_KEYS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Onset {
    /// The notes from this time on take the next syllable.
    Syllable { since_s: f64 },
    /// It belongs to the chord that has just begun.
    Joins,
    /// A higher voice holds its syllable, and so this note holds the vowel.
    Passes,
}

#[derive(Clone, Copy)]
struct Key<T> {
    note: T,
    channel: u8,
    key: u8,
    pressed_s: f64,
}

/// The keys of one part. `T` tells them apart.
pub(crate) struct Chords<T> {
    down: ArrayVec<Key<T>, MAX_KEYS>,
    syllable_s: f64,
    is_polyphonic: bool,
    /// When the latest passing notes began.
    passing_s: f64,
}

impl<T> Default for Chords<T> {
    fn default() -> Self {
        let (syllable_s, passing_s) = (f64::MIN, f64::MIN);
        Self { down: ArrayVec::new(), syllable_s, is_polyphonic: false, passing_s }
    }
}

impl<T: Copy> Chords<T> {
    pub fn notes(&self) -> impl Iterator<Item = T> {
        self.down.iter().map(|key| key.note)
    }

    /// After a jump, the next note joins nothing and passes under nothing.
    pub fn break_off(&mut self) {
        (self.syllable_s, self.passing_s, self.is_polyphonic) = (f64::MIN, f64::MIN, false);
    }

    /// `has_syllable` says that one is known to start here.
    pub fn press(
        &mut self,
        note: T,
        [channel, key]: [u8; 2],
        time_s: f64,
        has_syllable: bool,
    ) -> Onset {
        self.note_polyphony(time_s);
        self.down.retain(|it| [it.channel, it.key] != [channel, key]);
        let is_under = self.syllable_s > f64::MIN
            && self
                .down
                .iter()
                .any(|it| it.key > key && (self.is_polyphonic || it.channel != channel));
        let _ = self.down.try_push(Key { note, channel, key, pressed_s: time_s });
        if time_s - self.syllable_s <= CHORD_S {
            self.is_polyphonic |=
                self.down.iter().any(|it| it.key != key && it.pressed_s >= self.syllable_s);
            return Onset::Joins;
        }
        let joins_passing = time_s - self.passing_s <= CHORD_S;
        if is_under && !has_syllable {
            self.passing_s = if joins_passing { self.passing_s } else { time_s };
            return Onset::Passes;
        }
        self.start_syllable(if joins_passing { self.passing_s } else { time_s }, time_s)
    }

    /// Lifts the keys that `is_lifted` picks. That can show that passing notes were the next chord.
    pub fn lift(&mut self, is_lifted: impl Fn(T) -> bool, time_s: f64) -> Option<Onset> {
        self.note_polyphony(time_s);
        self.down.retain(|key| !is_lifted(key.note));
        let top = self.down.iter().max_by_key(|it| it.key)?;
        (time_s - self.passing_s <= OVERLAP_S && top.pressed_s >= self.passing_s)
            .then(|| self.start_syllable(self.passing_s, time_s))
    }

    fn note_polyphony(&mut self, time_s: f64) {
        self.is_polyphonic |= self.down.len() > 1 && time_s - self.syllable_s > POLYPHONY_S;
    }

    fn start_syllable(&mut self, since_s: f64, time_s: f64) -> Onset {
        self.is_polyphonic = self.down.iter().filter(|it| it.pressed_s >= since_s).count() > 1;
        (self.syllable_s, self.passing_s) = (time_s, f64::MIN);
        Onset::Syllable { since_s }
    }
}

/// A note of a whole song.
pub(crate) struct Played {
    pub start_s: f64,
    pub end_s: f64,
    pub channel: u8,
    pub key: u8,
    /// The song's file has a lyric event on it.
    pub has_syllable: bool,
}

/// The index of the first note of each syllable. The notes are in the order of their starts.
pub(crate) fn syllable_starts(notes: &[Played]) -> Vec<usize> {
    let both = |(index, note): (usize, &Played)| {
        [(note.start_s, true, index), (note.end_s.max(note.start_s + 1e-6), false, index)]
    };
    let mut events = Vec::from_iter(notes.iter().enumerate().flat_map(both));
    events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
    let mut chords = Chords::default();
    let first_note = |(time_s, is_start, index): (f64, bool, usize)| {
        let Played { channel, key, has_syllable, .. } = notes[index];
        let onset = match is_start {
            true => chords.press(index, [channel, key], time_s, has_syllable),
            false => chords.lift(|note| note == index, time_s)?,
        };
        let Onset::Syllable { since_s } = onset else { return None };
        Some(notes.partition_point(|note| note.start_s < since_s))
    };
    events.into_iter().filter_map(first_note).collect()
}
