//! Fits the synthesizer's tiers to a measured spectrum.

pub(crate) mod bank;
pub(crate) mod equations;
pub(crate) mod fitted_bank;
pub(crate) mod fitter;
pub(crate) mod formant;
pub(crate) mod frication;
pub(crate) mod poles;
pub(crate) mod shares;
pub(crate) mod solver;
pub(crate) mod source;
pub(crate) mod steadiness;
pub(crate) mod tract;
