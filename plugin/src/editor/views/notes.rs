//! Pitches as notes.

use klattice_core::params::KEY_NAMES;

/// The MIDI key of a pitch, with its fraction.
pub fn key_of(pitch_hz: f64) -> f64 {
    69.0 + 12.0 * (pitch_hz / 440.0).log2()
}

pub fn pitch_hz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

pub fn name(key: i32) -> String {
    format!("{}{}", KEY_NAMES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1)
}

/// Such as `A3 +12 ct`.
pub fn describe(pitch_hz: f64) -> String {
    let key = key_of(pitch_hz);
    format!("{} {:+.0} ct", name(key.round() as i32), (100.0 * (key - key.round())).round() + 0.0)
}
