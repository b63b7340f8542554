//! Klattice and Klattice FX, as CLAP and VST3 plugins.

mod editor;
mod feed;
mod host_params;
mod identity;
mod link;
mod plugin;
mod processor;
mod project;
#[expect(unsafe_code, reason = "the shim speaks the hosts' C interfaces")]
mod shim;

pub use plugin::{App, Effect, Instrument, Klattice};
