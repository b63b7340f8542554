//! The plugin, driven through its CLAP entry point under an allocation guard.

mod conformance;
mod playing;
mod recording;
mod rig;
mod state;
