//! The grid player and the live voices.

mod against_praat;
mod clips;
mod controllers;
mod live_voices;
mod measure;
mod playing;
mod presets;
mod random_grids;
mod refusals;
mod rig;
mod robustness;
mod singer;
mod top_octaves;
