//! Sings words. Every note and control passes through here on its way to the synth, since
//! `Lyrics Lead` holds them all back.

pub(crate) mod anticipation;
mod cursor;
pub(crate) mod lead;
mod note_log;
mod part;
mod syllables;

use std::sync::Arc;

use super::keyboard::{self, NoteContext};
use super::notes::event::{Event, Note};
use super::synth::Synth;
use super::voice::Hold;
use crate::lyrics::{Lyrics, Mark, PARTS, TimelineMap, ticks_of};
use crate::params::Param;
use crate::tiers::voices_in;
use crate::timeline::Transport;
use cursor::{LyricCursor, Words};
use lead::{DelayedControl, Lead, lead_samples};
use note_log::NoteLog;
use part::{NoteEvent, Part};

/// A transport that starts no later than this is at the start of the song.
const SONG_START_S: f64 = 0.001;

pub(crate) struct Singing {
    pub lyrics: Option<Arc<Lyrics>>,
    pub places: Option<Arc<TimelineMap>>,
    pub lead: Lead,
    /// The first is of the channels that share a text.
    parts: Vec<Part>,
    log: NoteLog,
}

/// The indices of the parts that can have notes.
fn parts_of(synth: &Synth) -> impl Iterator<Item = usize> + use<> {
    voices_in(u32::from(synth.keyboard.own_channels) << 1 | 1)
}

/// What a part's new notes sing, if they sing words.
fn words<'a>(
    lyrics: &'a Option<Arc<Lyrics>>,
    places: &'a Option<Arc<TimelineMap>>,
    synth: &Synth,
    part: usize,
) -> Option<Words<'a>> {
    let lyrics =
        lyrics.as_deref().filter(|it| synth.can_sing_words() && it.syllable_count() > 0)?;
    let line = synth.knobs.patch.choice(Param::LyricsLine);
    Some(Words { lyrics, places: places.as_deref(), part, line })
}

impl Singing {
    pub fn new() -> Self {
        let parts = (0..PARTS).map(Part::new).collect();
        Self { lyrics: None, places: None, lead: Lead::new(), parts, log: NoteLog::default() }
    }

    /// Plays all that waits, and goes back to the first syllable.
    pub fn reset(&mut self, synth: &mut Synth) {
        self.follow_transport(synth, synth.host_clock.at(synth.now), Transport::default());
        self.flush(synth);
        for part in &mut self.parts {
            (part.cursor, part.start) = (LyricCursor::default(), None);
        }
    }

    pub fn swap_lyrics(&mut self, synth: &mut Synth, other: &mut Option<Arc<Lyrics>>) {
        let own_channels = other.as_ref().map_or(0, |lyrics| lyrics.own_channels());
        if own_channels != synth.keyboard.own_channels {
            self.parts.iter_mut().for_each(|part| part.flush(synth));
            synth.keyboard.own_channels = own_channels;
        }
        if let Some(old) = &self.lyrics {
            let context = NoteContext { knobs: &synth.knobs, now: synth.now, layer: None };
            for voice in synth.keyboard.sounding().filter(|voice| voice.articulator.has_words()) {
                if voice.hold == Hold::Nothing {
                    keyboard::choke(voice, context);
                }
                voice.articulator.hold_vowel(old);
            }
        }
        std::mem::swap(&mut self.lyrics, other);
        for part in &mut self.parts {
            (part.lyrics, part.start) = (self.lyrics.clone(), None);
        }
    }

    /// Of the first part that has words.
    pub fn next_syllable(&self, synth: &Synth) -> Option<usize> {
        let part = self.lyrics.as_ref()?.part_of_line(0);
        self.parts[part].cursor.next(words(&self.lyrics, &self.places, synth, part)?)
    }

    pub fn seek_syllable(&mut self, synth: &Synth, syllable: usize) {
        let Some(lyrics) = self.lyrics.as_deref() else { return };
        let line = synth.knobs.patch.choice(Param::LyricsLine);
        for part in parts_of(synth).filter(|&part| lyrics.has_syllable(part, syllable)) {
            self.parts[part].cursor.seek(Words { lyrics, places: None, part, line }, syllable);
        }
    }

    pub fn follow_transport(&mut self, synth: &mut Synth, before: Transport, now: Transport) {
        if let Some(places) = self.places.as_ref().filter(|_| now.playing) {
            places.follow_tempo(now.tempo_bpm);
        }
        if before.playing != now.playing || now.has_jumped_from(before) {
            let tick = now.playing.then(|| ticks_of(now.position_beats));
            if let Some(places) = &self.places {
                self.log.start_pass(places, ticks_of(before.position_beats), tick);
            }
            for part in &mut self.parts {
                part.cursor.start_pass(words(&self.lyrics, &self.places, synth, part.index), tick);
            }
        }
        self.lead.send(synth, DelayedControl::Transport(now));
        for part in parts_of(synth) {
            let part = &mut self.parts[part];
            if !before.playing && now.playing && now.position_s <= SONG_START_S {
                part.start_song(synth);
            }
            if before.playing && !now.playing {
                part.cursor.chords = Default::default();
                part.send(synth, NoteEvent::LetGo);
            }
        }
    }

    /// `is_late` says that the host has already held the value back by the lead.
    pub fn send_knob(
        &mut self,
        synth: &mut Synth,
        (param, value): (Param, f32),
        samples: Option<usize>,
        is_late: bool,
    ) {
        // A note gets its syllable as it arrives, so these two cannot wait with the rest.
        match param {
            Param::LyricsLine if is_late && synth.knobs.patch[param] != value => {
                self.change_line_late(synth, value)
            }
            Param::LyricsLine => synth.move_knob(param, value, samples),
            Param::LyricsLead => {
                synth.move_knob(param, value, samples);
                self.switch_lead(synth, synth.knobs.patch.is_on(param));
            }
            _ => self.lead.send_knob(synth, (param, value), samples, is_late),
        }
    }

    /// Gives the notes that wait the syllables of another `Lyrics Line`.
    fn change_line_late(&mut self, synth: &mut Synth, line: f32) {
        for part in parts_of(synth) {
            let (words, part) =
                (words(&self.lyrics, &self.places, synth, part), &mut self.parts[part]);
            let first = part.waiting_turns().find(|turn| !turn.is_passing);
            if let Some((words, turn)) = words.zip(first) {
                part.cursor.take_back(words, turn);
                let revise = |mark| Mark { line: line as u16, ..mark };
                words.places.inspect(|places| self.log.revise(places, turn.note.start, revise));
            }
        }
        synth.move_knob(Param::LyricsLine, line, None);
        for part in parts_of(synth) {
            let words = words(&self.lyrics, &self.places, synth, part);
            words.into_iter().for_each(|words| self.parts[part].choose_again(words));
        }
    }

    fn switch_lead(&mut self, synth: &mut Synth, is_on: bool) {
        let samples = if is_on { lead_samples(synth.rate_hz) as u64 } else { 0 };
        if samples != self.lead.samples {
            self.flush(synth);
            self.lead.samples = samples;
            self.parts.iter_mut().for_each(|part| part.lead_samples = samples);
            let heard = synth.host_clock.at(synth.now).after(-(samples as f64) / synth.rate_hz);
            synth.heard_clock.jump(heard, synth.now);
        }
    }

    fn flush(&mut self, synth: &mut Synth) {
        self.lead.flush(synth);
        self.parts.iter_mut().for_each(|part| part.flush(synth));
    }

    pub fn send_event(&mut self, synth: &mut Synth, event: Event) {
        let tick = ticks_of(synth.host_clock.at(synth.now).after(-synth.lag_s).position_beats);
        match event {
            Event::NoteOn(note, velocity) => self.press(synth, note, velocity, tick),
            Event::NoteOff(note) | Event::Choke(note) => self.lift(synth, event, note, tick),
            Event::Controller(channel, 120 | 123..=127, _) => self.lift(
                synth,
                event,
                Note { channel: Some(channel & 0x0f), ..Note::default() },
                tick,
            ),
            _ => self.lead.send(synth, DelayedControl::Event(event)),
        }
    }

    fn press(&mut self, synth: &mut Synth, note: Note, velocity: f32, tick: u32) {
        let patch = &synth.knobs.patch;
        let (part, line) =
            (synth.keyboard.part_of(note, patch), patch.choice(Param::LyricsLine) as u16);
        // In MPE a channel is one note, and no voice of the music.
        let is_mpe = synth.keyboard.channels.master_of(note.channel_index(), patch).is_some();
        let channel = if is_mpe { 0 } else { note.channel_index() as u8 };
        let mark =
            Mark { start: tick, key: note.key.unwrap_or(0), channel, line, ..Mark::default() };
        let (words, part) = (words(&self.lyrics, &self.places, synth, part), &mut self.parts[part]);
        let turn = words
            .and_then(|words| part.cursor.press(words, (note, mark), (synth.now, synth.rate_hz)));
        let is_first = turn.is_some_and(|turn| part.adopt(synth, turn) && !turn.is_passing);
        self.places
            .iter()
            .for_each(|places| self.log.press(places, note, Mark { is_first, ..mark }));
        part.send(synth, NoteEvent::Press(note, velocity, turn));
    }

    fn lift(&mut self, synth: &mut Synth, event: Event, note: Note, tick: u32) {
        self.places.iter().for_each(|places| self.log.lift(places, note, tick));
        // A note may be named by its ID alone.
        let has_it = |part: &Part| part.cursor.chords.notes().any(|down| note.picks(&down));
        let mut meant = parts_of(synth)
            .filter(|&part| has_it(&self.parts[part]))
            .fold(0, |mask, part| mask | 1 << part);
        if meant == 0 {
            meant = 1 << synth.keyboard.part_of(note, &synth.knobs.patch);
        }
        for part in voices_in(meant) {
            let (words, part) =
                (words(&self.lyrics, &self.places, synth, part), &mut self.parts[part]);
            part.send(synth, NoteEvent::End(event, note));
            let time_s = synth.now as f64 / synth.rate_hz;
            let Some(words) = words else {
                part.cursor.chords = Default::default();
                continue;
            };
            if let Some(turn) = part.cursor.lift(words, (note, tick), time_s) {
                part.adopt(synth, turn);
                let revise = |mark: Mark| Mark {
                    is_first: mark.is_first || mark.key == turn.note.key,
                    ..mark
                };
                words.places.inspect(|places| self.log.revise(places, turn.note.start, revise));
            }
        }
    }

    pub fn samples_until_due(&self, synth: &Synth) -> usize {
        let notes = parts_of(synth).map(|part| self.parts[part].note_events.front().map(|it| it.0));
        let dues = notes.chain([self.lead.next_due()]).flatten();
        dues.filter(|&due| due > synth.now)
            .min()
            .map_or(usize::MAX, |due| (due - synth.now) as usize)
    }

    /// Plays what is due. Looking ahead only as blocks start keeps the buffer size from being heard.
    pub fn follow_lead(&mut self, synth: &mut Synth, starts_block: bool) {
        self.lead.play_until(synth, synth.now);
        for part in parts_of(synth) {
            self.parts[part].follow_lead(synth, &mut self.lead, starts_block);
        }
    }

    /// Has the voices that were let go finish their syllables before they fade.
    pub fn close_released(&mut self, synth: &mut Synth) {
        self.parts[0].close_released(synth, None);
    }
}
