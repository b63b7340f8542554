//! Sends the sung melody on as MIDI.

use super::sink::Sink;
use crate::copy::Update;
use crate::formats::midi::LANES;
use crate::melody::{Hop, LiveNote, NoteTracker, Scale, Tuning};
use crate::params::{Param, Patch};

const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const CONTROLLER: u8 = 0xb0;
const BEND: u8 = 0xe0;
/// MIDI's usual range, and the value of no bend.
const BEND_SEMITONES: f32 = 2.0;
const NO_BEND: u16 = 8192;
/// Smaller moves than these are not sent: 2 cents, and a step and a half of a controller.
const LEAST_BEND: u16 = 82;
const LEAST_MOVE: f32 = 1.5;
const VOWEL: [Param; 2] = [Param::F1, Param::F2];

pub(super) struct NotesOut {
    tracker: NoteTracker,
    /// What the receiver has been told.
    sent: Option<LiveNote>,
    bend: u16,
    vowel: [f32; 2],
}

impl NotesOut {
    pub fn new() -> Self {
        Self { tracker: NoteTracker::new(), sent: None, bend: NO_BEND, vowel: [f32::MIN; 2] }
    }

    /// Forgets the voice. Its note ends at the next [`Self::settle`].
    pub fn reset(&mut self) {
        self.tracker = NoteTracker::new();
    }

    /// Ends a note that is over, and lets go of a bend that is no longer wanted. What the sink has
    /// no room for is offered again at the next call.
    pub fn settle(&mut self, knobs: &Patch, offset: usize, sink: &mut dyn Sink) {
        if self.tracker.note.is_some() && !is_on(knobs) {
            self.reset();
        }
        self.sent.take_if(|sent| {
            Some(*sent) != self.tracker.note && sink.write_midi(offset, [NOTE_OFF, sent.key, 64])
        });
        if self.bend != NO_BEND && !(is_on(knobs) && knobs.is_on(Param::NotesBend)) {
            self.send_bend(NO_BEND, offset, sink);
        }
    }

    /// Follows the voice by an update of its copy.
    pub fn follow(
        &mut self,
        (copy, hop_s): (&Update, f32),
        (knobs, tuning): (&Patch, &Tuning),
        offset: usize,
        sink: &mut dyn Sink,
    ) {
        if !is_on(knobs) || !copy.starts_hop {
            return;
        }
        let mut hop = Hop::of(&copy.frame);
        hop.semitones = hop.semitones.filter(|_| copy.is_heard);
        self.tracker.follow(hop, hop_s, Scale::of(knobs, tuning));
        self.settle(knobs, offset, sink);
        let Some((note, pitch)) = self.tracker.note.zip(hop.semitones) else { return };
        if knobs.is_on(Param::NotesBend) {
            let share = (pitch - note.semitones) / BEND_SEMITONES;
            let bend = ((1.0 + share) * f32::from(NO_BEND)).clamp(0.0, 16_383.0) as u16;
            if bend.abs_diff(self.bend) >= LEAST_BEND {
                self.send_bend(bend, offset, sink);
            }
        }
        let formants = VOWEL.into_iter().zip(copy.frame.formants).zip(&mut self.vowel);
        for ((param, formant), sent) in formants.filter(|_| knobs.is_on(Param::NotesVowel)) {
            let value = 127.0 * param.spec().normalize(formant.frequency_hz);
            if let Some(&(number, _)) = LANES.iter().find(|lane| lane.1 == param)
                && (value - *sent).abs() >= LEAST_MOVE
                && sink.write_midi(offset, [CONTROLLER, number, value.round() as u8])
            {
                *sent = value;
            }
        }
        if self.sent.is_none() && sink.write_midi(offset, [NOTE_ON, note.key, note.velocity]) {
            self.sent = Some(note);
        }
    }

    fn send_bend(&mut self, bend: u16, offset: usize, sink: &mut dyn Sink) {
        if sink.write_midi(offset, [BEND, (bend & 0x7f) as u8, (bend >> 7) as u8]) {
            self.bend = bend;
        }
    }
}

pub(super) fn is_on(knobs: &Patch) -> bool {
    knobs.is_on(Param::NotesOut) && !knobs.is_on(Param::Bypass)
}
