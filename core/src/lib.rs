//! KlattGrid formant synthesis, live voice analysis and copy synthesis.

pub mod analysis;
pub mod formats;
pub mod grid;
pub mod params;
