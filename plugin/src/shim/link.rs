//! What a plugin instance and its shim share.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crossbeam_queue::ArrayQueue;
use klattice_core::engine::LaneEvent;
use klattice_core::instrument::Event;
use klattice_core::params::Param;
use nice_plug::prelude::{ParamPtr, Params};

use super::vst3::Edits;
use crate::host_params::HostParams;

/// About two seconds of all lanes at their busiest.
const QUEUE_LENGTH: usize = 16_384;
/// Values stop here, and gestures stop beginning halfway from here to the end, so that every
/// gesture that has begun has room to end.
const VALUE_ROOM: usize = QUEUE_LENGTH - 4 * Param::COUNT;
const BEGIN_ROOM: usize = QUEUE_LENGTH - 2 * Param::COUNT;

/// The most VST3 parameter changes in one buffer that keep their own sample.
pub(super) const MOST_CHANGES: usize = 16_384;

thread_local! {
    /// The framework builds the plugin with no arguments, so its link is passed back through here.
    static NEWEST: RefCell<Option<Option<Arc<Link>>>> = const { RefCell::new(None) };
}

/// An input that the shim has taken out of the framework's hands.
#[derive(Clone, Copy)]
pub(crate) enum Change {
    /// A parameter, with its new place on its travel.
    Param(Param, f32),
    Midi(Event),
}

pub(crate) struct Link {
    pub params: Arc<HostParams>,
    pub is_effect: bool,
    pub edits: Edits,
    /// False in the stand-alone app, which has no host to write to.
    pub has_shim: bool,
    /// Automation on its way to the host, with sample times in the host's buffer.
    pub(super) written: ArrayQueue<(u32, LaneEvent)>,
    /// The changes in the current buffer, in time order.
    pub(super) changes: ArrayQueue<(u32, Change)>,
    /// Where the framework's current piece starts in the host's buffer.
    offset: AtomicU32,
    in_buffer: AtomicBool,
}

impl Link {
    pub fn new(params: Arc<HostParams>, is_effect: bool) -> Arc<Self> {
        NEWEST.with_borrow_mut(|wanted| {
            let link = Arc::new(Self {
                params,
                is_effect,
                edits: Edits::new(),
                has_shim: wanted.is_some(),
                written: ArrayQueue::new(QUEUE_LENGTH),
                changes: ArrayQueue::new(MOST_CHANGES),
                offset: AtomicU32::new(0),
                in_buffer: AtomicBool::new(false),
            });
            if let Some(slot) = wanted {
                *slot = Some(Arc::clone(&link));
            }
            link
        })
    }

    /// Runs `wrap`, which builds a plugin on this thread, and returns that plugin's link too.
    pub(super) fn of_new<W>(wrap: impl FnOnce() -> W) -> Option<(W, Arc<Self>)> {
        NEWEST.set(Some(None));
        let wrapper = wrap();
        Some((wrapper, NEWEST.take()??))
    }

    /// Runs `process` as one buffer of the host's.
    pub(super) fn during_buffer<R>(&self, process: impl FnOnce() -> R) -> R {
        self.in_buffer.store(true, Relaxed);
        let result = process();
        self.in_buffer.store(false, Relaxed);
        self.offset.store(0, Relaxed);
        result
    }

    pub fn is_at_buffer_start(&self) -> bool {
        self.offset.load(Relaxed) == 0
    }

    /// Notes that the framework's current piece of the buffer is done.
    pub fn advance(&self, samples: usize) {
        if self.in_buffer.load(Relaxed) {
            self.offset.fetch_add(samples as u32, Relaxed);
        }
    }

    pub fn next_change(&self) -> Option<(u32, Change)> {
        self.changes.pop()
    }

    /// Sets a parameter without telling the host.
    pub fn set_travel(&self, param: Param, travel: f32) {
        // SAFETY: the pointer is into `self.params`, which is alive, and the setter only stores
        // atomics. The framework itself calls it from both threads.
        unsafe { self.params.pointer(param)._internal_set_normalized_value(travel) };
    }

    /// Writes an event `offset` samples into the current piece. Returns whether there was room.
    pub fn write(&self, offset: usize, event: LaneEvent) -> bool {
        let room = match event {
            LaneEvent::Begin(_) => BEGIN_ROOM,
            // A switch that is dropped could leave a voice sounding.
            LaneEvent::Value(param, _) if param.spec().is_stepped() => BEGIN_ROOM,
            LaneEvent::Value(..) => VALUE_ROOM,
            LaneEvent::End(_) => QUEUE_LENGTH,
        };
        // Between buffers the offset is 0: the event opens the next one.
        let time = self.offset.load(Relaxed) + offset as u32;
        if self.has_shim
            && (self.written.len() >= room || self.written.push((time, event)).is_err())
        {
            return false;
        }
        if let LaneEvent::Value(param, value) = event {
            // Hosts need not send the value back.
            self.set_travel(param, param.spec().normalize(value));
        }
        true
    }
}

/// The number by which both formats know a parameter: the framework's hash of its ID.
pub(super) fn host_id(param: Param) -> u32 {
    let hash = param
        .spec()
        .id
        .bytes()
        .fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    hash & (u32::MAX >> 1)
}

// SAFETY: the pointers are into a boxed slice that lives, unmoved, as long as `self`.
unsafe impl Params for HostParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |param: Param| {
            (param.spec().id.to_owned(), self.pointer(param), param.spec().group.name().to_owned())
        };
        Param::all().map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        self.project.save()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        self.project.load(fields, |switch| self.value(switch) > 0.0);
    }
}
