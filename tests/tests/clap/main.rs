//! The plugin, driven through its CLAP entry point under an allocation guard.

mod conformance;
mod lanes;
mod lyrics;
mod melody;
mod playing;
mod recording;
mod released;
mod rig;
mod song;
mod state;
mod takes;
