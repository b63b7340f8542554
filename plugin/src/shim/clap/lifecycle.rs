//! Makes a CLAP plugin: the framework's, with a few of its functions intercepted.

use std::ptr::{null, null_mut};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{
    CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status,
};
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::Wrapper;

use super::instance::{Host, Instance};
use super::output::{Gestures, NO_LIST};
use super::{extensions, input};
use crate::link::Link;
use crate::shim::buses::{Bus, Silence};
use crate::shim::params::by_host_id;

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
        gestures: Gestures::new(!host.is_qtractor()),
    };
    Some(Box::into_raw(Box::new(instance)).cast())
}

/// Calls the framework's version of a function, which it always has.
macro_rules! forward {
    ($instance:expr, $function:ident($($argument:expr),*)) => {
        $instance.inner.$function.map(|function| function(&$instance.inner $(, $argument)*))
    };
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
        instance.link.latency.set_rate(rate_hz);
        let latency = instance.link.report_latency();
        if instance.latency_samples.swap(latency, Relaxed) != latency
            && !instance.host.is_qtractor()
        {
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
        instance.link.latency.forget();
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
        if link.params.project.bindings.has_moved.load(Relaxed) || link.latency_is_stale() {
            instance.host.request_callback();
        }
        status.unwrap_or(CLAP_PROCESS_ERROR)
    }
}
