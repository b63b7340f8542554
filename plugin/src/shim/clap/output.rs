//! Sends written automation and the sung melody to a CLAP host.
//!
//! The framework's own events all have the time 0, so these are in order if they come after them.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap_sys::events::{
    CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_IS_LIVE, CLAP_EVENT_MIDI, CLAP_EVENT_NOTE_OFF,
    CLAP_EVENT_NOTE_ON, CLAP_EVENT_PARAM_GESTURE_BEGIN, CLAP_EVENT_PARAM_GESTURE_END,
    CLAP_EVENT_PARAM_VALUE, clap_event_header, clap_event_midi, clap_event_note,
    clap_event_param_gesture, clap_event_param_value, clap_output_events,
};
use klattice_core::engine::LaneEvent;
use klattice_core::params::Param;

use crate::link::{Link, NOTE_OFF, NOTE_ON};
use crate::shim::params::host_id;

/// The gestures as the host knows them.
pub(super) struct Gestures {
    open: [AtomicBool; Param::COUNT],
    /// The host had no room for the end.
    ending: [AtomicBool; Param::COUNT],
    any_ending: AtomicBool,
    are_sent: bool,
}

impl Gestures {
    /// Unless they `are_sent`, the values go out bare.
    pub fn new(are_sent: bool) -> Self {
        let none = || [const { AtomicBool::new(false) }; _];
        Self { open: none(), ending: none(), any_ending: false.into(), are_sent }
    }

    /// Sends all that has been written. An end that the host has no room for waits for the next call.
    ///
    /// # Safety
    /// `list` is the host's list for the current call, which has `frames`.
    pub unsafe fn send(&self, link: &Link, list: &clap_output_events, frames: u32) {
        let mut output = Output { list, time: 0 };
        if self.any_ending.swap(false, Relaxed) {
            let is_ending = |&param: &Param| self.ending[param as usize].load(Relaxed);
            Param::all().filter(is_ending).for_each(|param| self.end(param, &output));
        }
        while let Some((time, event)) = link.written.pop() {
            output.melody_until(link, time, frames);
            output.move_to(time, frames);
            match event {
                // A gesture begins with its first value, so one that found no room is made up for.
                LaneEvent::Begin(_) => {}
                LaneEvent::End(param) => self.end(param, &output),
                LaneEvent::Value(param, value) if !self.are_sent => output.value(param, value),
                LaneEvent::Value(param, value) => {
                    let open = &self.open[param as usize];
                    if open.load(Relaxed) || output.gesture(CLAP_EVENT_PARAM_GESTURE_BEGIN, param) {
                        open.store(true, Relaxed);
                        self.ending[param as usize].store(false, Relaxed);
                        output.value(param, value);
                    }
                }
            }
        }
        output.melody_until(link, u32::MAX, frames);
    }

    fn end(&self, param: Param, output: &Output) {
        let open = &self.open[param as usize];
        let stays_open = open.load(Relaxed) && !output.gesture(CLAP_EVENT_PARAM_GESTURE_END, param);
        open.store(stays_open, Relaxed);
        self.ending[param as usize].store(stays_open, Relaxed);
        self.any_ending.fetch_or(stays_open, Relaxed);
    }
}

/// A host's list during its call, and the time of the next event.
struct Output<'a> {
    list: &'a clap_output_events,
    time: u32,
}

impl Output<'_> {
    fn move_to(&mut self, time: u32, frames: u32) {
        self.time = time.min(frames.saturating_sub(1)).max(self.time);
    }

    /// A call without samples carries parameters only.
    fn melody_until(&mut self, link: &Link, time: u32, frames: u32) {
        if frames > 0 {
            link.outbox.send_until(time, |time, message| {
                self.move_to(time, frames);
                self.midi(message)
            });
        }
    }

    fn midi(&self, data: [u8; 3]) -> bool {
        let kind = match data[0] {
            NOTE_ON => CLAP_EVENT_NOTE_ON,
            NOTE_OFF => CLAP_EVENT_NOTE_OFF,
            _ => {
                return self.push(CLAP_EVENT_MIDI, |header| clap_event_midi {
                    header,
                    port_index: 0,
                    data,
                });
            }
        };
        let (key, velocity) = (data[1].into(), f64::from(data[2]) / 127.0);
        self.push(kind, |header| clap_event_note {
            header,
            note_id: -1,
            port_index: 0,
            channel: 0,
            key,
            velocity,
        })
    }

    fn gesture(&self, kind: u16, param: Param) -> bool {
        self.push(kind, |header| clap_event_param_gesture { header, param_id: host_id(param) })
    }

    fn value(&self, param: Param, value: f32) {
        let spec = param.spec();
        let value = if spec.is_stepped() { value - spec.min } else { spec.normalize(value) };
        self.push(CLAP_EVENT_PARAM_VALUE, |header| clap_event_param_value {
            header,
            param_id: host_id(param),
            cookie: std::ptr::null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value: value.into(),
        });
    }

    /// `event` makes the event of this `kind`, which starts with its header.
    fn push<E>(&self, kind: u16, event: impl FnOnce(clap_event_header) -> E) -> bool {
        let event = event(clap_event_header {
            size: size_of::<E>() as u32,
            time: self.time,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_: kind,
            flags: CLAP_EVENT_IS_LIVE,
        });
        // SAFETY: the list is valid during the host's call, and the event is whole.
        self.list.try_push.is_some_and(|push| unsafe { push(self.list, (&raw const event).cast()) })
    }
}

/// Stands in for a list that the host has left out.
pub(super) const NO_LIST: clap_output_events =
    clap_output_events { ctx: std::ptr::null_mut(), try_push: Some(discard) };

extern "C" fn discard(_: *const clap_output_events, _: *const clap_event_header) -> bool {
    true
}
