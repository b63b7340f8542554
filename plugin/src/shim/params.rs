//! The framework's side of the parameters: their numbers, their pointers and their setter.

use std::collections::HashMap;

use klattice_core::params::Param;
use nice_plug::params::InternalParamMut;
use nice_plug::prelude::{ParamPtr, Params};

use crate::host_params::{HostParam, HostParams, Listed};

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
    pub fn set_normalized(&self, param: Param, normalized: f32) {
        // SAFETY: the pointer is into `self`, and the setter only stores atomics. The framework
        // itself calls it from both threads.
        unsafe { self.pointer(param)._internal_set_normalized_value(normalized.clamp(0.0, 1.0)) };
    }

    /// The same by its value, which would creep on its way along the travel and back.
    pub fn set_setting(&self, param: Param, value: f32) {
        // SAFETY: as above.
        unsafe {
            match &self.params[param as usize] {
                HostParam::Float(param) => param._internal_set_plain_value(value),
                HostParam::Int(param) => param._internal_set_plain_value(value as i32),
                HostParam::Bool(param) => param._internal_set_plain_value(value > 0.0),
            }
        };
    }
}

// SAFETY: the pointers are into boxed slices that live, unmoved, as long as `self`.
unsafe impl Params for HostParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entries = Listed::all().map(|listed| self.entry(listed));
        entries.map(|(id, pointer, group)| (id.into(), pointer, group.into())).collect()
    }
}
