//! The framework's note events, as the engine's.

use klattice_core::instrument::{Event, Expression, Note, PER_NOTE_PARAMS};
use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;

pub(crate) fn translate(event: NoteEvent<()>) -> Option<Event> {
    use NoteEvent::*;
    let note = |id: VoiceID, channel: Channel, key: Key| Note {
        id: id.id(),
        channel: channel.number(),
        key: key.number(),
    };
    let express = |id, channel, key, expression, value| {
        Event::Expression(note(id, channel, key), expression, value)
    };
    Some(match event {
        NoteOn { voice_id, channel, key, velocity, .. } => {
            Event::NoteOn(note(voice_id, channel, key), velocity)
        }
        NoteOff { voice_id, channel, key, .. } => Event::NoteOff(note(voice_id, channel, key)),
        Choke { voice_id, channel, key, .. } => Event::Choke(note(voice_id, channel, key)),
        PolyPressure { voice_id, channel, key, pressure: value, .. }
        | PolyExpression { voice_id, channel, key, expression: value, .. } => {
            express(voice_id, channel, key, Expression::Pressure, value)
        }
        PolyVolume { voice_id, channel, key, gain, .. } => {
            express(voice_id, channel, key, Expression::Gain, gain)
        }
        PolyPan { voice_id, channel, key, pan, .. } => {
            express(voice_id, channel, key, Expression::Pan, pan)
        }
        PolyTuning { voice_id, channel, key, tuning, .. } => {
            express(voice_id, channel, key, Expression::Tuning, tuning)
        }
        PolyVibrato { voice_id, channel, key, vibrato, .. } => {
            express(voice_id, channel, key, Expression::Vibrato, vibrato)
        }
        PolyBrightness { voice_id, channel, key, brightness, .. } => {
            express(voice_id, channel, key, Expression::Timbre, brightness)
        }
        PolyModulation { voice_id, poly_modulation_id, normalized_offset, .. } => {
            let param = *PER_NOTE_PARAMS.get(poly_modulation_id as usize)?;
            Event::Expression(
                Note { id: Some(voice_id), ..Note::default() },
                Expression::Offset(param),
                normalized_offset,
            )
        }
        MidiChannelPressure { channel, pressure, .. } => Event::Pressure(channel, pressure),
        MidiPitchBend { channel, value, .. } => Event::Bend(channel, bend(value)),
        MidiCC { channel, cc, value, .. } => Event::Controller(channel, cc, value),
        _ => return None,
    })
}

/// A bend from 0 to 1 as one from -1 to 1. Hosts put the centre at a half or half a step above it.
pub(crate) fn bend(value: f32) -> f32 {
    let bend = 2.0 * value - 1.0;
    if bend.abs() < 1e-4 { 0.0 } else { bend }
}

/// Tells a CLAP host that a note has stopped sounding.
pub(crate) fn note_end(note: Note) -> NoteEvent<()> {
    NoteEvent::VoiceTerminated {
        timing: 0,
        voice_id: note.id.map_or(VoiceID::Wildcard, VoiceID::ID),
        channel: note.channel.map_or(Channel::Wildcard, Channel::Number),
        key: note.key.map_or(Key::Wildcard, Key::Number),
    }
}
