//! Chooses what of a song is sung.

use std::collections::HashMap;
use std::ops::Range;

use super::Song;

const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const CONTROLLER: u8 = 0xb0;

/// The channel and key of a note's message, and whether it strikes.
fn note([status, key, velocity]: [u8; 3]) -> Option<((u8, u8), bool)> {
    let strikes = status & 0xf0 == NOTE_ON && velocity > 0;
    matches!(status & 0xf0, NOTE_OFF | NOTE_ON).then_some(((status & 0x0f, key), strikes))
}

/// A lyric event is sung by a note that starts within this time of it.
const NEAR_S: f64 = 0.06;

impl Song {
    /// The times, the channel and the key of each note, in the order of their starts.
    pub(crate) fn notes(&self) -> Vec<(Range<f64>, u8, u8)> {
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

    /// The times of the lyric events that have something to sing.
    pub(crate) fn syllable_times_s(&self) -> Vec<f64> {
        let written = self.lyrics.iter().filter(|it| it.text.contains(char::is_alphanumeric));
        written.map(|it| it.time_s).collect()
    }

    /// The channels whose notes go with the words: the one that fits them best, and any that fit
    /// about as well. In MPE, or with no words, it is all of them.
    pub fn sung_channels(&self) -> [bool; 16] {
        let words_s = self.syllable_times_s();
        let fits: [f64; 16] = std::array::from_fn(|channel| {
            let strikes = self
                .events
                .iter()
                .filter(|it| it.message[0] == 0x90 + channel as u8 && it.message[2] > 0);
            let mut starts_s: Vec<f64> = strikes.map(|it| it.time_s).collect();
            starts_s.dedup();
            let has_note = |&&time_s: &&f64| {
                let next = starts_s.partition_point(|&start_s| start_s < time_s - NEAR_S);
                starts_s.get(next).is_some_and(|&start_s| start_s <= time_s + NEAR_S)
            };
            // Dice's coefficient, so that a busy accompaniment does not win by having a note everywhere.
            2.0 * words_s.iter().filter(has_note).count() as f64
                / (words_s.len() + starts_s.len()).max(1) as f64
        });
        let best = fits.into_iter().fold(0.0, f64::max);
        fits.map(|fit| self.is_mpe() || fit >= 0.95 * best)
    }
}
