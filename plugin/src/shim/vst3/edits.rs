//! Sends written automation to a VST3 host as edits, which are allowed only on its UI thread.
//!
//! On Linux that thread is reached by a timer on the host's run loop, which a host offers either
//! from the start or only to an open editor. Elsewhere the framework's event loop reaches it. With
//! neither, values go out with the audio instead. Only one route is ever in use: with two, hosts
//! get values twice and out of order.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use crossbeam_queue::SegQueue;
use klattice_core::engine::LaneEvent;
use klattice_core::params::Param;
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::Vst::{IComponentHandler, IComponentHandlerTrait};
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComWrapper};

use crate::shim::Link;
use crate::shim::link::host_id;

/// About as often as the copy moves.
const TIMER_MS: u64 = 4;
/// On Linux the framework's event loop is a thread of its own, and edits from it crash Ardour.
const HAS_EVENT_LOOP: bool = cfg!(any(windows, target_os = "macos"));

struct Host {
    handler: Option<ComPtr<IComponentHandler>>,
    open: [bool; Param::COUNT],
}

pub(crate) struct Edits {
    /// The thread that made the plugin.
    ui_thread: ThreadId,
    /// Never touched by the audio thread.
    host: Mutex<Host>,
    has_handler: AtomicBool,
    timers: AtomicUsize,
    /// Gestures made in the editor, on their way to the UI thread.
    from_editor: SegQueue<LaneEvent>,
}

impl Edits {
    pub fn new() -> Self {
        Self {
            ui_thread: thread::current().id(),
            host: Mutex::new(Host { handler: None, open: [false; _] }),
            has_handler: false.into(),
            timers: 0.into(),
            from_editor: SegQueue::new(),
        }
    }

    /// Whether written automation goes out as edits.
    pub fn reach_host(&self) -> bool {
        self.has_handler.load(Relaxed) && (HAS_EVENT_LOOP || self.timers.load(Relaxed) > 0)
    }

    /// Whether, asked with the editor open, its view has the only timer. Such a host records
    /// nothing once the editor is closed.
    pub fn need_open_editor(&self) -> bool {
        !HAS_EVENT_LOOP && self.timers.load(Relaxed) == 1
    }

    /// Takes a step of the editor's gesture, if a timer can send it. On Linux the editor has a
    /// thread of its own, from which the host must not be called.
    pub fn relay(&self, event: LaneEvent) -> bool {
        let has_timer = self.timers.load(Relaxed) > 0;
        if has_timer {
            self.from_editor.push(event);
        }
        has_timer
    }

    /// Whether the audio thread has to schedule [`Self::send`].
    pub fn needs_task(&self, link: &Link) -> bool {
        HAS_EVENT_LOOP && self.reach_host() && !link.written.is_empty()
    }

    pub(super) fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>, link: &Link) {
        self.end_gestures(link);
        if let Ok(mut host) = self.host.try_lock() {
            self.has_handler.store(handler.is_some(), Relaxed);
            *host = Host { handler, open: [false; _] };
        }
    }

    /// Sends what has been written, if this is the UI thread.
    pub fn send(&self, link: &Link) {
        if thread::current().id() == self.ui_thread {
            self.send_from_ui(link, false);
        }
    }

    /// Sends what has been written and ends every gesture. Later values begin new ones.
    ///
    /// Off the UI thread it does nothing, and the timer sends the ends that the engine has queued.
    pub(super) fn end_gestures(&self, link: &Link) {
        if thread::current().id() == self.ui_thread {
            self.send_from_ui(link, true);
        }
    }

    fn send_from_ui(&self, link: &Link, then_end: bool) {
        // A host may call back into the plugin from an edit, so this must not wait.
        let Ok(mut host) = self.host.try_lock() else { return };
        while let Some(event) = self.from_editor.pop() {
            host.send(event);
        }
        if self.reach_host() {
            // Bounded, so that a host that renders faster than this sends gets its UI thread back.
            for (_, event) in std::iter::from_fn(|| link.written.pop()).take(link.written.len()) {
                host.send(event);
            }
        }
        if then_end {
            Param::all().for_each(|param| host.send(LaneEvent::End(param)));
        }
    }
}

impl Host {
    fn send(&mut self, event: LaneEvent) {
        let Some(handler) = &self.handler else { return };
        // SAFETY: the handler is kept alive by its reference, and this is the host's UI thread.
        unsafe {
            match event {
                // A gesture begins with its first value, which also covers a change of route.
                LaneEvent::Begin(_) => {}
                LaneEvent::Value(param, value) => {
                    if !std::mem::replace(&mut self.open[param as usize], true) {
                        handler.beginEdit(host_id(param));
                    }
                    handler.performEdit(host_id(param), param.spec().normalize(value).into());
                }
                LaneEvent::End(param) => {
                    if std::mem::take(&mut self.open[param as usize]) {
                        handler.endEdit(host_id(param));
                    }
                }
            }
        }
    }
}

struct Tick(Arc<Link>);

impl Class for Tick {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Tick {
    unsafe fn onTimer(&self) {
        self.0.edits.send_from_ui(&self.0, false);
    }
}

/// Sends edits from a host's run loop until it is dropped, which must happen on the UI thread.
pub(super) struct Timer {
    run_loop: ComPtr<IRunLoop>,
    tick: ComPtr<ITimerHandler>,
    link: Arc<Link>,
}

impl Timer {
    pub fn start(run_loop: ComPtr<IRunLoop>, link: &Arc<Link>) -> Option<Self> {
        let tick = ComWrapper::new(Tick(Arc::clone(link))).to_com_ptr::<ITimerHandler>()?;
        // SAFETY: both objects are kept alive until the timer is unregistered.
        if unsafe { run_loop.registerTimer(tick.as_ptr(), TIMER_MS) } != kResultOk {
            return None;
        }
        link.edits.timers.fetch_add(1, Relaxed);
        Some(Self { run_loop, tick, link: Arc::clone(link) })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        let edits = &self.link.edits;
        // Without another timer, nothing could end the open gestures later.
        edits.send_from_ui(&self.link, edits.timers.load(Relaxed) == 1);
        edits.timers.fetch_sub(1, Relaxed);
        // SAFETY: this is the handler that was registered.
        unsafe { self.run_loop.unregisterTimer(self.tick.as_ptr()) };
    }
}
