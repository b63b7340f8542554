//! Lets the host know that the project needs saving. Hosts notice only parameters by themselves.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

type Alarm = Box<dyn Fn() + Send>;

#[derive(Default)]
pub(crate) struct Changes {
    untold: AtomicBool,
    alarm: Mutex<Option<Alarm>>,
}

impl Changes {
    /// Notes a change. Not for the audio thread.
    pub fn note(&self) {
        self.untold.store(true, Relaxed);
        self.alarm.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(|alarm| alarm());
    }

    /// Sets what is called, on any thread, after each change. The old one is never called again.
    pub fn set_alarm(&self, alarm: Option<Alarm>) {
        *self.alarm.lock().unwrap_or_else(PoisonError::into_inner) = alarm;
    }

    pub fn are_untold(&self) -> bool {
        self.untold.load(Relaxed)
    }

    /// Whether there has been a change since the last call.
    pub fn take(&self) -> bool {
        self.untold.swap(false, Relaxed)
    }
}
