//! Sends the sung melody to a VST3 host.

use vst3::ComRef;
use vst3::Steinberg::Vst::Event_::{EventFlags_, EventTypes_};
use vst3::Steinberg::Vst::{
    ControllerNumbers_, Event, Event__type0, IEventList, IEventListTrait, LegacyMIDICCOutEvent,
    NoteOffEvent, NoteOnEvent,
};
use vst3::Steinberg::kResultOk;

use crate::link::{CONTROLLER, Link, NOTE_OFF, NOTE_ON};

/// Without a list, the melody is dropped.
pub(super) fn send(link: &Link, list: Option<ComRef<IEventList>>, samples: i32) {
    link.outbox.send_until(u32::MAX, |time, message| {
        let mut event = event((time as i32).min(samples - 1), message);
        // SAFETY: the list is valid during the host's call, and copies the event.
        list.is_none_or(|list| unsafe { list.addEvent(&mut event) } == kResultOk)
    });
}

fn event(time: i32, [status, first, second]: [u8; 3]) -> Event {
    let (pitch, velocity) = (first.into(), f32::from(second) / 127.0);
    let controller = |number: u8, value: u8, value2: u8| {
        let event = LegacyMIDICCOutEvent {
            controlNumber: number,
            channel: 0,
            value: value as _,
            value2: value2 as _,
        };
        (EventTypes_::kLegacyMIDICCOutEvent, Event__type0 { midiCCOut: event })
    };
    let (kind, __field0) = match status {
        NOTE_ON => {
            let event =
                NoteOnEvent { channel: 0, pitch, tuning: 0.0, velocity, length: 0, noteId: -1 };
            (EventTypes_::kNoteOnEvent, Event__type0 { noteOn: event })
        }
        NOTE_OFF => {
            let event = NoteOffEvent { channel: 0, pitch, velocity, noteId: -1, tuning: 0.0 };
            (EventTypes_::kNoteOffEvent, Event__type0 { noteOff: event })
        }
        CONTROLLER => controller(first, second, 0),
        _ => controller(ControllerNumbers_::kPitchBend as u8, first, second),
    };
    let flags = EventFlags_::kIsLive as u16;
    Event {
        busIndex: 0,
        sampleOffset: time,
        ppqPosition: 0.0,
        flags,
        r#type: kind as u16,
        __field0,
    }
}
