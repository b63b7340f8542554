//! The CLAP extensions that differ from the framework's.

use std::ffi::{c_char, c_void};
use std::ptr::null;
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::note_ports::*;
use clap_sys::ext::params::{
    CLAP_EXT_PARAMS, CLAP_PARAM_IS_ENUM, clap_param_info, clap_plugin_params,
};
use clap_sys::ext::state::CLAP_EXT_STATE;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::plugin::clap_plugin;

use super::instance::Instance;
use super::is_named;
use super::state::STATE;
use crate::host_params::Listed;

/// The framework would announce the latency only after activating, and so ask for a restart.
static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
/// The framework's tail is 0 until the first buffer, and then changes unannounced.
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(endless_tail) };
/// The framework does not declare MPE.
static NOTE_PORTS: clap_plugin_note_ports =
    clap_plugin_note_ports { count: Some(note_port_count), get: Some(note_port) };

pub(super) fn params(inner: clap_plugin_params) -> clap_plugin_params {
    clap_plugin_params { get_info: Some(param_info), flush: Some(flush), ..inner }
}

pub(super) unsafe extern "C" fn get(
    plugin: *const clap_plugin,
    id: *const c_char,
) -> *const c_void {
    // SAFETY: a call on a live plugin with a C string.
    unsafe {
        let instance = Instance::of(plugin);
        if is_named(id, CLAP_EXT_LATENCY) {
            (&raw const LATENCY).cast()
        } else if is_named(id, CLAP_EXT_TAIL) {
            (&raw const TAIL).cast()
        } else if is_named(id, CLAP_EXT_NOTE_PORTS) {
            (&raw const NOTE_PORTS).cast()
        } else if is_named(id, CLAP_EXT_STATE) {
            (&raw const STATE).cast()
        } else if is_named(id, CLAP_EXT_PARAMS) {
            (&raw const instance.params).cast()
        } else {
            instance.inner.get_extension.map_or(null(), |get| get(&instance.inner, id))
        }
    }
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: a call on a live plugin.
    unsafe { Instance::of(plugin) }.latency_samples.load(Relaxed)
}

extern "C" fn endless_tail(_: *const clap_plugin) -> u32 {
    u32::MAX
}

extern "C" fn note_port_count(_: *const clap_plugin, _is_input: bool) -> u32 {
    1
}

unsafe extern "C" fn note_port(
    _: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_note_port_info,
) -> bool {
    if index != 0 || info.is_null() {
        return false;
    }
    let mut name = [0; _];
    let (text, mpe) =
        if is_input { ("Note Input", CLAP_NOTE_DIALECT_MIDI_MPE) } else { ("Melody", 0) };
    name.iter_mut().zip(text.as_bytes()).for_each(|(out, &byte)| *out = byte as c_char);
    let port = clap_note_port_info {
        id: (!is_input).into(),
        supported_dialects: CLAP_NOTE_DIALECT_CLAP | CLAP_NOTE_DIALECT_MIDI | mpe,
        preferred_dialect: CLAP_NOTE_DIALECT_CLAP,
        name,
    };
    // SAFETY: the host passes a structure to fill.
    unsafe { info.write(port) };
    true
}

unsafe extern "C" fn param_info(
    plugin: *const clap_plugin,
    index: u32,
    info: *mut clap_param_info,
) -> bool {
    // The framework would abort on the index after the last.
    let Some(listed) = Listed::all().nth(index as usize) else { return false };
    // SAFETY: a call on a live plugin. The framework succeeds only if `info` is not null.
    unsafe {
        let instance = Instance::of(plugin);
        let found =
            instance.inner_params.get_info.is_some_and(|get| get(&instance.inner, index, info));
        if found && listed.is_choice() {
            (*info).flags |= CLAP_PARAM_IS_ENUM;
        }
        found
    }
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: a call on a live plugin, with event lists that are valid during it.
    unsafe { Instance::of(plugin).exchange_events(input, output) }
}
