//! `Lyrics Lead`: plays everything late by a fixed time, except the notes that have consonants to
//! sing before their beat. This is the queue of all that is not a note.

use std::collections::VecDeque;

use crate::instrument::notes::event::{Event, Note};
use crate::instrument::synth::Synth;
use crate::params::Param;
use crate::timeline::Transport;

/// How late an instrument plays while `Lyrics Lead` is on, in seconds.
const LEAD_S: f64 = 0.4;
/// Enough for a live copy's tiers, which are the busiest.
const MAX_CONTROLS: usize = 16_384;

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

pub(crate) struct Lead {
    /// 0 while it is off.
    pub samples: u64,
    /// What waits, each with the sample time at which it is due.
    controls: VecDeque<(u64, DelayedControl)>,
    /// The last value of each parameter among the controls, and when that is due.
    values: Box<[(f32, u64); Param::COUNT]>,
}

impl Lead {
    pub fn new() -> Self {
        let controls = VecDeque::with_capacity(MAX_CONTROLS);
        Self { samples: 0, controls, values: Box::new([(f32::NAN, 0); _]) }
    }

    pub fn next_due(&self) -> Option<u64> {
        self.controls.front().map(|control| control.0)
    }

    /// A value that `is_late` already waits only for earlier ones of its parameter.
    pub fn send_knob(
        &mut self,
        synth: &mut Synth,
        (param, value): (Param, f32),
        samples: Option<usize>,
        is_late: bool,
    ) {
        let last = &mut self.values[param as usize];
        // A copy sets every parameter again and again.
        if self.samples > 0 && last.0 == value {
            return;
        }
        if self.samples == 0 || is_late && last.1 < synth.now {
            last.0 = value;
            return synth.move_knob(param, value, samples);
        }
        *last = (value, synth.now + self.samples);
        self.send(synth, DelayedControl::Knob(param, value, samples));
    }

    pub fn send(&mut self, synth: &mut Synth, control: DelayedControl) {
        if self.samples == 0 {
            return play(synth, control);
        }
        // In a flood the oldest is played early.
        if self.controls.len() == MAX_CONTROLS
            && let Some((_, oldest)) = self.controls.pop_front()
        {
            play(synth, oldest);
        }
        self.controls.push_back((synth.now + self.samples, control));
    }

    /// Plays what is due by a sample time.
    pub fn play_until(&mut self, synth: &mut Synth, time: u64) {
        while let Some((_, control)) = self.controls.pop_front_if(|control| control.0 <= time) {
            play(synth, control);
        }
    }

    pub fn flush(&mut self, synth: &mut Synth) {
        self.play_until(synth, u64::MAX);
        self.values.fill((f32::NAN, 0));
    }

    /// Brings forward the bend, pressure and timbre that a note was to start with.
    pub fn play_expressions(&mut self, synth: &mut Synth, note: Note, due: u64) {
        let own = note.channel_index();
        let has_channel =
            synth.keyboard.channels.master_of(own, &synth.knobs.patch).is_some_and(|it| it != own);
        for (time, control) in self.controls.iter_mut().take_while(|control| control.0 <= due) {
            let DelayedControl::Event(event) = *control else { continue };
            let is_its = match event {
                Event::Expression(picker, ..) => *time == due && picker.picks(&note),
                Event::Bend(channel, _)
                | Event::Pressure(channel, _)
                | Event::Controller(channel, 74, _) => {
                    has_channel && usize::from(channel & 0x0f) == own
                }
                _ => false,
            };
            if is_its {
                *control = DelayedControl::Done;
                synth.play_event(event);
            }
        }
    }
}

fn play(synth: &mut Synth, control: DelayedControl) {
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
