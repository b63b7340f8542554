//! Between the live voices' tiers and Praat's grids.

mod export;
mod higher;
pub(crate) mod levels;

pub use export::patch_as_grid;
pub(crate) use export::{cancel_spare_formants, plain_grid};
pub use levels::{live_to_praat, praat_to_live};

/// The pressure that reaches full scale at an output gain of 0 dB: 114 dB SPL.
pub const FULL_SCALE_PA: f32 = 10.0;
