//! Klattice and Klattice FX, as CLAP and VST3 plugins.

#[cfg(feature = "standalone")]
mod app;
mod disk;
mod editor;
mod feed;
mod host_params;
mod identity;
mod link;
mod platform;
mod plugin;
mod processor;
mod project;
#[expect(unsafe_code, reason = "the shim speaks the hosts' C interfaces")]
mod shim;
mod state;

#[cfg(feature = "standalone")]
#[doc(hidden)]
pub use app::run_app;
pub use plugin::{App, Effect, Instrument, Klattice};
