//! Sends written automation to a VST3 host as edits, which are allowed only on its UI thread.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, ThreadId};

use klattice_core::engine::LaneEvent;
use klattice_core::params::Param;
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
    RestartFlags_,
};
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComWrapper};

use crate::link::Link;
use crate::shim::params::host_id;

/// About as often as the copy moves.
pub(super) const TIMER_MS: u64 = 4;

/// The audio thread never comes here.
pub(super) struct Edits {
    link: Arc<Link>,
    /// The thread that made the plugin.
    ui_thread: ThreadId,
    /// A host may call back into the plugin from an edit, so this is not held during one.
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    open: [AtomicBool; Param::COUNT],
}

impl Edits {
    pub fn new(link: &Arc<Link>) -> Arc<Self> {
        let edits = Arc::new(Self {
            link: Arc::clone(link),
            ui_thread: thread::current().id(),
            handler: Mutex::new(None),
            open: [const { AtomicBool::new(false) }; _],
        });
        let weak = Arc::downgrade(&edits);
        link.route.task.get_or_init(|| {
            Box::new(move || {
                weak.upgrade().filter(|edits| edits.is_ui()).iter().for_each(|edits| edits.send())
            })
        });
        edits
    }

    fn is_ui(&self) -> bool {
        thread::current().id() == self.ui_thread
    }

    fn handler(&self) -> Option<ComPtr<IComponentHandler>> {
        self.handler.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        self.end_gestures();
        self.open.iter().for_each(|open| open.store(false, Relaxed));
        self.link.route.has_handler.store(handler.is_some(), Relaxed);
        *self.handler.lock().unwrap_or_else(PoisonError::into_inner) = handler;
    }

    /// Sends what has been written and ends every gesture. Later values begin new ones.
    ///
    /// Off the UI thread it does nothing, and the timer or the pump sends the ends that the engine has queued.
    pub fn end_gestures(&self) {
        if self.is_ui() {
            self.send_and_end();
        }
    }

    fn send_and_end(&self) {
        self.send();
        if let Some(handler) = self.handler() {
            Param::all().for_each(|param| self.edit(&handler, LaneEvent::End(param)));
        }
    }

    /// For the UI thread only.
    fn send(&self) {
        let (link, Some(handler)) = (&self.link, self.handler()) else { return };
        while let Some(event) = link.route.from_editor.pop() {
            self.edit(&handler, event);
        }
        if link.route.reaches_ui() {
            // Bounded, so that a host that renders faster than this sends gets its UI thread back.
            for (_, event) in std::iter::from_fn(|| link.written.pop()).take(link.written.len()) {
                self.edit(&handler, event);
            }
        }
        if link.params.project.bindings.has_moved.swap(false, Relaxed) {
            // SAFETY: the handler is kept alive by its reference, and this is the UI thread.
            unsafe { handler.restartComponent(RestartFlags_::kParamValuesChanged as _) };
        }
        if link.latency_is_stale() {
            link.report_latency();
            // SAFETY: the handler is kept alive by its reference, and this is the UI thread.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged as _) };
        }
        if link.params.project.changes.take()
            && let Some(handler) = handler.cast::<IComponentHandler2>()
        {
            // SAFETY: the handler is kept alive by its reference, and this is the UI thread.
            unsafe { handler.setDirty(1) };
        }
    }

    fn edit(&self, handler: &ComPtr<IComponentHandler>, event: LaneEvent) {
        // SAFETY: the handler is kept alive by its reference, and this is the UI thread.
        unsafe {
            match event {
                // A gesture begins with its first value, which also covers a change of route.
                LaneEvent::Begin(_) => {}
                LaneEvent::Value(param, value) => {
                    if !self.open[param as usize].swap(true, Relaxed) {
                        handler.beginEdit(host_id(param));
                    }
                    handler.performEdit(host_id(param), param.spec().normalize(value).into());
                }
                LaneEvent::End(param) => {
                    if self.open[param as usize].swap(false, Relaxed) {
                        handler.endEdit(host_id(param));
                    }
                }
            }
        }
    }
}

struct Tick(Arc<Edits>);

impl Class for Tick {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Tick {
    unsafe fn onTimer(&self) {
        self.0.send();
    }
}

/// Sends edits from a host's run loop until it is dropped, which must happen on the UI thread.
pub(super) struct Timer {
    run_loop: ComPtr<IRunLoop>,
    tick: ComPtr<ITimerHandler>,
    edits: Arc<Edits>,
}

impl Timer {
    pub fn start(run_loop: ComPtr<IRunLoop>, edits: &Arc<Edits>) -> Option<Self> {
        let tick = ComWrapper::new(Tick(Arc::clone(edits))).to_com_ptr::<ITimerHandler>()?;
        // SAFETY: both objects are kept alive until the timer is unregistered.
        if unsafe { run_loop.registerTimer(tick.as_ptr(), TIMER_MS) } != kResultOk {
            return None;
        }
        edits.link.route.timers.fetch_add(1, Relaxed);
        Some(Self { run_loop, tick, edits: Arc::clone(edits) })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        let timers = &self.edits.link.route.timers;
        // Without another timer, nothing could end the open gestures later.
        if timers.load(Relaxed) == 1 {
            self.edits.send_and_end()
        } else {
            self.edits.send()
        }
        timers.fetch_sub(1, Relaxed);
        // SAFETY: this is the handler that was registered.
        unsafe { self.run_loop.unregisterTimer(self.tick.as_ptr()) };
    }
}
