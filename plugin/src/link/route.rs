//! Whether a VST3 host's UI thread can be reached, which decides how automation is written.
//!
//! On Linux that thread is reached by a timer on the host's run loop, which a host offers either
//! from the start or only to an open editor. Elsewhere the framework's event loop reaches it. With
//! neither, values go out with the audio instead. Only one route is ever in use: with two, hosts
//! get values twice and out of order.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crossbeam_queue::SegQueue;
use klattice_core::engine::LaneEvent;

/// On Linux the framework's event loop is a thread of its own, and edits from it crash Ardour.
pub(crate) const HAS_EVENT_LOOP: bool = cfg!(any(windows, target_os = "macos"));

type Call = Box<dyn Fn() + Send + Sync>;

#[derive(Default)]
pub(crate) struct Route {
    pub has_handler: AtomicBool,
    pub timers: AtomicUsize,
    /// Gestures made in the editor, on their way to the UI thread.
    pub from_editor: SegQueue<LaneEvent>,
    /// What the framework's event loop is to run, and what asks it to.
    pub task: OnceLock<Call>,
    pub schedule: OnceLock<Call>,
    is_scheduled: AtomicBool,
}

impl Route {
    /// Whether written automation goes out as edits.
    pub fn reaches_ui(&self) -> bool {
        self.has_handler.load(Relaxed) && (HAS_EVENT_LOOP || self.timers.load(Relaxed) > 0)
    }

    /// Has the event loop run the task, once however long the UI thread is busy. Not for the audio thread.
    pub fn wake_ui(&self) {
        if let Some(schedule) = self.schedule.get().filter(|_| self.reaches_ui())
            && !self.is_scheduled.swap(true, Relaxed)
        {
            schedule();
        }
    }

    pub fn run_task(&self) {
        self.task.get().inspect(|task| task());
        self.is_scheduled.store(false, Relaxed);
    }

    /// Whether, asked with the editor open, its view has the only timer. Such a host records
    /// nothing once the editor is closed.
    pub fn needs_open_editor(&self) -> bool {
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
}
