//! Wakes the UI thread on Windows and macOS, where a host offers no timer.
//!
//! The audio thread cannot do it: waking is a system call, and after a stop that thread is not run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use klattice_core::params::Param;

use super::edits::TIMER_MS;
use crate::link::Link;

/// How often it looks for news while no automation is being written.
const IDLE: Duration = Duration::from_millis(50);

/// Must be dropped before the framework's wrapper, which its thread borrows.
pub(super) struct Pump {
    is_stopped: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Pump {
    pub fn start(link: &Arc<Link>) -> Self {
        let is_stopped = Arc::new(AtomicBool::new(false));
        let (link, stop) = (Arc::clone(link), Arc::clone(&is_stopped));
        let run = move || {
            while !stop.load(Relaxed) {
                if link.has_news() {
                    link.route.wake_ui();
                }
                match link.params.value(Param::WriteAutomation) > 0.0 {
                    // Windows would round a parked thread's wait up to 16 ms, but not a sleep.
                    true => thread::sleep(Duration::from_millis(TIMER_MS)),
                    false => thread::park_timeout(IDLE),
                }
            }
        };
        let thread = thread::Builder::new().name("klattice-edits".into()).spawn(run).ok();
        Self { is_stopped, thread }
    }
}

impl Drop for Pump {
    fn drop(&mut self) {
        self.is_stopped.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}
