//! `Lyrics Lead`: plays everything late by a fixed time, except the notes that have consonants to
//! sing before their beat.

use std::collections::VecDeque;

use super::Singing;
use super::cursor::Turn;
use crate::instrument::notes::event::{Event, Note, Transport};
use crate::instrument::synth::Synth;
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
pub(crate) enum Cue {
    Event(Event),
    Knob(Param, f32, Option<usize>),
    SharedOffset(Param, f32),
    Transport(Transport),
    /// It was played early, with its note.
    Done,
}

/// What starts or ends notes. These keep their order among themselves.
#[derive(Clone, Copy)]
pub(crate) enum Stroke {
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
pub(crate) struct Lead {
    /// 0 while it is off.
    pub samples: u64,
    /// No syllable begins before this sample time: the start of the song, and then its first vowel.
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

impl Singing {
    pub fn send_knob(
        &mut self,
        synth: &mut Synth,
        param: Param,
        value: f32,
        samples: Option<usize>,
    ) {
        // A note gets its syllable as it arrives, so these two cannot wait with the rest.
        if matches!(param, Param::LyricsLine | Param::LyricsLead) {
            synth.move_knob(param, value, samples);
            return self.switch_lead(synth, synth.knobs.patch.is_on(Param::LyricsLead));
        }
        if self.lead.samples == 0 {
            synth.move_knob(param, value, samples);
        } else if self.lead.is_news(param, value) {
            self.send_cue(synth, Cue::Knob(param, value, samples));
        }
    }

    pub(crate) fn switch_lead(&mut self, synth: &mut Synth, is_on: bool) {
        let samples = if is_on { lead_samples(synth.rate_hz) as u64 } else { 0 };
        if samples != self.lead.samples {
            self.flush_lead(synth);
            self.lead.samples = samples;
            self.lead.values.fill(f32::NAN);
            let heard = synth.host_clock.at(synth.now).after(-(samples as f64) / synth.rate_hz);
            synth.heard_clock.jump(heard, synth.now);
        }
    }

    /// Plays all that waits, at once.
    pub(crate) fn flush_lead(&mut self, synth: &mut Synth) {
        while let Some((_, cue)) = self.lead.cues.pop_front() {
            self.play_cue(synth, cue);
        }
        while let Some((_, stroke)) = self.lead.strokes.pop_front() {
            self.play_stroke(synth, stroke);
        }
        self.approach = None;
        self.lead.earliest = 0;
    }

    pub(crate) fn send_event(&mut self, synth: &mut Synth, event: Event) {
        match Stroke::of(event, self.prompt(synth, event)) {
            Some(stroke) => self.send_stroke(synth, stroke),
            None => self.send_cue(synth, Cue::Event(event)),
        }
    }

    pub(crate) fn send_cue(&mut self, synth: &mut Synth, cue: Cue) {
        if self.lead.samples == 0 {
            return self.play_cue(synth, cue);
        }
        // In a flood the oldest is played early.
        if self.lead.cues.len() == MOST_CUES
            && let Some((_, oldest)) = self.lead.cues.pop_front()
        {
            self.play_cue(synth, oldest);
        }
        self.lead.cues.push_back((synth.now + self.lead.samples, cue));
    }

    pub(crate) fn send_stroke(&mut self, synth: &mut Synth, stroke: Stroke) {
        if self.lead.samples == 0 {
            return self.play_stroke(synth, stroke);
        }
        if self.lead.strokes.len() == MOST_NOTES
            && let Some((_, oldest)) = self.lead.strokes.pop_front()
        {
            self.play_stroke(synth, oldest);
        }
        self.lead.strokes.push_back((synth.now + self.lead.samples, stroke));
    }

    pub(crate) fn play_cue(&mut self, synth: &mut Synth, cue: Cue) {
        match cue {
            Cue::Event(event) => synth.play_event(event),
            Cue::Knob(param, value, samples) => synth.move_knob(param, value, samples),
            Cue::SharedOffset(param, offset) => synth.share_offset(param, offset),
            Cue::Transport(transport) => {
                synth.heard_clock.jump(transport, synth.now);
                synth.needs_plan = true;
            }
            Cue::Done => {}
        }
    }

    pub(crate) fn play_stroke(&mut self, synth: &mut Synth, stroke: Stroke) {
        match stroke {
            Stroke::Press(note, velocity, turn) => {
                let start = turn.and_then(|turn| self.start_live(synth, turn));
                synth.play_event(Event::NoteOn(note, velocity));
                start.into_iter().for_each(|start| self.begin_syllable(synth, note, start));
            }
            Stroke::End(event, _) => synth.play_event(event),
            Stroke::LetGo => synth.let_go(),
        }
    }

    /// Plays what is due. Looking ahead only as blocks start keeps the buffer size from being heard.
    pub(crate) fn follow_lead(&mut self, synth: &mut Synth, starts_block: bool) {
        while let Some((_, cue)) = self.lead.cues.pop_front_if(|cue| cue.0 <= synth.now) {
            self.play_cue(synth, cue);
        }
        if starts_block {
            self.anticipate(synth);
        }
        while let Some(&(due, stroke)) = self.lead.strokes.front()
            && due <= synth.now
            && !self.waits_for_next_syllable(synth, due, stroke)
        {
            if !self.start_next_syllable(synth) {
                self.lead.strokes.pop_front();
                self.play_stroke(synth, stroke);
            }
        }
    }
}
