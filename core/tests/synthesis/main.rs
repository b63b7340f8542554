//! The grid player and the live voices.

mod against_praat;
mod live_voices;
mod measure;
mod refusals;
mod rig;
