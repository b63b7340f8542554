//! Klattice and Klattice FX, as CLAP and VST3 plugins.

mod events;
mod host_params;
mod identity;
mod plugin;
mod processor;
mod project;
#[expect(unsafe_code, reason = "the shim speaks the hosts' C interfaces")]
mod shim;

pub use plugin::{Effect, Instrument, Klattice};
