//! KlattGrid formant synthesis, live voice analysis and copy synthesis.

pub mod analysis;
pub mod copy;
mod decibels;
pub mod edit;
pub mod engine;
mod exchange;
pub mod formats;
pub mod grid;
pub mod instrument;
pub mod morph;
pub mod params;
pub mod player;
pub mod presets;
mod signal;
mod simd;
mod tiers;
pub mod voices;
