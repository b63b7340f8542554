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
    IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait, NoteExpressionValueEvent,
    NoteOnEvent, ParamID,
};
use vst3::Steinberg::kResultOk;

use super::expressions::Meaning;
use super::points::Points;
use super::rpn;
use crate::host_params::HostParams;
use crate::link::Change;
use crate::project::{is_learnable, value_at_rest};
use crate::shim::note;
use crate::shim::params::by_host_id;

const CHANNELS: usize = 16;
const PRESSURE: u8 = 128;
const BEND: u8 = 129;
/// The controllers that the instrument follows on each channel, by VST3's numbers.
const FOLLOWED: [u8; 20] =
    [1, 2, 6, 7, 10, 11, 38, 64, 66, 67, 74, 98, 99, 100, 101, 120, 121, 123, PRESSURE, BEND];

/// The channel whose parameter stands for a controller, if any does. Those that can only be learned
/// share the first channel's, since learning takes no notice of channels.
pub(super) fn channel_for(channel: u8, number: u8) -> Option<u8> {
    if FOLLOWED.contains(&number) { Some(channel) } else { is_learnable(number).then_some(0) }
}

#[derive(Clone, Copy)]
pub(super) struct Controller {
    pub id: ParamID,
    pub channel: u8,
    pub number: u8,
    pub at_rest: f64,
}

impl Controller {
    fn event(self, normalized: f32) -> Event {
        let bend = 2.0 * normalized - 1.0;
        match self.number {
            PRESSURE => Event::Pressure(self.channel, normalized),
            // Hosts put the centre at a half, or half a step above it.
            BEND => Event::Bend(self.channel, if bend.abs() < 1e-4 { 0.0 } else { bend }),
            number => Event::Controller(self.channel, number, normalized),
        }
    }
}

/// What each of the host's parameter IDs stands for.
pub(super) struct Ids {
    params: HashMap<ParamID, Param>,
    /// In rising order of ID.
    pub controllers: Vec<Controller>,
    rpns: [rpn::Sequence; CHANNELS],
}

impl Ids {
    pub fn new(mapping: &impl IMidiMappingTrait) -> Self {
        let controller = |(channel, number): (u8, u8)| {
            let mut id = 0;
            // SAFETY: `id` can be written.
            unsafe {
                mapping.getMidiControllerAssignment(0, channel.into(), number.into(), &mut id)
            };
            let at_rest = if number == BEND { 0.5 } else { value_at_rest(number) };
            Controller { id, channel, number, at_rest }
        };
        let all = (0..CHANNELS as u8).flat_map(|channel| (0..=BEND).map(move |it| (channel, it)));
        let shown = all.filter(|&(channel, number)| channel_for(channel, number) == Some(channel));
        Self {
            params: by_host_id(),
            controllers: shown.map(controller).collect(),
            rpns: Default::default(),
        }
    }

    pub fn controller(&self, id: ParamID) -> Option<Controller> {
        let index = self.controllers.binary_search_by_key(&id, |controller| controller.id).ok()?;
        Some(self.controllers[index])
    }

    /// Hands what the points of a buffer stand for to `add`, with its time.
    pub fn read_changes(
        &self,
        list: ComRef<IParameterChanges>,
        params: &HostParams,
        samples: u32,
        add: &mut dyn FnMut(i64, Change),
    ) {
        let mut rpn_queues: [rpn::Queues; CHANNELS] = Default::default();
        // SAFETY: the list's queues live as long as it does.
        let queues = unsafe {
            (0..list.getParameterCount())
                .filter_map(|index| ComRef::from_raw(list.getParameterData(index)))
                .map(|queue| (queue.getParameterId(), Points::new(queue)))
        };
        for (id, points) in queues {
            if let Some(&param) = self.params.get(&id) {
                let mut step = |time, normalized| add(time, Change::Param(param, normalized));
                match param.spec().is_stepped() {
                    true => points.for_each(|(time, normalized)| step(time, normalized)),
                    false => points.play_lines(params.normalized(param), samples, step),
                }
            } else if let Some(known) = self.controller(id) {
                match rpn::NUMBERS.iter().position(|&number| number == known.number) {
                    Some(at) => {
                        rpn_queues[usize::from(known.channel)][at] = Some(points.peekable())
                    }
                    // These were MIDI messages, and so are steps.
                    None => points.for_each(|(time, to)| add(time, Change::Play(known.event(to)))),
                }
            }
        }
        for ((channel, sequence), queues) in (0..).zip(&self.rpns).zip(rpn_queues) {
            sequence.read(queues, channel == 0 || channel == 15, |time, number, normalized| {
                add(time, Change::Play(Event::Controller(channel, number, normalized)));
            });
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

fn expression(event: NoteExpressionValueEvent) -> Option<Event> {
    let (note, meaning) = (note(event.noteId, -1, -1), Meaning::of(event.typeId)?);
    note.id.map(|_| Event::Expression(note, meaning.expression, meaning.value(event.value) as f32))
}
