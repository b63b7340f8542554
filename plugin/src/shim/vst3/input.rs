//! Reads a VST3 host's parameter changes and notes, in place of the framework.
//!
//! The framework would wake another thread through a lock for each change, allocate in a flood, lose
//! the notes of a call without samples, and exchange two of the note expressions.

use std::collections::HashMap;

use klattice_core::instrument::{Event, Expression};
use klattice_core::params::Param;
use vst3::ComRef;
use vst3::Steinberg::Vst::{
    self, Event_::EventTypes_, IEventList, IEventListTrait, IMidiMappingTrait,
    IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait, NoteExpressionTypeIDs_,
    NoteExpressionValueEvent, NoteOnEvent, ParamID,
};
use vst3::Steinberg::kResultOk;

use crate::link::Change;
use crate::shim::note;
use crate::shim::params::by_host_id;

pub(super) const CHANNELS: usize = 16;
const PRESSURE: u8 = 128;
const BEND: u8 = 129;
/// The controllers that the instrument follows, by VST3's numbers, and the value of each at rest.
pub(super) const CONTROLLERS: [(u8, f64); 12] = [
    (1, 0.0),
    (2, 0.0),
    (7, 1.0),
    (10, 64.0 / 127.0),
    (11, 1.0),
    (64, 0.0),
    (74, 0.0),
    (120, 0.0),
    (121, 0.0),
    (123, 0.0),
    (PRESSURE, 0.0),
    (BEND, 0.5),
];

#[derive(Clone, Copy)]
pub(super) struct Controller {
    pub id: ParamID,
    pub channel: u8,
    pub number: u8,
    pub at_rest: f64,
}

impl Controller {
    fn event(self, travel: f32) -> Event {
        let bend = 2.0 * travel - 1.0;
        match self.number {
            PRESSURE => Event::Pressure(self.channel, travel),
            // Hosts put the centre at a half, or half a step above it.
            BEND => Event::Bend(self.channel, if bend.abs() < 1e-4 { 0.0 } else { bend }),
            number => Event::Controller(self.channel, number, travel),
        }
    }
}

/// What each of the host's parameter IDs stands for.
pub(super) struct Ids {
    params: HashMap<ParamID, Param>,
    /// In rising order of ID.
    pub controllers: Vec<Controller>,
}

impl Ids {
    pub fn new(mapping: &impl IMidiMappingTrait) -> Self {
        let controller = |channel: u8, (number, at_rest): (u8, f64)| {
            let mut id = 0;
            // SAFETY: `id` can be written.
            unsafe {
                mapping.getMidiControllerAssignment(0, channel.into(), number.into(), &mut id)
            };
            Controller { id, channel, number, at_rest }
        };
        let of_channel = |channel| CONTROLLERS.map(|known| controller(channel, known));
        Self {
            params: by_host_id(),
            controllers: (0..CHANNELS as u8).flat_map(of_channel).collect(),
        }
    }

    pub fn controller(&self, id: ParamID) -> Option<Controller> {
        let index = self.controllers.binary_search_by_key(&id, |controller| controller.id).ok()?;
        Some(self.controllers[index])
    }

    /// Hands each point of each parameter to `add`, with its time.
    pub fn read_changes(&self, list: ComRef<IParameterChanges>, add: &mut dyn FnMut(i64, Change)) {
        // SAFETY: the list's queues live as long as it does, and both outputs can be written.
        unsafe {
            for index in 0..list.getParameterCount() {
                let Some(queue) = ComRef::from_raw(list.getParameterData(index)) else { continue };
                let id = queue.getParameterId();
                let (param, controller) = (self.params.get(&id), self.controller(id));
                for point in 0..queue.getPointCount() {
                    let (mut time, mut travel) = (0, 0.0);
                    let found = queue.getPoint(point, &mut time, &mut travel) == kResultOk;
                    let (time, travel) = (time.into(), travel as f32);
                    match (found, param, controller) {
                        (true, Some(&param), _) => add(time, Change::Param(param, travel)),
                        (true, _, Some(known)) => add(time, Change::Play(known.event(travel))),
                        _ => {}
                    }
                }
            }
        }
    }
}

/// Hands each note and note expression to `add`, with its time.
pub(super) fn read_notes(list: ComRef<IEventList>, add: &mut dyn FnMut(i64, Change)) {
    // SAFETY: all zeros is a valid event, and each member of its union is read only under its type.
    unsafe {
        for index in 0..list.getEventCount() {
            let mut event: Vst::Event = std::mem::zeroed();
            if list.getEvent(index, &mut event) != kResultOk {
                continue;
            }
            let mut play = |played| add(event.sampleOffset.into(), Change::Play(played));
            let body = event.__field0;
            match event.r#type.into() {
                EventTypes_::kNoteOnEvent => note_on(body.noteOn, play),
                EventTypes_::kNoteOffEvent => {
                    let off = body.noteOff;
                    play(Event::NoteOff(note(off.noteId, off.channel, off.pitch)));
                }
                EventTypes_::kPolyPressureEvent => {
                    let pressed = body.polyPressure;
                    let note = note(pressed.noteId, pressed.channel, pressed.pitch);
                    play(Event::Expression(note, Expression::Pressure, pressed.pressure));
                }
                EventTypes_::kNoteExpressionValueEvent => {
                    expression(body.noteExpressionValue).into_iter().for_each(play);
                }
                _ => {}
            }
        }
    }
}

fn note_on(event: NoteOnEvent, mut play: impl FnMut(Event)) {
    let note = note(event.noteId, event.channel, event.pitch);
    // Some hosts pass MIDI's other way of letting go of a key on as it is.
    if event.velocity <= 0.0 {
        return play(Event::NoteOff(note));
    }
    play(Event::NoteOn(note, event.velocity));
    if event.tuning != 0.0 {
        play(Event::Expression(note, Expression::Tuning, event.tuning / 100.0));
    }
}

#[expect(non_upper_case_globals, reason = "VST3 names its constants so")]
fn expression(event: NoteExpressionValueEvent) -> Option<Event> {
    use NoteExpressionTypeIDs_::*;
    let (note, travel) = (note(event.noteId, -1, -1), event.value as f32);
    let (expression, value) = match event.typeId as _ {
        kVolumeTypeID => (Expression::Gain, 4.0 * travel),
        kPanTypeID => (Expression::Pan, 2.0 * travel - 1.0),
        kTuningTypeID => (Expression::Tuning, 240.0 * (travel - 0.5)),
        kVibratoTypeID => (Expression::Vibrato, travel),
        kExpressionTypeID => (Expression::Pressure, travel),
        kBrightnessTypeID => (Expression::Timbre, travel),
        _ => return None,
    };
    note.id.map(|_| Event::Expression(note, expression, value))
}
