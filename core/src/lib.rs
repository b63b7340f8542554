//! KlattGrid formant synthesis, live voice analysis and copy synthesis.

pub mod analysis;
pub mod formats;
pub mod grid;
#[allow(dead_code, unused_imports)]
mod lanes;
pub mod params;
pub mod player;
#[allow(dead_code, unused_imports)]
mod signal;
