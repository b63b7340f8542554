//! KlattGrid formant synthesis, live voice analysis and copy synthesis.

pub mod analysis;
pub mod copy;
pub mod edit;
pub mod engine;
mod exchange;
pub mod formats;
pub mod grid;
pub mod instrument;
mod lanes;
pub mod morph;
pub mod params;
pub mod player;
pub mod presets;
mod signal;
pub mod voices;
