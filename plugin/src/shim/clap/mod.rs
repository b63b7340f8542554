//! The CLAP entry point and factory.

mod extensions;
mod input;
mod instance;
mod lifecycle;
mod output;
mod state;

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::LazyLock;

use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, clap_host, clap_plugin,
    clap_plugin_descriptor, clap_plugin_entry, clap_plugin_factory,
};

use crate::plugin::{Effect, Instrument};

type Create = unsafe fn(*const clap_host) -> Option<*const clap_plugin>;

static PLUGINS: LazyLock<[(PluginDescriptor, Create); 2]> = LazyLock::new(|| {
    [
        (PluginDescriptor::for_plugin::<Instrument>(), lifecycle::create::<Instrument>),
        (PluginDescriptor::for_plugin::<Effect>(), lifecycle::create::<Effect>),
    ]
});

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

#[unsafe(export_name = "clap_entry")]
#[used]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(factory),
};

/// Whether the host's string is `name`.
///
/// # Safety
/// `text` is null or ends in a zero byte.
unsafe fn is_named(text: *const c_char, name: &CStr) -> bool {
    // SAFETY: not null, and the caller vouches for the rest.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == name
}

extern "C" fn init(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Instrument>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: CLAP passes a C string.
    if unsafe { is_named(id, CLAP_PLUGIN_FACTORY_ID) } {
        (&raw const FACTORY).cast()
    } else {
        null()
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    PLUGINS.len() as u32
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    PLUGINS
        .get(index as usize)
        .map_or(null(), |(descriptor, _)| descriptor.clap_plugin_descriptor())
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: CLAP passes a C string, and a host that outlives the plugin.
    unsafe {
        let plugin = PLUGINS.iter().find(|(descriptor, _)| is_named(id, descriptor.clap_id()));
        plugin.filter(|_| !host.is_null()).and_then(|(_, create)| create(host)).unwrap_or(null())
    }
}
