//! The values that a host has given the controller, until the audio brings them too.
//!
//! During processing the framework ignores them, so a host would not read back what it has just set.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use vst3::Steinberg::Vst::{ParamID, ParamValue};

#[derive(Default)]
pub(super) struct PendingValues {
    /// Each with the age in which it was given.
    normalized_values: Mutex<HashMap<ParamID, (u64, ParamValue)>>,
    age: AtomicU64,
}

impl PendingValues {
    pub fn set(&self, id: ParamID, normalized: ParamValue) {
        let mut normalized_values =
            self.normalized_values.lock().unwrap_or_else(PoisonError::into_inner);
        normalized_values.insert(id, (self.age.load(Relaxed), normalized.clamp(0.0, 1.0)));
    }

    pub fn get(&self, id: ParamID) -> Option<ParamValue> {
        let normalized_values =
            self.normalized_values.lock().unwrap_or_else(PoisonError::into_inner);
        normalized_values
            .get(&id)
            .filter(|pending_values| pending_values.0 == self.age.load(Relaxed))
            .map(|pending_values| pending_values.1)
    }

    /// The only call that the audio thread makes.
    pub fn forget(&self) {
        self.age.fetch_add(1, Relaxed);
    }
}
