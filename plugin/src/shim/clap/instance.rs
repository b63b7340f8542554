//! What the shim keeps of one CLAP plugin and its host.

use std::collections::HashMap;
use std::ffi::CStr;
use std::ptr::null;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::params::{
    CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params, clap_plugin_params,
};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use klattice_core::params::Param;

use super::input;
use super::output::{Gestures, NO_LIST};
use crate::link::Link;
use crate::shim::buses::Silence;

/// `vtable` is a copy of the framework's, with its `plugin_data`, so that every function that is
/// not replaced goes straight there.
#[repr(C)]
pub(super) struct Instance {
    pub vtable: clap_plugin,
    pub inner: clap_plugin,
    /// The framework's parameter extension, and the one that the host gets.
    pub inner_params: clap_plugin_params,
    pub params: clap_plugin_params,
    pub latency_samples: AtomicU32,
    pub host: Host,
    pub link: Arc<Link>,
    pub params_by_id: HashMap<u32, Param>,
    pub silence: Silence,
    pub gestures: Gestures,
}

/// A host, for as long as its plugin lives.
#[derive(Clone, Copy)]
pub(super) struct Host(pub *const clap_host);

// SAFETY: all that another thread does with it is `request_callback`, which is thread-safe.
unsafe impl Send for Host {}

impl Host {
    /// Qtractor keeps only the last value of a gesture. To restart a plugin, or when told of a new
    /// latency, it makes a new one and deletes the automation. It reads the latency as it starts to play.
    pub fn is_qtractor(self) -> bool {
        // SAFETY: the host outlives the plugin, and its name is null or a C string.
        let name = unsafe { (*self.0).name.as_ref().map(|start| CStr::from_ptr(start)) };
        name.unwrap_or_default().to_string_lossy().to_lowercase().starts_with("qtractor")
    }

    pub fn request_callback(self) {
        // SAFETY: the host outlives the plugin, and any thread may ask this of it.
        unsafe { (*self.0).request_callback.inspect(|request| request(self.0)) };
    }

    /// Calls a function of one of the host's extensions, if the host has it.
    ///
    /// # Safety
    /// `E` is the extension with this ID, the plugin is initialised, and this thread may call it.
    pub unsafe fn call<E>(
        self,
        id: &CStr,
        function: fn(&E) -> Option<unsafe extern "C" fn(*const clap_host)>,
    ) {
        // SAFETY: the host outlives the plugin, and its extensions live as long.
        unsafe { self.extension(id).and_then(function).inspect(|function| function(self.0)) };
    }

    /// # Safety
    /// `E` is the extension with this ID, and the plugin is initialised.
    unsafe fn extension<'a, E>(self, id: &CStr) -> Option<&'a E> {
        // SAFETY: the host outlives the plugin, and its extensions live as long.
        unsafe {
            (*self.0)
                .get_extension
                .map_or(null(), |get| get(self.0, id.as_ptr()))
                .cast::<E>()
                .as_ref()
        }
    }
}

impl Instance {
    /// # Safety
    /// `plugin` is one of these, and has not been destroyed. CLAP promises that of every call.
    pub unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the vtable is the first field of a `repr(C)` instance.
        unsafe { &*plugin.cast() }
    }

    /// Takes and sends events in a call that has no samples.
    ///
    /// # Safety
    /// Each list is null or the host's for the current call.
    pub unsafe fn exchange_events(
        &self,
        input: *const clap_input_events,
        output: *const clap_output_events,
    ) {
        // SAFETY: passed on from the caller.
        unsafe {
            self.link.inbox.fill(0, |add| input::read(input, &self.params_by_id, add));
            // The editor's gestures wait in the framework.
            self.inner_params.flush.inspect(|flush| flush(&self.inner, null(), output));
            self.gestures.send(&self.link, output.as_ref().unwrap_or(&NO_LIST), 0);
        }
        if self.link.latency_is_stale() {
            self.host.request_callback();
        }
    }

    /// # Safety
    /// This is the main thread, and the plugin is initialised.
    pub unsafe fn rescan_values(&self) {
        // SAFETY: the type matches its ID, and the caller vouches for the rest.
        unsafe {
            let params = self.host.extension::<clap_host_params>(CLAP_EXT_PARAMS);
            let rescan = params.and_then(|params| params.rescan);
            rescan.inspect(|rescan| rescan(self.host.0, CLAP_PARAM_RESCAN_VALUES));
        }
    }

    /// Asks for a chance to end gestures while no audio runs, to have the project saved, and to
    /// be activated again, which is when CLAP lets the latency change.
    ///
    /// # Safety
    /// This is the main thread, and the plugin is initialised.
    pub unsafe fn tell_host(&self) {
        // SAFETY: each type matches its ID, and the caller vouches for the rest.
        unsafe {
            if !self.link.written.is_empty() {
                self.host.call::<clap_host_params>(CLAP_EXT_PARAMS, |params| params.request_flush);
            }
            if self.link.params.project.bindings.has_moved.swap(false, Relaxed) {
                self.rescan_values();
            }
            if self.host.is_qtractor() {
                self.latency_samples.store(self.link.report_latency(), Relaxed);
            } else if self.link.latency_is_stale() {
                self.link.latency.forget();
                (*self.host.0).request_restart.inspect(|request| request(self.host.0));
            }
            if self.link.params.project.changes.take() {
                self.host.call::<clap_host_state>(CLAP_EXT_STATE, |state| state.mark_dirty);
            }
        }
    }
}
