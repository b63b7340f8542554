//! The grid player and the live voices.

mod against_praat;
mod measure;
mod refusals;
