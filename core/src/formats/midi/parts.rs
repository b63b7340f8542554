//! Chooses what of a song is sung.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use super::{Event, Song};

/// The channel of the drums in General MIDI, counted from 0.
pub const DRUMS: u8 = 9;

const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const CONTROLLER: u8 = 0xb0;

/// The channel and key of a note's message, and whether it strikes.
fn note([status, key, velocity]: [u8; 3]) -> Option<((u8, u8), bool)> {
    let strikes = status & 0xf0 == NOTE_ON && velocity > 0;
    matches!(status & 0xf0, NOTE_OFF | NOTE_ON).then_some(((status & 0x0f, key), strikes))
}

/// The messages of one channel in one track.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    /// From 1.
    pub track: usize,
    /// From 0.
    pub channel: u8,
}

impl Event {
    fn part(&self) -> Part {
        Part { track: self.track, channel: self.message[0] & 0x0f }
    }
}

impl Song {
    /// The times, the channel and the key of each note, in the order of their starts.
    pub fn notes(&self) -> Vec<(Range<f64>, u8, u8)> {
        let (mut notes, mut open) =
            (Vec::<(Range<f64>, u8, u8)>::new(), HashMap::<_, usize>::new());
        for event in &self.events {
            let Some((name, strikes)) = note(event.message) else { continue };
            // Where a key is struck again, the end of its last note may come second.
            let is_older = |index: &usize| strikes || notes[*index].0.start < event.time_s;
            if let Some(index) = open.get(&name).copied().filter(is_older) {
                notes[index].0.end = event.time_s;
                open.remove(&name);
            }
            if strikes {
                open.insert(name, notes.len());
                notes.push((event.time_s..self.duration_s, name.0, name.1));
            }
        }
        notes
    }

    /// How many quarter notes have passed at a time.
    pub fn beats_at(&self, time_s: f64) -> f64 {
        let ends_s = self.tempos.iter().skip(1).map(|next| next.time_s).chain([time_s]);
        let spans = self.tempos.iter().zip(ends_s).take_while(|(tempo, _)| tempo.time_s < time_s);
        spans.map(|(tempo, end_s)| (end_s.min(time_s) - tempo.time_s) * tempo.bpm / 60.0).sum()
    }

    /// Whether each channel, counted from 0, has a note.
    pub fn channels_with_notes(&self) -> [bool; 16] {
        let mut channels = [false; 16];
        for ((channel, _), strikes) in self.events.iter().filter_map(|event| note(event.message)) {
            channels[usize::from(channel)] |= strikes;
        }
        channels
    }

    /// Removes the notes of the channels that are not kept. Their controllers may steer an MPE zone.
    pub fn keep_channels(&mut self, kept: [bool; 16]) {
        let is_kept = |((channel, _), _): ((u8, u8), bool)| kept[usize::from(channel)];
        self.events.retain(|event| note(event.message).is_none_or(is_kept));
    }

    /// Whether it selects the parameter that sets up an MPE zone, in which channel 10 is no drum kit.
    pub fn is_mpe(&self) -> bool {
        let selects = |status, message: [u8; 3]| message == [status, 100, 6];
        self.events
            .iter()
            .any(|event| [CONTROLLER, CONTROLLER + 15].iter().any(|&it| selects(it, event.message)))
    }

    /// Lets notes that overlap on one key all sound, by removing each note-off but the last.
    pub fn join_overlaps(&mut self) {
        // A note-on that no note-off answers only strikes again, or the key would stick.
        let mut is_answered = vec![false; self.events.len()];
        let mut open: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, event) in self.events.iter().enumerate() {
            match note(event.message) {
                Some((key, true)) => open.entry(key).or_default().push(index),
                Some((key, false)) => {
                    open.get_mut(&key).and_then(Vec::pop).inspect(|&on| is_answered[on] = true);
                }
                None => {}
            }
        }
        let (mut depths, mut is_answered) = (HashMap::<_, usize>::new(), is_answered.into_iter());
        self.events.retain(|event| {
            let counts = is_answered.next() == Some(true);
            let Some((key, strikes)) = note(event.message) else { return true };
            let depth = depths.entry(key).or_default();
            *depth = if strikes { *depth + usize::from(counts) } else { depth.saturating_sub(1) };
            strikes || *depth == 0
        });
    }

    /// The times of the lyric events that a channel has something to sing at.
    pub(crate) fn syllable_times_s(&self, channel: u8) -> Vec<f64> {
        let own = self.lyrics.iter().filter(|it| it.channel.is_none_or(|own| own == channel));
        own.filter(|it| it.has_syllable()).map(|it| it.time_s).collect()
    }

    /// Each part, with the times at which its notes start. In MPE all notes are one part.
    pub fn parts(&self) -> BTreeMap<Part, Vec<f64>> {
        let (mut parts, is_mpe) = (BTreeMap::<_, Vec<f64>>::new(), self.is_mpe());
        for event in self.events.iter().filter(|it| note(it.message).is_some_and(|it| it.1)) {
            let part = if is_mpe { Part { track: 1, channel: 0 } } else { event.part() };
            parts.entry(part).or_default().push(event.time_s);
        }
        parts.values_mut().for_each(Vec::dedup);
        parts
    }

    /// Removes the other parts, with their pedals and bends. A track of controllers alone stays.
    pub fn keep_parts(&mut self, is_kept: impl Fn(Part) -> bool) {
        let notes = self.events.iter().filter(|it| note(it.message).is_some());
        let with_notes = BTreeSet::from_iter(notes.map(Event::part));
        self.events.retain(|it| is_kept(it.part()) || !with_notes.contains(&it.part()));
    }

    pub(crate) fn move_part(&mut self, part: Part, channel: u8) {
        let own = self.events.iter_mut().filter(|it| it.part() == part);
        own.for_each(|event| event.message[0] = event.message[0] & 0xf0 | channel);
    }
}
