//! Voice analysis: samples in, frames out.
//!
//! [`Tracker`] is the live stream. [`analyze`] is that stream plus passes that need the whole
//! signal. `docs/dev/analysis.md` explains the method.

mod bands;
mod formants;
mod fourier;
mod frame;
mod frication;
mod kernels;
mod layer;
mod lpc;
mod network;
mod offline;
mod options;
mod papers;
mod pitch;
mod resampler;
mod spectrum;
mod stream;
mod tracker;
#[cfg(feature = "training")]
pub mod training;

pub use fourier::Fourier;
pub use frame::{FORMANTS, Formant, Frame, MEL_BANDS, SILENCE_DB, mel_band_centre_hz};
#[doc(hidden)]
pub(crate) use kernels::correlation;
pub use offline::{analyze, analyze_with};
pub use options::{Method, Options, OptionsError};
pub(crate) use papers::roots::roots;
pub use tracker::Tracker;
pub(crate) use tracker::usable_rate_hz;

/// The rate that everything is analysed at. The true rate is a little higher where 4 ms is not a
/// whole number of input samples, and the tracker corrects its frequencies for that.
const RATE_HZ: f32 = 16_000.0;
/// Analysis samples from one frame to the next.
const HOP: usize = 64;
/// Analysis samples available from the instant described onward: 11 ms.
const AHEAD: usize = 176;
