//! Merges written automation with the framework's own output events, in time order.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};

use clap_sys::events::{
    CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_IS_LIVE, CLAP_EVENT_PARAM_GESTURE_BEGIN,
    CLAP_EVENT_PARAM_GESTURE_END, CLAP_EVENT_PARAM_VALUE, clap_event_header,
    clap_event_param_gesture, clap_event_param_value, clap_output_events,
};
use klattice_core::engine::LaneEvent;
use klattice_core::params::Param;

use crate::shim::Link;
use crate::shim::link::host_id;

const CLOSED: u8 = 0;
const OPEN: u8 = 1;
/// The host had no room for the end.
const ENDING: u8 = 2;

/// The gestures as the host knows them.
pub(super) struct Gestures {
    states: [AtomicU8; Param::COUNT],
    any_ending: AtomicBool,
}

impl Default for Gestures {
    fn default() -> Self {
        Self { states: [const { AtomicU8::new(CLOSED) }; _], any_ending: false.into() }
    }
}

/// The output list of one call from the host.
pub(super) struct Merger<'a> {
    link: &'a Link,
    gestures: &'a Gestures,
    host_list: Option<&'a clap_output_events>,
    last_frame: u32,
    /// An event taken from the queue that is not due yet.
    held: Cell<Option<(u32, LaneEvent)>>,
    latest_time: Cell<u32>,
}

impl<'a> Merger<'a> {
    /// # Safety
    /// `host_list` is null, or valid for as long as the merger lives.
    pub unsafe fn new(
        link: &'a Link,
        gestures: &'a Gestures,
        host_list: *const clap_output_events,
        frames: u32,
    ) -> Self {
        // SAFETY: passed on from the caller.
        let host_list = unsafe { host_list.as_ref() };
        Self {
            link,
            gestures,
            host_list,
            last_frame: frames - 1,
            held: Cell::new(None),
            latest_time: Cell::new(0),
        }
    }

    /// A list for the framework, valid while `self` stays where it is.
    pub fn as_list(&self) -> clap_output_events {
        clap_output_events {
            ctx: std::ptr::from_ref(self).cast_mut().cast(),
            try_push: Some(push_in_order),
        }
    }

    /// Sends all that is left. A gesture's end that the host has no room for waits for the next call.
    pub fn finish(&self) {
        self.send_until(u32::MAX);
        if self.gestures.any_ending.swap(false, Relaxed) {
            let ending =
                |&param: &Param| self.gestures.states[param as usize].load(Relaxed) == ENDING;
            Param::all().filter(ending).for_each(|param| self.send(0, LaneEvent::End(param)));
        }
    }

    fn send_until(&self, limit: u32) {
        while let Some((time, event)) = self.held.take().or_else(|| self.link.written.pop()) {
            if time > limit {
                return self.held.set(Some((time, event)));
            }
            self.send(time, event);
        }
    }

    fn send(&self, time: u32, event: LaneEvent) {
        let time = time.min(self.last_frame).max(self.latest_time.get());
        let header = |size: usize, type_| clap_event_header {
            size: size as u32,
            time,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_,
            flags: CLAP_EVENT_IS_LIVE,
        };
        let gesture = |type_, param| {
            let event = clap_event_param_gesture {
                header: header(size_of::<clap_event_param_gesture>(), type_),
                param_id: host_id(param),
            };
            // SAFETY: the event is whole, and starts with its header.
            unsafe { self.push((&raw const event).cast()) }
        };
        let (LaneEvent::Begin(param) | LaneEvent::Value(param, _) | LaneEvent::End(param)) = event;
        let state = &self.gestures.states[param as usize];
        match event {
            LaneEvent::Begin(_) => {}
            LaneEvent::End(_) => {
                let ended =
                    state.load(Relaxed) == CLOSED || gesture(CLAP_EVENT_PARAM_GESTURE_END, param);
                state.store(if ended { CLOSED } else { ENDING }, Relaxed);
                self.gestures.any_ending.fetch_or(!ended, Relaxed);
            }
            LaneEvent::Value(_, value) => {
                // A gesture begins with its first value, so a beginning that found no room is made up for.
                if state.load(Relaxed) == CLOSED && !gesture(CLAP_EVENT_PARAM_GESTURE_BEGIN, param)
                {
                    return;
                }
                state.store(OPEN, Relaxed);
                let spec = param.spec();
                let event = clap_event_param_value {
                    header: header(size_of::<clap_event_param_value>(), CLAP_EVENT_PARAM_VALUE),
                    param_id: host_id(param),
                    cookie: std::ptr::null_mut(),
                    note_id: -1,
                    port_index: -1,
                    channel: -1,
                    key: -1,
                    // The framework shows hosts a step's index, or else the travel from 0 to 1.
                    value: if spec.is_stepped() { value - spec.min } else { spec.normalize(value) }
                        .into(),
                };
                // SAFETY: the event is whole, and starts with its header.
                unsafe { self.push((&raw const event).cast()) };
            }
        }
    }

    /// # Safety
    /// `event` points to a whole event.
    unsafe fn push(&self, event: *const clap_event_header) -> bool {
        // SAFETY: the list is valid during the host's call, and the caller vouches for the event.
        unsafe {
            self.latest_time.set((*event).time);
            self.host_list.is_some_and(|list| list.try_push.is_some_and(|push| push(list, event)))
        }
    }
}

unsafe extern "C" fn push_in_order(
    list: *const clap_output_events,
    event: *const clap_event_header,
) -> bool {
    // SAFETY: only the framework calls this, with the list from `as_list` and a whole event.
    unsafe {
        let merger = &*(*list).ctx.cast::<Merger>();
        merger.send_until((*event).time);
        merger.push(event)
    }
}
