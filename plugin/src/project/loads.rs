//! Tells the audio thread that a project has been loaded.

use std::sync::atomic::{AtomicBool, Ordering};

use klattice_core::params::Param;

/// The switches that record, which a loaded project must not set going.
const SWITCHES: [Param; 2] = [Param::WriteAutomation, Param::KeepTake];

#[derive(Default)]
pub(crate) struct Loads {
    is_new: AtomicBool,
    was_on: [AtomicBool; SWITCHES.len()],
}

impl Loads {
    pub(super) fn note(&self, is_on: impl Fn(Param) -> bool) {
        for (was_on, switch) in self.was_on.iter().zip(SWITCHES) {
            was_on.store(is_on(switch), Ordering::Relaxed);
        }
        self.is_new.store(true, Ordering::Release);
    }

    /// If a project has been loaded since the last call, the recording switches that it had off.
    pub fn take(&self) -> Option<impl Iterator<Item = Param>> {
        let switches = SWITCHES.into_iter().zip(&self.was_on);
        let off = switches.filter(|(_, was_on)| !was_on.load(Ordering::Relaxed));
        self.is_new.swap(false, Ordering::Acquire).then_some(off.map(|(switch, _)| switch))
    }
}
