//! Decibels, to and from powers and amplitudes.

/// Decibels in one unit of the natural logarithm of an amplitude.
pub(crate) const DB_PER_NEPER: f32 = 20.0 * std::f32::consts::LOG10_E;

/// `10 log₁₀ power`, and -300 dB for silence.
pub(crate) fn db_of_power(power: f32) -> f32 {
    10.0 * power.max(1e-30).log10()
}

/// `20 log₁₀ amplitude`, and -600 dB for silence.
pub(crate) fn db_of_amplitude(amplitude: f32) -> f32 {
    2.0 * db_of_power(amplitude)
}

/// The same in the precision of a grid, and -120 dB for silence.
pub(crate) fn db_of_amplitude_f64(amplitude: f64) -> f64 {
    20.0 * std::f64::consts::LOG10_E * amplitude.max(1e-6).ln()
}

pub(crate) fn power_of_db(db: f32) -> f32 {
    (2.0 * db / DB_PER_NEPER).exp()
}

pub(crate) fn amplitude_of_db(db: f32) -> f32 {
    power_of_db(db / 2.0)
}
