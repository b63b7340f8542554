//! Reads a CLAP host's events, in place of the framework.
//!
//! The framework would allocate in a flood, lose the notes of a call without samples, and trust
//! every time to lie within the buffer.

use std::collections::HashMap;

use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use klattice_core::instrument::{Event, Expression};
use klattice_core::params::Param;
use klattice_core::timeline::HostTime;

use crate::link::Change;
use crate::shim::note;

/// The framework shows hosts a step's index, or else the travel from 0 to 1.
fn highest_value(param: Param) -> f32 {
    let spec = param.spec();
    if spec.is_stepped() { spec.max - spec.min } else { 1.0 }
}

/// Hands each event that means something here to `add`, with its time.
///
/// # Safety
/// `list` is null or the host's list for the current call.
pub(super) unsafe fn read(
    list: *const clap_input_events,
    params: &HashMap<u32, Param>,
    add: &mut dyn FnMut(i64, Change),
) {
    // SAFETY: the list and its events are valid during the call.
    unsafe {
        let Some(&clap_input_events { size: Some(size), get: Some(get), .. }) = list.as_ref()
        else {
            return;
        };
        for header in (0..size(list)).map(|index| get(list, index)) {
            if !header.is_null()
                && let Some(change) = translate(header, params)
            {
                add((*header).time.into(), change);
            }
        }
    }
}

/// The event as the type that its header names, if it is large enough to be one.
///
/// # Safety
/// `header` starts an event of the size that it states.
unsafe fn body<E: Copy>(header: *const clap_event_header) -> Option<E> {
    // SAFETY: the read stays within the event, and CLAP's events are plain data.
    unsafe {
        ((*header).size as usize >= size_of::<E>()).then(|| header.cast::<E>().read_unaligned())
    }
}

/// # Safety
/// `header` starts an event of the size that it states.
unsafe fn translate(
    header: *const clap_event_header,
    params: &HashMap<u32, Param>,
) -> Option<Change> {
    // SAFETY: passed on from the caller.
    unsafe {
        match ((*header).space_id == CLAP_CORE_EVENT_SPACE_ID).then_some((*header).type_)? {
            CLAP_EVENT_PARAM_VALUE => {
                let event: clap_event_param_value = body(header)?;
                let param = *params.get(&event.param_id)?;
                Some(Change::Param(param, event.value as f32 / highest_value(param)))
            }
            CLAP_EVENT_PARAM_MOD => {
                let event: clap_event_param_mod = body(header)?;
                Some(modulation(&event, *params.get(&event.param_id)?))
            }
            CLAP_EVENT_TRANSPORT => Some(Change::Clock(clock(&body(header)?))),
            CLAP_EVENT_MIDI => {
                Event::from_midi(body::<clap_event_midi>(header)?.data).map(Change::Play)
            }
            CLAP_EVENT_NOTE_EXPRESSION => expression(&body(header)?).map(Change::Play),
            kind @ (CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE) => {
                let event: clap_event_note = body(header)?;
                let note = note(event.note_id, event.channel, event.key);
                Some(Change::Play(match kind {
                    CLAP_EVENT_NOTE_ON => Event::NoteOn(note, event.velocity as f32),
                    CLAP_EVENT_NOTE_OFF => Event::NoteOff(note),
                    _ => Event::Choke(note),
                }))
            }
            _ => None,
        }
    }
}

fn modulation(event: &clap_event_param_mod, param: Param) -> Change {
    let offset = event.amount as f32 / highest_value(param);
    match note(event.note_id, -1, -1) {
        note if note.id.is_some() => {
            Change::Play(Event::Expression(note, Expression::Offset(param), offset))
        }
        _ => Change::Modulation(param, offset),
    }
}

fn expression(event: &clap_event_note_expression) -> Option<Event> {
    let value = event.value as f32;
    let (expression, value) = match event.expression_id {
        CLAP_NOTE_EXPRESSION_VOLUME => (Expression::Gain, value),
        CLAP_NOTE_EXPRESSION_PAN => (Expression::Pan, 2.0 * value - 1.0),
        CLAP_NOTE_EXPRESSION_TUNING => (Expression::Tuning, value),
        CLAP_NOTE_EXPRESSION_VIBRATO => (Expression::Vibrato, value),
        CLAP_NOTE_EXPRESSION_BRIGHTNESS => (Expression::Timbre, value),
        CLAP_NOTE_EXPRESSION_EXPRESSION | CLAP_NOTE_EXPRESSION_PRESSURE => {
            (Expression::Pressure, value)
        }
        _ => return None,
    };
    Some(Event::Expression(note(event.note_id, event.channel, event.key), expression, value))
}

fn clock(event: &clap_event_transport) -> HostTime {
    let has = |flag| event.flags & flag != 0;
    let beats = |fixed: i64| fixed as f64 / CLAP_BEATTIME_FACTOR as f64;
    HostTime {
        playing: has(CLAP_TRANSPORT_IS_PLAYING),
        position_s: has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE)
            .then_some(event.song_pos_seconds as f64 / CLAP_SECTIME_FACTOR as f64),
        position_beats: has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE)
            .then_some(beats(event.song_pos_beats)),
        tempo_bpm: has(CLAP_TRANSPORT_HAS_TEMPO).then_some(event.tempo),
        loop_beats: has(CLAP_TRANSPORT_IS_LOOP_ACTIVE)
            .then_some([event.loop_start_beats, event.loop_end_beats].map(beats)),
        ..HostTime::default()
    }
}
