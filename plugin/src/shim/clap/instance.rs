//! One CLAP plugin: the framework's, with a few of its functions intercepted.

use std::collections::HashMap;
use std::ffi::CStr;
use std::ptr::{null, null_mut};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params, clap_plugin_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{
    CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status,
};
use klattice_core::params::Param;
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::Wrapper;

use super::output::{Gestures, NO_LIST};
use super::{extensions, input};
use crate::link::Link;
use crate::shim::buses::{Bus, Silence};
use crate::shim::params::by_host_id;

/// `vtable` is a copy of the framework's, with its `plugin_data`, so that every function that is
/// not replaced goes straight there.
#[repr(C)]
pub(super) struct Instance {
    vtable: clap_plugin,
    pub inner: clap_plugin,
    /// The framework's parameter extension, and the one that the host gets.
    pub inner_params: clap_plugin_params,
    pub params: clap_plugin_params,
    pub latency_samples: AtomicU32,
    host: Host,
    link: Arc<Link>,
    params_by_id: HashMap<u32, Param>,
    silence: Silence,
    gestures: Gestures,
}

/// A host, for as long as its plugin lives.
#[derive(Clone, Copy)]
struct Host(*const clap_host);

// SAFETY: all that another thread does with it is `request_callback`, which is thread-safe.
unsafe impl Send for Host {}

impl Host {
    fn request_callback(self) {
        // SAFETY: the host outlives the plugin, and any thread may ask this of it.
        unsafe { (*self.0).request_callback.inspect(|request| request(self.0)) };
    }

    /// Calls a function of one of the host's extensions, if the host has it.
    ///
    /// # Safety
    /// `E` is the extension with this ID, the plugin is initialised, and this thread may call it.
    unsafe fn call<E>(
        self,
        id: &CStr,
        function: fn(&E) -> Option<unsafe extern "C" fn(*const clap_host)>,
    ) {
        // SAFETY: the host outlives the plugin, and its extensions live as long.
        unsafe {
            let extension = (*self.0).get_extension.map_or(null(), |get| get(self.0, id.as_ptr()));
            extension.cast::<E>().as_ref().and_then(function).inspect(|function| function(self.0));
        }
    }
}

/// # Safety
/// `host` is valid until the plugin is destroyed.
pub(super) unsafe fn create<P: ClapPlugin>(host: *const clap_host) -> Option<*const clap_plugin> {
    // SAFETY: passed on from the caller.
    let (wrapper, link) = Link::of_new(|| unsafe { Wrapper::<P>::new(host) })?;
    let inner = *wrapper.clap_plugin.borrow();
    // SAFETY: the framework has this extension from the start, and this is its type.
    let inner_params = *unsafe {
        inner.get_extension?(&inner, CLAP_EXT_PARAMS.as_ptr()).cast::<clap_plugin_params>().as_ref()
    }?;
    // The framework's `destroy` takes this reference back, through `plugin_data`.
    let _ = Arc::into_raw(wrapper);
    let host = Host(host);
    link.params.project.changes.set_alarm(Some(Box::new(move || host.request_callback())));
    let instance = Instance {
        vtable: clap_plugin {
            destroy: Some(destroy),
            activate: Some(activate),
            deactivate: Some(deactivate),
            stop_processing: Some(stop_processing),
            process: Some(process),
            get_extension: Some(extensions::get),
            on_main_thread: Some(on_main_thread),
            ..inner
        },
        inner,
        inner_params,
        params: extensions::params(inner_params),
        latency_samples: 0.into(),
        host,
        link,
        params_by_id: by_host_id(),
        silence: Silence::default(),
        gestures: Gestures::new(),
    };
    Some(Box::into_raw(Box::new(instance)).cast())
}

/// Calls the framework's version of a function, which it always has.
macro_rules! forward {
    ($instance:expr, $function:ident($($argument:expr),*)) => {
        $instance.inner.$function.map(|function| function(&$instance.inner $(, $argument)*))
    };
}

impl Instance {
    /// # Safety
    /// `plugin` came from [`create`] and has not been destroyed. CLAP promises that of every call.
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
    }

    /// Asks for a chance to end gestures while no audio runs, and to have the project saved.
    ///
    /// # Safety
    /// This is the main thread, and the plugin is initialised.
    unsafe fn tell_host(&self) {
        // SAFETY: each type matches its ID, and the caller vouches for the rest.
        unsafe {
            if !self.link.written.is_empty() {
                self.host.call::<clap_host_params>(CLAP_EXT_PARAMS, |params| params.request_flush);
            }
            if self.link.params.project.changes.take() {
                self.host.call::<clap_host_state>(CLAP_EXT_STATE, |state| state.mark_dirty);
            }
        }
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: `create` boxed the instance, and the host destroys it once.
    unsafe {
        let instance = Box::from_raw(plugin.cast_mut().cast::<Instance>());
        instance.link.params.project.changes.set_alarm(None);
        forward!(instance, destroy());
    }
}

unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate_hz: f64,
    min_frames: u32,
    max_frames: u32,
) -> bool {
    // SAFETY: a call on a live plugin. CLAP lets the latency change during activation.
    unsafe {
        let instance = Instance::of(plugin);
        instance.silence.reserve(max_frames as usize);
        let latency = instance.link.latency_samples(rate_hz);
        if instance.latency_samples.swap(latency, Relaxed) != latency {
            instance.host.call::<clap_host_latency>(CLAP_EXT_LATENCY, |latency| latency.changed);
        }
        forward!(instance, activate(rate_hz, min_frames, max_frames)) == Some(true)
    }
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: a call on a live plugin, on the main thread.
    unsafe {
        let instance = Instance::of(plugin);
        forward!(instance, deactivate());
        instance.tell_host();
    }
}

unsafe extern "C" fn stop_processing(plugin: *const clap_plugin) {
    // SAFETY: a call on a live plugin.
    unsafe {
        let instance = Instance::of(plugin);
        forward!(instance, stop_processing());
        if instance.link.has_news() {
            instance.host.request_callback();
        }
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: a call on a live plugin, on the main thread.
    unsafe {
        let instance = Instance::of(plugin);
        forward!(instance, on_main_thread());
        instance.tell_host();
    }
}

/// The first of a host's buses, if it has one.
///
/// # Safety
/// A non-null `buses` holds `count` of them.
unsafe fn first_bus(buses: *const clap_audio_buffer, count: u32) -> Bus {
    // SAFETY: passed on from the caller.
    let first = if count > 0 { unsafe { buses.as_ref() } } else { None };
    first.map_or((null_mut(), 0), |bus| (bus.data32, bus.channel_count as usize))
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    data: *const clap_process,
) -> clap_process_status {
    // SAFETY: a call on a live plugin, with buses and event lists that are valid during it. What
    // replaces them is on this stack, and outlives the framework's call.
    unsafe {
        let (instance, Some(data)) = (Instance::of(plugin), data.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        let input = first_bus(data.audio_inputs, data.audio_inputs_count);
        let output = first_bus(data.audio_outputs, data.audio_outputs_count);
        let Some(mut channels) = instance.silence.complete(
            input,
            output,
            data.frames_count as usize,
            instance.link.is_effect,
        ) else {
            return CLAP_PROCESS_ERROR;
        };
        if data.frames_count == 0 || channels.output_count == 0 {
            instance.exchange_events(data.in_events, data.out_events);
            return CLAP_PROCESS_CONTINUE;
        }
        let bus = |channels: &mut [*mut f32; 2], count: usize| clap_audio_buffer {
            data32: channels.as_mut_ptr(),
            data64: null_mut(),
            channel_count: count as u32,
            latency: 0,
            constant_mask: 0,
        };
        let input = bus(&mut channels.inputs, channels.input_count);
        let mut output = bus(&mut channels.outputs, channels.output_count);
        (*data.audio_outputs).constant_mask = 0;

        let (link, out_events) = (&instance.link, data.out_events.as_ref().unwrap_or(&NO_LIST));
        let frames = data.frames_count;
        link.inbox.fill(frames, |add| input::read(data.in_events, &instance.params_by_id, add));
        let data = clap_process {
            audio_inputs: &input,
            audio_inputs_count: 1,
            audio_outputs: &mut output,
            audio_outputs_count: 1,
            in_events: null(),
            out_events,
            ..*data
        };
        let status = forward!(instance, process(&data));
        instance.gestures.send(link, out_events, frames);
        status.unwrap_or(CLAP_PROCESS_ERROR)
    }
}
