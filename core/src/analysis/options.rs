//! The choice of method.

use std::ops::RangeInclusive;

/// How formants are found. Every method gives the same kind of frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The most accurate, for any voice with no setting. The plugin runs this.
    #[default]
    Auto,
    /// Schafer and Rabiner's peak picking in the cepstral envelope, with cepstral pitch.
    Cepstrum,
    /// The roots of Burg's linear predictor.
    Burg,
    /// The roots of an iteratively reweighted linear predictor, as Weenink describes.
    Robust,
    /// Laprie's concurrent active curves. It needs the whole signal.
    Curves,
}

/// Settings for analysis. Start from the default and change fields.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How formants are found.
    pub method: Method,
    /// The top of the band that holds five formants, for any method but [`Method::Auto`].
    /// The default is 5,000 Hz for [`Method::Cepstrum`] and 5,500 Hz for the others.
    pub ceiling_hz: Option<f64>,
}

const CEILINGS_HZ: RangeInclusive<f64> = 3000.0..=8000.0;

/// Options that cannot be carried out.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum OptionsError {
    /// The ceiling is outside 3,000 to 8,000 Hz.
    #[error("the ceiling is {0} Hz, but must be from 3000 to 8000 Hz")]
    CeilingOutOfRange(f64),
    /// A ceiling was given to a method that has none.
    #[error("the auto method has no ceiling; choose another method or leave the ceiling out")]
    CeilingUnused,
    /// The method cannot run live.
    #[error("the curves method needs the whole recording, so it cannot run live")]
    NotLive,
}

impl Options {
    /// Whether these options can be carried out, live or on a whole signal.
    pub fn check(&self, live: bool) -> Result<(), OptionsError> {
        match (self.method, self.ceiling_hz) {
            (Method::Curves, _) if live => Err(OptionsError::NotLive),
            (Method::Auto, Some(_)) => Err(OptionsError::CeilingUnused),
            (_, Some(hz)) if !CEILINGS_HZ.contains(&hz) => Err(OptionsError::CeilingOutOfRange(hz)),
            _ => Ok(()),
        }
    }

    pub(super) fn ceiling_or_default_hz(&self) -> f64 {
        self.ceiling_hz.unwrap_or(if self.method == Method::Cepstrum { 5000.0 } else { 5500.0 })
    }
}
