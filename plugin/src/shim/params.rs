//! The framework's side of the parameters: their numbers, their pointers and their setter.

use std::collections::{BTreeMap, HashMap};

use klattice_core::params::Param;
use nice_plug::prelude::{ParamPtr, Params};

use crate::host_params::HostParams;

/// The number by which both formats know a parameter: the framework's hash of its ID.
pub(super) fn host_id(param: Param) -> u32 {
    let bytes = param.spec().id.bytes();
    bytes.fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) & (u32::MAX >> 1)
}

pub(super) fn by_host_id() -> HashMap<u32, Param> {
    Param::all().map(|param| (host_id(param), param)).collect()
}

impl HostParams {
    /// Sets a parameter without telling the host.
    pub fn set_travel(&self, param: Param, travel: f32) {
        // SAFETY: the pointer is into `self`, and the setter only stores atomics. The framework
        // itself calls it from both threads.
        unsafe { self.pointer(param)._internal_set_normalized_value(travel.clamp(0.0, 1.0)) };
    }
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
