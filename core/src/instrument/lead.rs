//! `Lyrics Lead`: plays everything late by a fixed time, except the notes that have consonants to
//! sing before their beat.

use std::collections::VecDeque;

use super::Instrument;
use super::event::{Event, Note, Transport};
use super::prompter::Turn;
use crate::params::Param;

/// How late an instrument plays while `Lyrics Lead` is on, in seconds.
const LEAD_S: f64 = 0.4;
/// Enough for a live copy's tiers, which are the busiest.
const MOST_CUES: usize = 16_384;
const MOST_NOTES: usize = 512;

/// The latency of `Lyrics Lead` at a sample rate.
pub fn lead_samples(sample_rate_hz: f64) -> usize {
    (LEAD_S * sample_rate_hz).round() as usize
}

/// A change that keeps its place in time.
#[derive(Clone, Copy)]
pub(super) enum Cue {
    Event(Event),
    Knob(Param, f32, Option<usize>),
    SharedOffset(Param, f32),
    Transport(Transport),
    /// It was played early, with its note.
    Done,
}

/// What starts or ends notes. These keep their order among themselves.
#[derive(Clone, Copy)]
pub(super) enum Stroke {
    Press(Note, f32, Option<Turn>),
    /// An event, and the notes that it ends.
    End(Event, Note),
    /// The transport has stopped.
    LetGo,
}

impl Stroke {
    fn of(event: Event, turn: Option<Turn>) -> Option<Self> {
        match event {
            Event::NoteOn(note, velocity) => Some(Self::Press(note, velocity, turn)),
            Event::NoteOff(note) | Event::Choke(note) => Some(Self::End(event, note)),
            Event::Controller(channel, 120 | 123..=127, _) => {
                Some(Self::End(event, Note { channel: Some(channel & 0x0f), ..Note::default() }))
            }
            _ => None,
        }
    }
}

/// What waits, each with the sample time at which it is due.
pub(super) struct Lead {
    /// 0 while it is off.
    pub samples: u64,
    /// No syllable begins before this sample time: the start of a file, and then its first vowel.
    pub earliest: u64,
    pub cues: VecDeque<(u64, Cue)>,
    pub strokes: VecDeque<(u64, Stroke)>,
    /// The last value of each parameter among the cues.
    values: Box<[f32; Param::COUNT]>,
}

impl Lead {
    pub fn new() -> Self {
        let (cues, strokes) =
            (VecDeque::with_capacity(MOST_CUES), VecDeque::with_capacity(MOST_NOTES));
        Self { samples: 0, earliest: 0, cues, strokes, values: Box::new([f32::NAN; _]) }
    }

    /// Whether a value is worth a cue. A copy sets every parameter again and again.
    pub fn is_news(&mut self, param: Param, value: f32) -> bool {
        std::mem::replace(&mut self.values[param as usize], value) != value
    }

    pub fn samples_until_due(&self, now: u64) -> usize {
        let dues =
            [self.cues.front().map(|cue| cue.0), self.strokes.front().map(|stroke| stroke.0)];
        dues.into_iter()
            .flatten()
            .filter(|&due| due > now)
            .min()
            .map_or(usize::MAX, |due| (due - now) as usize)
    }
}

impl Instrument {
    /// How late it plays: 0, or [`lead_samples`] while `Lyrics Lead` is on.
    pub fn lead_samples(&self) -> usize {
        self.lead.samples as usize
    }

    /// Says that the song starts now, and that what the lead plays before it will be cut off. A
    /// first syllable that has no room for its consonants sings them in the time of its own note.
    pub fn start_file(&mut self) {
        self.lead.earliest = self.now + self.lead.samples;
    }

    pub(super) fn switch_lead(&mut self, is_on: bool) {
        let samples = if is_on { lead_samples(self.rate_hz) as u64 } else { 0 };
        if samples != self.lead.samples {
            self.flush_lead();
            self.lead.samples = samples;
            self.lead.values.fill(f32::NAN);
            let heard = self.host_clock.at(self.now).after(-(samples as f64) / self.rate_hz);
            self.heard_clock.jump(heard, self.now);
        }
    }

    /// Plays all that waits, at once.
    pub(super) fn flush_lead(&mut self) {
        while let Some((_, cue)) = self.lead.cues.pop_front() {
            self.play_cue(cue);
        }
        while let Some((_, stroke)) = self.lead.strokes.pop_front() {
            self.play_stroke(stroke);
        }
        self.approach = None;
        self.lead.earliest = 0;
    }

    pub(super) fn send_event(&mut self, event: Event) {
        match Stroke::of(event, self.prompt(event)) {
            Some(stroke) => self.send_stroke(stroke),
            None => self.send_cue(Cue::Event(event)),
        }
    }

    pub(super) fn send_cue(&mut self, cue: Cue) {
        if self.lead.samples == 0 {
            return self.play_cue(cue);
        }
        // In a flood the oldest is played early.
        if self.lead.cues.len() == MOST_CUES
            && let Some((_, oldest)) = self.lead.cues.pop_front()
        {
            self.play_cue(oldest);
        }
        self.lead.cues.push_back((self.now + self.lead.samples, cue));
    }

    pub(super) fn send_stroke(&mut self, stroke: Stroke) {
        if self.lead.samples == 0 {
            return self.play_stroke(stroke);
        }
        if self.lead.strokes.len() == MOST_NOTES
            && let Some((_, oldest)) = self.lead.strokes.pop_front()
        {
            self.play_stroke(oldest);
        }
        self.lead.strokes.push_back((self.now + self.lead.samples, stroke));
    }

    pub(super) fn play_cue(&mut self, cue: Cue) {
        match cue {
            Cue::Event(event) => self.play_event(event),
            Cue::Knob(param, value, samples) => self.move_knob(param, value, samples),
            Cue::SharedOffset(param, offset) => self.share_offset(param, offset),
            Cue::Transport(transport) => {
                self.heard_clock.jump(transport, self.now);
                self.needs_plan = true;
            }
            Cue::Done => {}
        }
    }

    pub(super) fn play_stroke(&mut self, stroke: Stroke) {
        match stroke {
            Stroke::Press(note, velocity, turn) => {
                let start = turn.and_then(|turn| self.start_live(turn));
                self.play_event(Event::NoteOn(note, velocity));
                start.into_iter().for_each(|start| self.begin_syllable(note, start));
            }
            Stroke::End(event, _) => self.play_event(event),
            Stroke::LetGo => self.let_go(),
        }
    }

    /// Plays what is due. Looking ahead only as blocks start keeps the buffer size from being heard.
    pub(super) fn follow_lead(&mut self, starts_block: bool) {
        while let Some((_, cue)) = self.lead.cues.pop_front_if(|cue| cue.0 <= self.now) {
            self.play_cue(cue);
        }
        if starts_block {
            self.anticipate();
        }
        while let Some(&(due, stroke)) = self.lead.strokes.front()
            && due <= self.now
            && !self.waits_for_next_syllable(due, stroke)
        {
            if !self.start_next_syllable() {
                self.lead.strokes.pop_front();
                self.play_stroke(stroke);
            }
        }
    }
}
