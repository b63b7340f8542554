//! The values that a host has given the controller, until the audio brings them too.
//!
//! During processing the framework ignores them, so a host would not read back what it has just set.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use vst3::Steinberg::Vst::{ParamID, ParamValue};

#[derive(Default)]
pub(super) struct Told {
    /// Each with the age in which it was given.
    travels: Mutex<HashMap<ParamID, (u64, ParamValue)>>,
    age: AtomicU64,
}

impl Told {
    pub fn set(&self, id: ParamID, travel: ParamValue) {
        let mut travels = self.travels.lock().unwrap_or_else(PoisonError::into_inner);
        travels.insert(id, (self.age.load(Relaxed), travel.clamp(0.0, 1.0)));
    }

    pub fn get(&self, id: ParamID) -> Option<ParamValue> {
        let travels = self.travels.lock().unwrap_or_else(PoisonError::into_inner);
        travels.get(&id).filter(|told| told.0 == self.age.load(Relaxed)).map(|told| told.1)
    }

    /// The only call that the audio thread makes.
    pub fn forget(&self) {
        self.age.fetch_add(1, Relaxed);
    }
}
