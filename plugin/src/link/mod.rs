//! What a plugin instance, its editor and its shim share.

mod devices;
mod inbox;
mod latency;
mod outbox;
mod route;
mod screen;

use std::cell::RefCell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use crossbeam_queue::ArrayQueue;
use klattice_core::engine::LaneEvent;
use klattice_core::params::Param;

pub(crate) use devices::{DeviceRequest, Devices};
#[cfg(any(test, feature = "standalone"))]
pub(crate) use devices::{Listing, Menu};
pub(crate) use inbox::{Change, Inbox};
use latency::{Latency, Parts};
use outbox::Outbox;
pub(crate) use outbox::{CONTROLLER, NOTE_OFF, NOTE_ON};
pub(crate) use route::{HAS_EVENT_LOOP, Route};
use screen::Screen;

use crate::host_params::HostParams;

/// About two seconds of all lanes at their busiest.
const QUEUE_LENGTH: usize = 16_384;
/// Values stop here, and gestures stop beginning further on, so that every gesture that has begun
/// has room for its last value and its end.
const VALUE_ROOM: usize = QUEUE_LENGTH - 6 * Param::COUNT;
const BEGIN_ROOM: usize = QUEUE_LENGTH - 4 * Param::COUNT;

thread_local! {
    /// The framework builds the plugin with no arguments, so its link is passed back through here.
    static NEWEST: RefCell<Option<Option<Arc<Link>>>> = const { RefCell::new(None) };
}

pub(crate) struct Link {
    pub params: Arc<HostParams>,
    pub is_effect: bool,
    /// False in the stand-alone app, which has no host to write to.
    pub has_shim: bool,
    pub inbox: Inbox,
    pub outbox: Outbox,
    /// Automation on its way to the host, with sample times in the host's buffer.
    pub written: ArrayQueue<(u32, LaneEvent)>,
    pub latency: Latency,
    pub route: Route,
    pub screen: Screen,
    /// Only the app has these.
    pub devices: OnceLock<Devices>,
}

impl Link {
    pub fn new(params: Arc<HostParams>, is_effect: bool) -> Arc<Self> {
        NEWEST.with_borrow_mut(|wanted| {
            let link = Arc::new(Self {
                inbox: Inbox::new(Arc::clone(&params)),
                outbox: Outbox::new(),
                params,
                is_effect,
                has_shim: wanted.is_some(),
                written: ArrayQueue::new(QUEUE_LENGTH),
                latency: Latency::new(),
                route: Route::default(),
                screen: Screen::new(),
                devices: OnceLock::new(),
            });
            if let Some(slot) = wanted {
                *slot = Some(Arc::clone(&link));
            }
            link
        })
    }

    /// Runs `wrap`, which builds a plugin on this thread, and returns that plugin's link too.
    pub fn of_new<W>(wrap: impl FnOnce() -> W) -> Option<(W, Arc<Self>)> {
        // On Windows the framework registers a window class named after the clock, and aborts the
        // host if that fails, as it can when two threads do so at the same moment.
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock();
        NEWEST.set(Some(None));
        let wrapper = wrap();
        Some((wrapper, NEWEST.take()??))
    }

    /// The latency to report to the host, which is then taken to know it.
    pub fn report_latency(&self) -> u32 {
        self.latency.tell(self.latency_parts())
    }

    /// Whether the host believes in another latency than the plugin has.
    pub fn latency_is_stale(&self) -> bool {
        self.latency.is_stale(self.latency_parts())
    }

    /// Neither format lets a value be written into the past. So lanes are on time only if the host
    /// takes the copy's latency off, and an instrument asks for that once it is to write any.
    fn latency_parts(&self) -> Parts {
        let has_lanes = self.params.project.has_lanes.load(Relaxed);
        Parts {
            has_copy: self.is_effect || has_lanes || self.latency.is_copy_needed.load(Relaxed),
            has_lead: self.params.value(Param::LyricsLead) > 0.0,
        }
    }

    /// Whether there is anything to tell the host.
    pub fn has_news(&self) -> bool {
        let project = &self.params.project;
        !self.written.is_empty()
            || project.changes.are_untold()
            || project.bindings.has_moved.load(Relaxed)
            || self.latency_is_stale()
    }

    /// Whether the app plays through devices that it has opened itself.
    pub fn has_own_devices(&self) -> bool {
        self.devices.get().is_some_and(|devices| devices.are_in_use.load(Relaxed))
    }

    /// Writes an event `offset` samples into the buffer; between buffers, an offset of 0 opens the
    /// next. Returns whether there was room.
    pub fn write(&self, offset: usize, event: LaneEvent) -> bool {
        let room = match event {
            LaneEvent::Begin(_) => BEGIN_ROOM,
            // A switch that is dropped could leave a voice sounding.
            LaneEvent::Value(param, _) if param.spec().is_stepped() => BEGIN_ROOM,
            LaneEvent::Value(..) => VALUE_ROOM,
            LaneEvent::End(_) => QUEUE_LENGTH,
        };
        self.write_within(room, offset, event)
    }

    /// Writes the value that a gesture ends on, for which there is always room.
    pub fn write_last_value(&self, offset: usize, param: Param, value: f32) {
        self.write_within(QUEUE_LENGTH, offset, LaneEvent::Value(param, value));
    }

    fn write_within(&self, room: usize, offset: usize, event: LaneEvent) -> bool {
        if self.has_shim
            && (self.written.len() >= room || self.written.push((offset as u32, event)).is_err())
        {
            return false;
        }
        if let LaneEvent::Value(param, value) = event {
            // Hosts need not send the value back.
            self.params.set_normalized(param, param.spec().normalize(value));
        }
        true
    }
}
