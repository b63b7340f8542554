//! The CLAP events that pass between this host and the plugin.

use clack_host::events::event_types::*;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::events::{EventFlags, EventHeader, Match, UnknownEvent};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

/// A message and its sample time.
pub type Timed = (usize, Message);

/// One event, in either direction. Parameters go by their CLAP ID and CLAP value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    /// A parameter's value.
    Value(u32, f64),
    /// A gesture begins.
    Begin(u32),
    /// A gesture ends.
    End(u32),
    /// A MIDI message, or a note of the plugin's as one.
    Midi([u8; 3]),
    /// A CLAP note with this ID and key starts.
    NoteOn(u32, u16),
    /// The note with this ID is let go.
    NoteOff(u32),
    /// The note with this ID is retuned, in semitones.
    Tuning(u32, f64),
    /// A parameter is modulated for the note with this ID.
    Modulate(u32, u32, f64),
    /// A parameter is modulated for all notes.
    ModulateAll(u32, f64),
    /// The transport changes within a buffer: whether it rolls, and its position in seconds.
    Transport(bool, f64),
    /// The plugin has finished a note.
    NoteEnd(Option<u32>),
}

impl Message {
    pub(crate) fn push_to(self, list: &mut EventBuffer, time: u32) {
        let by_id = |id| Pckn::new(Match::All, Match::All, Match::All, Match::Specific(id));
        match self {
            Self::Value(param, value) => {
                list.push(&ParamValueEvent::new(time, ClapId::new(param), Pckn::match_all(), value))
            }
            Self::Midi(bytes) => list.push(&MidiEvent::new(time, 0, bytes)),
            Self::NoteOn(id, key) => {
                list.push(&NoteOnEvent::new(time, Pckn::new(0u16, 0u16, key, id), 0.8))
            }
            Self::NoteOff(id) => list.push(&NoteOffEvent::new(time, by_id(id), 0.0)),
            Self::Tuning(id, semitones) => list.push(&NoteExpressionEvent::new(
                time,
                by_id(id),
                NoteExpressionType::Tuning,
                semitones,
            )),
            Self::Modulate(id, param, amount) => {
                list.push(&ParamModEvent::new(time, ClapId::new(param), by_id(id), amount))
            }
            Self::ModulateAll(param, amount) => {
                list.push(&ParamModEvent::new(time, ClapId::new(param), Pckn::match_all(), amount))
            }
            Self::Transport(playing, position_s) => {
                let header = EventHeader::new_core(time, EventFlags::empty());
                list.push(&TransportEvent {
                    header,
                    ..transport_event((playing, position_s), None)
                })
            }
            // A host plays back values only.
            Self::Begin(_) | Self::End(_) | Self::NoteEnd(_) => {}
        }
    }

    pub(crate) fn read(event: &UnknownEvent) -> Option<Self> {
        Some(match event.as_core_event()? {
            CoreEventSpace::ParamValue(event) => {
                Self::Value(event.param_id()?.get(), event.value())
            }
            CoreEventSpace::ParamGestureBegin(event) => Self::Begin(event.param_id()?.get()),
            CoreEventSpace::ParamGestureEnd(event) => Self::End(event.param_id()?.get()),
            CoreEventSpace::Midi(event) => Self::Midi(event.data()),
            CoreEventSpace::NoteOn(event) => Self::Midi([
                0x90,
                event.key().into_specific()? as u8,
                (127.0 * event.velocity()) as u8,
            ]),
            CoreEventSpace::NoteOff(event) => {
                Self::Midi([0x80, event.key().into_specific()? as u8, 0])
            }
            CoreEventSpace::NoteEnd(event) => Self::NoteEnd(event.note_id().into_specific()),
            _ => return None,
        })
    }
}

/// A transport at 120 beats a minute: whether it rolls, its position and its loop in seconds.
pub(crate) fn transport_event(
    (playing, position_s): (bool, f64),
    loop_s: Option<[f64; 2]>,
) -> TransportEvent {
    let mut flags = TransportFlags::HAS_TEMPO
        | TransportFlags::HAS_BEATS_TIMELINE
        | TransportFlags::HAS_SECONDS_TIMELINE;
    flags.set(TransportFlags::IS_PLAYING, playing);
    flags.set(TransportFlags::IS_LOOP_ACTIVE, loop_s.is_some());
    let [start_s, end_s] = loop_s.unwrap_or_default();
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags,
        song_pos_beats: BeatTime::from_float(2.0 * position_s),
        song_pos_seconds: SecondsTime::from_float(position_s),
        tempo: 120.0,
        tempo_inc: 0.0,
        loop_start_beats: BeatTime::from_float(2.0 * start_s),
        loop_end_beats: BeatTime::from_float(2.0 * end_s),
        loop_start_seconds: SecondsTime::from_float(start_s),
        loop_end_seconds: SecondsTime::from_float(end_s),
        bar_start: BeatTime::from_int(0),
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}
