//! What analysis says about one instant.

use super::frication::{MAX_RATIO_DB, NoiseShares};
use std::f32::consts::LOG10_E;

use super::RATE_HZ;
use super::kernels::ln;

/// How many formants a frame has.
pub const FORMANTS: usize = 5;
/// How many mel bands a frame has.
pub const MEL_BANDS: usize = 24;
/// The lowest level that a frame reports, in dB re full scale.
pub const SILENCE_DB: f32 = -120.0;

/// One resonance of the vocal tract.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Formant {
    /// Centre frequency, in Hz.
    pub frequency_hz: f32,
    /// Bandwidth, in Hz.
    pub bandwidth_hz: f32,
    /// From 0, a guess or a value held through a gap, to 1, a clear resonance.
    pub confidence: f32,
}

/// The voice at one instant. Every value is finite, whatever the input.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The instant described, in seconds after the first sample. It is negative for the live
    /// frames that come out before the look-ahead has filled.
    pub time_s: f64,
    /// Fundamental frequency in Hz, or 0 where unvoiced.
    pub pitch_hz: f32,
    /// The pitch where voiced, and never 0: it bridges unvoiced stretches.
    pub bridged_pitch_hz: f32,
    /// How likely the voice is voiced, 0 to 1. It is at least 0.5 exactly where there is a pitch.
    pub voicing: f32,
    /// Mean square in dB re full scale, so a full-scale sine is -3 dB.
    pub level_db: f32,
    /// F1 upward, in rising order. They bridge closures and silence.
    pub formants: [Formant; FORMANTS],
    /// Power of the noise over power of the periodic part, in dB: from -40 to 40, which is noise alone.
    pub frication_ratio_db: f32,
    /// Power in triangular mel bands from 0 to 8 kHz, in dB re full scale.
    pub mel_db: [f32; MEL_BANDS],
    /// Where unvoiced, the pitch that it is likeliest to have all the same; 0 if there is none.
    pub(crate) faint_pitch_hz: f32,
    /// How the noise of the frication ratio lies across the spectrum. It holds through unvoiced sound.
    pub(crate) noise_shares: NoiseShares,
}

/// Silence at time 0, with a neutral vowel's formants.
impl Default for Frame {
    fn default() -> Self {
        Self {
            time_s: 0.0,
            pitch_hz: 0.0,
            bridged_pitch_hz: 150.0,
            voicing: 0.0,
            level_db: SILENCE_DB,
            formants: std::array::from_fn(|index| Formant {
                frequency_hz: 530.0 + 1060.0 * index as f32,
                bandwidth_hz: 90.0 + 40.0 * index as f32,
                confidence: 0.0,
            }),
            frication_ratio_db: MAX_RATIO_DB,
            mel_db: [SILENCE_DB; MEL_BANDS],
            faint_pitch_hz: 0.0,
            noise_shares: NoiseShares::CLEAR,
        }
    }
}

/// The centre of [`Frame::mel_db`]`[index]`, in Hz. A band ends at its neighbours' centres.
pub fn mel_band_centre_hz(index: usize) -> f32 {
    let position = (index as f32 + 1.0) / (MEL_BANDS + 1) as f32;
    700.0 * ((1.0 + RATE_HZ / 2.0 / 700.0).powf(position) - 1.0)
}

/// A mean square as a level.
pub(super) fn level_db(power: f32) -> f32 {
    (10.0 * LOG10_E * ln(power)).max(SILENCE_DB)
}
