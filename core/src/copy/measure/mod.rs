//! Measures the voice: its spectrum, its period, its bursts, and the room around it.

pub(crate) mod background;
pub(crate) mod burst;
pub(crate) mod envelope;
pub(crate) mod history;
pub(crate) mod meter;
pub(crate) mod periodicity;
pub(crate) mod spectrum;
