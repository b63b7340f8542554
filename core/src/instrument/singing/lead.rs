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
const MAX_CONTROLS: usize = 16_384;
const MAX_NOTES: usize = 512;

/// The latency of `Lyrics Lead` at a sample rate.
pub fn lead_samples(sample_rate_hz: f64) -> usize {
    (LEAD_S * sample_rate_hz).round() as usize
}

/// A change that keeps its place in time.
#[derive(Clone, Copy)]
pub(crate) enum DelayedControl {
    Event(Event),
    Knob(Param, f32, Option<usize>),
    SharedOffset(Param, f32),
    Transport(Transport),
    /// It was played early, with its note.
    Done,
}

/// What starts or ends notes. These keep their order among themselves.
#[derive(Clone, Copy)]
pub(crate) enum NoteEvent {
    Press(Note, f32, Option<Turn>),
    /// An event, and the notes that it ends.
    End(Event, Note),
    /// The transport has stopped.
    LetGo,
}

impl NoteEvent {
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
    pub controls: VecDeque<(u64, DelayedControl)>,
    pub note_events: VecDeque<(u64, NoteEvent)>,
    /// The last value of each parameter among the controls.
    values: Box<[f32; Param::COUNT]>,
}

impl Lead {
    pub fn new() -> Self {
        let (controls, note_events) =
            (VecDeque::with_capacity(MAX_CONTROLS), VecDeque::with_capacity(MAX_NOTES));
        Self { samples: 0, earliest: 0, controls, note_events, values: Box::new([f32::NAN; _]) }
    }

    /// Whether a value is worth a control. A copy sets every parameter again and again.
    pub fn is_news(&mut self, param: Param, value: f32) -> bool {
        std::mem::replace(&mut self.values[param as usize], value) != value
    }

    pub fn samples_until_due(&self, now: u64) -> usize {
        let dues = [
            self.controls.front().map(|control| control.0),
            self.note_events.front().map(|note_event| note_event.0),
        ];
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
            self.send_control(synth, DelayedControl::Knob(param, value, samples));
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
        while let Some((_, control)) = self.lead.controls.pop_front() {
            self.play_control(synth, control);
        }
        while let Some((_, note_event)) = self.lead.note_events.pop_front() {
            self.play_note_event(synth, note_event);
        }
        self.approach = None;
        self.lead.earliest = 0;
    }

    pub(crate) fn send_event(&mut self, synth: &mut Synth, event: Event) {
        match NoteEvent::of(event, self.prompt(synth, event)) {
            Some(note_event) => self.send_note_event(synth, note_event),
            None => self.send_control(synth, DelayedControl::Event(event)),
        }
    }

    pub(crate) fn send_control(&mut self, synth: &mut Synth, control: DelayedControl) {
        if self.lead.samples == 0 {
            return self.play_control(synth, control);
        }
        // In a flood the oldest is played early.
        if self.lead.controls.len() == MAX_CONTROLS
            && let Some((_, oldest)) = self.lead.controls.pop_front()
        {
            self.play_control(synth, oldest);
        }
        self.lead.controls.push_back((synth.now + self.lead.samples, control));
    }

    pub(crate) fn send_note_event(&mut self, synth: &mut Synth, note_event: NoteEvent) {
        if self.lead.samples == 0 {
            return self.play_note_event(synth, note_event);
        }
        if self.lead.note_events.len() == MAX_NOTES
            && let Some((_, oldest)) = self.lead.note_events.pop_front()
        {
            self.play_note_event(synth, oldest);
        }
        self.lead.note_events.push_back((synth.now + self.lead.samples, note_event));
    }

    pub(crate) fn play_control(&mut self, synth: &mut Synth, control: DelayedControl) {
        match control {
            DelayedControl::Event(event) => synth.play_event(event),
            DelayedControl::Knob(param, value, samples) => synth.move_knob(param, value, samples),
            DelayedControl::SharedOffset(param, offset) => synth.share_offset(param, offset),
            DelayedControl::Transport(transport) => {
                synth.heard_clock.jump(transport, synth.now);
                synth.needs_plan = true;
            }
            DelayedControl::Done => {}
        }
    }

    pub(crate) fn play_note_event(&mut self, synth: &mut Synth, note_event: NoteEvent) {
        match note_event {
            NoteEvent::Press(note, velocity, turn) => {
                let start = turn.and_then(|turn| self.start_live(synth, turn));
                synth.play_event(Event::NoteOn(note, velocity));
                start.into_iter().for_each(|start| self.begin_syllable(synth, note, start));
            }
            NoteEvent::End(event, _) => synth.play_event(event),
            NoteEvent::LetGo => synth.let_go(),
        }
    }

    /// Plays what is due. Looking ahead only as blocks start keeps the buffer size from being heard.
    pub(crate) fn follow_lead(&mut self, synth: &mut Synth, starts_block: bool) {
        while let Some((_, control)) =
            self.lead.controls.pop_front_if(|control| control.0 <= synth.now)
        {
            self.play_control(synth, control);
        }
        if starts_block {
            self.anticipate(synth);
        }
        while let Some(&(due, note_event)) = self.lead.note_events.front()
            && due <= synth.now
            && !self.waits_for_next_syllable(synth, due, note_event)
        {
            if !self.start_next_syllable(synth) {
                self.lead.note_events.pop_front();
                self.play_note_event(synth, note_event);
            }
        }
    }
}
