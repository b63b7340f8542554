//! One CLAP plugin: the framework's, with a few of its functions intercepted.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency, clap_plugin_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params, clap_plugin_params};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{
    CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status,
};
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::Wrapper;

use super::is_named;
use super::output::{Gestures, Merger};
use crate::processor::effect_latency_samples;
use crate::shim::Link;
use crate::shim::buses::{Bus, Silence};

/// `vtable` is a copy of the framework's, with its `plugin_data`, so that every function that is
/// not replaced goes straight there.
#[repr(C)]
struct Instance {
    vtable: clap_plugin,
    inner: clap_plugin,
    host: *const clap_host,
    link: Arc<Link>,
    silence: Silence,
    gestures: Gestures,
    /// The framework's parameter extension, and the copy of it that the host gets.
    params: OnceLock<[clap_plugin_params; 2]>,
    latency_samples: AtomicU32,
}

/// The framework would announce the latency only after activating, and so ask for a restart.
static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };

/// # Safety
/// `host` is valid until the plugin is destroyed.
pub(super) unsafe fn create<P: ClapPlugin>(host: *const clap_host) -> *const clap_plugin {
    // SAFETY: passed on from the caller.
    let Some((wrapper, link)) = Link::of_new(|| unsafe { Wrapper::<P>::new(host) }) else {
        return null();
    };
    let inner = *wrapper.clap_plugin.borrow();
    // The framework's `destroy` takes this reference back, through `plugin_data`.
    let _ = Arc::into_raw(wrapper);
    let vtable = clap_plugin {
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        stop_processing: Some(stop_processing),
        process: Some(process),
        get_extension: Some(get_extension),
        on_main_thread: Some(on_main_thread),
        ..inner
    };
    let (silence, gestures, params, latency_samples) = Default::default();
    Box::into_raw(Box::new(Instance {
        vtable,
        inner,
        host,
        link,
        silence,
        gestures,
        params,
        latency_samples,
    }))
    .cast()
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
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the vtable is the first field of a `repr(C)` instance.
        unsafe { &*plugin.cast() }
    }

    /// # Safety
    /// `E` is the host extension with this ID, and the plugin has been initialised.
    unsafe fn host_extension<E>(&self, id: &CStr) -> Option<&E> {
        // SAFETY: the host outlives the plugin, and its extensions live as long.
        unsafe { (*self.host).get_extension?(self.host, id.as_ptr()).cast::<E>().as_ref() }
    }

    /// Asks for a chance to end gestures while no audio runs. Not for the audio thread.
    fn request_flush(&self) {
        // SAFETY: the type matches the ID, and gestures exist only after initialisation.
        unsafe {
            if !self.link.written.is_empty()
                && let Some(request) = self
                    .host_extension::<clap_host_params>(CLAP_EXT_PARAMS)
                    .and_then(|params| params.request_flush)
            {
                request(self.host);
            }
        }
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: `create` boxed the instance, and the host destroys it once.
    unsafe {
        let instance = Box::from_raw(plugin.cast_mut().cast::<Instance>());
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
        // The framework keeps the rate as an `f32`, and the engine gets it from there.
        let latency = if instance.link.is_effect {
            effect_latency_samples((rate_hz as f32).into())
        } else {
            0
        };
        if instance.latency_samples.swap(latency, Relaxed) != latency
            && let Some(changed) = instance
                .host_extension::<clap_host_latency>(CLAP_EXT_LATENCY)
                .and_then(|latency| latency.changed)
        {
            changed(instance.host);
        }
        forward!(instance, activate(rate_hz, min_frames, max_frames)) == Some(true)
    }
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: a call on a live plugin.
    unsafe { Instance::of(plugin) }.latency_samples.load(Relaxed)
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: a call on a live plugin, on the main thread.
    unsafe {
        let instance = Instance::of(plugin);
        forward!(instance, deactivate());
        instance.request_flush();
    }
}

unsafe extern "C" fn stop_processing(plugin: *const clap_plugin) {
    // SAFETY: a call on a live plugin. Any thread may ask for a callback.
    unsafe {
        let instance = Instance::of(plugin);
        forward!(instance, stop_processing());
        if let Some(request) =
            (*instance.host).request_callback.filter(|_| !instance.link.written.is_empty())
        {
            request(instance.host);
        }
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: a call on a live plugin, on the main thread.
    unsafe {
        let instance = Instance::of(plugin);
        forward!(instance, on_main_thread());
        instance.request_flush();
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: a call on a live plugin with a C string. The framework's answer for the parameter
    // extension is a `clap_plugin_params`.
    unsafe {
        let instance = Instance::of(plugin);
        let extension = forward!(instance, get_extension(id)).unwrap_or(null());
        if is_named(id, CLAP_EXT_LATENCY) {
            return (&raw const LATENCY).cast();
        }
        if is_named(id, CLAP_EXT_PARAMS)
            && let Some(&inner) = extension.cast::<clap_plugin_params>().as_ref()
        {
            let params = instance
                .params
                .get_or_init(|| [inner, clap_plugin_params { flush: Some(flush), ..inner }]);
            return (&raw const params[1]).cast();
        }
        extension
    }
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: a call on a live plugin, with event lists that are valid during it.
    unsafe {
        let instance = Instance::of(plugin);
        Merger::new(&instance.link, &instance.gestures, output, 1).finish();
        if let Some(flush) = instance.params.get().and_then(|params| params[0].flush) {
            flush(&instance.inner, input, output);
        }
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
            get_extension(plugin, CLAP_EXT_PARAMS.as_ptr());
            flush(plugin, data.in_events, data.out_events);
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

        let merger =
            Merger::new(&instance.link, &instance.gestures, data.out_events, data.frames_count);
        let data = clap_process {
            audio_inputs: &input,
            audio_inputs_count: 1,
            audio_outputs: &mut output,
            audio_outputs_count: 1,
            out_events: &merger.as_list(),
            ..*data
        };
        let status = instance.link.during_buffer(|| forward!(instance, process(&data)));
        merger.finish();
        status.unwrap_or(CLAP_PROCESS_ERROR)
    }
}
